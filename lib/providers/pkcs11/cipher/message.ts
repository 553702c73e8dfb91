// One message on its way through a cipher, with the count of what has gone in and come out.

import { XmlSealError } from '../../../errors';
import { Gate } from '../gate';
import { BlockJob, CounterJob } from './chained';
import { badTag, type Job } from './job';
import { MultiPartJob } from './multi-part';
import { mechanismOf, type Setup } from './setup';

function jobFor(setup: Setup): Job {
  const { plain, iv, transformation } = setup;
  if (plain !== undefined && transformation.mode === 'CTR' && iv) return new CounterJob(setup, plain, iv);
  if (plain !== undefined && hasWholeBlocks(setup)) return new BlockJob(setup, plain);
  return new MultiPartJob(setup, mechanismOf(setup));
}

const hasWholeBlocks = ({ transformation: { mode } }: Setup): boolean => mode === 'ECB' || mode === 'CBC';

/** Its calls need not be awaited: they take effect in order, and once one has failed so do the rest. */
export class Message {
  readonly #job: Job;
  readonly #turns = new Gate(1);
  #taken = 0;
  #given = 0;
  #failure: { error: unknown } | undefined;

  constructor(private readonly setup: Setup) {
    this.#job = jobFor(setup);
  }

  /** The most that `final` would give for `length` more bytes. */
  outputSize(length: number): number {
    const { direction, tagLength, transformation } = this.setup;
    const { isPadded, blockSize } = transformation;
    const total = this.#taken + length;
    const padding = isPadded ? blockSize - (total % blockSize) : 0;
    return Math.max(0, total - this.#given + (direction === 'Encrypt' ? padding + tagLength : -tagLength));
  }

  /** The most that `update` would give for `length` more bytes. */
  updateSize(length: number): number {
    const { mode, blockSize } = this.setup.transformation;
    const pending = this.#taken + length - this.#given;
    return mode === 'GCM' ? 0 : pending - (hasWholeBlocks(this.setup) ? pending % blockSize : 0);
  }

  update(data: Uint8Array): Promise<Uint8Array> {
    this.#taken += data.length;
    return this.#inTurn(() => this.#job.update(data));
  }

  final(data: Uint8Array): Promise<Uint8Array> {
    this.#taken += data.length;
    return this.#inTurn(() => {
      this.#checkLength();
      return this.#job.final(data);
    });
  }

  cancel(): Promise<void> {
    return this.#turns.through(async () => this.#job.cancel?.());
  }

  #inTurn(work: () => Promise<Uint8Array>): Promise<Uint8Array> {
    return this.#turns.through(async () => {
      if (this.#failure) throw this.#failure.error;
      try {
        const output = await work();
        this.#given += output.length;
        return output;
      } catch (error) {
        this.#failure = { error };
        await this.#job.cancel?.();
        throw error;
      }
    });
  }

  #checkLength(): void {
    const { direction, tagLength, transformation } = this.setup;
    const { name, isPadded, blockSize } = transformation;
    if (direction === 'Decrypt' && this.#taken < tagLength) throw badTag();
    if (!hasWholeBlocks(this.setup) || (isPadded && direction === 'Encrypt')) return;
    if (this.#taken % blockSize === 0 && (this.#taken > 0 || !isPadded)) return;
    const advice = direction === 'Encrypt' ? 'Use PKCS5Padding' : 'It may have been cut short';
    const message = `${name} needs whole blocks of ${blockSize} bytes, and the data has ${this.#taken} bytes. ${advice}.`;
    throw new XmlSealError('ERR_PARTIAL_BLOCK', message);
  }
}
