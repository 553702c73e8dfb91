// The primitives that Node does faster than the web platform, or that only Node has.

import { Buffer, isUtf8 as nativeIsUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import type Iconv from 'iconv-lite';
import type { Awaitable, Charset, HashName } from './types';

export const isUtf8: (bytes: Uint8Array) => boolean = nativeIsUtf8;

/** Zeroed bytes of the kind that `utf8Text` reads fastest. */
export function allocate(length: number): Uint8Array {
  return Buffer.alloc(length);
}

export function utf8Length(text: string): number {
  return Buffer.byteLength(text);
}

/** Writes `text` at the start of `target`, which has room for it. */
export function writeUtf8(text: string, target: Uint8Array): void {
  asBuffer(target).write(text);
}

export function utf8Bytes(text: string): Uint8Array {
  return Buffer.from(text);
}

/** Decodes UTF-8, keeping a leading U+FEFF. */
export function utf8Text(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return asBuffer(bytes).toString(undefined, start, end);
}

function asBuffer(bytes: Uint8Array): Buffer {
  return bytes instanceof Buffer ? (bytes as Buffer) : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function digest(name: HashName, data: Uint8Array): Awaitable<Uint8Array> {
  return hash(name, data, 'buffer');
}

/** The character set with this IANA name. TextDecoder will not do: it confuses ISO-8859-1 with windows-1252. */
export function findCharset(name: string): Charset | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, inside a synchronous call
  const iconv = require('iconv-lite') as typeof Iconv;
  if (!iconv.encodingExists(name)) return undefined;
  return {
    decoder() {
      const decoder = iconv.getDecoder(name, { stripBOM: false });
      return (chunk, last) => decoder.write(asBuffer(chunk)) + ((last && decoder.end()) || '');
    },
    encode: (text) => iconv.encode(text, name),
  };
}
