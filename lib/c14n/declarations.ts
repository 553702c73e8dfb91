// Which namespace declarations a start tag gets: C14N §2.3 and Exclusive C14N §3.

import type { Budget } from '../limits';
import { escapeCanonicalValue } from '../xml/escape';
import { Bound } from '../xml/tree/namespaces';
import { Field, Flag, Kind, Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import type { CanonicalizationMethod } from './method';
import type { Output } from './output';
import type { NodeFilter } from './selection';

/** Tracks the declarations in force in the output, and writes those that an element needs. */
export class Declarations {
  /** By prefix, the binding in force. */
  private readonly rendered: number[] = [Bound.None, Bound.Xml];
  /** Triples of `changedDepth`, a prefix and its binding, as they were before a change. */
  private readonly undo: number[] = [];
  private undoLength = 0;
  /** The depth of the innermost element that changed what is in force. */
  changedDepth = -1;
  private readonly pending: number[] = [];
  private readonly texts: (string | undefined)[] = [];
  private readonly isExclusive: boolean;
  private readonly inclusivePrefixes: ReadonlySet<string> | undefined;

  constructor(
    private readonly tree: Tree,
    method: CanonicalizationMethod,
    private readonly filter: NodeFilter | undefined,
    private readonly budget: Budget,
  ) {
    this.isExclusive = method.name === 'exc-c14n';
    const names = method.inclusivePrefixes.map((name) => (name === '#default' ? '' : name));
    this.inclusivePrefixes = names.length > 0 ? new Set(names) : undefined;
  }

  /** Whether a binding needs no declaration here. */
  isInForce(binding: number): boolean {
    const { id } = this.tree.namespaces.bindings[binding].prefix;
    return id < this.rendered.length && this.rendered[id] === binding;
  }

  /**
   * Writes the declarations of an element.
   *
   * @param isOutput - whether the element itself is in the node-set; its namespace nodes may be without it
   * @param parentIsOutput - if so, what it inherits is in force already
   */
  write(output: Output, element: number, depth: number, isOutput: boolean, parentIsOutput: boolean): void {
    const { tree, pending } = this;
    const { table, size } = tree;
    let row = element + Row.Large;
    while (row < size && (table[row] & Kind.Mask) === Kind.Declaration) row += Row.Small;
    if (!this.isExclusive || this.inclusivePrefixes !== undefined) {
      this.needInclusive(element, row, depth, isOutput, parentIsOutput);
    }
    if (isOutput && this.isExclusive) this.needVisiblyUsed(element, row, depth);
    if (pending.length === 0) return;
    if (pending.length === 1) this.writeOne(output, pending.pop() ?? Bound.None);
    else for (const binding of tree.namespaces.sortByPrefix(pending.splice(0))) this.writeOne(output, binding);
  }

  private writeOne(output: Output, binding: number): void {
    const { writtenStart, writtenEnd } = this.tree.namespaces.bindings[binding];
    if (writtenEnd > 0) output.span(writtenStart, writtenEnd);
    else output.text(this.textOf(binding));
  }

  private needInclusive(
    element: number,
    firstAttribute: number,
    depth: number,
    isOutput: boolean,
    parentIsOutput: boolean,
  ): void {
    const { tree, filter } = this;
    if ((filter !== undefined && filter.namespaceExceptions.size > 0) || (isOutput && !parentIsOutput)) {
      const scope = tree.scope(element, this.budget);
      if (!scope.has(Bound.None)) scope.set(Bound.None, Bound.None);
      for (const binding of scope.values()) if (this.isInclusive(binding)) this.need(element, binding, depth, isOutput);
    } else if (isOutput) {
      for (let row = element + Row.Large; row < firstAttribute; row += Row.Small) {
        const binding = tree.table[row + Field.Binding];
        if (this.isInclusive(binding)) this.need(element, binding, depth, true);
      }
    }
  }

  private isInclusive(binding: number): boolean {
    return (
      !this.isExclusive || this.inclusivePrefixes?.has(this.tree.namespaces.bindings[binding].prefix.name) === true
    );
  }

  private needVisiblyUsed(element: number, firstAttribute: number, depth: number): void {
    const { table, size } = this.tree;
    this.need(element, table[element + Field.Binding], depth, true);
    if (!(table[element] & Flag.PrefixedAttributes)) return;
    for (let row = firstAttribute; row < size && (table[row] & Kind.Mask) === Kind.Attribute; row += Row.Small) {
      const binding = table[row + Field.Binding];
      if (binding !== Bound.None && this.filter?.has(row) !== false) this.need(element, binding, depth, true);
    }
  }

  private need(element: number, binding: number, depth: number, isOutput: boolean): void {
    const { rendered } = this;
    const { id } = this.tree.namespaces.bindings[binding].prefix;
    if (id === Bound.Xml) return;
    // A default namespace that is not in the node-set is no default namespace.
    const absent = id === Bound.None ? Bound.None : Bound.Undeclared;
    const effective = this.filter?.hasNamespace(element, binding) === false ? absent : binding;
    while (rendered.length <= id) rendered.push(Bound.Undeclared);
    if (rendered[id] === effective) return;
    if (effective > Bound.None || (effective === Bound.None && isOutput)) this.pending.push(effective);
    if (!isOutput) return;
    const { undo, undoLength } = this;
    undo[undoLength] = this.changedDepth;
    undo[undoLength + 1] = id;
    undo[undoLength + 2] = rendered[id];
    this.undoLength = undoLength + 3;
    rendered[id] = effective;
    this.changedDepth = depth;
  }

  /** Undoes what the element at `changedDepth` put in force. */
  leave(): void {
    const { undo, rendered } = this;
    for (const depth = this.changedDepth; this.changedDepth === depth;) {
      const top = (this.undoLength -= 3);
      this.changedDepth = undo[top];
      rendered[undo[top + 1]] = undo[top + 2];
    }
  }

  private textOf(binding: number): string {
    const { texts } = this;
    while (texts.length <= binding) texts.push(undefined);
    const { prefix, uri } = this.tree.namespaces.bindings[binding];
    return (texts[binding] ??= ` xmlns${prefix.name && ':'}${prefix.name}="${escapeCanonicalValue(uri)}"`);
  }
}
