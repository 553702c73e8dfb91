// The one XML tokenizer. It reads valid UTF-8, keeps no stack of calls, and can stop between any two tokens, and within
// text, to wait for more input.

import { excerpt } from '../../errors';
import type { Limits } from '../../limits';
import { utf8Text } from '../../runtime/platform';
import { Byte, Class, classEnd, hasText, ncNameEnd, skipSpace } from '../chars';
import { readDeclaration, startsWithDeclaration } from '../encoding/declaration';
import { NOT_A_CHARACTER, referenceValue } from '../tree/references';
import { Field, Flag, Kind, Row } from '../tree/table';
import type { Tree } from '../tree/tree';
import { readDoctype } from './dtd/doctype';
import type { Entity } from './dtd/entities';
import { Faults } from './faults';
import { checkCommentEnd, checkInstruction, isAllowed, scanLiteral } from './literals';
import { StartTagReader } from './start-tag';
import { settledCharacters, settledEnd } from './unfinished';

export interface TokenizerOptions {
  readonly limits: Limits;
  readonly allowDtd: boolean;
  /** Elements with this name are listed in the tree's `signatureElements`, which saves a walk to find them. */
  readonly signatureName?: { readonly uri: string; readonly localName: string };
}

const CDATA_OPEN = '<![CDATA[';
const NEVER = 0x3fffffff * 2;

export class Tokenizer {
  /** The offset of the next token. */
  pos = 0;
  /** The innermost element that is open, or the document. */
  open: number = Row.Document;
  private depth = 0;
  /** Elements opened before this row are not canonical as they stand. */
  private firstVerbatim = 0;
  /** Input from here on may be the start of something unfinished. It is NEVER once the input is complete. */
  private settled = NEVER;
  private atStart = true;
  private inCData = false;
  /** The entities being read, with where each was referred to. */
  private readonly entities: { entity: Entity; resume: number; depth: number }[] = [];
  private readonly faults: Faults;
  private readonly tags: StartTagReader;
  private readonly maxDepth: number;
  private readonly signatureNameLength: number;

  constructor(
    readonly tree: Tree,
    private readonly options: TokenizerOptions,
  ) {
    this.faults = new Faults(tree, options.limits);
    this.tags = new StartTagReader(tree, this.faults);
    this.maxDepth = options.limits.maxDepth;
    this.signatureNameLength = options.signatureName?.localName.length ?? 0;
  }

  /**
   * Adds rows for all that can be read of the tree's bytes, and says whether it got that far.
   *
   * @param last - whether no more bytes will come
   * @param until - pause at the first token from this offset on
   */
  run(last: boolean, until = NEVER): boolean {
    const { tree } = this;
    this.settled = last ? NEVER : settledEnd(tree.bytes, this.pos, tree.sourceEnd);
    let pos = this.inCData ? this.cdata(this.pos) : this.pos;
    while (pos < this.settled && pos !== tree.sourceEnd) {
      if (pos >= until) break;
      const { bytes } = tree;
      if (bytes[pos] !== Byte.Less) {
        pos = this.depth === 0 ? this.spaceOutsideRoot(bytes, pos) : this.text(bytes, pos);
        continue;
      }
      const next = bytes[pos + 1];
      if (next === Byte.Slash) pos = this.endTag(bytes, pos);
      else if (next === Byte.Bang) pos = this.declarationOrComment(bytes, pos);
      else if (next === Byte.Question) pos = this.instruction(bytes, pos);
      else pos = this.startTag(pos);
    }
    if (pos > 0) this.atStart = false;
    this.pos = pos;
    if (pos < this.settled && pos !== tree.sourceEnd) return false;
    if (last) this.finish();
    return true;
  }

  /** Carries on after the rows and bytes were moved, which leaves no open element in one piece. */
  relocate(open: number, pos: number): void {
    this.open = open;
    this.pos = pos;
    this.firstVerbatim = this.tree.size;
  }

  private finish(): void {
    const { tree, faults } = this;
    if (this.depth > 0) throw faults.expected(tree.sourceEnd, `</${excerpt(tree.name(this.open))}>`);
    if (tree.root === 0) throw faults.malformed(tree.sourceEnd, 'the document has no root element');
    tree.table[Row.Document + Field.After] = tree.size;
  }

  /** Stops before the token at `pos`, whose end has not arrived. */
  private wait(pos: number): number {
    return (this.settled = pos);
  }

  private isCutShort(pos: number): boolean {
    return this.settled !== NEVER && pos >= this.tree.sourceEnd;
  }

  private addContent(info: number, start: number, end: number): void {
    const row = this.tree.addRow(Row.Small);
    const { table } = this.tree;
    table[row + Field.Info] = info;
    table[row + Field.Start] = start;
    table[row + Field.End] = end;
    table[row + Field.Owner] = this.open;
    if (info !== (Kind.Text | Flag.Clean)) this.firstVerbatim = row;
  }

