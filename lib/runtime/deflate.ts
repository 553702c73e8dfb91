// Raw DEFLATE (RFC 1951).

import { constants } from 'node:buffer';

export async function deflateRaw(bytes: Uint8Array): Promise<Uint8Array> {
  const { deflateRawSync } = await import('node:zlib');
  return deflateRawSync(bytes, { level: 9 });
}

/** Stops, and gives undefined, as soon as the output exceeds `limit` bytes. It throws if the data is not DEFLATE. */
export async function inflateRaw(deflated: Uint8Array, limit: number): Promise<Uint8Array | undefined> {
  const { inflateRawSync } = await import('node:zlib');
  try {
    return inflateRawSync(deflated, { maxOutputLength: Math.min(limit, constants.MAX_LENGTH) });
  } catch (error) {
    if ((error as { code?: unknown }).code === 'ERR_BUFFER_TOO_LARGE') return undefined;
    throw error;
  }
}
