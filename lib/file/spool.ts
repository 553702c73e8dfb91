// Holds bytes that cannot be read twice, or must not be passed on yet: in memory while they are few, then on disk.

import { randomBytes } from 'node:crypto';
import { close, fstat, open, unlink } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { checkAborted } from '../errors';
import { limitError, resolveLimits } from '../limits';
import { concatBytes } from '../runtime/bytes';
import type { Write } from '../runtime/types';
import { FileInput, heldInput, type Input, type OpenOptions, SMALL } from './input';
import { fileError, writerOf } from './io';

/** A file with no name, which is gone however the process ends. */
async function openNameless(name: string): Promise<number> {
  const path = join(tmpdir(), `xmlseal-${randomBytes(8).toString('hex')}`);
  try {
    const descriptor = await promisify(open)(path, 'wx+', 0o600);
    await promisify(unlink)(path);
    return descriptor;
  } catch (error) {
    throw fileError('write', name, error);
  }
}

/** All that `fill` writes, as an input. */
export async function spool(name: string, options: OpenOptions, fill: (write: Write) => Promise<void>): Promise<Input> {
  const held: Uint8Array[] = [];
  const temporary = `a temporary file in ${tmpdir()}`;
  const most = options.isSecret ? resolveLimits(options.limits).maxDocumentBytes : SMALL;
  let size = 0;
  let descriptor: number | undefined;
  const take: Write = async (bytes) => {
    checkAborted(options.signal);
    held.push(new Uint8Array(bytes));
    if ((size += bytes.length) <= most) return;
    if (options.isSecret) throw limitError('The size of the input', 'maxDocumentBytes', most);
    descriptor ??= await openNameless(temporary);
    for (const chunk of held.splice(0)) await writerOf(descriptor, temporary)(chunk);
  };
  try {
    await fill(take);
    if (descriptor !== undefined) return new FileInput(name, descriptor, await promisify(fstat)(descriptor), options);
  } catch (error) {
    if (descriptor !== undefined) close(descriptor, () => {});
    throw error;
  }
  return heldInput(name, concatBytes(held));
}

/** Reads a stream to its end. */
export function takeIn(stream: AsyncIterable<Uint8Array>, name: string, options: OpenOptions): Promise<Input> {
  return spool(name, options, async (write) => {
    for await (const chunk of stream) await write(chunk);
  });
}
