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
import { referenceDetails, type SignedContent, signedContent } from './result';
import { nameReference, type ReferenceSyntax } from './syntax';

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

export async function checkReference(
  context: Context,
  reference: ReferenceSyntax,
  policy: Policy,
): Promise<SignedContent> {
  const { tree } = context;
  const digest = acceptedDigest(tree, reference, policy);
  const octets = await referenceOctets(context, reference);
  checkDigestValue(tree, reference, await hash(digest.name, octets.bytes));
  return signedContent(referenceDetails(tree, reference, digest, octets.coversDocument), octets, context.parsing);
}
