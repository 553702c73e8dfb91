import type { Document } from '@xmldom/xmldom';
import type { Digest } from '../algorithms/digests';
import type { KeyInput } from '../keys/import';
import type { Certificate } from '../keys/key';
import { utf8Text } from '../runtime/platform';
import { parse } from '../xml/parse';
import { toDom } from '../xml/to-dom';
import type { TokenizerOptions } from '../xml/tokenizer';
import type { Tree } from '../xml/tree';
import type { Authenticated } from './signed-info';
import type { ReferenceSyntax } from './syntax';
import type { Octets } from './transforms/data';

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

/** A signature that holds. */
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
  /** The reference that covers the document, or else the first. */
  readonly content: Reference;
  readonly signatures: readonly VerifiedSignature<Reference>[];
}

export function referenceDetails(
  tree: Tree,
  reference: ReferenceSyntax,
  digest: Digest,
  coversDocument: boolean,
): ReferenceDetails {
  const { uri, element } = reference;
  return {
    uri,
    id: tree.attribute(element, 'Id'),
    type: tree.attribute(element, 'Type'),
    digest: digest.name,
    coversDocument,
  };
}

/** The functions close over the digested bytes alone, so a result does not keep the document alive. */
export function signedContent(details: ReferenceDetails, { bytes }: Octets, parsing: TokenizerOptions): SignedContent {
  const { uri, id, type, digest, coversDocument } = details;
  const text = (): string => utf8Text(bytes);
  const document = async (): Promise<Document> => toDom(parse(bytes, parsing));
  return { uri, id, type, digest, coversDocument, bytes, text, document };
}

export function verifiedSignature<Reference>(
  tree: Tree,
  { syntax, algorithm, signer }: Authenticated,
  references: readonly Reference[],
): VerifiedSignature<Reference> {
  const index = tree.watched.indexOf(syntax.element);
  const { given: key, certificate, chain } = signer;
  return { index, algorithm: algorithm.name, key, certificate, chain, references };
}
