import type { SignatureAlgorithm } from '../algorithms/signatures';
import type { Key } from '../keys/key';
import type { Awaitable } from '../runtime/types';

/** Gives `length` random bytes. */
export type RandomSource = (length: number) => Uint8Array;

/** What the caller asks of one signature. */
export interface OperationOptions {
  readonly signal?: AbortSignal;
  /** Only passed to a provider whose `usesRandom` said yes. */
  readonly random?: RandomSource;
}

/** One signature over a message that arrives in parts. Calls never overlap, and `sign`, `verify` or `cancel` is last. */
export interface Operation {
  /** The caller may reuse `chunk` as soon as this returns, so copy it before any `await`. */
  update(chunk: Uint8Array): Awaitable<void>;
  sign(): Awaitable<Uint8Array>;
  verify(signature: Uint8Array): Awaitable<boolean>;
  /** An independent operation that has seen the same bytes. */
  clone?(): Operation;
  /** Releases what the operation holds. It is called when the operation is abandoned, and after `update` fails. */
  cancel?(): Awaitable<void>;
}

/**
 * A cryptographic back end, for both XML signatures and the Signature engine. It knows nothing of XML. DSA and ECDSA
 * values are r‖s at full width. A private key signs, a public key verifies, and an HMAC is verified by signing again.
 */
export interface Provider {
  readonly name: string;
  /**
   * True if the provider signs with a library in this process, whose results need no check. Any other provider may
   * also return DER or short values, and what it returns is checked against the public key before it is used.
   */
  readonly inProcess?: boolean;
  /** Whether the provider has the algorithm and, if a key is given, can use that key with it. */
  supports(algorithm: SignatureAlgorithm, key?: Key): boolean;
  /** Whether signing draws on `options.random`. Without this, a caller's random source is refused. */
  usesRandom?(algorithm: SignatureAlgorithm): boolean;
  /** Signs a whole message, or a digest if the algorithm is `prehashed`. */
  sign(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array, options: OperationOptions): Awaitable<Uint8Array>;
  /** A signature that is wrong or malformed gives false, not an error. */
  verify(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array, signature: Uint8Array): Awaitable<boolean>;
  /** Starts on a long message. Without this, or if it gives undefined, the engine holds the message in memory. */
  begin?(algorithm: SignatureAlgorithm, key: Key, options: OperationOptions): Operation | undefined;
}
