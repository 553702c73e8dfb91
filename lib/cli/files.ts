// The files that a command names, where "-" is standard input or output.

import { readFileSync, statSync } from 'node:fs';
import { excerpt, invalidArgument } from '../errors';
import { heldInput, type Input, isSameFile, type OpenOptions, withInput } from '../file/input';
import { fileError } from '../file/io';
import { openInput } from '../file/open';
import type { Destination } from '../file/output';
import type { Limits } from '../limits';
import { print } from './terminal';

let stdinIsTaken = false;

async function openFile(path: string, options: OpenOptions): Promise<Input> {
  if (path === '') throw invalidArgument('The name of a file is empty.');
  if (path !== '-') return openInput(path, options);
  if (stdinIsTaken) throw invalidArgument('Only one file can be "-", standard input.');
  stdinIsTaken = true;
  const { takeIn } = await import('../file/spool');
  return takeIn(process.stdin, 'standard input', options).catch((error) =>
    Promise.reject(fileError('read', 'standard input', error)),
  );
}

/** Up to this size, trips to the thread pool take longer than the reading. */
const TINY = 1024 * 1024;

/** Opens a file that will not be replaced. */
async function openToRead(path: string, options: OpenOptions): Promise<Input> {
  try {
    const stats = path === '-' ? undefined : statSync(path);
    if (stats?.isFile() && stats.size <= Math.min(TINY, options.limits?.maxDocumentBytes ?? TINY)) {
      return heldInput(excerpt(path, 400), readFileSync(path));
    }
  } catch {
    // Opening it in the usual way gives the message.
  }
  return openFile(path, options);
}

export function readInput(path: string, limits?: Partial<Limits>): Promise<Uint8Array> {
  return withInput(openToRead(path, { limits }), (input) => input.whole());
}

/** Taken for a file, standard output would get the report too, and a log that it appends to would be replaced. */
const STANDARD_OUTPUT = ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];

export function destinationOf(path: string | undefined): Destination {
  if (path === '') throw invalidArgument('The name of the output file is empty.');
  return path === undefined || STANDARD_OUTPUT.includes(path) ? print : path;
}

/** A slip with -o must not cost a key. */
export async function checkKeysKept(
  output: string | undefined,
  keyFiles: readonly (string | string[] | undefined)[],
): Promise<void> {
  if (output === undefined) return;
  for (const file of keyFiles.flat()) {
    if (file === undefined || !(await isSameFile(output, file))) continue;
    throw invalidArgument(
      `-o would overwrite ${excerpt(file, 400)}, which holds a key or certificate. Name another file.`,
    );
  }
}

export async function writeOutput(path: string | undefined, bytes: Uint8Array): Promise<void> {
  const destination = destinationOf(path);
  if (typeof destination !== 'string') return destination(bytes);
  const { writeWhole } = await import('../file/atomic');
  const stop = new AbortController();
  return interruptible(stop, () => writeWhole(destination, bytes, { signal: stop.signal }));
}

/** Opens a file for `work`, which writes to `destination`. */
export function withOpenFile<T>(
  path: string,
  options: OpenOptions,
  destination: Destination | undefined,
  work: (input: Input, signal?: AbortSignal) => Promise<T>,
): Promise<T> {
  if (typeof destination !== 'string') return withInput(openToRead(path, options), work);
  const stop = new AbortController();
  const { signal } = stop;
  return withInput(openFile(path, { ...options, signal }), (input) => interruptible(stop, () => work(input, signal)));
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** While a file is being written, Ctrl-C lets `work` remove what it has made before the process ends. */
async function interruptible<T>(stop: AbortController, work: () => Promise<T>): Promise<T> {
  const abort = (name: NodeJS.Signals): void => stop.abort(name);
  for (const name of SIGNALS) process.once(name, abort);
  try {
    return await work();
  } finally {
    for (const name of SIGNALS) process.off(name, abort);
    if (stop.signal.aborted) process.kill(process.pid, stop.signal.reason as NodeJS.Signals);
  }
}
