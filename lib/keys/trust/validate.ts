// RFC 5280 §6: what must hold along a path whose signatures have been checked. The anchor's own limits count too.

import { excerpt, XmlSealError } from '../../errors';
import { describeKey, isLegacyKey } from '../key';
import { timeText, validityFault } from '../validity';
import { Usage } from '../x509/certificate';
import { Extension } from '../x509/oids';
import { NameForm, type Signed } from '../x509/signed';
import type { Crl } from './crl';
import { algorithmOf, isSignedBy, type Verifier } from './issuer-signature';
import { type Link, named, type Path, untrusted } from './link';
import { nameOutside, namesOf } from './name-constraints';
import { satisfiesPolicies } from './policies';

/** What one call demands of a path. */
export interface Rules {
  readonly now: number;
  readonly allowLegacy: boolean;
  readonly crls: readonly Crl[];
  readonly verify: Verifier;
}

const NETSCAPE_CERTIFICATE_TYPE = '2.16.840.1.113730.1.1';
/** No extended key usage stands for XML signatures, so none is asked for. */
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

const permits = ({ keyUsage }: Link, usage: number): boolean => keyUsage === undefined || (keyUsage & usage) !== 0;

function checkExtensions(link: Link): void {
  const unknown = link.extensions.unknownCritical(UNDERSTOOD);
  if (unknown === undefined) return;
  throw untrusted(
    `${named(link)} has the unknown critical extension ${excerpt(unknown)}. Pin the signer in keys instead.`,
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
  const below = path.slice(1, index).filter((link) => !link.isSelfIssued).length;
  if (below > issuer.pathLength) {
    throw untrusted(
      `the path length of ${named(issuer)} allows ${issuer.pathLength} CAs below it, not ${below}. ${ASK}`,
    );
  }
}

function checkNames(path: Path, index: number): void {
  const { nameConstraints } = path[index];
  if (!nameConstraints) return;
  for (const [depth, link] of path.slice(0, index).entries()) {
    if (depth > 0 && link.isSelfIssued) continue;
    const name = nameOutside(namesOf(link.subject, link.altNames, depth === 0), nameConstraints);
    if (!name) continue;
    const isText = [NameForm.Dns, NameForm.Email, NameForm.Uri].includes(name.form);
    const which = isText ? `the name "${excerpt(name.value)}"` : 'a name';
    throw untrusted(`the name constraints of ${named(path[index])} rule out ${which} of ${named(link)}. ${ASK}`);
  }
}

function legacy(what: string): XmlSealError {
  const message = `${what}, which is refused by default. Ask for a stronger one, or pass allowLegacy.`;
  return new XmlSealError('ERR_LEGACY_ALGORITHM', message);
}

function checkStrength(signed: Signed, what: () => string): void {
  const algorithm = algorithmOf(signed);
  if (algorithm?.legacy) throw legacy(`${what()} is signed with ${algorithm.name}`);
}

/** A CRL from after `now` still tells what had been revoked by then. */
function checkUnlisted(link: Link, crls: readonly Crl[], now: number): void {
  for (const { revoked, thisUpdate } of crls) {
    const date = revoked.get(link.serialNumber);
    if (date === undefined || Math.min(date, thisUpdate) > now) continue;
    const message = `The certificate ${named(link)} was revoked on ${timeText(date)}. Do not accept what it signed.`;
    throw new XmlSealError('ERR_CERTIFICATE_REVOKED', message);
  }
}

const crlsFor = (link: Link, { crls }: Rules): Crl[] => crls.filter(({ issuerKey }) => issuerKey === link.issuerKey);

/** The signer needs a current CRL. A CA needs one if any of its issuer's is given. */
async function checkRevocation(link: Link, issuer: Link, isSigner: boolean, rules: Rules): Promise<void> {
  const given = crlsFor(link, rules);
  if (given.length === 0 && !isSigner) return;
  const authentic = [];
  for (const crl of permits(issuer, Usage.CrlSign) ? given : []) {
    if (await isSignedBy(crl, issuer.certificate.publicKey, rules.verify)) authentic.push(crl);
  }
  checkUnlisted(link, authentic, rules.now);
  const issued = authentic.filter(({ thisUpdate }) => thisUpdate <= rules.now);
  const covering = issued.filter((crl) => crl.covers(link));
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
    `${named(link)} may be revoked, as the CRL of ${named(issuer)} ${fault}. Pass a current one in trust.crls.`,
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
  if (!satisfiesPolicies(issued.toReversed())) {
    throw untrusted(
      `a CA above ${named(path[0])} requires a certificate policy, and none runs through the path. ${ASK}`,
    );
  }
  for (const link of rules.allowLegacy ? [] : path) {
    const key = link.certificate.publicKey;
    if (isLegacyKey(key)) throw legacy(`The certificate ${named(link)} has a short key (${describeKey(key)})`);
    // The anchor is trusted as it is, whatever signed it.
    if (issued.includes(link)) checkStrength(link, () => `The certificate ${named(link)}`);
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
