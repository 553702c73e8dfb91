import { Buffer } from 'node:buffer';
import type { Bytes } from './bytes';

/** The bytes of base64 that is written exactly as an encoder writes it, on one line. Undefined for any other text. */
export function fromCanonicalBase64(text: string): Bytes | undefined {
  // Not from the pool that Buffers share, since the text may be a key.
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(text, 'base64'));
  // Node skips what it cannot decode, so only encoding the result again shows that there was nothing of the kind.
  const isExact = bytes.write(text, 'base64') === bytes.length && bytes.toString('base64') === text;
  return isExact ? new Uint8Array(bytes.buffer) : undefined;
}
