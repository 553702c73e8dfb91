// Ciphers, key wraps, RSA encryption and key agreement through node:crypto.

import * as crypto from 'node:crypto';
import { types } from 'node:util';
import type { EncryptionAlgorithm, KeyTransport, SymmetricCipher } from '../../algorithms/encryption';
import type { Key } from '../../keys/key';
import { concatBytes } from '../../runtime/bytes';
import { IS_BUN, IS_DENO } from '../../runtime/host';
import { quietly } from '../../runtime/quietly';
import type { CipherOptions, EncryptionMethods } from '../provider';
import { KEY_WRAP_IV, unwrapWith, wrapWith } from './key-wrap';

const EMPTY = new Uint8Array(0);

let available: ReadonlySet<string> | undefined;

/** OpenSSL has no key wrap for Camellia, which is therefore built on its single blocks. */
function opensslName({ cipher, mode, keyLength }: SymmetricCipher): string {
  if (cipher === 'tripledes') return mode === 'kw' ? 'des3-wrap' : 'des-ede3-cbc';
  if (cipher === 'chacha20') return mode === 'stream' ? cipher : 'chacha20-poly1305';
  if (mode !== 'kw') return `${cipher}-${8 * keyLength}-${mode}`;
  return cipher === 'aes' ? `aes${8 * keyLength}-wrap` : `${cipher}-${8 * keyLength}-ecb`;
}

function hasAlgorithm(algorithm: EncryptionAlgorithm): boolean {
  if (algorithm.kind === 'cipher') return (available ??= new Set(crypto.getCiphers())).has(opensslName(algorithm));
  // Deno and Bun lack curves and ignore OAEP's parameters without a word, so their WebCrypto does those.
  if (algorithm.kind === 'key-agreement') return !IS_DENO && !IS_BUN;
  const { oaep, padding } = algorithm;
  if (oaep) return !IS_DENO && !IS_BUN && oaep.digest === oaep.mgfDigest && /^sha\d+$/.test(oaep.digest.name);
  // Some versions of Node refuse to remove PKCS#1 v1.5 padding, and others hide that it was wrong.
  return padding === 'none';
}

const handleOf = ({ handle }: Key): crypto.KeyObject => handle as crypto.KeyObject;

function rsaOptions({ oaep }: KeyTransport, key: Key): crypto.RsaPrivateKey {
  if (!oaep) return { key: handleOf(key), padding: crypto.constants.RSA_NO_PADDING };
  const oaepLabel = oaep.label.length > 0 ? oaep.label : undefined;
  return {
    key: handleOf(key),
    padding: crypto.constants.RSA_PKCS1_OAEP_PADDING,
    oaepHash: oaep.digest.name,
    oaepLabel,
  };
}

/** A cipher that is ready for data. Only GCM and Poly1305 have the methods for a tag. */
function start(
  direction: 'Cipher' | 'Decipher',
  algorithm: SymmetricCipher,
  key: Key,
  options: CipherOptions,
): crypto.CipherGCM & crypto.DecipherGCM {
  const { cipher, mode, tagLength } = algorithm;
  const iv = mode === 'kw' && cipher === 'aes' ? KEY_WRAP_IV : (options.iv ?? EMPTY);
  const name = opensslName(algorithm) as crypto.CipherGCMTypes;
  const create = crypto[`create${direction}iv`] as typeof crypto.createCipheriv;
  const state = create(name, handleOf(key), iv, tagLength > 0 ? { authTagLength: tagLength } : undefined);
  if (mode === 'cbc' || cipher === 'camellia') state.setAutoPadding(false);
  if (options.additionalData) state.setAAD(options.additionalData);
  return state as crypto.CipherGCM & crypto.DecipherGCM;
}

const isCamelliaWrap = ({ cipher, mode }: SymmetricCipher): boolean => cipher === 'camellia' && mode === 'kw';

function encrypt(algorithm: SymmetricCipher, key: Key, plaintext: Uint8Array, options: CipherOptions): Uint8Array {
  const state = start('Cipher', algorithm, key, options);
  if (isCamelliaWrap(algorithm)) return wrapWith((block) => state.update(block), plaintext);
  return concatBytes([state.update(plaintext), state.final(), algorithm.tagLength > 0 ? state.getAuthTag() : EMPTY]);
}

function decrypt(
  algorithm: SymmetricCipher,
  key: Key,
  ciphertext: Uint8Array,
  options: CipherOptions,
): Uint8Array | undefined {
  const state = start('Decipher', algorithm, key, options);
  if (isCamelliaWrap(algorithm)) return unwrapWith((block) => state.update(block), ciphertext);
  const end = ciphertext.length - algorithm.tagLength;
  let plaintext;
  try {
    if (algorithm.tagLength > 0) state.setAuthTag(ciphertext.subarray(end));
    plaintext = state.update(ciphertext.subarray(0, end));
    const rest = state.final();
    return rest.length === 0 ? plaintext : concatBytes([plaintext, rest]);
  } catch {
    plaintext?.fill(0);
    return undefined;
  }
}

export const nodeEncryption: EncryptionMethods = {
  supportsEncryption: (algorithm, key) =>
    hasAlgorithm(algorithm) && (!key || (types.isKeyObject(key.handle) && !key.pssOnly)),

  encrypt: (algorithm, key, plaintext, options) =>
    algorithm.kind === 'cipher'
      ? encrypt(algorithm, key, plaintext, options)
      : crypto.publicEncrypt(rsaOptions(algorithm, key), plaintext),

  decrypt: (algorithm, key, ciphertext, options) =>
    algorithm.kind === 'cipher'
      ? decrypt(algorithm, key, ciphertext, options)
      : quietly(() => crypto.privateDecrypt(rsaOptions(algorithm, key), ciphertext)),

  agree: (_algorithm, privateKey, publicKey) =>
    quietly(() => crypto.diffieHellman({ privateKey: handleOf(privateKey), publicKey: handleOf(publicKey) })),
};
