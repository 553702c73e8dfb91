// Namespace declarations, and which of them are in scope.

import { excerpt } from '../../errors';
import { Byte, hasText } from '../chars';
import { Bound, type Prefix, XML_NAMESPACE, XMLNS_NAMESPACE } from '../tree/namespaces';
import { Field, Flag } from '../tree/table';
import type { Tree } from '../tree/tree';
import type { Faults } from './faults';

const XMLNS_LENGTH = 5;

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
