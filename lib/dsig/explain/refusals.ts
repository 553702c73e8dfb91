// The cause that stands for each refusal of verify's.

import { type ErrorCode, XmlSealError } from '../../errors';
import type { Cause, CauseName } from './report';

/** A code that is not here says nothing about the document, and explain throws it as verify does. */
const CAUSES: Partial<Record<ErrorCode, readonly [cause: CauseName, option?: string]>> = {
  ERR_LEGACY_ALGORITHM: ['policy', 'allowLegacy'],
  ERR_PARTIAL_COVERAGE: ['policy', 'allowPartial'],
  ERR_DTD_REFUSED: ['policy', 'allowDtd'],
  ERR_ALGORITHM_NOT_ALLOWED: ['policy', 'algorithms'],
  ERR_LIMIT: ['policy', 'limits'],
  ERR_HMAC_TRUNCATED: ['policy'],
  ERR_EXTERNAL_ENTITY: ['policy'],
  ERR_KEY_REQUIRED: ['no-key', 'keys'],
  ERR_CERTIFICATE_UNTRUSTED: ['untrusted-certificate'],
  ERR_CERTIFICATE_EXPIRED: ['untrusted-certificate'],
  ERR_CERTIFICATE_REVOKED: ['untrusted-certificate'],
  ERR_XML_MALFORMED: ['malformed'],
  ERR_XML_ENCODING: ['malformed'],
  ERR_SIGNATURE_MALFORMED: ['malformed'],
  ERR_SIGNATURE_NOT_FOUND: ['no-signature'],
  ERR_ALGORITHM_UNSUPPORTED: ['unsupported'],
  ERR_REFERENCE_UNRESOLVED: ['unresolved-reference'],
  ERR_DUPLICATE_ID: ['duplicate-id'],
  ERR_TRANSFORM_FAILED: ['transform-failed'],
  ERR_SIGNATURE_MISMATCH: ['content-changed'],
  ERR_DIGEST_MISMATCH: ['content-changed'],
};

/** Gives back a refusal of the document, and throws anything else. */
export function asRefusal(error: unknown): XmlSealError {
  if (error instanceof XmlSealError && CAUSES[error.code]) return error;
  throw error;
}

/** The result of a step, or undefined if it refuses the document, in which case the refusal is added to `refusals`. */
export async function noting<T>(refusals: XmlSealError[], step: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await step();
  } catch (error) {
    refusals.push(asRefusal(error));
    return undefined;
  }
}

/** @param allMatches - whether the signature and every digest match, so that lifting a refusal is all it takes */
export function causeOfRefusal({ code, message }: XmlSealError, allMatches: boolean, signature?: number): Cause {
  const [cause, usual] = CAUSES[code] ?? ['malformed'];
  const option =
    usual ?? (cause === 'unresolved-reference' ? /\b(idAttributes|resolve)\b[^"]*$/.exec(message)?.[1] : undefined);
  return {
    cause,
    message,
    confirmed: allMatches && cause === 'policy' && option !== undefined,
    signature,
    code,
    option,
  };
}

/** A guess that leads to no document, or to one over a limit, is only a wrong guess. */
export function unlessRefused<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof XmlSealError) return undefined;
    throw error;
  }
}
