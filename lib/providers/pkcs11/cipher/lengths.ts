// How long a token's output must be. Some tokens pad what they should refuse, or return more than they were given.

import { XmlSealError } from '../../../errors';
import { badPadding } from './padding';
import type { Setup } from './setup';

/** RFC 3394 §2: key wrap works on blocks of 64 bits, and adds one. */
export const WRAP_BLOCK = 8;

const roundUp = (length: number, unit: number): number => unit * Math.ceil(length / unit);

/** The length of the ciphertext that a mechanism makes of `length` bytes. PKCS#11 fills a key's last block with zeros. */
export function encryptedLength(
  { transformation, padding, tagLength }: Setup,
  mechanism: number,
  length: number,
): number {
  const { mode, blockSize } = transformation;
  if (mode === 'KW' || mode === 'KWP') return roundUp(length, WRAP_BLOCK) + WRAP_BLOCK;
  if (mode === 'ECB' || mode === 'CBC') return roundUp(length + (mechanism === padding ? 1 : 0), blockSize);
  return length + tagLength;
}

export function wrongLength({ key, transformation }: Setup, length: number): XmlSealError {
  const message =
    `${key.pool.slot.title} returned ${length} bytes, which ${transformation.name} cannot give for this input. ` +
    'Its module is at fault. Choose another cipher.';
  return new XmlSealError('ERR_TOKEN', message);
}

/** Checks a whole operation, which was given `taken` bytes and returned `given`. */
export function checkLengths(setup: Setup, mechanism: number, taken: number, given: number): void {
  const [plaintext, ciphertext] = setup.direction === 'Encrypt' ? [taken, given] : [given, taken];
  const isUnpadding = setup.direction === 'Decrypt' && mechanism === setup.padding;
  // Without padding, a plaintext that is short of a whole block would round up to the right length.
  const fits = mechanism === setup.padding || plaintext + setup.tagLength === ciphertext;
  if (fits && encryptedLength(setup, mechanism, plaintext) === ciphertext) return;
  throw isUnpadding ? badPadding() : wrongLength(setup, given);
}
