// Checks every part of a signature, and carries on where verify would stop.

import { digestByUri } from '../algorithms/digests';
import { findCanonicalization, shortName } from '../c14n/method';
import { type Selection, subtree } from '../c14n/selection';
import { type Context, createContext } from '../dsig/context';
import type { Coverage } from '../dsig/references/coverage';
import { isSameDocument, referenceOctets } from '../dsig/references/dereference';
import { transformName } from '../dsig/references/transforms/table';
import { base64Of } from '../dsig/syntax/elements';
import { readCanonicalization, readSignatureMethod, requireDigest } from '../dsig/syntax/methods';
import {
  nameSignature,
  readReferences,
  readSignature,
  readSignatureValue,
  type ReferenceSyntax,
  type SignatureSyntax,
} from '../dsig/syntax/signature';
import { canonicalSignedInfo } from '../dsig/syntax/signed-info';
import { acceptedDigest } from '../dsig/verify/references';
import { signatureInput } from '../dsig/verify/signed-info';
import { type ErrorCode, excerpt, type Spelling, type XmlSealError } from '../errors';
import { embeddedCertificates, embeddedKeys } from '../keyinfo/read';
import type { PublicKey } from '../keys/key';
import { toBase64 } from '../runtime/base64';
import { equalBytes } from '../runtime/bytes';
import { digest as hash } from '../runtime/platform';
import { Policy } from '../trust/algorithm-policy';
import type { TrustedKeys } from '../trust/trusted-keys';
import { coverageOf, selectionOf } from './coverage';
import { DigestInput, type Mismatch } from './digest-input';
import type { ExplainOptions } from './options';
import { collectErrors, noteOf } from './refusals';
import { DotnetForms } from './repairs/dotnet';
import type { ReferenceReport } from './report';
import { type KeyMatch, SignatureValue } from './signed-info';
import { digestSlip, type Slip } from './values';

/** A document, and the terms on which it is judged. */
export interface Inquiry {
  readonly context: Context;
  readonly policy: Policy;
  /** Undefined if the caller gave no key. */
  readonly keys: TrustedKeys | undefined;
  /** The same document for trials, with a budget of its own and without the caller's transforms. */
  readonly trials: Context;
  readonly dotnet: DotnetForms;
  /** Whether what .NET hashes counts as a match. */
  readonly acceptsDotnet: boolean;
  readonly spell: Spelling | undefined;
}

export function openInquiry(context: Context, options: ExplainOptions, keys?: TrustedKeys): Inquiry {
  return {
    context,
    policy: new Policy(options),
    keys,
    trials: createContext(context.tree, { ...context.options, transforms: undefined }, context.parsing),
    dotnet: new DotnetForms(context),
    acceptsDotnet: options.compatibility === 'dotnet',
    spell: options.spell,
  };
}

export interface ExaminedSignedInfo extends Mismatch {
  readonly value: SignatureValue;
  /** Over SignedInfo as it stands. */
  readonly keyMatch: KeyMatch | undefined;
}

export interface ExaminedReference {
  readonly syntax: ReferenceSyntax;
  readonly report: ReferenceReport;
  /** Absent if it is unchecked. */
  readonly part?: Mismatch;
  /** What it signs of this document. */
  readonly selection?: Selection;
  readonly covers?: Coverage;
  /** Why its DigestValue does not match, although it is of the right bytes. */
  readonly slip?: Slip;
}

export interface Examination {
  readonly element: number;
  readonly index: number;
  readonly syntax?: SignatureSyntax;
  readonly signedInfo?: ExaminedSignedInfo;
  readonly references: ExaminedReference[];
  /** Whatever verify would refuse it for, except for mismatches. */
  readonly refusals: XmlSealError[];
}

