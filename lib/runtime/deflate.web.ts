// The functions of deflate.ts, from the Compression Streams API.

import { type Bytes, concatBytes } from './bytes';

/** A browser inflates all that it is given at once. DEFLATE expands at most 1,032 times, so this gives half a megabyte. */
const STEP = 512;

async function pipe(
  bytes: Uint8Array,
  transform: CompressionStream | DecompressionStream,
  limit: number,
): Promise<Uint8Array | undefined> {
  let start = 0;
  const source = new ReadableStream<Bytes>({
    pull(controller) {
      if (start < bytes.length) controller.enqueue(new Uint8Array(bytes.subarray(start, (start += STEP))));
      else controller.close();
    },
  });
  const reader = source.pipeThrough<Uint8Array>(transform).getReader();
  const parts: Uint8Array[] = [];
  for (let length = 0; length <= limit;) {
    const { done, value } = await reader.read();
    if (done) return concatBytes(parts);
    parts.push(value);
    length += value.length;
  }
  // The rest is not wanted, and neither is a fault in it.
  await reader.cancel().catch(() => undefined);
  return undefined;
}

export async function deflateRaw(bytes: Uint8Array): Promise<Uint8Array> {
  return (await pipe(bytes, new CompressionStream('deflate-raw'), Infinity)) as Uint8Array;
}

export function inflateRaw(deflated: Uint8Array, limit: number): Promise<Uint8Array | undefined> {
  return pipe(deflated, new DecompressionStream('deflate-raw'), limit);
}
