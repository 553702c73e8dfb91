// XMLDSig §3.1: all of signing but the key operation.

import { checkSigner, completeSigner } from '../../engine/custom-signer';
import type { Signer } from '../../engine/signer';
import { invalidArgument } from '../../errors';
import { limitError } from '../../limits';
import { toBase64 } from '../../runtime/base64';
import { asBytes, equalBytes } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import { Draft, removal } from '../../xml/edit/splice';
import type { XmlInput } from '../../xml/parser/parse';
import type { Tree } from '../../xml/tree/tree';
import { type Context, createContext, type DocumentOptions, parsingOptions } from '../context';
import { isSameDocument, referenceOctets } from '../references/dereference';
import type { Octets } from '../references/transforms/data';
import {
  nameReference,
  readReferences,
  readSignature,
  type ReferenceSyntax,
  type SignatureSyntax,
} from '../syntax/signature';
import { canonicalSignedInfo } from '../syntax/signed-info';
import { whyBroken, wouldBreak } from './existing';
import { BLANK_VALUE, type Layout, layOut } from './layout';
import type { SignOptions } from './options';

export interface Prepared {
  readonly signer: Signer;
  /** The bytes to sign: SignedInfo in canonical form. */
  readonly signedInfo: Uint8Array;
  /** The signed document. */
  readonly finish: (value: Uint8Array) => string | Uint8Array;
  readonly layout: Layout;
  /** The Signature elements of the input's tree that were taken out: the outermost ones, in document order. */
  readonly removed: readonly number[];
}

/** For a profile: whether to take out an existing signature even though the new one would not break it. */
export type Supersedes = (context: Context, element: number) => Promise<boolean>;

/** @param parsed - `input`, if the caller has parsed it already under `parsingOptions(options)` */
export async function prepare(
  input: XmlInput,
  given: SignOptions,
  supersedes?: Supersedes,
  parsed?: Draft,
): Promise<Prepared> {
  checkOptions(given);
  const parsing = parsingOptions(given);
  const draft = parsed ?? Draft.parse(given.form === 'detached' ? standIn(input) : input, parsing);
  const original = createContext(draft.tree, withData(input, given), parsing);
  const signer = await completeSigner(given.signer);
  const options = signer === given.signer ? given : { ...given, signer };
  const { layout, removed } = await layOutSafely(draft, original, options, supersedes);
  const { context } = layout;
  const { syntax, references } = readBack(layout, options);
  const dotnet = options.compatibility === 'dotnet' ? await import('../dotnet/sign') : undefined;
  dotnet?.checkAcceptable(context, syntax, references);
  const digester = (): Digester =>
    dotnet?.dotnetDigester(context, layout.signature) ?? ((reference) => referenceOctets(context, reference));
  const octetsOf = digester();
  const hashes = [];
  for (const reference of references) hashes.push(await digestOf(layout, reference, octetsOf));
  const digests = fillIn(context.tree, syntax, references, hashes);
  if (mayBeCircular(options)) await checkNotCircular(layout, references, hashes, digester());
  return {
    signer,
    layout,
    removed,
    signedInfo: (dotnet?.dotnetSignedInfo ?? canonicalSignedInfo)(context, syntax),
    finish: (value) => layout.draft.write(layout.edits(digests, toBase64(value))),
  };
}

export function checkOptions(options: SignOptions): void {
  checkSigner(options?.signer, 'sign');
  const { form = 'enveloped', references, objects = [], uri, placement } = options;
  if (!['enveloped', 'enveloping', 'detached'].includes(form)) {
    throw invalidArgument('form must be "enveloped", "enveloping" or "detached".');
  }
  if (references !== undefined && !(Array.isArray(references) && references.length > 0)) {
    throw invalidArgument('references must be an array with at least one reference.');
  }
  if (!Array.isArray(objects) || objects.includes(null) || objects.includes(undefined))
    throw invalidArgument('objects must be an array of objects.');
  if (placement === null || options.keyInfo === null)
    throw invalidArgument('placement and keyInfo may be left out, but cannot be null.');
  if (uri !== undefined && typeof uri !== 'string') throw invalidArgument('uri must be a string.');
  if (form === 'detached' && (typeof uri !== 'string' || isSameDocument(uri))) {
    throw invalidArgument('A detached signature needs uri: the name under which verifiers will find the data.');
  }
  if (form === 'enveloped' ? uri !== undefined : placement !== undefined) {
    throw invalidArgument(
      'placement is for an enveloped signature, and uri for the other forms. To sign an element, use references.',
    );
  }
  if (
    uri !== undefined &&
    options.references?.some((reference) => reference?.uri === uri) === false &&
    form === 'detached'
  ) {
    throw invalidArgument('None of the references has the uri of the data, which would leave it unsigned.');
  }
}

/** A document for a detached Signature to take the place of, so that a string gives a string and bytes give bytes. */
function standIn(input: XmlInput): XmlInput {
  if (typeof input !== 'string' && !asBytes(input))
    throw invalidArgument('A detached signature is over a string or bytes.');
  return typeof input === 'string' ? '<_/>' : new TextEncoder().encode('<_/>');
}

