// C14N §2.2: declarations come first, by prefix. Attributes sort by namespace URI, then local name, in code point
// order, which is UTF-8 byte order.

import { excerpt } from '../../errors';
import { compareSpans } from '../chars';
import { FEW, sortByKey, sortByText } from '../tree/sort';
import { Field, Flag, Kind, Row } from '../tree/table';
import type { Tree } from '../tree/tree';
import type { Faults } from './faults';

/** Two rows that compare equal are the same attribute twice. */
function compareAttributes(tree: Tree, a: number, b: number): number {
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
  const { table } = tree;
  const written: number[] = [];
  for (let row = first; row < tree.size; row += Row.Small) written.push(row);
  const nameOf = (row: number): string => (tree.kind(row) === Kind.Attribute ? tree.localName(row) : tree.name(row));
  const byName = (ties: number[]): number[] => sortByText(ties, nameOf, (a, b) => compareAttributes(tree, a, b));
  const rankOf = namespaceRanks(tree, written);
  const rows = sortByKey(written, (index) => rankOf(written[index]), byName);
  const unsorted = table.slice(first, tree.size);
  for (let index = 0, to = first; index < rows.length; index++) {
    for (let from = rows[index] - first, end = from + Row.Small; from < end;) table[to++] = unsorted[from++];
  }
  return rows.some((row, index) => row !== first + index * Row.Small);
}

/** 0 for a declaration, and for an attribute the rank of its namespace URI among those of `rows`. */
function namespaceRanks({ table, namespaces }: Tree, rows: readonly number[]): (row: number) => number {
  const isAttribute = (row: number): boolean => (table[row] & Kind.Mask) === Kind.Attribute;
  const ranks = new Map<number, number>();
  for (const row of rows) if (isAttribute(row)) ranks.set(table[row + Field.Binding], 0);
  const bindings = sortByText(
    [...ranks.keys()],
    (binding) => namespaces.bindings[binding].uri,
    (a, b) => namespaces.compareUris(a, b),
  );
  for (let index = 0, rank = 0; index < bindings.length; index++) {
    if (index === 0 || namespaces.compareUris(bindings[index - 1], bindings[index]) !== 0) rank++;
    ranks.set(bindings[index], rank);
  }
  return (row) => (isAttribute(row) ? (ranks.get(table[row + Field.Binding]) ?? 0) : 0);
}

function duplicate(tree: Tree, row: number, faults: Faults): Error {
  return faults.malformed(tree.nameStart(row), `the attribute ${excerpt(tree.name(row))} appears twice on one element`);
}
