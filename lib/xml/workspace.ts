// The memory of a parsed document is used again for the next. Fresh pages cost more than parsing does.

import { allocate } from '../runtime/platform';
import { PADDING, Row } from './table';
import { Tree } from './tree';

interface Workspace {
  readonly bytes: Uint8Array;
  readonly table: Int32Array;
}

/** Workspaces for documents up to this size are kept for good, and a larger one only for a moment. */
const SMALL = 64 * 1024;
const MAX_SMALL = 4;
const KEEP_LARGE_MS = 1000;
const EMPTY = { bytes: allocate(0), view: new DataView(new ArrayBuffer(0)), table: new Int32Array(0) };

const small: Workspace[] = [];
let large: { workspace: Workspace; timer: ReturnType<typeof setTimeout> } | undefined;

function takeLarge(): Workspace | undefined {
  const workspace = large?.workspace;
  clearTimeout(large?.timer);
  large = undefined;
  return workspace;
}

function take(length: number): Workspace {
  const spare = length <= SMALL ? small.pop() : takeLarge();
  if (spare && spare.bytes.length >= length + PADDING) return spare;
  // The table seldom has to grow, and pages that are never used cost nothing.
  return { bytes: allocate(length + PADDING), table: new Int32Array(64 + (length >> 1)) };
}

/** An empty tree, for the caller to write a document of `length` bytes into. */
export function createTree(length: number): Tree {
  const { bytes, table } = take(length);
  for (let pos = length; pos < length + PADDING; pos++) bytes[pos] = 0;
  for (let field = 0; field < Row.Large; field++) table[field] = 0;
  const tree = new Tree(bytes.subarray(0, length + PADDING), length, table);
  tree.storage = bytes;
  return tree;
}

/** Takes back the memory of a tree that nothing will read again. It is left with no bytes and no rows. */
export function release(tree: Tree): void {
  const { storage: bytes, table } = tree;
  if (bytes === undefined) return;
  Object.assign(tree, EMPTY).storage = undefined;
  tree.size = 0;
  if (bytes.length <= SMALL + PADDING && table.length <= SMALL) {
    if (small.length < MAX_SMALL) small.push({ bytes, table });
    return;
  }
  takeLarge();
  large = { workspace: { bytes, table }, timer: setTimeout(takeLarge, KEEP_LARGE_MS) };
  // A browser's timer is a number.
  large.timer.unref?.();
}
