// What sign and unsign share: each file goes to -o, to standard output, or back where it came from.

import { invalidArgument } from '../errors';
import type { Input, OpenOptions } from '../file/input';
import type { Destination } from '../file/output';
import { type Batch, checkSomeFiles, failed, runBatch } from './batch';
import type { Values } from './command';
import type { Exit } from './exit';
import { destinationOf, withOpenFile } from './files';

export const OUTPUT_FLAGS = {
  output: { value: 'FILE', short: 'o', help: 'Write here instead of to standard output' },
  'in-place': { short: 'i', help: 'Replace each file, atomically, keeping its mode and links to it' },
  json: { help: 'Report as JSON' },
} as const;

export function checkOutput(files: readonly string[], values: Values<typeof OUTPUT_FLAGS>): void {
  checkSomeFiles(files);
  if (values['in-place'] && values.output !== undefined)
    throw invalidArgument('Give either -o or --in-place, not both.');
  if (values['in-place'] && files.includes('-')) throw invalidArgument('--in-place cannot rewrite standard input.');
  if (!values['in-place'] && files.length > 1) throw invalidArgument('Several files need --in-place.');
}

export function rewriteFiles(
  files: readonly string[],
  values: Values<typeof OUTPUT_FLAGS>,
  { done, ...opening }: { done: Batch['done'] } & Pick<OpenOptions, 'limits' | 'isSecret'>,
  rewrite: (input: Input, file: string, destination: Destination, signal?: AbortSignal) => Promise<void>,
): Promise<Exit> {
  const output = values['in-place'] ? undefined : destinationOf(values.output);
  return runBatch(files, {
    done,
    json: values.json,
    printsDocument: typeof output === 'function',
    failure: failed,
    async run(file, reading) {
      const destination = output ?? file;
      await withOpenFile(file, { ...reading, ...opening }, destination, (input, signal) =>
        rewrite(input, file, destination, signal),
      );
      return { line: typeof output === 'string' ? `${done}, written to ${output}` : done };
    },
  });
}
