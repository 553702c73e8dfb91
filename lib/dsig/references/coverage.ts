// Which elements of the signed document a reference holds whole.

import type { Selection } from '../../c14n/selection';
import { Kind } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';

/** Whether some bytes hold an element of the signed document and all within it, except for comments and Signatures. */
export type Coverage = (element: number) => boolean;

export const NOTHING: Coverage = () => false;

/** The coverage of a selection in its own tree. A selection omits no element but Signatures. */
export function selectsWhole({ tree, root, omit, filter }: Selection, element: number): boolean {
  if (!tree.contains(root, element) || omit.some((signature) => tree.contains(signature, element))) return false;
  if (filter === undefined) return true;
  const signatures = new Set(tree.signatureElements);
  const withExceptions = new Set(Array.from(filter.namespaceExceptions, Math.floor));
  for (let row = element, end = tree.after(row); row < end;) {
    const kind = tree.kind(row);
    const isKept = filter.has(row) && !withExceptions.has(row);
    if (row !== element && signatures.has(row) && !filter.has(row)) row = tree.after(row);
    else if (isKept || kind === Kind.Comment || kind === Kind.Declaration) row = tree.next(row);
    else return false;
  }
  return true;
}

/**
 * The coverage of a selection from bytes that were parsed anew. Its elements cannot be told from their originals, so it
 * covers nothing unless it keeps all of those bytes but Signatures.
 *
 * @param parsedFrom - the coverage of those bytes in `document`
 */
export function coverageAfterParsing(selection: Selection, parsedFrom: Coverage, document: Tree): Coverage {
  const keepsSignatures = selection.omit.length === 0 && selection.filter === undefined;
  const isInSignature = (element: number): boolean =>
    document.signatureElements.some(
      (signature) => signature !== document.root && document.contains(signature, element),
    );
  return (element) =>
    parsedFrom(element) && selectsWhole(selection, selection.tree.root) && (keepsSignatures || !isInSignature(element));
}
