// C14N §2.4: the xml:* attributes that an element takes over when its parent is left out.

import type { Budget } from '../limits';
import { Bound } from '../xml/tree/namespaces';
import { Field, Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import { joinUriReferences } from './xml-base';

/** The xml:* attributes of an element, by local name. */
export function xmlAttributes(tree: Tree, element: number, budget?: Budget): Map<string, string> {
  const attributes = new Map<string, string>();
  budget?.spend(tree.contentStart(element) - element);
  for (const row of tree.attributes(element)) {
    if (tree.table[row + Field.Binding] !== Bound.Xml) continue;
    budget?.spend(tree.table[row + Field.End] - tree.table[row + Field.Start]);
    attributes.set(tree.localName(row), tree.value(row));
  }
  return attributes;
}

/**
 * The values to write by local name, in place of any that the element has. Undefined takes one away.
 *
 * @param isOutput - whether an ancestor is in the node-set
 */
export function inheritedAttributes(
  tree: Tree,
  element: number,
  version: 'c14n' | 'c14n11',
  isOutput: (ancestor: number) => boolean,
  budget: Budget,
): Map<string, string | undefined> {
  const own = xmlAttributes(tree, element, budget);
  const inherited = new Map<string, string | undefined>();
  let base = own.get('base');
  // The W3C's C14N 1.1 test cases keep an element's own xml:base even when that is not in the node-set.
  if (version === 'c14n11' && base !== undefined) inherited.set('base', base);
  let inOmittedRun = true;
  for (let ancestor = tree.parent(element); ancestor !== Row.Document; ancestor = tree.parent(ancestor)) {
    inOmittedRun &&= !isOutput(ancestor);
    for (const [name, value] of xmlAttributes(tree, ancestor, budget)) {
      if (version === 'c14n' || name === 'lang' || name === 'space') {
        if (!own.has(name) && !inherited.has(name)) inherited.set(name, value);
      } else if (name === 'base' && inOmittedRun) {
        // Joining is far slower than copying.
        budget.spend(16 * (value.length + (base?.length ?? 0)));
        base = base === undefined ? value : joinUriReferences(value, base);
        inherited.set(name, base || undefined);
      }
    }
  }
  return inherited;
}
