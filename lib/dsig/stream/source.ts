import { createHash } from 'node:crypto';
import { render, type Wording, XmlSealError } from '../../errors';

/** Bytes that can be read more than once. */
export interface Source {
  /** What messages call it. */
  readonly name: string;
  readonly size: number;
  /** Reads from the start. A chunk may be reused once the next is asked for. */
  chunks(): AsyncIterable<Uint8Array>;
  /** The last bytes, if they can be had without reading the rest. They serve only for a guess. */
  tail?(): Promise<Uint8Array>;
}

export function changedWhileRead(name: string): XmlSealError {
  return new XmlSealError('ERR_FILE', `${name} changed while it was being read. Try again when nothing writes to it.`);
}

/** A source whose every reading gives the same bytes, or else ends in an error. */
export function unchanging(source: Source): Source {
  let first: string | undefined;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    for await (const chunk of source.chunks()) {
      hash.update(chunk);
      yield chunk;
    }
    const digest = hash.digest('hex');
    if (digest !== (first ??= digest)) throw changedWhileRead(source.name);
  }
  return { name: source.name, size: source.size, chunks };
}

/** Streaming cannot do the job, and has written nothing. `obstacle` is what needs the whole tree. */
export class NeedsMemory extends Error {
  constructor(readonly obstacle: Wording) {
    super(render(obstacle));
  }
}
