// A certificate as path validation reads it: its fields, and the extensions that validation needs.

import { excerpt, type Wording, words, XmlSealError } from '../errors';
import { Tag } from '../keys/formats/shape';
import type { Certificate } from '../keys/key';
import { keyUsageOf, readX509, type X509 } from '../keys/x509/certificate';
import { nameKey } from '../keys/x509/names';
import { Extension } from '../keys/x509/oids';
import { distributionPointNames, type GeneralName, readGeneralName, tagged } from '../keys/x509/signed';
import { toHex } from '../runtime/bytes';
import { type NameConstraints, readNameConstraints } from './name-constraints';
import { type Policies, readPolicies } from './policies';

export interface ParsedCertificate extends X509 {
  readonly certificate: Certificate;
  readonly subjectKey: string;
  readonly issuerKey: string;
  readonly isSelfIssued: boolean;
  readonly keyId: string | undefined;
  readonly issuerKeyId: string | undefined;
  /** Undefined without basic constraints. */
  readonly isCa: boolean | undefined;
  readonly pathLength: number;
  readonly keyUsage: number | undefined;
  /** The OIDs in the extended key usage, if there is one. */
  readonly purposes: readonly string[] | undefined;
  readonly altNames: readonly GeneralName[];
  readonly nameConstraints: NameConstraints | undefined;
  readonly policies: Policies;
  readonly crlNames: readonly GeneralName[];
}

/** From the signer's certificate up to the trust anchor. */
export type Path = readonly ParsedCertificate[];

const parsedCertificates = new WeakMap<Certificate, ParsedCertificate | undefined>();

function readExtensions(certificate: Certificate): ParsedCertificate {
  const x509 = readX509(certificate.der);
  const { extensions } = x509;
  const list = (id: string) => extensions.get(id)?.items();
  const hex = (bytes: Uint8Array | undefined): string | undefined => bytes && toHex(bytes);
  const constraints = list(Extension.BasicConstraints);
  const [subjectKey, issuerKey] = [nameKey(x509.subject), nameKey(x509.issuer)];
  return {
    ...x509,
    certificate,
    subjectKey,
    issuerKey,
    isSelfIssued: subjectKey === issuerKey,
    keyId: hex(extensions.get(Extension.SubjectKeyIdentifier)?.octets()),
    issuerKeyId: hex(tagged(list(Extension.AuthorityKeyIdentifier) ?? [], Tag.Implicit)?.content),
    isCa: constraints && (tagged(constraints, Tag.Boolean)?.boolean() ?? false),
    pathLength: tagged(constraints ?? [], Tag.Integer)?.count() ?? Infinity,
    keyUsage: keyUsageOf(x509),
    purposes: list(Extension.ExtendedKeyUsage)?.map((purpose) => purpose.oid()),
    altNames: list(Extension.SubjectAltName)?.map(readGeneralName) ?? [],
    nameConstraints: readNameConstraints(extensions.get(Extension.NameConstraints)),
    policies: readPolicies(extensions),
    crlNames:
      list(Extension.CrlDistributionPoints)?.flatMap((point) => distributionPointNames(point.items()) ?? []) ?? [],
  };
}

/** Undefined if the certificate is malformed. */
export function parseCertificate(certificate: Certificate): ParsedCertificate | undefined {
  if (parsedCertificates.has(certificate)) return parsedCertificates.get(certificate);
  let parsed;
  try {
    parsed = readExtensions(certificate);
    if (parsed.extensions.hasRepeats) parsed = undefined;
  } catch {
    parsed = undefined;
  }
  parsedCertificates.set(certificate, parsed);
  return parsed;
}

/** Whether the names and key identifiers say so. The signature has the last word. */
export function mayHaveIssued(issuer: ParsedCertificate, { issuerKey, issuerKeyId }: ParsedCertificate): boolean {
  return issuer.subjectKey === issuerKey && (!issuerKeyId || !issuer.keyId || issuer.keyId === issuerKeyId);
}

/** How messages name a certificate. */
export const named = ({ certificate }: Pick<ParsedCertificate, 'certificate'>): string =>
  `"${excerpt(certificate.subject)}"`;

export const untrusted = (reason: Wording): XmlSealError =>
  new XmlSealError('ERR_CERTIFICATE_UNTRUSTED', words`The signer is not trusted: ${reason}`);
