// RFC 5280 §4.2.1.10: the names that a CA may certify.

import type { Asn1 } from '../keys/asn1';
import { Tag } from '../keys/formats/shape';
import { COMMON_NAME, EMAIL_ADDRESS, type Name } from '../keys/x509/names';
import { directoryName, type GeneralName, NameForm, readGeneralName, tagged } from '../keys/x509/signed';

export interface NameConstraints {
  readonly permitted: readonly GeneralName[];
  readonly excluded: readonly GeneralName[];
}

const MAX_COMPARISONS = 100_000;
const HOST_NAME = /^[\w-]+(\.[\w-]+)+$/;

export function readNameConstraints(extension: Asn1 | undefined): NameConstraints | undefined {
  const fields = extension?.items();
  const subtrees = (tag: number): GeneralName[] =>
    (tagged(fields ?? [], tag)?.items(1, tag) ?? []).map((subtree) => {
      const [base, ...bounds] = subtree.items(1);
      if (bounds.some((bound) => bound.count(Tag.Implicit) !== 0)) throw new Error('a subtree has bounds');
      return readGeneralName(base);
    });
  return fields && { permitted: subtrees(Tag.Explicit), excluded: subtrees(Tag.Explicit + 1) };
}

/** A base with a leading dot stands for the hosts below it, and any other for one host. */
const isHostOf = (host: string, base: string): boolean => (base.startsWith('.') ? host.endsWith(base) : host === base);

const lowerHost = (host: string): string => host.toLowerCase().replace(/\.$/, '');

function isEmailWithin(address: string, base: string): boolean | undefined {
  const [at, baseAt] = [address.lastIndexOf('@'), base.lastIndexOf('@')];
  if (at < 0) return undefined;
  const hasMailbox = baseAt <= 0 || address.slice(0, at) === base.slice(0, baseAt);
  return hasMailbox && isHostOf(lowerHost(address.slice(at + 1)), lowerHost(base.slice(baseAt + 1)));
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
    case NameForm.Dns: {
      const [host, domain] = [lowerHost(value), lowerHost(base)];
      return domain === '' || isHostOf(host, domain) || host.endsWith(`.${domain}`);
    }
    case NameForm.Email:
      return isEmailWithin(value, base);
    case NameForm.Uri: {
      const host = /^[a-z][a-z\d+.-]*:\/\/(?:[^/?#@\\]*@)?([\w.-]+)(?::\d*)?(?:[/?#]|$)/i.exec(value)?.[1];
      return host === undefined ? undefined : isHostOf(lowerHost(host), lowerHost(base));
    }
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
  const hosts = hasHostInName ? values(COMMON_NAME).filter((value) => HOST_NAME.test(value)) : [];
  return [
    ...(subject.length > 0 ? [directoryName(subject)] : []),
    ...values(EMAIL_ADDRESS).map((value) => ({ form: NameForm.Email, value })),
    ...hosts.map((value) => ({ form: NameForm.Dns, value })),
    ...altNames,
  ];
}

/** The first of `names` that the constraints rule out. */
export function nameOutside(
  names: readonly GeneralName[],
  { permitted, excluded }: NameConstraints,
): GeneralName | undefined {
  if (names.length * (permitted.length + excluded.length) > MAX_COMPARISONS) return names[0];
  return names.find((name) => {
    const verdicts = (bases: readonly GeneralName[]): (boolean | undefined)[] =>
      bases.filter(({ form }) => form === name.form).map(({ value }) => isWithin(name, value));
    const allowed = verdicts(permitted);
    return (allowed.length > 0 && !allowed.includes(true)) || verdicts(excluded).some((verdict) => verdict !== false);
  });
}
