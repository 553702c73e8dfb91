import type { Awaitable } from '../runtime/types';
import type { Operation } from './provider';

/** A hash in progress. */
export interface Hasher<Digest = Uint8Array> {
  update(chunk: Uint8Array): unknown;
  digest(): Digest;
  clone(): Hasher<Digest>;
}

/** What a provider does with a finished digest. */
export interface DigestSteps {
  sign(digest: Uint8Array): Awaitable<Uint8Array>;
  verify(digest: Uint8Array, signature: Uint8Array): Awaitable<boolean>;
}

/** An operation that hashes here and needs the key only at the end, so it can be cloned and holds nothing. */
export function digestOperation(hasher: Hasher<Awaitable<Uint8Array>>, steps: DigestSteps): Operation {
  return {
    update: (chunk) => void hasher.update(chunk),
    sign: async () => steps.sign(await hasher.digest()),
    verify: async (signature) => steps.verify(await hasher.digest(), signature),
    clone: () => digestOperation(hasher.clone(), steps),
  };
}
