// RFC 5280 §4.2.1.10: the names that a CA may certify.

import type { Asn1 } from '../keys/asn1';
import { Tag } from '../keys/formats/shape';
import { COMMON_NAME, EMAIL_ADDRESS, foldedName, type Name } from '../keys/x509/names';
import { directoryName, type GeneralName, NameForm, readGeneralName, tagged } from '../keys/x509/signed';

export interface NameConstraints {
  readonly permitted: readonly GeneralName[];
  /** Directory names among these are folded. */
  readonly excluded: readonly GeneralName[];
}

const MAX_COMPARISONS = 100_000;
const SMTP_UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';
const HOST = /^[\w-]+(\.[\w-]+)*\.?$/;
/** A local part that is quoted has several spellings, and is not matched. */
const MAILBOX = /^([^\s"\\@]+)@([^@]+)$/;
const URI_HOST = /^[a-z][a-z\d+.-]*:\/\/(?:[^/?#@\\]*@)?([\w.-]+)(?::\d*)?(?:[/?#]|$)/i;
/** No top-level domain is a number. */
const IP_ADDRESS = /(^|\.)(\d+|0x[\da-f]*)\.?$/i;

/** An exclusion holds for every spelling of a name that RFC 5280 §7.1 counts as equal. */
const folded = (general: GeneralName): GeneralName =>
  general.name ? directoryName(foldedName(general.name)) : general;

export function readNameConstraints(extension: Asn1 | undefined): NameConstraints | undefined {
  const fields = extension?.items();
  const subtrees = (tag: number): GeneralName[] =>
    (tagged(fields ?? [], tag)?.items(1, tag) ?? []).map((subtree) => {
      const [base, ...bounds] = subtree.items(1);
      if (bounds.some((bound) => bound.count(Tag.Implicit) !== 0)) throw new Error('a subtree has bounds');
      return readGeneralName(base);
    });
  return fields && { permitted: subtrees(Tag.Explicit), excluded: subtrees(Tag.Explicit + 1).map(folded) };
}

/** RFC 9598 §6: constraints on mail addresses hold for an SmtpUTF8Mailbox too, so it is listed in both forms. */
export function readAltNames(extension: Asn1 | undefined): GeneralName[] {
  return (extension?.items() ?? []).flatMap((element) => {
    const name = readGeneralName(element);
    if (name.form !== NameForm.Other) return [name];
    const [type, value] = element.items(2, Tag.Explicit);
    if (type.oid() !== SMTP_UTF8_MAILBOX) return [name];
    return [name, { form: NameForm.Email, value: value.explicit(0).text() ?? '' }];
  });
}

const lowerHost = (host: string): string => host.toLowerCase().replace(/\.$/, '');

/** A base with a leading dot stands for the hosts below it, and any other for one host. */
function isHostWithin(host: string, base: string): boolean | undefined {
  if (!HOST.test(host) || !HOST.test(base.replace(/^\./, ''))) return undefined;
  return base.startsWith('.') ? lowerHost(host).endsWith(lowerHost(base)) : lowerHost(host) === lowerHost(base);
}

function isDnsNameWithin(name: string, base: string): boolean | undefined {
  if (lowerHost(base) === '') return true;
  const isWildcard = name.startsWith('*.');
  // A wildcard that can stand for the base is partly within it.
  if (isWildcard && /^[^.]/.test(base) && isHostWithin(name.slice(2), base.replace(/^[^.]+\.?/, ''))) return undefined;
  const host = isWildcard ? `x${name.slice(1)}` : name;
  return isHostWithin(host, base) || isHostWithin(host, base.replace(/^\.?/, '.'));
}

function isEmailWithin(address: string, base: string): boolean | undefined {
  const [, localPart, host = '']: (string | undefined)[] = MAILBOX.exec(address) ?? [];
  const at = base.lastIndexOf('@');
  return isHostWithin(host, base.slice(at + 1)) && (at <= 0 || localPart === base.slice(0, at));
}

/** The RFC refuses a URI that has no host, or an IP address for one. */
function isUriWithin(uri: string, base: string): boolean | undefined {
  const host = URI_HOST.exec(uri)?.[1] ?? '';
  return IP_ADDRESS.test(host) ? undefined : isHostWithin(host, base);
}

/** In hexadecimal. The base is an address and a mask. */
function isAddressWithin(address: string, base: string): boolean | undefined {
  if (![8, 32].includes(address.length) || ![16, 64].includes(base.length)) return undefined;
  if (base.length !== 2 * address.length) return false;
  const [own, network, mask] = [address, base.slice(0, address.length), base.slice(address.length)].map((hex) =>
    BigInt(`0x${hex}`),
  );
  return (own & mask) === (network & mask);
}

/** Undefined if that cannot be told, which refuses the name whether the subtree is permitted or excluded. */
function isWithin({ form, value }: GeneralName, base: string): boolean | undefined {
  if (value.includes('\0')) return undefined;
  switch (form) {
    case NameForm.Directory:
      return value.startsWith(base);
    case NameForm.Dns:
      return isDnsNameWithin(value, base);
    case NameForm.Email:
      return isEmailWithin(value, base);
    case NameForm.Uri:
      return isUriWithin(value, base);
    case NameForm.Ip:
      return isAddressWithin(value, base);
    default:
      return undefined;
  }
}

/** All that a certificate calls its subject. As for OpenSSL, a signer's CN counts as a DNS name if it has no other. */
export function namesOf(subject: Name, altNames: readonly GeneralName[], isSigner: boolean): GeneralName[] {
  const values = (id: string): string[] => subject.flat().flatMap(({ oid, value }) => (oid === id ? [value] : []));
  const hasHostInName = isSigner && !altNames.some(({ form }) => form === NameForm.Dns);
  const hosts = hasHostInName ? values(COMMON_NAME).filter((value) => /\../.test(value) && HOST.test(value)) : [];
  return [
    ...(subject.length > 0 ? [directoryName(subject)] : []),
    ...values(EMAIL_ADDRESS).map((value) => ({ form: NameForm.Email, value })),
    ...hosts.map((value) => ({ form: NameForm.Dns, value })),
    ...altNames,
  ];
}

const verdicts = (name: GeneralName, bases: readonly GeneralName[]): (boolean | undefined)[] =>
  bases.filter(({ form }) => form === name.form).map(({ value }) => isWithin(name, value));

export function isExcluded(name: GeneralName, excluded: NameConstraints['excluded']): boolean {
  return verdicts(folded(name), excluded).some((verdict) => verdict !== false);
}

/** The first of `names` that the constraints rule out. */
export function nameOutside(
  names: readonly GeneralName[],
  { permitted, excluded }: NameConstraints,
): GeneralName | undefined {
  if (names.length * (permitted.length + excluded.length) > MAX_COMPARISONS) return names[0];
  return names.find((name) => {
    const allowed = verdicts(name, permitted);
    return (allowed.length > 0 && !allowed.includes(true)) || isExcluded(name, excluded);
  });
}
