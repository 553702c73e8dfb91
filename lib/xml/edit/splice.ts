// Changes a document in a few places and leaves every other byte as it was.

import { invalidArgument } from '../../errors';
import { concatBytes } from '../../runtime/bytes';
import { utf8Bytes, utf8Text } from '../../runtime/platform';
import { Byte } from '../chars';
import type { Encoding } from '../encoding/detect';
import { bomLength, parseSource, parseUtf8, type Source, type XmlInput } from '../parser/parse';
import type { TokenizerOptions } from '../parser/tokenizer';
import { Field, Flag } from '../tree/table';
import type { Tree } from '../tree/tree';

/** Replaces the bytes of a tree from `start` to `end`. Both are at a "<" or ">", or one byte away from one. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** An edit whose text is valid UTF-8 already. Decrypted text stays out of strings and pooled buffers in this way. */
export interface Utf8Edit extends Omit<Edit, 'text'> {
  readonly text: Uint8Array;
}

type Edits = readonly (Edit | Utf8Edit)[];

const asText = (text: string | Uint8Array): string => (typeof text === 'string' ? text : utf8Text(text));

/** Where to put markup, relative to an element. */
export type Place = 'first-child' | 'last-child' | 'before' | 'after';

function checkWritten(tree: Tree, element: number): void {
  if (tree.table[element + Field.Start] > tree.sourceEnd) {
    throw invalidArgument('That element comes from an entity, so it cannot be changed in place. Choose another.');
  }
}

export function insertion(tree: Tree, element: number, place: Place, markup: string): Edit {
  checkWritten(tree, element);
  const { table } = tree;
  if (place.endsWith('child') && tree.has(element, Flag.Empty)) {
    const end = table[element + Field.End];
    return { start: end - 2, end, text: `>${markup}</${tree.name(element)}>` };
  }
  const field = {
    before: Field.Start,
    'first-child': Field.End,
    'last-child': Field.CloseStart,
    after: Field.CloseEnd,
  };
  const start = table[element + field[place]];
  return { start, end: start, text: markup };
}

/** The edit that puts `markup` in place of all that an element holds. */
export function contentReplacement(tree: Tree, element: number, markup: string): Edit {
  const edit = insertion(tree, element, 'first-child', markup);
  return tree.has(element, Flag.Empty) ? edit : { ...edit, end: tree.table[element + Field.CloseStart] };
}

export function removal(tree: Tree, element: number): Edit {
  checkWritten(tree, element);
  return { start: tree.table[element + Field.Start], end: tree.table[element + Field.CloseEnd], text: '' };
}

/** The edit that adds `attributes`, which start with a space, at the end of a start tag. */
export function attributeInsertion(tree: Tree, element: number, attributes: string): Edit {
  checkWritten(tree, element);
  const start = tree.table[element + Field.End] - (tree.has(element, Flag.Empty) ? 2 : 1);
  return { start, end: start, text: attributes };
}

/** `text` in a document's encoding. */
export function encodeText(text: string, { charset, name }: Encoding): Uint8Array {
  if (!charset) return utf8Bytes(text);
  const bytes = charset.encode(text);
  if (charset.decoder()(bytes, true) === text) return bytes;
  throw invalidArgument(`The XML to insert has characters that ${name} lacks. Write them as character references.`);
}

function apply(bytes: Uint8Array, edits: Edits, encode: (text: string) => Uint8Array): Uint8Array[] {
  const parts = [];
  let copied = 0;
  for (const { start, end, text } of edits) {
    parts.push(bytes.subarray(copied, start), typeof text === 'string' ? encode(text) : text);
    copied = end;
  }
  return [...parts, bytes.subarray(copied)];
}

export const isDelimiter = (byte: number): boolean => byte === Byte.Less || byte === Byte.Greater;

/** The "<" or ">" that an edit's start or end stands by. */
export function anchorOf(utf8: Uint8Array, offset: number): number {
  return isDelimiter(utf8[offset]) ? offset : isDelimiter(utf8[offset - 1]) ? offset - 1 : offset + 1;
}

