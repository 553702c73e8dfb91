// Turns a document's bytes, whole or in chunks, into the valid UTF-8 that the tokenizer reads.

import { type Position, XmlSealError } from '../../errors';
import { concatBytes } from '../../runtime/bytes';
import { isUtf8, utf8Bytes } from '../../runtime/platform';
import { sequenceLength } from '../chars';
import { describePosition } from '../position';
import type { Encoding } from './detect';

/** Whole characters. If `isValid` is false, they are those before the first bytes that the encoding does not have. */
export interface Decoded {
  readonly utf8: Uint8Array;
  readonly isValid: boolean;
}

export const LONE_SURROGATE = /\p{Cs}/u;

/** Starts decoding. The function returned takes each chunk after the byte order mark. */
export function createDecoder({ charset, unit }: Encoding): (chunk: Uint8Array, last: boolean) => Decoded {
  if (!charset) return utf8Decoder();
  const decode = charset.decoder();
  return (chunk, last) => {
    const text = decode(chunk, last);
    const fault = unit === 1 ? text.indexOf('\ufffd') : text.isWellFormed() ? -1 : text.search(LONE_SURROGATE);
    return { utf8: utf8Bytes(fault < 0 ? text : text.slice(0, fault)), isValid: fault < 0 };
  };
}

function utf8Decoder(): (chunk: Uint8Array, last: boolean) => Decoded {
  let held: Uint8Array | undefined;
  return (chunk, last) => {
    let utf8 = held ? concatBytes([held, chunk]) : chunk;
    const end = last ? utf8.length : wholeCharactersEnd(utf8, utf8.length);
    held = end < utf8.length ? new Uint8Array(utf8.subarray(end)) : undefined;
    if (held) utf8 = utf8.subarray(0, end);
    return isUtf8(utf8) ? { utf8, isValid: true } : { utf8: validPrefix(utf8), isValid: false };
  };
}

/** `end`, or the start of the character that it would split. */
function wholeCharactersEnd(bytes: Uint8Array, end: number): number {
  for (let pos = end - 1; pos >= Math.max(end - 3, 0); pos--) {
    if ((bytes[pos] & 0xc0) !== 0x80) return pos + sequenceLength(bytes[pos]) > end ? pos : end;
  }
  return end;
}

function validPrefix(bytes: Uint8Array): Uint8Array {
  let valid = 0;
  for (let step = 1 << 20; step >= 8; step >>= 1) {
    for (;;) {
      const end = wholeCharactersEnd(bytes, Math.min(valid + step, bytes.length));
      if (end <= valid || !isUtf8(bytes.subarray(valid, end))) break;
      valid = end;
    }
  }
  while (valid < bytes.length && isUtf8(bytes.subarray(valid, valid + sequenceLength(bytes[valid])))) {
    valid += sequenceLength(bytes[valid]);
  }
  return bytes.subarray(0, valid);
}

export function undecodable(encoding: Encoding, position: Position): XmlSealError {
  const advice = encoding.charset
    ? 'Save the document in the encoding that it declares, or correct the declaration.'
    : 'The document may be in another encoding, such as windows-1252: save it as UTF-8, or declare its real encoding.';
  const message = `The bytes at ${describePosition(position)} are not valid ${encoding.name}. ${advice}`;
  return new XmlSealError('ERR_XML_ENCODING', message, { position });
}
