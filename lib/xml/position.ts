import type { Position } from '../errors';
import { Byte } from './chars';

export const START: Position = { line: 1, column: 1 };

/** The position reached from `from` by reading the UTF-8 bytes between `start` and `end`. */
export function advance(from: Position, bytes: Uint8Array, start: number, end: number): Position {
  let { line, column } = from;
  for (let pos = start; pos < end; pos++) {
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
