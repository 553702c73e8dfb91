// What happens to a start tag's attributes once the whole tag is read: namespaces, order and uniqueness.

import { excerpt } from '../errors';
import { Byte, compareSpans, hasText } from './chars';
import type { Faults } from './faults';
import { Bound, type Prefix, XML_NAMESPACE, XMLNS_NAMESPACE } from './namespaces';
import { Field, Flag, Kind, Row } from './table';
import type { Tree } from './tree';

const XMLNS_LENGTH = 5;
/** Up to this many rows, an insertion sort in place is the quickest. */
const FEW = 12;

/** Whether the name at `start` is `xmlns` or has that prefix. */
export function isDeclaration(bytes: Uint8Array, start: number, end: number): boolean {
  if (bytes[start] !== Byte.LowerX || !hasText(bytes, start, 'xmlns')) return false;
  return end - start === XMLNS_LENGTH || bytes[start + XMLNS_LENGTH] === Byte.Colon;
}

/** Keeps the namespaces in scope while a document is parsed. */
export class Scope {
  /** For each declaration in scope, its prefix, the binding that it hides, and the depth of its element. */
  private readonly hidden: { prefix: Prefix; binding: number; depth: number }[] = [];
  /** The depth of the innermost element that declares a namespace. */
  declaringDepth = 0;

  constructor(
    private readonly tree: Tree,
    private readonly faults: Faults,
  ) {}

  /** Brings the declaration in `row` into scope. */
  declare(row: number, depth: number): void {
    const { tree, faults } = this;
    const { namespaces } = tree;
    const start = tree.nameStart(row);
    const end = tree.nameEnd(row);
    if (this.hidden.length >= faults.limits.maxNamespaces) {
      throw faults.limit(start, 'the number of namespaces in scope', 'maxNamespaces');
    }
    if (tree.table[row + Field.End] - 1 - tree.valueStart(row) > faults.limits.maxNameLength) {
      throw faults.limit(start, 'the length of a namespace URI', 'maxNameLength');
    }
    const isDefault = end - start === XMLNS_LENGTH;
    const prefix = isDefault ? namespaces.prefixes[0] : namespaces.prefixAt(tree.bytes, start + XMLNS_LENGTH + 1, end);
    const uri = tree.value(row);
    // Namespaces in XML §3 and §5.
    if (prefix.name === 'xmlns' || uri === XMLNS_NAMESPACE || (prefix.name === 'xml') !== (uri === XML_NAMESPACE)) {
      throw faults.malformed(start, 'the prefixes xml and xmlns, and their namespaces, are reserved');
    }
    if (uri === '' && !isDefault)
      throw faults.malformed(start, `the prefix ${excerpt(prefix.name)} cannot be undeclared`);
    this.hidden.push({ prefix, binding: prefix.current, depth });
    this.declaringDepth = depth;
    tree.table[row + Field.Binding] = prefix.current = namespaces.bind(prefix, uri);
    if (tree.has(row, Flag.Verbatim) && !tree.isWindow) {
      const binding = namespaces.bindings[prefix.current];
      binding.writtenStart = start - 1;
      binding.writtenEnd = tree.table[row + Field.End];
    }
    if (namespaces.size > Math.max(faults.limits.maxDocumentBytes / 8, 1 << 20)) {
      throw faults.limit(start, 'eight times the memory taken by distinct namespaces', 'maxDocumentBytes');
    }
  }

  /** Ends the declarations of the element at `declaringDepth`. */
  leave(): void {
    const { hidden } = this;
    let top = hidden.length;
    for (; top > 0 && hidden[top - 1].depth === this.declaringDepth; top--) {
      hidden[top - 1].prefix.current = hidden[top - 1].binding;
      hidden.pop();
    }
    this.declaringDepth = top === 0 ? 0 : hidden[top - 1].depth;
  }

  /** The binding of the prefix from `start` to `end`. */
  resolve(start: number, end: number): number {
    const prefix = this.tree.namespaces.prefixAt(this.tree.bytes, start, end);
    if (prefix.current === Bound.Undeclared) throw this.undeclared(prefix, start);
    return prefix.current;
  }

  private undeclared(prefix: Prefix, pos: number): Error {
    const name = excerpt(prefix.name);
    return this.faults.malformed(pos, `the prefix ${name} is not declared; an enclosing element needs xmlns:${name}`);
  }
}

/**
 * C14N §2.2: declarations come first, by prefix. Attributes sort by namespace URI, then local name, in code point
 * order, which is UTF-8 byte order. Two rows that compare equal are the same attribute twice.
 */
export function compareAttributes(tree: Tree, a: number, b: number): number {
  const { table } = tree;
  const kinds = (table[a] & Kind.Mask) - (table[b] & Kind.Mask);
  if (kinds !== 0) return kinds;
  let aStart = table[a + Field.Start];
  let bStart = table[b + Field.Start];
  const aEnd = aStart + (table[a] >>> Flag.NameShift);
  const bEnd = bStart + (table[b] >>> Flag.NameShift);
  if (table[a + Field.Binding] !== table[b + Field.Binding] && (table[a] & Kind.Mask) === Kind.Attribute) {
    const uris = tree.namespaces.compareUris(table[a + Field.Binding], table[b + Field.Binding]);
    if (uris !== 0) return uris;
    aStart += tree.binding(a).localOffset;
    bStart += tree.binding(b).localOffset;
  }
  return compareSpans(tree.bytes, aStart, aEnd, bStart, bEnd);
}

/** Sorts the last rows of the table, from `first` on, and refuses duplicates. Returns whether any row moved. */
export function sortAttributes(tree: Tree, first: number, faults: Faults): boolean {
  const { table, size } = tree;
  let moved = size - first > FEW * Row.Small && sortMany(tree, first);
  for (let next = first + Row.Small; next < size; next += Row.Small) {
    let row = next;
    for (; row > first; row -= Row.Small) {
      const order = compareAttributes(tree, row - Row.Small, next);
      if (order < 0) break;
      if (order === 0) throw duplicate(tree, next, faults);
    }
    if (row === next) continue;
    moveBack(table, next, row);
    moved = true;
  }
  return moved;
}

/** Moves a row to an earlier place, and those between one on. */
function moveBack(table: Int32Array, from: number, to: number): void {
  const info = table[from + Field.Info];
  const start = table[from + Field.Start];
  const end = table[from + Field.End];
  const binding = table[from + Field.Binding];
  for (let field = from - 1; field >= to; field--) table[field + Row.Small] = table[field];
  table[to + Field.Info] = info;
  table[to + Field.Start] = start;
  table[to + Field.End] = end;
  table[to + Field.Binding] = binding;
}

function sortMany(tree: Tree, first: number): boolean {
  const rows = Array.from({ length: (tree.size - first) / Row.Small }, (_, index) => first + index * Row.Small);
  rows.sort((a, b) => compareAttributes(tree, a, b));
  const unsorted = tree.table.slice(first, tree.size);
  for (let i = 0; i < unsorted.length; i++) {
    tree.table[first + i] = unsorted[rows[Math.floor(i / Row.Small)] - first + (i % Row.Small)];
  }
  return rows.some((row, index) => row !== first + index * Row.Small);
}

function duplicate(tree: Tree, row: number, faults: Faults): Error {
  return faults.malformed(tree.nameStart(row), `the attribute ${excerpt(tree.name(row))} appears twice on one element`);
}
