// The signer hashed another element than its Reference names.

import { subtree } from '../../c14n/selection';
import { isSameDocument, parseTarget } from '../../dsig/references/dereference';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { ancestorsOf, type Dereferencing, type Repair, tagOf } from '../digest-input';
import { outsideRoot } from './additions';
import { transformed } from './transforms';

const MOST_TARGETS = 2000;

/** The elements near the target and the Signature, and then all others. Some come more than once. */
function* candidates(tree: Tree, target: number, signature: number): Iterable<number> {
  const holders = ancestorsOf(tree, signature);
  yield* holders.slice(0, 2);
  yield tree.root;
  yield Row.Document;
  const siblings = tree.children(tree.parent(signature));
  const place = siblings.indexOf(signature);
  yield* siblings.slice(Math.max(0, place - 1), place + 2);
  yield* tree.children(target === Row.Document ? tree.root : target).slice(0, 8);
  yield* ancestorsOf(tree, target);
  yield* holders;
  for (let row = tree.root, end = tree.after(row); row < end; row = tree.next(row)) {
    if (tree.kind(row) === Kind.Element) yield row;
  }
}

/** A SOAP envelope around a document that was signed as a whole came later, and is no slip of the signer's. */
const isInSoapEnvelope = (tree: Tree): boolean => tree.localName(tree.root) === 'Envelope';

export const otherTargets = (reference: Dereferencing): Repair =>
  function* () {
    const { syntax, context } = reference;
    const { tree, ids } = context;
    const declared = isSameDocument(syntax.uri) ? parseTarget(syntax.uri) : undefined;
    const target = declared?.id === undefined ? Row.Document : ids.find(declared.id);
    if (!declared || target === undefined) return;
    const seen = new Set([target, syntax.signature]);
    // With nothing beside it, the root element has the same canonical form as the document.
    if (outsideRoot(tree).length === 0) seen.add(target === Row.Document ? tree.root : Row.Document);
    for (const other of candidates(tree, target, syntax.signature)) {
      if (seen.size > MOST_TARGETS) break;
      if (seen.size === seen.add(other).size) continue;
      const isWhole = other === Row.Document;
      const nodes = { selection: subtree(tree, other, declared.comments), ids, parsedFrom: undefined };
      yield {
        undoing: `${isWhole ? 'the whole document' : tagOf(tree, other)} is hashed in its place`,
        work: isWhole ? tree.sourceEnd : tree.end(other) - tree.start(other),
        evidence: target === Row.Document && tree.contains(other, syntax.signature) && isInSoapEnvelope(tree) ? -1 : 0,
        make: () => transformed(reference, syntax.transforms, nodes),
      };
    }
  };

/** The signer hashed less than the whole of the right element. */
export const partsOfTarget: Repair = function* ({ text, origin }) {
  if (!origin) return;
  yield { undoing: 'nothing at all is hashed, as by a signer that did not find the target', work: 0, make: () => '' };
  const [startTag] = /^<[^>"]*(?:"[^"]*"[^>"]*){0,1024}>/.exec(text) ?? [''];
  const content = text.slice(startTag.length, text.lastIndexOf('</'));
  yield { undoing: 'its content is hashed without its own tags', make: () => content };
  if (origin.selection.root === Row.Document) return;
  const make = (): string => startTag.replace(/ (?:Id|ID|id)="[^"]*"/, '') + text.slice(startTag.length);
  yield { undoing: 'it is hashed without its ID, as it was before the signer gave it one', make };
};
