import { isNcName, trimSpace } from '../xml/chars';
import { Kind } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

/** For a PrefixList: exclusive C14N does not see a prefix inside an xsi:type value, and would leave its namespace unsigned. */
export function typePrefixes(tree: Tree, element: number): string[] {
  const prefixes = new Set<string>();
  for (let row = element, end = tree.after(element); row < end; row = tree.next(row)) {
    const type = tree.kind(row) === Kind.Element ? tree.attribute(row, 'type', XSI) : undefined;
    if (type === undefined) continue;
    const prefix = trimSpace(type.slice(0, Math.max(0, type.indexOf(':'))));
    if (prefix === tree.binding(row).prefix.name) continue;
    if (prefix === '' || isNcName(prefix)) prefixes.add(prefix || '#default');
  }
  return [...prefixes];
}
