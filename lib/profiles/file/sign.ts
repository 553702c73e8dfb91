import { basename } from 'node:path';
import type { SignOptions } from '../../dsig/sign/options';
import { prepare } from '../../dsig/sign/prepare';
import { signPrepared } from '../../dsig/sign/sign';
import type { Write } from '../../dsig/stream/source';
import { invalidArgument } from '../../errors';
import { type Input, openInput, pathOf, type ReadOptions, streamedOrWhole, withInput } from './input';
import { deliver, type Destination } from './output';
import { supersededBy } from './supersede';

/** Options of {@link signFile}. */
export interface SignFileOptions extends SignOptions, ReadOptions {
  /** Where the result goes. By default it replaces the file, which a detached signature cannot. */
  readonly output?: string | URL;
}

/**
 * Signs a file of any size, and changes no byte of it but to add the Signature. The file is replaced atomically, and
 * keeps its mode and any symbolic link to it. An earlier signature by the same key over the same thing is replaced.
 *
 * @example
 * ```ts
 * await signFile('app.config', { signer });
 * ```
 */
export async function signFile(path: string | URL, options: SignFileOptions): Promise<void> {
  const file = pathOf(path);
  const output = options?.output === undefined ? file : pathOf(options.output, 'output');
  return withInput(openInput(file, options ?? {}), (input) => signInput(input, file, options, output));
}

/** @param path - of the input, if it has one */
export async function signInput(
  input: Input,
  path: string | undefined,
  given: SignOptions,
  output: Destination,
): Promise<void> {
  const isDetached = given?.form === 'detached';
  const replacesInput = typeof output === 'string' && (output === path || (await input.isAt(output)));
  if (isDetached && replacesInput)
    throw invalidArgument('A detached signature needs an output other than the file that it signs.');
  const options =
    isDetached && path !== undefined ? { ...given, uri: given.uri ?? encodeURIComponent(basename(path)) } : given;
  const supersedes = supersededBy(options);
  const fill = (write: Write): Promise<void> =>
    streamedOrWhole(
      input,
      async () => (await import('../../dsig/stream/sign')).signStreamed(input, options, write, supersedes),
      async (bytes) => write((await signPrepared(await prepare(bytes, options, supersedes), options)) as Uint8Array),
    );
  return deliver(output, fill, {
    signal: options?.signal,
    lastCheck: replacesInput ? () => input.checkUntouched() : undefined,
  });
}
