// AES, RSA-OAEP and key agreement through WebCrypto.

import {
  type EncryptionAlgorithm,
  isNistCurve,
  type KeyAgreement,
  type KeyTransport,
  type SymmetricCipher,
} from '../../algorithms/encryption';
import { KEY_TYPES } from '../../algorithms/key-types';
import type { Key, KeyBytes } from '../../keys/key';
import { exportKey } from '../../keys/native';
import { type Bytes, concatBytes } from '../../runtime/bytes';
import { isPlatformKey } from '../../runtime/platform';
import type { CipherOptions, EncryptionMethods } from '../provider';
import { isNotSupported, lacks, type WebCryptoProvider } from './provider';

const AES_BLOCK = 16;
/** WebCrypto wraps, unwraps and derives only CryptoKeys. An HMAC key can carry any bytes. */
const CARRIER = { name: 'HMAC', hash: 'SHA-256' };

/** What `importKey` takes for a key of this algorithm. Undefined if WebCrypto lacks it. */
function keyAlgorithm(
  algorithm: EncryptionAlgorithm,
  key?: Key,
): { name: string; hash?: string; namedCurve?: string } | undefined {
  if (algorithm.kind === 'cipher')
    return algorithm.cipher === 'aes' ? { name: `AES-${algorithm.mode.toUpperCase()}` } : undefined;
  if (algorithm.kind === 'key-transport') {
    const { digest, mgfDigest } = algorithm.oaep ?? {};
    const isStandard = digest && digest === mgfDigest && /^sha(1|256|384|512)$/.test(digest.name);
    return isStandard ? { name: 'RSA-OAEP', hash: digest.jcaName } : undefined;
  }
  if (algorithm.keyType !== 'ec') return { name: KEY_TYPES[algorithm.keyType].title };
  return !key?.curve || isNistCurve(key.curve) ? { name: 'ECDH', namedCurve: key?.curve?.name } : undefined;
}

function parametersOf(algorithm: SymmetricCipher | KeyTransport, { iv, additionalData }: CipherOptions): Algorithm {
  const label = algorithm.kind === 'key-transport' ? algorithm.oaep?.label : undefined;
  const given = { ...(iv && { iv }), ...(additionalData && { additionalData }), ...(label?.length && { label }) };
  return { name: keyAlgorithm(algorithm)?.name as string, ...given };
}

function usagesFor(algorithm: EncryptionAlgorithm, { role }: Key): KeyUsage[] {
  if (algorithm.kind === 'key-agreement') return role === 'public' ? [] : ['deriveBits'];
  if (algorithm.kind === 'key-transport') return [role === 'public' ? 'encrypt' : 'decrypt'];
  return algorithm.mode === 'kw' ? ['wrapKey', 'unwrapKey'] : ['encrypt', 'decrypt'];
}

export class WebCryptoEncryption implements EncryptionMethods {
  private readonly imported = new WeakMap<Key, Map<string, CryptoKey>>();

  constructor(private readonly provider: WebCryptoProvider) {}

  supportsEncryption(algorithm: EncryptionAlgorithm, key?: Key): boolean {
    const wanted = this.provider.subtle && keyAlgorithm(algorithm, key);
    if (!wanted || !key) return Boolean(wanted);
    const { cryptoKey, handle } = key;
    if (!cryptoKey || handle !== cryptoKey)
      return !key.pssOnly && (key.role === 'public' ? key.spki : exportKey(key)) !== undefined;
    const { name, hash } = cryptoKey.algorithm as Partial<RsaHashedKeyAlgorithm>;
    const isOwn = this.provider.given !== undefined || isPlatformKey(cryptoKey);
    return isOwn && name === wanted.name && hash?.name === wanted.hash;
  }

  async encrypt(
    algorithm: SymmetricCipher | KeyTransport,
    key: Key,
    plaintext: Uint8Array,
    options: CipherOptions,
  ): Promise<Uint8Array> {
    const { subtle } = this.provider;
    const cryptoKey = await this.cryptoKey(algorithm, key);
    const parameters = parametersOf(algorithm, options);
    if (!cryptoKey.usages.includes('encrypt')) {
      const carrier = await subtle.importKey('raw', plaintext as Bytes, CARRIER, true, ['sign']);
      return new Uint8Array(await subtle.wrapKey('raw', carrier, cryptoKey, parameters));
    }
    const ciphertext = new Uint8Array(await subtle.encrypt(parameters, cryptoKey, plaintext as Bytes));
    // WebCrypto always pads CBC, which here adds one whole block.
    return parameters.name === 'AES-CBC' ? ciphertext.subarray(0, -AES_BLOCK) : ciphertext;
  }

