// The rules that XAdES adds to verification.

import { DSIG } from '../../algorithms/uris';
import {
  type Context,
  type MatchedReference,
  type MatchedSignature,
  nameSignature,
  openInTurns,
  type SignedContent,
  type VerifiedSignature,
  VERIFY_OPTIONS,
  verifyDocument,
  type VerifyOptions,
} from '../../dsig/profile-api';
import { unlessRefused, wordingOf, words, XmlSealError } from '../../errors';
import type { Certificate } from '../../keys/key';
import { checkOptionNames, type OptionTable } from '../../options';
import { latin1Text } from '../../runtime/bytes';
import { currentTime } from '../../runtime/time';
import { Policy } from '../../trust/algorithm-policy';
import type { TimestampTrust } from '../../trust/timestamp/authority';
import { parse, type XmlInput } from '../../xml/parser/parse';
import { type CheckedPolicy, checkPolicyOption, demandPolicy, type XadesPolicyOption } from './policy';
import { SignedProperties, type XadesProperties } from './properties';
import { checkSigningCertificate, namesCertificate } from './signing-certificate';
import {
  countersignedBy,
  findProperties,
  isSignedPropertiesType,
  levelOf,
  notXades,
  type QualifyingProperties,
  type XadesLevel,
  xadesName,
} from './syntax';
import {
  type SignedReferences,
  timestampProperties,
  type TimestampProperty,
  type XadesTimestampKind,
} from './timestamp-properties';
import type { CheckedTimestamp } from './timestamps';
import { loadTimestampTrust } from './timestamp-trust';

/** Options of {@link verifyXades}. */
export interface VerifyXadesOptions extends VerifyOptions {
  /** The policy that every signature must have been made under. */
  readonly policy?: XadesPolicyOption;
  /** The CAs of the time-stamping authorities to believe, in any form that `trust` takes. */
  readonly timestampTrust?: VerifyOptions['trust'];
}

/** A timestamp that is over the right bytes, and whose own signature verifies. */
export interface XadesTimestamp {
  readonly kind: XadesTimestampKind;
  readonly time: Date;
  /** Whether its authority leads to `timestampTrust` and may issue timestamps. If not, anyone could have made it. */
  readonly trusted: boolean;
}

/** A XAdES signature that verifies. */
export interface XadesSignature extends VerifiedSignature, XadesProperties {
  /** Which properties it has. This describes its structure, and is no legal qualification. */
  readonly level: XadesLevel;
  /** One for each token, in document order. */
  readonly timestamps: readonly XadesTimestamp[];
  /** For a countersignature: the `index` of the signature whose SignatureValue it signs. */
  readonly countersigns: number | undefined;
}

/** The result of {@link verifyXades}. */
export interface VerifiedXades {
  /** The signed data, chosen as `verify` chooses it. It is never SignedProperties or KeyInfo. */
  readonly content: SignedContent;
  readonly signatures: readonly XadesSignature[];
}

const VERIFY_XADES_OPTIONS: OptionTable<VerifyXadesOptions> = {
  ...VERIFY_OPTIONS,
  policy: 'guarded',
  timestampTrust: 'guarded',
};

/**
 * Verifies XAdES signatures: all that `verify` checks, and also the signed properties, the signing certificate and every
 * timestamp. It throws an XmlSealError unless all is valid.
 *
 * @example
 * ```ts
 * const { content, signatures } = await verifyXades(invoice, { keys: [certificate] });
 * console.log(signatures[0].level, signatures[0].signingTime, content.text());
 * ```
 */
export async function verifyXades(xml: XmlInput, options: VerifyXadesOptions): Promise<VerifiedXades> {
  options ??= {};
  checkOptionNames(options, VERIFY_XADES_OPTIONS);
  const policy = options.policy === undefined ? undefined : checkPolicyOption(options.policy);
  const context = await openInTurns(xml, options);
  const rules = new XadesRules(context, options, policy, await loadTimestampTrust(options));
  const { content, signatures } = await verifyDocument(context, options, undefined, rules);
  return { content, signatures: signatures.map((signature) => ({ ...signature, ...rules.findings[signature.index] })) };
}

class XadesRules {
  /** By the index of the signature. */
  readonly findings: Omit<XadesSignature, keyof VerifiedSignature>[] = [];

  constructor(
    private readonly context: Context,
    private readonly options: VerifyXadesOptions,
    private readonly policy: CheckedPolicy | 'implied' | undefined,
    private readonly timestampTrust: TimestampTrust | undefined,
  ) {}

