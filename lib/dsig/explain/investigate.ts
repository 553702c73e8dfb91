// The steps of explain: take verify's verdict, check every part, and search for the cause of each mismatch.

import { XmlSealError } from '../../errors';
import { asBytes } from '../../runtime/bytes';
import type { XmlInput } from '../../xml/parse';
import { chooseSignatures } from '../choose';
import { type Context, type DocumentOptions, openDocument } from '../context';
import { Policy } from '../policy';
import { TrustedKeys } from '../trusted-keys';
import { verify } from '../verify';
import { describeSignature } from './describe';
import { Diagnosis, mismatchesOf } from './diagnose';
import type { ExplainOptions } from './explain';
import { inspect, type Inspection } from './inspect';
import { ACCIDENTS } from './messages';
import { Original } from './original';
import { causeOfRefusal, noting } from './refusals';
import { DotnetForms } from './repairs/dotnet';
import { rereadings } from './repairs/encoding';
import type { Cause, Explanation, SignatureReport } from './report';
import { type Mismatch, Search } from './search';

interface Findings {
  readonly causes: readonly Cause[];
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

/** Verify only gets as far as this refusal when all else holds. */
function partialCoverageOf({ tree }: Context, inspections: readonly Inspection[], options: ExplainOptions): Cause[] {
  const reports = inspections.flatMap(({ references }) => references.map(({ report }) => report));
  const isKnown = reports.length > 0 && reports.every(({ status }) => status !== 'unchecked');
  const isWhole = reports.some(({ coversDocument }) => coversDocument) || inspections[0]?.element === tree.root;
  if (options.allowPartial === true || options.verifyManifests || !isKnown || isWhole) return [];
  const message = 'No reference covers the whole root element. If that is expected, pass allowPartial.';
  return [causeOfRefusal(new XmlSealError('ERR_PARTIAL_COVERAGE', message), false)];
}

const holds = ({ signedInfo, references }: SignatureReport): boolean =>
  [signedInfo, ...references].every(({ status }) => status === 'match');

/** @param verdict - verify's refusal, if there is one */
async function examine(
  context: Context,
  options: ExplainOptions,
  verdict: XmlSealError | undefined,
  mayCallCaller: boolean,
): Promise<Findings> {
  const refusals: XmlSealError[] = [];
  const keys = await noting(refusals, () => TrustedKeys.load(options));
  const elements = (await noting(refusals, () => chooseSignatures(context, options.signature))) ?? [];
  const acceptsDotnet = options.compatibility === 'dotnet';
  const dotnet = new DotnetForms(context, acceptsDotnet);
  const inquiry = { context, policy: new Policy(options), keys, dotnet, acceptsDotnet };
  const inspections = await inspect(inquiry, elements, mayCallCaller);
  const original = options.original === undefined ? undefined : await Original.read(options.original, options);
  const mismatches = inspections.flatMap(mismatchesOf);
  const largest = mismatches.reduce((most, { specimen }) => Math.max(most, specimen.bytes.length), 0);
  const search = new Search(largest, options.signal);
  let waiting = mismatches.length;
  const causes: Cause[] = [];
  const signatures = [];
  for (const inspection of inspections) {
    const originals = (await original?.counterparts(inspection)) ?? new Map<Mismatch, Uint8Array>();
    const report = describeSignature(context, inspection, originals, options.canonical === true);
    signatures.push(report);
    if (!verdict) continue;
    waiting -= mismatchesOf(inspection).length;
    causes.push(...(await new Diagnosis(context.tree, inspection, search, originals).causes(waiting)));
    causes.push(...inspection.refusals.map((refusal) => causeOfRefusal(refusal, holds(report), inspection.index)));
  }
  if (!verdict) return { causes, signatures };
  const allHold = signatures.length > 0 && signatures.every(holds);
  causes.push(...refusals.map((refusal) => causeOfRefusal(refusal, false)));
  const isMismatch = verdict.code.endsWith('_MISMATCH') && causes.some(({ code }) => code === undefined);
  const isCovered = !mayCallCaller || isMismatch || causes.some(({ code }) => code === verdict.code);
  if (!isCovered) causes.push(causeOfRefusal(verdict, allHold));
  causes.push(...partialCoverageOf(context, inspections, options));
  return { causes: ranked(causes, verdict), signatures };
}

/** Confirmed damage, then what stopped verify, then other faults, and last what an option would mend. Each is said once. */
function ranked(causes: readonly Cause[], verdict: XmlSealError): Cause[] {
  const rank = ({ cause, confirmed, code }: Cause): number =>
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
  let likeliest: Cause[] = [];
  for (const { undoing, text } of refusal.cause === 'malformed' ? rereadings(xml) : []) {
    const context = await noting([], () => openDocument(text, options));
    if (!context) continue;
    const { causes, signatures } = await examine(context, options, verdict, false);
    const wasChecked = signatures.some(({ references }) => references.some(({ status }) => status !== 'unchecked'));
    const isExact =
      wasChecked && !causes.some(({ cause }) => cause === 'wrong-encoding' || cause === 'content-changed');
    const confirmed = isExact || (wasChecked && !causes.some(({ cause }) => cause === 'content-changed'));
    const [what, advice] = ACCIDENTS['wrong-encoding'];
    const message = `${what} The document ${isExact ? 'parses and its digests match' : 'parses'} once ${undoing}. ${advice}`;
    const found: Cause[] = [{ cause: 'wrong-encoding', message, confirmed }, ...causes];
    if (confirmed || likeliest.length === 0) likeliest = found;
    if (confirmed) break;
  }
  return { causes: [...likeliest, refusal], signatures: [] };
}

export async function investigate(input: XmlInput, given: ExplainOptions): Promise<Explanation> {
  const options = { ...given, resolve: askingOnce(given) };
  // The verdict and the report must be of the same bytes, whatever the caller does to its buffer meanwhile.
  const bytes = asBytes(input);
  const xml = bytes ? new Uint8Array(bytes) : input;
  const refusals: XmlSealError[] = [];
  await noting(refusals, () => verify(xml, options));
  const verdict = refusals.at(0);
  const context = await noting(refusals, () => openDocument(xml, options));
  const { causes, signatures } = context
    ? await examine(context, options, verdict, true)
    : await examineUnreadable(xml, options, refusals[0]);
  return { valid: !verdict, error: verdict && { code: verdict.code, message: verdict.message }, causes, signatures };
}
