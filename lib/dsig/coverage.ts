// Whether what a reference selects is the whole document.

import type { Selection } from '../c14n/selection';
import { excerpt, XmlSealError } from '../errors';
import { Kind, Row } from '../xml/table';
import type { Tree } from '../xml/tree';

/** Whether a selection holds the root element and all within it, but for comments and Signature elements. */
export function coversRoot({ tree, root, omit, filter }: Selection): boolean {
  if (root !== Row.Document && root !== tree.root) return false;
  if (filter === undefined && omit.length === 1) return omit[0] !== tree.root && tree.watched.includes(omit[0]);
  const signatures = new Set(tree.watched);
  if (signatures.has(tree.root) && omit.includes(tree.root)) return false;
  if (!omit.every((element) => signatures.has(element))) return false;
  if (filter === undefined) return true;
  const withExceptions = new Set(Array.from(filter.namespaceExceptions, Math.floor));
  for (let row = tree.root, end = tree.after(row); row < end;) {
    const kind = tree.kind(row);
    const isKept = filter.has(row) && !withExceptions.has(row);
    if (row !== tree.root && signatures.has(row) && !filter.has(row)) row = tree.after(row);
    else if (isKept || kind === Kind.Comment || kind === Kind.Declaration) row = tree.next(row);
    else return false;
  }
  return true;
}

/** @param uris - of the references that were verified */
export function partialCoverage(tree: Tree, uris: readonly (string | undefined)[]): XmlSealError {
  const names = [...new Set(uris)].map((uri) =>
    uri === undefined ? 'data with no URI' : excerpt(uri) || 'a part selected by transforms',
  );
  const covered = names.slice(0, 5).join(', ') + (names.length > 5 ? ` and ${names.length - 5} more` : '');
  return new XmlSealError(
    'ERR_PARTIAL_COVERAGE',
    `The signature is genuine, but it covers only ${covered}, not the whole root element ` +
      `<${excerpt(tree.name(tree.root))}>. If that is expected, pass allowPartial and read only the returned content.`,
  );
}
