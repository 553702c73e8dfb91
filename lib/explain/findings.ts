// Checks every part of one document's signatures, and searches for the cause of each mismatch.

import type { Selection } from '../c14n/selection';
import { type Context, openDocument } from '../dsig/context';
import { NOTHING } from '../dsig/references/coverage';
import { chooseSignatures } from '../dsig/verify/choose';
import { enforceCoverage } from '../dsig/verify/coverage';
import { words, type XmlSealError } from '../errors';
import { TrustedKeys } from '../trust/trusted-keys';
import type { XmlInput } from '../xml/parser/parse';
import type { Tree } from '../xml/tree/tree';
import { ACCIDENTS } from './accidents';
import { describeSignature } from './describe';
import { Diagnosis, mismatchesOf } from './diagnose';
import type { Mismatch } from './digest-input';
import { type Examination, examineSignatures, openInquiry } from './examine';
import type { ExplainOptions } from './options';
import { Original } from './original';
import { causeOfRefusal, collectErrors, type WordedCause } from './refusals';
import { rereadings } from './repairs/encoding';
import type { PartReport, SignatureReport } from './report';
import { Search } from './search';

/** A document, and what each reference selects of it. A selection matches only if its SignedInfo does too. */
export interface CoverageMap {
  readonly tree: Tree;
  readonly parts: readonly { readonly selection: Selection; readonly status: PartReport['status'] }[];
}

export interface Findings {
  /** In no order, and not yet with the refusal that is the verdict. */
  readonly causes: readonly WordedCause[];
  readonly signatures: readonly SignatureReport[];
  readonly maps: readonly CoverageMap[];
}

export interface Scope {
  /** Whether the document is refused, so that causes are wanted. */
  readonly isRefused: boolean;
  /** False if the document is not the one that the caller passed. */
  readonly mayCallCaller: boolean;
  /** The Signatures to check, in place of those that the options choose. The rule of coverage does not apply to them. */
  readonly elements?: readonly number[];
}

/** Verify gets as far as the rule of coverage only when all else verifies, so it is asked here too. */
async function coverageRefusals(
  context: Context,
  examinations: readonly Examination[],
  options: ExplainOptions,
): Promise<XmlSealError[]> {
  const all = examinations.flatMap(({ references }) => references);
  if (options.verifyManifests || all.length === 0 || all.some(({ covers }) => !covers)) return [];
  const signatures = examinations.map(({ index, references }) => ({
    index,
    references: references.map(({ syntax, covers = NOTHING }) => ({ syntax, covers })),
  }));
  const refusals: XmlSealError[] = [];
  await collectErrors(refusals, () => enforceCoverage(context, signatures, options));
  return refusals;
}

export const verifies = ({ signedInfo, references }: SignatureReport): boolean =>
  [signedInfo, ...references].every(({ status }) => status === 'match');

function partsOf({ references }: Examination, { signedInfo }: SignatureReport): CoverageMap['parts'] {
  return references.flatMap(({ selection, report: { status } }) =>
    selection ? { selection, status: status === 'match' ? signedInfo.status : status } : [],
  );
}

export async function examine(context: Context, options: ExplainOptions, scope: Scope): Promise<Findings> {
  const { isRefused, mayCallCaller } = scope;
  const refusals: XmlSealError[] = [];
  const keys = await collectErrors(refusals, () => TrustedKeys.load(options));
  const elements =
    scope.elements ?? (await collectErrors(refusals, () => chooseSignatures(context, options.signature))) ?? [];
  const inquiry = openInquiry(context, options, keys);
  const examinations = await examineSignatures(inquiry, elements, mayCallCaller);
  const original = options.original === undefined ? undefined : await Original.read(options.original, options);
  const mismatches = examinations.flatMap(mismatchesOf);
  const largest = mismatches.reduce((most, { digestInput }) => Math.max(most, digestInput.bytes.length), 0);
  const search = new Search(largest, options.thorough === true, options.signal);
  let waiting = mismatches.length;
  const causes: WordedCause[] = [];
  const signatures = [];
  const parts = [];
  for (const examination of examinations) {
    const originals = (await original?.counterparts(examination)) ?? new Map<Mismatch, Uint8Array>();
    const report = describeSignature(inquiry, examination, originals, options.canonical === true);
    signatures.push(report);
    parts.push(...partsOf(examination, report));
    if (!isRefused) continue;
    waiting -= mismatchesOf(examination).length;
    causes.push(...(await new Diagnosis(context.tree, examination, search, originals).causes(waiting)));
    causes.push(...examination.refusals.map((refusal) => causeOfRefusal(refusal, verifies(report), examination.index)));
  }
  if (isRefused && !scope.elements && !options.verifyWith)
    refusals.push(...(await coverageRefusals(context, examinations, options)));
  const allVerify = signatures.length > 0 && signatures.every(verifies);
  // Lifting a refusal is all that it takes only if it is the one refusal.
  if (isRefused) causes.push(...refusals.map((refusal) => causeOfRefusal(refusal, allVerify && causes.length === 0)));
  return { causes, signatures, maps: [{ tree: context.tree, parts }] };
}

/** The document does not parse. It may if its bytes or characters are read in another way. */
export async function examineUnreadable(
  xml: XmlInput,
  options: ExplainOptions,
  verdict: XmlSealError,
): Promise<Findings> {
  const refusal = causeOfRefusal(verdict, false);
  let likeliest: WordedCause[] = [];
  for (const { undoing, text } of refusal.cause === 'malformed' ? rereadings(xml) : []) {
    const context = await collectErrors([], () => openDocument(text, options));
    if (!context) continue;
    const { causes, signatures } = await examine(context, options, { isRefused: true, mayCallCaller: false });
    const wasChecked = signatures.some(({ references }) => references.some(({ status }) => status !== 'unchecked'));
    const isExact =
      wasChecked && !causes.some(({ cause }) => cause === 'wrong-encoding' || cause === 'content-changed');
    const confirmed = isExact || (wasChecked && !causes.some(({ cause }) => cause === 'content-changed'));
    const { what, advice } = ACCIDENTS['wrong-encoding'];
    const message = words`${what}. The document ${isExact ? 'parses and its digests match' : 'parses'} once ${undoing}. ${advice}`;
    const found: WordedCause[] = [{ cause: 'wrong-encoding', message, confirmed }, ...causes];
    if (confirmed || likeliest.length === 0) likeliest = found;
    if (confirmed) break;
  }
  return { causes: [...likeliest, refusal], signatures: [], maps: [] };
}
