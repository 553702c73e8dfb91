// The rules that a profile adds to verification. The verdict applies them, so a profile never says "valid" itself.

import type { CanonicalizationMethod } from '../../c14n/method';
import { XmlSealError } from '../../errors';
import { isSameKey } from '../../keys/chain';
import type { Certificate, Key } from '../../keys/key';
import { TrustedKeys } from '../../trust/trusted-keys';
import type { Context } from '../context';
import type { Coverage } from '../references/coverage';
import { isSameDocument, parseTarget, referenceData } from '../references/dereference';
import { canonicalOctets } from '../references/transforms/data';
import { nameSignature } from '../syntax/signature';
import type { VerifyOptions } from './options';
import type { CheckedReference, CheckedSignature } from './references';
import { referenceDetails, type ReferenceDetails } from './result';
import { authenticate, type Authenticated } from './signed-info';
import type { Terms } from './terms';

/** A reference whose digest matches, as a profile sees it. Elements are those of the caller's document. */
export interface MatchedReference extends ReferenceDetails {
  /** The element that its URI names by ID. */
  readonly target: number | undefined;
  readonly covers: Coverage;
  /** The digested bytes. */
  readonly bytes: Uint8Array;
  /** The same data, if its transforms end in nodes and `method` makes bytes of those in place of C14N 1.0. */
  canonicalizedBy(method: CanonicalizationMethod): Promise<Uint8Array>;
}

/** A signature that passes core validation, as a profile sees it. */
export interface MatchedSignature {
  readonly element: number;
  readonly key: Key;
  readonly certificate: Certificate | undefined;
  readonly references: readonly MatchedReference[];
  readonly manifestReferences: readonly MatchedReference[];
}

export interface ProfileRules {
  /**
   * Throws unless the signature is valid under the profile.
   *
   * @returns the references, those of Manifests too, that are not to data, such as one to KeyInfo. They do not count
   *   towards coverage.
   */
  check(signature: MatchedSignature): Promise<readonly MatchedReference[]>;
  /** Whether the Signature claims to be made under this certificate. It is asked when one key is pinned in several ways. */
  namesCertificate(element: number, certificate: Certificate): Promise<boolean>;
  /** A time at which a trusted party saw the Signature's value. It is asked for once `refusal` has met its certificate. */
  provenTime(element: number, refusal: XmlSealError): Promise<Date | undefined>;
}

/** The element that a same-document URI names by ID. */
export function elementNamedBy({ ids }: Context, uri: string | undefined): number | undefined {
  const id = isSameDocument(uri) ? parseTarget(uri)?.id : undefined;
  return id ? ids.find(id) : undefined;
}

function matched(document: Context, reference: CheckedReference): MatchedReference {
  const { context, syntax, covers, digested } = reference;
  const bytes = digested.bytes as Uint8Array;
  return {
    ...referenceDetails(reference, document),
    target: elementNamedBy(document, syntax.uri),
    covers,
    bytes,
    async canonicalizedBy(method) {
      // Asked a second time, the caller's resolver might give other bytes than those that were digested.
      const data = isSameDocument(syntax.uri) ? await referenceData(context, syntax) : undefined;
      return data && 'selection' in data ? (await canonicalOctets(data, method, context)).bytes : bytes;
    },
  };
}

/** Applies a profile's rules to a signature, and gives that with only its references to data. */
async function checkProfile(
  context: Context,
  signature: CheckedSignature,
  rules: ProfileRules,
): Promise<CheckedSignature> {
  const element = context.tree.signatureElements[signature.index];
  const { key, certificate } = signature.signer;
  const references = signature.references.map((reference) => matched(context, reference));
  const manifestReferences = signature.manifestReferences?.map((reference) => matched(context, reference)) ?? [];
  const excluded = new Set(await rules.check({ element, key, certificate, references, manifestReferences }));
  const data = signature.references.filter((_, index) => !excluded.has(references[index]));
  const listed = signature.manifestReferences?.filter((_, index) => !excluded.has(manifestReferences[index]));
  if (data.length > 0) return { ...signature, references: data, manifestReferences: listed };
  const message = `${nameSignature(context.tree, element)} covers only its own properties or key, and no data.`;
  throw new XmlSealError('ERR_PARTIAL_COVERAGE', message);
}

/** Authenticates a Signature. A certificate that is refused at present is judged again at the profile's proven time. */
async function authenticateInTime(
  terms: Terms,
  element: number,
  options: VerifyOptions,
  rules: ProfileRules,
): Promise<Authenticated> {
  try {
    return await authenticate(terms, element);
  } catch (refusal) {
    if (!(refusal instanceof XmlSealError && refusal.code.startsWith('ERR_CERTIFICATE_'))) throw refusal;
    const now = await rules.provenTime(element, refusal);
    if (!now) throw refusal;
    return authenticate({ ...terms, keys: await TrustedKeys.load({ ...options, now }) }, element).catch((error) => {
      // That it is revoked says more than that no CRL of the earlier time was given.
      throw refusal.code === 'ERR_CERTIFICATE_REVOKED' ? refusal : error;
    });
  }
}

/** After a renewal, several pinned certificates hold one key. The signer's is then the one that the Signature names. */
async function authenticateAsNamed(
  terms: Terms,
  element: number,
  options: VerifyOptions,
  rules: ProfileRules,
): Promise<Authenticated> {
  const first = await authenticateInTime(terms, element, options, rules);
  const { key, certificate } = first.signer;
  for (const other of terms.keys.keys) {
    if (other === first.signer || !other.certificate || !(await isSameKey(other.key, key))) continue;
    if (certificate && (await rules.namesCertificate(element, certificate))) break;
    if (!(await rules.namesCertificate(element, other.certificate))) continue;
    const alone = { ...options, keys: [other.certificate.der], trust: undefined };
    await authenticateInTime({ ...terms, keys: await TrustedKeys.load(alone) }, element, alone, rules);
    return { ...first, signer: other };
  }
  return first;
}

/** The steps of the verdict that a profile's rules take part in. */
export interface ProfileSteps {
  readonly authenticate: typeof authenticate;
  check(context: Context, signatures: readonly CheckedSignature[]): Promise<CheckedSignature[]>;
}

export function stepsUnder(rules: ProfileRules, options: VerifyOptions): ProfileSteps {
  return {
    authenticate: (terms, element) => authenticateAsNamed(terms, element, options, rules),
    async check(context, signatures) {
      const checked = [];
      for (const signature of signatures) checked.push(await checkProfile(context, signature, rules));
      return checked;
    },
  };
}
