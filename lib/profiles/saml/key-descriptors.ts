// SAML Metadata §2.4.1.1: the certificates in KeyDescriptors.

import { DSIG } from '../../algorithms/uris';
import { toPem } from '../../keys/formats/text';
import { contentsOf, type KeyInput, lacking } from '../../keys/import';
import type { Certificate } from '../../keys/key';
import { fromBase64 } from '../../runtime/base64';
import { quietly } from '../../runtime/quietly';
import { MD, type SamlElement } from './element';

export type KeyDescriptorUse = 'signing' | 'encryption';

/** As PEM, each once. A KeyDescriptor with no `use` serves both. */
export async function certificatesOf(roles: readonly SamlElement[], use: KeyDescriptorUse): Promise<string[]> {
  const { readX509 } = await import('../../keys/x509/certificate');
  const found = new Set<string>();
  for (const key of roles.flatMap((role) => role.all('KeyDescriptor', MD))) {
    if ((key.token('use') ?? use) !== use) continue;
    const ders = readCertificates(key);
    // Importing a key takes many times as long as reading its certificate, and an aggregate has thousands.
    if (ders.length === 1 && quietly(() => readX509(ders[0]))) {
      found.add(toPem('CERTIFICATE', ders[0]));
      continue;
    }
    const certificates = await Promise.all(ders.map((der) => importFor(use, der)));
    for (const { pem } of await leavesOf(certificates.flat())) found.add(pem);
  }
  return [...found];
}

function readCertificates(key: SamlElement): Uint8Array[] {
  const elements = key
    .required('KeyInfo', DSIG)
    .all('X509Data', DSIG)
    .flatMap((data) => data.all('X509Certificate', DSIG));
  return elements.map((element) => {
    const der = fromBase64(element.text());
    if (!der) throw element.malformed('is not base64');
    return der;
  });
}

/** The certificates in `input`. Some kinds of key, such as X25519, are accepted only for encryption. */
export async function importFor(use: KeyDescriptorUse, input: KeyInput): Promise<Certificate[]> {
  const contents = await contentsOf(input, undefined, use === 'signing' ? 'sig' : 'enc');
  if (contents.certificates.length > 0) return contents.certificates;
  throw lacking(contents, 'an X.509 certificate here');
}

const isSelfIssued = ({ subject, issuer }: Certificate): boolean => subject === issuer;

/** A KeyDescriptor may bring its certificate's issuers along, all or only some, and those must not become its keys. */
export async function leavesOf(certificates: readonly Certificate[]): Promise<Certificate[]> {
  const issuers = new Set(certificates.flatMap((one) => (isSelfIssued(one) ? [] : one.issuer)));
  const ends = certificates.filter(({ subject }) => !issuers.has(subject));
  if (ends.length < 2 || ends.every(isSelfIssued)) return ends;
  // The chain has a gap, so the names do not tell which end is the leaf.
  const { parseCertificate } = await import('../../trust/parsed-certificate');
  const isCa = (certificate: Certificate): boolean | undefined => parseCertificate(certificate)?.isCa;
  const issued = ends.filter((end) => !isSelfIssued(end));
  const preferences = [
    issued.filter((end) => isCa(end) !== true),
    ends.filter((end) => isCa(end) === false),
    // OpenSSL's defaults mark a leaf as a CA too. That will do only where no other certificate can be meant.
    issued.length === 1 ? issued : [],
  ];
  return preferences.find((leaves) => leaves.length > 0) ?? [];
}