  async check(signature: MatchedSignature): Promise<readonly MatchedReference[]> {
    const { context } = this;
    const { tree } = context;
    const { element, references } = signature;
    const qualifying = findProperties(context, element);
    const signed = readSignedProperties(context, qualifying, references);
    await checkSigningCertificate(context, signature, signed, new Policy(this.options));
    const statements = signed.statements();
    if (this.policy) await demandPolicy(this.policy, signed, statements.policy, () => nameSignature(tree, element));
    const timestamps = await this.checkTimestamps(
      qualifying,
      timestampProperties(context, qualifying, signed),
      signature,
    );
    this.findings[tree.signatureElements.indexOf(element)] = {
      level: levelOf(tree, qualifying),
      ...statements,
      timestamps: timestamps.map(({ kind, time, distrust }) => ({ kind, time, trusted: distrust === undefined })),
      countersigns: countersigned(context, signature),
    };
    return references
      .concat(signature.manifestReferences)
      .filter((reference) => describesSignature(context, qualifying, reference));
  }

  namesCertificate(element: number, certificate: Certificate): Promise<boolean> {
    return namesCertificate(this.context, element, certificate);
  }

  /** The time of the earliest trusted SignatureTimeStamp. SigningTime is only the signer's word, and never serves. */
  async provenTime(element: number, refusal: XmlSealError): Promise<Date | undefined> {
    const hasExpired = refusal.code === 'ERR_CERTIFICATE_EXPIRED';
    if (!this.timestampTrust && !hasExpired) return undefined;
    const qualifying = findProperties(this.context, element);
    const properties = timestampProperties(this.context, qualifying).filter(({ kind }) => kind === 'signature');
    const timestamps = await this.checkTimestamps(qualifying, properties, { references: [], manifestReferences: [] });
    const now = currentTime(this.options.now);
    const times = timestamps
      .filter(({ time, distrust }) => !distrust && Number(time) <= now)
      .map(({ time }) => Number(time));
    if (times.length > 0) return new Date(Math.min(...times));
    const distrust = timestamps.find((timestamp) => timestamp.distrust)?.distrust;
    if (hasExpired && distrust) throw new XmlSealError(refusal.code, words`${wordingOf(refusal)} ${distrust}`);
    return undefined;
  }

  private async checkTimestamps(
    qualifying: QualifyingProperties,
    properties: readonly TimestampProperty[],
    references: SignedReferences,
  ): Promise<CheckedTimestamp[]> {
    if (properties.length === 0) return [];
    const { checkTimestamps } = await import('./timestamps');
    return checkTimestamps(this.context, qualifying, properties, references, this.timestampTrust);
  }
}

/** EN 319 132-1 §4.4.2: one reference has the Type of SignedProperties, and covers this signature's own. */
function readSignedProperties(
  { tree, parsing }: Context,
  { signature, signed }: QualifyingProperties,
  references: readonly MatchedReference[],
): SignedProperties {
  const typed = references.filter(({ type }) => isSignedPropertiesType(type));
  if (typed.length > 1)
    throw notXades(tree, signature, 'has more than one reference with the Type of SignedProperties');
  if (typed.length === 0) throw notXades(tree, signature, 'has no reference with the Type of SignedProperties');
  const [{ target, covers, bytes }] = typed;
  if (target !== signed) throw notXades(tree, signature, 'signs other SignedProperties than those that it holds');
  if (!covers(signed)) throw notXades(tree, signature, 'signs only part of its SignedProperties');
  const digested = parse(bytes, parsing);
  return new SignedProperties(digested, digested.root);
}

const STARTS_LIKE_NO_DATA = /^<([^ :>]+:)?(KeyInfo|SignedProperties|QualifyingProperties) /;

/**
 * Whether a reference is to properties or a key, and not to data. The digested bytes decide, since anyone can move an
 * element, or rename one whose text alone is signed.
 */
function describesSignature(
  { tree, parsing }: Context,
  { signature, signed }: QualifyingProperties,
  { uri, bytes, covers, coversDocument }: MatchedReference,
): boolean {
  const isExternal = uri !== '' && !uri?.startsWith('#');
  if (coversDocument || isExternal) return false;
  if ([signed, ...tree.childrenNamed(signature, DSIG, 'KeyInfo')].some(covers)) return true;
  // This spares parsing the data, which may be large.
  if (!STARTS_LIKE_NO_DATA.test(latin1Text(bytes.subarray(0, 256)))) return false;
  const digested = unlessRefused(() => parse(bytes, parsing));
  return !digested || digested.is(digested.root, DSIG, 'KeyInfo') || xadesName(digested, digested.root) !== '';
}

/** §5.2.7: the index of the signature whose SignatureValue this one signs. One in a CounterSignature must sign its holder's. */
function countersigned({ tree }: Context, { element, references }: MatchedSignature): number | undefined {
  const holder = countersignedBy(tree, element);
  const values = holder === undefined ? references.flatMap(({ target }) => target ?? []) : tree.children(holder);
  const value = values.find(
    (one) => tree.is(one, DSIG, 'SignatureValue') && references.some(({ covers }) => covers(one)),
  );
  const index = value === undefined ? -1 : tree.signatureElements.indexOf(tree.parent(value));
  if (index >= 0) return index;
  if (holder === undefined) return undefined;
  throw notXades(
    tree,
    element,
    'is a CounterSignature, but does not sign the SignatureValue of the signature that holds it',
  );
}
