import { checkAborted } from '../../errors';

interface Waiter {
  readonly alone: boolean;
  readonly admit: () => void;
}

/** Lets in a limited number of callers at a time, first come first served. */
export class Gate {
  #inside = 0;
  #isExclusive = false;
  readonly #waiting = new Set<Waiter>();

  constructor(public limit: number) {}

  get hasQueue(): boolean {
    return this.#waiting.size > 0;
  }

  get isEmpty(): boolean {
    return this.#inside === 0;
  }

  /**
   * Waits for a place, which `leave` must give back.
   *
   * @param alone - wait until all have left, and let nobody in meanwhile
   */
  async enter(alone = false, signal?: AbortSignal): Promise<void> {
    checkAborted(signal);
    if (!this.hasQueue && this.#tryEnter(alone)) return;
    const isAdmitted = await new Promise<boolean>((resolve) => {
      const admit = (): void => {
        signal?.removeEventListener('abort', giveUp);
        resolve(true);
      };
      const giveUp = (): void => {
        this.#waiting.delete(waiter);
        this.#admitWaiting();
        resolve(false);
      };
      const waiter = { alone, admit };
      this.#waiting.add(waiter);
      signal?.addEventListener('abort', giveUp, { once: true });
    });
    if (!isAdmitted) checkAborted(signal);
  }

  leave(): void {
    this.#inside--;
    this.#isExclusive = false;
    this.#admitWaiting();
  }

  async through<T>(work: () => T | Promise<T>, alone = false): Promise<T> {
    await this.enter(alone);
    try {
      return await work();
    } finally {
      this.leave();
    }
  }

  #tryEnter(alone: boolean): boolean {
    if (this.#isExclusive || this.#inside >= (alone ? 1 : this.limit)) return false;
    this.#inside++;
    this.#isExclusive = alone;
    return true;
  }

  #admitWaiting(): void {
    for (const waiter of this.#waiting) {
      if (!this.#tryEnter(waiter.alone)) return;
      this.#waiting.delete(waiter);
      waiter.admit();
    }
  }
}
