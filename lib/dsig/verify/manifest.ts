// XMLDSig §5.1: the references of a Manifest, which core validation leaves to the application.

import { DSIG } from '../../algorithms/uris';
import { findCanonicalization } from '../../c14n/method';
import { option, words, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import type { Context } from '../context';
import { NOTHING } from '../references/coverage';
import { elementsNamed, isSameDocument } from '../references/dereference';
import { toNodes } from '../references/transforms/data';
import { manifestsAt, readManifest } from '../syntax/manifest';
import { nameReference, type ReferenceSyntax } from '../syntax/signature';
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

function unfollowable({ context, syntax }: Checked, cause: string): XmlSealError {
  const message = words`${nameReference(context.tree, syntax)} ${cause}. Ask the signer to correct it, or verify without ${option('verifyManifests')}.`;
  return new XmlSealError('ERR_SIGNATURE_MALFORMED', message);
}

/** The Manifests that a reference signed. They are read in place only if all of them was digested. */
async function signedManifests(checked: Checked): Promise<{ context: Context; manifests: number[] }> {
  const {
    context,
    syntax: reference,
    digested: { bytes },
  } = checked;
  if (isSameDocument(reference.uri)) {
    const targets = await elementsNamed(context, reference, reference.uri);
    const manifests = targets.flatMap((target) => manifestsAt(context.tree, target));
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

/** Checks the references of every Manifest that a signature's own references signed, and so on down. */
export async function checkManifests<Reference extends Checked>(
  references: readonly Reference[],
  check: (context: Context, reference: ReferenceSyntax) => Promise<Reference>,
): Promise<Reference[]> {
  const queue = [...references];
  for (const checked of queue) {
    const { context, manifests } = await signedManifests(checked);
    const { tree } = context;
    const { limits } = context.parsing;
    if (manifests.length === 0 && hasManifestType(checked)) {
      throw unfollowable(checked, 'has the Type of a Manifest, but points to none');
    }
    for (const manifest of manifests) {
      const listed = readManifest(tree, manifest, limits);
      if (queue.length - references.length + listed.length > limits.maxReferences) {
        throw limitError("The number of references in a signature's Manifests", 'maxReferences', limits.maxReferences);
      }
      for (const reference of listed) queue.push(await check(context, reference));
    }
  }
  return queue.slice(references.length);
}
