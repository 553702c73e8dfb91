// Work on a large document is done in turns, so that the event loop runs between them and a signal can stop it.

import { checkAborted } from '../errors';
import { nextTurn } from './platform';

/** The bytes that one turn goes through: about ten milliseconds of work. */
export const TURN_BYTES = 1024 * 1024;
/** Up to this size a document is done in one go. */
export const SMALL_BYTES = 2 * TURN_BYTES;

/** Calls `step` until it says that the work is done. */
export async function inTurns(signal: AbortSignal | undefined, step: () => boolean): Promise<void> {
  do {
    await nextTurn();
    checkAborted(signal);
  } while (!step());
}
