import type { Document } from '@xmldom/xmldom';
import type { KeyInput } from '../../keys/import';
import type { Certificate } from '../../keys/key';
import { utf8Text } from '../../runtime/platform';
import { toDom } from '../../xml/dom/to-dom';
import { parse } from '../../xml/parser/parse';
import type { TokenizerOptions } from '../../xml/parser/tokenizer';
import type { Context } from '../context';
import type { CheckedReference, CheckedSignature } from './references';

/** What a verified reference says about itself. */
export interface ReferenceDetails {
  /** The Reference's URI, Id and Type attributes. */
  readonly uri: string | undefined;
  readonly id: string | undefined;
  readonly type: string | undefined;
  /** The digest's short name, such as `sha256`. */
  readonly digest: string;
  /** Whether it covers the document's root element whole, leaving out only comments and signatures. */
  readonly coversDocument: boolean;
}

/** Exactly what was digested for one reference. Read your data from here, never from the document that you passed in. */
export interface SignedContent extends ReferenceDetails {
  readonly bytes: Uint8Array;
  /** The bytes as UTF-8, which canonical XML always is. */
  text(): string;
  /** The bytes as a new xmldom Document. */
  document(): Promise<Document>;
}

/** A signature that verifies. */
export interface VerifiedSignature<Reference = SignedContent> {
  /** Its zero-based place among the document's signatures. */
  readonly index: number;
  /** The short name, such as `rsa-sha256`. */
  readonly algorithm: string;
  /** The key that matched, as you gave it in `keys` or `hmacKey`. Under `trust`, the signer's certificate in PEM. */
  readonly key: KeyInput;
  /** The certificate of that key, if it came in one. */
  readonly certificate: Certificate | undefined;
  /** Under `trust`: the validated path, from the signer's certificate to the trusted one. */
  readonly chain: readonly Certificate[] | undefined;
  readonly references: readonly Reference[];
  /** With `verifyManifests`: the references of the Manifests that it signed. */
  readonly manifestReferences?: readonly Reference[];
}

/** The result of {@link verify}. */
export interface Verified<Reference = SignedContent> {
  /** The reference that covers the first of `mustCover`, or the document, or else the first reference. */
  readonly content: Reference;
  readonly signatures: readonly VerifiedSignature<Reference>[];
}

/** @param document - as the caller gave it */
export function referenceDetails(
  { context, syntax, digest, covers }: CheckedReference,
  document: Context,
): ReferenceDetails {
  return {
    uri: context.tree.attribute(syntax.element, 'URI'),
    id: context.tree.attribute(syntax.element, 'Id'),
    type: context.tree.attribute(syntax.element, 'Type'),
    digest: digest.name,
    coversDocument: covers(document.tree.root),
  };
}

/** The functions close over the digested bytes alone, so a result does not keep the document alive. */
export function signedContent(details: ReferenceDetails, bytes: Uint8Array, parsing: TokenizerOptions): SignedContent {
  const { uri, id, type, digest, coversDocument } = details;
  const text = (): string => utf8Text(bytes);
  const document = async (): Promise<Document> => toDom(parse(bytes, parsing));
  return { uri, id, type, digest, coversDocument, bytes, text, document };
}

/** What a valid document comes to. */
export interface Verdict {
  readonly content: CheckedReference;
  readonly signatures: readonly CheckedSignature[];
}

/** A verdict as the caller sees it. */
export function resultOf<Reference>(
  verdict: Verdict,
  describe: (reference: CheckedReference) => Reference,
): Verified<Reference> {
  let content: Reference | undefined;
  const described = (reference: CheckedReference): Reference =>
    reference === verdict.content ? (content = describe(reference)) : describe(reference);
  const signatures = verdict.signatures.map(({ index, algorithm, signer, references, manifestReferences }) => {
    const { given: key, certificate, chain } = signer;
    const signature = {
      index,
      algorithm: algorithm.name,
      key,
      certificate,
      chain,
      references: references.map(described),
    };
    return manifestReferences ? { ...signature, manifestReferences: manifestReferences.map(described) } : signature;
  });
  return { content: content as Reference, signatures };
}

/** The result for a file, which is the same whether or not that was streamed. */
export function withoutContent(verdict: Verdict, document: Context): Verified<ReferenceDetails> {
  return resultOf(verdict, (reference) => referenceDetails(reference, document));
}
