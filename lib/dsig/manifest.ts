// XMLDSig §5.1: the references of a Manifest, which core validation leaves to the application.

import { DSIG } from '../algorithms/uris';
import { findCanonicalization } from '../c14n/method';
import { XmlSealError } from '../errors';
import { limitError } from '../limits';
import { Row } from '../xml/table';
import type { Tree } from '../xml/tree';
import type { Context } from './context';
import { isSameDocument, parseTarget } from './dereference';
import { Children } from './elements';
import type { Policy } from './policy';
import type { ReferenceCheck } from './references';
import type { SignedContent } from './result';
import { nameReference, readReferences, type ReferenceSyntax, takeReferences } from './syntax';
import { toNodes } from './transforms/data';

const MANIFEST_TYPE = `${DSIG}Manifest`;

/** A reference whose digest holds, and the document that it stands in. */
interface Checked {
  readonly context: Context;
  readonly reference: ReferenceSyntax;
  readonly content: SignedContent;
}

/** An element if it is a Manifest, or its Manifests if it is an Object. */
function manifestsAt(tree: Tree, element: number | undefined): number[] {
  if (element === undefined) return [];
  if (tree.is(element, DSIG, 'Object')) return tree.childrenNamed(element, DSIG, 'Manifest');
  return tree.is(element, DSIG, 'Manifest') ? [element] : [];
}

function unfollowable({ context, reference }: Checked, cause: string): XmlSealError {
  const message = `${nameReference(context.tree, reference)} ${cause}. Ask the signer to correct it, or verify without verifyManifests.`;
  return new XmlSealError('ERR_SIGNATURE_MALFORMED', message);
}

/** The Manifests that a reference signed. They are read in place only if all of them was digested. */
function signedManifests(checked: Checked): { context: Context; manifests: number[] } {
  const { context, reference, content } = checked;
  const { tree, ids } = context;
  if (isSameDocument(reference.uri)) {
    const id = parseTarget(reference.uri)?.id;
    const manifests = manifestsAt(tree, id === undefined ? undefined : ids.find(id));
    if (manifests.length === 0 || reference.transforms.every(({ uri }) => findCanonicalization(uri)))
      return { context, manifests };
    throw unfollowable(checked, 'signs a Manifest through a transform that may leave part of it out');
  }
  if (content.type !== MANIFEST_TYPE) return { context, manifests: [] };
  const step = { context, reference, uri: MANIFEST_TYPE, element: reference.element };
  const { selection, ids: ownIds } = toNodes({ bytes: content.bytes, coversDocument: false }, step);
  const own = selection.tree;
  return { context: { ...context, tree: own, ids: ownIds }, manifests: manifestsAt(own, own.root) };
}

function enclosingSignature(tree: Tree, element: number): number {
  let ancestor = element;
  while (ancestor !== Row.Document && !tree.is(ancestor, DSIG, 'Signature')) ancestor = tree.parent(ancestor);
  return ancestor === Row.Document ? element : ancestor;
}

/** Checks the references of every Manifest that a signature's own references signed, and so on down. */
export async function checkManifests(
  document: Context,
  references: readonly ReferenceSyntax[],
  contents: readonly SignedContent[],
  policy: Policy,
  check: ReferenceCheck,
): Promise<SignedContent[]> {
  const { limits } = document.parsing;
  const queue = references.map((reference, index): Checked => ({
    context: document,
    reference,
    content: contents[index],
  }));
  for (const checked of queue) {
    const { context, manifests } = signedManifests(checked);
    const { tree } = context;
    if (manifests.length === 0 && checked.content.type === MANIFEST_TYPE) {
      throw unfollowable(checked, 'has the Type of a Manifest, but points to none');
    }
    for (const manifest of manifests) {
      const elements = takeReferences(new Children(tree, manifest), limits);
      if (queue.length - references.length + elements.length > limits.maxReferences) {
        throw limitError("The number of references in a signature's Manifests", 'maxReferences', limits.maxReferences);
      }
      for (const reference of readReferences(
        tree,
        { element: enclosingSignature(tree, manifest), references: elements },
        limits,
      )) {
        const content = await check(context, reference, policy);
        // In an external Manifest, URI="" is that file and not the signed document.
        queue.push({
          context,
          reference,
          content: tree === document.tree ? content : { ...content, coversDocument: false },
        });
      }
    }
  }
  return queue.slice(references.length).map(({ content }) => content);
}
