// A bounded pool of sessions on one token. Work waits its turn, and is tried once more if its session is lost.

import { setImmediate } from 'node:timers/promises';
import { XmlSealError } from '../../errors';
import type { Awaitable } from '../../runtime/types';
import { Gate } from './gate';
import type { Login } from './login';
import type { Session } from './module';
import { hasCode, isLost, tokenError } from './return-codes';
import type { Slot } from './slot';

type Work<T> = (session: Session) => Awaitable<T>;

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** Make no other call to the module meanwhile. */
  readonly alone?: boolean;
}

/** A session that is set aside for a multi-part operation. Its calls must not overlap. */
export interface Lease {
  /** Continues the operation. A failure cancels it. */
  step<T>(work: Work<T>): Promise<T>;
  /** Ends the operation, and gives the session back. */
  finish<T>(work: Work<T>): Promise<T>;
  readonly cancel: () => Promise<void>;
}

/** Cancels the operations that their callers dropped. */
const abandoned = new FinalizationRegistry<() => Promise<void>>((cancel) => void cancel());

export class Pool {
  readonly #places: Gate;
  readonly #sessions = new Set<Session>();
  readonly #idle: Session[] = [];
  /** How to cancel each lease. */
  readonly #leases = new Set<() => Promise<void>>();
  #leaseCount = 0;
  #closing: Promise<void> | undefined;

  constructor(
    readonly slot: Slot,
    readonly login: Login,
    private readonly maxSessions: number,
  ) {
    this.#places = new Gate(maxSessions);
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /**
   * Runs `work` with a session to itself. It may run twice.
   *
   * @param action - what the token "could not" do if it fails
   */
  async run<T>(action: string, work: Work<T>, options: RunOptions = {}): Promise<T> {
    const { session, result } = await this.#start(action, work, options);
    const { hasQueue } = this.#places;
    this.#giveBack(session);
    // The next in line reaches the token first, so that the token works while this caller does.
    if (hasQueue) await setImmediate();
    return result;
  }

  /**
   * Begins a multi-part operation. Leases last as long as their callers like, so they never take the last session:
   * the result is then undefined, and the caller must do without.
   *
   * @param drain - ends the operation, whose result is dropped. PKCS#11 2 has no other way to cancel.
   */
  async lease(action: string, begin: Work<void>, drain: Work<unknown>): Promise<Lease | undefined> {
    if (this.#leaseCount >= this.#places.limit - 1) return undefined;
    this.#leaseCount++;
    try {
      const lease = this.#leaseOf((await this.#start(action, begin, {})).session, action, drain);
      abandoned.register(lease, lease.cancel);
      if (this.#closing) await lease.cancel();
      return lease;
    } catch (error) {
      this.#leaseCount--;
      throw error;
    }
  }

  /** Waits for the work that was accepted, cancels leases, and closes every session. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    const { module } = this.slot;
    await Promise.all([...this.#leases].map((cancel) => cancel()));
    await this.#places.through(
      () => module.gate.through(() => this.#sessions.forEach((each) => this.#discard(each))),
      true,
    );
    await module.release();
  }

  #closedError(): XmlSealError {
    return new XmlSealError('ERR_INVALID_STATE', `${this.slot.title} has been closed. Open it again.`);
  }

  /** On success the caller holds a place and a session, and must give them back. */
  async #start<T>(action: string, work: Work<T>, options: RunOptions): Promise<{ session: Session; result: T }> {
    for (;;) {
      if (this.#closing) throw this.#closedError();
      await this.#places.enter(false, options.signal);
      try {
        return await this.slot.module.gate.through(() => this.#attempt(work, false), options.alone);
      } catch (error) {
        // If the token has fewer sessions to give than we may take, wait for one of those that we have.
        const canWait = hasCode(error, 'SESSION_COUNT') && this.#sessions.size > this.#leaseCount;
        if (canWait) this.#places.limit = this.#sessions.size;
        this.#places.leave();
        if (!canWait) throw tokenError(`${this.slot.title} could not ${action}`, error);
      }
    }
  }

  async #attempt<T>(work: Work<T>, isRetry: boolean): Promise<{ session: Session; result: T }> {
    let session = isRetry ? undefined : this.#idle.pop();
    try {
      if (!session) {
        session = this.slot.module.openSession(this.slot.locate().handle);
        this.#sessions.add(session);
        await this.login.ensure(session);
      }
      return { session, result: await use(session, work) };
    } catch (error) {
      if (session) this.#afterFailure(session, error);
      if (isRetry || !isLost(error)) throw error;
      return this.#attempt(work, true);
    }
  }

  #afterFailure(session: Session, error: unknown): void {
    if (hasCode(error, 'SESSION_HANDLE_INVALID', 'SESSION_CLOSED')) session.isDead = true;
    // Any other failure ends the operation, and leaves the session ready for the next.
    if (isLost(error) || session.isSpoiled || hasCode(error, 'BUFFER_TOO_SMALL')) this.#discard(session);
    else this.#idle.push(session);
  }

  #discard(session: Session): void {
    this.#sessions.delete(session);
    this.slot.module.closeSession(session);
  }

  #giveBack(session: Session): void {
    if (this.#sessions.has(session)) this.#idle.push(session);
    this.#places.leave();
    if (this.#places.isEmpty) this.#places.limit = this.maxSessions;
  }

  #leaseOf(session: Session, action: string, drain: Work<unknown>): Lease {
    const turns = new Gate(1);
    const inTurn = <T>(work: () => Promise<T>): Promise<T> => turns.through(() => this.slot.module.gate.through(work));
    const end = (): void => {
      this.#leases.delete(cancel);
      this.#leaseCount--;
      this.#giveBack(session);
    };
    const drainAndEnd = async (): Promise<void> => {
      await use(session, drain).catch((error) => {
        if (hasCode(error, 'BUFFER_TOO_SMALL', 'SESSION_HANDLE_INVALID', 'DEVICE_REMOVED')) this.#discard(session);
      });
      end();
    };
    const cancel = (): Promise<void> => inTurn(async () => (this.#leases.has(cancel) ? drainAndEnd() : undefined));
    const call = <T>(work: Work<T>, isLast: boolean): Promise<T> =>
      inTurn(async () => {
        if (!this.#leases.has(cancel)) throw this.#closedError();
        try {
          const result = await use(session, work);
          if (isLast) end();
          return result;
        } catch (error) {
          await drainAndEnd();
          throw tokenError(`${this.slot.title} could not ${action}`, error);
        }
      });
    this.#leases.add(cancel);
    return { step: (work) => call(work, false), finish: (work) => call(work, true), cancel };
  }
}

/** A dead session's handle may have passed to another session, so what was done with it is worth nothing. */
async function use<T>(session: Session, work: Work<T>): Promise<T> {
  if (!session.isDead) {
    const result = await work(session);
    if (!session.isDead) return result;
  }
  throw new Error('CKR_SESSION_CLOSED');
}
