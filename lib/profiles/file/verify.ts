import { type Context, openDocument } from '../../dsig/context';
import type { ReferenceDetails, SignedContent, Verified } from '../../dsig/result';
import { NeedsMemory, type Write } from '../../dsig/stream/source';
import { verifyDocument, type VerifyOptions } from '../../dsig/verify';
import { invalidArgument } from '../../errors';
import { type Input, openInput, pathOf, type ReadOptions, streamedOrWhole, withInput } from './input';
import type { Destination } from './output';

/** Options of {@link readSignedFile}. */
export interface ReadSignedFileOptions extends VerifyOptions {
  /**
   * Demand that this many different trusted keys have signed the same content. Signatures that do not hold are then
   * not counted, instead of being refused.
   */
  readonly minSigners?: number;
  /** The files that hold external references, by URI. Other URIs go to `resolve`. */
  readonly map?: Readonly<Record<string, string | URL>>;
}

/** Options of {@link verifyFile}. */
export interface VerifyFileOptions extends ReadSignedFileOptions, ReadOptions {
  /** A file for the signed content. It is written only if the verdict is valid. */
  readonly output?: string | URL;
}

/** Verifies some of a document's signatures, or by default those that the options choose. */
export type Verifier<Reference> = (elements?: readonly number[], write?: Write) => Promise<Verified<Reference>>;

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
  const output = options.output === undefined ? undefined : pathOf(options.output, 'output');
  return withInput(openInput(pathOf(path), options), (input) => verifyInput(input, options, output));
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
  const bytes = await withInput(openInput(pathOf(path), options), (input) => input.whole());
  return withMapped(options, async (mapped) => {
    const resolving = withResolver(options, mapped);
    const context = openDocument(bytes, resolving);
    return (await judge(context, inMemory(context, resolving), options)).content;
  });
}

export async function verifyInput(
  input: Input,
  options: VerifyFileOptions,
  output?: Destination,
): Promise<Verified<ReferenceDetails>> {
  if (output === undefined) return withMapped(options, (mapped) => verifyWith(input, mapped, options));
  const { deliver } = await import('./output');
  return withMapped(options, (mapped) =>
    deliver(output, (write) => verifyWith(input, mapped, options, write), { signal: options.signal }),
  );
}

async function verifyWith(
  input: Input,
  mapped: Map<string, Input>,
  given: VerifyFileOptions,
  write?: Write,
): Promise<Verified<ReferenceDetails>> {
  const options = withResolver(given, mapped);
  const external = new Map([...mapped].filter(([, data]) => data.isLarge));
  const streamed = async (whole?: Context): Promise<Verified<ReferenceDetails>> => {
    const { openStreamed, verifyStreamed } = await import('../../dsig/stream/verify');
    const document = await openStreamed(whole ?? input, external, options);
    return judge(document.context, (elements, sink) => verifyStreamed(document, options, elements, sink), given, write);
  };
  return streamedOrWhole(input, streamed, async (bytes) => {
    const context = openDocument(bytes, options);
    try {
      if (external.size > 0) return await streamed(context);
    } catch (error) {
      if (!(error instanceof NeedsMemory)) throw error;
    }
    return withoutContent(await judge(context, inMemory(context, options), given, write));
  });
}

function inMemory(context: Context, options: VerifyOptions): Verifier<SignedContent> {
  return async (elements, write) => {
    const verified = await verifyDocument(context, options, elements);
    await write?.(verified.content.bytes);
    return verified;
  };
}

async function judge<Reference extends ReferenceDetails>(
  context: Context,
  verifier: Verifier<Reference>,
  options: ReadSignedFileOptions,
  write?: Write,
): Promise<Verified<Reference>> {
  if (options.minSigners === undefined) return verifier(undefined, write);
  return (await import('./quorum')).verifyQuorum(context, verifier, options, write);
}

/** A small file gives the same result as a large one. */
function withoutContent({ content, signatures }: Verified): Verified<ReferenceDetails> {
  const details = ({ uri, id, type, digest, coversDocument }: SignedContent): ReferenceDetails => ({
    uri,
    id,
    type,
    digest,
    coversDocument,
  });
  return {
    content: details(content),
    signatures: signatures.map((signature) => ({
      ...signature,
      references: signature.references.map(details),
      manifestReferences: signature.manifestReferences?.map(details),
    })),
  };
}

async function withMapped<T>(options: VerifyFileOptions, use: (mapped: Map<string, Input>) => Promise<T>): Promise<T> {
  const { map = {} } = options;
  if (typeof map !== 'object' || map === null || Symbol.iterator in map)
    throw invalidArgument('map must be an object from URIs to paths.');
  const mapped = new Map<string, Input>();
  try {
    for (const [uri, path] of Object.entries(map))
      mapped.set(uri, await openInput(pathOf(path, 'A value of map'), options));
    return await use(mapped);
  } finally {
    for (const input of mapped.values()) await input.close();
  }
}

function withResolver(options: VerifyOptions, mapped: Map<string, Input>): VerifyOptions {
  if (mapped.size === 0) return options;
  return {
    ...options,
    resolve: (uri) => mapped.get(uri)?.whole("the reference's transforms") ?? options.resolve?.(uri),
  };
}
