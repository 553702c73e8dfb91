// A file to read: whole if it is small, and in chunks if it is not.

import { close, read, type Stats, stat, statSync } from 'node:fs';
import { promisify } from 'node:util';
import { changedWhileRead, NeedsMemory, type Source } from '../dsig/stream/source';
import { checkAborted, excerpt, type Wording, words, XmlSealError } from '../errors';
import { limitMessage, type Limits, resolveLimits } from '../limits';
import { fileError } from './io';

/** How far the work on a large file has come. It may be read several times. */
export interface Progress {
  readonly path: string;
  /** Which reading this is, from 1. */
  readonly pass: number;
  /** The bytes read in this pass, out of `size`. */
  readonly bytes: number;
  readonly size: number;
}

/** The options of reading a file. */
export interface ReadOptions {
  /** Called as a large file streams past. */
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: AbortSignal;
  readonly limits?: Partial<Limits>;
}

/** With `isSecret`, what comes from a pipe is held in memory whatever its size, and never in a temporary file. */
export type OpenOptions = ReadOptions & { readonly isSecret?: boolean };

export interface Input extends Source {
  /** Whether to stream it if the job allows. */
  readonly isLarge: boolean;
  /** @param reason - what keeps a large file from streaming */
  whole(reason?: Wording): Promise<Uint8Array>;
  /** Whether `path` names this very file. */
  isAt(path: string): Promise<boolean>;
  /** Refuses if the path no longer names the file as it was opened. */
  checkUntouched(): void;
  close(): Promise<void>;
}

/** Up to this size a file is quicker in memory, where it takes at most five times as much. */
export const SMALL = 16 * 1024 * 1024;
const CHUNK = 256 * 1024;
/** Room for a few Signatures with their certificates. */
const TAIL = 128 * 1024;

const readAt = promisify(read);
const statOf = (path: string): Promise<Stats | undefined> => promisify(stat)(path).catch(() => undefined);
const isSame = (a: Stats, b: Stats | undefined): boolean => a.ino === b?.ino && a.dev === b.dev;

/** Whether two paths lead to one regular file. */
export async function isSameFile(a: string, b: string): Promise<boolean> {
  const stats = await statOf(a);
  return stats?.isFile() === true && isSame(stats, await statOf(b));
}

export class FileInput implements Input {
  readonly name: string;
  readonly size: number;
  readonly isLarge: boolean;
  private readonly maxBytes: number;
  private pass = 0;

  constructor(
    private readonly path: string,
    private readonly descriptor: number,
    private readonly stats: Stats,
    private readonly options: ReadOptions,
  ) {
    this.name = excerpt(path, 400);
    this.size = stats.size;
    this.maxBytes = resolveLimits(options.limits).maxDocumentBytes;
    this.isLarge = this.size > Math.min(SMALL, this.maxBytes);
  }

  /** Fills `buffer` from `position`, as far as the file goes. */
  private async fill(buffer: Uint8Array, position: number): Promise<Uint8Array> {
    let length = 0;
    try {
      for (let count = -1; count !== 0 && length < buffer.length; length += count) {
        checkAborted(this.options.signal);
        count = (await readAt(this.descriptor, buffer, length, buffer.length - length, position + length)).bytesRead;
      }
    } catch (error) {
      throw fileError('read', this.path, error);
    }
    return buffer.subarray(0, length);
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    const { path, size } = this;
    const pass = ++this.pass;
    const buffer = Buffer.allocUnsafeSlow(CHUNK);
    for (let bytes = 0, chunk; (chunk = await this.fill(buffer, bytes)).length > 0;) {
      if ((bytes += chunk.length) > size) throw changedWhileRead(this.name);
      yield chunk;
      this.options.onProgress?.({ path, pass, bytes, size });
    }
  }

  tail(): Promise<Uint8Array> {
    const length = Math.min(this.size, TAIL);
    return this.fill(Buffer.alloc(length), this.size - length);
  }

  async whole(reason?: Wording): Promise<Uint8Array> {
    if (this.size > this.maxBytes) {
      const why =
        reason === undefined ? '' : words` ${this.name} cannot be streamed, because ${reason} needs it whole.`;
      throw new XmlSealError(
        'ERR_LIMIT',
        words`${limitMessage('The size of the document', 'maxDocumentBytes', this.maxBytes)}${why}`,
      );
    }
    const bytes = await this.fill(Buffer.alloc(this.size + 1), 0);
    if (bytes.length > this.size) throw changedWhileRead(this.name);
    return bytes;
  }

  async isAt(path: string): Promise<boolean> {
    return isSame(this.stats, await statOf(path));
  }

  checkUntouched(): void {
    const now = statSync(this.path, { throwIfNoEntry: false });
    const { ino, size, mtimeMs } = this.stats;
    if (now?.ino !== ino || now.size !== size || now.mtimeMs !== mtimeMs) throw changedWhileRead(this.name);
  }

  close(): Promise<void> {
    return promisify(close)(this.descriptor);
  }
}

/** Bytes that have been read already. */
export function heldInput(name: string, bytes: Uint8Array): Input {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield bytes;
  }
  return {
    name,
    size: bytes.length,
    isLarge: false,
    chunks,
    whole: async () => bytes,
    isAt: async () => false,
    checkUntouched: () => {},
    close: async () => {},
  };
}

/** Runs `streamed` on a large input, and `inMemory` on a small one or when streaming cannot do the job. */
export async function streamedOrWhole<T>(
  input: Input,
  streamed: () => Promise<T>,
  inMemory: (bytes: Uint8Array) => Promise<T>,
): Promise<T> {
  let reason;
  try {
    if (input.isLarge) return await streamed();
  } catch (error) {
    if (!(error instanceof NeedsMemory)) throw error;
    reason = error.obstacle;
  }
  return inMemory(await input.whole(reason));
}

/** Runs `use`, and closes the input however that ends. */
export async function withInput<T>(opening: Promise<Input>, use: (input: Input) => Promise<T>): Promise<T> {
  const input = await opening;
  return use(input).finally(() => input.close());
}
