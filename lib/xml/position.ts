import type { Position } from '../errors';
import { Byte } from './chars';

export const START: Position = { line: 1, column: 1 };

/** Whether all four bytes of a word are from 0x10 to 0x7f, and so neither a line end nor part of a longer character. */
const isPlainAscii = (word: number): boolean => (((word - 0x10101010) | word) & 0x80808080) === 0;

/** The position reached from `from` by reading the UTF-8 bytes between `start` and `end`. */
export function advance(from: Position, bytes: Uint8Array, start: number, end: number): Position {
  let { line, column } = from;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let pos = start; pos < end; pos++) {
    for (; pos + 4 < end && isPlainAscii(view.getInt32(pos, true)); pos += 4) column += 4;
    const byte = bytes[pos];
    if (byte === Byte.LineFeed || (byte === Byte.Return && bytes[pos + 1] !== Byte.LineFeed)) {
      line++;
      column = 1;
    } else if ((byte & 0xc0) !== 0x80) column++;
  }
  return { line, column };
}

export function describePosition({ line, column }: Position): string {
  return `line ${line}, column ${column}`;
}
