import { utf8Text } from '../../../runtime/platform';
import { Byte, hasText, nameCharsEnd, ncNameEnd, skipSpace } from '../../chars';
import type { Tree } from '../../tree/tree';
import type { Faults } from '../faults';
import { isAllowed } from '../literals';

/** Reads the small parts of a DOCTYPE. */
export class Cursor {
  constructor(
    readonly tree: Tree,
    public pos: number,
    readonly faults: Faults,
  ) {}

  get byte(): number {
    return this.tree.bytes[this.pos];
  }

  take(text: string): boolean {
    const found = hasText(this.tree.bytes, this.pos, text);
    if (found) this.pos += text.length;
    return found;
  }

  expect(text: string): void {
    if (!this.take(text)) throw this.faults.expected(this.pos, `"${text}"`);
  }

  /** Skips white space, and says whether there was any. */
  space(): boolean {
    const start = this.pos;
    return (this.pos = skipSpace(this.tree.bytes, start)) > start;
  }

  needSpace(): void {
    if (!this.space()) throw this.faults.expected(this.pos, 'a space');
  }

  ncName(): string {
    return this.nameUpTo(ncNameEnd(this.tree.bytes, this.pos));
  }

  qName(): string {
    const prefix = this.ncName();
    return this.take(':') ? `${prefix}:${this.ncName()}` : prefix;
  }

  nameToken(): string {
    let end = this.pos;
    while (this.tree.bytes[(end = nameCharsEnd(this.tree.bytes, end, -1))] === Byte.Colon) end++;
    return this.nameUpTo(end);
  }

  private nameUpTo(end: number): string {
    const { pos, faults } = this;
    if (end === pos) throw faults.expected(pos, 'a name');
    if (end - pos > faults.limits.maxNameLength) throw faults.limit(pos, 'the length of a name', 'maxNameLength');
    this.pos = end;
    return utf8Text(this.tree.bytes, pos, end);
  }

  get atQuote(): boolean {
    return this.byte === Byte.Quote || this.byte === Byte.Apostrophe;
  }

  /** Reads a quoted literal, and returns where its content is. */
  literal(): { start: number; end: number } {
    if (!this.atQuote) throw this.faults.expected(this.pos, 'a quoted value');
    const quote = this.byte;
    const start = ++this.pos;
    for (; this.byte !== quote; this.pos++) {
      if (!isAllowed(this.tree.bytes, this.pos)) throw this.faults.expected(this.pos, 'the closing quote');
    }
    return { start, end: this.pos++ };
  }

  /** XML §4.2.2, ExternalID, which is read and never followed. Says whether there was one. */
  externalId(systemIsOptional = false): boolean {
    if (this.take('PUBLIC')) {
      this.needSpace();
      const { start, end } = this.literal();
      if (/[^-\w \r\n'()+,./:=?;!*#@$%]/.test(utf8Text(this.tree.bytes, start, end))) {
        throw this.faults.malformed(start, 'this public identifier has a character that is not allowed there');
      }
      const afterId = this.pos;
      this.space();
      if (systemIsOptional && !this.atQuote) return true;
      this.pos = afterId;
    } else if (!this.take('SYSTEM')) return false;
    this.needSpace();
    this.literal();
    return true;
  }
}
