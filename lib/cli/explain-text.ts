// An explanation for a person at a terminal. Whatever came from the document passes through `printable`.

import { printable } from '../errors';
import type { Cause, Difference, Explanation, PartReport, SignatureReport } from '../explain/report';
import { utf8Text } from '../runtime/platform';
import { wrap } from './terminal';

const WIDTH = 100;
const LABEL_WIDTH = 13;
const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
const STATUSES = {
  match: ['matches', 'green'],
  mismatch: ['does not match', 'red'],
  unchecked: ['not checked', 'yellow'],
} as const;

type Colour = keyof typeof COLOURS;

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };
/** Where white space may be the whole difference, it has to show. */
const visible = (text: string): string =>
  printable(text.replace(/[\n\r\t\\]/g, (char) => ESCAPES[char])).replaceAll('\xa0', '\\u{a0}');

class Page {
  readonly lines: string[] = [];

  constructor(private readonly hasColour: boolean) {}

  paint(colour: Colour, text: string): string {
    return this.hasColour ? `\x1b[${COLOURS[colour]}m${printable(text)}\x1b[0m` : printable(text);
  }

  /** @param values - safe to print; each gets a line, and the first has the label */
  private field(indent: number, label: string, values: readonly string[]): void {
    values.forEach((value, index) => {
      this.lines.push(' '.repeat(indent) + (index === 0 ? label : '').padEnd(LABEL_WIDTH + 2 - indent) + value);
    });
  }

  private fields(indent: number, rows: Readonly<Record<string, string | undefined | readonly string[]>>): void {
    for (const [label, value] of Object.entries(rows)) this.field(indent, label, [value ?? []].flat().map(printable));
  }

  cause({ cause, message, confirmed, signature, code }: Cause, number: number, namesSignature: boolean): void {
    const notes = [
      confirmed ? 'confirmed' : code === undefined && 'not confirmed',
      namesSignature && signature !== undefined && `signature ${signature}`,
      code,
    ].filter(Boolean);
    const title = this.paint(confirmed || code ? 'red' : 'yellow', cause);
    const text = printable(message);
    this.lines.push('', `${number}. ${title} ${this.paint('dim', `(${notes.join(', ')})`)}`);
    for (const line of wrap(text, WIDTH - 3)) this.lines.push(`   ${line}`);
  }

  signature(report: SignatureReport): void {
    const { index, line, algorithm, canonicalization, certificate, signedInfo, references, unsigned } = report;
    this.lines.push('', this.paint('bold', `Signature ${index}, line ${line}`));
    this.fields(2, {
      Algorithm: algorithm,
      C14N: canonicalization,
      Certificate: certificate && [
        `${certificate.subject} (${certificate.key}, ${certificate.source})`,
        `issued by ${certificate.issuer}`,
        `valid from ${certificate.notBefore} to ${certificate.notAfter}`,
        `SHA-256 ${certificate.fingerprint}`,
      ],
    });
    this.part('SignedInfo', signedInfo, {});
    references.forEach((reference, position) => {
      const { uri, covers, transforms, digest, expectedDigest, actualDigest } = reference;
      this.part(`Reference ${position + 1}`, reference, {
        URI: uri === undefined ? 'none' : `"${uri}"`,
        Covers: covers,
        Transforms: transforms.join(', ') || 'none',
        Digest: digest,
        Expected: expectedDigest,
        Actual: actualDigest,
      });
    });
    this.fields(2, { Unsigned: unsigned.length > 0 ? unsigned : 'nothing' });
  }

  private part(label: string, report: PartReport, details: Readonly<Record<string, string | undefined>>): void {
    const { status, note, difference, unverifiedBytes } = report;
    const [words, colour] = STATUSES[status];
    this.field(2, label.padEnd(LABEL_WIDTH - 1).concat(' '), [this.paint(colour, words)]);
    this.fields(4, { Note: note && wrap(note, WIDTH - LABEL_WIDTH - 2), ...details });
    if (difference) this.difference(difference);
    if (!unverifiedBytes) return;
    const lines = utf8Text(unverifiedBytes).split(/(?<=\n)/);
    this.field(4, 'Hashed', [`${unverifiedBytes.length} bytes, not verified:`, ...lines.map(visible)]);
  }

  private difference({ offset, line, column, before, expected, actual }: Difference): void {
    const shared = visible(before);
    this.fields(4, { Differs: `at byte ${offset} of the canonical form (line ${line}, column ${column})` });
    this.field(4, 'Original', [shared + this.paint('green', visible(expected))]);
    this.field(4, 'Here', [shared + this.paint('red', visible(actual)), `${' '.repeat([...shared].length)}^`]);
  }
}

export function renderExplanation(
  file: string,
  { valid, causes, signatures }: Explanation,
  hasColour: boolean,
): string {
  const page = new Page(hasColour);
  const name = file === '-' ? 'standard input' : printable(file);
  page.lines.push(`${name}: ${valid ? page.paint('green', 'valid') : page.paint('red', 'not valid')}`);
  causes.forEach((cause, index) => page.cause(cause, index + 1, signatures.length > 1));
  for (const signature of signatures) page.signature(signature);
  return `${page.lines.join('\n')}\n`;
}
