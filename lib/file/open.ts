// Opens the path that a caller gives.

import { close, createReadStream, fstat, open } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { checkAborted, invalidArgument } from '../errors';
import { FileInput, type Input, type OpenOptions } from './input';
import { fileError } from './io';

export function pathOf(path: string | URL, name = 'The path'): string {
  try {
    const text = typeof path === 'string' ? path : fileURLToPath(path);
    if (text !== '' && !text.includes('\0')) return text;
  } catch {
    // It is no URL, or not that of a file on this system.
  }
  throw invalidArgument(`${name} must be the name of a file, or a file: URL.`);
}

/** Opens a file. A pipe or device, which can be read only once, is taken in first. */
export async function openInput(path: string, options: OpenOptions): Promise<Input> {
  checkAborted(options.signal);
  if (options.onProgress !== undefined && typeof options.onProgress !== 'function') {
    throw invalidArgument('onProgress must be a function.');
  }
  let descriptor;
  try {
    descriptor = await promisify(open)(path, 'r');
    const stats = await promisify(fstat)(descriptor);
    if (stats.isFile()) return new FileInput(path, descriptor, stats, options);
    const { takeIn } = await import('./spool');
    const input = await takeIn(createReadStream(path, { fd: descriptor, autoClose: false }), path, options);
    await promisify(close)(descriptor);
    return input;
  } catch (error) {
    if (descriptor !== undefined) close(descriptor, () => {});
    throw fileError('read', path, error);
  }
}
