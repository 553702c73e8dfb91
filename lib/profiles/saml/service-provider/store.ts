// SAML Profiles §4.1.4.5: remembers the IDs of messages for as long as those could be accepted.

import { invalidArgument, XmlSealError } from '../../../errors';
import { checkOptionNames } from '../../../options';
import { toHex } from '../../../runtime/bytes';
import { digest, utf8Bytes } from '../../../runtime/platform';
import { currentTime } from '../../../runtime/time';
import type { Awaitable } from '../../../runtime/types';
import { answer } from '../../clock';

/** Where a service provider remembers the messages that it has accepted. Processes that serve one site must share it. */
export interface SamlStore {
  /**
   * Keeps `key` until `expires` and returns true, or returns false if it has the key already. Testing and keeping must
   * be one atomic step. If it throws, the message is refused with that error.
   *
   * @param key - 64 hexadecimal digits
   */
  add(key: string, expires: Date): Awaitable<boolean>;
}

const SWEEP_INTERVAL_MS = 1000;

export class MemoryStore implements SamlStore {
  private readonly expiries = new Map<string, number>();
  private sweptAt = -Infinity;

  /** @param now - a fixed time, if the messages are checked against one */
  constructor(
    private readonly maxEntries = 100_000,
    private readonly now?: Date,
  ) {}

  add(key: string, expires: Date): boolean {
    const now = currentTime(this.now);
    if (Math.abs(now - this.sweptAt) >= SWEEP_INTERVAL_MS) this.sweep(now);
    if (this.expiries.has(key)) return false;
    if (this.expiries.size >= this.maxEntries) {
      const cause = `The store has ${this.maxEntries} IDs that have not expired, and forgetting one would allow a replay.`;
      throw new XmlSealError(
        'ERR_LIMIT',
        `${cause} Pass a shared store, or createMemoryStore with a higher maxEntries.`,
      );
    }
    this.expiries.set(key, expires.getTime());
    return true;
  }

  private sweep(now: number): void {
    this.sweptAt = now;
    for (const [key, expiry] of this.expiries) if (expiry <= now) this.expiries.delete(key);
  }
}

/**
 * Makes the kind of store that a service provider has by default, for one process. It holds at most `maxEntries` IDs,
 * by default 100,000. When it is full it refuses logins with `ERR_LIMIT`, sooner than forget an ID that has not expired.
 *
 * @example
 * ```ts
 * const store = createMemoryStore({ maxEntries: 500_000 });
 * ```
 */
export function createMemoryStore(options?: { readonly maxEntries?: number }): SamlStore {
  checkOptionNames(options, { maxEntries: 'guarded' });
  const maxEntries = options?.maxEntries;
  if (maxEntries === undefined || (Number.isInteger(maxEntries) && maxEntries > 0)) return new MemoryStore(maxEntries);
  throw invalidArgument('maxEntries must be a whole number, 1 or more.');
}

/** Whether the message has been seen before. If not, it has been now. */
export async function isReplay(
  store: SamlStore,
  { id, issuer, expires }: { id: string; issuer: string; expires: Date },
  now: Date | undefined,
): Promise<boolean> {
  const key = toHex(await digest('sha256', utf8Bytes(JSON.stringify([issuer, id]))));
  if (!answer(await store.add(key, expires), 'store.add')) return true;
  if (currentTime(now) < expires.getTime()) return false;
  // The store may have forgotten an earlier use in the meantime.
  throw new XmlSealError('ERR_EXPIRED', `The message expired at ${expires.toISOString()}, while it was being checked.`);
}
