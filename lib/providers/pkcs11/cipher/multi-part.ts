// Ciphers whose state only the token can hold: GCM, RC4, and CBC on a token that has it only with padding.

import { setImmediate } from 'node:timers/promises';
import { concatBytes } from '../../../runtime/bytes';
import { holding, slices } from '../binding';
import type { Session } from '../module';
import type { Lease } from '../pool';
import { convert, endFailure, HEADROOM, type Job } from './job';
import { checkLengths, wrongLength } from './lengths';
import { withMechanism } from './parameter';
import type { Setup } from './setup';

const finalOf =
  (direction: Setup['direction']) =>
  ({ lib, handle }: Session): Promise<Uint8Array> => {
    const output = new Uint8Array(HEADROOM);
    return holding([output], lib[`C_${direction}FinalAsync`](handle, output));
  };

/** Data waits here while no session can be spared, and `final` then does it all in one call. */
export class MultiPartJob implements Job {
  readonly #waiting: Uint8Array[] = [];
  #lease: Lease | undefined;
  /** How many bytes the token has been given and has returned. */
  #taken = 0;
  #given = 0;

  constructor(
    private readonly setup: Setup,
    private readonly mechanism: number,
  ) {}

  async update(data: Uint8Array): Promise<Uint8Array> {
    const { setup, mechanism } = this;
    const { direction, key, iv } = setup;
    this.#waiting.push(data);
    // GCM always waits: no plaintext may come out before its tag is checked, and NSS encrypts it only in one part.
    if (setup.transformation.mode === 'GCM') return new Uint8Array(0);
    const start = (session: Session): Promise<void> =>
      withMechanism(setup, mechanism, iv, (how) =>
        key.begin(session, (handle) => session.lib[`C_${direction}Init`](session.handle, how, handle)),
      );
    this.#lease ??= await key.pool.lease(direction.toLowerCase(), start, finalOf(direction));
    if (!this.#lease) return new Uint8Array(0);
    const parts = [];
    for (const input of slices(concatBytes(this.#waiting.splice(0)))) {
      // The binding has no asynchronous update, so the event loop gets a turn between slices.
      if (parts.length > 0) await setImmediate();
      const output = new Uint8Array(input.length + HEADROOM);
      const part = await this.#lease.step(({ lib, handle }) => lib[`C_${direction}Update`](handle, input, output));
      this.#taken += input.length;
      this.#given += part.length;
      if (this.#given > this.#taken) throw wrongLength(setup, part.length);
      parts.push(part);
    }
    return concatBytes(parts);
  }

  async final(data: Uint8Array): Promise<Uint8Array> {
    const { setup, mechanism } = this;
    if (!this.#lease) return convert(setup, mechanism, setup.iv, concatBytes([...this.#waiting, data]));
    const body = await this.update(data);
    const end = await this.#lease.finish(async (session) => {
      try {
        return await finalOf(setup.direction)(session);
      } catch (error) {
        throw endFailure(error, setup, mechanism);
      }
    });
    checkLengths(setup, mechanism, this.#taken, this.#given + end.length);
    return concatBytes([body, end]);
  }

  async cancel(): Promise<void> {
    await this.#lease?.cancel();
  }
}
