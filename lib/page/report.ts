// What was found, as elements of the page.

import { subtree } from '../c14n/selection';
import { describeCertificate } from '../explain/describe';
import type { CoverageMap } from '../explain/findings';
import { describeSteps } from '../explain/pasted';
import type { WordedCause } from '../explain/refusals';
import type { Difference, Explanation, PartReport, SignatureReport } from '../explain/report';
import {
  certainty,
  certificateFields,
  type Field,
  field,
  type Section,
  sectionsOf,
  signatureTitle,
} from '../explain/sections';
import { Row } from '../xml/tree/table';
import type { Checked } from './check';
import { type Content, make } from './dom';
import { listingOf } from './listing';
import { type Headline, inOwnWords, TITLES } from './wording';

const STATUSES = { match: 'matches', mismatch: 'does not match', unchecked: 'not checked' };
const WHITE_SPACE: Readonly<Record<string, string>> = { ' ': '·', '\n': '↵', '\t': '→', '\r': '␍' };

const card = (title: string, ...content: Content[]): HTMLElement =>
  make('section', 'card', make('h3', '', title), content);

export const verdictCard = ({ tone, title, text }: Omit<Headline, 'causes'>, ...remarks: Content[]): HTMLElement =>
  make('section', `card verdict ${tone}`, make('h2', '', title), make('p', '', text), remarks);

export function remarksOn({ explanation: { decoded, decrypted }, keyProblems }: Checked): Content {
  return [
    keyProblems.map((problem) => make('p', 'warning', inOwnWords(problem))),
    decoded && make('p', 'note', describeSteps(decoded)),
    decrypted && make('p', 'note', 'It decrypts with the private key that you gave.'),
  ];
}

function sectionCard({ title, fields }: Section): HTMLElement {
  const rows = fields.map(({ label, values, isWarning }) => [
    make('dt', '', label),
    values.map((value) => make('dd', isWarning ? 'warning' : '', value)),
  ]);
  return card(title, make('dl', '', rows));
}

function causeCard(cause: WordedCause, { causes, signatures }: Explanation): HTMLElement {
  const signature = signatures.length > 1 ? signatures.find(({ index }) => index === cause.signature) : undefined;
  const title = TITLES[cause.cause];
  return card(
    certainty(cause, causes) === 'possible' ? `Possibly: ${title}` : title,
    signature && make('p', 'note', signatureTitle(signature, false)),
    make('p', '', inOwnWords(cause.message)),
  );
}

function differenceCard(part: string, { before, expected, actual }: Difference): HTMLElement {
  const shown = (text: string): string => text.replace(/[ \n\t\r]/g, (char) => WHITE_SPACE[char]);
  const row = (label: string, tone: string, text: string): Content => [
    make('dt', '', label),
    make('dd', '', make('code', '', `…${shown(before)}`, make('mark', tone, shown(text) || '(the end)'))),
  ];
  return card(
    `First difference in ${part}`,
    make('dl', '', row('Original', 'good', expected), row('Here', 'bad', actual)),
  );
}

function differencesIn({ signedInfo, references }: SignatureReport): Content {
  return [
    references.map(({ difference, covers }) => difference && differenceCard(covers ?? 'the content', difference)),
    signedInfo.difference && differenceCard('SignedInfo', signedInfo.difference),
  ];
}

function resultsOf(signature: SignatureReport, isAlone: boolean): Section {
  const { signedInfo, references } = signature;
  const result = (label: string, { status }: PartReport): Field[] =>
    field(label, STATUSES[status], status === 'mismatch');
  const fields = [
    ...result('Signature value', signedInfo),
    ...references.flatMap((reference, position) => result(`Reference ${position + 1}`, reference)),
  ];
  return { title: signatureTitle(signature, isAlone), fields };
}

/** The signature in a redirect's URL covers all of its message. */
function signedInUrl({ tree }: CoverageMap, { valid, error }: Explanation): CoverageMap {
  const status = valid ? 'match' : error?.code === 'ERR_SIGNATURE_MISMATCH' ? 'mismatch' : 'unchecked';
  return { tree, parts: [{ selection: subtree(tree, Row.Document, true), status }] };
}

export function detailsOf(checked: Checked, causes: readonly WordedCause[], now: Date): Content {
  const { explanation, inspection, inside, maps, certificates } = checked;
  const { signatures } = explanation;
  const isRedirect = inspection?.saml?.type !== undefined && inspection.redirectAlgorithm !== undefined;
  const claims = inside ?? inspection;
  const sections = claims ? sectionsOf({ ...claims, encrypted: inspection?.encrypted ?? [] }, now) : [];
  const given = certificates.flatMap((certificate) => certificateFields(describeCertificate(certificate), now));
  const checks = signatures.map((signature) => resultsOf(signature, signatures.length === 1));
  return [
    causes.map((cause) => causeCard(cause, explanation)),
    signatures.map(differencesIn),
    maps.map((map, index) =>
      card(
        inside && index === maps.length - 1 ? 'The document, decrypted' : 'The document',
        index > 0 &&
          make(
            'p',
            'note',
            'Only the signatures that were encrypted are marked here. Those around them are marked above.',
          ),
        listingOf(isRedirect ? signedInUrl(map, explanation) : map),
      ),
    ),
    sections.length > 0 && [
      make('h2', '', 'What it claims'),
      make(
        'p',
        'note',
        'These values are read from the document as it is. Only those in parts that are marked as signed and unchanged can be trusted.',
      ),
      sections.map(sectionCard),
    ],
    given.length + checks.length > 0 && make('h2', '', 'What was checked'),
    given.length > 0 && sectionCard({ title: 'The certificate that you gave', fields: given }),
    checks.map(sectionCard),
  ];
}
