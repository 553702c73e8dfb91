// RFC 5280 §6: what must hold along a path whose signatures have been checked. The anchor's own limits count too.

import { excerpt, option, words, XmlSealError } from '../errors';
import { describeKey, isLegacyKey } from '../keys/key';
import { Usage } from '../keys/x509/certificate';
import { Extension } from '../keys/x509/oids';
import { NameForm, type Signed } from '../keys/x509/signed';
import type { Crl } from './crl';
import { algorithmOf, isSignedBy } from './issuer-signature';
import { nameOutside, namesOf } from './name-constraints';
import { named, type ParsedCertificate, type Path, untrusted } from './parsed-certificate';
import { satisfiesPolicies } from './policies';
import { checkPurposes, permits } from './usage';
import { timeText, validityFault } from './validity';

/** What one call demands of a path. */
export interface Rules {
  readonly now: number;
  readonly allowLegacy: boolean;
  readonly crls: readonly Crl[];
  /** The OIDs of the extended key usages of which the signer needs one. */
  readonly purposes: readonly string[] | undefined;
}

const NETSCAPE_CERTIFICATE_TYPE = '2.16.840.1.113730.1.1';
const UNDERSTOOD = [
  Extension.BasicConstraints,
  Extension.KeyUsage,
  Extension.ExtendedKeyUsage,
  Extension.SubjectAltName,
  Extension.NameConstraints,
  Extension.CrlDistributionPoints,
  Extension.CertificatePolicies,
  Extension.PolicyMappings,
  Extension.PolicyConstraints,
  Extension.InhibitAnyPolicy,
  NETSCAPE_CERTIFICATE_TYPE,
];

const ASK = 'Ask the signer for a certificate that was issued properly.';

function checkExtensions(parsed: ParsedCertificate): void {
  const unknown = parsed.extensions.unknownCritical(UNDERSTOOD);
  if (unknown === undefined) return;
  throw untrusted(
    words`${named(parsed)} has the unknown critical extension ${excerpt(unknown)}. Pin the signer in ${option('keys')} instead.`,
  );
}

function checkIssuer(path: Path, index: number): void {
  const issuer = path[index];
  // Old roots have no basic constraints. OpenSSL takes one if it is of version 1, or its key usage marks it as a CA.
  const isOldRoot =
    index === path.length - 1 && (issuer.version === 1 ? issuer.isSelfIssued : issuer.keyUsage !== undefined);
  if (!(issuer.isCa ?? isOldRoot)) {
    throw untrusted(
      `${named(issuer)} issued ${named(path[index - 1])}, but its basic constraints say it is no CA. ${ASK}`,
    );
  }
  if (!permits(issuer, Usage.KeyCertSign)) {
    throw untrusted(`the key usage of ${named(issuer)} does not allow it to sign certificates. ${ASK}`);
  }
  const below = path.slice(1, index).filter((parsed) => !parsed.isSelfIssued).length;
  if (below > issuer.pathLength) {
    throw untrusted(
      `the path length of ${named(issuer)} allows ${issuer.pathLength} CAs below it, not ${below}. ${ASK}`,
    );
  }
}

function checkNames(path: Path, index: number): void {
  const { nameConstraints } = path[index];
  if (!nameConstraints) return;
  for (const [depth, parsed] of path.slice(0, index).entries()) {
    if (depth > 0 && parsed.isSelfIssued) continue;
    const name = nameOutside(namesOf(parsed.subject, parsed.altNames, depth === 0), nameConstraints);
    if (!name) continue;
    const isText = [NameForm.Dns, NameForm.Email, NameForm.Uri].includes(name.form);
    const which = isText ? `the name "${excerpt(name.value)}"` : 'a name';
    throw untrusted(`the name constraints of ${named(path[index])} rule out ${which} of ${named(parsed)}. ${ASK}`);
  }
}

function legacy(what: string): XmlSealError {
  const message = words`${what}, which is refused by default. Ask for a stronger one, or pass ${option('allowLegacy')}.`;
  return new XmlSealError('ERR_LEGACY_ALGORITHM', message);
}

