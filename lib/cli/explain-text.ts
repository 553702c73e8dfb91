// An explanation for a person at a terminal.

import { printable } from '../errors';
import { describeSteps } from '../explain/pasted';
import type { Cause, Difference, Explanation, PartReport, SignatureReport } from '../explain/report';
import { certainty, certificateFields, type Field, field, signatureTitle } from '../explain/sections';
import { utf8Text } from '../runtime/platform';
import { nameOfFile, Sheet } from './sheet';

const STATUSES = {
  match: ['matches', 'green'],
  mismatch: ['does not match', 'red'],
  unchecked: ['not checked', 'yellow'],
} as const;

/** KeyInfo is seldom signed, and nothing in it is trusted. */
const KEY_INFO = /\/([^/:]+:)?Signature(\[\d+\])?\/([^/:]+:)?KeyInfo$/;

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };
/** Where white space may be the whole difference, it has to show. */
const visible = (text: string): string =>
  printable(text.replace(/[\n\r\t\\]/g, (char) => ESCAPES[char])).replaceAll('\xa0', '\\u{a0}');

function writeCause(sheet: Sheet, cause: Cause, { causes, signatures }: Explanation): void {
  const signature = signatures.length > 1 ? signatures.find(({ index }) => index === cause.signature) : undefined;
  const doubt = certainty(cause, causes);
  const notes = [doubt, cause.code].filter(Boolean);
  const title = `${causes.indexOf(cause) + 1}. ${cause.cause}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`;
  sheet.gap();
  sheet.paragraph(title, { colour: doubt === 'possible' ? 'yellow' : 'red', highlight: cause.cause });
  if (signature) sheet.paragraph(`${signatureTitle(signature, false)}:`, { indent: 3, colour: 'dim' });
  sheet.paragraph(cause.message, { indent: 3 });
}

function writeDifference(sheet: Sheet, { offset, line, column, before, expected, actual }: Difference): void {
  const shared = [...visible(before)].slice(-Math.floor(sheet.valueWidth / 2));
  const rest = (text: string): string => [...visible(text)].slice(0, sheet.valueWidth - shared.length).join('');
  sheet.fields(4, field('Differs', `at byte ${offset} of the canonical form (line ${line}, column ${column})`));
  sheet.labelled(4, 'Original', [shared.join('') + sheet.paint(rest(expected), 'green')]);
  sheet.labelled(4, 'Here', [shared.join('') + sheet.paint(rest(actual), 'red'), `${' '.repeat(shared.length)}^`]);
}

function writePart(sheet: Sheet, label: string, report: PartReport, details: readonly Field[]): void {
  const { status, note, difference, unverifiedBytes } = report;
  const [words, colour] = STATUSES[status];
  sheet.fields(2, field(label, words), colour);
  sheet.fields(4, [...field('Note', note), ...details]);
  if (difference) writeDifference(sheet, difference);
  if (!unverifiedBytes) return;
  // These lines are not wrapped, so that every line break in them is the document's.
  const lines = utf8Text(unverifiedBytes).split(/(?<=\n)/);
  sheet.labelled(4, 'Hashed', [`${unverifiedBytes.length} bytes, not verified:`, ...lines.map(visible)]);
}

function writeSignature(sheet: Sheet, report: SignatureReport, isAlone: boolean, now: Date): void {
  const { index, encrypted, algorithm, canonicalization, certificate, signedInfo, references } = report;
  sheet.heading(signatureTitle(report, isAlone) + (encrypted ? ' of the decrypted document' : ''));
  sheet.fields(2, [
    ...field('To choose it', isAlone || encrypted ? undefined : `--signature ${index}`),
    ...field('Algorithm', algorithm),
    ...field('C14N', canonicalization),
  ]);
  if (certificate) {
    const [name, ...details] = certificateFields(certificate, now);
    const source = certificate.source === 'supplied' ? 'which you supplied' : 'from the document';
    sheet.fields(2, field(name.label, `${name.values[0]}, ${source}`));
    sheet.fields(4, details);
  }
  writePart(sheet, 'SignedInfo', signedInfo, []);
  references.forEach((reference, position) => {
    const { status, uri, covers, transforms, digest, expectedDigest, actualDigest } = reference;
    writePart(sheet, `Reference ${position + 1}`, reference, [
      ...field('URI', uri === undefined ? 'none' : `"${uri}"`),
      ...field('Covers', covers),
      ...field('Transforms', transforms.join(', ') || 'none'),
      ...field('Digest', digest),
      ...(status === 'match' ? [] : [...field('Expected', expectedDigest), ...field('Actual', actualDigest)]),
    ]);
  });
  sheet.fields(
    2,
    field(
      'Leaves out',
      report.unsigned.filter((path) => !KEY_INFO.test(path)),
    ),
  );
}

export function renderExplanation(file: string, explanation: Explanation, now: Date): string {
  const { valid, decoded, decrypted, causes, signatures } = explanation;
  const sheet = new Sheet();
  const isOnlyPartial = causes.length === 1 && causes[0].option === 'allowPartial' && causes[0].confirmed;
  const verdict = valid ? 'valid' : isOnlyPartial ? 'not valid as a whole' : 'not valid';
  const remark = isOnlyPartial ? ', but the part that is signed verifies' : '';
  const colour = valid ? 'green' : isOnlyPartial ? 'yellow' : 'red';
  sheet.paragraph(`${nameOfFile(file)}: ${verdict}${remark}`, { colour, highlight: verdict });
  if (decoded) sheet.paragraph(describeSteps(decoded));
  if (decrypted) sheet.paragraph('It decrypts with the key that you gave.');
  for (const cause of causes) writeCause(sheet, cause, explanation);
  for (const signature of signatures) writeSignature(sheet, signature, signatures.length === 1, now);
  return sheet.toString();
}
