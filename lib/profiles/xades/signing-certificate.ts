// ETSI EN 319 132-1 §5.2.2: a signature must say which certificate it was made under, since one key may have several.
// The digest decides. Issuer names are spelt in too many ways to be compared.

import type { Digest } from '../../algorithms/digests';
import { DSIG } from '../../algorithms/uris';
import { type Context, type MatchedSignature, nameSignature } from '../../dsig/profile-api';
import { excerpt, XmlSealError } from '../../errors';
import { embeddedCertificates } from '../../keyinfo/read';
import { isSameKey } from '../../keys/chain';
import type { Certificate } from '../../keys/key';
import { fromBase64 } from '../../runtime/base64';
import { equalBytes } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import type { Policy } from '../../trust/algorithm-policy';
import { type DigestClaim, SignedProperties } from './properties';
import { findProperties } from './syntax';

/** The algorithm under which one of the claims is the certificate's digest. */
async function matchingDigest(claims: readonly DigestClaim[], { der }: Certificate): Promise<Digest | undefined> {
  for (const claim of claims) {
    if (claim.digest && claim.value && equalBytes(await digest(claim.digest.name, der), claim.value))
      return claim.digest;
  }
  return undefined;
}

/** The certificate that verified or, if the caller pinned a bare key, those in KeyInfo that hold that key. */
async function candidatesOf(context: Context, { element, key, certificate }: MatchedSignature): Promise<Certificate[]> {
  if (certificate) return [certificate];
  const candidates = [];
  for (const embedded of await embeddedCertificates(context, context.tree.childrenNamed(element, DSIG, 'KeyInfo')[0]))
    if (await isSameKey(embedded.publicKey, key)) candidates.push(embedded);
  return candidates;
}

/** TS 101 903 §4.4.1: in place of SigningCertificate, a signature may sign a KeyInfo that holds the certificate. */
function isInSignedKeyInfo(
  { tree }: Context,
  { element, references }: MatchedSignature,
  { der }: Certificate,
): boolean {
  return tree
    .childrenNamed(element, DSIG, 'KeyInfo')
    .filter((keyInfo) => references.some(({ covers }) => covers(keyInfo)))
    .flatMap((keyInfo) => tree.childrenNamed(keyInfo, DSIG, 'X509Data'))
    .flatMap((data) => tree.childrenNamed(data, DSIG, 'X509Certificate'))
    .map((holder) => (tree.hasChildElements(holder) ? undefined : fromBase64(tree.text(holder))))
    .some((signed) => signed && equalBytes(signed, der));
}

export async function checkSigningCertificate(
  context: Context,
  signature: MatchedSignature,
  signed: SignedProperties,
  policy: Policy,
): Promise<void> {
  const name = (): string => nameSignature(context.tree, signature.element);
  const refusal = (fault: string): XmlSealError => new XmlSealError('ERR_XADES_CERTIFICATE', `${name()} ${fault}.`);
  const candidates = await candidatesOf(context, signature);
  if (candidates.length === 0) throw refusal("verifies under a key with no certificate. Pass the signer's certificate");
  const lists = signed.signingCertificates(context.parsing.limits);
  if (lists.length === 0) {
    if (candidates.some((certificate) => isInSignedKeyInfo(context, signature, certificate))) return;
    throw refusal('does not sign its certificate: it has no SigningCertificate, and no signed KeyInfo that holds it');
  }
  for (const certificate of candidates) {
    const matches = await Promise.all(lists.map((claims) => matchingDigest(claims, certificate)));
    if (!matches.every((match) => match !== undefined)) continue;
    return policy.checkDigest(
      matches.find(({ legacy }) => !legacy) ?? matches[0],
      () => `${name()}, in SigningCertificate,`,
    );
  }
  const { subject, serialNumber } = candidates[0];
  const certificate = `"${excerpt(subject)}" (serial number ${excerpt(serialNumber)})`;
  throw refusal(`was made under another certificate: no digest in its SigningCertificate is that of ${certificate}`);
}

/** Whether a Signature says that it was made under a certificate. This only chooses among trusted ones, and proves nothing. */
export async function namesCertificate(
  context: Context,
  signature: number,
  certificate: Certificate,
): Promise<boolean> {
  const { tree, parsing } = context;
  const [claims = []] = new SignedProperties(tree, findProperties(context, signature).signed).signingCertificates(
    parsing.limits,
  );
  return (await matchingDigest(claims, certificate)) !== undefined;
}
