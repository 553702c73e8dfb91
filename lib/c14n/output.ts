import type { Budget } from '../limits';
import { utf8Bytes } from '../runtime/platform';
import { PADDING } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';

/** Takes canonical bytes as they are made. The chunk is reused after the call. */
export type Sink = (chunk: Uint8Array) => void;

/** Below this length a loop over words copies faster than a call into the runtime. */
const SHORT = 160;
const CHUNK = 64 * 1024;

/** Small results are built here and copied out. Making one never yields, so one buffer is enough. */
const scratch = new Uint8Array(CHUNK + PADDING);
const scratchView = new DataView(scratch.buffer);

/** Collects canonical bytes. Spans of the source that follow each other are copied as one. */
export class Output {
  private buffer: Uint8Array;
  private view: DataView;
  private length = 0;
  /** How far `buffer` may be filled, which leaves room to write past the end in words. */
  private limit: number;
  private readonly usesScratch: boolean;
  private counted = 0;
  private spanStart = 0;
  private spanEnd = 0;

  /** @param expected - roughly how many bytes there will be, or a sink to pass them on to */
  constructor(
    private readonly tree: Tree,
    private readonly budget: Budget,
    private readonly expected: number | Sink,
  ) {
    this.limit = typeof expected === 'number' ? Math.max(CHUNK, Math.floor(expected + expected / 4)) : CHUNK;
    this.usesScratch = typeof expected === 'number' && this.limit === CHUNK;
    this.buffer = this.usesScratch ? scratch : new Uint8Array(this.limit + PADDING);
    this.view = this.usesScratch ? scratchView : new DataView(this.buffer.buffer);
  }

  /** Writes the tree's bytes from `start` to `end`. */
  span(start: number, end: number): void {
    if (start !== this.spanEnd) {
      this.copySpan();
      this.spanStart = start;
    }
    this.spanEnd = end;
  }

  byte(byte: number): void {
    const { spanEnd } = this;
    // The source often has this very byte next.
    if (this.tree.bytes[spanEnd] === byte) this.spanEnd = spanEnd + 1;
    else {
      this.copySpan();
      this.buffer[this.length++] = byte;
    }
  }

  text(text: string): void {
    this.copySpan();
    if (this.length + text.length > this.limit) this.makeRoom(text.length);
    const { buffer, length } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code >= 0x80) return this.bytes(utf8Bytes(text));
      buffer[length + i] = code;
    }
    this.length += text.length;
  }

  /** Writes a character beyond ASCII as UTF-8. */
  character(code: number): void {
    this.copySpan();
    const count = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    if (this.length + count > this.limit) this.makeRoom(count);
    const { buffer, length } = this;
    for (let i = count - 1; i > 0; i--, code >>= 6) buffer[length + i] = 0x80 | (code & 0x3f);
    buffer[length] = (0xff00 >> count) | code;
    this.length += count;
  }

  private bytes(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.limit) this.makeRoom(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Afterwards there is room for one byte more. */
  private copySpan(): void {
    const { spanStart, spanEnd, length, view } = this;
    const end = length + spanEnd - spanStart;
    if (spanEnd - spanStart >= SHORT || end > this.limit) return this.copyLongSpan();
    const source = this.tree.view;
    for (let from = spanStart, to = length; to < end; from += 8, to += 8) {
      view.setInt32(to, source.getInt32(from, true), true);
      view.setInt32(to + 4, source.getInt32(from + 4, true), true);
    }
    this.spanStart = spanEnd;
    this.length = end;
  }

  private copyLongSpan(): void {
    const { spanStart, spanEnd } = this;
    const { bytes } = this.tree;
    this.spanStart = spanEnd;
    this.bytes(new Uint8Array(bytes.buffer, bytes.byteOffset + spanStart, spanEnd - spanStart));
  }

  private count(): void {
    this.budget.spend(this.length - this.counted);
    this.counted = this.length;
  }

  private makeRoom(count: number): void {
    this.count();
    const { expected } = this;
    if (typeof expected !== 'number') this.drain(expected);
    const needed = this.length + count + PADDING;
    if (needed <= this.buffer.length) return;
    const buffer = new Uint8Array(Math.floor(needed + this.length / 2));
    buffer.set(this.buffer.subarray(0, this.length));
    this.buffer = buffer;
    this.view = new DataView(buffer.buffer);
    this.limit = buffer.length - PADDING;
  }

  private drain(sink: Sink): void {
    if (this.length > 0) sink(this.buffer.subarray(0, this.length));
    this.length = this.counted = 0;
  }

  /** Finishes with the tree's bytes, and passes on what is held if there is a sink. */
  flush(): void {
    this.copySpan();
    this.spanStart = this.spanEnd = 0;
    this.count();
    if (typeof this.expected !== 'number') this.drain(this.expected);
  }

  /** All that was written. Its buffer holds nothing else of the document. */
  result(): Uint8Array {
    this.flush();
    const { buffer, length } = this;
    return buffer === scratch ? buffer.slice(0, length) : buffer.fill(0, length, length + PADDING).subarray(0, length);
  }

  /** Clears what was written to the shared buffer, since that may be decrypted text. Call it however the work ends. */
  wipe(): void {
    if (this.usesScratch) scratch.fill(0, 0, this.buffer === scratch ? this.length + PADDING : undefined);
  }
}
