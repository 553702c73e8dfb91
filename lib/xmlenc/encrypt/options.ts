import { DOCUMENT_OPTIONS, type DocumentOptions } from '../../dsig/context';
import type { KeyInfoOptions } from '../../keyinfo/write';
import type { KeyInput } from '../../keys/import';
import { belongIn, type OptionTable } from '../../options';

/** The parameters of RSA-OAEP. */
export interface OaepOptions {
  /** Such as `sha256`. Default `sha1` for `rsa-oaep-mgf1p`, and `sha256` for `rsa-oaep`. */
  readonly hash?: string;
  /** The hash within MGF1. `rsa-oaep-mgf1p` fixes it as `sha1`. For `rsa-oaep` the default is `hash`. */
  readonly mgfHash?: string;
  /** The label, which is written as OAEPparams. */
  readonly label?: Uint8Array;
}

/** Who can decrypt, and with which algorithms. */
export interface SenderOptions {
  /** The certificates or public keys of those who can decrypt: RSA, EC, X25519 or X448. */
  readonly recipients?: KeyInput | readonly KeyInput[];
  /** A shared key. Alone, it is the content key. With `keyAlgorithm`, `recipients` or `password`, it wraps that key. */
  readonly secretKey?: KeyInput;
  /** A password, from which PBKDF2 derives a key. */
  readonly password?: string | Uint8Array;
  /** The cipher for the content, by short name or URI. Default `aes256-gcm`. */
  readonly algorithm?: string;
  /** How the content key is encrypted, by short name or URI. Default `rsa-oaep-mgf1p`, or `kw-aes256` after ECDH-ES. */
  readonly keyAlgorithm?: string;
  /** The parameters of RSA-OAEP. A hash other than SHA-1 makes `rsa-oaep` the default. */
  readonly oaep?: OaepOptions;
  /** How each key is named for its receiver, as for `sign`. By default a recipient's own certificate is included. */
  readonly keyInfo?: Omit<KeyInfoOptions, 'id'> | false;
  /** Stops the call with `ERR_ABORTED`. */
  readonly signal?: AbortSignal;
}

/** Options of {@link encrypt}. */
export interface EncryptOptions
  extends SenderOptions, Pick<DocumentOptions, 'idAttributes' | 'namespaces' | 'allowDtd' | 'limits'> {
  /** The elements to encrypt, each as `#id` or an XPath that may select several. Default: the root element. */
  readonly target?: string | readonly string[];
  /** Each target whole (the default), only its content, or the input as octets that need not be XML. */
  readonly part?: 'element' | 'content' | 'bytes';
  /**
   * Writes each target as a protected section of a .NET configuration file, with `aes256-cbc` as the default. A string
   * names the provider, which is otherwise `RsaProtectedConfigurationProvider`.
   */
  readonly dotnetConfig?: boolean | string;
}

export const OAEP_OPTIONS: OptionTable<OaepOptions> = { hash: 'guarded', mgfHash: 'guarded', label: 'guarded' };

export const ENCRYPT_OPTIONS: OptionTable<EncryptOptions> = {
  ...DOCUMENT_OPTIONS,
  recipients: 'guarded',
  secretKey: 'guarded',
  password: 'guarded',
  algorithm: 'guarded',
  keyAlgorithm: 'guarded',
  oaep: 'guarded',
  keyInfo: 'guarded',
  target: 'guarded',
  part: 'guarded',
  dotnetConfig: 'guarded',
  ...belongIn('oaep', ['mgfHash']),
  ...belongIn('keyInfo', ['keyName']),
};
