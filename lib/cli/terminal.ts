// Writing to standard output and standard error.

import { writeSync } from 'node:fs';
import { printable, reasonOf, render, wordingOf, XmlSealError } from '../errors';
import { fileError } from '../file/io';
import { flagFor } from './flags/spelling';

const STDOUT = 1;

/** Writes to standard output, and fails if that does. Node's stream takes longer to load than a small job to run. */
export async function print(data: string | Uint8Array): Promise<void> {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  let written = 0;
  try {
    // Only the stream writes Unicode to a Windows console.
    if (process.platform === 'win32') return await printToStream(bytes);
    while (written < bytes.length) written += writeSync(STDOUT, bytes, written);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw fileError('write', 'standard output', error);
    await printToStream(bytes.subarray(written)).catch((cause) =>
      Promise.reject(fileError('write', 'standard output', cause)),
    );
  }
}

function printToStream(bytes: Uint8Array): Promise<void> {
  // The callback gets the error. With no listener it would also end the process.
  if (process.stdout.listenerCount('error') === 0) process.stdout.on('error', () => {});
  return new Promise((resolve, reject) => process.stdout.write(bytes, (error) => (error ? reject(error) : resolve())));
}

/** One line on standard error. */
export function printError(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** Breaks text into lines at its spaces, and within words that are longer than `longest`. */
export function wrap(text: string, width: number, longest = Infinity): string[] {
  const pieces = (word: string): string[] =>
    word.length > longest ? (word.match(new RegExp(`.{1,${longest}}`, 'gsu')) ?? []) : [word];
  const lines: string[] = [];
  for (const word of text.split(' ').flatMap(pieces)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + 1 + word.length <= width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** JSON in which no character can act on a terminal. */
export function toJson(value: unknown): string {
  const escape = (char: string): string =>
    char.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `${JSON.stringify(value, undefined, 2).replace(/[\x7f-\x9f\p{Cf}\p{Zl}\p{Zp}]/gu, escape)}\n`;
}

export function describeError(error: unknown): string {
  if (error instanceof XmlSealError) return `${render(wordingOf(error), flagFor)} [${error.code}]`;
  return `${reasonOf(error)}. This is a fault in xmlseal; please report it.`;
}
