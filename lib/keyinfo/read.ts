// XMLDSig §4.5: reads the certificates and keys in a KeyInfo. Anyone can write these, so they prove nothing.

import type { KeyUse } from '../algorithms/key-types';
import { DSIG, DSIG11, WSSE } from '../algorithms/uris';
import { unlessRefused } from '../errors';
import { Cache } from '../keys/cache';
import { elementCount } from '../keys/formats/shape';
import type { Certificate, PublicKey } from '../keys/key';
import { readCertificate, readPublicKey } from '../keys/native';
import { limitError, type Limits } from '../limits';
import { fromBase64 } from '../runtime/base64';
import type { Ids } from '../xml/tree/ids';
import type { Tree } from '../xml/tree/tree';

/** In characters of base64. A longer certificate or key is ignored. The longest SLH-DSA signature takes 65 KiB. */
const MAX_LENGTH = 96 * 1024;
/** So is a certificate of more ASN.1 elements, each of which is slow to parse. A usual one has under 200. */
const MAX_ELEMENTS = 1000;
/** Not the cache of the caller's keys, so that documents cannot push those out. */
const CACHES = { sig: new Cache<Certificate>(256, 1024 * 1024), enc: new Cache<Certificate>(256, 1024 * 1024) };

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
function securityTokens({ tree, ids }: KeyInfoDocument, tokenReference: number): number[] {
  const [reference] = tree.childrenNamed(tokenReference, WSSE, 'Reference');
  const uri = reference === undefined ? undefined : tree.attribute(reference, 'URI');
  const token = uri?.[0] === '#' ? unlessRefused(() => ids.find(uri.slice(1))) : undefined;
  return token !== undefined && tree.is(token, WSSE, 'BinarySecurityToken') ? [token] : [];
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

async function certificateIn(tree: Tree, element: number, use: KeyUse = 'sig'): Promise<Certificate | undefined> {
  const text = tree.text(element);
  if (text.length > MAX_LENGTH) return undefined;
  const known = CACHES[use].get(text);
  const der = known ? undefined : fromBase64(text);
  if (der && elementCount(der) > MAX_ELEMENTS) return undefined;
  try {
    return der ? CACHES[use].set(text, await readCertificate(der, use)) : known;
  } catch {
    return undefined;
  }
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

/** The certificates that can be read. */
export async function embeddedCertificates(
  document: KeyInfoDocument,
  keyInfo: number | undefined,
): Promise<Certificate[]> {
  const { maxCertificates } = document.parsing.limits;
  const holders = resolve(document, keyInfo).filter(({ yields }) => yields === 'certificate');
  if (holders.length > maxCertificates) {
    throw limitError('The number of certificates in KeyInfo', 'maxCertificates', maxCertificates);
  }
  const found = new Set<Certificate | undefined>();
  for (const { element } of holders) found.add(await certificateIn(document.tree, element));
  return [...found].filter((certificate) => certificate !== undefined);
}

/** The certificates and key values that can be read, up to the limit. */
export async function embeddedKeys(
  document: KeyInfoDocument,
  keyInfo: number | undefined,
  use: KeyUse = 'sig',
): Promise<PublicKey[]> {
  const { tree, parsing } = document;
  const keys = [];
  for (const { element, yields } of resolve(document, keyInfo).slice(0, parsing.limits.maxCertificates)) {
    const certificate = yields === 'certificate' ? await certificateIn(tree, element, use) : undefined;
    if (certificate) keys.push({ key: certificate.publicKey, certificate });
    else if (yields === 'key') keys.push(await keyIn(tree, element, use));
  }
  return keys.filter((key) => key !== undefined);
}
