// Raw DEFLATE (RFC 1951).

import { reasonOf } from '../../errors';
import { limitError } from '../../limits';
import { concatBytes } from '../../runtime/bytes';
import { malformedQuery } from './query';

/** DEFLATE expands at most 1,032 times, so one step passes the cap by half a megabyte at worst. */
const STEP = 512;

export async function deflate(bytes: Uint8Array): Promise<Uint8Array> {
  const { deflateSync } = await import('fflate');
  return deflateSync(bytes, { level: 9 });
}

/** Stops as soon as the output passes `limit` bytes. */
export async function inflate(deflated: Uint8Array, limit: number): Promise<Uint8Array> {
  const { Inflate } = await import('fflate');
  const parts: Uint8Array[] = [];
  let length = 0;
  const inflater = new Inflate((part) => {
    parts.push(part);
    length += part.length;
  });
  for (let start = 0; start < deflated.length; start += STEP) {
    try {
      inflater.push(deflated.subarray(start, start + STEP), start + STEP >= deflated.length);
    } catch (error) {
      throw malformedQuery(`its message is not raw DEFLATE data (${reasonOf(error)})`);
    }
    // Input counts too, or blocks that give nothing could go on for ever.
    if (Math.max(length, start) > limit)
      throw limitError('The size of the inflated message', 'maxDocumentBytes', limit);
  }
  return concatBytes(parts);
}
