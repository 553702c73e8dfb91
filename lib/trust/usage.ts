// RFC 5280 §4.2.1.3 and §4.2.1.12: what a certificate's key may be used for.

import { excerpt, invalidArgument, option, words } from '../errors';
import { Usage } from '../keys/x509/certificate';
import { Extension } from '../keys/x509/oids';
import { named, type ParsedCertificate, type Path, untrusted } from './parsed-certificate';

/** The key purposes of RFC 5280 and RFC 9336, by name. */
const PURPOSES: Readonly<Record<string, string>> = {
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  codeSigning: '1.3.6.1.5.5.7.3.3',
  emailProtection: '1.3.6.1.5.5.7.3.4',
  timeStamping: '1.3.6.1.5.5.7.3.8',
  OCSPSigning: '1.3.6.1.5.5.7.3.9',
  documentSigning: '1.3.6.1.5.5.7.3.36',
  anyExtendedKeyUsage: '2.5.29.37.0',
};

/** What a critical extended key usage must allow if the caller names no purpose. */
const DOCUMENT_PURPOSES = [
  PURPOSES.anyExtendedKeyUsage,
  PURPOSES.documentSigning,
  PURPOSES.emailProtection,
  PURPOSES.clientAuth, // A signed request authenticates a client, and some CAs for qualified signatures have only this.
  '1.3.6.1.4.1.311.10.3.12', // Microsoft's document signing
  '1.2.840.113583.1.1.5', // Adobe's document signing
  '0.4.0.2231.3.0', // ETSI TS 119 612: signing trusted lists
];

/** The Netscape certificate types that OpenSSL takes for signing mail: a client or mail certificate, and a mail CA. */
const enum NetscapeType {
  Signer = 0xa0,
  Ca = 0x02,
}

const OID = /^[012](\.(0|[1-9]\d*))+$/;

/** The OIDs that the caller's `trust.extendedKeyUsage` stands for. */
export function purposesOf(given: unknown): string[] | undefined {
  if (given === undefined) return undefined;
  const ids = [given].flat().map((name) => (Object.hasOwn(PURPOSES, name as string) ? PURPOSES[name as string] : name));
  if (ids.length > 0 && ids.every((id): id is string => typeof id === 'string' && OID.test(id))) return ids;
  const names = Object.keys(PURPOSES).join(', ');
  throw invalidArgument(words`${option('trust.extendedKeyUsage')} needs one or more OIDs, or names among ${names}.`);
}

const purposeList = (ids: readonly string[], separator: string): string =>
  excerpt(ids.map((id) => Object.keys(PURPOSES).find((name) => PURPOSES[name] === id) ?? id).join(separator));

/** Whether the key usage, if there is one, has any of the bits of `usage`. */
export const permits = ({ keyUsage }: ParsedCertificate, usage: number): boolean =>
  keyUsage === undefined || (keyUsage & usage) !== 0;

/** A certificate that is not the issuer's own must show what it is for, or any user of the CA's name could sign CRLs. */
export function maySignCrls(signer: ParsedCertificate, isIssuer: boolean): boolean {
  return permits(signer, Usage.CrlSign) && (isIssuer || signer.isCa === true || signer.keyUsage !== undefined);
}

/** Throws unless the first certificate of the path may sign documents, by its own extensions and by its CAs'. */
export function checkUsage(path: Path, required: readonly string[] | undefined): void {
  if (!permits(path[0], Usage.DigitalSignature | Usage.NonRepudiation)) {
    throw untrusted(
      `the key usage of ${named(path[0])} does not allow signatures. Ask the signer to use a signing key.`,
    );
  }
  path.forEach(checkNetscapeType);
  if (required) checkPurposes(path, required);
  else path.forEach(checkCriticalPurposes);
}

function checkNetscapeType(certificate: ParsedCertificate, index: number): void {
  const { netscapeType } = certificate;
  if (netscapeType === undefined || netscapeType & (index === 0 ? NetscapeType.Signer : NetscapeType.Ca)) return;
  throw untrusted(
    words`the critical Netscape certificate type of ${named(certificate)} is not for signing documents. Pin the signer in ${option('keys')} instead.`,
  );
}

/**
 * The signer must list one of the `required` purposes. A CA that lists any purposes must list that one too, as OpenSSL
 * and Windows demand.
 */
function checkPurposes([signer, ...cas]: Path, required: readonly string[]): void {
  let allowed = required.filter((id) => signer.purposes?.includes(id));
  if (allowed.length === 0) throw lacksPurpose(signer, required);
  for (const ca of cas) {
    const { purposes } = ca;
    if (!purposes || purposes.includes(PURPOSES.anyExtendedKeyUsage)) continue;
    if (!allowed.some((id) => purposes.includes(id))) throw lacksPurpose(ca, allowed);
    allowed = allowed.filter((id) => purposes.includes(id));
  }
}

function lacksPurpose(certificate: ParsedCertificate, required: readonly string[]): Error {
  const found = certificate.purposes ? `is for ${purposeList(certificate.purposes, ', ')}` : 'names no purpose';
  return untrusted(
    `the extended key usage ${purposeList(required, ' or ')} is required, and ${named(certificate)} ${found}. Ask for a certificate for that purpose.`,
  );
}

function checkCriticalPurposes(certificate: ParsedCertificate): void {
  const { purposes = [], extensions } = certificate;
  if (!extensions.isCritical(Extension.ExtendedKeyUsage)) return;
  if (purposes.some((id) => DOCUMENT_PURPOSES.includes(id))) return;
  throw untrusted(
    words`a critical extended key usage limits ${named(certificate)} to ${purposeList(purposes, ', ')}. If you accept signatures for that purpose, pass it as ${option('trust.extendedKeyUsage')}.`,
  );
}
