import { basename } from 'node:path';
import { parsingOptions } from '../dsig/context';
import { editUnbroken } from '../dsig/sign/edit';
import { checkSignOptions, SIGN_OPTIONS } from '../dsig/sign/option-names';
import type { SignOptions } from '../dsig/sign/options';
import { prepare, type Prepared, type Supersedes } from '../dsig/sign/prepare';
import { signPrepared } from '../dsig/sign/sign';
import { NeedsMemory } from '../dsig/stream/source';
import { checkSigner, completeSigner } from '../engine/custom-signer';
import { invalidArgument, option, words, type XmlSealError } from '../errors';
import type { OptionTable } from '../options';
import type { Write } from '../runtime/types';
import { Draft } from '../xml/edit/splice';
import { declareSection, hasConfigurationRoot, whyDotnetRefuses } from './dotnet-config';
import { type Input, type ReadOptions, streamedOrWhole, withInput } from './input';
import { openInput, pathOf } from './open';
import { deliver, type Destination } from './output';
import { supersededBy } from './supersede';

/** Options of {@link signFile}. */
export interface SignFileOptions extends SignOptions, ReadOptions {
  /** Where the result goes. By default it replaces the file, which a detached signature cannot. */
  readonly output?: string | URL;
  /** For app.config and web.config: also declare the Signature in `configSections`, without which .NET refuses the file. */
  readonly dotnetConfig?: boolean;
}

const SIGN_FILE_OPTIONS: OptionTable<SignFileOptions> = {
  ...SIGN_OPTIONS,
  onProgress: 'open',
  output: 'guarded',
  dotnetConfig: 'guarded',
};

/**
 * Signs a file of any size, and changes no byte of it but to add the Signature. The file is replaced atomically, and
 * keeps its mode and any symbolic link to it. An earlier signature by the same key over the same thing is replaced.
 *
 * @example
 * ```ts
 * await signFile('app.config', { signer, dotnetConfig: true });
 * ```
 */
export async function signFile(path: string | URL, options: SignFileOptions): Promise<void> {
  checkSignOptions(options, SIGN_FILE_OPTIONS);
  const file = pathOf(path);
  const output = options?.output === undefined ? file : pathOf(options.output, 'output');
  await withInput(openInput(file, options ?? {}), (input) => signInput(input, file, options, output));
}

/** What a file is called in the signature, if that is detached. */
export function uriOf(path: string | undefined, { uri, form }: Pick<SignOptions, 'uri' | 'form'>): string | undefined {
  return uri ?? (form === 'detached' && path !== undefined ? encodeURIComponent(basename(path)) : uri);
}

/**
 * @param path - of the input, if it has one
 * @returns what was signed, unless it was streamed
 */
export async function signInput(
  input: Input,
  path: string | undefined,
  given: SignFileOptions,
  output: Destination,
): Promise<Prepared | undefined> {
  checkSigner(given?.signer, 'sign');
  const replacesInput = typeof output === 'string' && (output === path || (await input.isAt(output)));
  if (given.form === 'detached' && replacesInput)
    throw invalidArgument('A detached signature needs an output other than the file that it signs.');
  const options = { ...given, uri: uriOf(path, given), signer: await completeSigner(given.signer) };
  const streamed = async (write: Write): Promise<undefined> => {
    if (options.dotnetConfig) throw new NeedsMemory(option('dotnetConfig'));
    await (await import('../dsig/stream/sign')).signStreamed(input, options, write, supersededBy(options));
  };
  const inMemory = async (bytes: Uint8Array, write: Write): Promise<Prepared> => {
    const prepared = await (options.dotnetConfig ? prepareConfig : prepare)(bytes, options, supersededBy(options));
    await write((await signPrepared(prepared, options)) as Uint8Array);
    return prepared;
  };
  const fill = (write: Write): Promise<Prepared | undefined> =>
    streamedOrWhole<Prepared | undefined>(
      input,
      () => streamed(write),
      (bytes) => inMemory(bytes, write),
    );
  return deliver(output, fill, {
    signal: options.signal,
    lastCheck: replacesInput ? () => input.checkUntouched() : undefined,
  });
}

/** Declares the section first, so that the signature covers the declaration. */
async function prepareConfig(bytes: Uint8Array, options: SignOptions, supersedes: Supersedes): Promise<Prepared> {
  const refusal = (cause: string): XmlSealError =>
    invalidArgument(words`${option('dotnetConfig')} cannot give a file that .NET loads: ${cause}.`);
  if ((options.form ?? 'enveloped') !== 'enveloped') throw refusal('the signature must be enveloped');
  const draft = Draft.parse(bytes, parsingOptions(options));
  const hasOwnShape = options.template || options.like !== undefined;
  const declared = await editUnbroken(
    draft,
    options,
    ({ tree }) => declareSection(tree),
    hasOwnShape ? undefined : supersedes,
  );
  const prefix = hasOwnShape ? options.prefix : (options.prefix ?? '');
  const prepared = await prepare(bytes, { ...options, prefix }, undefined, declared);
  const { tree } = prepared.blank.context;
  const cause = hasConfigurationRoot(tree) ? whyDotnetRefuses(tree) : 'the signature must be enveloped';
  if (cause !== undefined) throw refusal(cause);
  return prepared;
}