  private startTag(start: number): number {
    const { tree, open } = this;
    const depth = ++this.depth;
    if (depth === 1 || depth > this.maxDepth) this.checkPlace(start);
    const element = this.tags.read(start, open, depth);
    const { table } = tree;
    const info = table[element];
    if ((info & (Flag.Verbatim | Flag.Empty | Flag.PrefixedAttributes)) !== Flag.Verbatim)
      this.firstVerbatim = element + 1;
    else if (table[element + Field.Binding] !== table[open + Field.Binding]) this.firstVerbatim = element;
    if (this.tags.localLength === this.signatureNameLength) this.noteSignature(element);
    const end = table[element + Field.End];
    this.open = element;
    if (info & Flag.Empty) this.close(end, end);
    return end;
  }

  private checkPlace(start: number): void {
    const { tree, faults } = this;
    if (this.depth > this.maxDepth) throw faults.limit(start, 'the depth of elements', 'maxDepth');
    if (tree.root !== 0) throw faults.malformed(start, 'a document has one root element, and this is a second');
    tree.root = tree.size;
  }

  private noteSignature(element: number): void {
    const { signatureName: name } = this.options;
    if (name && this.tree.is(element, name.uri, name.localName)) this.tree.signatureElements.push(element);
  }

  private endTag(bytes: Uint8Array, start: number): number {
    const { open, entities } = this;
    const { table, view } = this.tree;
    if (this.depth === (entities.length === 0 ? 0 : entities[entities.length - 1].depth)) {
      throw this.faults.malformed(start, 'this end tag has no start tag');
    }
    let name = table[open + Field.Start] + 1;
    let pos = start + 2;
    const nameEnd = pos + (table[open] >>> Flag.NameShift);
    // A name holds no end marker, so a comparison stops at the end of the input.
    for (; pos + 4 <= nameEnd && view.getInt32(pos, true) === view.getInt32(name, true); pos += 4) name += 4;
    for (; pos < nameEnd && bytes[pos] === bytes[name]; pos++) name++;
    if (pos < nameEnd) throw this.mismatch(bytes, start);
    if (bytes[pos] !== Byte.Greater) {
      pos = skipSpace(bytes, pos);
      if (bytes[pos] !== Byte.Greater) throw this.mismatch(bytes, start);
      this.firstVerbatim = this.tree.size;
    }
    this.close(start, pos + 1);
    return pos + 1;
  }

  private mismatch(bytes: Uint8Array, start: number): Error {
    let end = ncNameEnd(bytes, start + 2);
    if (bytes[end] === Byte.Colon) end = ncNameEnd(bytes, end + 1);
    const expected = this.tree.name(this.open);
    const found = utf8Text(bytes, start + 2, end);
    if (found === expected || end === this.tree.sourceEnd) return this.faults.expected(skipSpace(bytes, end), '">"');
    return this.faults.malformed(
      start,
      `the end tag </${excerpt(found)}> does not match the open <${excerpt(expected)}>`,
    );
  }

  private close(start: number, end: number): void {
    const { open, tags } = this;
    const { table, size } = this.tree;
    table[open + Field.After] = size;
    table[open + Field.CloseStart] = start;
    table[open + Field.CloseEnd] = end;
    if (open >= this.firstVerbatim) table[open] |= Flag.VerbatimTree;
    if (tags.scope.declaringDepth === this.depth--) tags.scope.leave();
    this.open = table[open + Field.Parent];
  }

  private text(bytes: Uint8Array, start: number): number {
    const end = classEnd(this.tree.view, start, Class.PlainText);
    if (bytes[end] !== Byte.Less || end > this.settled) return this.textFrom(bytes, start, end);
    this.addContent(Kind.Text | Flag.Clean, start, end);
    return end;
  }

  /** Reads the text at `start`, which is plain up to `pos`. */
  private textFrom(bytes: Uint8Array, start: number, pos: number): number {
    const { view } = this.tree;
    let info = Kind.Text | Flag.Clean;
    for (; ; pos++) {
      pos = classEnd(view, pos, Class.PlainText);
      const byte = bytes[pos];
      if (byte === Byte.Less || byte === Byte.End || pos >= this.settled) break;
      if (byte === Byte.Ampersand) {
        const code = referenceValue(bytes, pos);
        if (code === NOT_A_CHARACTER) break;
        if (bytes[pos + 1] === Byte.Hash || code === Byte.Quote || code === Byte.Apostrophe) info = Kind.Text;
      } else if (!this.isCanonicalInText(bytes, pos, start)) info = Kind.Text;
    }
    pos = Math.min(pos, this.settled);
    if (pos > start) this.addContent(info, start, pos);
    if (bytes[pos] === Byte.Less || pos === this.settled || pos === this.tree.sourceEnd) return pos;
    return bytes[pos] === Byte.Ampersand ? this.enterEntity(pos) : this.leaveEntity(pos);
  }

