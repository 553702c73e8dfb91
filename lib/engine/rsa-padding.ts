// RFC 8017 §7: the paddings of RSA encryption, for providers that offer only the bare operation.
//
// The key within has one of a few known lengths, so every field has a fixed place. Removing a padding therefore reads every
// byte once, and neither branches on a secret byte nor uses one as an index.

import type { Digest } from '../algorithms/digests';
import type { KeyTransport, OaepParameters } from '../algorithms/encryption';
import { PKCS1_OVERHEAD } from '../algorithms/signatures';
import { createHasher } from '../providers/hash';
import { concatBytes, randomBytes } from '../runtime/bytes';

/** The length of the longest key that fits into a modulus of `size` bytes. */
export function capacityOf({ oaep }: KeyTransport, size: number): number {
  return size - (oaep ? 2 * oaep.digest.length + 2 : PKCS1_OVERHEAD);
}

function hashOf({ name }: Digest, ...parts: Uint8Array[]): Uint8Array {
  const hasher = createHasher(name);
  for (const part of parts) hasher.update(part);
  return hasher.digest();
}

/** Appendix B.2.1: XORs the output of MGF1 into `target`. */
function applyMask(digest: Digest, seed: Uint8Array, target: Uint8Array): void {
  for (let start = 0, counter = 0; start < target.length; start += digest.length, counter++) {
    const mask = hashOf(digest, seed, Uint8Array.of(0, 0, counter >> 8, counter));
    for (let i = start; i < Math.min(start + digest.length, target.length); i++) target[i] ^= mask[i - start];
  }
}

/** The seed and the data block, which follow the first byte. */
function oaepFields({ digest }: OaepParameters, encoded: Uint8Array): [seed: Uint8Array, block: Uint8Array] {
  return [encoded.subarray(1, 1 + digest.length), encoded.subarray(1 + digest.length)];
}

/** What stands before the key in the data block: the label's hash, zeros and 01. */
function oaepPrefix({ digest, label }: OaepParameters, length: number): Uint8Array {
  return concatBytes([hashOf(digest, label), new Uint8Array(length - digest.length - 1), Uint8Array.of(1)]);
}

/** @param size - the length of the modulus in bytes, in which the key must fit */
export function addPadding({ oaep }: KeyTransport, key: Uint8Array, size: number): Uint8Array {
  const encoded = new Uint8Array(size);
  encoded.set(key, size - key.length);
  if (!oaep) {
    encoded[1] = 2;
    for (let i = 2; i < size - key.length - 1; i++) while (encoded[i] === 0) encoded[i] = randomBytes(1)[0];
    return encoded;
  }
  const [seed, block] = oaepFields(oaep, encoded);
  seed.set(randomBytes(seed.length));
  block.set(oaepPrefix(oaep, block.length - key.length));
  applyMask(oaep.mgfDigest, seed, block);
  applyMask(oaep.mgfDigest, block, seed);
  return encoded;
}

/** 1 if a byte is 0, and otherwise 0. */
const isZero = (byte: number): number => (byte - 1) >>> 31;

/** The bits in which PKCS#1 v1.5 padding is wrong: 0 if there are none. */
function pkcs1Faults(encoded: Uint8Array, keyLength: number): number {
  const separator = encoded.length - keyLength - 1;
  let faults = encoded[0] | (encoded[1] ^ 2) | encoded[separator];
  for (let i = 2; i < separator; i++) faults |= isZero(encoded[i]);
  return faults;
}

/** The same for OAEP, once its masks are removed. */
function oaepFaults(oaep: OaepParameters, encoded: Uint8Array, keyLength: number): number {
  const [, block] = oaepFields(oaep, encoded);
  const expected = oaepPrefix(oaep, block.length - keyLength);
  let faults = encoded[0];
  for (let i = 0; i < expected.length; i++) faults |= block[i] ^ expected[i];
  return faults;
}

/**
 * The lengths that an encrypted key may have. xmlsec can send a longer AES key than the cipher takes, and means its
 * first bytes. That is accepted only where the key's integrity is checked, since each length widens an oracle.
 */
export function acceptedLengths(keyLength: number, isAuthenticated: boolean): number[] {
  return isAuthenticated ? [16, 24, 32].filter((length) => length >= keyLength) : [keyLength];
}

/** A key that was decrypted or, if that failed, a random one to go on with. */
export interface UnwrappedKey {
  readonly bytes: Uint8Array;
  /** 1 or 0. It must not be branched on until the key has been tried on the ciphertext. */
  readonly isGenuine: number;
}

/** Takes a key of `keyLength` bytes out of `encoded`, and wipes that. */
export function removePadding(algorithm: KeyTransport, encoded: Uint8Array, keyLength: number): UnwrappedKey {
  const bytes = randomBytes(keyLength);
  const { oaep } = algorithm;
  if (oaep) {
    const [seed, block] = oaepFields(oaep, encoded);
    applyMask(oaep.mgfDigest, block, seed);
    applyMask(oaep.mgfDigest, seed, block);
  }
  let isGenuine = 0;
  for (const length of acceptedLengths(keyLength, oaep !== undefined)) {
    if (length > capacityOf(algorithm, encoded.length)) break;
    const fits = isZero(oaep ? oaepFaults(oaep, encoded, length) : pkcs1Faults(encoded, length));
    for (let i = 0; i < keyLength; i++) bytes[i] ^= -fits & (bytes[i] ^ encoded[encoded.length - length + i]);
    isGenuine |= fits;
  }
  encoded.fill(0);
  return { bytes, isGenuine };
}
