// XMLDSig §5.1: the references of a Manifest, which core validation leaves to the application.

import { DSIG } from '../../algorithms/uris';
import { findCanonicalization } from '../../c14n/method';
import { option, words, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import { Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import type { Context } from '../context';
import { NOTHING } from '../references/coverage';
import { isSameDocument, parseTarget } from '../references/dereference';
import { toNodes } from '../references/transforms/data';
import { Children } from '../syntax/elements';
import { nameReference, readReferences, type ReferenceSyntax, takeReferences } from '../syntax/signature';
import type { Digested } from './supplier';

const MANIFEST_TYPE = `${DSIG}Manifest`;

/** A reference whose digest matches. */
interface Checked {
  /** The document that `syntax` points into. */
  readonly context: Context;
  readonly syntax: ReferenceSyntax;
  readonly digested: Digested;
}

const hasManifestType = ({ context, syntax }: Checked): boolean =>
  context.tree.attribute(syntax.element, 'Type') === MANIFEST_TYPE;

/** An element if it is a Manifest, or its Manifests if it is an Object. */
function manifestsAt(tree: Tree, element: number | undefined): number[] {
  if (element === undefined) return [];
  if (tree.is(element, DSIG, 'Object')) return tree.childrenNamed(element, DSIG, 'Manifest');
  return tree.is(element, DSIG, 'Manifest') ? [element] : [];
}

function unfollowable({ context, syntax }: Checked, cause: string): XmlSealError {
  const message = words`${nameReference(context.tree, syntax)} ${cause}. Ask the signer to correct it, or verify without ${option('verifyManifests')}.`;
  return new XmlSealError('ERR_SIGNATURE_MALFORMED', message);
}

/** The Manifests that a reference signed. They are read in place only if all of them was digested. */
function signedManifests(checked: Checked): { context: Context; manifests: number[] } {
  const {
    context,
    syntax: reference,
    digested: { bytes },
  } = checked;
  const { tree, ids } = context;
  if (isSameDocument(reference.uri)) {
    const id = parseTarget(reference.uri)?.id;
    const manifests = manifestsAt(tree, id === undefined ? undefined : ids.find(id));
    if (manifests.length === 0 || reference.transforms.every(({ uri }) => findCanonicalization(uri)))
      return { context, manifests };
    throw unfollowable(checked, 'signs a Manifest through a transform that may leave part of it out');
  }
  if (!hasManifestType(checked) || !bytes) return { context, manifests: [] };
  const step = { context, reference, uri: MANIFEST_TYPE, element: reference.element };
  const { selection, ids: ownIds } = toNodes({ bytes, covers: NOTHING }, step);
  const own = selection.tree;
  return { context: { ...context, tree: own, ids: ownIds }, manifests: manifestsAt(own, own.root) };
}

function enclosingSignature(tree: Tree, element: number): number {
  let ancestor = element;
  while (ancestor !== Row.Document && !tree.is(ancestor, DSIG, 'Signature')) ancestor = tree.parent(ancestor);
  return ancestor === Row.Document ? element : ancestor;
}

/** Checks the references of every Manifest that a signature's own references signed, and so on down. */
export async function checkManifests<Reference extends Checked>(
  references: readonly Reference[],
  check: (context: Context, reference: ReferenceSyntax) => Promise<Reference>,
): Promise<Reference[]> {
  const queue = [...references];
  for (const checked of queue) {
    const { context, manifests } = signedManifests(checked);
    const { tree } = context;
    const { limits } = context.parsing;
    if (manifests.length === 0 && hasManifestType(checked)) {
      throw unfollowable(checked, 'has the Type of a Manifest, but points to none');
    }
    for (const manifest of manifests) {
      const elements = takeReferences(new Children(tree, manifest), limits);
      if (queue.length - references.length + elements.length > limits.maxReferences) {
        throw limitError("The number of references in a signature's Manifests", 'maxReferences', limits.maxReferences);
      }
      const holder = { element: enclosingSignature(tree, manifest), references: elements };
      for (const reference of readReferences(tree, holder, limits)) queue.push(await check(context, reference));
    }
  }
  return queue.slice(references.length);
}
