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

class MemoryStore implements SamlStore {
  private readonly expiries = new Map<string, number>();
  private sweptAt = -Infinity;

  constructor(private readonly maxEntries = 100_000) {}

  /** @param fixedTime - the time that messages are checked against, if that is not the present */
  add(key: string, expires: Date, fixedTime?: Date): boolean {
    const now = currentTime(fixedTime);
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
  const isNew = store instanceof MemoryStore ? store.add(key, expires, now) : await store.add(key, expires);
  if (!answer(isNew, 'store.add')) return true;
  if (currentTime(now) < expires.getTime()) return false;
  // The store may have forgotten an earlier use in the meantime.
  throw new XmlSealError('ERR_EXPIRED', `The message expired at ${expires.toISOString()}, while it was being checked.`);
}
