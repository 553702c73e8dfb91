// The primitives that Node does faster than the web platform, or that only Node has.

import { Buffer, isUtf8 as nativeIsUtf8 } from 'node:buffer';
import { createHash, hash, webcrypto } from 'node:crypto';
import * as timers from 'node:timers';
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

/** Not `Buffer.from`, whose shared pool would let other Buffers see decrypted text. */
export function utf8Bytes(text: string): Uint8Array {
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(text));
  bytes.write(text);
  return bytes;
}

/** Decodes UTF-8, keeping a leading U+FEFF. */
export function utf8Text(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return asBuffer(bytes).toString(undefined, start, end);
}

export function toBase64(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('base64');
}

function asBuffer(bytes: Uint8Array): Buffer {
  return bytes instanceof Buffer ? (bytes as Buffer) : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function digest(name: HashName, data: Uint8Array): Awaitable<Uint8Array> {
  return hash(name, data, 'buffer');
}

/** Not the global one, which jsdom replaces with one that has no `subtle`. */
export const platformCrypto = (): Crypto => webcrypto as Crypto;

export const isPlatformKey = (key: CryptoKey): boolean =>
  typeof CryptoKey === 'function' ? key instanceof CryptoKey : process.getBuiltinModule('util').types.isCryptoKey(key);

// Taken now, so that a test's fake timers do not stop the work.
const { setImmediate } = timers;

/** Resolves once the event loop has turned. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

const HASH_TURN_BYTES = 8 * 1024 * 1024;

/** Like `digest`, for bytes that nothing else changes. It lets the event loop turn within a long hash. */
export function digestInTurns(name: HashName, data: Uint8Array): Awaitable<Uint8Array> {
  return data.length <= HASH_TURN_BYTES ? digest(name, data) : digestLong(name, data);
}

async function digestLong(name: HashName, data: Uint8Array): Promise<Uint8Array> {
  const state = createHash(name);
  for (let start = 0; start < data.length; start += HASH_TURN_BYTES) {
    await nextTurn();
    state.update(data.subarray(start, start + HASH_TURN_BYTES));
  }
  return state.digest();
}

const LONGEST_CHARACTER = 4;

/** The character set with this IANA name. TextDecoder will not do: it confuses ISO-8859-1 with windows-1252. */
export function findCharset(name: string): Charset | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, inside a synchronous call
  const iconv = require('iconv-lite') as typeof Iconv;
  if (!iconv.encodingExists(name)) return undefined;
  return {
    decoder() {
      let held = Buffer.alloc(0);
      // iconv-lite can lose a character after one that is split between two writes, so each write is of whole ones.
      return (chunk, last) => {
        const bytes = held.length === 0 ? asBuffer(chunk) : Buffer.concat([held, chunk]);
        for (let end = bytes.length; ; end--) {
          const decoder = iconv.getDecoder(name, { stripBOM: false });
          const text = decoder.write(bytes.subarray(0, end));
          const unfinished = decoder.end() ?? '';
          held = Buffer.from(bytes.subarray(end));
          if (unfinished === '' || last || held.length === LONGEST_CHARACTER) return text + unfinished;
        }
      };
    },
    encode: (text) => iconv.encode(text, name),
  };
}
