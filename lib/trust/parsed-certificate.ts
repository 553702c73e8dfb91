// A certificate as path validation reads it: its fields, and the extensions that validation needs.

import { excerpt, type Wording, words, XmlSealError } from '../errors';
import { Tag } from '../keys/formats/shape';
import type { Certificate, Key } from '../keys/key';
import { keyUsageOf, readX509, type X509 } from '../keys/x509/certificate';
import { nameKey } from '../keys/x509/names';
import { Extension } from '../keys/x509/oids';
import { authorityKeyId, type GeneralName, readFlags, tagged } from '../keys/x509/signed';
import { toHex } from '../runtime/bytes';
import { quietly } from '../runtime/quietly';
import { type DistributionPoint, readDistributionPoints } from './distribution-points';
import { type NameConstraints, readAltNames, readNameConstraints } from './name-constraints';
import { type Policies, readPolicies } from './policies';

export interface ParsedCertificate extends X509 {
  readonly certificate: Certificate;
  readonly publicKey: Key;
  readonly fingerprint: string;
  /** The names in the form for comparing. */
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
  /** The flags of a Netscape certificate type, if that is critical. */
  readonly netscapeType: number | undefined;
  readonly altNames: readonly GeneralName[];
  readonly nameConstraints: NameConstraints | undefined;
  readonly policies: Policies;
  readonly distributionPoints: readonly DistributionPoint[];
}

/** From the signer's certificate up to the trust anchor. */
export type Path = readonly ParsedCertificate[];

const parsedCertificates = new WeakMap<Certificate, ParsedCertificate | undefined>();

function readExtensions(certificate: Certificate): ParsedCertificate {
  const x509 = readX509(certificate.der);
  const { extensions } = x509;
  if (extensions.hasRepeats) throw new Error('an extension is repeated');
  const list = (id: string) => extensions.get(id)?.items();
  const keyId = extensions.get(Extension.SubjectKeyIdentifier)?.octets();
  const constraints = list(Extension.BasicConstraints);
  const [subjectKey, issuerKey] = [nameKey(x509.subject), nameKey(x509.issuer)];
  return {
    ...x509,
    certificate,
    publicKey: certificate.publicKey,
    fingerprint: certificate.fingerprint,
    subjectKey,
    issuerKey,
    isSelfIssued: subjectKey === issuerKey,
    keyId: keyId && toHex(keyId),
    issuerKeyId: authorityKeyId(extensions),
    isCa: constraints && (tagged(constraints, Tag.Boolean)?.boolean() ?? false),
    pathLength: tagged(constraints ?? [], Tag.Integer)?.count() ?? Infinity,
    keyUsage: keyUsageOf(x509),
    purposes: list(Extension.ExtendedKeyUsage)?.map((purpose) => purpose.oid()),
    netscapeType: extensions.isCritical(Extension.NetscapeCertificateType)
      ? readFlags(extensions.get(Extension.NetscapeCertificateType))
      : undefined,
    altNames: readAltNames(extensions.get(Extension.SubjectAltName)),
    nameConstraints: readNameConstraints(extensions.get(Extension.NameConstraints)),
    policies: readPolicies(extensions),
    distributionPoints: readDistributionPoints(extensions.get(Extension.CrlDistributionPoints), x509.issuer),
  };
}

/** Undefined if the certificate is malformed. */
export function parseCertificate(certificate: Certificate): ParsedCertificate | undefined {
  if (!parsedCertificates.has(certificate)) {
    parsedCertificates.set(
      certificate,
      quietly(() => readExtensions(certificate)),
    );
  }
  return parsedCertificates.get(certificate);
}

export const isSame = (a: ParsedCertificate, b: ParsedCertificate): boolean => a.fingerprint === b.fingerprint;

/** Whether the names and key identifiers say so. The signature has the last word. */
export function mayHaveIssued(
  issuer: ParsedCertificate,
  { issuerKey, issuerKeyId }: Pick<ParsedCertificate, 'issuerKey' | 'issuerKeyId'>,
): boolean {
  return issuer.subjectKey === issuerKey && (!issuerKeyId || !issuer.keyId || issuer.keyId === issuerKeyId);
}

/** Whether it says so. A CA's new key is self-issued too, but names the old key as its issuer's. */
export const isSelfSigned = (certificate: ParsedCertificate): boolean => mayHaveIssued(certificate, certificate);

/** How messages name a certificate. */
export const named = ({ certificate }: Pick<ParsedCertificate, 'certificate'>): string =>
  `"${excerpt(certificate.subject)}"`;

export const issuerNamed = ({ certificate }: ParsedCertificate): string => `"${excerpt(certificate.issuer)}"`;

export const untrusted = (reason: Wording): XmlSealError =>
  new XmlSealError('ERR_CERTIFICATE_UNTRUSTED', words`The signer is not trusted: ${reason}`);
