// What references select and what they leave out, in words.

import { DSIG } from '../algorithms/uris';
import { forEachRow, NodeFilter, type Selection, subtree } from '../c14n/selection';
import type { Context } from '../dsig/context';
import { isSameDocument, parseTarget } from '../dsig/references/dereference';
import type { Octets } from '../dsig/references/transforms/data';
import { BASE64 } from '../dsig/references/transforms/table';
import type { ReferenceSyntax } from '../dsig/syntax/signature';
import { excerpt } from '../errors';
import { trimSpace } from '../xml/chars';
import { Kind, Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';

const MOST_PATHS = 20;

/** The first elements with a name, wherever they are. */
export function elementsNamed(tree: Tree, uri: string, localName: string, most: number): number[] {
  const elements = [];
  for (let row = tree.root, end = tree.after(row); row < end && elements.length < most; row = tree.next(row)) {
    if (tree.kind(row) === Kind.Element && tree.is(row, uri, localName)) elements.push(row);
  }
  return elements;
}

/** An XPath-like path with the document's own prefixes. A step has a number where siblings share its name. */
export function pathOf(tree: Tree, element: number): string {
  const steps = [];
  for (let node = element; node !== Row.Document; node = tree.parent(node)) {
    const name = tree.name(node);
    const namesakes = tree.children(tree.parent(node)).filter((sibling) => tree.name(sibling) === name);
    steps.push(`/${excerpt(name, 80)}${namesakes.length > 1 ? `[${namesakes.indexOf(node) + 1}]` : ''}`);
  }
  return steps.reverse().join('');
}

function describeSelection({ tree, root, omit, filter }: Selection): string {
  const whole = root === Row.Document ? 'the whole document' : `<${excerpt(tree.name(root))}>`;
  const within = omit.filter((element) => tree.contains(root, element)).length;
  const less = within === 0 ? '' : within === 1 ? ', less one Signature' : `, less ${within} Signatures`;
  return `${filter ? 'the nodes that its transforms keep of ' : ''}${whole}${less}`;
}

/** What a reference selects of the signature's own document. A transform that gives bytes hides that, but for base64. */
export function selectionOf(
  { tree, ids }: Context,
  { uri, transforms }: ReferenceSyntax,
  octets: Octets,
): Selection | undefined {
  if (octets.origin?.selection.tree === tree) return octets.origin.selection;
  const isDecoded = transforms.length === 1 && transforms[0].uri === BASE64;
  const target = isSameDocument(uri) && (isDecoded || octets.covers(tree.root)) ? parseTarget(uri) : undefined;
  const root = target?.id === undefined ? Row.Document : ids.find(target.id);
  return target && root !== undefined ? subtree(tree, root, false) : undefined;
}

export function coverageOf({ uri }: ReferenceSyntax, selection: Selection | undefined, { origin }: Octets): string {
  if (selection) return `${origin ? '' : 'the base64 text of '}${describeSelection(selection)}`;
  return isSameDocument(uri) ? 'what its transforms make of a part of the document' : 'data outside the document';
}

/** The nodes that are in any of the selections. */
export function coveredBy(tree: Tree, selections: readonly Selection[]): NodeFilter {
  const covered = new NodeFilter(tree);
  for (const selection of selections) {
    // Rows come in order, so each unbroken run of them is added at once.
    let [start, end] = [0, 0];
    forEachRow(selection, (row) => {
      if (selection.filter?.has(row) === false) return;
      if (row !== end) {
        covered.add(start, end);
        start = row;
      }
      end = tree.next(row);
    });
    covered.add(start, end);
  }
  return covered;
}

/**
 * The paths of the outermost nodes of `tree` that are in none of the selections.
 *
 * @param plumbing - the children of a Signature that are not worth naming
 */
export function unsignedPaths(
  tree: Tree,
  signatures: readonly number[],
  selections: readonly Selection[],
  plumbing: readonly string[] = ['SignedInfo', 'SignatureValue'],
): string[] {
  const covered = coveredBy(tree, selections);
  for (const part of signatures.flatMap((signature) => tree.children(signature))) {
    if (plumbing.some((name) => tree.is(part, DSIG, name))) covered.add(part, tree.after(part));
  }
  const paths = new Set<string>();
  let owner = tree.root;
  // Without this, the many texts of one element would each have its path worked out.
  const named = new Set<number>();
  for (let row = tree.root, end = tree.after(row); row < end && paths.size <= MOST_PATHS;) {
    const kind = tree.kind(row);
    const isCovered = covered.has(row);
    let next = tree.next(row);
    if (kind === Kind.Element) {
      owner = row;
      const isHollow = isCovered || covered.hasAny(row, tree.after(row));
      if (!isHollow) next = tree.after(row);
      if (!isCovered && !signatures.includes(row))
        paths.add(pathOf(tree, row) + (isHollow ? ' (but for parts within)' : ''));
      if (!isCovered) named.add(row);
    } else if (!isCovered && kind === Kind.Attribute && !named.has(owner)) {
      paths.add(`${pathOf(tree, owner)}/@${excerpt(tree.name(row), 80)}`);
    } else if (!isCovered && tree.isText(row) && !named.has(tree.parent(row)) && trimSpace(tree.value(row)) !== '') {
      paths.add(`${pathOf(tree, tree.parent(row))}/text()`);
      named.add(tree.parent(row));
    }
    row = next;
  }
  return paths.size > MOST_PATHS ? [...[...paths].slice(0, MOST_PATHS), '…'] : [...paths];
}