  async decrypt(
    algorithm: SymmetricCipher | KeyTransport,
    key: Key,
    ciphertext: Uint8Array,
    options: CipherOptions,
  ): Promise<Uint8Array | undefined> {
    const { subtle } = this.provider;
    const cryptoKey = await this.cryptoKey(algorithm, key);
    const parameters = parametersOf(algorithm, options);
    const data = (
      parameters.name === 'AES-CBC' ? await this.withPaddingBlock(algorithm, key, cryptoKey, ciphertext) : ciphertext
    ) as Bytes;
    return this.attempt(algorithm, key, async () =>
      cryptoKey.usages.includes('decrypt')
        ? subtle.decrypt(parameters, cryptoKey, data)
        : subtle.exportKey('raw', await subtle.unwrapKey('raw', data, cryptoKey, parameters, CARRIER, true, ['sign'])),
    );
  }

  async agree(algorithm: KeyAgreement, privateKey: Key, publicKey: Key): Promise<Uint8Array | undefined> {
    const { subtle } = this.provider;
    const cryptoKey = await this.cryptoKey(algorithm, privateKey);
    const length = 8 * Math.ceil(privateKey.bits / 8);
    // Importing the other party's key is what checks its point.
    const other = await this.cryptoKey(algorithm, publicKey).catch(() => undefined);
    if (!other) return undefined;
    const parameters = { name: cryptoKey.algorithm.name, public: other };
    return this.attempt(algorithm, privateKey, async () =>
      cryptoKey.usages.includes('deriveBits')
        ? subtle.deriveBits(parameters, cryptoKey, length)
        : subtle.exportKey(
            'raw',
            await subtle.deriveKey(parameters, cryptoKey, { ...CARRIER, length }, true, ['sign']),
          ),
    );
  }

  /** Undefined if the data is at fault. */
  private async attempt(
    algorithm: EncryptionAlgorithm,
    key: Key,
    work: () => Promise<ArrayBuffer>,
  ): Promise<Uint8Array | undefined> {
    try {
      return new Uint8Array(await work());
    } catch (cause) {
      if (isNotSupported(cause) || (cause as Error).name === 'InvalidAccessError') throw lacks(algorithm, key, cause);
      return undefined;
    }
  }

  /**
   * WebCrypto insists on PKCS#7 padding, and XML Encryption's is looser. Encrypting nothing, chained to the last block,
   * gives one more block that holds only PKCS#7 padding. WebCrypto then removes that block and leaves the rest alone.
   */
  private async withPaddingBlock(
    algorithm: EncryptionAlgorithm,
    key: Key,
    cryptoKey: CryptoKey,
    ciphertext: Uint8Array,
  ): Promise<Uint8Array> {
    if (!cryptoKey.usages.includes('encrypt'))
      throw lacks(algorithm, key, 'XML padding needs a CryptoKey that may also encrypt');
    const iv = ciphertext.subarray(-AES_BLOCK) as Bytes;
    const block = await this.provider.subtle.encrypt({ name: 'AES-CBC', iv }, cryptoKey, new Uint8Array(0));
    return concatBytes([ciphertext, new Uint8Array(block)]);
  }

  private async cryptoKey(algorithm: EncryptionAlgorithm, key: Key): Promise<CryptoKey> {
    const isAgreedWith = algorithm.kind === 'key-agreement' && key.role === 'public' && key.spki;
    if (key.cryptoKey && key.handle === key.cryptoKey && !isAgreedWith) return key.cryptoKey;
    const wanted = keyAlgorithm(algorithm, key) as Algorithm;
    const name = JSON.stringify(wanted);
    const known = this.imported.get(key)?.get(name);
    if (known) return known;
    const { format, bytes } = (
      key.role === 'public' ? { format: 'spki', bytes: key.spki } : exportKey(key)
    ) as KeyBytes;
    try {
      const made = await this.provider.subtle.importKey(format, bytes, wanted, false, usagesFor(algorithm, key));
      this.imported.set(key, (this.imported.get(key) ?? new Map<string, CryptoKey>()).set(name, made));
      return made;
    } catch (cause) {
      throw lacks(algorithm, key, cause);
    }
  }
}
