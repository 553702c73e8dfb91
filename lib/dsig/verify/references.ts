// XMLDSig §3.2.1, reference validation.

import type { Digest } from '../../algorithms/digests';
import { XmlSealError } from '../../errors';
import { equalBytes } from '../../runtime/bytes';
import type { Policy } from '../../trust/algorithm-policy';
import { Kind } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import type { Context } from '../context';
import type { Coverage } from '../references/coverage';
import { base64Of } from '../syntax/elements';
import { requireDigest } from '../syntax/methods';
import { nameReference, readReferences, type ReferenceSyntax } from '../syntax/signature';
import { type Authenticated, checkSignedInfo } from './signed-info';
import type { Digested } from './supplier';
import { firstMatch, type Terms } from './terms';

/** A reference whose digest matches. */
export interface CheckedReference {
  /** The document that `syntax` points into. */
  readonly context: Context;
  readonly syntax: ReferenceSyntax;
  readonly digest: Digest;
  readonly digested: Digested;
  /** Over the elements of the caller's document. */
  readonly covers: Coverage;
}

/** A signature that verifies, with all of its references. */
export interface CheckedSignature extends Authenticated {
  readonly references: readonly CheckedReference[];
  readonly manifestReferences: readonly CheckedReference[] | undefined;
}

export function acceptedDigest(tree: Tree, reference: ReferenceSyntax, policy: Policy): Digest {
  const digest = requireDigest(reference.digestUri);
  policy.checkDigest(digest, () => nameReference(tree, reference));
  return digest;
}

/** The element of `variant` that stands where `element` does in `tree`. */
function counterpart(tree: Tree, variant: Tree, element: number): number {
  const nextElement = (within: Tree, row: number): number => {
    do row = within.next(row);
    while (within.kind(row) !== Kind.Element);
    return row;
  };
  let other = variant.root;
  for (let row = tree.root; row < element; row = nextElement(tree, row)) other = nextElement(variant, other);
  return other;
}

/**
 * @param variant - that in which the signature verified
 * @param context - the variant, or an external Manifest, in which `URI=""` is that file and not the signed document
 */
async function checkReference(
  { context: { tree }, supplier, policy }: Terms,
  variant: Context,
  context: Context,
  syntax: ReferenceSyntax,
): Promise<CheckedReference> {
  const digest = acceptedDigest(context.tree, syntax, policy);
  for await (const digested of supplier.digests(context, syntax, digest)) {
    if (!equalBytes(base64Of(context.tree, syntax.digestValue), digested.value)) continue;
    const covers: Coverage = (element) =>
      context === variant &&
      digested.covers(variant.tree === tree ? element : counterpart(tree, variant.tree, element));
    return { context, syntax, digest, digested, covers };
  }
  throw new XmlSealError(
    'ERR_DIGEST_MISMATCH',
    `${nameReference(context.tree, syntax)} does not match its digest: the content has changed since it was signed. ` +
      'Indenting or converting a signed document is a change too; explain finds the likely cause.',
  );
}

async function checkInVariant(
  terms: Terms,
  signature: Authenticated,
  withManifests: boolean,
): Promise<CheckedSignature> {
  const { index, variant, syntax, algorithm, signer } = signature;
  const check = (context: Context, reference: ReferenceSyntax): Promise<CheckedReference> =>
    checkReference(terms, variant, context, reference);
  const references = [];
  for (const reference of readReferences(variant.tree, syntax, variant.parsing.limits)) {
    references.push(await check(variant, reference));
  }
  const manifestReferences = withManifests
    ? await (await import('./manifest')).checkManifests(references, check)
    : undefined;
  return { index, variant, syntax, algorithm, signer, references, manifestReferences };
}

function* startingAt<T>(first: T, items: Iterable<T>): Generator<T> {
  let hasStarted = false;
  for (const item of items) if ((hasStarted ||= item === first)) yield item;
}

/**
 * Checks every reference of a signature, and on request those of its Manifests. A signature must verify whole within
 * one variant: its SignedInfo, the References read from that, and their content.
 */
export function checkReferences(
  terms: Terms,
  signature: Authenticated,
  withManifests: boolean,
): Promise<CheckedSignature> {
  return firstMatch(startingAt(signature.variant, terms.variants), async (variant) => {
    const own = variant === signature.variant ? signature : await checkSignedInfo(terms, variant, signature.index);
    return checkInVariant(terms, own, withManifests);
  });
}
