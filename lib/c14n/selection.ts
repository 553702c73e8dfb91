import { Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import { namespaceNode } from '../xml/xpath/model';

/** A node-set: a subtree, less whole elements, and less whatever a filter leaves out. */
export interface Selection {
  readonly tree: Tree;
  /** The document or an element. */
  readonly root: number;
  readonly comments: boolean;
  /** Elements left out with all that they contain, in document order. */
  readonly omit: readonly number[];
  /** Only XPath needs one; everything else takes the quick path without. */
  readonly filter?: NodeFilter;
}

export function subtree(tree: Tree, root: number, comments: boolean): Selection {
  return { tree, root, comments, omit: [], filter: undefined };
}

export function without(selection: Selection, elements: readonly number[]): Selection {
  const { tree, root, comments, filter } = selection;
  return { tree, root, comments, omit: [...selection.omit, ...elements].sort((a, b) => a - b), filter };
}

/** Any set of a tree's nodes. It starts with none. */
export class NodeFilter {
  private readonly rows: Uint8Array;
  /** A namespace node is in the set when its element is, unless it is listed here. */
  readonly namespaceExceptions = new Set<number>();

  constructor(tree: Tree) {
    this.rows = new Uint8Array(tree.size / Row.Small);
  }

  has(row: number): boolean {
    return this.rows[row / Row.Small] === 1;
  }

  /** Whether any of the rows from `start` up to `end` is in the set. */
  hasAny(start: number, end: number): boolean {
    return this.rows.subarray(start / Row.Small, end / Row.Small).includes(1);
  }

  hasNamespace(element: number, binding: number): boolean {
    return this.hasNamespaceNode(namespaceNode(element, binding));
  }

  hasNamespaceNode(node: number): boolean {
    return this.has(Math.floor(node)) !== this.namespaceExceptions.has(node);
  }

  /** Adds the rows from `start` up to `end`. */
  add(start: number, end: number): void {
    this.rows.fill(1, start / Row.Small, end / Row.Small);
  }

  /** Call this after the node's element has been added, if it is to be. Returns whether that made an exception. */
  setNamespaceNode(node: number, included: boolean): boolean {
    const isException = included !== this.has(Math.floor(node));
    if (isException) this.namespaceExceptions.add(node);
    return isException;
  }
}

/** Calls `visit` for each row within a selection's subtree and outside its omitted elements, whatever its filter says. */
export function forEachRow({ tree, root, omit }: Selection, visit: (row: number) => void): void {
  const omitted = new Set(omit);
  if (omit.some((element) => tree.contains(element, root))) return;
  for (let row = root, end = tree.after(root); row < end;) {
    if (omitted.has(row)) row = tree.after(row);
    else {
      visit(row);
      row = tree.next(row);
    }
  }
}
