import type { Bytes } from './bytes';
import { fromCanonicalBase64 } from './native-base64';
import { utf8Bytes } from './platform';

export { toBase64 } from './platform';

const enum Sextet {
  Space = 64,
  Padding = 65,
  Invalid = 66,
}

const SEXTETS = new Uint8Array(256).fill(Sextet.Invalid);
[...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'].forEach((char, value) => {
  SEXTETS[char.charCodeAt(0)] = value;
});
for (const char of ' \t\r\n') SEXTETS[char.charCodeAt(0)] = Sextet.Space;
SEXTETS['='.charCodeAt(0)] = Sextet.Padding;

/** Line breaks hide the length, so a short value is decoded here and then allocated once. */
const scratch = new Uint8Array(1024);

/** Decodes base64, ignoring XML white space. Anything else out of place gives undefined; the platforms would skip it. */
export function fromBase64(text: string | Uint8Array): Bytes | undefined {
  const decoded = typeof text === 'string' && text.length > scratch.length && fromCanonicalBase64(text);
  if (decoded) return decoded;
  const chars = typeof text === 'string' ? utf8Bytes(text) : text;
  const bytes = decode(chars);
  // It may have held a key, or a part of decrypted data.
  scratch.fill(0, 0, chars.length);
  return bytes;
}

function decode(chars: Uint8Array): Bytes | undefined {
  let end = chars.length;
  let padding = 0;
  for (; end > 0 && SEXTETS[chars[end - 1]] >= Sextet.Space; end--) {
    const sextet = SEXTETS[chars[end - 1]];
    if (sextet === Sextet.Invalid) return undefined;
    if (sextet === Sextet.Padding) padding++;
  }
  const most = Math.floor((end * 3) / 4);
  const bytes = most <= scratch.length ? scratch : new Uint8Array(most);
  let length = 0;
  let bits = 0;
  let held = 0;
  for (let i = 0; i < end; i++) {
    // Whole groups of four characters go at once, which matters for megabytes of ciphertext.
    for (; held === 0 && i + 4 < end; i += 4) {
      const a = SEXTETS[chars[i]];
      const b = SEXTETS[chars[i + 1]];
      const c = SEXTETS[chars[i + 2]];
      const d = SEXTETS[chars[i + 3]];
      if ((a | b | c | d) >= Sextet.Space) break;
      bytes[length++] = (a << 2) | (b >> 4);
      bytes[length++] = (b << 4) | (c >> 2);
      bytes[length++] = (c << 6) | d;
    }
    const sextet = SEXTETS[chars[i]];
    if (sextet >= Sextet.Space) {
      if (sextet === Sextet.Space) continue;
      return undefined;
    }
    bits = (bits << 6) | sextet;
    held += 6;
    if (held >= 8) bytes[length++] = bits >> (held -= 8);
  }
  // A last group of two characters leaves 4 bits over and takes "=="; one of three leaves 2 and takes "=".
  if (held === 6 || (padding !== 0 && padding * 2 !== held)) return undefined;
  return length === bytes.length && bytes !== scratch ? bytes : bytes.slice(0, length);
}
