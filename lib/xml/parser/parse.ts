import { invalidArgument, XmlSealError } from '../../errors';
import { limitError, type Limits } from '../../limits';
import { asBytes } from '../../runtime/bytes';
import { utf8Bytes, utf8Length, utf8Text, writeUtf8 } from '../../runtime/platform';
import { inTurns, SMALL_BYTES, TURN_BYTES } from '../../runtime/turns';
import { type DomNode, isDomNode, serializeDom } from '../dom/from-dom';
import { createDecoder, LONE_SURROGATE, undecodable } from '../encoding/decode';
import { detectEncoding, type Encoding } from '../encoding/detect';
import { advance, describePosition, START } from '../position';
import { SAMPLE_BYTES, Tree } from '../tree/tree';
import { nameMistake } from './mistakes';
import { Tokenizer, type TokenizerOptions } from './tokenizer';

/** XML as text, as bytes in the encoding that they declare, or as a DOM Document or Element. */
export type XmlInput = string | Uint8Array | ArrayBuffer | DomNode;

/** A document as it was given, which is needed to write it back with no byte changed. */
export type Source =
  { readonly encoding: undefined; readonly text: string } | { readonly encoding: Encoding; readonly bytes: Uint8Array };

/** Parses a copy of `input`, so nothing that the caller does to it later has any effect. */
export function parse(input: XmlInput, options: TokenizerOptions): Tree {
  return parseSource(input, options).tree;
}

/** Like `parse`, in turns if the document is large. Bytes and a DOM are copied before this returns. */
export async function parseInTurns(
  input: XmlInput,
  options: TokenizerOptions,
  signal: AbortSignal | undefined,
): Promise<Tree> {
  const isLongText = typeof input === 'string' && input.length > SMALL_BYTES;
  const tree = isLongText
    ? await loadTextInTurns(input.slice(bomLength(input)), options, signal)
    : load(input, options).tree;
  if (tree.sourceEnd <= SMALL_BYTES) return tokenize(tree, options);
  const tokenizer = new Tokenizer(tree, options);
  try {
    await inTurns(signal, () => readOn(tokenizer, TURN_BYTES));
    return tree;
  } catch (error) {
    throw withMistakeNamed(error, tree);
  }
}

async function loadTextInTurns(
  text: string,
  options: TokenizerOptions,
  signal: AbortSignal | undefined,
): Promise<Tree> {
  const parts: { text: string; offset: number }[] = [];
  let [start, length, isWellFormed] = [0, 0, true];
  await inTurns(signal, () => {
    const isWithinPair = (text.codePointAt(start + TURN_BYTES - 1) ?? 0) > 0xffff;
    const part = text.slice(start, (start += TURN_BYTES + Number(isWithinPair)));
    parts.push({ text: part, offset: length });
    length = checkSize(length + utf8Length(part), options.limits);
    isWellFormed = part.isWellFormed();
    return start >= text.length || !isWellFormed;
  });
  if (!isWellFormed) throw loneSurrogate(text);
  const tree = new Tree(length);
  await inTurns(signal, () => {
    const part = parts.pop();
    if (part) writeUtf8(part.text, tree.bytes.subarray(part.offset));
    return part === undefined;
  });
  return tree;
}

export function parseSource(input: XmlInput, options: TokenizerOptions): { tree: Tree; source: Source } {
  const loaded = load(input, options);
  tokenize(loaded.tree, options);
  return loaded;
}

/** A tree with the document's bytes, and no rows yet. */
function load(input: XmlInput, options: TokenizerOptions): { tree: Tree; source: Source } {
  const bytes = typeof input === 'string' ? undefined : asBytes(input);
  if (bytes) {
    checkSize(bytes.length, options.limits);
    const encoding = detectEncoding(bytes);
    const body = encoding.bomLength === 0 ? bytes : bytes.subarray(encoding.bomLength);
    const { utf8, isValid } = createDecoder(encoding)(body, true);
    if (!isValid) throw undecodable(encoding, advance(START, utf8, 0, utf8.length));
    return { tree: loadUtf8([utf8], options), source: { encoding, bytes } };
  }
  if (typeof input !== 'string' && !isDomNode(input)) {
    throw invalidArgument('The XML must be a string, bytes, or a DOM Document or Element.');
  }
  const text = typeof input === 'string' ? input : serializeDom(input);
  return { tree: loadText(text.slice(bomLength(text)), options), source: { encoding: undefined, text } };
}

export const bomLength = (text: string): number => (text.startsWith('\ufeff') ? 1 : 0);

function loneSurrogate(text: string): XmlSealError {
  const before = utf8Bytes(text.slice(0, text.search(LONE_SURROGATE)));
  const position = advance(START, before, 0, before.length);
  const message = `Malformed XML at ${describePosition(position)}: half of a surrogate pair is not a character.`;
  return new XmlSealError('ERR_XML_MALFORMED', message, { position });
}

function loadText(text: string, options: TokenizerOptions): Tree {
  const length = checkSize(utf8Length(text), options.limits);
  if (!text.isWellFormed()) throw loneSurrogate(text);
  const tree = new Tree(length);
  writeUtf8(text, tree.bytes);
  return tree;
}

/** Parses the document that valid UTF-8 `parts` make up, whatever encoding it declares. */
export function parseUtf8(parts: readonly Uint8Array[], options: TokenizerOptions): Tree {
  return tokenize(loadUtf8(parts, options), options);
}

function loadUtf8(parts: readonly Uint8Array[], options: TokenizerOptions): Tree {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const tree = new Tree(checkSize(length, options.limits));
  let offset = 0;
  for (const part of parts) {
    tree.bytes.set(part, offset);
    offset += part.length;
  }
  return tree;
}

function checkSize(length: number, { maxDocumentBytes }: Limits): number {
  if (length > maxDocumentBytes) throw limitError('The size of the document', 'maxDocumentBytes', maxDocumentBytes);
  return length;
}

/** Reads about `length` more bytes, and says whether that was all. */
function readOn(tokenizer: Tokenizer, length: number): boolean {
  const { tree, pos } = tokenizer;
  if (pos > 0) return tokenizer.run(true, pos + length);
  if (tokenizer.run(true, SAMPLE_BYTES)) return true;
  // A dense start must not reserve more than one field for each byte.
  tree.reserveTable(Math.min(Math.ceil((1.1 * tree.size * tree.sourceEnd) / tokenizer.pos), tree.sourceEnd));
  return false;
}

function tokenize(tree: Tree, options: TokenizerOptions): Tree {
  try {
    const tokenizer = new Tokenizer(tree, options);
    while (!readOn(tokenizer, tree.sourceEnd));
    return tree;
  } catch (error) {
    throw withMistakeNamed(error, tree);
  }
}

/** Adds to a syntax error what the input seems to be, when that is not XML at all. */
export function withMistakeNamed(error: unknown, tree: Tree): unknown {
  if (!(error instanceof XmlSealError) || error.code !== 'ERR_XML_MALFORMED') return error;
  const mistake = nameMistake(utf8Text(tree.bytes, 0, Math.min(tree.sourceEnd, 256)));
  if (mistake === undefined) return error;
  const position = { line: error.line ?? 1, column: error.column ?? 1 };
  return new XmlSealError(error.code, `${error.message} Likely cause: ${mistake}.`, { position });
}
