// RFC 5280 §4.2.1.13 and §5.2.5: which CRLs a certificate points to, and which certificates a CRL is for.

import type { Asn1 } from '../keys/asn1';
import { Tag } from '../keys/formats/shape';
import { type Name, nameKey, readRdn } from '../keys/x509/names';
import { directoryName, type GeneralName, readFlags, readGeneralName, tagged } from '../keys/x509/signed';

/** The ReasonFlags from keyCompromise to aACompromise, as {@link readFlags} gives them. */
export const ALL_REASONS = 0x807f;

export interface DistributionPoint {
  /** Its own names or, if it has none, those of its CRL issuer. */
  readonly names: readonly GeneralName[];
  readonly reasons: number;
  /** The keys of the names in `cRLIssuer` or, if it has none, that of the certificate's issuer. */
  readonly crlIssuerKeys: readonly string[];
}

export interface IssuingDistributionPoint {
  /** Undefined if the CRL is for every distribution point. */
  readonly names: readonly GeneralName[] | undefined;
  readonly reasons: number;
  readonly isForUsers: boolean;
  readonly isForCas: boolean;
  readonly isIndirect: boolean;
}

const enum PointField {
  Reasons = Tag.Implicit + 1,
  CrlIssuer = Tag.Explicit + 2,
}

const enum IssuingField {
  OnlyUsers = Tag.Implicit + 1,
  OnlyCas = Tag.Implicit + 2,
  OnlySomeReasons = Tag.Implicit + 3,
  Indirect = Tag.Implicit + 4,
  OnlyAttributes = Tag.Implicit + 5,
}

export const directoryNames = (names: readonly GeneralName[]): Name[] =>
  names.flatMap(({ name }) => (name ? [name] : []));

/** A DistributionPointName is full names, or one more part for the name of the CRL's issuer. */
function readPointNames(fields: readonly Asn1[], crlIssuers: readonly Name[]): GeneralName[] | undefined {
  const choice = tagged(fields, Tag.Explicit)?.explicit(0);
  if (!choice || choice.tag === Tag.Explicit) return choice?.items(1, choice.tag).map(readGeneralName);
  const rdn = readRdn(choice, Tag.Explicit + 1);
  return crlIssuers.slice(0, 1).map((name) => directoryName([...name, rdn]));
}

function readReasons(fields: readonly Asn1[], tag: number): number {
  return (readFlags(tagged(fields, tag), tag) ?? ALL_REASONS) & ALL_REASONS;
}

/** The last is the point that §6.3.3 assumes for the issuer's CRLs that no distribution point names. */
export function readDistributionPoints(extension: Asn1 | undefined, issuer: Name): DistributionPoint[] {
  const points = (extension?.items() ?? []).map((point) => {
    const fields = point.items();
    const crlIssuer = tagged(fields, PointField.CrlIssuer)?.items(1, PointField.CrlIssuer).map(readGeneralName);
    const crlIssuers = crlIssuer ? directoryNames(crlIssuer) : [issuer];
    return {
      names: readPointNames(fields, crlIssuers) ?? crlIssuer ?? [],
      reasons: readReasons(fields, PointField.Reasons),
      crlIssuerKeys: crlIssuers.map(nameKey),
    };
  });
  return [...points, { names: [directoryName(issuer)], reasons: ALL_REASONS, crlIssuerKeys: [nameKey(issuer)] }];
}

export function readIssuingDistributionPoint(extension: Asn1 | undefined, crlIssuer: Name): IssuingDistributionPoint {
  const fields = extension?.items() ?? [];
  const has = (tag: IssuingField): boolean => tagged(fields, tag)?.content.some((byte) => byte !== 0) ?? false;
  return {
    names: readPointNames(fields, [crlIssuer]),
    reasons: readReasons(fields, IssuingField.OnlySomeReasons),
    isForUsers: !has(IssuingField.OnlyCas) && !has(IssuingField.OnlyAttributes),
    isForCas: !has(IssuingField.OnlyUsers) && !has(IssuingField.OnlyAttributes),
    isIndirect: has(IssuingField.Indirect),
  };
}
