// The one canonicalizer. It walks rows in order, and can stop after the last one to wait for more.

import type { Budget } from '../limits';
import { inTurns, SMALL_BYTES } from '../runtime/turns';
import type { Awaitable } from '../runtime/types';
import { Byte, compareCodePoints, skipSpace } from '../xml/chars';
import { escapeCanonicalValue } from '../xml/escape';
import { Bound, XML_NAMESPACE } from '../xml/tree/namespaces';
import { Field, Flag, Kind, Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import { CDATA, LITERAL, TEXT, VALUE, writeCharacters } from './characters';
import { Declarations } from './declarations';
import { inheritedAttributes } from './inherited';
import type { CanonicalizationMethod } from './method';
import { Output } from './output';
import type { NodeFilter, Selection } from './selection';

/** The nodes that one turn goes through. */
const TURN_ROWS = 128 * 1024;

const lengthOf = ({ tree, root }: Selection): number =>
  root === Row.Document ? tree.sourceEnd : tree.end(root) - tree.start(root);

const isEmpty = ({ tree, root, omit }: Selection): boolean => omit.some((element) => tree.contains(element, root));

function resultOf({ tree, root }: Selection, output: Output, budget: Budget): Uint8Array {
  const bytes = output.result();
  // Walking what is left out takes time too.
  budget.spend(Math.max(0, tree.weight(root) - bytes.length));
  return bytes;
}

/** The canonical form of a selection. */
export function canonicalBytes(selection: Selection, method: CanonicalizationMethod, budget: Budget): Uint8Array {
  if (isEmpty(selection)) return new Uint8Array(0);
  const output = new Output(selection.tree, budget, lengthOf(selection));
  try {
    new Canonicalizer(selection, method, output, budget).write();
    return resultOf(selection, output, budget);
  } finally {
    output.wipe();
  }
}

/** Like `canonicalBytes`, in turns if the selection is large. */
export function canonicalBytesInTurns(
  selection: Selection,
  method: CanonicalizationMethod,
  budget: Budget,
  signal: AbortSignal | undefined,
): Awaitable<Uint8Array> {
  if (lengthOf(selection) <= SMALL_BYTES || isEmpty(selection)) return canonicalBytes(selection, method, budget);
  const output = new Output(selection.tree, budget, lengthOf(selection));
  const canonicalizer = new Canonicalizer(selection, method, output, budget);
  return inTurns(signal, () => canonicalizer.write(TURN_ROWS)).then(() => resultOf(selection, output, budget));
}

export class Canonicalizer {
  private readonly tree: Tree;
  private readonly filter: NodeFilter | undefined;
  private readonly comments: boolean;
  private readonly declarations: Declarations;
  private root: number;
  /** The next row to write. */
  private row: number;
  /** The innermost element whose start has been passed, at `depth`. */
  private open: number = Row.Document;
  private depth = 0;
  /** The elements still to be left out, last first. */
  private omit: number[];
  private isAfterRootElement = false;
  /** Whether the whole selection has been written. */
  isDone = false;

  constructor(
    selection: Selection,
    private readonly method: CanonicalizationMethod,
    private readonly output: Output,
    private readonly budget: Budget,
  ) {
    this.tree = selection.tree;
    this.filter = selection.filter;
    this.comments = selection.comments && method.comments;
    this.declarations = new Declarations(this.tree, method, this.filter, budget);
    this.root = selection.root;
    this.row = selection.root === Row.Document ? Row.Large : selection.root;
    this.omit = selection.omit.toReversed();
  }

  /** Writes the rows that the tree has so far, or about `rowCount` of them, and says whether none is left. */
  write(rowCount = Infinity): boolean {
    const { tree, output, filter } = this;
    const { table } = tree;
    const end = tree.after(this.root);
    let { row } = this;
    const pause = Math.min(end, row + rowCount * Row.Small);
    for (;;) {
      while (this.depth > 0 && table[this.open + Field.After] <= row) this.endElement();
      if (row >= pause) break;
      const info = table[row];
      if ((info & Kind.Mask) === Kind.Element) row = this.element(row, info);
      else {
        if (filter !== undefined || info !== (Kind.Text | Flag.Clean)) this.content(row, info);
        else output.span(table[row + Field.Start], table[row + Field.End]);
        row += Row.Small;
      }
    }
    this.row = row;
    this.isDone = row >= end && table[this.root + Field.After] !== Row.Unclosed;
    return row >= end;
  }

  /**
   * Carries on at `row` of a tree whose earlier rows are gone except for the open elements.
   *
   * @param moved - gives the new row of an open element
   * @param omit - the elements to leave out from here on, each with its end tag read
   */
  resume(row: number, moved: (row: number) => number, omit: readonly number[]): void {
    this.root = moved(this.root);
    this.open = moved(this.open);
    this.row = row;
    this.omit = omit.toReversed();
  }

  /** Writes an element's start tag, or the whole element, and returns the next row. */
  private element(element: number, info: number): number {
    const { tree, output, declarations, omit, depth } = this;
    const { table } = tree;
    if (depth === 0) this.isAfterRootElement = true;
    while (omit.length > 0 && omit[omit.length - 1] < element) omit.pop();
    const nextOmitted = omit.length > 0 ? omit[omit.length - 1] : Row.Unclosed;
    if (nextOmitted === element) return table[element + Field.After];

    const isVerbatim =
      (info & (Flag.Verbatim | Flag.PrefixedAttributes)) === Flag.Verbatim &&
      depth > 0 &&
      this.filter === undefined &&
      declarations.isInForce(table[element + Field.Binding]);
    if (isVerbatim && info & Flag.VerbatimTree && nextOmitted >= table[element + Field.After]) {
      output.span(table[element + Field.Start], table[element + Field.CloseEnd]);
      return table[element + Field.After];
    }
    this.open = element;
    this.depth = depth + 1;
    if (!isVerbatim) return this.startTag(element, info);
    output.span(table[element + Field.Start], table[element + Field.End] - (info & Flag.Empty ? 2 : 1));
    output.byte(Byte.Greater);
    return tree.contentStart(element);
  }

  private isOutput(node: number): boolean {
    return node >= this.root && (this.filter === undefined || this.filter.has(node));
  }

  private startTag(element: number, info: number): number {
    const { tree, output, filter } = this;
    const { table, size } = tree;
    const isOutput = this.isOutput(element);
    const parentIsOutput = this.depth > 1 && this.isOutput(table[element + Field.Parent]);
    const start = table[element + Field.Start];
    if (isOutput) output.span(start, start + 1 + (info >>> Flag.NameShift));
    this.declarations.write(output, element, this.depth, isOutput, parentIsOutput);
    let row = element + Row.Large;
    if (isOutput && !parentIsOutput && this.method.name !== 'exc-c14n') {
      this.attributesWithInherited(element, this.method.name);
      row = tree.contentStart(element);
    }
    for (; row < size && (table[row] & Kind.Mask) <= Kind.Attribute; row += Row.Small) {
      if ((table[row] & Kind.Mask) === Kind.Attribute && (filter === undefined || filter.has(row))) this.attribute(row);
    }
    if (isOutput) output.byte(Byte.Greater);
    return row;
  }

  private attribute(row: number): void {
    const { tree, output } = this;
    const { table } = tree;
    const info = table[row];
    const start = table[row + Field.Start];
    const end = table[row + Field.End];
    if (info & Flag.Verbatim) output.span(start - 1, end);
    else this.rewriteAttribute(row, info, start, end);
  }

  private rewriteAttribute(row: number, info: number, start: number, end: number): void {
    const { tree, output } = this;
    const nameEnd = start + (info >>> Flag.NameShift);
    if (tree.bytes[start - 1] === Byte.Space) output.span(start - 1, nameEnd);
    else {
      output.byte(Byte.Space);
      output.span(start, nameEnd);
    }
    output.byte(Byte.Equals);
    output.byte(Byte.Quote);
    // What the DTD stored is canonical already.
    if (info & Flag.Clean || start > tree.sourceEnd) output.span(tree.valueStart(row), end - 1);
    else writeCharacters(output, tree, tree.valueStart(row), end - 1, VALUE);
    output.byte(Byte.Quote);
  }

  private attributesWithInherited(element: number, version: 'c14n' | 'c14n11'): void {
    const { tree } = this;
    const inherited = inheritedAttributes(tree, element, version, (ancestor) => this.isOutput(ancestor), this.budget);
    const names = [...inherited.keys()].sort((a, b) => compareCodePoints(b, a));
    const writeNext = (): void => {
      const name = names.pop() ?? '';
      const value = inherited.get(name);
      if (value !== undefined) this.output.text(` xml:${name}="${escapeCanonicalValue(value)}"`);
    };
    for (const row of tree.attributes(element)) {
      const isXml = tree.table[row + Field.Binding] === Bound.Xml;
      const order = (name: string): number =>
        isXml ? compareCodePoints(name, tree.localName(row)) : compareCodePoints(XML_NAMESPACE, tree.binding(row).uri);
      while (names.length > 0 && order(names[names.length - 1]) < 0) writeNext();
      if (this.isOutput(row) && !(isXml && inherited.has(tree.localName(row)))) this.attribute(row);
    }
    while (names.length > 0) writeNext();
  }

  private endElement(): void {
    const { open, output, declarations } = this;
    const { table } = this.tree;
    if (declarations.changedDepth === this.depth--) declarations.leave();
    this.open = this.depth === 0 ? Row.Document : table[open + Field.Parent];
    if (this.filter !== undefined && !this.filter.has(open)) return;
    const nameLength = table[open] >>> Flag.NameShift;
    if (table[open] & Flag.Empty) {
      output.byte(Byte.Less);
      output.byte(Byte.Slash);
      output.span(table[open + Field.Start] + 1, table[open + Field.Start] + 1 + nameLength);
    } else output.span(table[open + Field.CloseStart], table[open + Field.CloseStart] + 2 + nameLength);
    output.byte(Byte.Greater);
  }

  private content(row: number, info: number): void {
    const { tree, output } = this;
    const kind: Kind = info & Kind.Mask;
    const start = tree.table[row + Field.Start];
    const end = tree.table[row + Field.End];
    if (!this.isOutput(row) || (kind === Kind.Comment && !this.comments)) return;
    if (kind <= Kind.CData) return writeCharacters(output, tree, start, end, kind === Kind.Text ? TEXT : CDATA);
    // C14N §2.3: outside the root element, a line feed stands on the side towards it.
    if (this.depth === 0 && this.isAfterRootElement) output.byte(Byte.LineFeed);
    if (kind === Kind.Comment) writeCharacters(output, tree, start - '<!--'.length, end + '-->'.length, LITERAL);
    else {
      const targetEnd = start + (info >>> Flag.NameShift);
      const data = skipSpace(tree.bytes, targetEnd);
      output.span(start - '<?'.length, targetEnd);
      if (data < end) output.byte(Byte.Space);
      writeCharacters(output, tree, data, end + '?>'.length, LITERAL);
    }
    if (this.depth === 0 && !this.isAfterRootElement) output.byte(Byte.LineFeed);
  }
}
