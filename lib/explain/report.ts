// What explain returns. schemas/explain.schema.json describes the same shape as JSON.

import type { ErrorCode } from '../errors';
import type { DecodingStep } from '../profiles/saml/encodings';

/** An accident that explain tries to undo. */
export type Accident =
  | 'reformatted'
  | 'line-endings'
  | 'wrong-encoding'
  | 'namespace-context'
  | 'later-signature'
  | 'content-changed'
  | 'wrong-c14n'
  | 'wrong-target'
  | 'wrong-transforms'
  | 'dotnet-quirk';

/** Why a document fails. docs/explain.md describes each. Later releases may add more. */
export type CauseName =
  | Accident
  | 'der-signature'
  | 'signature-encoding'
  | 'wrong-algorithm'
  | 'wrong-key'
  | 'decryption-failed'
  | 'profile'
  | 'policy'
  | 'no-key'
  | 'untrusted-certificate'
  | 'no-signature'
  | 'malformed'
  | 'unsupported'
  | 'unresolved-reference'
  | 'duplicate-id'
  | 'transform-failed';

/** One reason for which a document fails. */
export interface Cause {
  readonly cause: CauseName;
  /** What happened and what to do, for people. */
  readonly message: string;
  /**
   * Whether undoing it made a digest or the signature match, and no other accident fits as well. The document is no
   * more valid for that.
   */
  readonly confirmed: boolean;
  /** The index of the signature that it is about, if it is about one. */
  readonly signature?: number;
  /** For a refusal, its error code. */
  readonly code?: ErrorCode;
  /** The option that lifts the refusal, such as `allowLegacy`. */
  readonly option?: string;
  /** For `wrong-key`: the SHA-256 fingerprints of the certificates, or of the keys that came without one. */
  readonly fingerprints?: { readonly embedded: readonly string[]; readonly supplied: readonly string[] };
}

/** Where canonical bytes first differ from those of the `original`. */
export interface Difference {
  /** In bytes, from 0. */
  readonly offset: number;
  /** In the canonical form, from 1. */
  readonly line: number;
  readonly column: number;
  /** The text that both have before that place, and what each has from there on. All three are cut short. */
  readonly before: string;
  readonly expected: string;
  readonly actual: string;
}

/** What SignedInfo and a reference have in common. Nothing here is verified content. */
export interface PartReport {
  /** For SignedInfo, `match` means under a key that the caller trusts. */
  readonly status: 'match' | 'mismatch' | 'unchecked';
  /** Why it is unchecked, or under which key that is not trusted it verifies. */
  readonly note?: string;
  /** With the `canonical` option: the bytes that xmlseal hashed, whether or not they match. */
  readonly unverifiedBytes?: Uint8Array;
  /** With the `original` option. */
  readonly difference?: Difference;
}

/** One Reference of a signature. */
export interface ReferenceReport extends PartReport {
  readonly uri?: string;
  /** What it selects, in words. */
  readonly covers?: string;
  readonly coversDocument: boolean;
  /** Short names, or URIs where xmlseal has no name. */
  readonly transforms: readonly string[];
  readonly digest: string;
  /** In base64: the DigestValue, and the digest of the content as it is now. */
  readonly expectedDigest?: string;
  readonly actualDigest?: string;
}

/** A certificate, described. */
export interface CertificateDetails {
  readonly subject: string;
  readonly issuer: string;
  readonly serialNumber: string;
  /** In ISO 8601. */
  readonly notBefore: string;
  readonly notAfter: string;
  readonly fingerprint: string;
  /** Such as `RSA-2048`. */
  readonly key: string;
}

/** The certificate that goes with a signature. */
export interface CertificateReport extends CertificateDetails {
  /** Whether the caller supplied it, or it only stands in KeyInfo. */
  readonly source: 'supplied' | 'embedded';
}

/** Where a signature is, and what it declares. */
export interface SignatureHeader {
  /** Its zero-based place among the document's signatures. */
  readonly index: number;
  readonly line: number;
  /** The name of the element that holds it, unless it is the root. */
  readonly within?: string;
  /** Short names, or URIs where xmlseal has no name. */
  readonly algorithm?: string;
  readonly canonicalization?: string;
}

/** What a signature says about itself, and which of its parts match. */
export interface SignatureReport extends SignatureHeader {
  /** Present if it was encrypted within signed content. Its `index` then follows those of the outer signatures. */
  readonly encrypted?: true;
  /** That of the key under which the signature verifies, or else the first in KeyInfo. */
  readonly certificate?: CertificateReport;
  readonly signedInfo: PartReport;
  readonly references: readonly ReferenceReport[];
  /** The paths of what no reference of this signature selects, comments aside. A last entry of `…` stands for more. */
  readonly unsigned: readonly string[];
}

/** The result of {@link explain}. It holds no verified content: only `verify` returns that. */
export interface Explanation {
  /** The verdict of `verify`, or of `verifyWith`, on the decoded message. */
  readonly valid: boolean;
  /** The steps that gave XML, if the input was not XML as it came. */
  readonly decoded?: readonly DecodingStep[];
  /** With a key to decrypt with: whether that worked. */
  readonly decrypted?: boolean;
  /** What `verify` throws. */
  readonly error?: { readonly code: ErrorCode; readonly message: string };
  /** Likeliest first. Empty exactly when the document is valid. */
  readonly causes: readonly Cause[];
  readonly signatures: readonly SignatureReport[];
}
