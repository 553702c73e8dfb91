// The cause that stands for each refusal of verify's.

import { type ErrorCode, isVerdict, render, type Spelling, type Wording, wordingOf, XmlSealError } from '../errors';
import type { Cause, CauseName } from './report';

/** A cause whose message has not been rendered yet. */
export interface WordedCause extends Omit<Cause, 'message'> {
  readonly message: Wording;
}

export function noteOf(refusal: XmlSealError | undefined, spell: Spelling | undefined): string | undefined {
  return refusal && render(wordingOf(refusal), spell);
}

/** Any other verdict is that of a profile. A code that is no verdict either is thrown, as verify throws it. */
const CAUSES: Partial<Record<ErrorCode, CauseName>> = {
  ERR_LEGACY_ALGORITHM: 'policy',
  ERR_PARTIAL_COVERAGE: 'policy',
  ERR_DTD_REFUSED: 'policy',
  ERR_ALGORITHM_NOT_ALLOWED: 'policy',
  ERR_LIMIT: 'policy',
  ERR_HMAC_TRUNCATED: 'policy',
  ERR_EXTERNAL_ENTITY: 'policy',
  ERR_UNAUTHENTICATED_CIPHER: 'policy',
  ERR_KEY_REQUIRED: 'no-key',
  ERR_SAML_ENCRYPTED: 'no-key',
  ERR_DECRYPTION_FAILED: 'decryption-failed',
  ERR_ENCRYPTION_MALFORMED: 'malformed',
  ERR_CERTIFICATE_UNTRUSTED: 'untrusted-certificate',
  ERR_CERTIFICATE_EXPIRED: 'untrusted-certificate',
  ERR_CERTIFICATE_REVOKED: 'untrusted-certificate',
  ERR_XML_MALFORMED: 'malformed',
  ERR_XML_ENCODING: 'malformed',
  ERR_SIGNATURE_MALFORMED: 'malformed',
  ERR_SIGNATURE_NOT_FOUND: 'no-signature',
  ERR_ALGORITHM_UNSUPPORTED: 'unsupported',
  ERR_REFERENCE_UNRESOLVED: 'unresolved-reference',
  ERR_DUPLICATE_ID: 'duplicate-id',
  ERR_TRANSFORM_FAILED: 'transform-failed',
  ERR_SIGNATURE_MISMATCH: 'content-changed',
  ERR_DIGEST_MISMATCH: 'content-changed',
};

/** Gives back a refusal of the document, and throws anything else. */
export function asRefusal(error: unknown): XmlSealError {
  if (error instanceof XmlSealError && (CAUSES[error.code] || isVerdict(error))) return error;
  throw error;
}

/** The result of a step, or undefined if it refuses the document, in which case the refusal is added to `refusals`. */
export async function collectErrors<T>(refusals: XmlSealError[], step: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await step();
  } catch (error) {
    refusals.push(asRefusal(error));
    return undefined;
  }
}

/** @param allMatches - whether the signature and every digest match, so that lifting a refusal is all it takes */
export function causeOfRefusal(refusal: XmlSealError, allMatches: boolean, signature?: number): WordedCause {
  const { code } = refusal;
  const cause = CAUSES[code] ?? 'profile';
  // A cause names the option itself, where a refusal may name one of its members.
  const option = refusal.option?.split('.')[0];
  return {
    cause,
    message: wordingOf(refusal),
    confirmed: allMatches && cause === 'policy' && option !== undefined,
    signature,
    code,
    option,
  };
}
