// The steps of explain: take verify's verdict, check every part, and search for the cause of each mismatch.

import { type Context, type DocumentOptions, openDocument } from '../dsig/context';
import { NOTHING } from '../dsig/references/coverage';
import { chooseSignatures } from '../dsig/verify/choose';
import { enforceCoverage } from '../dsig/verify/coverage';
import { verify } from '../dsig/verify/verify';
import { render, words, type XmlSealError } from '../errors';
import { checkOptionNames } from '../options';
import { asBytes } from '../runtime/bytes';
import { TrustedKeys } from '../trust/trusted-keys';
import type { XmlInput } from '../xml/parser/parse';
import { ACCIDENTS } from './accidents';
import { describeSignature } from './describe';
import { Diagnosis, mismatchesOf } from './diagnose';
import type { Mismatch } from './digest-input';
import { type Examination, examineSignatures, openInquiry } from './examine';
import { EXPLAIN_OPTIONS, type ExplainOptions } from './options';
import { Original } from './original';
import { causeOfRefusal, collectErrors, type WordedCause } from './refusals';
import { rereadings } from './repairs/encoding';
import type { Explanation, SignatureReport } from './report';
import { Search } from './search';

interface Findings {
  readonly causes: readonly WordedCause[];
  readonly signatures: readonly SignatureReport[];
}

/** Verifying and explaining both need each external reference, and the caller is asked only once. */
function askingOnce({ resolve }: DocumentOptions): DocumentOptions['resolve'] {
  if (typeof resolve !== 'function') return resolve;
  const answers = new Map<string, ReturnType<typeof resolve>>();
  return (uri) => {
    if (!answers.has(uri)) answers.set(uri, (async () => resolve(uri))());
    return answers.get(uri);
  };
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

const verifies = ({ signedInfo, references }: SignatureReport): boolean =>
  [signedInfo, ...references].every(({ status }) => status === 'match');

/** @param verdict - verify's refusal, if there is one */
async function examine(
  context: Context,
  options: ExplainOptions,
  verdict: XmlSealError | undefined,
  mayCallCaller: boolean,
): Promise<Findings> {
  const refusals: XmlSealError[] = [];
  const keys = await collectErrors(refusals, () => TrustedKeys.load(options));
  const elements = (await collectErrors(refusals, () => chooseSignatures(context, options.signature))) ?? [];
  const inquiry = openInquiry(context, options, keys);
  const examinations = await examineSignatures(inquiry, elements, mayCallCaller);
  const original = options.original === undefined ? undefined : await Original.read(options.original, options);
  const mismatches = examinations.flatMap(mismatchesOf);
  const largest = mismatches.reduce((most, { digestInput }) => Math.max(most, digestInput.bytes.length), 0);
  const search = new Search(largest, options.thorough === true, options.signal);
  let waiting = mismatches.length;
  const causes: WordedCause[] = [];
  const signatures = [];
  for (const examination of examinations) {
    const originals = (await original?.counterparts(examination)) ?? new Map<Mismatch, Uint8Array>();
    const report = describeSignature(inquiry, examination, originals, options.canonical === true);
    signatures.push(report);
    if (!verdict) continue;
    waiting -= mismatchesOf(examination).length;
    causes.push(...(await new Diagnosis(context.tree, examination, search, originals).causes(waiting)));
    causes.push(...examination.refusals.map((refusal) => causeOfRefusal(refusal, verifies(report), examination.index)));
  }
  if (!verdict) return { causes, signatures };
  const allVerify = signatures.length > 0 && signatures.every(verifies);
  causes.push(...refusals.map((refusal) => causeOfRefusal(refusal, false)));
  const isMismatch = verdict.code.endsWith('_MISMATCH') && causes.some(({ code }) => code === undefined);
  const isCovered = !mayCallCaller || isMismatch || causes.some(({ code }) => code === verdict.code);
  if (!isCovered) causes.push(causeOfRefusal(verdict, allVerify));
  for (const refusal of await coverageRefusals(context, examinations, options))
    causes.push(causeOfRefusal(refusal, false));
  return { causes: ranked(causes, verdict), signatures };
}

/** Confirmed damage, then what stopped verify, then other faults, and last what an option would mend. Each is said once. */
function ranked(causes: readonly WordedCause[], verdict: XmlSealError): WordedCause[] {
  const rank = ({ cause, confirmed, code }: WordedCause): number =>
    cause === 'policy' || cause === 'no-key'
      ? code === verdict.code
        ? 3
        : 4
      : confirmed
        ? 0
        : code === verdict.code
          ? 1
          : 2;
  const seen = new Set<string>();
  return causes
    .toSorted((a, b) => rank(a) - rank(b))
    .filter(({ code, cause, signature }) => {
      const key = cause === 'policy' ? String(code) : `${code ?? cause} ${signature}`;
      return seen.size < seen.add(key).size;
    });
}

/** The document does not parse. It may if its bytes or characters are read in another way. */
async function examineUnreadable(xml: XmlInput, options: ExplainOptions, verdict: XmlSealError): Promise<Findings> {
  const refusal = causeOfRefusal(verdict, false);
  let likeliest: WordedCause[] = [];
  for (const { undoing, text } of refusal.cause === 'malformed' ? rereadings(xml) : []) {
    const context = await collectErrors([], () => openDocument(text, options));
    if (!context) continue;
    const { causes, signatures } = await examine(context, options, verdict, false);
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
  return { causes: [...likeliest, refusal], signatures: [] };
}

export async function investigate(input: XmlInput, given: ExplainOptions): Promise<Explanation> {
  checkOptionNames(given, EXPLAIN_OPTIONS);
  const options = { ...given, resolve: askingOnce(given) };
  // The verdict and the report must be of the same bytes, whatever the caller does to its buffer meanwhile.
  const bytes = asBytes(input);
  const xml = bytes ? new Uint8Array(bytes) : input;
  const refusals: XmlSealError[] = [];
  await collectErrors(refusals, () => verify(xml, options));
  const verdict = refusals.at(0);
  const context = await collectErrors(refusals, () => openDocument(xml, options));
  const { causes, signatures } = context
    ? await examine(context, options, verdict, true)
    : await examineUnreadable(xml, options, refusals[0]);
  return {
    valid: !verdict,
    error: verdict && { code: verdict.code, message: verdict.message },
    causes: causes.map((cause) => ({ ...cause, message: render(cause.message, options.spell) })),
    signatures,
  };
}
