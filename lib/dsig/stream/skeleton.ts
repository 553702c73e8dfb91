// The first reading of a large document keeps a skeleton of it: the root, the Signatures whole, the elements with some
// IDs, and the ancestors of all these. A Signature reads the same there as in the document, so the code that works in
// memory can check or write its SignedInfo.

import { type Position, XmlSealError } from '../../errors';
import { utf8Bytes } from '../../runtime/platform';
import { anchorOf, type Edit } from '../../xml/edit/splice';
import type { Encoding } from '../../xml/encoding/detect';
import { parseUtf8 } from '../../xml/parser/parse';
import type { TokenizerOptions } from '../../xml/parser/tokenizer';
import { advance } from '../../xml/position';
import type { Anchored, StreamEdit } from '../../xml/stream/splice';
import { checkHeld, type Window, windowsOf } from '../../xml/stream/window';
import { forEachId, idTest, type IdTest } from '../../xml/tree/ids';
import { Field, Flag, Row } from '../../xml/tree/table';
import type { Origin, Tree } from '../../xml/tree/tree';
import { type DocumentOptions, parsingOptions } from '../context';
import { NeedsMemory, type Source } from './source';

export interface Skeleton {
  readonly tree: Tree;
  readonly encoding: Encoding;
  /** Of the whole document, in UTF-8. */
  readonly length: number;
  /** The edit of the document that does what an edit does to a kept element of the skeleton. */
  readonly inDocument: (edit: Edit) => StreamEdit;
}

/** A tag or a Signature, copied to `offset` of the skeleton. */
interface Excerpt extends Origin {
  readonly bytes: Uint8Array;
  readonly documentOffset: number | undefined;
}

/** Stands for what is left out between two excerpts, so that the end of one is never the start of the next. */
const GAP = utf8Bytes(' ');
/** Roughly the memory that an excerpt takes beside its bytes. */
const EXCERPT_OVERHEAD = 256;
/** That memory is heap, which is scarcer than buffers, so each excerpt beyond these counts as eight. */
const FEW_EXCERPTS = 4096;

class Builder {
  readonly excerpts: Excerpt[] = [];
  private length = 0;
  /** The kept elements whose end tags have not been copied, outermost first. */
  private open: number[] = [];
  private cursor!: Origin;

  constructor(
    private readonly ids: ReadonlySet<string>,
    private readonly isId: IdTest,
    private readonly parsing: TokenizerOptions,
  ) {}

  take(window: Window): void {
    const { tree } = window;
    this.open = this.open.map(window.moved);
    [this.cursor] = tree.origins;
    const signatures = new Set(tree.signatureElements);
    const kept = new Set(this.excerpts.length === 0 && tree.root !== 0 ? [tree.root, ...signatures] : signatures);
    if (this.ids.size > 0) {
      forEachId(tree, window.firstRow, this.isId, (id, element) => this.ids.has(id) && kept.add(element));
    }
    let copiedUntil = 0;
    for (const element of [...kept].sort((a, b) => a - b)) {
      if (element < copiedUntil) continue;
      this.closeBefore(element, window);
      this.openDownTo(signatures.has(element) ? tree.parent(element) : element, window);
      if (!signatures.has(element)) continue;
      this.copy(element, Field.Start, Field.CloseEnd, window);
      copiedUntil = tree.after(element);
    }
    this.closeBefore(tree.size, window);
  }

  private openDownTo(element: number, window: Window): void {
    const missing = [];
    const innermost = this.open.at(-1) ?? Row.Document;
    for (let next = element; next !== innermost; next = window.tree.parent(next)) missing.push(next);
    for (const next of missing.reverse()) {
      this.copy(next, Field.Start, Field.End, window);
      if (!window.tree.has(next, Flag.Empty)) this.open.push(next);
    }
  }

  private closeBefore(row: number, window: Window): void {
    const { open } = this;
    for (; open.length > 0 && window.tree.table[open[open.length - 1] + Field.After] <= row; open.pop()) {
      this.copy(open[open.length - 1], Field.CloseStart, Field.CloseEnd, window);
    }
  }

  private copy(element: number, from: Field, to: Field, window: Window): void {
    const { bytes, table } = window.tree;
    const [start, end] = [table[element + from], table[element + to]];
    const excerpt = {
      offset: this.length,
      position: this.positionAt(start, bytes),
      documentOffset: window.documentOffset(start),
    };
    this.length += end - start + GAP.length;
    const count = this.excerpts.length;
    checkHeld(this.length + (count + 7 * Math.max(0, count - FEW_EXCERPTS)) * EXCERPT_OVERHEAD, this.parsing);
    this.excerpts.push({ ...excerpt, bytes: new Uint8Array(bytes.subarray(start, end)) });
  }

  private positionAt(offset: number, bytes: Uint8Array): Position {
    const { cursor } = this;
    if (offset > cursor.offset)
      this.cursor = { offset, position: advance(cursor.position, bytes, cursor.offset, offset) };
    return this.cursor.position;
  }
}

/** @param observe - sees each window of the same reading */
export async function readSkeleton(
  source: Source,
  options: DocumentOptions,
  ids: Iterable<string>,
  observe?: (window: Window) => Promise<void>,
): Promise<Skeleton> {
  const parsing = parsingOptions(options);
  const builder = new Builder(new Set(ids), idTest(options.idAttributes), parsing);
  let encoding!: Encoding;
  let length = 0;
  for await (const window of streamedWindows(source, parsing)) {
    builder.take(window);
    await observe?.(window);
    encoding = window.encoding;
    length = window.documentOffset(window.tree.sourceEnd) ?? 0;
  }
  const { excerpts } = builder;
  const tree = parseUtf8(
    excerpts.flatMap(({ bytes }) => [bytes, GAP]),
    parsing,
  );
  tree.origins = excerpts.map(({ offset, position }) => ({ offset, position }));
  const anchored = (offset: number): Anchored => {
    const excerpt = excerpts.findLast((candidate) => candidate.offset <= offset);
    if (excerpt?.documentOffset === undefined) throw new NeedsMemory('this place for the Signature');
    const delimiter = anchorOf(tree.bytes, offset);
    return { delimiter: delimiter - excerpt.offset + excerpt.documentOffset, distance: offset - delimiter };
  };
  return {
    tree,
    encoding,
    length,
    inDocument: ({ start, end, text }) => ({ start: anchored(start), end: anchored(end), text }),
  };
}

/** The IDs that a skeleton must hold for a caller's selector to work in it. */
export function selectorIds(selector: number | string | undefined): string[] {
  if (typeof selector !== 'string') return [];
  if (selector.startsWith('#')) return [selector.slice(1)];
  throw new NeedsMemory('an XPath selector');
}

/** The windows of a source, unless it has an internal subset that the caller allows. */
export async function* streamedWindows(source: Source, parsing: TokenizerOptions): AsyncGenerator<Window> {
  try {
    yield* windowsOf(source.chunks(), parsing);
  } catch (error) {
    const isDtd = error instanceof XmlSealError && error.code === 'ERR_DTD_REFUSED';
    throw isDtd && parsing.allowDtd ? new NeedsMemory("the DOCTYPE's internal subset") : error;
  }
}
