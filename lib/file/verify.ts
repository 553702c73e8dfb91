import type { Context } from '../dsig/context';
import { openInTurns } from '../dsig/open';
import { NeedsMemory } from '../dsig/stream/source';
import { type VerdictOptions, VERIFY_OPTIONS, type VerifyOptions } from '../dsig/verify/options';
import { type ReferenceDetails, type SignedContent, type Verified, withoutContent } from '../dsig/verify/result';
import { verdictInMemory, verifyDocument } from '../dsig/verify/verify';
import { invalidArgument } from '../errors';
import { checkOptionNames, type OptionTable } from '../options';
import type { Write } from '../runtime/types';
import { heldInput, type Input, type ReadOptions, streamedOrWhole, withInput } from './input';
import { openInput, pathOf } from './open';
import type { Destination } from './output';

/** Options of {@link readSignedFile}. */
export interface ReadSignedFileOptions extends VerifyOptions {
  /**
   * Demand that this many different trusted keys have signed the same content. Signatures that do not verify are then
   * not counted, instead of being refused.
   */
  readonly minSigners?: number;
  /** The files that hold external references, by URI. Other URIs go to `resolve`. */
  readonly map?: Readonly<Record<string, string | URL>>;
  /** The file that holds a detached signature. It must cover the whole of the file to verify, which is the content. */
  readonly detached?: string | URL;
}

/** Options of {@link verifyFile}. */
export interface VerifyFileOptions extends ReadSignedFileOptions, ReadOptions {
  /** A file for the signed content. It is written only if the verdict is valid. */
  readonly output?: string | URL;
}

const READ_OPTIONS: OptionTable<ReadSignedFileOptions> = {
  ...VERIFY_OPTIONS,
  minSigners: 'guarded',
  map: 'open',
  detached: 'guarded',
};
const VERIFY_FILE_OPTIONS: OptionTable<VerifyFileOptions> = { ...READ_OPTIONS, onProgress: 'open', output: 'guarded' };

/**
 * Verifies a file of any size. It throws an XmlSealError unless all is valid. The result holds no content: to use that,
 * pass `output` or call {@link readSignedFile}, since the file may have changed by the time that you read it.
 *
 * @example
 * ```ts
 * await verifyFile('export.xml', { keys: [certificate], output: 'verified.xml' });
 * ```
 */
export async function verifyFile(path: string | URL, options: VerifyFileOptions): Promise<Verified<ReferenceDetails>> {
  options ??= {};
  checkOptionNames(options, VERIFY_FILE_OPTIONS);
  const output = options.output === undefined ? undefined : pathOf(options.output, 'output');
  const file = pathOf(path);
  return withInput(openInput(file, options), (input) => verifyInput(input, file, options, output));
}

/**
 * Reads a file once, verifies it, and returns only what was signed.
 *
 * @example
 * ```ts
 * const config = await (await readSignedFile('app.config', { keys: [certificate] })).document();
 * ```
 */
export async function readSignedFile(path: string | URL, options: ReadSignedFileOptions): Promise<SignedContent> {
  options ??= {};
  checkOptionNames(options, READ_OPTIONS);
  const file = pathOf(path);
  return withInput(openInput(file, options), (input) =>
    withFiles(input, file, options, async ({ signed, options: resolving }) => {
      return (await verifyDocument(await openInTurns(await signed.whole(), resolving), resolving)).content;
    }),
  );
}

export async function verifyInput(
  input: Input,
  path: string,
  options: VerifyFileOptions,
  output?: Destination,
): Promise<Verified<ReferenceDetails>> {
  if (output === undefined) return withFiles(input, path, options, verifyFiles);
  const { deliver } = await import('./output');
  return withFiles(input, path, options, (files) =>
    deliver(output, (write) => verifyFiles(files, write), { signal: options.signal }),
  );
}

/** The open files of one verification. */
interface Files {
  /** The one that holds the signatures. */
  readonly signed: Input;
  /** Those that hold external data, by URI. `options.resolve` reads them too. */
  readonly mapped: ReadonlyMap<string, Input>;
  readonly options: VerdictOptions;
}

async function verifyFiles(
  { signed: input, mapped, options }: Files,
  write?: Write,
): Promise<Verified<ReferenceDetails>> {
  const external = new Map([...mapped].filter(([, data]) => data.isLarge));
  const streamed = async (whole?: Context): Promise<Verified<ReferenceDetails>> => {
    const { openStreamed, verifyStreamed } = await import('../dsig/stream/verify');
    const document = await openStreamed(whole ?? input, external, options);
    return verifyStreamed(document, options, write);
  };
  return streamedOrWhole(input, streamed, async (bytes) => {
    const context = await openInTurns(bytes, options);
    try {
      if (external.size > 0) return await streamed(context);
    } catch (error) {
      if (!(error instanceof NeedsMemory)) throw error;
    }
    const verdict = await verdictInMemory(context, options);
    if (write) await verdict.content.digested.replay(write);
    return withoutContent(verdict, context);
  });
}

async function withFiles<T>(
  input: Input,
  path: string,
  options: VerifyFileOptions,
  use: (files: Files) => Promise<T>,
): Promise<T> {
  const { map = {}, detached } = options;
  if (typeof map !== 'object' || map === null || Symbol.iterator in map)
    throw invalidArgument('map must be an object from URIs to paths.');
  const mapped = new Map<string, Input>();
  try {
    for (const [uri, file] of Object.entries(map))
      mapped.set(uri, await openInput(pathOf(file, 'A value of map'), options));
    if (detached === undefined) return await use({ signed: input, mapped, options: withResolver(options, mapped) });
    const signed = await withInput(openInput(pathOf(detached, 'detached'), options), async (opened) =>
      heldInput(opened.name, await opened.whole()),
    );
    const { uriOfFile } = await import('./detached');
    const detachedUri = await uriOfFile(await openInTurns(await signed.whole(), options), path, mapped, options);
    const all = new Map([...mapped, [detachedUri, input]]);
    return await use({ signed, mapped: all, options: withResolver({ ...options, detachedUri }, all) });
  } finally {
    for (const opened of mapped.values()) await opened.close();
  }
}

function withResolver(options: VerdictOptions, mapped: Files['mapped']): VerdictOptions {
  if (mapped.size === 0) return options;
  return {
    ...options,
    resolve: (uri) => mapped.get(uri)?.whole("the reference's transforms") ?? options.resolve?.(uri),
  };
}
