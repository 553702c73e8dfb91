// ETSI EN 319 132-1 §5.2.9: the signature policy, as the caller gives it for signing and for verifying.

import { type Digest, findDigest } from '../../algorithms/digests';
import { asName, excerpt, invalidArgument, option, unsupported, words, XmlSealError } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import { fromBase64 } from '../../runtime/base64';
import { asBytes, equalBytes } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import type { SignedProperties, XadesProperties } from './properties';

/** A signature policy. Signing needs `document` or `hash`. Verifying compares the hash if it is given either. */
export interface XadesPolicy {
  /** A URL, or an OID as `urn:oid:1.2.3`. */
  readonly identifier: string;
  /** The bytes of the policy document. xmlseal never fetches it. */
  readonly document?: Uint8Array;
  /** The document's hash, as bytes or base64. */
  readonly hash?: Uint8Array | string;
  /** The algorithm of that hash. Default `sha256`. */
  readonly digest?: string;
  readonly description?: string;
  /** Where the document can be found: the SPURI qualifier. */
  readonly url?: string;
}

/** A policy, or that the signed data and its context imply one. */
export type XadesPolicyOption = XadesPolicy | { readonly implied: true };

/** A policy whose members have been checked. */
export interface CheckedPolicy extends Omit<XadesPolicy, 'hash' | 'digest'> {
  readonly hash: Uint8Array | undefined;
  readonly digest: Digest;
}

const POLICY_OPTIONS: OptionTable<XadesPolicy> = {
  identifier: 'guarded',
  document: 'guarded',
  hash: 'guarded',
  digest: 'guarded',
  description: 'guarded',
  url: 'guarded',
};

export function digestNamed(name: string): Digest {
  const found = findDigest(asName(name));
  if (!found) throw unsupported('The digest', asName(name), 'Use a name such as sha256.');
  return found;
}

function hashOf(given: Uint8Array | string, { length, name }: Digest): Uint8Array {
  const hash = typeof given === 'string' ? fromBase64(given) : asBytes(given);
  if (hash?.length === length) return hash;
  const advice = words`If it is another hash than ${name}, name that in ${option('policy.digest')}.`;
  throw invalidArgument(words`${option('policy.hash')} must be ${length} bytes, or those in base64. ${advice}`);
}

export function checkPolicyOption(policy: XadesPolicyOption): CheckedPolicy | 'implied' {
  checkOptionNames(policy, POLICY_OPTIONS, 'policy');
  const { implied, ...given } = { ...policy } as Partial<XadesPolicy> & { implied?: unknown };
  const { identifier, document, hash } = given;
  if (implied === true && Object.values(given).every((value) => value === undefined)) return 'implied';
  if (implied || typeof identifier !== 'string' || identifier === '')
    throw invalidArgument(words`${option('policy')} must have an identifier, or else be { implied: true }.`);
  if (document !== undefined && (hash !== undefined || !asBytes(document)))
    throw invalidArgument(
      words`Pass either the policy's bytes in ${option('policy.document')}, or ${option('policy.hash')}.`,
    );
  const algorithm = digestNamed(given.digest ?? 'sha256');
  return {
    ...given,
    identifier,
    document: asBytes(document),
    digest: algorithm,
    hash: hash === undefined ? undefined : hashOf(hash, algorithm),
  };
}

const describe = (policy: XadesProperties['policy']): string =>
  !policy ? 'no policy' : 'implied' in policy ? 'an implied policy' : `the policy "${excerpt(policy.identifier, 200)}"`;

/** @param name - how messages name the signature */
export async function demandPolicy(
  wanted: CheckedPolicy | 'implied',
  signed: SignedProperties,
  actual: XadesProperties['policy'],
  name: () => string,
): Promise<void> {
  const refusal = (has: string, demanded: string): XmlSealError =>
    new XmlSealError('ERR_XADES_POLICY', words`${name()} has ${has}, and ${option('policy')} demands ${demanded}.`);
  if (wanted === 'implied') {
    if (actual && 'implied' in actual) return;
    throw refusal(describe(actual), 'an implied one');
  }
  if (!actual || 'implied' in actual || actual.identifier !== wanted.identifier)
    throw refusal(describe(actual), describe(wanted));
  if (!wanted.document && !wanted.hash) return;
  const claim = signed.policyHash();
  if (wanted.hash && claim.digest && claim.digest !== wanted.digest)
    throw refusal(`a ${claim.digest.name} hash of the policy`, `a ${wanted.digest.name} one`);
  const expected = wanted.document && claim.digest ? await digest(claim.digest.name, wanted.document) : wanted.hash;
  if (claim.digest && claim.value && expected && equalBytes(claim.value, expected)) return;
  throw refusal('the hash of another policy document', 'the one that was given');
}
