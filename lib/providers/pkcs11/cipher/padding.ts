// PKCS#5 padding, for tokens that have no mechanism for it.

import { XmlSealError } from '../../../errors';
import { concatBytes } from '../../../runtime/bytes';

export function pad(data: Uint8Array, blockSize: number): Uint8Array {
  const count = blockSize - (data.length % blockSize);
  return concatBytes([data, new Uint8Array(count).fill(count)]);
}

export function badPadding(cause?: unknown): XmlSealError {
  const message = 'The decrypted data does not end in PKCS#5 padding. The key or IV is wrong, or the data is damaged.';
  return new XmlSealError('ERR_BAD_PADDING', message, { cause });
}

/** All ones if a < b, else zero. */
const lessThan = (a: number, b: number): number => (a - b) >> 31;

/** Removes the padding from whole blocks. Every byte of the last is read, and only the verdict is branched on. */
export function unpad(data: Uint8Array, blockSize: number): Uint8Array {
  const count = data[data.length - 1];
  let wrong = lessThan(count, 1) | lessThan(blockSize, count);
  for (let i = 0; i < blockSize; i++) wrong |= lessThan(i, count) & (data[data.length - 1 - i] ^ count);
  if (wrong !== 0) throw badPadding();
  return data.subarray(0, data.length - count);
}
