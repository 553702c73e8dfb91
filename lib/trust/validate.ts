// RFC 5280 §6.1: what must hold along a path whose signatures have been checked. The anchor's own limits count too.

import { excerpt, option, words, XmlSealError } from '../errors';
import { describeKey, isLegacyKey } from '../keys/key';
import { Usage } from '../keys/x509/certificate';
import { Extension } from '../keys/x509/oids';
import { directoryName, NameForm, type Signed } from '../keys/x509/signed';
import type { Crl } from './crl';
import { algorithmOf } from './issuer-signature';
import { isExcluded, nameOutside, namesOf } from './name-constraints';
import { named, type ParsedCertificate, type Path, untrusted } from './parsed-certificate';
import { mapsAnyPolicy, satisfiesPolicies } from './policies';
import { checkUsage, permits } from './usage';
import { validityFault } from './validity';

/** What one call demands of a path. */
export interface Rules {
  readonly now: number;
  readonly allowLegacy: boolean;
  readonly crls: readonly Crl[];
  /** The OIDs of the extended key usages of which the signer needs one. */
  readonly purposes: readonly string[] | undefined;
  /** Whether the caller knows the signer by a name that is matched in either order. */
  readonly matchesReversedName: boolean;
}

/** The extensions that may be critical, because they are enforced. */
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
  Extension.NetscapeCertificateType,
];

const ASK = 'Ask the signer for a certificate that was issued properly.';

function checkExtensions(certificate: ParsedCertificate): void {
  const unknown = certificate.extensions.unknownCritical(UNDERSTOOD);
  if (unknown === undefined) return;
  throw untrusted(
    words`${named(certificate)} has the unknown critical extension ${excerpt(unknown)}. Pin the signer in ${option('keys')} instead.`,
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
  const below = path.slice(1, index).filter(({ isSelfIssued }) => !isSelfIssued).length;
  if (below > issuer.pathLength) {
    throw untrusted(
      `the path length of ${named(issuer)} allows ${issuer.pathLength} CAs below it, not ${below}. ${ASK}`,
    );
  }
}

function checkNames(path: Path, index: number): void {
  const { nameConstraints } = path[index];
  if (!nameConstraints) return;
  for (const [depth, below] of path.slice(0, index).entries()) {
    if (depth > 0 && below.isSelfIssued) continue;
    const name = nameOutside(namesOf(below.subject, below.altNames, depth === 0), nameConstraints);
    if (!name) continue;
    const isText = [NameForm.Dns, NameForm.Email, NameForm.Uri].includes(name.form);
    const which = isText ? `the name "${excerpt(name.value)}"` : 'a name';
    throw untrusted(`the name constraints of ${named(path[index])} rule out ${which} of ${named(below)}. ${ASK}`);
  }
}

function legacy(what: string): XmlSealError {
  const message = words`${what}, which is refused by default. Ask for a stronger one, or pass ${option('allowLegacy')}.`;
  return new XmlSealError('ERR_LEGACY_ALGORITHM', message);
}

export function checkStrength(signed: Signed, what: () => string): void {
  const algorithm = algorithmOf(signed);
  if (algorithm?.legacy) throw legacy(`${what()} is signed with ${algorithm.name}`);
}

function checkPolicies(path: Path): void {
  const issued = path.slice(0, -1);
  const mapper = issued.find(({ policies }) => mapsAnyPolicy(policies));
  if (mapper) throw untrusted(`${named(mapper)} maps a certificate policy to or from anyPolicy. ${ASK}`);
  if (satisfiesPolicies(path[path.length - 1].policies, issued.toReversed())) return;
  throw untrusted(`a CA above ${named(path[0])} requires a certificate policy, and none runs through the path. ${ASK}`);
}

function checkAlgorithms(path: Path): void {
  for (const [index, member] of path.entries()) {
    const [what, key] = [() => `The certificate ${named(member)}`, member.publicKey];
    if (isLegacyKey(key)) throw legacy(`${what()} has a short key (${describeKey(key)})`);
    // The anchor is trusted as it is, whatever signed it.
    if (index < path.length - 1) checkStrength(member, what);
  }
}

/** Throws why the path is not valid, whatever its first key is used for. Revocation is checked apart. */
export function validatePath(path: Path, { allowLegacy, now }: Rules): void {
  path.forEach(checkExtensions);
  for (let index = 1; index < path.length; index++) {
    checkIssuer(path, index);
    checkNames(path, index);
  }
  checkPolicies(path);
  if (!allowLegacy) checkAlgorithms(path);
  for (const { certificate } of path) {
    const fault = validityFault(certificate, now);
    if (fault) throw fault;
  }
}

/** Throws why the first certificate of a path may not sign what the caller expects of it. */
export function checkSigner(path: Path, { purposes, matchesReversedName }: Rules): void {
  checkUsage(path, purposes);
  if (!matchesReversedName) return;
  // Otherwise a CA that is barred from a name could certify it backwards, and the caller's subject would match.
  const [signer, ...cas] = path;
  const barred = cas.find(
    ({ nameConstraints }) =>
      nameConstraints && isExcluded(directoryName(signer.subject.toReversed()), nameConstraints.excluded),
  );
  if (!barred) return;
  throw untrusted(
    words`the name constraints of ${named(barred)} rule out the name ${named(signer)} in reverse order, which ${option('trust.subject')} would match too. ${ASK}`,
  );
}
