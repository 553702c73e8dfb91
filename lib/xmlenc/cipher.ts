// XML Encryption §5.2: how a cipher's IV and padding are laid out in the ciphertext.

import type { SymmetricCipher } from '../algorithms/encryption';
import { decryptWith, encryptWith, type ProvidedKey } from '../engine/encryption';
import { concatBytes, randomBytes } from '../runtime/bytes';
import type { CipherMethod } from './syntax/encryption-method';

/** Every byte of the padding holds its length, so that receivers that expect PKCS#7 accept it too. */
function padded(plaintext: Uint8Array, blockSize: number): Uint8Array {
  const count = blockSize - (plaintext.length % blockSize);
  return concatBytes([plaintext, new Uint8Array(count).fill(count)]);
}

/** Encrypts data, or wraps a key, under a new IV. */
export async function encipher(
  algorithm: SymmetricCipher,
  key: ProvidedKey,
  plaintext: Uint8Array,
  signal: AbortSignal | undefined,
): Promise<{ method: CipherMethod; ciphertext: Uint8Array }> {
  const { cipher, mode, ivLength } = algorithm;
  const iv = ivLength > 0 ? randomBytes(ivLength) : undefined;
  // ChaCha20's IV starts with the counter of blocks, which must not run over.
  if (mode === 'stream') iv?.fill(0, 0, 4);
  const body = await encryptWith(algorithm, key, mode === 'cbc' ? padded(plaintext, ivLength) : plaintext, {
    iv,
    signal,
  });
  if (cipher === 'chacha20') return { method: { algorithm, iv }, ciphertext: body };
  return { method: { algorithm }, ciphertext: iv ? concatBytes([iv, body]) : body };
}

/** What a cipher gave. After wrong padding there are still bytes, so that the steps that follow take their usual time. */
export interface Deciphered {
  readonly bytes: Uint8Array;
  readonly fault?: 'length' | 'tag' | 'padding';
}

export async function decipher(
  method: CipherMethod,
  key: ProvidedKey,
  ciphertext: Uint8Array,
  signal: AbortSignal | undefined,
): Promise<Deciphered> {
  const { algorithm, additionalData } = method;
  const { mode, ivLength, tagLength } = algorithm;
  const start = method.iv ? 0 : ivLength;
  const iv = ivLength > 0 ? (method.iv ?? ciphertext.subarray(0, start)) : undefined;
  const length = ciphertext.length - start;
  const fits = mode === 'cbc' ? length > 0 && length % ivLength === 0 : length >= tagLength;
  if (!fits) return { bytes: new Uint8Array(0), fault: 'length' };
  const bytes = await decryptWith(algorithm, key, ciphertext.subarray(start), { iv, additionalData, signal });
  if (!bytes) return { bytes: new Uint8Array(0), fault: 'tag' };
  if (mode !== 'cbc') return { bytes };
  // §5.2.1: only the last byte counts, and it gives the length of the padding.
  const last = bytes[bytes.length - 1];
  const count = ((last - 1) & (ivLength - 1)) + 1;
  return { bytes: bytes.subarray(0, bytes.length - count), fault: count === last ? undefined : 'padding' };
}
