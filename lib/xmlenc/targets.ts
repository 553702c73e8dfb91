import { XMLENC } from '../algorithms/uris';
import type { Context } from '../dsig/context';
import { selectElements } from '../dsig/selector';
import { excerpt, invalidArgument, option, words } from '../errors';

/** The elements that the option `target` selects, in document order, less those that lie within another. */
export async function selectTargets(context: Context, target: string | readonly string[]): Promise<number[]> {
  const selectors = [target].flat();
  if (selectors.length === 0)
    throw invalidArgument(words`${option('target')} is an empty list. Name an element, or leave it out.`);
  const selected = [];
  for (const selector of selectors) {
    const elements = await selectElements(context, selector, [['xenc', XMLENC]]);
    if (elements.length === 0) {
      const advice = words`An element in a namespace needs a prefix from ${option('namespaces')}.`;
      throw invalidArgument(words`${option('target')} "${excerpt(selector)}" selects no element. ${advice}`);
    }
    selected.push(elements);
  }
  const outermost: number[] = [];
  for (const element of selected.flat().sort((a, b) => a - b)) {
    if (outermost.length === 0 || !context.tree.contains(outermost[outermost.length - 1], element))
      outermost.push(element);
  }
  return outermost;
}
