// Character references and the five predefined entities, and the text that holds them.

import { allocate, utf8Bytes, utf8Text } from '../../runtime/platform';
import { Byte, hasText, isChar } from '../chars';

/** The value that `referenceValue` gives for anything but a character reference or a predefined entity. */
export const NOT_A_CHARACTER = -1;

/** The character that the reference at `pos` (its "&") stands for. */
export function referenceValue(bytes: Uint8Array, pos: number): number {
  if (bytes[pos + 1] === Byte.Hash) return numericValue(bytes, pos + 2);
  if (hasText(bytes, pos + 1, 'amp;')) return Byte.Ampersand;
  if (hasText(bytes, pos + 1, 'lt;')) return Byte.Less;
  if (hasText(bytes, pos + 1, 'gt;')) return Byte.Greater;
  if (hasText(bytes, pos + 1, 'quot;')) return Byte.Quote;
  return hasText(bytes, pos + 1, 'apos;') ? Byte.Apostrophe : NOT_A_CHARACTER;
}

function numericValue(bytes: Uint8Array, pos: number): number {
  const radix = bytes[pos] === Byte.LowerX ? 16 : 10;
  if (radix === 16) pos++;
  let code = 0;
  for (; bytes[pos] !== Byte.Semicolon; pos++) {
    const digit = digitValue(bytes[pos]);
    code = code * radix + digit;
    if (digit >= radix || code > 0x10ffff) return NOT_A_CHARACTER;
  }
  return isChar(code) ? code : NOT_A_CHARACTER;
}

function digitValue(byte: number): number {
  if (byte >= Byte.Zero && byte <= Byte.Nine) return byte - Byte.Zero;
  const lower = byte | 0x20;
  return lower >= Byte.LowerA && lower <= Byte.LowerF ? lower - Byte.LowerA + 10 : 16;
}

/** The offset after the well-formed reference at `pos`. */
export function referenceEnd(bytes: Uint8Array, pos: number): number {
  while (bytes[pos++] !== Byte.Semicolon);
  return pos;
}

/** What to do to a span's bytes beside decoding them. */
export interface Normalization {
  readonly references: boolean;
  /** XML §2.11. */
  readonly lineEnds: boolean;
  /** XML §3.3.3. */
  readonly spaces: boolean;
}

/** The characters of a span that the tokenizer has accepted. String.replace would take memory for every match. */
export function normalizedText(bytes: Uint8Array, start: number, end: number, rules: Normalization): string {
  const text = allocate(end - start);
  let length = 0;
  for (let pos = start; pos < end;) {
    if (bytes[pos] === Byte.Ampersand && rules.references) {
      const code = referenceValue(bytes, pos);
      if (code < 0x80) text[length++] = code;
      else for (const byte of utf8Bytes(String.fromCodePoint(code))) text[length++] = byte;
      pos = referenceEnd(bytes, pos);
      continue;
    }
    let byte = bytes[pos++];
    if (byte === Byte.Return && rules.lineEnds) {
      byte = Byte.LineFeed;
      if (pos < end && bytes[pos] === byte) pos++;
    }
    text[length++] = byte < Byte.Space && rules.spaces ? Byte.Space : byte;
  }
  return utf8Text(text, 0, length);
}
