import type { Position } from '../../errors';
import type { Budget } from '../../limits';
import { allocate, utf8Text } from '../../runtime/platform';
import { Byte, hasText, skipSpace } from '../chars';
import { advance, START } from '../position';
import { type Binding, Bound, Namespaces } from './namespaces';
import { normalizedText } from './references';
import { Field, Flag, Kind, PADDING, Row } from './table';

export interface Origin {
  readonly offset: number;
  readonly position: Position;
}

/** The table starts with room for this much of a document. Those rows show how many the rest will need. */
export const SAMPLE_BYTES = 128 * 1024;

const WHOLE: readonly Origin[] = [{ offset: 0, position: START }];

/** A parsed document: its bytes, its node table (see table.ts), and the ways to read them. */
export class Tree {
  /** The document in UTF-8, then an end marker, then any text that the DTD added. */
  bytes: Uint8Array;
  view: DataView;
  /** Where the document ends in `bytes`. */
  sourceEnd: number;
  /** Where the bytes in use end. */
  used: number;
  table: Int32Array;
  /** The index after the last row. */
  size: number = Row.Large;
  readonly namespaces = new Namespaces();
  /** The root element, or 0 before it is read. */
  root = 0;
  /** The Signature elements, in document order, if the parser was given their name. */
  signatureElements: number[] = [];
  hasDoctype = false;
  /** Whether its bytes and rows are moved as a stream goes by. */
  isWindow = false;
  /** Where the bytes stand in the document, if they are only parts of it. Lines are counted from the nearest before. */
  origins: readonly Origin[] = WHOLE;

  /** An empty tree, for the caller to write a document of `length` bytes into. */
  constructor(length: number) {
    const bytes = allocate(length + PADDING);
    const table = new Int32Array(64 + (Math.min(length, SAMPLE_BYTES) >> 1));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.sourceEnd = length;
    this.used = length + 1;
    this.table = table;
    table[Field.Info] = Kind.Document;
    table[Field.Parent] = Row.NoParent;
    table[Field.After] = Row.Unclosed;
  }

