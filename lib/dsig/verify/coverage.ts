// The rule of coverage: what the signatures must cover, and which reference is the content.

import { findCanonicalization } from '../../c14n/method';
import { excerpt, invalidArgument, option, type Wording, words, XmlSealError } from '../../errors';
import type { Context } from '../context';
import type { Coverage } from '../references/coverage';
import { isSameDocument } from '../references/dereference';
import { selectElements } from '../selector';
import type { ReferenceSyntax } from '../syntax/signature';
import { adviceOnCoverage } from './advice';
import type { VerdictOptions } from './options';

/** The options that say what must be signed. By default that is the root element, whole. */
type CoverageOptions = Pick<VerdictOptions, 'mustCover' | 'allowPartial' | 'detachedUri'>;

/** What the rule needs to know of a reference. */
interface Covering {
  readonly syntax: Pick<ReferenceSyntax, 'uri' | 'transforms'>;
  readonly covers: Coverage;
}

interface CoveringSignature<Reference> {
  readonly index: number;
  readonly references: readonly Reference[];
  readonly manifestReferences?: readonly Reference[];
}

/** The selectors of `mustCover`: none if it is left out. */
export function mustCoverSelectors({ mustCover, detachedUri }: CoverageOptions): readonly string[] {
  if (mustCover === undefined) return [];
  if (detachedUri !== undefined)
    throw invalidArgument(
      words`${option('mustCover')} does not apply with ${option('detached')}, under which the whole file must be signed.`,
    );
  const selectors = [mustCover].flat();
  if (selectors.length > 0 && selectors.every((selector) => typeof selector === 'string')) return selectors;
  throw invalidArgument(words`${option('mustCover')} must be "#id" or an XPath expression, or a list of one or more.`);
}

const notCovered = (message: Wording): XmlSealError => new XmlSealError('ERR_PARTIAL_COVERAGE', message);

function describeCovered(references: readonly Covering[]): string {
  const names = [...new Set(references.map(({ syntax }) => syntax.uri))].map((uri) =>
    uri === undefined ? 'data with no URI' : excerpt(uri) || 'a part selected by transforms',
  );
  return names.slice(0, 5).join(', ') + (names.length > 5 ? ` and ${names.length - 5} more` : '');
}

/** The reference that covers an element whole. One of that element alone comes before one of an ancestor. */
export function referenceCoveringElement<Reference extends Covering>(
  { tree }: Context,
  references: readonly Reference[],
  element: number,
): Reference | undefined {
  const covering = references.filter(({ covers }) => covers(element));
  return covering.find(({ covers }) => element === tree.root || !covers(tree.parent(element))) ?? covering[0];
}

/** The reference that covers what a selector names. */
async function referenceCovering<Reference extends Covering>(
  context: Context,
  references: readonly Reference[],
  selector: string,
): Promise<Reference> {
  const { tree } = context;
  const subject = words`"${excerpt(selector)}" in ${option('mustCover')}`;
  const elements = await selectElements(context, selector);
  if (elements.length !== 1) {
    const found = elements.length === 0 ? 'no element' : `${elements.length} elements`;
    throw notCovered(
      words`${subject} selects ${found}, and must select exactly one. This is not the document expected.`,
    );
  }
  const [element] = elements;
  const reference = referenceCoveringElement(context, references, element);
  if (reference) return reference;
  const where = `<${excerpt(tree.name(element))}> on line ${tree.line(element)}`;
  const covered = describeCovered(references);
  throw notCovered(words`${subject} selects ${where}, which is not signed whole: the signature covers ${covered}.`);
}

/** The reference to the file of a detached signature. Any transform but canonicalization may leave part of it out. */
function referenceToFile<Reference extends Covering>(
  references: readonly Reference[],
  { detachedUri, allowPartial }: CoverageOptions,
): Reference {
  const toFile = references.filter(({ syntax: { uri } }) => !isSameDocument(uri) && (uri ?? '') === detachedUri);
  if (toFile.length === 0)
    throw notCovered(`The signature covers only ${describeCovered(references)}, and not the file that was given.`);
  const whole = toFile.find(({ syntax }) => syntax.transforms.every(({ uri }) => findCanonicalization(uri)));
  if (whole || allowPartial === true) return whole ?? toFile[0];
  const advice = words`If that is expected, pass ${option('allowPartial')} and read only the returned content.`;
  throw notCovered(words`The signature covers the file through a transform that may leave part of it out. ${advice}`);
}

/** Refuses a document of which too little is signed, and returns the reference that is its content. */
export async function enforceCoverage<Reference extends Covering>(
  context: Context,
  signatures: readonly CoveringSignature<Reference>[],
  options: CoverageOptions,
): Promise<Reference> {
  const { tree } = context;
  const references: Reference[] = [];
  for (const one of signatures)
    for (const reference of one.references.concat(one.manifestReferences ?? [])) references.push(reference);
  if (options.detachedUri !== undefined) return referenceToFile(references, options);
  const required = [];
  for (const selector of mustCoverSelectors(options))
    required.push(await referenceCovering(context, references, selector));
  const content = required[0] ?? references.find(({ covers }) => covers(tree.root));
  if (content) return content;
  const rootIsSignature = tree.signatureElements[signatures[0].index] === tree.root;
  if (rootIsSignature || options.allowPartial === true) return references[0];
  const cause = `The signature covers only ${describeCovered(references)}, not the whole root element <${excerpt(tree.name(tree.root))}>.`;
  const uris = references.map(({ syntax }) => syntax.uri);
  throw notCovered(words`${cause} ${adviceOnCoverage(tree, uris)}`);
}
