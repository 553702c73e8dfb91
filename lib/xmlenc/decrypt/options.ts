import { DOCUMENT_OPTIONS, type DocumentOptions } from '../../dsig/context';
import type { KeyInput } from '../../keys/import';
import type { OptionTable } from '../../options';
import type { Awaitable } from '../../runtime/types';

/** How a content key was encrypted with RSA. */
export interface RemoteDecryptionDetails {
  /** `rsa-oaep-mgf1p`, `rsa-oaep` or `rsa-1_5`. */
  readonly algorithm: string;
  /** For OAEP: its hash, such as `sha1` or `sha256`. */
  readonly hash?: string;
  /** For OAEP: the hash within MGF1. */
  readonly mgfHash?: string;
  /** For OAEP: the label, which is usually empty. */
  readonly label?: Uint8Array;
  /** That of the caller who is waiting. */
  readonly signal?: AbortSignal;
}

/**
 * Has a service, such as a KMS, decrypt a content key with an RSA key that it holds. Whatever it throws becomes
 * `ERR_DECRYPTION_FAILED`, so log an outage within the function.
 */
export type RemoteDecryption = (
  encryptedKey: Uint8Array,
  details: RemoteDecryptionDetails,
) => Awaitable<Uint8Array | ArrayBuffer | undefined>;

/** A private key in any form, a token's key, or a function that decrypts somewhere else. */
export type DecryptionKey = KeyInput | RemoteDecryption;

/** The keys of a receiver, and the algorithms that it accepts. */
export interface ReceiverOptions {
  /** The private keys. KeyInfo only helps to choose among them. */
  readonly keys?: DecryptionKey | readonly DecryptionKey[];
  /** Opens encrypted files in `keys`. */
  readonly passphrase?: string;
  /** A shared key: the content key itself, the key that wraps it, or the master key that it is derived from. */
  readonly secretKey?: KeyInput;
  /** The password from which PBKDF2 derives the key. */
  readonly password?: string | Uint8Array;
  /** The public keys of senders, for a key agreement that only names the sender's key. */
  readonly originators?: KeyInput | readonly KeyInput[];
  /** Accept a cipher with no authentication, such as AES-CBC. Whoever can submit ciphertexts may then learn plaintext. */
  readonly allowCbc?: boolean;
  /** Accept RSA 1.5, Triple DES, GCM in place of a key wrap, and MD5 or RIPEMD-160 in OAEP or a key derivation. */
  readonly allowLegacy?: boolean;
  /** Stops the call with `ERR_ABORTED`. */
  readonly signal?: AbortSignal;
}

/** Options of {@link decrypt}. */
export interface DecryptOptions extends ReceiverOptions, Omit<DocumentOptions, 'compatibility' | 'signatureElement'> {
  /** Decrypt only the EncryptedData in the elements that these select, each as `#id` or an XPath. `xenc` is bound. */
  readonly target?: string | readonly string[];
  /** Give the plaintext octets of the one EncryptedData, in place of the document. */
  readonly raw?: boolean;
}

export const DECRYPT_OPTIONS: OptionTable<DecryptOptions> = {
  ...DOCUMENT_OPTIONS,
  keys: 'guarded',
  passphrase: 'open',
  secretKey: 'guarded',
  password: 'open',
  originators: 'guarded',
  allowCbc: 'open',
  allowLegacy: 'open',
  target: 'guarded',
  raw: 'guarded',
};
