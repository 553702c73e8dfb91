import { Kind, Row } from '../tree/table';
import type { Model } from './model';

export interface Axis {
  /** The nodes on the axis, in document order. */
  readonly nodes: (model: Model, node: number) => number[];
  /** Whether positions count from the last node. */
  readonly reverse?: boolean;
  /** The kind of node that a name test selects, if not elements. */
  readonly principal?: Kind;
}

const hasSiblings = (model: Model, node: number): boolean => node !== Row.Document && model.kind(node) > Kind.Attribute;

/** XPath 1.0 §2.2, by the names that the xpath package gives them. */
export const AXES: Record<string, Axis> = {
  SELF: { nodes: (_, node) => [node] },
  CHILD: { nodes: (model, node) => model.inside(node, false) },
  DESCENDANT: { nodes: (model, node) => model.inside(node, true) },
  DESCENDANTORSELF: { nodes: (model, node) => [node].concat(model.inside(node, true)) },
  PARENT: { nodes: (model, node) => (node === Row.Document ? [] : [model.parent(node)]) },
  ANCESTOR: { nodes: (model, node) => model.ancestors(node), reverse: true },
  ANCESTORORSELF: { nodes: (model, node) => [...model.ancestors(node), node], reverse: true },
  ATTRIBUTE: { nodes: (model, node) => model.attributes(node), principal: Kind.Attribute },
  NAMESPACE: { nodes: (model, node) => model.namespaces(node), principal: Kind.Declaration },
  FOLLOWING: { nodes: (model, node) => model.range(model.after(node), model.tree.size, true) },
  FOLLOWINGSIBLING: {
    nodes: (model, node) =>
      hasSiblings(model, node) ? model.range(model.after(node), model.after(model.parent(node)), false) : [],
  },
  PRECEDING: {
    nodes: (model, node) => model.range(Row.Large, node, true).filter((other) => !model.tree.contains(other, node)),
    reverse: true,
  },
  PRECEDINGSIBLING: {
    nodes: (model, node) => (hasSiblings(model, node) ? model.range(model.parent(node) + Row.Large, node, false) : []),
    reverse: true,
  },
};
