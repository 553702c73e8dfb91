// The files that a command names, where "-" is standard input or output.

import { readFileSync, statSync } from 'node:fs';
import { invalidArgument } from '../errors';
import { limitError, type Limits, resolveLimits } from '../limits';
import { fileError } from '../profiles/file/io';
import { print } from './terminal';

let stdinIsTaken = false;

/** Standard input, which can serve for only one of a command's files. */
export function takeStdin(): AsyncIterable<Uint8Array> {
  if (stdinIsTaken) throw invalidArgument('Only one file can be "-", standard input.');
  stdinIsTaken = true;
  return process.stdin;
}

export async function readInput(path: string, limits?: Partial<Limits>): Promise<Uint8Array> {
  const { maxDocumentBytes } = resolveLimits(limits);
  const checkSize = (size: number): void => {
    if (size > maxDocumentBytes) throw limitError('The size of the document', 'maxDocumentBytes', maxDocumentBytes);
  };
  try {
    const stats = path === '-' ? undefined : statSync(path);
    checkSize(stats?.size ?? 0);
    if (stats?.isFile()) return readFileSync(path);
    const chunks = [];
    let size = 0;
    const stream = stats ? (await import('node:fs')).createReadStream(path) : takeStdin();
    for await (const chunk of stream as AsyncIterable<Uint8Array>) {
      checkSize((size += chunk.length));
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw fileError('read', path === '-' ? 'standard input' : path, error);
  }
}

export async function writeOutput(path: string | undefined, bytes: Uint8Array): Promise<void> {
  if (path === undefined || path === '-') return print(bytes);
  const { writeWhole } = await import('../profiles/file/atomic');
  return writeWhole(path, bytes);
}
