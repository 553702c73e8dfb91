// Holds bytes that cannot be read twice, or must not be passed on yet: in memory while they are few, then on disk.

import { randomBytes } from 'node:crypto';
import { close, fstat, open, unlink } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { checkAborted } from '../errors';
import type { Write } from '../runtime/types';
import { FileInput, heldInput, type Input, type ReadOptions, SMALL } from './input';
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
export async function spool(name: string, options: ReadOptions, fill: (write: Write) => Promise<void>): Promise<Input> {
  const held: Uint8Array[] = [];
  const temporary = `a temporary file in ${tmpdir()}`;
  let size = 0;
  let descriptor: number | undefined;
  const take: Write = async (bytes) => {
    checkAborted(options.signal);
    held.push(new Uint8Array(bytes));
    if ((size += bytes.length) <= SMALL) return;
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
  return heldInput(name, Buffer.concat(held));
}

/** Reads a stream to its end. */
export function takeIn(stream: AsyncIterable<Uint8Array>, name: string, options: ReadOptions): Promise<Input> {
  return spool(name, options, async (write) => {
    for await (const chunk of stream) await write(chunk);
  });
}