  /** Makes room for `length` bytes in all. */
  reserveBytes(length: number): void {
    if (length + PADDING <= this.bytes.length) return;
    const bytes = allocate(length + (length >> 1) + PADDING);
    bytes.set(this.bytes.subarray(0, this.used));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Stores text that the DTD adds, with an end marker, and returns its offset. */
  append(text: Uint8Array): number {
    const start = this.used;
    this.reserveBytes(start + text.length + 1);
    this.bytes.set(text, start);
    this.used += text.length + 1;
    return start;
  }

  /** Adds a row and returns it. It may replace `table`. */
  addRow(size: Row.Small | Row.Large): number {
    const row = this.size;
    if ((this.size = row + size) > this.table.length) this.reserveTable(this.size * 2);
    return row;
  }

  reserveTable(length: number): void {
    if (length <= this.table.length) return;
    const table = new Int32Array(length);
    table.set(this.table);
    this.table = table;
  }

  kind(node: number): Kind {
    return this.table[node] & Kind.Mask;
  }

  has(node: number, flag: Flag): boolean {
    return (this.table[node] & flag) !== 0;
  }

  isText(node: number): boolean {
    const kind = this.kind(node);
    return kind === Kind.Text || kind === Kind.CData;
  }

  /** The row after this one, in document order. */
  next(node: number): number {
    return node + (this.kind(node) >= Kind.Element ? Row.Large : Row.Small);
  }

  /** The row after this node and all that it contains. */
  after(node: number): number {
    return this.kind(node) >= Kind.Element ? Math.min(this.table[node + Field.After], this.size) : node + Row.Small;
  }

  /** How many nodes there are in a subtree, about. It measures work. */
  weight(node: number): number {
    return (this.after(node) - node) / Row.Small;
  }

  contains(ancestor: number, node: number): boolean {
    return node >= ancestor && node < this.after(ancestor);
  }

  /** The parent of any node but an attribute or declaration. */
  parent(node: number): number {
    return this.table[node + (this.kind(node) >= Kind.Element ? Field.Parent : Field.Owner)];
  }

  /** The row after an element's declarations and attributes. */
  contentStart(element: number): number {
    let row = element + Row.Large;
    while (row < this.size && this.kind(row) <= Kind.Attribute) row += Row.Small;
    return row;
  }

  /** The element children. */
  children(parent: number): number[] {
    const children = [];
    for (let row = parent + Row.Large, end = this.after(parent); row < end; row = this.after(row)) {
      if (this.kind(row) === Kind.Element) children.push(row);
    }
    return children;
  }

  hasChildElements(parent: number): boolean {
    for (let row = parent + Row.Large, end = this.after(parent); row < end; row += Row.Small) {
      if (this.kind(row) === Kind.Element) return true;
    }
    return false;
  }

  /** The element children with this name. */
  childrenNamed(parent: number, uri: string, localName: string): number[] {
    return this.children(parent).filter((child) => this.is(child, uri, localName));
  }

  /** An element's attributes, in canonical order and without namespace declarations. */
  attributes(element: number): number[] {
    const attributes = [];
    for (let row = element + Row.Large, end = this.contentStart(element); row < end; row += Row.Small) {
      if (this.kind(row) === Kind.Attribute) attributes.push(row);
    }
    return attributes;
  }

  /** The value of an element's attribute. `localName` is ASCII. */
  attribute(element: number, localName: string, uri = ''): string | undefined {
    for (let row = element + Row.Large; row < this.size && this.kind(row) <= Kind.Attribute; row += Row.Small) {
      if (this.kind(row) === Kind.Attribute && this.is(row, uri, localName)) return this.value(row);
    }
    return undefined;
  }

  binding(node: number): Binding {
    return this.namespaces.bindings[this.table[node + Field.Binding]];
  }

  /** Where a node starts in `bytes`. For a comment, processing instruction or CDATA section, where its content does. */
  start(node: number): number {
    return this.table[node + Field.Start];
  }

  /** Where a node ends in `bytes`: an element after its end tag. */
  end(node: number): number {
    return this.table[node + (this.kind(node) === Kind.Element ? Field.CloseEnd : Field.End)];
  }

  startTagEnd(element: number): number {
    return this.table[element + Field.End];
  }

  /** Whether the DTD supplied the node, as an attribute's default or through an entity. */
  isFromDtd(node: number): boolean {
    return this.has(node, Flag.Defaulted) || this.start(node) > this.sourceEnd;
  }

  /** Whether text or an attribute's value is written as canonical XML writes it. */
  isCanonical(node: number): boolean {
    return this.has(node, Flag.Clean);
  }

  /** An element's content as it is written, if that is one stretch of canonical text. It saves decoding. */
  rawText(element: number): Uint8Array | undefined {
    const row = this.contentStart(element);
    const isOneSpan = this.after(element) === row + Row.Small && this.table[row] === (Kind.Text | Flag.Clean);
    return isOneSpan ? this.bytes.subarray(this.start(row), this.end(row)) : undefined;
  }

  nameStart(node: number): number {
    return this.table[node + Field.Start] + (this.kind(node) === Kind.Element ? 1 : 0);
  }

  nameEnd(node: number): number {
    return this.nameStart(node) + (this.table[node] >>> Flag.NameShift);
  }

  /** The qualified name of an element, attribute or declaration, or the target of a processing instruction. */
  name(node: number): string {
    return utf8Text(this.bytes, this.nameStart(node), this.nameEnd(node));
  }

  localName(node: number): string {
    return utf8Text(this.bytes, this.nameStart(node) + this.binding(node).localOffset, this.nameEnd(node));
  }

  /** Whether an element or attribute has this name. `localName` is ASCII. */
  is(node: number, uri: string, localName: string): boolean {
    const binding = this.binding(node);
    const start = this.nameStart(node) + binding.localOffset;
    return (
      this.nameEnd(node) - start === localName.length && hasText(this.bytes, start, localName) && binding.uri === uri
    );
  }

  /** Where the value of an attribute or declaration starts, after its first quote. */
  valueStart(node: number): number {
    let pos = this.nameEnd(node) + 1;
    while (this.bytes[pos] !== Byte.Quote && this.bytes[pos] !== Byte.Apostrophe) pos++;
    return pos + 1;
  }

  /** The characters of an attribute's value, a text row, a comment, or a processing instruction's data. */
  value(node: number): string {
    const kind = this.kind(node);
    let start = this.table[node + Field.Start];
    let end = this.table[node + Field.End];
    if (kind <= Kind.Attribute) {
      start = this.valueStart(node);
      end--;
    } else if (kind === Kind.Instruction) start = skipSpace(this.bytes, this.nameEnd(node));
    if (this.has(node, Flag.Clean)) {
      const text = utf8Text(this.bytes, start, end);
      if (!text.includes('&')) return text;
    }
    return normalizedText(this.bytes, start, end, {
      references: kind <= Kind.Text,
      // A carriage return in an entity's text came from a character reference, and stays.
      lineEnds: start < this.sourceEnd,
      spaces: kind <= Kind.Attribute,
    });
  }

  /** All the text within an element, joined across comments and processing instructions. */
  text(element: number): string {
    let text = '';
    for (let row = element, end = this.after(element); row < end; row = this.next(row)) {
      if (this.isText(row)) text += this.value(row);
    }
    return text;
  }

  /** The bindings in scope at an element, by prefix number. `xml` and an empty default are left out. */
  scope(element: number, budget?: Budget): Map<number, number> {
    const scope = new Map<number, number>();
    for (let holder = element; holder > Row.Document; holder = this.parent(holder)) {
      budget?.spend(1);
      for (let row = holder + Row.Large; row < this.size && this.kind(row) === Kind.Declaration; row += Row.Small) {
        budget?.spend(4);
        const { id } = this.binding(row).prefix;
        if (id !== Bound.Xml && !scope.has(id)) scope.set(id, this.table[row + Field.Binding]);
      }
    }
    if (scope.get(Bound.None) === Bound.None) scope.delete(Bound.None);
    return scope;
  }

  /** The namespace URIs in scope at an element, by prefix. */
  namespacesAt(element: number): Map<string, string> {
    const { bindings } = this.namespaces;
    return new Map([...this.scope(element).values()].map((id) => [bindings[id].prefix.name, bindings[id].uri]));
  }

  positionAt(offset: number): Position {
    const origin = this.origins.findLast((candidate) => candidate.offset <= offset) ?? this.origins[0];
    return advance(origin.position, this.bytes, origin.offset, Math.min(offset, this.sourceEnd));
  }

  /** The line on which a node starts. For an element from an entity, that of the nearest one in the document. */
  line(node: number): number {
    while (this.table[node + Field.Start] > this.sourceEnd) node = this.parent(node);
    return this.positionAt(this.table[node + Field.Start]).line;
  }
}
