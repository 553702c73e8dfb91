// Where a result goes. It arrives there only once the work has succeeded.

import type { Write } from '../runtime/types';
import { type AtomicOptions, isSpecial, writeAtomically, writeSpecial } from './atomic';
import { withInput } from './input';
import { spool } from './spool';

/** A path, or a function that takes the bytes. */
export type Destination = string | Write;

/** Runs `fill`, and passes on what it wrote if it resolves. */
export async function deliver<T>(
  destination: Destination,
  fill: (write: Write) => Promise<T>,
  { signal, lastCheck }: Pick<AtomicOptions, 'signal' | 'lastCheck'>,
): Promise<T> {
  if (typeof destination === 'string' && !(await isSpecial(destination)))
    return writeAtomically(destination, fill, { signal, lastCheck });
  let result!: T;
  const spooled = spool('the output', { signal }, async (write) => void (result = await fill(write)));
  await withInput(spooled, async (input) => {
    const copy = async (write: Write): Promise<void> => {
      for await (const chunk of input.chunks()) await write(chunk);
    };
    return typeof destination === 'string' ? writeSpecial(destination, copy) : copy(destination);
  });
  return result;
}
