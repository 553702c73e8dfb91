// XMLDSig §6.6.3, the XPath transform, and XPath Filter 2.0.

import { DSIG } from '../../../algorithms/uris';
import { forEachRow, NodeFilter, type Selection, without } from '../../../c14n/selection';
import { excerpt } from '../../../errors';
import { trimSpace } from '../../../xml/chars';
import { Kind, Row } from '../../../xml/tree/table';
import type { Tree } from '../../../xml/tree/tree';
import { compileXPath } from '../../../xml/xpath/compile';
import { isNamespaceNode, Model } from '../../../xml/xpath/model';
import { toBoolean, toNodes as asNodeSet, type Value, XPathError } from '../../../xml/xpath/values';
import { type Context, hasUsualSignatures } from '../../context';
import { Children, malformed, textOf } from '../../syntax/elements';
import { type Nodes, type Step, toNodes, type Transform, transformFailed } from './data';

export const XPATH = 'http://www.w3.org/TR/1999/REC-xpath-19991116';
export const FILTER2 = 'http://www.w3.org/2002/06/xmldsig-filter2';

const NO_SIGNATURE = /^not\(ancestor-or-self::([\w.-]+):Signature\)$/;
// The expression by which XMLDSig §6.6.4 defines the enveloped-signature transform.
const NOT_THIS_SIGNATURE =
  /^count\(ancestor-or-self::([\w.-]+):Signature\|here\(\)\/ancestor::\1:Signature\[1\]\)>count\(ancestor-or-self::\1:Signature\)$/;

export function xpathElement(tree: Tree, transform: number): number {
  const children = new Children(tree, transform);
  const element = children.required('XPath');
  children.finish();
  return element;
}

/** Recognizes the usual expressions, which leave out every Signature or their own, and need no evaluating. */
export function usualExpression(text: string): { leftOut: 'all' | 'own'; prefix: string } | undefined {
  const expression = text
    .split(/([()|>/[\]])/)
    .map(trimSpace)
    .join('');
  const all = NO_SIGNATURE.exec(expression);
  const prefix = (all ?? NOT_THIS_SIGNATURE.exec(expression))?.[1];
  return prefix === undefined ? undefined : { leftOut: all ? 'all' : 'own', prefix };
}

/** What an XPath element leaves out, if it holds one of the usual expressions. */
export function signaturesLeftOut(context: Context, xpath: number): 'all' | 'own' | undefined {
  // Under `signatureElement`, what those expressions name is not what counts as a Signature.
  if (!hasUsualSignatures(context)) return undefined;
  const { tree } = context;
  const usual = usualExpression(textOf(tree, xpath));
  return usual && tree.namespacesAt(xpath).get(usual.prefix) === DSIG ? usual.leftOut : undefined;
}

/** Compiles the expression in `element`, and hands `use` a function that evaluates it at a node of `nodes`. */
export async function withExpression<T>(
  expression: { element: number; text: string; namespaces?: ReadonlyMap<string, string> },
  model: Model,
  step: Step,
  use: (evaluate: (node: number) => Value) => T,
): Promise<T> {
  const { tree } = step.context;
  const here = model.tree === tree ? expression.element : undefined;
  try {
    model.steps.spend(expression.text.length * 16);
    const evaluate = await compileXPath(
      expression.text,
      expression.namespaces ?? tree.namespacesAt(expression.element),
    );
    return use((node) => evaluate({ model, node, position: 1, size: 1, here }));
  } catch (error) {
    if (!(error instanceof XPathError)) throw error;
    throw transformFailed(
      step,
      `the XPath "${excerpt(expression.text.trim())}" fails, because ${error.message}`,
      error,
    );
  }
}

export const modelOf = ({ selection, ids }: Nodes, { context }: Step): Model =>
  new Model(selection.tree, ids, context.steps);

/**
 * The nodes of a selection that pass a test, which is asked in document order.
 *
 * @param testsNamespaces - if false, namespace nodes share the answer for their element
 */
