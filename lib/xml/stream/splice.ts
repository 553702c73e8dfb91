// Splicing for a document that is not in memory.

import { concatBytes } from '../../runtime/bytes';
import { encodeText, isDelimiter } from '../edit/splice';
import { createDecoder } from '../encoding/decode';
import type { Encoding } from '../encoding/detect';

/** A place in a document, so many characters from a "<" or ">" at an offset of its UTF-8. */
export interface Anchored {
  readonly delimiter: number;
  readonly distance: number;
}

export interface StreamEdit {
  readonly start: Anchored;
  readonly end: Anchored;
  readonly text: string;
}

type Read = () => AsyncIterable<Uint8Array>;

/** Where "<" and ">" stand in a chunk of whole code units. */
function* delimitersOf(bytes: Uint8Array, { unit, name }: Pick<Encoding, 'unit' | 'name'>): Generator<number, void> {
  const low = name === 'UTF-16BE' ? 1 : 0;
  for (let pos = 0; pos < bytes.length; pos += unit) {
    if (isDelimiter(bytes[pos + low]) && (unit === 1 || bytes[pos + 1 - low] === 0)) yield pos;
  }
}

/** The offsets in the document's own bytes of ascending places. The n-th "<" or ">" is the same in both encodings. */
async function locate(read: Read, encoding: Encoding, places: readonly Anchored[]): Promise<number[]> {
  const { bomLength, unit } = encoding;
  if (!encoding.charset) return places.map(({ delimiter, distance }) => bomLength + delimiter + distance);
  const decode = createDecoder(encoding);
  const wanted = new Set(places.map(({ delimiter }) => delimiter));
  const found = new Map<number, number>();
  let [skip, inOriginal, inUtf8] = [bomLength, bomLength, 0];
  let held: Uint8Array = new Uint8Array(0);
  for await (const chunk of read()) {
    const bytes = concatBytes([held, chunk.subarray(skip)]);
    skip = Math.max(0, skip - chunk.length);
    const whole = bytes.subarray(0, bytes.length - (bytes.length % unit));
    held = bytes.subarray(whole.length);
    const { utf8 } = decode(whole, false);
    if (places.some(({ delimiter }) => delimiter >= inUtf8 && delimiter < inUtf8 + utf8.length)) {
      const originals = delimitersOf(whole, encoding);
      for (const pos of delimitersOf(utf8, { unit: 1, name: 'UTF-8' })) {
        const original = originals.next().value ?? NaN;
        if (wanted.has(inUtf8 + pos)) found.set(inUtf8 + pos, inOriginal + original);
      }
    }
    inOriginal += whole.length;
    inUtf8 += utf8.length;
  }
  return places.map(({ delimiter, distance }) => (found.get(delimiter) ?? NaN) + distance * unit);
}

/** The document's bytes after `edits`, which are in document order. `read` must give the same bytes each time. */
export async function* spliced(
  read: Read,
  encoding: Encoding,
  edits: readonly StreamEdit[],
): AsyncGenerator<Uint8Array> {
  const texts = edits.map(({ text }) => encodeText(text, encoding));
  const cuts = await locate(
    read,
    encoding,
    edits.flatMap(({ start, end }) => [start, end]),
  );
  // Before an even cut the bytes are copied, and before an odd one they are dropped.
  let next = 0;
  let offset = 0;
  for await (const chunk of read()) {
    let from = 0;
    for (; cuts[next] <= offset + chunk.length; from = cuts[next++] - offset) {
      if (next % 2 === 0) yield* [chunk.subarray(from, cuts[next] - offset), texts[next / 2]];
    }
    if (next % 2 === 0) yield chunk.subarray(from);
    offset += chunk.length;
  }
}
