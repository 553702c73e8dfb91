// Whether a short signature is made here or on the thread pool. Handing one over and back can add a third to its time,
// which pays only if there are others to make meanwhile.

import * as timers from 'node:timers';
import type { Awaitable } from '../../runtime/types';

// Taken now, so that a test's fake timers do not stop signing.
const { setImmediate } = timers;

let waiting = 0;

/** Lets the event loop turn once, and calls `alone` if no other signature has come by then, or else `onPool`. */
export async function aloneOrOnPool<T>(alone: () => Awaitable<T>, onPool: () => Awaitable<T>): Promise<T> {
  try {
    if (++waiting === 1) await new Promise((resolve) => setImmediate(resolve));
    return await (waiting === 1 ? alone() : onPool());
  } finally {
    waiting--;
  }
}