function checkStrength(signed: Signed, what: () => string): void {
  const algorithm = algorithmOf(signed);
  if (algorithm?.legacy) throw legacy(`${what()} is signed with ${algorithm.name}`);
}

/** A CRL from after `now` still tells what had been revoked by then. */
function checkUnlisted(parsed: ParsedCertificate, crls: readonly Crl[], now: number): void {
  for (const { revoked, thisUpdate } of crls) {
    const date = revoked.get(parsed.serialNumber);
    if (date === undefined || Math.min(date, thisUpdate) > now) continue;
    const message = `The certificate ${named(parsed)} was revoked on ${timeText(date)}. Do not accept what it signed.`;
    throw new XmlSealError('ERR_CERTIFICATE_REVOKED', message);
  }
}

const crlsFor = (parsed: ParsedCertificate, { crls }: Rules): Crl[] =>
  crls.filter(({ issuerKey }) => issuerKey === parsed.issuerKey);

/** The signer needs a current CRL. A CA needs one if any of its issuer's is given. */
async function checkRevocation(
  parsed: ParsedCertificate,
  issuer: ParsedCertificate,
  isSigner: boolean,
  rules: Rules,
): Promise<void> {
  const given = crlsFor(parsed, rules);
  if (given.length === 0 && !isSigner) return;
  const authentic = [];
  for (const crl of permits(issuer, Usage.CrlSign) ? given : []) {
    if (await isSignedBy(crl, issuer.certificate.publicKey)) authentic.push(crl);
  }
  checkUnlisted(parsed, authentic, rules.now);
  const issued = authentic.filter(({ thisUpdate }) => thisUpdate <= rules.now);
  const covering = issued.filter((crl) => crl.covers(parsed));
  const current = covering.find(({ nextUpdate }) => rules.now < nextUpdate);
  if (current) return rules.allowLegacy ? undefined : checkStrength(current, () => `The CRL of ${named(issuer)}`);
  const faults = [
    [given, 'was not given'],
    [authentic, 'is not signed by a key that may sign it'],
    [issued, 'is dated after the time of verification'],
    [covering, 'is a delta or partial list, or has an unknown critical extension'],
  ] as const;
  const fault = faults.find(([left]) => left.length === 0)?.[1] ?? `expired on ${timeText(covering[0].nextUpdate)}`;
  throw untrusted(
    words`${named(parsed)} may be revoked, as the CRL of ${named(issuer)} ${fault}. Pass a current one in ${option('trust.crls')}.`,
  );
}

/** Throws why the path is not valid. */
export async function validatePath(path: Path, rules: Rules): Promise<void> {
  const issued = path.slice(0, -1);
  path.forEach(checkExtensions);
  for (let index = 1; index < path.length; index++) {
    checkIssuer(path, index);
    checkNames(path, index);
  }
  if (!permits(path[0], Usage.DigitalSignature | Usage.NonRepudiation)) {
    throw untrusted(
      `the key usage of ${named(path[0])} does not allow signatures. Ask the signer to use a signing key.`,
    );
  }
  checkPurposes(path, rules.purposes);
  if (!satisfiesPolicies(issued.toReversed())) {
    throw untrusted(
      `a CA above ${named(path[0])} requires a certificate policy, and none runs through the path. ${ASK}`,
    );
  }
  for (const parsed of rules.allowLegacy ? [] : path) {
    const key = parsed.certificate.publicKey;
    if (isLegacyKey(key)) throw legacy(`The certificate ${named(parsed)} has a short key (${describeKey(key)})`);
    // The anchor is trusted as it is, whatever signed it.
    if (issued.includes(parsed)) checkStrength(parsed, () => `The certificate ${named(parsed)}`);
  }
  for (const { certificate } of path) {
    const fault = validityFault(certificate, rules.now);
    if (fault) throw fault;
  }
  if (rules.crls.length === 0) return;
  // No key is at hand to check a CRL of the anchor's issuer. But the caller gave it, and it can only refuse.
  const anchor = path[path.length - 1];
  if (!anchor.isSelfIssued) checkUnlisted(anchor, crlsFor(anchor, rules), rules.now);
  for (let index = issued.length - 1; index >= 0; index--) {
    await checkRevocation(path[index], path[index + 1], index === 0, rules);
  }
}
