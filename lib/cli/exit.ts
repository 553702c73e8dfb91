import { type ErrorCode, XmlSealError } from '../errors';

export const enum Exit {
  Done = 0,
  NotValid = 1,
  Failed = 2,
}

/** The refusals that are a verdict on the document. Every other one means that no verdict was reached. */
const VERDICTS: ReadonlySet<ErrorCode> = new Set([
  'ERR_SIGNATURE_NOT_FOUND',
  'ERR_SIGNATURE_MALFORMED',
  'ERR_SIGNATURE_MISMATCH',
  'ERR_DIGEST_MISMATCH',
  'ERR_REFERENCE_UNRESOLVED',
  'ERR_DUPLICATE_ID',
  'ERR_TRANSFORM_FAILED',
  'ERR_PARTIAL_COVERAGE',
  'ERR_LEGACY_ALGORITHM',
  'ERR_ALGORITHM_UNSUPPORTED',
  'ERR_ALGORITHM_NOT_ALLOWED',
  'ERR_HMAC_TRUNCATED',
  'ERR_CERTIFICATE_UNTRUSTED',
  'ERR_CERTIFICATE_EXPIRED',
  'ERR_CERTIFICATE_REVOKED',
  'ERR_TOO_FEW_SIGNERS',
]);

/** The exit code for an error that ended a verification. */
export function exitOfVerification(error: unknown): Exit {
  return error instanceof XmlSealError && VERDICTS.has(error.code) ? Exit.NotValid : Exit.Failed;
}
