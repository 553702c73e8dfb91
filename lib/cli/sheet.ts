// A report for a person at a terminal. All text passes through `printable`, since any of it may be a document's.

import { printable } from '../errors';
import type { Field } from '../explain/sections';
import { wrap } from './terminal';

const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
export type Colour = keyof typeof COLOURS;

/** Longer lines are hard to read. */
const WIDEST = 120;
const NARROWEST = 32;
const USUAL_WIDTH = 100;
/** The column at which the values of fields start. */
const VALUE_COLUMN = 16;

/** https://no-color.org, and its counterpart for a pager or a CI log. */
function wantsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR === undefined ? process.stdout.isTTY && TERM !== 'dumb' : !['0', 'false'].includes(FORCE_COLOR);
}

export class Sheet {
  private readonly lines: string[] = [];
  private readonly hasColour = wantsColour();
  /** That of the terminal. For a pipe or a file it is not known, and long words such as fingerprints stay whole. */
  private readonly columns = Number(process.env.COLUMNS) || process.stdout.columns || undefined;
  private readonly width = Math.max(NARROWEST, Math.min(this.columns ?? USUAL_WIDTH, WIDEST));

  /** How many characters of a field's value fit on a line. */
  get valueWidth(): number {
    return this.width - VALUE_COLUMN;
  }

  paint(text: string, colour?: Colour): string {
    return colour && this.hasColour ? `\x1b[${COLOURS[colour]}m${printable(text)}\x1b[0m` : printable(text);
  }

  private wrapped(text: string, width: number, colour?: Colour): string[] {
    return wrap(printable(text), width, this.columns && width).map((line) => this.paint(line, colour));
  }

  gap(): void {
    this.lines.push('');
  }

  /** @param highlight - the part of the text to colour, if not all of it */
  paragraph(
    text: string,
    { indent = 0, colour, highlight }: { indent?: number; colour?: Colour; highlight?: string } = {},
  ): void {
    for (const line of this.wrapped(text, this.width - indent, highlight ? undefined : colour)) {
      const at = highlight ? line.lastIndexOf(highlight) : -1;
      const shown =
        highlight && at >= 0
          ? line.slice(0, at) + this.paint(highlight, colour) + line.slice(at + highlight.length)
          : line;
      this.lines.push(' '.repeat(indent) + shown);
    }
  }

  heading(title: string): void {
    this.gap();
    this.paragraph(title, { colour: 'bold' });
  }

  /** @param lines - safe to print already; the first has the label */
  labelled(indent: number, label: string, lines: readonly string[]): void {
    lines.forEach((line, index) => {
      this.lines.push(`${' '.repeat(indent)}${index === 0 ? label : ''} `.padEnd(VALUE_COLUMN) + line);
    });
  }

  fields(indent: number, fields: readonly Field[], colour?: Colour): void {
    for (const { label, values, isWarning } of fields) {
      const lines = values.flatMap((value) => this.wrapped(value, this.valueWidth, isWarning ? 'yellow' : colour));
      this.labelled(indent, label, lines);
    }
  }

  toString(): string {
    return `${this.lines.join('\n')}\n`;
  }
}

export const nameOfFile = (file: string): string => (file === '-' ? 'standard input' : file);
