// XMLDSig §4.5: reads the certificates and keys in a KeyInfo. Anyone can write these, so they prove nothing.

import { DSIG, DSIG11 } from '../algorithms/uris';
import { Cache } from '../keys/cache';
import { elementCount } from '../keys/formats/shape';
import type { Certificate, PublicKey } from '../keys/key';
import { readCertificate, readPublicKey } from '../keys/native';
import { limitError, type Limits } from '../limits';
import { fromBase64 } from '../runtime/base64';
import type { Tree } from '../xml/tree';

/** In characters of base64. A longer certificate or key is passed over. */
const MAX_LENGTH = 24 * 1024;
/** So is a certificate of more ASN.1 elements, each of which is slow to parse. A usual one has under 200. */
const MAX_ELEMENTS = 1000;
/** Not the cache of the caller's keys, so that documents cannot push those out. */
const certificates = new Cache<Certificate>(256, 1024 * 1024);

function childrenNamed(tree: Tree, parent: number | undefined, localName: string, uri = DSIG): number[] {
  return parent === undefined ? [] : tree.childrenNamed(parent, uri, localName);
}

function certificateElements(tree: Tree, keyInfo: number | undefined): number[] {
  return childrenNamed(tree, keyInfo, 'X509Data').flatMap((data) => childrenNamed(tree, data, 'X509Certificate'));
}

async function certificateIn(tree: Tree, element: number): Promise<Certificate | undefined> {
  const text = tree.text(element);
  if (text.length > MAX_LENGTH) return undefined;
  const known = certificates.get(text);
  const der = known ? undefined : fromBase64(text);
  if (der && elementCount(der) > MAX_ELEMENTS) return undefined;
  try {
    return der ? certificates.set(text, await readCertificate(der)) : known;
  } catch {
    return undefined;
  }
}

async function keyIn(tree: Tree, element: number): Promise<PublicKey | undefined> {
  if (tree.is(element, DSIG, 'X509Certificate')) {
    const certificate = await certificateIn(tree, element);
    return certificate && { key: certificate.publicKey, certificate };
  }
  const { readKeyValue } = await import('../keys/formats/key-value');
  try {
    const piece = tree.text(element).length > MAX_LENGTH ? undefined : readKeyValue(tree, element);
    return piece?.kind === 'PUBLIC KEY' ? { key: await readPublicKey(piece.kind, piece.der) } : undefined;
  } catch {
    return undefined;
  }
}

/** The X509Certificates that can be read. */
export async function embeddedCertificates(
  tree: Tree,
  keyInfo: number | undefined,
  { maxCertificates }: Limits,
): Promise<Certificate[]> {
  const elements = certificateElements(tree, keyInfo);
  if (elements.length > maxCertificates) {
    throw limitError('The number of certificates in KeyInfo', 'maxCertificates', maxCertificates);
  }
  const found = new Set<Certificate | undefined>();
  for (const element of elements) found.add(await certificateIn(tree, element));
  return [...found].filter((certificate) => certificate !== undefined);
}

/** The certificates and key values that can be read, in document order, up to the limit. */
export async function embeddedKeys(tree: Tree, keyInfo: number | undefined, limits: Limits): Promise<PublicKey[]> {
  const elements = certificateElements(tree, keyInfo).concat(
    childrenNamed(tree, keyInfo, 'KeyValue').flatMap((keyValue) => tree.children(keyValue)),
    childrenNamed(tree, keyInfo, 'DEREncodedKeyValue', DSIG11),
  );
  const keys = [];
  for (const element of elements.sort((a, b) => a - b).slice(0, limits.maxCertificates)) {
    keys.push(await keyIn(tree, element));
  }
  return keys.filter((key) => key !== undefined);
}
