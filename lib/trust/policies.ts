// RFC 5280 §6.1: certificate policies, for a caller who accepts any. They matter only where a CA demands one.

import { Tag } from '../keys/formats/shape';
import { Extension } from '../keys/x509/oids';
import { type Extensions, tagged } from '../keys/x509/signed';

export interface Policies {
  readonly asserted: readonly string[];
  /** From the issuer's policy to the subject's. */
  readonly mappings: readonly (readonly string[])[];
  /** Each counts the certificates that may follow before it takes effect. */
  readonly requireExplicit: number;
  readonly inhibitMapping: number;
  readonly inhibitAny: number;
}

const ANY = '2.5.29.32.0';

export function readPolicies(extensions: Extensions): Policies {
  const list = (id: string) => extensions.get(id)?.items() ?? [];
  const constraint = (tag: number): number => tagged(list(Extension.PolicyConstraints), tag)?.count(tag) ?? Infinity;
  return {
    asserted: list(Extension.CertificatePolicies).map((policy) => policy.items(1)[0].oid()),
    mappings: list(Extension.PolicyMappings).map((pair) => pair.items(2).map((policy) => policy.oid())),
    requireExplicit: constraint(Tag.Implicit),
    inhibitMapping: constraint(Tag.Implicit + 1),
    inhibitAny: extensions.get(Extension.InhibitAnyPolicy)?.count() ?? Infinity,
  };
}

/** §6.1.4 (a) forbids it. */
export const mapsAnyPolicy = ({ mappings }: Policies): boolean => mappings.some((pair) => pair.includes(ANY));

function mapPolicies(valid: ReadonlySet<string>, { mappings }: Policies, mayMap: boolean): Set<string> {
  const mapped = new Set(valid);
  for (const [from] of mappings) mapped.delete(from);
  for (const [from, to] of mappings) {
    if (mayMap && (valid.has(from) || valid.has(ANY))) mapped.add(to);
  }
  return mapped;
}

/**
 * Whether some policy runs through the path, if one must. With no policy asked for, the last level of §6.1's tree is
 * all that is needed of it.
 *
 * @param anchor - its constraints count, as in RFC 5937 §3.2, but not the policies that it asserts
 * @param downwards - from the certificate that the anchor issued to the signer's
 */
export function satisfiesPolicies(
  anchor: Policies,
  downwards: readonly { policies: Policies; isSelfIssued: boolean }[],
): boolean {
  let valid = new Set([ANY]);
  let { requireExplicit: explicit, inhibitMapping: mapping, inhibitAny: any } = anchor;
  for (const [index, { policies, isSelfIssued }] of downwards.entries()) {
    const isSigner = index === downwards.length - 1;
    const step = isSelfIssued && !isSigner ? 0 : 1;
    const inherited = policies.asserted.includes(ANY) && (any > 0 || step === 0) ? [...valid] : [];
    const own = policies.asserted.filter((policy) => policy !== ANY && (valid.has(policy) || valid.has(ANY)));
    valid = new Set([...inherited, ...own]);
    if (!isSigner) valid = mapPolicies(valid, policies, mapping > 0);
    explicit = Math.min(explicit - step, policies.requireExplicit);
    mapping = Math.min(mapping - step, policies.inhibitMapping);
    any = Math.min(any - step, policies.inhibitAny);
  }
  return explicit > 0 || valid.size > 0;
}