/** References are not authentic yet, and one that cannot be followed may take a pass over the document to refuse. */
const MOST_FAULTS = 20;
const FAULT_WEIGHTS: Partial<Record<ErrorCode, number>> = {
  ERR_LIMIT: MOST_FAULTS,
  ERR_LEGACY_ALGORITHM: 0,
  ERR_ALGORITHM_NOT_ALLOWED: 0,
};
const GIVEN_UP = 'Earlier references reached a limit, or too many of them could not be followed.';
const WITHHELD = "It needs the caller's resolver or transform, which run only once every SignedInfo is authentic.";

export function canonicalizationName({ tree }: Context, syntax: SignatureSyntax): string | undefined {
  const uri = tree.attribute(syntax.canonicalizationMethod, 'Algorithm');
  const method = uri === undefined ? undefined : findCanonicalization(uri);
  return method && method.uri === uri ? shortName(method) : uri;
}

/** The part with the first of .NET's forms that matches, if it needs one. */
async function inDotnetForm(part: Mismatch): Promise<Mismatch> {
  if (await part.matches(part.digestInput.bytes)) return part;
  for (const form of [...(await part.dotnetForms(true)), ...(await part.dotnetForms(false))]) {
    const digestInput = await collectErrors([], async () => part.digestInput.with(await form.make()));
    if (digestInput && (await part.matches(digestInput.bytes))) return { ...part, digestInput };
  }
  return part;
}

/** The keys that KeyInfo holds or, if it only names a certificate, that one of the caller's. */
async function keysInKeyInfo(
  context: Context,
  { keyInfo }: SignatureSyntax,
  keys: TrustedKeys | undefined,
): Promise<PublicKey[]> {
  const held = await embeddedKeys(context, keyInfo);
  const named =
    held.length > 0 ? [] : await collectErrors([], () => embeddedCertificates(context, keyInfo, keys?.certificates));
  return [...held, ...(named ?? []).map((certificate) => ({ key: certificate.publicKey, certificate }))];
}

async function examineSignedInfo(
  { context, policy, keys, dotnet, acceptsDotnet }: Inquiry,
  syntax: SignatureSyntax,
  refusals: XmlSealError[],
): Promise<ExaminedSignedInfo> {
  const { tree, parsing } = context;
  const subject = (): string => nameSignature(tree, syntax.element);
  const signatureMethod = readSignatureMethod(tree, syntax.signatureMethod);
  await collectErrors(refusals, () => policy.checkAlgorithm(signatureMethod.algorithm, subject));
  const bytes = canonicalSignedInfo(context, syntax);
  const input = signatureInput(context, syntax, signatureMethod, readSignatureValue(tree, syntax), bytes);
  const value = await SignatureValue.of(input, keys, await keysInKeyInfo(context, syntax, keys));
  const method = readCanonicalization(tree, syntax.canonicalizationMethod);
  const conforming: Mismatch = {
    name: 'SignedInfo',
    digestInput: new DigestInput(bytes, parsing, false, { selection: subtree(tree, syntax.signedInfo, true), method }),
    cost: value.cost,
    matches: async (other) => (await value.matchOf(other)) !== undefined,
    dotnetForms: (preserveWhitespace) => dotnet.ofSignedInfo(syntax.element, preserveWhitespace),
  };
  const part = acceptsDotnet ? await inDotnetForm(conforming) : conforming;
  const keyMatch = await value.keyMatchOver(part.digestInput.bytes);
  if (keyMatch) await collectErrors(refusals, () => policy.checkKey(keyMatch.key, subject));
  return { ...part, value, keyMatch };
}

function unchecked({ uri, transforms, digestUri }: ReferenceSyntax): ReferenceReport {
  const digest = digestByUri(digestUri)?.name ?? digestUri;
  return {
    uri,
    status: 'unchecked',
    coversDocument: false,
    transforms: transforms.map((step) => transformName(step.uri)),
    digest,
  };
}

