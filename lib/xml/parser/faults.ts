import { type ErrorCode, excerpt, type Position, type Wording, words, XmlSealError } from '../../errors';
import { limitMessage, type Limits } from '../../limits';
import { utf8Text } from '../../runtime/platform';
import { Byte, codePointAt, describeChar, isChar, ncNameEnd } from '../chars';
import { describePosition } from '../position';
import type { Tree } from '../tree/tree';

/** A refusal by the parser. */
export class ParseError extends XmlSealError {
  readonly #reason: Wording;

  constructor(code: ErrorCode, heading: string, reason: Wording, position: Position) {
    super(code, words`${heading}: ${reason}`, { position });
    this.#reason = reason;
  }

  /** The message without the line and column, which mean nothing to one who gave only a part of the document. */
  get reason(): Wording {
    return this.#reason;
  }
}

/** Makes the parser's errors, each with its line and column. */
export class Faults {
  /** The reference or tag to which the DTD is adding text. A fault within that text is reported there. */
  entityOffset = 0;

  constructor(
    private readonly tree: Tree,
    readonly limits: Limits,
  ) {}

  at(pos: number, code: ErrorCode, lead: string, cause: Wording): XmlSealError {
    const inEntity = pos > this.tree.sourceEnd;
    const position = this.tree.positionAt(inEntity ? this.entityOffset : pos);
    const place = `${inEntity ? 'in what the DTD adds at' : 'at'} ${describePosition(position)}`;
    return new ParseError(code, `${lead} ${place}`, cause, position);
  }

  malformed(pos: number, cause: string): XmlSealError {
    return this.at(pos, 'ERR_XML_MALFORMED', 'Malformed XML', `${cause}.`);
  }

  expected(pos: number, what: string): XmlSealError {
    const { bytes, sourceEnd } = this.tree;
    if (pos === sourceEnd) return this.malformed(pos, `the document ends where ${what} should be; it may be cut short`);
    if (pos > sourceEnd && bytes[pos] === Byte.End) return this.malformed(pos, `the text ends where ${what} should be`);
    const code = codePointAt(bytes, pos);
    if (!isChar(code)) return this.malformed(pos, `XML does not allow the character ${describeChar(code)}`);
    return this.malformed(pos, `expected ${what} but found ${describeChar(code)}`);
  }

  /** The error for an "&" that starts neither a character reference nor a known entity. */
  badReference(pos: number): XmlSealError {
    const { bytes } = this.tree;
    if (bytes[pos + 1] === Byte.Hash)
      return this.malformed(pos, 'this is not a reference to a character that XML allows');
    const end = ncNameEnd(bytes, pos + 1);
    if (end === pos + 1 || bytes[end] !== Byte.Semicolon)
      return this.malformed(pos, 'a plain "&" must be written &amp;');
    const name = this.quote(pos, end + 1);
    return this.malformed(pos, `the entity ${name} is not declared in the document; write the character itself`);
  }

  limit(pos: number, what: string, name: keyof Limits): XmlSealError {
    return this.at(pos, 'ERR_LIMIT', 'Refused', limitMessage(what, name, this.limits[name] ?? 0));
  }

  /** Part of the document, for a message. */
  quote(start: number, end: number): string {
    return excerpt(utf8Text(this.tree.bytes, start, Math.min(end, start + 400)), 80);
  }
}