export function keepNodes(
  selection: Selection,
  model: Model,
  testsNamespaces: boolean,
  test: (node: number) => boolean,
): Selection {
  const { tree, filter: earlier, comments } = selection;
  const filter = new NodeFilter(tree);
  let textEnd = 0;
  model.steps.spend(tree.weight(Row.Document) / 16);
  forEachRow(selection, (row) => {
    const kind = model.kind(row);
    model.steps.spend(1);
    if (row < textEnd || kind === Kind.Declaration || (kind === Kind.Comment && !comments)) return;
    if (kind === Kind.Text) textEnd = model.after(row);
    const passes = (testsNamespaces ? earlier?.has(row) !== false : true) && test(row);
    if (passes && earlier?.has(row) !== false) filter.add(row, Math.max(textEnd, tree.next(row)));
    if (!testsNamespaces && !earlier?.namespaceExceptions.size) return;
    for (const node of model.namespaces(row)) {
      const isKept = earlier?.hasNamespaceNode(node) !== false && (testsNamespaces ? test(node) : passes);
      // An exception takes memory, so it counts as more than a step.
      if (filter.setNamespaceNode(node, isKept)) model.steps.spend(16);
    }
  });
  return { ...selection, filter };
}

export const xpathFilter: Transform = async (data, step) => {
  const { tree } = step.context;
  const element = xpathElement(tree, step.element);
  const nodes = toNodes(data, step);
  const { selection } = nodes;
  const leftOut = signaturesLeftOut(step.context, element);
  if (leftOut === 'all') return { ...nodes, selection: without(selection, selection.tree.signatureElements) };
  if (leftOut === 'own' && selection.tree === tree && tree.is(step.reference.signature, DSIG, 'Signature'))
    return { ...nodes, selection: without(selection, [step.reference.signature]) };
  const model = modelOf(nodes, step);
  return withExpression({ element, text: textOf(tree, element) }, model, step, (evaluate) => ({
    ...nodes,
    selection: keepNodes(selection, model, true, (node) => toBoolean(evaluate(node))),
  }));
};

/** Answers, for nodes asked in document order, whether each is in the subtree of one of `roots`. */
export function withinSubtrees(roots: readonly number[], model: Model): (node: number) => boolean {
  let next = 0;
  let coveredUntil = 0;
  return (node) => {
    for (; next < roots.length && roots[next] <= node; next++) {
      if (model.kind(roots[next]) >= Kind.Element) coveredUntil = Math.max(coveredUntil, model.after(roots[next]));
    }
    return node < coveredUntil || roots[next - 1] === node;
  };
}

export const xpathFilter2: Transform = async (data, step) => {
  const { tree } = step.context;
  const children = new Children(tree, step.element);
  const elements = [children.required('XPath', FILTER2)].concat(children.many('XPath', FILTER2));
  children.finish();
  const nodes = toNodes(data, step);
  const model = modelOf(nodes, step);
  const filters: { operation: string; contains: (node: number) => boolean }[] = [];
  let testsNamespaces = false;
  for (const element of elements) {
    const operation = tree.attribute(element, 'Filter') ?? '';
    if (!['intersect', 'subtract', 'union'].includes(operation)) {
      throw malformed(tree, element, 'needs a Filter of intersect, subtract or union');
    }
    const text = textOf(tree, element);
    const roots = await withExpression({ element, text }, model, step, (evaluate) => asNodeSet(evaluate(Row.Document)));
    testsNamespaces ||= roots.some(isNamespaceNode);
    filters.push({ operation, contains: withinSubtrees(roots, model) });
  }
  const isKept = (node: number): boolean => {
    model.steps.spend(filters.length);
    return filters.reduce((kept, { operation, contains }) => {
      const inside = contains(node);
      return operation === 'union' ? kept || inside : kept && inside === (operation === 'intersect');
    }, true);
  };
  return { ...nodes, selection: keepNodes(nodes.selection, model, testsNamespaces, isKept) };
};
