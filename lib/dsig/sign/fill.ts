// XMLDSig §3.1: fills in a Signature whose digests and value are blank. Every way of signing ends here.
//
// A blank is as long as its digest, so it is overwritten in the parsed document, which the verifier's own code then reads.

import type { Digest } from '../../algorithms/digests';
import type { Signer } from '../../engine/signer';
import { invalidArgument, XmlSealError } from '../../errors';
import { toBase64 } from '../../runtime/base64';
import { digest, utf8Text } from '../../runtime/platform';
import type { Draft, Edit } from '../../xml/edit/splice';
import { Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import type { Context } from '../context';
import { isSameDocument, parseTarget, referenceOctets } from '../references/dereference';
import type { Octets } from '../references/transforms/data';
import { BASE64, ENVELOPED } from '../references/transforms/table';
import { signaturesLeftOut, XPATH, xpathElement } from '../references/transforms/xpath';
import { requireDigest } from '../syntax/methods';
import { nameReference, type ReferenceSyntax, type SignatureSyntax } from '../syntax/signature';
import { canonicalSignedInfo } from '../syntax/signed-info';

/** Stands for the SignatureValue until there is one. */
export const BLANK_VALUE = 'AAAA';

export const blankDigest = ({ length }: Digest): string => 'A'.repeat(4 * Math.ceil(length / 3));

/** A document with a blank Signature in it. */
export interface Blank {
  readonly draft: Draft;
  readonly context: Context;
  readonly syntax: SignatureSyntax;
  /** Those whose digests are blank, in SignedInfo or in a Manifest. */
  readonly references: readonly ReferenceSyntax[];
}

/** A signature that lacks only the key operation. */
export interface Prepared {
  readonly signer: Signer;
  /** The bytes to sign: SignedInfo in canonical form. */
  readonly signedInfo: Uint8Array;
  /** The signed document. */
  readonly finish: (value: Uint8Array) => string | Uint8Array;
  /** Present if more templates wait in the document. It takes the place of `finish`, and prepares the next of them. */
  readonly next?: (value: Uint8Array) => Promise<Prepared>;
  readonly blank: Blank;
  /** Sentences on the parts of a sample that were left out. */
  readonly omitted?: readonly string[];
}

export async function fill(blank: Blank, signer: Signer): Promise<Prepared> {
  const { draft, context, syntax, references } = blank;
  const dotnet = context.options.compatibility === 'dotnet' ? await import('../dotnet/sign') : undefined;
  dotnet?.checkAcceptable(context, syntax);
  await fillDigests(
    blank,
    () => dotnet?.dotnetDigester(context, syntax) ?? ((reference) => referenceOctets(context, reference)),
  );
  const { tree } = context;
  const digests = references.map(({ digestValue }) => overBlank(tree, digestValue));
  const edits = (value: Uint8Array): Edit[] =>
    [...digests, overBlank(tree, syntax.signatureValue, toBase64(value))].sort((a, b) => a.start - b.start);
  return {
    signer,
    blank,
    signedInfo: (dotnet?.dotnetSignedInfo ?? canonicalSignedInfo)(context, syntax),
    finish: (value) => draft.write(edits(value)),
  };
}

/** The edit that replaces an element's blank: by default with what has been written over it in the tree. */
export function overBlank(tree: Tree, element: number, text?: string): Edit {
  const row = tree.contentStart(element);
  const [start, end] = [tree.start(row), tree.end(row)];
  return { start, end, text: text ?? utf8Text(tree.bytes, start, end) };
}

const LINE_FEED = 0x0a;

/** Writes base64 over an element's blank, around any line feed in it. Returns whether that changed anything. */
export function overwrite(tree: Tree, element: number, text: string): boolean {
  const { bytes } = tree;
  let hasChanged = false;
  for (let i = 0, pos = tree.startTagEnd(element); i < text.length; i++, pos++) {
    if (bytes[pos] === LINE_FEED) pos++;
    hasChanged ||= bytes[pos] !== text.charCodeAt(i);
    bytes[pos] = text.charCodeAt(i);
  }
  return hasChanged;
}

/** Gives the bytes to digest for a reference, from the document as it was when the function was made. */
type Digester = (reference: ReferenceSyntax) => Promise<Octets>;

/**
 * A reference that may cover another's digest, as one to a Manifest does, is digested again until it no longer changes.
 * Each round settles at least one, unless a reference covers its own digest or the SignatureValue.
 */
async function fillDigests({ context, syntax, references }: Blank, digester: () => Digester): Promise<void> {
  const { tree } = context;
  const blanks = [syntax.signatureValue, ...references.map(({ digestValue }) => digestValue)];
  for (let round = 0, pending = references; pending.length > 0; round++) {
    overwrite(tree, syntax.signatureValue, round % 2 === 0 ? BLANK_VALUE : BLANK_VALUE.toLowerCase());
    const octetsOf = digester();
    const changed = [];
    for (const reference of pending) {
      const value = await digestOf(tree, reference, await octetsOf(reference));
      if (overwrite(tree, reference.digestValue, toBase64(value))) changed.push(reference);
    }
    if (round > 0 && changed.length === pending.length) throw circular(tree, changed[0]);
    pending = changed.filter((reference) => mayCover(context, reference, blanks));
  }
}

function circular(tree: Tree, reference: ReferenceSyntax): XmlSealError {
  const fact = `${nameReference(tree, reference)} covers its own Signature, so it could never verify.`;
  if (!reference.transforms.slice(1).some(({ uri }) => uri === ENVELOPED))
    return invalidArgument(`${fact} Add the enveloped-signature transform.`);
  const advice = 'The enveloped-signature transform must come first, since it removes nothing from bytes.';
  return new XmlSealError('ERR_TRANSFORM_FAILED', `${fact} ${advice}`);
}

function digestOf(tree: Tree, reference: ReferenceSyntax, { bytes }: Octets): Promise<Uint8Array> | Uint8Array {
  const isEmptyObject = reference.transforms.some(({ uri }) => uri === BASE64);
  if (bytes.length === 0 && isSameDocument(reference.uri) && !isEmptyObject) {
    throw invalidArgument(`${nameReference(tree, reference)} selects nothing, so it would sign nothing.`);
  }
  return digest(requireDigest(reference.digestUri).name, bytes);
}

/** Whether a change to one of `elements` may change a reference's digest, to judge by its URI and first transform. */
export function mayCover(context: Context, reference: ReferenceSyntax, elements: readonly number[]): boolean {
  const { tree, ids } = context;
  if (!isSameDocument(reference.uri)) return false;
  const id = parseTarget(reference.uri)?.id;
  const target = (id === undefined ? undefined : ids.find(id)) ?? Row.Document;
  const [first] = reference.transforms;
  const leftOut =
    first?.uri === XPATH ? signaturesLeftOut(context, xpathElement(tree, first.element)) : first?.uri === ENVELOPED;
  const omitted = leftOut === 'all' ? tree.signatureElements : leftOut ? [reference.signature] : [];
  return elements.some(
    (element) =>
      (tree.contains(target, element) || tree.contains(element, target)) &&
      !omitted.some((signature) => tree.contains(signature, element)),
  );
}
