// From the signatures of a sample to the edits that put the same templates into a document.

import { DSIG } from '../../../algorithms/uris';
import { excerpt, invalidArgument, option, type Wording, wordingOf, words, XmlSealError } from '../../../errors';
import { Policy } from '../../../trust/algorithm-policy';
import { trimSpace } from '../../../xml/chars';
import { attributeInsertion, type Draft, type Edit, insertion } from '../../../xml/edit/splice';
import type { XmlInput } from '../../../xml/parser/parse';
import type { Tree } from '../../../xml/tree/tree';
import { type Context, openDocument } from '../../context';
import { isSameDocument, missingId, parseTarget } from '../../references/dereference';
import { requireTransform } from '../../references/transforms/table';
import { readCanonicalization, readSignatureMethod } from '../../syntax/methods';
import {
  enclosingSignature,
  nameReference,
  readSignature,
  type ReferenceSyntax,
  type SignatureSyntax,
} from '../../syntax/signature';
import { chooseSignatures } from '../../verify/choose';
import { acceptedDigest } from '../../verify/references';
import { aroundRoot, inPlaceOfRoot } from '../layout';
import type { SignOptions } from '../options';
import { allReferences } from '../template/blank';
import { isXades } from '../template/signed-properties';
import { Copier, declarationsOf, DOCUMENT } from './copy';
import { cannotFollow, Paths } from './paths';

/** Each is looked up among the references, and a sample is untrusted. */
const MOST_OBJECTS = 100;

type Options = Omit<SignOptions, 'signer'>;

export interface Derived {
  readonly edits: Edit[];
  /** Sentences, each on a part that is signed and cannot be carried over. The template has that part empty. */
  readonly obstacles: Wording[];
  /** Sentences, each on a part that nothing signs and that was left out, such as a timestamp. */
  readonly omitted: string[];
}

/** One signature of the sample. */
interface Model {
  readonly sample: Context;
  readonly syntax: SignatureSyntax;
  readonly references: readonly ReferenceSyntax[];
}

/** @param chainLength - how many certificates the signer has */
export async function deriveTemplates(
  draft: Draft,
  context: Context,
  options: Options,
  chainLength = 1,
): Promise<Derived> {
  const all = (await readSample(options)).map((model) => derive(model, draft, context, options, chainLength));
  // Of a sample's several signatures, those that the document has already are left as they are.
  const missing = all.filter(({ isThere }) => !isThere);
  const derived = missing.length > 0 ? missing : all;
  return {
    edits: derived.flatMap(({ edits }) => edits).sort((a, b) => a.start - b.start),
    obstacles: derived.flatMap(({ obstacles }) => obstacles),
    omitted: derived.flatMap(({ omitted }) => omitted),
  };
}

/** The signatures to follow, read under the limits and the algorithm policy of verification. No transform runs. */
async function readSample(options: Options): Promise<Model[]> {
  try {
    const sample = openDocument(options.like as XmlInput, options);
    const { tree, parsing } = sample;
    const policy = new Policy({ allowLegacy: options.allowLegacy });
    const chosen = await chooseSignatures(sample, options.signature);
    // Countersignatures, and co-signatures beside the first, are other signers' work.
    const isOwn = (element: number): boolean =>
      enclosingSignature(tree, element) === undefined &&
      element === chosen.find((other) => tree.parent(other) === tree.parent(element));
    if (!chosen.some(isOwn)) throw invalidArgument('That Signature stands within another.');
    return chosen.filter(isOwn).map((element) => {
      const syntax = readSignature(tree, element, parsing.limits);
      if (syntax.objects.length > MOST_OBJECTS) throw invalidArgument(`It has more than ${MOST_OBJECTS} Objects.`);
      readCanonicalization(tree, syntax.canonicalizationMethod);
      policy.checkAlgorithm(readSignatureMethod(tree, syntax.signatureMethod).algorithm, () => 'It');
      const references = allReferences(sample, syntax);
      for (const reference of references) {
        acceptedDigest(tree, reference, policy);
        for (const { uri } of reference.transforms) requireTransform(uri, options);
        targetOf(sample, reference);
      }
      return { sample, syntax, references };
    });
  } catch (error) {
    if (!(error instanceof XmlSealError)) throw error;
    throw new XmlSealError(error.code, words`The sample cannot be followed. ${wordingOf(error)}`, { cause: error });
  }
}

