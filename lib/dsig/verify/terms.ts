import { XmlSealError } from '../../errors';
import { Policy } from '../../trust/algorithm-policy';
import { TrustedKeys } from '../../trust/trusted-keys';
import type { Context } from '../context';
import type { VerifyOptions } from './options';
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

export async function loadTerms(context: Context, options: VerifyOptions, supplier: Supplier): Promise<Terms> {
  const policy = new Policy(options);
  return { context, supplier, variants: supplier.variants(context), keys: await TrustedKeys.load(options), policy };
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
