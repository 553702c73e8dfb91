// Parses a document of any size, a stretch at a time, with the one tokenizer.

import { limitError } from '../../limits';
import { concatBytes } from '../../runtime/bytes';
import { Byte } from '../chars';
import { createDecoder, type Decoded, undecodable } from '../encoding/decode';
import { detectEncoding, type Encoding } from '../encoding/detect';
import { withMistakeNamed } from '../parser/parse';
import { Tokenizer, type TokenizerOptions } from '../parser/tokenizer';
import { Field, PADDING, Row } from '../tree/table';
import { Tree } from '../tree/tree';

/** An unfinished token that is longer than this is tried again only when twice as much has arrived. */
const LONG_TOKEN = 64 * 1024;

/**
 * A stretch of a document. Its tree holds the elements that were open before the stretch, each with its start tag
 * alone, and then the stretch's own rows. A Signature element is never split between two stretches.
 */
export class Window {
  readonly tree = new Tree(0);
  /** The first row of this stretch. */
  firstRow: number = Row.Large;
  /** How many Signature elements the earlier stretches had. */
  signaturesBefore = 0;
  /** Where the stretch starts: in the tree's bytes, and in the document's UTF-8. */
  private start = { inTree: 0, inDocument: 0 };
  private movedRows = new Map<number, number>();
  private retryAt = 0;
  private readonly tokenizer: Tokenizer;
  private readonly decode: (chunk: Uint8Array, last: boolean) => Decoded;

  constructor(
    readonly encoding: Encoding,
    private readonly options: TokenizerOptions,
  ) {
    this.tree.isWindow = true;
    this.tokenizer = new Tokenizer(this.tree, { ...options, allowDtd: false });
    this.decode = createDecoder(encoding);
  }

  /** The row that an element has now, if it was open at the end of the previous stretch. */
  readonly moved = (row: number): number => this.movedRows.get(row) ?? row;

  /** Where a byte of this stretch stands in the document's UTF-8. Undefined for one in an earlier start tag. */
  documentOffset(offset: number): number | undefined {
    return offset < this.start.inTree ? undefined : offset - this.start.inTree + this.start.inDocument;
  }

  /** Reads more of the document, and says whether the stretch can end here. */
  add(chunk: Uint8Array, last: boolean): boolean {
    const { tree, tokenizer } = this;
    const { utf8, isValid } = this.decode(chunk, last);
    this.append(utf8);
    if (!isValid) throw undecodable(this.encoding, tree.positionAt(tree.sourceEnd));
    if (!last && tree.sourceEnd < this.retryAt) return false;
    try {
      tokenizer.run(last);
    } catch (error) {
      throw this.start.inDocument === 0 ? withMistakeNamed(error, tree) : error;
    }
    const isWhole = tree.signatureElements.every((element) => tree.table[element + Field.After] !== Row.Unclosed);
    const held = tree.sourceEnd - (isWhole ? tokenizer.pos : this.start.inTree);
    this.retryAt = held > LONG_TOKEN ? tree.sourceEnd + held : 0;
    return last || (isWhole && tokenizer.pos > this.start.inTree);
  }

  private append(utf8: Uint8Array): void {
    const { tree } = this;
    const end = tree.sourceEnd + utf8.length;
    checkHeld(end, this.options);
    tree.reserveBytes(end);
    tree.bytes.set(utf8, tree.sourceEnd);
    tree.bytes.fill(Byte.End, end, end + PADDING);
    tree.sourceEnd = end;
    tree.used = end + 1;
  }

  /** Drops all that has been read but the open elements, which move to the front. */
  advance(): void {
    const { tree, tokenizer } = this;
    const { pos } = tokenizer;
    const position = tree.positionAt(pos);
    const opened = [];
    let open = tokenizer.open;
    for (; open >= this.firstRow; open = tree.parent(open)) opened.push(open);
    let row = tree.contentStart(open);
    let offset = open === Row.Document ? 0 : tree.table[open + Field.End];
    this.movedRows = new Map();
    for (const element of opened.reverse()) {
      this.movedRows.set(element, row);
      const next = this.move(element, row, offset);
      tree.table[row + Field.Parent] = open;
      [open, row, offset] = [row, next, tree.table[row + Field.End]];
    }
    tree.bytes.copyWithin(offset, pos, tree.sourceEnd);
    tree.sourceEnd -= pos - offset;
    tree.size = this.firstRow = row;
    tree.root = this.moved(tree.root);
    tree.origins = [{ offset, position }];
    this.signaturesBefore += tree.signatureElements.length;
    tree.signatureElements = [];
    this.start = { inTree: offset, inDocument: pos - this.start.inTree + this.start.inDocument };
    this.retryAt -= pos - offset;
    tokenizer.relocate(open, offset);
  }

  /** Moves an element's start tag to `offset` and its rows to `row`, and returns the row after them. */
  private move(element: number, row: number, offset: number): number {
    const { tree } = this;
    const { table } = tree;
    const end = row + tree.contentStart(element) - element;
    const shift = table[element + Field.Start] - offset;
    tree.bytes.copyWithin(offset, offset + shift, table[element + Field.End]);
    table.copyWithin(row, element, element + end - row);
    for (let moved = row; moved < end; moved = tree.next(moved)) {
      table[moved + Field.Start] -= shift;
      table[moved + Field.End] -= shift;
    }
    return end;
  }
}

/** Streaming holds a tag, comment or Signature whole, and the limit on documents in memory bounds that. */
export function checkHeld(length: number, { limits: { maxDocumentBytes } }: TokenizerOptions): void {
  if (length <= maxDocumentBytes) return;
  throw limitError('The size of the tags, comments and Signatures held at once', 'maxDocumentBytes', maxDocumentBytes);
}

/** Yields the one Window after each stretch. A chunk may be reused once the next is asked for. */
export async function* windowsOf(chunks: AsyncIterable<Uint8Array>, options: TokenizerOptions): AsyncGenerator<Window> {
  let window: Window | undefined;
  const head: Uint8Array[] = [];
  const open = (last: boolean): [Window, boolean] => {
    const bytes = concatBytes(head.splice(0));
    const opened = new Window(detectEncoding(bytes), options);
    return [opened, opened.add(bytes.subarray(opened.encoding.bomLength), last)];
  };
  let length = 0;
  let hasTag = false;
  for await (const chunk of chunks) {
    let isReady = false;
    if (window) isReady = window.add(chunk, false);
    else {
      // The encoding shows by the end of the first tag, which in UTF-16 is one byte after its ">".
      head.push(new Uint8Array(chunk));
      checkHeld((length += chunk.length), options);
      if (hasTag && chunk.length > 0 && length >= 4) [window, isReady] = open(false);
      hasTag ||= chunk.includes(Byte.Greater);
    }
    if (!window || !isReady) continue;
    yield window;
    window.advance();
  }
  if (window) window.add(new Uint8Array(0), true);
  yield window ?? open(true)[0];
}
