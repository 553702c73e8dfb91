// A certificate as a link of a path: its fields, and the extensions that validation needs.

import { excerpt, XmlSealError } from '../../errors';
import { toHex } from '../../runtime/bytes';
import { Tag } from '../formats/shape';
import type { Certificate } from '../key';
import { keyUsageOf, readX509, type X509 } from '../x509/certificate';
import { nameKey } from '../x509/names';
import { Extension } from '../x509/oids';
import { distributionPointNames, type GeneralName, readGeneralName, tagged } from '../x509/signed';
import { type NameConstraints, readNameConstraints } from './name-constraints';
import { type Policies, readPolicies } from './policies';

export interface Link extends X509 {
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
  readonly altNames: readonly GeneralName[];
  readonly nameConstraints: NameConstraints | undefined;
  readonly policies: Policies;
  readonly crlNames: readonly GeneralName[];
}

/** From the signer's certificate up to the trust anchor. */
export type Path = readonly Link[];

const links = new WeakMap<Certificate, Link | undefined>();

function readLink(certificate: Certificate): Link {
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
    altNames: list(Extension.SubjectAltName)?.map(readGeneralName) ?? [],
    nameConstraints: readNameConstraints(extensions.get(Extension.NameConstraints)),
    policies: readPolicies(extensions),
    crlNames:
      list(Extension.CrlDistributionPoints)?.flatMap((point) => distributionPointNames(point.items()) ?? []) ?? [],
  };
}

/** Undefined if the certificate is malformed. */
export function linkOf(certificate: Certificate): Link | undefined {
  if (links.has(certificate)) return links.get(certificate);
  let link;
  try {
    link = readLink(certificate);
    if (link.extensions.hasRepeats) link = undefined;
  } catch {
    link = undefined;
  }
  links.set(certificate, link);
  return link;
}

/** Whether the names and key identifiers say so. The signature has the last word. */
export function mayHaveIssued(issuer: Link, { issuerKey, issuerKeyId }: Link): boolean {
  return issuer.subjectKey === issuerKey && (!issuerKeyId || !issuer.keyId || issuer.keyId === issuerKeyId);
}

/** How messages name a certificate. */
export const named = ({ certificate }: Pick<Link, 'certificate'>): string => `"${excerpt(certificate.subject)}"`;

export const untrusted = (reason: string): XmlSealError =>
  new XmlSealError('ERR_CERTIFICATE_UNTRUSTED', `The signer is not trusted: ${reason}`);
