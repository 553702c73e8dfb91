// A Reference finds its element by ID, wherever that has been moved. These rules refuse a signed element that is out of
// place, and a signed certificate that another has been put in front of.

import { DSIG, WSSE } from '../../algorithms/uris';
import { type Context, type SignedParts, STR_TRANSFORM } from '../../dsig/profile-api';
import { excerpt, option, unlessRefused, words, XmlSealError } from '../../errors';
import { isSameKey } from '../../keys/chain';
import { parseUtf8 } from '../../xml/parser/parse';
import { WSU } from '../../xml/tree/ids';
import type { Tree } from '../../xml/tree/tree';
import { type Envelope, isEnvelopeStructure, labelOf, malformed, type SecurityHeader } from './envelope';

/** The starts of the namespaces whose elements may be signed within a Security header. */
const SECURITY_NAMESPACES = [
  'http://docs.oasis-open.org/wss/',
  'http://docs.oasis-open.org/ws-sx/',
  'http://schemas.xmlsoap.org/ws/2005/02/sc',
  'urn:oasis:names:tc:SAML:',
  'http://www.w3.org/2001/04/xmlenc#',
  'http://uri.etsi.org/01903/',
  DSIG,
];

function isInPlace(envelope: Envelope, security: SecurityHeader, signed: SignedParts, element: number): boolean {
  const { tree, header, body } = envelope;
  if ([tree.root, header, body, security.element, security.timestamp].includes(element)) return true;
  const parent = tree.parent(element);
  // Its place is then signed too.
  if (signed.covers(parent)) return true;
  if (tree.is(element, WSU, 'Timestamp') || isEnvelopeStructure(tree, element)) return false;
  const { uri } = tree.binding(element);
  if (parent === header) return tree.is(element, WSSE, 'Security') || ![WSSE, WSU, DSIG].includes(uri);
  return tree.contains(security.element, element) && SECURITY_NAMESPACES.some((start) => uri.startsWith(start));
}

const targetsOf = ({ references }: SignedParts): number[] => references.flatMap(({ target }) => target ?? []);

export function checkPlacement(envelope: Envelope, security: SecurityHeader, signed: SignedParts): void {
  const { tree } = envelope;
  const stray = targetsOf(signed).find((target) => !isInPlace(envelope, security, signed, target));
  if (stray === undefined) return;
  const where = `the signed ${labelOf(tree, stray)} stands in the unsigned <${excerpt(tree.name(tree.parent(stray)))}>`;
  const advice = words`If the sender really signs it there, put "placement" in ${option('skip')}`;
  throw malformed(words`${where}, which is a sign of signature wrapping. ${advice}`);
}

/** The tokens that are signed by ID, within something larger, or through the STR-Transform, each with its tree. */
function signedTokens({ tree, parsing }: Context, security: SecurityHeader, signed: SignedParts): [Tree, number][] {
  const isToken = (element: number): boolean =>
    tree.is(element, WSSE, 'BinarySecurityToken') || tree.is(element, WSSE, 'SecurityTokenReference');
  const covered = tree.children(security.element).filter((child) => isToken(child) && signed.covers(child));
  const inPlace = new Set([...targetsOf(signed).filter(isToken), ...covered]);
  const dereferenced = signed.references
    .filter(({ syntax }) => syntax.transforms.some(({ uri }) => uri === STR_TRANSFORM))
    .flatMap(({ content }) => unlessRefused(() => parseUtf8([content.bytes], parsing)) ?? []);
  return [
    ...dereferenced.map((token): [Tree, number] => [token, token.root]),
    ...[...inPlace].map((token): [Tree, number] => [tree, token]),
  ];
}

/**
 * KeyInfo is not signed, so anyone can make it lead to another certificate of the same key, with another subject. A
 * sender signs its token to prevent that (X.509 token profile §3.3).
 */
export async function checkSignedToken(context: Context, security: SecurityHeader, signed: SignedParts): Promise<void> {
  const [used] = signed.signature.chain ?? [];
  if (!used) return;
  let other;
  for (const [tree, token] of signedTokens(context, security, signed)) {
    const { certificatesIn } = await import('../../keyinfo/read');
    for (const certificate of await certificatesIn({ tree, parsing: context.parsing }, [token])) {
      if (certificate.fingerprint === used.fingerprint) return;
      if (await isSameKey(certificate.publicKey, used.publicKey)) other = certificate;
    }
  }
  if (!other) return;
  const message = `The message signs a certificate for "${excerpt(other.subject)}", but only another one of the same key, for "${excerpt(used.subject)}", leads to a trusted CA.`;
  throw new XmlSealError('ERR_CERTIFICATE_UNTRUSTED', message);
}
