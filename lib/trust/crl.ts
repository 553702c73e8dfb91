// RFC 5280 §5: a certificate revocation list.

import { Asn1 } from '../keys/asn1';
import { Tag } from '../keys/formats/shape';
import { nameKey, readName } from '../keys/x509/names';
import { Extension } from '../keys/x509/oids';
import { distributionPointNames, Extensions, readSigned, type Signed, tagged } from '../keys/x509/signed';
import type { ParsedCertificate } from './parsed-certificate';

export interface Crl extends Signed {
  readonly issuerKey: string;
  readonly thisUpdate: number;
  readonly nextUpdate: number;
  /** When each serial number was revoked. */
  readonly revoked: ReadonlyMap<bigint, number>;
  /** Whether the certificate would be on this list if it were revoked. A delta or a partial list may not have it. */
  covers(parsed: ParsedCertificate): boolean;
}

/** The fields of an IssuingDistributionPoint. */
const enum Scope {
  OnlyUsers = Tag.Implicit + 1,
  OnlyCas = Tag.Implicit + 2,
  OnlySomeReasons = Tag.Implicit + 3,
  Indirect = Tag.Implicit + 4,
  OnlyAttributes = Tag.Implicit + 5,
}

const REMOVE_FROM_CRL = 8;
const KNOWN = [Extension.AuthorityKeyIdentifier, Extension.CrlNumber, Extension.IssuingDistributionPoint];

const crls = new WeakMap<Uint8Array, Crl>();

function scopeOf(extensions: Extensions): Crl['covers'] {
  const fields = extensions.get(Extension.IssuingDistributionPoint)?.items() ?? [];
  const has = (tag: Scope): boolean => tagged(fields, tag)?.content.some((byte) => byte !== 0) ?? false;
  const isPartial = has(Scope.OnlySomeReasons) || has(Scope.Indirect) || has(Scope.OnlyAttributes);
  const isDelta = extensions.get(Extension.DeltaCrlIndicator) !== undefined;
  if (isPartial || isDelta || extensions.hasRepeats || extensions.unknownCritical(KNOWN)) return () => false;
  const [onlyUsers, onlyCas, names] = [has(Scope.OnlyUsers), has(Scope.OnlyCas), distributionPointNames(fields)];
  return ({ isCa, crlNames }) =>
    !(isCa ? onlyUsers : onlyCas) &&
    (names?.some(({ form, value }) => crlNames.some((name) => name.form === form && name.value === value)) ?? true);
}

function readCrl(der: Uint8Array): Crl {
  const outer = Asn1.read(der);
  const all = outer.items(3)[0].items(3);
  const [algorithm, issuer, thisUpdate, ...rest] = all.slice(all[0].tag === Tag.Integer ? 1 : 0);
  const revoked = new Map<bigint, number>();
  let isUnderstood = true;
  for (const entry of tagged(rest, Tag.Sequence)?.items() ?? []) {
    const [serialNumber, date, list] = entry.items(2);
    const extensions = new Extensions(list);
    if (extensions.unknownCritical([Extension.ReasonCode])) isUnderstood = false;
    const isRemoval = extensions.get(Extension.ReasonCode)?.count(Tag.Enumerated) === REMOVE_FROM_CRL;
    if (!isRemoval) revoked.set(serialNumber.bigint(), date.time());
  }
  return {
    ...readSigned(outer, algorithm),
    issuerKey: nameKey(readName(issuer)),
    thisUpdate: thisUpdate.time(),
    nextUpdate: rest.find((field) => field.isTime)?.time() ?? Infinity,
    revoked,
    covers: isUnderstood ? scopeOf(new Extensions(tagged(rest, Tag.Explicit)?.explicit(0))) : () => false,
  };
}

export function crlOf(der: Uint8Array): Crl {
  const crl = crls.get(der) ?? readCrl(der);
  crls.set(der, crl);
  return crl;
}
