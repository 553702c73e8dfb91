// The XPointer Framework with its xmlns(), element() and xpointer() schemes: in a URI, and as the transform of
// RFC 9231 §2.5.1.

import { excerpt } from '../../../errors';
import { isNcName, trimSpace } from '../../../xml/chars';
import { Kind, Row } from '../../../xml/tree/table';
import { isNamespaceNode, type Model } from '../../../xml/xpath/model';
import { toNodes as asNodeSet } from '../../../xml/xpath/values';
import { Children, malformed, textOf } from '../../syntax/elements';
import { type Nodes, type Step, toNodes, type Transform, transformFailed } from './data';
import { keepNodes, modelOf, withExpression, withinSubtrees } from './xpath';

export const XPOINTER = 'http://www.w3.org/2001/04/xmldsig-more/xptr';

interface Part {
  readonly scheme: string;
  readonly data: string;
}

/** XPointer Framework §3.1. Undefined if the pointer is not well-formed. */
export function splitParts(pointer: string): Part[] | undefined {
  const parts = [];
  let scheme = '';
  let data = '';
  let depth = 0;
  for (const [token] of pointer.matchAll(/\^[()^]?|[()]|[^()^]+/g)) {
    if (token === '^') return undefined;
    if (depth === 0 && token !== '(') scheme += token;
    else if (token === '(' && depth++ === 0) scheme = trimSpace(scheme);
    else if (token !== ')' || --depth > 0) data += token[0] === '^' ? token[1] : token;
    else if (!scheme.split(':').every(isNcName)) return undefined;
    else {
      parts.push({ scheme, data });
      scheme = data = '';
    }
  }
  return scheme === '' && depth === 0 && parts.length > 0 ? parts : undefined;
}

/** The element() scheme: an ID, a sequence of child numbers, or both. */
function childSequence(data: string, model: Model): number[] {
  const [id, ...numbers] = data.split('/');
  let node = id === '' ? Row.Document : model.ids.find(id);
  for (const number of numbers) {
    if (node === undefined || !/^[1-9]\d*$/.test(number)) return [];
    node = model.inside(node, false).filter((child) => model.kind(child) === Kind.Element)[Number(number) - 1];
  }
  return node === undefined || node === Row.Document ? [] : [node];
}

/** XPointer Framework §3.3: the first part that identifies something counts, and unknown schemes are skipped. */
async function locate(parts: readonly Part[], element: number, model: Model, step: Step): Promise<readonly number[]> {
  const namespaces = step.context.tree.namespacesAt(element);
  for (const { scheme, data } of parts) {
    let nodes: readonly number[] = [];
    if (scheme === 'xmlns' && data.includes('=')) {
      const equals = data.indexOf('=');
      namespaces.set(trimSpace(data.slice(0, equals)), trimSpace(data.slice(equals + 1)));
    } else if (scheme === 'element') nodes = childSequence(data, model);
    else if (scheme === 'xpointer') {
      const expression = { element, text: data, namespaces };
      nodes = await withExpression(expression, model, step, (evaluate) => asNodeSet(evaluate(Row.Document)));
    }
    if (nodes.length > 0) return nodes;
  }
  return [];
}

/**
 * Keeps those of `nodes` that are in the subtrees which a pointer identifies. Undefined if it identifies nothing.
 *
 * @param element - that which holds the pointer, and gives it its prefixes
 */
export async function pointedTo(
  parts: readonly Part[],
  element: number,
  nodes: Nodes,
  step: Step,
): Promise<Nodes | undefined> {
  const model = modelOf(nodes, step);
  const roots = await locate(parts, element, model, step);
  if (roots.length === 0) return undefined;
  const selection = keepNodes(nodes.selection, model, roots.some(isNamespaceNode), withinSubtrees(roots, model));
  return { ...nodes, selection };
}

export const xpointer: Transform = async (data, step) => {
  const { tree, steps } = step.context;
  const children = new Children(tree, step.element);
  const element = children.required('XPointer', XPOINTER);
  children.finish();
  const pointer = trimSpace(textOf(tree, element));
  steps.spend(pointer.length);
  const parts = isNcName(pointer) ? [{ scheme: 'element', data: pointer }] : splitParts(pointer);
  if (!parts) throw malformed(tree, element, 'does not hold an XPointer');
  const nodes = await pointedTo(parts, element, toNodes(data, step), step);
  if (!nodes) throw transformFailed(step, `the XPointer "${excerpt(pointer)}" identifies nothing`);
  return nodes;
};
