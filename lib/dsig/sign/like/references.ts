// Aims a sample's references at the document to sign.

import { excerpt, type Wording } from '../../../errors';
import { trimSpace } from '../../../xml/chars';
import type { Context } from '../../context';
import { isSameDocument, parseTarget } from '../../references/dereference';
import { nameReference } from '../../syntax/signature';
import { cannotFollow, type Paths } from './paths';
import { type SampleSignature, targetOf } from './sample';

/**
 * The new URI of each Reference element, and sentences on those that can have none.
 *
 * @param content - the element that an enveloping Signature holds
 * @param dataUri - what a detached signature calls its data
 */
export function aimReferences(
  { sample, syntax, references }: SampleSignature,
  content: number | undefined,
  paths: Paths,
  document: Context,
  dataUri: string | undefined,
): { uris: Map<number, string>; obstacles: Wording[] } {
  const { tree } = sample;
  const uris = new Map<number, string>();
  const obstacles = [];
  let signsDocument = false;
  for (const reference of references) {
    const { uri, element } = reference;
    const target = targetOf(sample, reference);
    const isInContent = target !== undefined && content !== undefined && tree.contains(content, target);
    const isInSignature = target !== undefined && tree.contains(syntax.element, target) && !isInContent;
    signsDocument ||= !isInSignature || (content !== undefined && tree.contains(target, content));
    if (uri === undefined) continue;
    if (!isSameDocument(uri)) {
      uris.set(element, dataUri ?? 'NAME-OF-THE-DATA');
      if (dataUri === undefined) obstacles.push(`${nameReference(tree, reference)} signs data outside the sample.`);
    } else if (target === undefined || isInSignature) uris.set(element, uri);
    else {
      const id = idOf(document, paths.require(target, 'It signs'), sample, target);
      uris.set(element, parseTarget(uri)?.comments ? `#xpointer(id('${id}'))` : `#${id}`);
    }
  }
  if (!signsDocument) throw cannotFollow('It signs only parts of its own Signature, and nothing of its document.');
  return { uris, obstacles };
}

/** The ID of the document's element: if it has several, that in the attribute which the sample uses. */
function idOf({ tree, ids }: Context, element: number, sample: Context, target: number): string {
  const [theirs] = sample.tree.attributes(target).filter((row) => sample.ids.isId(sample.tree, row));
  const same = tree.attribute(element, sample.tree.localName(theirs), sample.tree.binding(theirs).uri);
  const id = same === undefined ? ids.of(element) : trimSpace(same);
  if (id) return id;
  const where = `<${excerpt(tree.name(element))}> on line ${tree.line(element)}`;
  throw cannotFollow(
    `It signs by ID, and the document's ${where} has none. Give it the attribute ${excerpt(sample.tree.name(theirs))}.`,
  );
}
