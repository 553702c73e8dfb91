import { basename } from 'node:path';
import { checkSignOptions, SIGN_OPTIONS } from '../dsig/sign/option-names';
import type { SignOptions } from '../dsig/sign/options';
import { prepare } from '../dsig/sign/prepare';
import { signPrepared } from '../dsig/sign/sign';
import { checkSigner, completeSigner } from '../engine/custom-signer';
import { invalidArgument } from '../errors';
import type { OptionTable } from '../options';
import type { Write } from '../runtime/types';
import { type Input, type ReadOptions, streamedOrWhole, withInput } from './input';
import { openInput, pathOf } from './open';
import { deliver, type Destination } from './output';
import { supersededBy } from './supersede';

/** Options of {@link signFile}. */
export interface SignFileOptions extends SignOptions, ReadOptions {
  /** Where the result goes. By default it replaces the file, which a detached signature cannot. */
  readonly output?: string | URL;
}

const SIGN_FILE_OPTIONS: OptionTable<SignFileOptions> = { ...SIGN_OPTIONS, onProgress: 'open', output: 'guarded' };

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
  checkSignOptions(options, SIGN_FILE_OPTIONS);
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
  checkSigner(given?.signer, 'sign');
  const isDetached = given.form === 'detached';
  const replacesInput = typeof output === 'string' && (output === path || (await input.isAt(output)));
  if (isDetached && replacesInput)
    throw invalidArgument('A detached signature needs an output other than the file that it signs.');
  const uri = given.uri ?? (isDetached && path !== undefined ? encodeURIComponent(basename(path)) : given.uri);
  const options = { ...given, uri, signer: await completeSigner(given.signer) };
  const supersedes = supersededBy(options);
  const fill = (write: Write): Promise<void> =>
    streamedOrWhole(
      input,
      async () => (await import('../dsig/stream/sign')).signStreamed(input, options, write, supersedes),
      async (bytes) => write((await signPrepared(await prepare(bytes, options, supersedes), options)) as Uint8Array),
    );
  return deliver(output, fill, {
    signal: options.signal,
    lastCheck: replacesInput ? () => input.checkUntouched() : undefined,
  });
}