/**
 * Maps ascending offsets in UTF-8 to offsets in the original bytes of a legacy encoding. Decoding and encoding again
 * would not do: some characters have two spellings. The n-th "<" or ">" is the same character in both.
 */
function legacyOffsets(utf8: Uint8Array, original: Uint8Array): (offset: number) => number {
  let from = 0;
  let to = 0;
  return (offset) => {
    const anchor = anchorOf(utf8, offset);
    for (; ; from++) {
      if (!isDelimiter(utf8[from])) continue;
      while (!isDelimiter(original[to])) to++;
      if (from >= anchor) return to + offset - from;
      to++;
    }
  };
}

/** Applies edits to the string that `utf8` was made from. Only the way to each edit from the nearer side is decoded. */
function spliceText(utf8: Uint8Array, original: string, edits: Edits): string {
  let from = 0;
  let to = bomLength(original);
  const map = (offset: number): number => {
    if (offset - from <= utf8.length - offset) to += utf8Text(utf8, from, offset).length;
    else to = original.length - utf8Text(utf8, offset).length;
    from = offset;
    return to;
  };
  let spliced = '';
  let copied = 0;
  for (const { start, end, text } of edits) {
    // Half a surrogate pair becomes U+FFFD, as it does in the UTF-8 that is signed.
    spliced += original.slice(copied, map(start)) + asText(text).toWellFormed();
    copied = map(end);
  }
  return spliced + original.slice(copied);
}

/** A document being changed. It is immutable: each change gives a new one. */
export class Draft {
  private constructor(
    readonly tree: Tree,
    private readonly source: Source,
    private readonly options: TokenizerOptions,
  ) {}

  static parse(input: XmlInput, options: TokenizerOptions): Draft {
    const { tree, source } = parseSource(input, options);
    if (!source.encoding) return new Draft(tree, source, options);
    // The caller may change its buffer, so keep a copy of what cannot be had back from the tree.
    const kept = isLegacy(source.encoding) ? source.bytes : source.bytes.subarray(0, source.encoding.bomLength);
    return new Draft(tree, { encoding: source.encoding, bytes: new Uint8Array(kept) }, options);
  }

  /** @param edits - in document order, and not overlapping */
  edit(edits: Edits): Draft {
    if (edits.length === 0) return this;
    const { source, options } = this;
    const tree = parseUtf8(apply(this.utf8, edits, utf8Bytes), options);
    if (!source.encoding) {
      return new Draft(tree, { ...source, text: spliceText(this.utf8, source.text, edits) }, options);
    }
    const keepsBytes = isLegacy(source.encoding);
    return new Draft(tree, keepsBytes ? { ...source, bytes: this.spliceLegacy(edits, source) } : source, options);
  }

  /** The document after `edits`, as a string if it came as a string or DOM, and otherwise in its own encoding. */
  write(edits: Edits): string | Uint8Array {
    const { source } = this;
    if (!source.encoding) return spliceText(this.utf8, source.text, edits);
    if (isLegacy(source.encoding)) return this.spliceLegacy(edits, source);
    const parts = apply(this.utf8, edits, utf8Bytes);
    if (!source.encoding.charset) return concatBytes([source.bytes, ...parts]);
    const text = parts.map((part) => utf8Text(part)).join('');
    return concatBytes([source.bytes, encodeText(text, source.encoding)]);
  }

  private get utf8(): Uint8Array {
    return this.tree.bytes.subarray(0, this.tree.sourceEnd);
  }

  private spliceLegacy(edits: Edits, { bytes, encoding }: { bytes: Uint8Array; encoding: Encoding }): Uint8Array {
    const map = legacyOffsets(this.utf8, bytes);
    const mapped = edits.map(({ start, end, text }) => ({ start: map(start), end: map(end), text: asText(text) }));
    return concatBytes(apply(bytes, mapped, (text) => encodeText(text, encoding)));
  }
}

function isLegacy({ charset, unit }: Encoding): boolean {
  return charset !== undefined && unit === 1;
}
