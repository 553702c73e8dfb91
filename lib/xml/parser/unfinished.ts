// Finds what, at the end of a chunk, cannot be read until more input arrives. Comments, processing instructions, CDATA
// sections and the DOCTYPE are not judged here: the tokenizer waits when it runs out of input inside one.

import { Byte } from '../chars';

/** The offset before which every tag and reference is whole. */
export function settledEnd(bytes: Uint8Array, start: number, end: number): number {
  // No tag contains "<", so only the last one can be unfinished.
  const rest = bytes.subarray(start, end);
  const lastOpen = rest.lastIndexOf(Byte.Less);
  const isLiteral = lastOpen >= 0 && (rest[lastOpen + 1] === Byte.Bang || rest[lastOpen + 1] === Byte.Question);
  const text = lastOpen < 0 || isLiteral ? lastOpen + 1 : tagEnd(rest, lastOpen);
  if (text < 0) return start + lastOpen;
  const reference = text + rest.subarray(text).lastIndexOf(Byte.Ampersand);
  if (reference >= text && isUnfinishedReference(rest, reference)) return start + reference;
  return settledCharacters(bytes, start + text, end);
}

/** The offset after the tag at `start`, or -1. */
export function tagEnd(bytes: Uint8Array, start: number, alsoEndsAt: number = Byte.Greater): number {
  let quote = 0;
  for (let pos = start; pos < bytes.length; pos++) {
    const byte = bytes[pos];
    if (quote !== 0) quote = byte === quote ? 0 : quote;
    else if (byte === Byte.Greater || byte === alsoEndsAt) return pos + 1;
    else if (byte === Byte.Quote || byte === Byte.Apostrophe) quote = byte;
  }
  return -1;
}

function isUnfinishedReference(bytes: Uint8Array, start: number): boolean {
  return bytes.subarray(start).every((byte) => byte > Byte.Space && byte !== Byte.Semicolon && byte !== Byte.Greater);
}

/** Holds back what may be half of a CR LF or of a "]]>". */
export function settledCharacters(bytes: Uint8Array, start: number, end: number): number {
  if (end > start && bytes[end - 1] === Byte.Return) return end - 1;
  let pos = end;
  while (pos > start && pos > end - 2 && bytes[pos - 1] === Byte.CloseBracket) pos--;
  return pos;
}
