// From the repairs that made a signature's parts match to causes. Bytes can fit several accidents, so a cause is
// confirmed only if no other fits, or if the document speaks for it more than for the others.

import { DOTNET_OPTION } from '../dsig/context';
import { type Wording, words } from '../errors';
import type { Mismatch } from './digest-input';
import type { WordedCause } from './refusals';
import type { Accident } from './report';
import type { Finding, Fix } from './search';

interface Description {
  /** What happened, as a sentence without its full stop. */
  readonly what: string;
  readonly advice: Wording;
  /** Whether it says that the signer made a mistake. */
  readonly blamesSigner?: true;
}

export const ACCIDENTS: Readonly<Record<Accident, Description>> = {
  reformatted: {
    what: 'The XML was reformatted after it was signed',
    advice:
      'White space is signed like any other text: turn off pretty-printing and white-space stripping wherever the ' +
      'document is saved or passed on, or format it before signing.',
  },
  'line-endings': {
    what: 'Line endings are not those that were signed',
    advice:
      'Pass signed data on as bytes, with no conversion by git, FTP or a serializer, and sign XML that has no carriage returns.',
  },
  'wrong-encoding': {
    what: 'The text was read in the wrong character encoding',
    advice: 'Pass the document on as bytes, and make its declaration name the encoding that they are in.',
  },
  'namespace-context': {
    what: 'The signed XML stands in other surroundings than when it was hashed',
    advice:
      'That happens when it is moved into or out of an envelope, or is hashed before it is put in its place. Verify it ' +
      'where it was signed, or have it signed by ID with exclusive canonicalization (exc-c14n), which survives a move.',
  },
  'later-signature': {
    what: 'The other signatures within the signed content are not as they were when it was hashed',
    advice:
      'The enveloped-signature transform removes only its own Signature. Sign inner parts first and the whole last, ' +
      'or let each signature leave out all others with an XPath transform.',
  },
  'content-changed': {
    what: 'Something was added to the content after it was signed',
    advice: 'Add it before signing, or not at all.',
  },
  'wrong-c14n': {
    what: 'The signer did not canonicalize as it declared',
    advice: 'Only the signer can correct that, by declaring the method that it uses.',
    blamesSigner: true,
  },
  'wrong-target': {
    what: 'The signer hashed something other than what its Reference names',
    advice:
      'Only the signer can correct that, by giving the element an ID and naming it in the URI, or by hashing what the URI names.',
    blamesSigner: true,
  },
  'wrong-transforms': {
    what: 'The signer did not apply the transforms that it declared',
    advice: 'Only the signer can correct that, by declaring exactly the transforms that it applies.',
    blamesSigner: true,
  },
  'dotnet-quirk': {
    what: "The signer hashed what .NET's SignedXml hashes, which is not what the specification says",
    advice: words`To accept that, pass ${DOTNET_OPTION}.`,
    blamesSigner: true,
  },
};

const MOST_NAMED = 5;

/** By how much the evidence for a cause must exceed that for a rival. */
const enum Lead {
  Confirms = 1,
  /** The rival is only mentioned, and is no cause of its own. */
  Dismisses = 2,
  Excludes = 3,
}

export function listed(sentences: readonly string[], separator: string): string {
  const more = sentences.length > MOST_NAMED ? [`(and ${sentences.length - MOST_NAMED} more)`] : [];
  return [sentences.slice(0, MOST_NAMED).join(separator), ...more].join(' ');
}

/** One way to make a part match. */
interface Reading {
  readonly part: Mismatch;
  readonly fixes: readonly Fix[];
}

const sentencesOf = (readings: readonly Reading[]): string =>
  listed(
    readings.map(
      ({ part, fixes }) => `${part.name} matches once ${fixes.map(({ undoing }) => undoing).join(' and ')}.`,
    ),
    ' ',
  );

const evidenceFor = (cause: Accident, readings: readonly Reading[]): number =>
  Math.max(...readings.flatMap(({ fixes }) => fixes.filter((fix) => fix.cause === cause).map((fix) => fix.evidence)));

