import type { EncryptionAlgorithm, KeyAgreement, KeyTransport, SymmetricCipher } from '../algorithms/encryption';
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

/** What one encryption or decryption takes besides its key and data. */
export interface CipherOptions {
  /**
   * The IV or nonce, of the algorithm's `ivLength`. ChaCha20's is its 4-byte counter and then its nonce. A provider that
   * must make the IV itself writes it here when it encrypts.
   */
  readonly iv?: Uint8Array;
  /** Data that an authenticated cipher's tag also covers. */
  readonly additionalData?: Uint8Array;
  readonly signal?: AbortSignal;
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
  /** Whether the key is marked as made for the algorithm. A signer takes such an algorithm by default. */
  prefers?(algorithm: SignatureAlgorithm, key: Key): boolean;
  /** Whether signing draws on `options.random`. Without this, a caller's random source is refused. */
  usesRandom?(algorithm: SignatureAlgorithm): boolean;
  /** Signs a whole message, or a digest if the algorithm is `prehashed`. */
  sign(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array, options: OperationOptions): Awaitable<Uint8Array>;
  /** A signature that is wrong or malformed gives false, not an error. */
  verify(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array, signature: Uint8Array): Awaitable<boolean>;
  /** Starts on a long message. Without this, or if it gives undefined, the engine holds the message in memory. */
  begin?(algorithm: SignatureAlgorithm, key: Key, options: OperationOptions): Operation | undefined;
  /**
   * Like `supports`, for the three methods below. A public key encrypts, a private key decrypts or agrees, and a secret
   * key encrypts and decrypts. A provider that only signs leaves all four out.
   */
  supportsEncryption?(algorithm: EncryptionAlgorithm, key?: Key): boolean;
  /** Encrypts, or wraps a key's bytes. CBC gets whole blocks and adds no padding. A tag follows the ciphertext. */
  encrypt?(
    algorithm: SymmetricCipher | KeyTransport,
    key: Key,
    plaintext: Uint8Array,
    options: CipherOptions,
  ): Awaitable<Uint8Array>;
  /**
   * The reverse of `encrypt`, into memory that the caller may wipe. A wrong tag, padding or integrity check gives
   * undefined, not an error.
   */
  decrypt?(
    algorithm: SymmetricCipher | KeyTransport,
    key: Key,
    ciphertext: Uint8Array,
    options: CipherOptions,
  ): Awaitable<Uint8Array | undefined>;
  /** The shared secret of two keys on one curve, at full width. Undefined if `publicKey` is not a valid point. */
  agree?(
    algorithm: KeyAgreement,
    privateKey: Key,
    publicKey: Key,
    options: Pick<CipherOptions, 'signal'>,
  ): Awaitable<Uint8Array | undefined>;
}

/** The part of a provider that encrypts. */
export type EncryptionMethods = Pick<Provider, 'supportsEncryption' | 'encrypt' | 'decrypt' | 'agree'>;
