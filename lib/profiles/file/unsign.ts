import { chooseSignatures } from '../../dsig/choose';
import { type Context, createContext, type DocumentOptions, parsingOptions } from '../../dsig/context';
import { readSkeleton, selectorIds } from '../../dsig/stream/skeleton';
import { unchanging, type Write } from '../../dsig/stream/source';
import { invalidArgument } from '../../errors';
import { Draft, type Edit, removal } from '../../xml/splice';
import { spliced } from '../../xml/splice-stream';
import { type Input, openInput, pathOf, type ReadOptions, streamedOrWhole, withInput } from './input';
import { deliver, type Destination } from './output';

/** Options of {@link unsignFile}. */
export interface UnsignFileOptions extends Omit<DocumentOptions, 'resolve' | 'transforms'>, ReadOptions {
  /** Which signature to remove: a zero-based index in document order, `#id`, or an XPath. By default all. */
  readonly signature?: number | string;
  /** Where the result goes. By default it replaces the file. */
  readonly output?: string | URL;
}

/**
 * Removes signatures from a file without verifying them, and changes no other byte. That undoes {@link signFile}.
 *
 * @example
 * ```ts
 * await unsignFile('app.config');
 * ```
 */
export async function unsignFile(path: string | URL, options: UnsignFileOptions = {}): Promise<void> {
  options ??= {};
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
  return outermost.map((element) => removal(tree, element));
}
