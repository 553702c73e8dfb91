// RFC 5280 §5: a certificate revocation list, and what it says of a certificate if it is authentic.

import { Asn1 } from '../keys/asn1';
import { Tag } from '../keys/formats/shape';
import { nameKey, readName } from '../keys/x509/names';
import { Extension } from '../keys/x509/oids';
import { authorityKeyId, Extensions, readGeneralName, readSigned, type Signed, tagged } from '../keys/x509/signed';
import { toHex } from '../runtime/bytes';
import {
  directoryNames,
  type DistributionPoint,
  type IssuingDistributionPoint,
  readIssuingDistributionPoint,
} from './distribution-points';
import type { ParsedCertificate } from './parsed-certificate';

/** §5.3.1: the reason codes that do not revoke for good. */
export const enum Reason {
  CertificateHold = 6,
  RemoveFromCrl = 8,
}

export interface CrlEntry {
  /** The keys of the names of the certificate's issuer. */
  readonly issuerKeys: readonly string[];
  readonly date: number;
  readonly reason: Reason | undefined;
}

export interface Crl extends Signed {
  readonly issuerKey: string;
  readonly issuerKeyId: string | undefined;
  readonly thisUpdate: number;
  readonly nextUpdate: number;
  readonly number: bigint | undefined;
  /** Present on a delta CRL: the number of the oldest complete CRL that it updates. */
  readonly baseNumber: bigint | undefined;
  readonly scope: IssuingDistributionPoint;
  /** Present if it lists only what this key has issued. Microsoft's CAs keep such a CRL for each of their keys. */
  readonly onlyKeyId: string | undefined;
  /** §6.3.3 (c): equal for CRLs with the same issuer, key identifier and scope. */
  readonly series: string;
  /** By serial number. */
  readonly entries: ReadonlyMap<bigint, readonly CrlEntry[]>;
  /** False if it has an unknown critical extension or a repeated one. Such a CRL can revoke, and nothing else. */
  readonly isUnderstood: boolean;
}

const UNDERSTOOD = [
  Extension.AuthorityKeyIdentifier,
  Extension.CrlNumber,
  Extension.DeltaCrlIndicator,
  Extension.IssuingDistributionPoint,
];

const crls = new WeakMap<Uint8Array, Crl>();

const understands = (extensions: Extensions, known: readonly string[]): boolean =>
  !extensions.hasRepeats && extensions.unknownCritical(known) === undefined;

function readEntries(list: Asn1 | undefined, issuerKey: string, isIndirect: boolean) {
  const known = [Extension.ReasonCode, ...(isIndirect ? [Extension.CertificateIssuer] : [])];
  const entries = new Map<bigint, CrlEntry[]>();
  let isUnderstood = true;
  let issuerKeys = [issuerKey];
  for (const entry of list?.items() ?? []) {
    const [serial, date, extensionList] = entry.items(2);
    const extensions = new Extensions(extensionList);
    isUnderstood &&= understands(extensions, known);
    // §5.3.3: an entry that names no issuer has that of the entry before it.
    const issuer = isIndirect ? extensions.get(Extension.CertificateIssuer) : undefined;
    if (issuer) issuerKeys = directoryNames(issuer.items(1).map(readGeneralName)).map(nameKey);
    isUnderstood &&= issuerKeys.length > 0;
    const serialNumber = serial.bigint();
    const sameSerial = entries.get(serialNumber) ?? [];
    const reason = extensions.get(Extension.ReasonCode)?.count(Tag.Enumerated);
    sameSerial.push({ issuerKeys, date: date.time(), reason });
    entries.set(serialNumber, sameSerial);
  }
  return { entries, isUnderstood };
}

function readCrl(der: Uint8Array): Crl {
  const outer = Asn1.read(der);
  const all = outer.items(3)[0].items(3);
  const [algorithm, issuerName, thisUpdate, ...rest] = all.slice(all[0].tag === Tag.Integer ? 1 : 0);
  const extensions = new Extensions(tagged(rest, Tag.Explicit)?.explicit(0));
  const issuer = readName(issuerName);
  const [issuerKey, issuerKeyId] = [nameKey(issuer), authorityKeyId(extensions)];
  const point = extensions.get(Extension.IssuingDistributionPoint);
  const scope = readIssuingDistributionPoint(point, issuer);
  const { entries, isUnderstood } = readEntries(tagged(rest, Tag.Sequence), issuerKey, scope.isIndirect);
  return {
    ...readSigned(outer, algorithm),
    issuerKey,
    issuerKeyId,
    thisUpdate: thisUpdate.time(),
    nextUpdate: rest.find((field) => field.isTime)?.time() ?? Infinity,
    number: extensions.get(Extension.CrlNumber)?.bigint(),
    baseNumber: extensions.get(Extension.DeltaCrlIndicator)?.bigint(),
    scope,
    onlyKeyId: extensions.has(Extension.MicrosoftCaVersion) ? issuerKeyId : undefined,
    series: [issuerKey, issuerKeyId, point && toHex(point.encoded)].join(),
    entries,
    isUnderstood: isUnderstood && understands(extensions, UNDERSTOOD),
  };
}

export function crlOf(der: Uint8Array): Crl {
  const crl = crls.get(der) ?? readCrl(der);
  crls.set(der, crl);
  return crl;
}

/**
 * §6.3.3 (b)(1): the certificate's distribution points for which the CRL's issuer may speak. Some CAs name themselves
 * as `cRLIssuer`. As for OpenSSL, their CRLs need not be indirect.
 */
export function pointsServed(crl: Crl, { distributionPoints, issuerKey }: ParsedCertificate): DistributionPoint[] {
  if (crl.issuerKey !== issuerKey && !crl.scope.isIndirect) return [];
  return distributionPoints.filter(({ crlIssuerKeys }) => crlIssuerKeys.includes(crl.issuerKey));
}

/** §6.3.3 (b)(2) and (d): the reasons for which the certificate would be on this CRL if it were revoked. */
export function reasonsCovered(crl: Crl, certificate: ParsedCertificate): number {
  const { names, reasons, isForCas, isForUsers } = crl.scope;
  if (!crl.isUnderstood || crl.baseNumber !== undefined || !(certificate.isCa ? isForCas : isForUsers)) return 0;
  if (crl.onlyKeyId && certificate.issuerKeyId && crl.onlyKeyId !== certificate.issuerKeyId) return 0;
  const isNamed = (point: DistributionPoint): boolean =>
    names?.some(({ form, value }) => point.names.some((name) => name.form === form && name.value === value)) ?? true;
  return pointsServed(crl, certificate)
    .filter(isNamed)
    .reduce((covered, point) => covered | (point.reasons & reasons), 0);
}

export function entriesFor({ entries }: Crl, { serialNumber, issuerKey }: ParsedCertificate): CrlEntry[] {
  return entries.get(serialNumber)?.filter(({ issuerKeys }) => issuerKeys.includes(issuerKey)) ?? [];
}

/** Whether `later` ends a hold that is on `crl`: as a complete CRL that drops it, or as a delta CRL that removes it. */
export function liftsHold(later: Crl, crl: Crl, certificate: ParsedCertificate): boolean {
  if (!later.isUnderstood || later.series !== crl.series) return false;
  if (later.number === undefined || crl.number === undefined || later.number <= crl.number) return false;
  const entries = entriesFor(later, certificate);
  if (later.baseNumber === undefined) return entries.length === 0;
  // §5.2.4: a delta CRL says nothing about a CRL that is older than its base.
  return later.baseNumber <= crl.number && entries.some(({ reason }) => reason === Reason.RemoveFromCrl);
}
