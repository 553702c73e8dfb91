// XPath 1.0 §5, the data model, read straight from the node table.
//
// A node is a number, and numeric order is document order. It is a row, except for a namespace node, which is its element
// plus a fraction that holds its binding. A text node is the first of its rows.

import type { Budget } from '../../limits';
import type { Ids } from '../tree/ids';
import { Bound } from '../tree/namespaces';
import { Kind, Row } from '../tree/table';
import type { Tree } from '../tree/tree';

const BINDINGS = 2 ** 22;

export const namespaceNode = (element: number, binding: number): number => element + (binding + 1) / BINDINGS;
export const isNamespaceNode = (node: number): boolean => !Number.isInteger(node);

export class Model {
  private owners?: Int32Array;

  constructor(
    readonly tree: Tree,
    readonly ids: Ids,
    readonly steps: Budget,
  ) {}

  /** A namespace node has the kind of a declaration, and CDATA is text. */
  kind(node: number): Kind {
    if (isNamespaceNode(node)) return Kind.Declaration;
    return this.tree.isText(node) ? Kind.Text : this.tree.kind(node);
  }

  /** Whether a row is a node that is neither an attribute nor the continuation of a text node. */
  private isContent(row: number, previous: number): boolean {
    const { tree } = this;
    if (tree.kind(row) <= Kind.Attribute) return false;
    return !(tree.isText(row) && tree.isText(previous) && tree.parent(previous) === tree.parent(row));
  }

  parent(node: number): number {
    if (isNamespaceNode(node)) return Math.floor(node);
    if (this.tree.kind(node) > Kind.Attribute) return this.tree.parent(node);
    return (this.owners ??= this.findOwners())[node / Row.Small];
  }

  private findOwners(): Int32Array {
    const { tree } = this;
    const owners = new Int32Array(tree.size / Row.Small);
    for (let row = 0, element = 0; row < tree.size; row = tree.next(row)) {
      if (tree.kind(row) === Kind.Element) element = row;
      owners[row / Row.Small] = element;
    }
    return owners;
  }

  ancestors(node: number): number[] {
    const nodes = [];
    for (let up = this.parent(node); up !== Row.NoParent; up = this.parent(up)) nodes.push(up);
    return nodes.reverse();
  }

  /** The content nodes in a range of rows: all of them, or only the outermost. */
  range(start: number, end: number, deep: boolean): number[] {
    const { tree } = this;
    const nodes = [];
    let rows = 0;
    for (let row = start, previous = 0; row < end; previous = row, row = deep ? tree.next(row) : tree.after(row)) {
      if (this.isContent(row, previous)) nodes.push(row);
      rows++;
    }
    this.steps.spend(rows);
    return nodes;
  }

  inside(node: number, deep: boolean): number[] {
    return this.kind(node) >= Kind.Element ? this.range(node + Row.Large, this.tree.after(node), deep) : [];
  }

  /** The row after a node and its descendants. */
  after(node: number): number {
    const { tree } = this;
    const kind = this.kind(node);
    if (kind <= Kind.Attribute) return this.parent(node) + Row.Large;
    let row = tree.after(node);
    if (kind === Kind.Text)
      while (row < tree.size && tree.kind(row) > Kind.Attribute && !this.isContent(row, node)) row += Row.Small;
    return row;
  }

  attributes(node: number): number[] {
    return this.kind(node) === Kind.Element ? this.tree.attributes(node) : [];
  }

  namespaces(node: number): number[] {
    if (this.kind(node) !== Kind.Element) return [];
    const bindings = [Bound.Xml, ...this.tree.scope(node, this.steps).values()];
    return bindings.sort((a, b) => a - b).map((binding) => namespaceNode(node, binding));
  }

  private bindingOf(node: number): { prefix: { name: string }; uri: string } {
    return this.tree.namespaces.bindings[(node % 1) * BINDINGS - 1];
  }

  name(node: number): string {
    const kind = this.kind(node);
    if (kind === Kind.Declaration) return this.bindingOf(node).prefix.name;
    return this.isNamed(node) || kind === Kind.Instruction ? this.metered(this.tree.name(node)) : '';
  }

  localName(node: number): string {
    return this.isNamed(node) ? this.metered(this.tree.localName(node)) : this.name(node);
  }

  uri(node: number): string {
    return this.isNamed(node) ? this.tree.binding(node).uri : '';
  }

  private isNamed(node: number): boolean {
    const kind = this.kind(node);
    return kind === Kind.Element || kind === Kind.Attribute;
  }

  stringValue(node: number): string {
    const { tree } = this;
    const kind = this.kind(node);
    if (kind === Kind.Declaration) return this.metered(this.bindingOf(node).uri);
    if (kind < Kind.Element && kind !== Kind.Text) return this.metered(tree.value(node));
    const end = this.after(node);
    this.steps.spend((end - node) / Row.Small);
    let text = '';
    for (let row = node; row < end; row = tree.next(row)) if (tree.isText(row)) text += tree.value(row);
    return this.metered(text);
  }

  /** Counts the work of making or reading a string. */
  metered(text: string): string {
    this.steps.spend(1 + text.length / 4);
    return text;
  }
}
