// The caller's untrusted certificates, which may be all that a directory holds.

import { Asn1 } from '../keys/asn1';
import { findSource } from '../keys/formats/source';
import { KeyOid } from '../keys/formats/spki';
import { importCertificates, type KeyInput } from '../keys/import';
import type { Certificate } from '../keys/key';
import { readX509 } from '../keys/x509/certificate';
import { asBytes } from '../runtime/bytes';
import { quietly } from '../runtime/quietly';

/** RFC 3279 §2.3.2: a DSA key may leave its parameters to its issuer. */
function inheritsParameters(certificate: Uint8Array): boolean {
  const algorithm = quietly(() => Asn1.read(readX509(certificate).spki).items(1)[0].algorithm());
  return algorithm?.oid === KeyOid.dsa && !algorithm.parameters;
}

/** A certificate whose key inherits its parameters is not damaged, but cannot be read. It is left out. */
export async function importIntermediates(input: KeyInput): Promise<Certificate[]> {
  try {
    return await importCertificates(input);
  } catch (error) {
    const file = typeof input === 'string' ? input : asBytes(input);
    const source = file && quietly(() => findSource(file));
    const all = source && source.form === 'der' ? source.objects.filter(({ kind }) => kind === 'CERTIFICATE') : [];
    const readable = all.filter(({ der }) => !inheritsParameters(der));
    if (readable.length === all.length) throw error;
    return (await Promise.all(readable.map(({ der }) => importCertificates(der)))).flat();
  }
}
