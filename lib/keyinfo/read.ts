// XMLDSig §4.5: reads the certificates and keys in a KeyInfo. Anyone can write these, so they prove nothing.

import type { KeyUse } from '../algorithms/key-types';
import { DSIG, DSIG11, WSSE } from '../algorithms/uris';
import type { Certificate, PublicKey } from '../keys/key';
import { readPublicKey } from '../keys/native';
import { limitError, type Limits } from '../limits';
import type { Ids } from '../xml/tree/ids';
import type { Tree } from '../xml/tree/tree';
import { decodeCertificate, encodedCertificates, MAX_LENGTH } from './certificates';
import { type CertificateName, hasName, readTokenReference } from './token-reference';

/** The document that a KeyInfo stands in. */
export interface KeyInfoDocument {
  readonly tree: Tree;
  readonly ids: Ids;
  readonly parsing: { readonly limits: Limits };
}

/** How one kind of KeyInfo's children leads to the elements that hold certificates or keys. */
interface Resolver {
  readonly namespace: string;
  readonly localName: string;
  readonly yields: 'certificate' | 'key';
  readonly find: (document: KeyInfoDocument, child: number) => readonly number[];
}

const RESOLVERS: readonly Resolver[] = [
  {
    namespace: DSIG,
    localName: 'X509Data',
    yields: 'certificate',
    find: ({ tree }, data) => tree.childrenNamed(data, DSIG, 'X509Certificate'),
  },
  { namespace: WSSE, localName: 'SecurityTokenReference', yields: 'certificate', find: securityTokens },
  { namespace: DSIG, localName: 'KeyValue', yields: 'key', find: ({ tree }, keyValue) => tree.children(keyValue) },
  { namespace: DSIG11, localName: 'DEREncodedKeyValue', yields: 'key', find: (_, element) => [element] },
];

/** WS-Security puts the certificate in the SOAP header, and KeyInfo points to it. */
function securityTokens(document: KeyInfoDocument, tokenReference: number): number[] {
  const { tree } = document;
  const reference = readTokenReference(document, tokenReference);
  if (reference?.form === 'token')
    return tree.is(reference.element, WSSE, 'BinarySecurityToken') ? [reference.element] : [];
  if (reference?.form !== 'certificate') return [];
  const data = tree.parent(reference.element);
  return data === tokenReference ? [reference.element] : tree.childrenNamed(data, DSIG, 'X509Certificate');
}

/** The elements that hold a certificate or a key, in the order in which KeyInfo names them. */
function resolve(
  document: KeyInfoDocument,
  keyInfo: number | undefined,
): { element: number; yields: Resolver['yields'] }[] {
  const { tree } = document;
  return (keyInfo === undefined ? [] : tree.children(keyInfo)).flatMap((child) => {
    const resolver = RESOLVERS.find(({ namespace, localName }) => tree.is(child, namespace, localName));
    return resolver?.find(document, child).map((element) => ({ element, yields: resolver.yields })) ?? [];
  });
}

async function keyIn(tree: Tree, element: number, use: KeyUse): Promise<PublicKey | undefined> {
  const { readKeyValue } = await import('../keys/formats/key-value');
  try {
    const object = tree.text(element).length > MAX_LENGTH ? undefined : readKeyValue(tree, element);
    return object?.kind === 'PUBLIC KEY' ? { key: await readPublicKey(object.kind, object.der, use) } : undefined;
  } catch {
    return undefined;
  }
}

/** The certificates that can be read from some elements. It refuses more than the limit. */
export async function certificatesIn(
  { tree, parsing }: Omit<KeyInfoDocument, 'ids'>,
  elements: readonly number[],
): Promise<Certificate[]> {
  const { maxCertificates } = parsing.limits;
  const found = new Set<Certificate | undefined>();
  let count = 0;
  for (const element of elements) {
    const texts = await encodedCertificates(tree, element);
    if ((count += Math.max(1, texts.length)) > maxCertificates) {
      throw limitError('The number of certificates in KeyInfo', 'maxCertificates', maxCertificates);
    }
    for (const text of texts) found.add(await decodeCertificate(text, 'sig'));
  }
  return [...found].filter((certificate) => certificate !== undefined);
}

/**
 * The certificates that a SecurityTokenReference names: the caller's, or else those in the Security header that the
 * reference stands in. A renewed certificate may have the subject key identifier of the old one.
 */
export async function namedCertificates(
  document: KeyInfoDocument,
  tokenReference: number,
  name: CertificateName,
  known: readonly Certificate[],
): Promise<Certificate[]> {
  const namedAmong = async (certificates: readonly Certificate[]): Promise<Certificate[]> => {
    const isNamed = await Promise.all(certificates.map((certificate) => hasName(certificate, name)));
    return certificates.filter((_, index) => isNamed[index]);
  };
  const named = await namedAmong(known);
  if (named.length > 0) return named;
  const { tree } = document;
  let header = tokenReference;
  while (header !== tree.root && !tree.is(header, WSSE, 'Security')) header = tree.parent(header);
  return namedAmong(await certificatesIn(document, tree.childrenNamed(header, WSSE, 'BinarySecurityToken')));
}

/**
 * The certificates that can be read, and those that a SecurityTokenReference only names.
 *
 * @param known - the caller's certificates
 */
export async function embeddedCertificates(
  document: KeyInfoDocument,
  keyInfo: number | undefined,
  known: readonly Certificate[] = [],
): Promise<Certificate[]> {
  const holders = resolve(document, keyInfo).flatMap(({ element, yields }) => (yields === 'key' ? [] : [element]));
  const certificates = await certificatesIn(document, holders);
  const [element] = keyInfo === undefined ? [] : document.tree.childrenNamed(keyInfo, WSSE, 'SecurityTokenReference');
  const reference = element === undefined ? undefined : readTokenReference(document, element);
  if (!reference || 'element' in reference) return certificates;
  return [...(await namedCertificates(document, element, reference, known)), ...certificates];
}

/** The certificates and key values that can be read, up to the limit. */
export async function embeddedKeys(
  document: KeyInfoDocument,
  keyInfo: number | undefined,
  use: KeyUse = 'sig',
): Promise<PublicKey[]> {
  const { tree, parsing } = document;
  const { maxCertificates } = parsing.limits;
  const keys: (PublicKey | undefined)[] = [];
  for (const { element, yields } of resolve(document, keyInfo).slice(0, maxCertificates)) {
    if (yields === 'key') keys.push(await keyIn(tree, element, use));
    for (const text of yields === 'key' ? [] : await encodedCertificates(tree, element)) {
      const certificate = keys.length < maxCertificates ? await decodeCertificate(text, use) : undefined;
      keys.push(certificate && { key: certificate.publicKey, certificate });
    }
  }
  return keys.filter((key) => key !== undefined);
}