  /** Checks a byte of text that is not plain, and says whether canonical XML would keep it as it is. */
  private isCanonicalInText(bytes: Uint8Array, pos: number, start: number): boolean {
    if (!isAllowed(bytes, pos)) throw this.faults.expected(pos, 'text');
    if (pos >= start + 2 && hasText(bytes, pos - 2, ']]>')) {
      throw this.faults.malformed(pos - 2, 'text cannot contain "]]>"; write ]]&gt;');
    }
    return bytes[pos] === Byte.HighBmp;
  }

  private enterEntity(pos: number): number {
    const { dtd } = this.tags;
    if (dtd === undefined) throw this.faults.badReference(pos);
    const { entity, resume } = dtd.entities.enter(pos, this.entities.length);
    this.entities.push({ entity, resume, depth: this.depth });
    return entity.start;
  }

  private leaveEntity(pos: number): number {
    const reading = pos > this.tree.sourceEnd ? this.entities.pop() : undefined;
    if (reading === undefined) throw this.faults.expected(pos, 'text');
    if (reading.depth !== this.depth) throw this.faults.expected(pos, `</${excerpt(this.tree.name(this.open))}>`);
    reading.entity.isOpen = false;
    return reading.resume;
  }

  private spaceOutsideRoot(bytes: Uint8Array, start: number): number {
    const pos = skipSpace(bytes, start);
    if (pos > start) return pos;
    if (this.tree.root === 0) throw this.faults.expected(pos, 'the "<" of a root element');
    throw this.faults.expected(pos, 'nothing more after the root element');
  }

  private declarationOrComment(bytes: Uint8Array, start: number): number {
    if (hasText(bytes, start, '<!--')) return this.comment(bytes, start);
    if (this.depth > 0 && hasText(bytes, start, CDATA_OPEN)) return this.cdata(start + CDATA_OPEN.length);
    if (this.tree.root === 0 && !this.tree.hasDoctype && hasText(bytes, start, '<!DOCTYPE')) return this.doctype(start);
    if (this.isCutShort(start + CDATA_OPEN.length - 1)) return this.wait(start);
    throw this.faults.malformed(
      start,
      `"<!" must start a comment${this.depth > 0 ? ' or a CDATA section' : ', or one DOCTYPE before the root'}`,
    );
  }

  private comment(bytes: Uint8Array, start: number): number {
    const end = scanLiteral(bytes, start + 4, '--');
    if (this.isCutShort(end + 2)) return this.wait(start);
    checkCommentEnd(bytes, end, this.faults);
    this.addContent(Kind.Comment, start + 4, end);
    return end + 3;
  }

  private instruction(bytes: Uint8Array, start: number): number {
    const end = scanLiteral(bytes, start + 2, '?>');
    if (this.isCutShort(end)) return this.wait(start);
    if (start === 0 && this.atStart && startsWithDeclaration(bytes)) this.checkDeclaration(utf8Text(bytes, 0, end + 2));
    else {
      const targetEnd = checkInstruction(bytes, start + 2, end, this.faults);
      this.addContent(Kind.Instruction | ((targetEnd - start - 2) << Flag.NameShift), start + 2, end);
    }
    return end + 2;
  }

  private checkDeclaration(text: string): void {
    const version = readDeclaration(text)?.version;
    if (version === undefined) {
      throw this.faults.malformed(0, 'the XML declaration must read like <?xml version="1.0" encoding="UTF-8"?>');
    }
    // XML 1.1 has other line ends, so the reader of a verified document could see other text than was signed.
    if (version === '1.1') throw this.faults.malformed(0, 'this is XML 1.1, and canonical XML is defined for 1.0 only');
  }

  private cdata(start: number): number {
    const { bytes, sourceEnd } = this.tree;
    let end = scanLiteral(bytes, start, ']]>');
    this.inCData = this.isCutShort(end);
    if (this.inCData) end = this.wait(settledCharacters(bytes, start, sourceEnd));
    else if (bytes[end] !== Byte.CloseBracket) throw this.faults.expected(end, 'the "]]>" that closes a CDATA section');
    if (end > start) this.addContent(Kind.CData, start, end);
    this.firstVerbatim = this.tree.size;
    return this.inCData ? end : end + 3;
  }

  private doctype(start: number): number {
    const doctype = readDoctype(this.tree, start, this.faults, this.options.allowDtd, this.settled === NEVER);
    if (doctype === undefined) return this.wait(start);
    this.tree.hasDoctype = true;
    this.tags.dtd = doctype.dtd;
    return doctype.end;
  }
}