/** The options, with `resolve` also knowing the data that came with the call. */
function withData(input: XmlInput, options: SignOptions): DocumentOptions {
  const known = new Map<string | undefined, unknown>();
  for (const reference of options.references ?? [])
    if (reference?.data !== undefined) known.set(reference.uri, reference.data);
  if (options.form === 'detached') known.set(options.uri, input);
  if (known.size === 0) return options;
  const copies = new Map(
    [...known].map(([uri, data]) => [
      uri,
      typeof data === 'string' ? data : Uint8Array.from(asBytes(data) ?? notData()),
    ]),
  );
  return { ...options, resolve: (uri) => copies.get(uri) ?? options.resolve?.(uri) };
}

function notData(): never {
  throw invalidArgument("A reference's data must be a string or bytes.");
}

/** Lays the Signature out so that no other breaks: by refusing, or with `replace` by removing those that would. */
async function layOutSafely(
  draft: Draft,
  original: Context,
  options: SignOptions,
  supersedes?: Supersedes,
): Promise<Pick<Prepared, 'layout' | 'removed'>> {
  const { tree, parsing } = original;
  const { maxSignatures } = parsing.limits;
  if (tree.signatureElements.length > maxSignatures)
    throw limitError('The number of signatures', 'maxSignatures', maxSignatures);
  const removed = new Set<number>();
  for (const element of tree.signatureElements) if (await supersedes?.(original, element)) removed.add(element);
  for (;;) {
    const isGone = (element: number, strictly = false): boolean =>
      [...removed].some((outer) => tree.contains(outer, element) && !(strictly && outer === element));
    const outermost = tree.signatureElements.filter((element) => removed.has(element) && !isGone(element, true));
    const remaining = draft.edit(outermost.map((element) => removal(tree, element)));
    const first = remaining === draft ? original : createContext(remaining.tree, original.options, parsing);
    const layout = await layOut(remaining, first, options);
    const count = removed.size;
    for (const [index, element] of tree.signatureElements.filter((other) => !isGone(other)).entries()) {
      const reason = await whyBroken(original, element, layout.context, layout.others[index]);
      if (reason === undefined) continue;
      if (options.replace !== true || element === tree.root) throw wouldBreak(original, element, reason);
      removed.add(element);
    }
    if (removed.size === count) return { layout, removed: outermost };
  }
}

/** Reads the blank Signature with the verifier's own code, so that both digest the same bytes. */
export function readBack(
  { context, signature }: Layout,
  options: SignOptions,
): { syntax: SignatureSyntax; references: ReferenceSyntax[] } {
  const { tree, ids, parsing } = context;
  const given = [options, options.keyInfo || {}, ...(options.references ?? []), ...(options.objects ?? [])];
  // Looking an ID up refuses it if it is on two elements.
  for (const { id } of given) if (id !== undefined) ids.find(id);
  const syntax = readSignature(tree, signature, parsing.limits);
  return { syntax, references: readReferences(tree, syntax, parsing.limits) };
}

/** Gives the bytes to digest for a reference. */
type Digester = (reference: ReferenceSyntax) => Promise<Octets>;

async function digestOf(
  { context, plan }: Layout,
  reference: ReferenceSyntax,
  octetsOf: Digester,
): Promise<Uint8Array> {
  const { bytes } = await octetsOf(reference);
  const isEmptyObject = reference.transforms.some(({ uri }) => uri.endsWith('#base64'));
  if (bytes.length === 0 && isSameDocument(reference.uri) && !isEmptyObject) {
    throw invalidArgument(`${nameReference(context.tree, reference)} selects nothing, so it would sign nothing.`);
  }
  return digest(plan.references[reference.number - 1].digest.name, bytes);
}

/** Writes the digests over their blanks, which have the same length, and returns them in base64. */
export function fillIn(
  tree: Tree,
  syntax: SignatureSyntax,
  references: ReferenceSyntax[],
  hashes: Uint8Array[],
): string[] {
  const overwrite = (element: number, text: string): void => {
    const start = tree.startTagEnd(element);
    for (let i = 0; i < text.length; i++) tree.bytes[start + i] = text.charCodeAt(i);
  };
  const digests = hashes.map(toBase64);
  references.forEach((reference, index) => overwrite(reference.digestValue, digests[index]));
  overwrite(syntax.signatureValue, BLANK_VALUE.toLowerCase());
  return digests;
}

/** Default transforms leave the Signature out, and nothing can point into SignedInfo without an Id. */
function mayBeCircular({ id, references = [] }: SignOptions): boolean {
  return (
    id !== undefined || references.some((reference) => reference.transforms !== undefined || reference.id !== undefined)
  );
}

/** A reference that covers the Signature's own digests or value can never verify. */
async function checkNotCircular(
  layout: Layout,
  references: ReferenceSyntax[],
  hashes: Uint8Array[],
  octetsOf: Digester,
): Promise<void> {
  for (const [index, reference] of references.entries()) {
    if (!isSameDocument(reference.uri) || equalBytes(hashes[index], await digestOf(layout, reference, octetsOf)))
      continue;
    const name = nameReference(layout.context.tree, reference);
    throw invalidArgument(
      `${name} covers its own Signature, so it could never verify. Add the enveloped-signature transform.`,
    );
  }
}