async function examineReference(
  { context, trials, policy, dotnet, acceptsDotnet, spell }: Inquiry,
  syntax: ReferenceSyntax,
  refusals: XmlSealError[],
  isAuthentic: boolean,
): Promise<ExaminedReference> {
  const { tree, options, parsing } = context;
  const { uri, digestUri } = syntax;
  const expected = await collectErrors(refusals, () => base64Of(tree, syntax.digestValue));
  const known = { ...unchecked(syntax), expectedDigest: expected && toBase64(expected) };
  const isAccepted = (await collectErrors(refusals, () => acceptedDigest(tree, syntax, policy))) !== undefined;
  const needsCaller =
    (!isSameDocument(uri) && options.resolve !== undefined) ||
    syntax.transforms.some(({ uri }) => transformName(uri) === uri && Object.hasOwn(options.transforms ?? {}, uri));
  if (needsCaller && !(isAuthentic && isAccepted)) return { syntax, report: { ...known, note: WITHHELD } };
  const octets = digestByUri(digestUri) && (await collectErrors(refusals, () => referenceOctets(context, syntax)));
  if (!octets || !expected) return { syntax, report: { ...known, note: noteOf(refusals.at(-1), spell) } };
  const digest = requireDigest(digestUri);
  const conforming: Mismatch = {
    name: `Reference ${syntax.number} (${uri === undefined ? 'no URI' : excerpt(uri) || 'the whole document'})`,
    reference: { context: trials, syntax },
    digestInput: new DigestInput(octets.bytes, parsing, octets.origin === undefined, octets.origin),
    cost: 0,
    matches: async (other) => equalBytes(await hash(digest.name, other), expected),
    dotnetForms: (preserveWhitespace) => dotnet.ofReference(syntax.signature, syntax.number, preserveWhitespace),
  };
  const part = acceptsDotnet ? await inDotnetForm(conforming) : conforming;
  const actual = await hash(digest.name, part.digestInput.bytes);
  const selection = selectionOf(context, syntax, octets);
  const report: ReferenceReport = {
    ...known,
    status: equalBytes(actual, expected) ? 'match' : 'mismatch',
    covers: coverageOf(syntax, selection, octets),
    coversDocument: octets.covers(tree.root),
    actualDigest: toBase64(actual),
  };
  const slip = await digestSlip(expected, octets.bytes, digest, actual);
  return { syntax, report, part, selection, covers: octets.covers, slip };
}

/** @param mayCallCaller - false if the document is not the one that the caller passed */
export async function examineSignatures(
  inquiry: Inquiry,
  elements: readonly number[],
  mayCallCaller: boolean,
): Promise<Examination[]> {
  const { tree, parsing } = inquiry.context;
  const examinations: Examination[] = [];
  for (const element of elements) {
    const refusals: XmlSealError[] = [];
    const syntax = await collectErrors(refusals, () => readSignature(tree, element, parsing.limits));
    const signedInfo = syntax && (await collectErrors(refusals, () => examineSignedInfo(inquiry, syntax, refusals)));
    examinations.push({
      element,
      index: tree.signatureElements.indexOf(element),
      syntax,
      signedInfo,
      references: [],
      refusals,
    });
  }
  const isAuthentic =
    mayCallCaller &&
    examinations.every(
      ({ signedInfo, refusals }) =>
        signedInfo?.keyMatch?.isTrusted && !signedInfo.keyMatch.slip && refusals.length === 0,
    );
  let faults = 0;
  for (const { syntax, references, refusals } of examinations) {
    for (const reference of (syntax &&
      (await collectErrors(refusals, () => readReferences(tree, syntax, parsing.limits)))) ??
      []) {
      if (faults >= MOST_FAULTS) {
        references.push({ syntax: reference, report: { ...unchecked(reference), note: GIVEN_UP } });
        continue;
      }
      const known = refusals.length;
      references.push(await examineReference(inquiry, reference, refusals, isAuthentic));
      for (const { code } of refusals.slice(known)) faults += FAULT_WEIGHTS[code] ?? 1;
    }
  }
  return examinations;
}