/** The element that a reference names by its ID, if it does. */
function targetOf({ tree, ids }: Context, reference: ReferenceSyntax): number | undefined {
  const id = isSameDocument(reference.uri) ? parseTarget(reference.uri)?.id : undefined;
  if (id === undefined) return undefined;
  const element = ids.find(id);
  if (element === undefined) throw missingId(tree, reference, id);
  return element;
}

function derive(
  model: Model,
  draft: Draft,
  context: Context,
  options: Options,
  chainLength: number,
): Derived & { isThere: boolean } {
  const { sample, syntax, references } = model;
  const { tree } = sample;
  const signature = syntax.element;
  const inner = references.flatMap((one) => targetOf(sample, one) ?? []).filter((one) => tree.contains(signature, one));
  const isSigned = (element: number): boolean =>
    inner.some((target) => tree.contains(target, element) || tree.contains(element, target));
  const content = signature === tree.root ? envelopedContent(tree, syntax.objects.filter(isSigned)) : undefined;
  const form = signature !== tree.root ? 'enveloped' : content === undefined ? 'detached' : 'enveloping';
  checkForm(model, form, options);
  const paths = new Paths(tree, content ?? tree.root, context.tree);
  const placement = form === 'enveloped' ? paths.placementOf(signature) : undefined;
  const { uris, obstacles } = aim(model, content, paths, context, form === 'detached' ? options.uri : undefined);
  const omit = syntax.objects
    .flatMap((object) => (isSigned(object) ? unsignedProperties(tree, object) : [object]))
    .filter((element) => !isSigned(element));
  const hasKeyName = Boolean(options.keyInfo && options.keyInfo.keyName !== undefined);
  const copier = new Copier(tree, {
    signature,
    uris,
    omit,
    content,
    chainLength: Math.max(1, chainLength),
    hasKeyName,
    ids: context.ids,
  });
  const markup = copier.copy(
    placement?.top ?? signature,
    placement ? context.tree.namespacesAt(placement.parent) : new Map(),
  );
  let edits;
  if (placement) edits = [insertion(context.tree, placement.element, placement.place, markup)];
  else if (content === undefined) edits = inPlaceOfRoot(draft, markup);
  else edits = envelop(draft, markup, tree.namespacesAt(tree.parent(content)).has(''));
  return {
    edits,
    obstacles: [...obstacles, ...copier.obstacles],
    omitted: omit.map(
      (element) =>
        `The sample's <${excerpt(tree.name(element))}> on line ${tree.line(element)} is not signed, and was left out.`,
    ),
    isThere: context.tree.signatureElements.some((other) => context.tree.parent(other) === placement?.parent),
  };
}

/** The document within an enveloping Signature: the one element of an Object that is no part of the signature itself. */
function envelopedContent(tree: Tree, objects: readonly number[]): number | undefined {
  const sole = objects
    .map((object) => tree.children(object))
    .flatMap((children) => (children.length === 1 ? children : []));
  return sole.find((element) => tree.binding(element).uri !== DSIG && !isXades(tree, element));
}

function unsignedProperties(tree: Tree, object: number): number[] {
  const properties = tree.children(object).flatMap((child) => (isXades(tree, child) ? tree.children(child) : []));
  return properties.filter((element) => tree.localName(element) === 'UnsignedProperties').slice(0, 1);
}

/** A detached signature holds none of the input, so the sample alone must not bring that about. */
function checkForm({ references }: Model, form: SignOptions['form'], options: Options): void {
  const external = new Set(references.flatMap(({ uri }) => (isSameDocument(uri) ? [] : [uri])));
  if (form === 'detached' && external.size !== 1) {
    const held = external.size === 0 ? 'holds no XML document in an Object' : `signs ${external.size} files`;
    throw cannotFollow(`Its root is a Signature that ${held}. Write a template for it.`);
  }
  if ((options.form ?? (form === 'detached' ? 'enveloped' : form)) === form) return;
  throw cannotFollow(words`Its signature is ${form ?? ''}. If that is what you want, say so in ${option('form')}.`);
}

/** @param hasDefault - whether the Object has a default namespace, which the document's elements must not fall into */
function envelop(draft: Draft, markup: string, hasDefault: boolean): Edit[] {
  const { tree } = draft;
  const [before, after] = aroundRoot(draft, ...(markup.split(DOCUMENT) as [string, string]));
  const declaresDefault = declarationsOf(tree, tree.root).some((row) => tree.name(row) === 'xmlns');
  return hasDefault && !declaresDefault
    ? [before, attributeInsertion(tree, tree.root, ' xmlns=""'), after]
    : [before, after];
}

/** @param dataUri - what a detached signature calls its data */
function aim(
  { sample, syntax, references }: Model,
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
