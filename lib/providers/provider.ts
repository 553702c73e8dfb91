import type { SignatureAlgorithm } from '../algorithms/signatures';
import type { Key } from '../keys/key';
import type { Awaitable } from '../runtime/types';

/** A cryptographic back end. It knows nothing of XML. DSA and ECDSA values are r‖s at full width, in and out. */
export interface Provider {
  readonly name: string;
  /** Whether the provider has the algorithm and can reach the key. */
  supports(algorithm: SignatureAlgorithm, key: Key): boolean;
  sign(
    algorithm: SignatureAlgorithm,
    key: Key,
    data: Uint8Array,
    options: { signal?: AbortSignal },
  ): Promise<Uint8Array>;
  /** Not called for HMAC, which is verified by signing again. */
  verify(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array, signature: Uint8Array): Awaitable<boolean>;
}