/** The reading of each part: that which also fits the most other parts, then that with the most evidence. */
function bestReadings(findings: ReadonlyMap<Mismatch, Finding>): Reading[] {
  const reach = new Map<Accident, number>();
  for (const { fixes, rivals } of findings.values()) {
    for (const { cause } of [...fixes, ...rivals]) reach.set(cause, (reach.get(cause) ?? 0) + 1);
  }
  const merits = ({ cause, evidence }: Fix): number[] => [
    Number(evidence >= 0),
    reach.get(cause) ?? 0,
    evidence,
    Number(!ACCIDENTS[cause].blamesSigner),
  ];
  const byMerit = (a: Fix, b: Fix): number =>
    merits(b)
      .map((merit, index) => merit - merits(a)[index])
      .find(Boolean) ?? 0;
  return [...findings].map(([part, { fixes, rivals }]) => ({
    part,
    fixes: rivals.length === 0 ? fixes : [...fixes, ...rivals].sort(byMerit).slice(0, 1),
  }));
}

/** The other accidents that account for every part that `cause` does. */
function rivalsOf(cause: Accident, readings: readonly Reading[], findings: ReadonlyMap<Mismatch, Finding>) {
  const rivals = new Map<Accident, Reading[]>();
  for (const { part } of readings) {
    const finding = findings.get(part) as Finding;
    for (const fix of finding.rivals.length === 0 ? [] : [...finding.fixes, ...finding.rivals]) {
      if (fix.cause !== cause) rivals.set(fix.cause, [...(rivals.get(fix.cause) ?? []), { part, fixes: [fix] }]);
    }
  }
  const evidence = evidenceFor(cause, readings);
  return [...rivals]
    .filter(([, own]) => own.length === readings.length)
    .map(([rival, own]) => ({ rival, own, lead: evidence - evidenceFor(rival, own) }))
    .filter(({ lead }) => lead < Lead.Excludes)
    .sort((a, b) => a.lead - b.lead);
}

/** Whether bytes alone would have to bear the blame: that for .NET, or for a signer's mistake beside another accident. */
function lacksEvidence(cause: Accident, readings: readonly Reading[]): boolean {
  const isGuess = ACCIDENTS[cause].blamesSigner && readings.every(({ fixes }) => fixes.length > 1);
  return evidenceFor(cause, readings) < (isGuess || cause === 'dotnet-quirk' ? 1 : 0);
}

const inSentence = (cause: Accident): string => ACCIDENTS[cause].what.replace(/^./, (first) => first.toLowerCase());

/** @param rest - a sentence on the parts that no accident accounts for, if there are any */
export function causesOf(findings: ReadonlyMap<Mismatch, Finding>, rest: string, signature: number): WordedCause[] {
  const best = bestReadings(findings);
  const causeOf = (cause: Accident, facts: string, confirmed: boolean): WordedCause => ({
    cause,
    message: words`${facts} ${ACCIDENTS[cause].advice}`,
    confirmed,
    signature,
    option: cause === 'dotnet-quirk' ? 'compatibility' : undefined,
  });
  // What happened to the content comes before what happened to SignedInfo alone.
  const contentFirst = best.toSorted((a, b) => Number(!a.part.reference) - Number(!b.part.reference));
  return [...new Set(contentFirst.flatMap(({ fixes }) => fixes.map(({ cause }) => cause)))].flatMap((cause) => {
    const readings = best.filter(({ fixes }) => fixes.some((fix) => fix.cause === cause));
    const rivals = rivalsOf(cause, readings, findings);
    const confirmed = rivals.every(({ lead }) => lead >= Lead.Confirms) && !lacksEvidence(cause, readings);
    const opening = confirmed ? `${ACCIDENTS[cause].what}.` : `It may be that ${inSentence(cause)}.`;
    const others = rivals.map(
      ({ rival, lead }) =>
        `The same bytes also fit ${rival}${lead >= Lead.Confirms ? ', for which the document gives less evidence' : ''}.`,
    );
    const facts = [opening, sentencesOf(readings), rest, ...others].filter(Boolean).join(' ');
    const alternatives = rivals
      .filter(({ lead }) => lead < Lead.Dismisses)
      .map(({ rival, own }) => causeOf(rival, `It also fits that ${inSentence(rival)}. ${sentencesOf(own)}`, false));
    return [causeOf(cause, facts, confirmed), ...alternatives];
  });
}
