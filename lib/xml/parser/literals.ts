// Comments, processing instructions and other markup whose content is taken literally.

import { Byte, hasText, isSpace, ncNameEnd, plainLiteralEnd } from '../chars';
import type { Faults } from './faults';

/** Whether the byte at `pos`, which is not plain in its context, is still a character that XML allows. */
export function isAllowed(bytes: Uint8Array, pos: number): boolean {
  const byte = bytes[pos];
  if (byte === Byte.HighBmp) return bytes[pos + 1] !== 0xbf || bytes[pos + 2] < 0xbe;
  return byte >= Byte.Space || isSpace(byte);
}

/** The offset of the first `terminator` from `pos` on, or of the first byte that XML does not allow. */
export function scanLiteral(bytes: Uint8Array, pos: number, terminator: '--' | '?>' | ']]>'): number {
  for (; ; pos++) {
    pos = plainLiteralEnd(bytes, pos);
    if (hasText(bytes, pos, terminator) || !isAllowed(bytes, pos)) return pos;
  }
}

/** Checks that the comment whose scan stopped at `pos` ends there. */
export function checkCommentEnd(bytes: Uint8Array, pos: number, faults: Faults): void {
  if (bytes[pos] !== Byte.Dash) throw faults.expected(pos, 'the "-->" that closes a comment');
  if (bytes[pos + 2] !== Byte.Greater) throw faults.malformed(pos, 'a comment cannot contain "--"');
}

/** Checks the processing instruction whose content starts at `start`, and returns the end of its target. */
export function checkInstruction(bytes: Uint8Array, start: number, end: number, faults: Faults): number {
  if (bytes[end] !== Byte.Question) throw faults.expected(end, 'the "?>" that closes a processing instruction');
  const targetEnd = ncNameEnd(bytes, start);
  if (targetEnd === start) throw faults.expected(start, 'the name of a processing instruction');
  if (targetEnd < end && !isSpace(bytes[targetEnd])) throw faults.expected(targetEnd, 'a space');
  if (targetEnd - start > faults.limits.maxNameLength)
    throw faults.limit(start, 'the length of a name', 'maxNameLength');
  if (targetEnd - start === 3 && faults.quote(start, targetEnd).toLowerCase() === 'xml') {
    throw faults.malformed(
      start - 2,
      hasText(bytes, start, 'xml')
        ? 'the XML declaration must be at the very start; remove the blank line, white space or other content before it'
        : 'the XML declaration is written "<?xml", in lower case',
    );
  }
  return targetEnd;
}
