import { type Context, createContext, DOCUMENT_OPTIONS, type DocumentOptions, parsingOptions } from '../dsig/context';
import { readSkeleton, selectorIds } from '../dsig/stream/skeleton';
import { NeedsMemory, unchanging } from '../dsig/stream/source';
import { chooseSignatures } from '../dsig/verify/choose';
import { invalidArgument } from '../errors';
import { checkOptionNames, type OptionTable } from '../options';
import type { Write } from '../runtime/types';
import { Draft, type Edit, removal } from '../xml/edit/splice';
import { spliced } from '../xml/stream/splice';
import { hasConfigurationRoot, undeclareSection } from './dotnet-config';
import { type Input, type ReadOptions, streamedOrWhole, withInput } from './input';
import { openInput, pathOf } from './open';
import { deliver, type Destination } from './output';

/** Options of {@link unsignFile}. */
export interface UnsignFileOptions extends Omit<DocumentOptions, 'resolve' | 'transforms'>, ReadOptions {
  /** Which signature to remove: a zero-based index in document order, `#id`, or an XPath. By default all. */
  readonly signature?: number | string;
  /** Where the result goes. By default it replaces the file. */
  readonly output?: string | URL;
}

const UNSIGN_OPTIONS: OptionTable<UnsignFileOptions> = {
  ...DOCUMENT_OPTIONS,
  onProgress: 'open',
  signature: 'guarded',
  output: 'guarded',
};

/**
 * Removes signatures from a file without verifying them, and changes no other byte. That undoes {@link signFile},
 * with the declaration that `dotnetConfig` added.
 *
 * @example
 * ```ts
 * await unsignFile('app.config');
 * ```
 */
export async function unsignFile(path: string | URL, options: UnsignFileOptions = {}): Promise<void> {
  options ??= {};
  checkOptionNames(options, UNSIGN_OPTIONS);
  const file = pathOf(path);
  const output = options.output === undefined ? file : pathOf(options.output, 'output');
  return withInput(openInput(file, options), (input) => unsignInput(input, options, output));
}

export async function unsignInput(input: Input, options: UnsignFileOptions, output: Destination): Promise<void> {
  const parsing = parsingOptions(options);
  const replacesInput = typeof output === 'string' && (await input.isAt(output));
  const streamed = async (write: Write): Promise<void> => {
    const source = unchanging(input);
    const { tree, encoding, inDocument } = await readSkeleton(source, options, selectorIds(options.signature));
    // A skeleton lacks configSections. A file that is too large for memory was not signed with dotnetConfig.
    if (hasConfigurationRoot(tree) && input.size <= parsing.limits.maxDocumentBytes)
      throw new NeedsMemory('configSections');
    const edits = (await removals(createContext(tree, options, parsing), options)).map(inDocument);
    for await (const chunk of spliced(() => source.chunks(), encoding, edits)) await write(chunk);
  };
  const inMemory = async (bytes: Uint8Array, write: Write): Promise<void> => {
    const draft = Draft.parse(bytes, parsing);
    await write(draft.write(await removals(createContext(draft.tree, options, parsing), options)) as Uint8Array);
  };
  const fill = (write: Write): Promise<void> =>
    streamedOrWhole(
      input,
      () => streamed(write),
      (bytes) => inMemory(bytes, write),
    );
  return deliver(output, fill, {
    signal: options.signal,
    lastCheck: replacesInput ? () => input.checkUntouched() : undefined,
  });
}

async function removals(context: Context, { signature }: UnsignFileOptions): Promise<Edit[]> {
  const { tree } = context;
  const chosen = await chooseSignatures(context, signature);
  if (chosen.includes(tree.root))
    throw invalidArgument('The Signature is the whole document, so removing it would leave nothing.');
  const outermost = chosen.filter(
    (element) => !chosen.some((outer) => outer !== element && tree.contains(outer, element)),
  );
  const edits = [...undeclareSection(tree, outermost), ...outermost.map((element) => removal(tree, element))];
  return edits.sort((a, b) => a.start - b.start);
}
