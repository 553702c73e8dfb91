// Reads the certificates that one element holds as base64. Anyone can write these, so the work on each is bounded.

import type { KeyUse } from '../algorithms/key-types';
import { Cache } from '../keys/cache';
import { elementCount, identify, Tag } from '../keys/formats/shape';
import type { Certificate } from '../keys/key';
import { readCertificate } from '../keys/native';
import { fromBase64, toBase64 } from '../runtime/base64';
import { quietly } from '../runtime/quietly';
import type { Tree } from '../xml/tree/tree';
import { ValueType } from './token-reference';

/** In characters of base64. A longer certificate or key is ignored. The longest SLH-DSA signature takes 65 KiB. */
export const MAX_LENGTH = 96 * 1024;
/** So is a certificate of more ASN.1 elements, each of which is slow to parse. A usual one has under 200. */
const MAX_ELEMENTS = 1000;
/** A token that holds several certificates may be this many times as large. */
const MAX_TOKEN_FACTOR = 4;
/** Not the cache of the caller's keys, so that documents cannot push those out. */
const CACHES = { sig: new Cache<Certificate>(256, 1024 * 1024), enc: new Cache<Certificate>(256, 1024 * 1024) };

/** A PkiPath is a SEQUENCE OF Certificate that ends with the subject's own. Here that one comes first. */
function splitPath(path: Uint8Array): Uint8Array[] {
  const certificates = [];
  let rest = path.subarray(path[0] === Tag.Sequence ? 2 + (path[1] > 0x80 ? path[1] - 0x80 : 0) : path.length);
  for (let next = identify(rest); next?.kind === 'CERTIFICATE'; next = identify(rest)) {
    certificates.push(next.der);
    rest = rest.subarray(next.der.length);
  }
  return certificates.reverse();
}

async function splitPkcs7(der: Uint8Array): Promise<Uint8Array[]> {
  if (elementCount(der) > MAX_TOKEN_FACTOR * MAX_ELEMENTS) return [];
  const { readPkcs7 } = await import('../keys/formats/pkcs7');
  return quietly(() => readPkcs7(der))?.flatMap(({ kind, der: one }) => (kind === 'CERTIFICATE' ? [one] : [])) ?? [];
}

/** The base64 of each certificate in an element. Only a BinarySecurityToken can hold several. */
export async function encodedCertificates(tree: Tree, element: number): Promise<string[]> {
  const text = tree.text(element);
  const type = tree.attribute(element, 'ValueType');
  if (type !== ValueType.Path && type !== ValueType.Pkcs7) return [text];
  const der = text.length > MAX_TOKEN_FACTOR * MAX_LENGTH ? undefined : fromBase64(text);
  if (!der) return [];
  return (type === ValueType.Path ? splitPath(der) : await splitPkcs7(der)).map((one) => toBase64(one));
}

/** Undefined if the certificate cannot be read. */
export async function decodeCertificate(text: string, use: KeyUse): Promise<Certificate | undefined> {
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
