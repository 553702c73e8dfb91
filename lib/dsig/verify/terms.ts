import { XmlSealError } from '../../errors';
import type { Policy } from '../../trust/algorithm-policy';
import type { TrustedKeys } from '../../trust/trusted-keys';
import type { Context } from '../context';
import type { Supplier } from './supplier';

/** What the steps of one verification share. */
export interface Terms {
  /** The document as the caller gave it. */
  readonly context: Context;
  readonly supplier: Supplier;
  readonly variants: Iterable<Context>;
  readonly keys: TrustedKeys;
  readonly policy: Policy;
}

const isMismatch = (error: unknown): boolean =>
  error instanceof XmlSealError && (error.code === 'ERR_SIGNATURE_MISMATCH' || error.code === 'ERR_DIGEST_MISMATCH');

/** The result for the first candidate that matches. If none does, the refusal is that of the first. */
export async function firstMatch<T, Result>(
  candidates: Iterable<T>,
  attempt: (candidate: T) => Promise<Result>,
): Promise<Result> {
  let refusal: unknown;
  for (const candidate of candidates) {
    try {
      return await attempt(candidate);
    } catch (error) {
      if (!isMismatch(error)) throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}
