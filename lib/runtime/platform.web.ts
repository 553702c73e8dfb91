// The primitives of platform.ts, from what every web runtime has.

import { type Bytes, latin1Text } from './bytes';
import type { Awaitable, HashName } from './types';

export { findCharset } from './charsets.web';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Validating makes a string, so it goes a piece at a time. */
const PIECE = 1 << 20;

export function isUtf8(bytes: Uint8Array): boolean {
  const strict = new TextDecoder('utf-8', { fatal: true });
  try {
    for (let pos = 0; pos < bytes.length; pos += PIECE) {
      strict.decode(unshared(bytes.subarray(pos, pos + PIECE)), { stream: bytes.length > PIECE });
    }
    strict.decode();
    return true;
  } catch {
    return false;
  }
}

export function allocate(length: number): Uint8Array {
  return new Uint8Array(length);
}

export function utf8Length(text: string): number {
  return /[^\0-\x7f]/.test(text) ? encoder.encode(text).length : text.length;
}

/** Writes `text` at the start of `target`, which has room for it. */
export function writeUtf8(text: string, target: Uint8Array): void {
  encoder.encodeInto(text, target);
}

export function utf8Bytes(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Up to this length, as for most names, a loop is faster than a call to TextDecoder. */
const SHORT = 24;

/** Decodes UTF-8, keeping a leading U+FEFF. */
export function utf8Text(bytes: Uint8Array, start = 0, end = bytes.length): string {
  if (end - start <= SHORT) {
    let text = '';
    let pos = start;
    while (pos < end && bytes[pos] < 0x80) text += String.fromCharCode(bytes[pos++]);
    if (pos === end) return text;
  }
  return decoder.decode(unshared(bytes.subarray(start, end)));
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(latin1Text(bytes));
}

/** Browsers' own functions refuse memory that is shared or resizable. */
function unshared(bytes: Uint8Array): Bytes {
  const isFixed = bytes.buffer instanceof ArrayBuffer && !(bytes.buffer as { resizable?: boolean }).resizable;
  return isFixed ? (bytes as Bytes) : new Uint8Array(bytes);
}

/** In a page that is not a secure context, it has no `subtle`. */
export const platformCrypto = (): Crypto => globalThis.crypto;

export const isPlatformKey = (key: CryptoKey): boolean => typeof CryptoKey === 'function' && key instanceof CryptoKey;

const WEBCRYPTO_HASHES: Partial<Record<HashName, string>> = {
  sha1: 'SHA-1',
  sha256: 'SHA-256',
  sha384: 'SHA-384',
  sha512: 'SHA-512',
};

export function digest(name: HashName, data: Uint8Array): Awaitable<Uint8Array> {
  const webName = WEBCRYPTO_HASHES[name];
  // A page that is not a secure context has no subtle.
  const subtle = globalThis.crypto?.subtle as SubtleCrypto | undefined;
  if (!webName || !subtle) {
    // The caller may change the data while the code loads.
    const copy = new Uint8Array(data);
    return import('./noble-hashes').then(({ NOBLE_HASHES }) => NOBLE_HASHES[name](copy));
  }
  return subtle.digest(webName, unshared(data)).then((hash) => new Uint8Array(hash));
}

/** WebCrypto hashes on another thread anyway. */
export const digestInTurns = digest;

/** Resolves once the event loop has turned. A timer would take 4 ms, and a second in a hidden tab. */
export function nextTurn(): Promise<void> {
  if (typeof MessageChannel !== 'function') return new Promise((resolve) => setTimeout(resolve));
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(undefined);
  });
}
