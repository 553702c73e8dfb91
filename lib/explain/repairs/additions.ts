// Things that were added to the signed content, and that can be taken out again without knowing the original.

import { subtree, without } from '../../c14n/selection';
import type { Origin } from '../../dsig/references/transforms/data';
import { parseEdited } from '../../dsig/dotnet/normalization';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { ancestorsOf, type DigestInput, likeliestFirst, type Repair, tagOf } from '../digest-input';

const MOST_SIGNATURES = 8;
/** What a signer fills in when it completes a template. */
const FILLED_IN = [
  /^(Digest|Signature)Value$/,
  /^((Digest|Signature)Value|X509Certificate)$/,
  /^((Digest|Signature)Value|X509Data|KeyValue)$/,
];

/** The processing instructions before and after the root element. */
export function outsideRoot(tree: Tree): number[] {
  const rows = [];
  for (let row = tree.next(Row.Document); row < tree.size; row = tree.after(row)) {
    if (tree.kind(row) === Kind.Instruction) rows.push(row);
  }
  return rows;
}

/** Nodes that a program adds without a thought of changing the content. */
export const addedNodes: Repair = function* ({ origin }) {
  if (!origin) return;
  const { selection, method } = origin;
  if (selection.root === Row.Document && outsideRoot(selection.tree).length > 0) {
    const make = (): Origin => ({ selection: { ...selection, root: selection.tree.root }, method });
    yield { undoing: 'the processing instructions outside its root element are removed', make };
  }
  if (selection.comments && method.comments) {
    yield {
      undoing: 'its comments are removed',
      make: () => ({ selection: { ...selection, comments: false }, method }),
    };
  }
};

/** The same nodes, in a document in which some elements of these Signatures are empty. */
function asTemplates({ parsing }: DigestInput, origin: Origin, signatures: readonly number[], names: RegExp): Origin {
  const { tree, root, omit, comments } = origin.selection;
  const edits = [];
  for (const signature of signatures) {
    for (let row = signature, end = tree.after(signature); row < end; row = tree.next(row)) {
      if (tree.kind(row) !== Kind.Element || !names.test(tree.localName(row))) continue;
      if (tree.start(row) < (edits.at(-1)?.end ?? 0) || tree.end(row) === tree.startTagEnd(row)) continue;
      edits.push({ start: tree.startTagEnd(row), end: tree.end(row), text: `</${tree.name(row)}>` });
    }
  }
  const edited = parseEdited(tree, edits, parsing);
  const path = root === Row.Document ? [] : [root, ...ancestorsOf(tree, root)].reverse();
  const counterpart = path.reduce(
    (parent, element) => edited.children(parent)[tree.children(tree.parent(element)).indexOf(element)] ?? parent,
    Row.Document as number,
  );
  const omitted = edited.signatureElements.filter((_, index) => omit.includes(tree.signatureElements[index]));
  return { selection: without(subtree(edited, counterpart, comments), omitted), method: origin.method };
}

/** @param own - the Signature whose reference this is */
export const otherSignatures = (own: number): Repair =>
  function* (digestInput) {
    const { origin } = digestInput;
    if (!origin) return;
    const { selection, method } = origin;
    const { tree, root, omit } = selection;
    // The last in the document is the likeliest to have come last.
    const others = tree.signatureElements
      .slice(-4 * MOST_SIGNATURES)
      .filter((other) => tree.contains(root, other) && !tree.contains(other, own))
      .filter((other) => !omit.some((omitted) => tree.contains(omitted, other)))
      .slice(-MOST_SIGNATURES);
    if (others.length === 0) return;
    const name = (chosen: readonly number[]): string =>
      chosen.length > 1
        ? `${chosen.length} other Signatures in it are`
        : `the other Signature, in ${tagOf(tree, tree.parent(chosen[0]))}, is`;
    const removal = (chosen: readonly number[]) => ({
      undoing: `${name(chosen)} left out`,
      make: () => ({ selection: without(selection, chosen), method }),
    });
    yield removal(others);
    for (const choice of likeliestFirst(others.toReversed().map((other) => [[], [other]]))) {
      const chosen = choice.flat();
      if (chosen.length > 0 && chosen.length < others.length) yield removal(chosen);
    }
    for (const names of selection.filter ? [] : FILLED_IN) {
      const make = (): Origin => asTemplates(digestInput, origin, others, names);
      yield {
        undoing: `${name(others)} emptied, as in a template that is signed later`,
        work: 2 * tree.sourceEnd,
        make,
      };
    }
  };
