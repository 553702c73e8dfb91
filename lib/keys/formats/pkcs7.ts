// PKCS#7 as a carrier of certificates and CRLs: the .p7b files of Windows and of many CAs.

import { Asn1 } from '../asn1';
import { identify, Tag } from './shape';
import type { DerObject } from './text';

const SIGNED_DATA = '1.2.840.113549.1.7.2';

export function readPkcs7(der: Uint8Array): DerObject[] {
  const [type, content] = Asn1.read(der).items(2);
  if (type.oid() !== SIGNED_DATA) return [];
  const fields = content.explicit(0).items();
  const lists = fields.filter(({ tag }) => tag === Tag.Explicit || tag === Tag.Explicit + 1);
  const objects = lists.flatMap((list) => list.items(0, list.tag)).flatMap(({ encoded }) => identify(encoded) ?? []);
  return objects.filter(({ kind }) => kind === 'CERTIFICATE' || kind === 'X509 CRL');
}
