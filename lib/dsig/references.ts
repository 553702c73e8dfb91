// XMLDSig §3.2.1, reference validation.

import type { Digest } from '../algorithms/digests';
import { XmlSealError } from '../errors';
import { equalBytes } from '../runtime/bytes';
import { digest as hash } from '../runtime/platform';
import type { Tree } from '../xml/tree';
import type { Context } from './context';
import { referenceOctets } from './dereference';
import { base64Of } from './elements';
import { requireDigest } from './methods';
import type { Policy } from './policy';
import {
  referenceDetails,
  type SignedContent,
  signedContent,
  type VerifiedSignature,
  verifiedSignature,
} from './result';
import type { Authenticated } from './signed-info';
import { nameReference, readReferences, type ReferenceSyntax } from './syntax';
import type { Octets } from './transforms/data';

export type ReferenceCheck = (context: Context, reference: ReferenceSyntax, policy: Policy) => Promise<SignedContent>;

export function acceptedDigest(tree: Tree, reference: ReferenceSyntax, policy: Policy): Digest {
  const digest = requireDigest(reference.digestUri);
  policy.checkDigest(digest, () => nameReference(tree, reference));
  return digest;
}

export function checkDigestValue(tree: Tree, reference: ReferenceSyntax, actual: Uint8Array): void {
  if (equalBytes(base64Of(tree, reference.digestValue), actual)) return;
  throw new XmlSealError(
    'ERR_DIGEST_MISMATCH',
    `${nameReference(tree, reference)} does not match its digest: the content has changed since it was signed. ` +
      'Indenting or converting a signed document is a change too; explain finds the likely cause.',
  );
}

/** @param given - what to digest in place of what the reference yields */
export async function checkReference(
  context: Context,
  reference: ReferenceSyntax,
  policy: Policy,
  given?: Octets,
): Promise<SignedContent> {
  const { tree } = context;
  const digest = acceptedDigest(tree, reference, policy);
  const octets = given ?? (await referenceOctets(context, reference));
  checkDigestValue(tree, reference, await hash(digest.name, octets.bytes));
  return signedContent(referenceDetails(tree, reference, digest, octets.coversDocument), octets, context.parsing);
}

/** Checks every reference of a signature, and on request those of its Manifests. */
export async function checkReferences(
  context: Context,
  signature: Authenticated,
  policy: Policy,
  { verifyManifests }: { readonly verifyManifests?: boolean },
  check: ReferenceCheck = checkReference,
): Promise<VerifiedSignature> {
  const { tree, parsing } = context;
  const references = readReferences(tree, signature.syntax, parsing.limits);
  const contents = [];
  for (const reference of references) contents.push(await check(context, reference, policy));
  const verified = verifiedSignature(tree, signature, contents);
  if (!verifyManifests) return verified;
  const { checkManifests } = await import('./manifest');
  return { ...verified, manifestReferences: await checkManifests(context, references, contents, policy, check) };
}
