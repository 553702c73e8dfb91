// ECB, CBC and CTR. All the state between two blocks is the IV or counter, so each piece of a message is a whole
// operation on the token. A cipher then holds no session while it waits for data, and outlives a lost one.

import { concatBytes, toBigInt } from '../../../runtime/bytes';
import { SLICE_BYTES, slices } from '../binding';
import { convert, type Job } from './job';
import { pad, unpad } from './padding';
import type { Setup } from './setup';

export class BlockJob implements Job {
  #iv: Uint8Array | undefined;
  #pending: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly setup: Setup,
    private readonly plain: number,
  ) {
    this.#iv = setup.iv;
  }

  update(data: Uint8Array): Promise<Uint8Array> {
    const { blockSize, isPadded } = this.setup.transformation;
    const all = concatBytes([this.#pending, data]);
    // The last block of a ciphertext holds the padding, so it waits for `final`.
    const waiting = isPadded && this.setup.direction === 'Decrypt' && all.length > 0 ? 1 : 0;
    const ready = all.length - waiting - ((all.length - waiting) % blockSize);
    this.#pending = all.slice(ready);
    return this.#blocks(all.subarray(0, ready));
  }

  async final(data: Uint8Array): Promise<Uint8Array> {
    const body = await this.update(data);
    return this.setup.transformation.isPadded ? concatBytes([body, await this.#paddedBlock()]) : body;
  }

  async #paddedBlock(): Promise<Uint8Array> {
    const { padding, direction, transformation } = this.setup;
    if (padding !== undefined) return convert(this.setup, padding, this.#iv, this.#pending);
    if (direction === 'Encrypt') return this.#blocks(pad(this.#pending, transformation.blockSize));
    return unpad(await this.#blocks(this.#pending), transformation.blockSize);
  }

  async #blocks(data: Uint8Array): Promise<Uint8Array> {
    const parts = [];
    for (const input of slices(data)) {
      const output = await convert(this.setup, this.plain, this.#iv, input);
      const ciphertext = this.setup.direction === 'Encrypt' ? output : input;
      this.#iv &&= ciphertext.slice(-this.#iv.length);
      parts.push(output);
    }
    const whole = concatBytes(parts);
    for (const part of parts) part.fill(0);
    return whole;
  }
}

const BLOCK = 16;
/** The length in bytes of the key stream, from counter 0 to where the counter starts again. */
const PERIOD = BigInt(BLOCK) << 128n;

export class CounterJob implements Job {
  /** The place in the key stream, in bytes. */
  #position: bigint;

  constructor(
    private readonly setup: Setup,
    private readonly plain: number,
    iv: Uint8Array,
  ) {
    this.#position = toBigInt(iv) * BigInt(BLOCK);
  }

  async update(data: Uint8Array): Promise<Uint8Array> {
    const output = new Uint8Array(data.length);
    for (let done = 0; done < data.length;) {
      const used = Number(this.#position % BigInt(BLOCK));
      // Tokens refuse to let the counter wrap within an operation.
      const length = Math.min(data.length - done, SLICE_BYTES - used, Number(PERIOD - this.#position));
      const counter = Buffer.from((this.#position / BigInt(BLOCK)).toString(16).padStart(2 * BLOCK, '0'), 'hex');
      const input = concatBytes([new Uint8Array(used), data.subarray(done, done + length)]);
      output.set((await convert(this.setup, this.plain, counter, input)).subarray(used), done);
      this.#position = (this.#position + BigInt(length)) % PERIOD;
      done += length;
    }
    return output;
  }

  final(data: Uint8Array): Promise<Uint8Array> {
    return this.update(data);
  }
}
