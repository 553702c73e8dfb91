// One job over many files: a line for each, a summary, and the worst exit code.

import { invalidArgument, printable, XmlSealError } from '../errors';
import type { Progress, ReadOptions } from '../file/input';
import { Exit } from './exit';
import { describeError, print, printError, toJson } from './terminal';

/** How one file went. `details` go into the JSON. */
export interface Outcome {
  readonly line: string;
  readonly details?: object;
}

export interface Batch {
  /** What a file is if the job succeeds. It is also the name of that field in the JSON. */
  readonly done: 'valid' | 'signed' | 'unsigned' | 'encrypted' | 'decrypted';
  readonly json: boolean | undefined;
  /** Whether standard output carries a document, and so no report. */
  readonly printsDocument: boolean;
  run(file: string, reading: ReadOptions): Promise<Outcome>;
  failure(error: unknown): { exit: Exit; label: string; hint?: string };
}

export const failed = (): ReturnType<Batch['failure']> => ({ exit: Exit.Failed, label: 'failed' });

export async function runBatch(files: readonly string[], batch: Batch): Promise<Exit> {
  const { done, json, printsDocument } = batch;
  if (json && printsDocument) throw invalidArgument('--json needs standard output, so the document must go to a file.');
  const report = (line: string): Promise<void> | void =>
    printsDocument ? printError(line) : print(`${printable(line)}\n`);
  const results = [];
  let worst = Exit.Done;
  let count = 0;
  for (const file of files) {
    try {
      const { line, details } = await withProgress((reading) => batch.run(file, reading));
      count++;
      results.push({ file, [done]: true, ...details });
      if (!json && (done === 'valid' || !printsDocument)) await report(`${file}: ${line}`);
    } catch (error) {
      const { exit, label, hint } = batch.failure(error);
      worst = Math.max(worst, exit);
      results.push({ file, [done]: false, error: errorDetails(error) });
      if (!json) printError(`${file}: ${label}: ${describeError(error)}`);
      if (!json && hint) printError(`  ${hint}`);
    }
  }
  if (json) await print(toJson({ [done]: count === files.length, files: results }));
  else if (files.length > 1) await report(`${count} of ${files.length} files ${done}`);
  return worst;
}

function errorDetails(error: unknown): object {
  if (!(error instanceof XmlSealError)) return { message: describeError(error) };
  return { code: error.code, message: error.message, option: error.option, line: error.line, column: error.column };
}

/** On a terminal, shows how far a large file has come, on a line that is wiped afterwards. */
async function withProgress<T>(work: (reading: ReadOptions) => Promise<T>): Promise<T> {
  const WIPE = '\r\x1b[K';
  let shown = '';
  const onProgress = ({ pass, bytes, size }: Progress): void => {
    const line = `Reading ${Math.round(size / 1e6)} MB, pass ${pass}: ${Math.floor((100 * bytes) / size)}%`;
    if (line !== shown && process.stderr.isTTY) process.stderr.write(WIPE + (shown = line));
  };
  try {
    return await work({ onProgress });
  } finally {
    if (shown !== '') process.stderr.write(WIPE);
  }
}

export function checkSomeFiles(files: readonly string[]): void {
  if (files.length === 0) throw invalidArgument('Name at least one file, or - for standard input. See --help.');
}
