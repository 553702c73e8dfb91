// From the signatures of a sample to the edits that put the same templates into a document.

import { DSIG } from '../../../algorithms/uris';
import type { Signer } from '../../../engine/signer';
import { excerpt, option, type Wording, words } from '../../../errors';
import { attributeInsertion, type Draft, type Edit, insertion } from '../../../xml/edit/splice';
import type { Tree } from '../../../xml/tree/tree';
import type { Context } from '../../context';
import { isSameDocument } from '../../references/dereference';
import { aroundRoot, inPlaceOfRoot } from '../layout';
import type { SignOptions } from '../options';
import { isXades, signerStatements } from '../template/signed-properties';
import { Copier, declarationsOf, DOCUMENT } from './copy';
import { cannotFollow, Paths } from './paths';
import { aimReferences } from './references';
import { readSample, type SampleSignature, targetOf } from './sample';

type Options = Omit<SignOptions, 'signer'>;

export interface Derived {
  readonly edits: Edit[];
  /** Sentences, each on a part that is signed and cannot be carried over. The template has that part empty. */
  readonly obstacles: Wording[];
  /** Sentences, each on a part that was left out: one that nothing signs, or that describes the sample's signer. */
  readonly omitted: string[];
}

/** @param signer - who will sign at once. Without one, the templates are for a person to complete. */
export async function deriveTemplates(
  draft: Draft,
  context: Context,
  options: Options,
  signer?: Signer,
): Promise<Derived> {
  const all = (await readSample(options)).map((theirs) => derive(theirs, draft, context, options, signer));
  // Of a sample's several signatures, those that the document has already are left as they are.
  const missing = all.filter(({ isThere }) => !isThere);
  const derived = missing.length > 0 ? missing : all;
  return {
    edits: derived.flatMap(({ edits }) => edits).sort((a, b) => a.start - b.start),
    obstacles: derived.flatMap(({ obstacles }) => obstacles),
    omitted: derived.flatMap(({ omitted }) => omitted),
  };
}

function derive(
  theirs: SampleSignature,
  draft: Draft,
  context: Context,
  options: Options,
  signer: Signer | undefined,
): Derived & { isThere: boolean } {
  const { sample, syntax, references } = theirs;
  const { tree } = sample;
  const signature = syntax.element;
  const inner = references.flatMap((one) => targetOf(sample, one) ?? []).filter((one) => tree.contains(signature, one));
  const isSigned = (element: number): boolean =>
    inner.some((target) => tree.contains(target, element) || tree.contains(element, target));
  const content = signature === tree.root ? envelopedContent(tree, syntax.objects.filter(isSigned)) : undefined;
  const form = signature !== tree.root ? 'enveloped' : content === undefined ? 'detached' : 'enveloping';
  checkForm(theirs, form, options);
  const paths = new Paths(tree, content ?? tree.root, context.tree);
  const placement = form === 'enveloped' ? paths.placementOf(signature) : undefined;
  const { uris, obstacles } = aimReferences(
    theirs,
    content,
    paths,
    context,
    form === 'detached' ? options.uri : undefined,
  );
  const unsigned = syntax.objects
    .flatMap((object) => (isSigned(object) ? unsignedProperties(tree, object) : [object]))
    .filter((element) => !isSigned(element));
  const statements = signer ? signerStatements(tree, syntax.objects.filter(isSigned)) : [];
  const hasKeyName = Boolean(options.keyInfo && options.keyInfo.keyName !== undefined);
  const copier = new Copier(tree, {
    signature,
    uris,
    omit: [...unsigned, ...statements],
    content,
    chainLength: signer?.certificates.length || 1,
    hasKeyName,
    ids: context.ids,
  });
  const markup = copier.copy(
    placement?.top ?? signature,
    placement ? context.tree.namespacesAt(placement.parent) : new Map(),
  );
  const leftOut = (cause: string) => (element: number) =>
    `The sample's <${excerpt(tree.name(element))}> on line ${tree.line(element)} ${cause}, and was left out.`;
  let edits;
  if (placement) edits = [insertion(context.tree, placement.element, placement.place, markup)];
  else if (content === undefined) edits = inPlaceOfRoot(draft, markup);
  else edits = envelop(draft, markup, tree.namespacesAt(tree.parent(content)).has(''));
  return {
    edits,
    obstacles: [...obstacles, ...copier.obstacles],
    omitted: [...unsigned.map(leftOut('is not signed')), ...statements.map(leftOut('describes its own signer'))],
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
function checkForm({ references }: SampleSignature, form: NonNullable<SignOptions['form']>, options: Options): void {
  const external = new Set(references.flatMap(({ uri }) => (isSameDocument(uri) ? [] : [uri])));
  if (form === 'detached' && external.size !== 1) {
    const held = external.size === 0 ? 'holds no XML document in an Object' : `signs ${external.size} files`;
    throw cannotFollow(`Its root is a Signature that ${held}. Write a template for it.`);
  }
  if ((options.form ?? (form === 'detached' ? 'enveloped' : form)) === form) return;
  throw cannotFollow(words`Its signature is ${form}. If that is what you want, say so in ${option('form')}.`);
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
