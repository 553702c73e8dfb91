import { Byte, Class, classEnd, ncNameEnd, skipSpace } from '../chars';
import { Bound } from '../tree/namespaces';
import { NOT_A_CHARACTER, referenceValue } from '../tree/references';
import { Field, Flag, Kind, Row } from '../tree/table';
import type { Tree } from '../tree/tree';
import { sortAttributes } from './attribute-order';
import type { Dtd } from './dtd/dtd';
import type { Faults } from './faults';
import { isAllowed } from './literals';
import { isDeclaration, Scope } from './scope';

/** What a tag's attributes need once they are all read. */
const enum Need {
  Declare = 1,
  Resolve = 2,
  Rewrite = 4,
}

/** Reads a start tag into an element's row and the rows of its attributes. */
export class StartTagReader {
  readonly scope: Scope;
  dtd: Dtd | undefined = undefined;
  /** The length of the local name of the element read last. */
  localLength = 0;
  /** The length of the prefix in the name read last, or 0. */
  private prefixLength = 0;
  private needs = 0;
  private readonly maxNameLength: number;
  private readonly maxFields: number;
  private readonly maxAttributeFields: number;

  constructor(
    private readonly tree: Tree,
    private readonly faults: Faults,
  ) {
    const { limits } = faults;
    this.scope = new Scope(tree, faults);
    this.maxNameLength = limits.maxNameLength;
    this.maxAttributeFields = limits.maxAttributes * Row.Small;
    this.maxFields = Row.Large + (limits.maxAttributes + limits.maxNamespaces) * Row.Small;
  }

  /** Reads the tag whose "<" is at `start`, and returns the element. */
  read(start: number, parent: number, depth: number): number {
    const { tree } = this;
    const { bytes } = tree;
    const element = tree.addRow(Row.Large);
    let pos = this.name(bytes, start + 1, 'the name of an element (write a plain "<" as &lt;)');
    let info = Kind.Element | ((pos - start - 1) << Flag.NameShift);
    const { prefixLength } = this;
    this.localLength = pos - start - 1 - (prefixLength === 0 ? 0 : prefixLength + 1);
    this.needs = 0;
    if (bytes[pos] !== Byte.Greater) {
      pos = this.attributes(bytes, pos, element, start);
      if (bytes[pos - 1] === Byte.Slash) info |= Flag.Empty;
    }

    let { table } = tree;
    table[element + Field.Info] = info;
    table[element + Field.Start] = start;
    table[element + Field.End] = pos + 1;
    table[element + Field.Parent] = parent;
    table[element + Field.After] = Row.Unclosed;
    if (this.dtd !== undefined) {
      this.dtd.applyTo(element);
      this.needs = Need.Declare | Need.Resolve | Need.Rewrite;
      table = tree.table;
    }
    const fields = tree.size - element - Row.Large;
    if (this.needs & (Need.Declare | Need.Resolve) || fields > this.maxAttributeFields)
      info |= this.bindAttributes(element, depth);
    if (fields > Row.Small && sortAttributes(tree, element + Row.Large, this.faults)) this.needs |= Need.Rewrite;
    table[element + Field.Info] = this.needs & Need.Rewrite ? info : info | Flag.Verbatim;
    table[element + Field.Binding] =
      prefixLength === 0
        ? tree.namespaces.prefixes[0].current
        : this.scope.resolve(start + 1, start + 1 + prefixLength);
    return element;
  }

  /** Reads all that follows the element's name, and returns the offset of the ">". */
  private attributes(bytes: Uint8Array, pos: number, element: number, start: number): number {
    do {
      const next = skipSpace(bytes, pos);
      const byte = bytes[next];
      if (byte === Byte.Slash || byte === Byte.Greater) {
        if (next !== pos) this.needs |= Need.Rewrite;
        if (byte === Byte.Greater) return next;
        if (bytes[next + 1] !== Byte.Greater) throw this.faults.expected(next + 1, '">"');
        return next + 1;
      }
      if (next === pos) throw this.faults.expected(pos, 'a space or the ">" that closes a tag');
      if (this.tree.size - element >= this.maxFields) throw this.tooMany(element, start);
      pos = this.attribute(bytes, next, next === pos + 1 && bytes[pos] === Byte.Space);
    } while (bytes[pos] !== Byte.Greater);
    return pos;
  }

  /** Reads a QName and returns its end. */
  private name(bytes: Uint8Array, start: number, what: string): number {
    let end = ncNameEnd(bytes, start);
    if (end === start) throw this.faults.expected(start, what);
    this.prefixLength = 0;
    if (bytes[end] === Byte.Colon) end = this.localName(bytes, start, end);
    if (end - start > this.maxNameLength) throw this.faults.limit(start, 'the length of a name', 'maxNameLength');
    return end;
  }

  private localName(bytes: Uint8Array, start: number, colon: number): number {
    this.prefixLength = colon - start;
    const end = ncNameEnd(bytes, colon + 1);
    if (end === colon + 1) throw this.faults.expected(end, 'a name after the prefix');
    return end;
  }

  /** Reads an attribute and returns its end. Until the tag is finished, Binding holds the length of the prefix. */
  private attribute(bytes: Uint8Array, start: number, oneSpaceBefore: boolean): number {
    const nameEnd = this.name(bytes, start, 'the name of an attribute, or ">"');
    let flags = oneSpaceBefore ? Flag.Clean | Flag.Verbatim : Flag.Clean;
    let pos = nameEnd + 1;
    if (bytes[nameEnd] !== Byte.Equals || bytes[pos] !== Byte.Quote) {
      flags = Flag.Clean;
      pos = this.openingQuote(bytes, nameEnd);
    }
    const quote = bytes[pos];
    for (;;) {
      pos = classEnd(this.tree.view, pos + 1, Class.PlainValue);
      if (bytes[pos] === quote) break;
      if (!this.isCanonicalInValue(bytes, pos)) flags = 0;
    }

    let kind = Kind.Attribute;
    if (isDeclaration(bytes, start, nameEnd)) {
      kind = Kind.Declaration;
      this.needs |= Need.Declare | Need.Rewrite;
    } else if (this.prefixLength !== 0) this.needs |= Need.Resolve;
    if (!(flags & Flag.Verbatim)) this.needs |= Need.Rewrite;

    const row = this.tree.addRow(Row.Small);
    const { table } = this.tree;
    table[row + Field.Info] = kind | flags | ((nameEnd - start) << Flag.NameShift);
    table[row + Field.Start] = start;
    table[row + Field.End] = pos + 1;
    table[row + Field.Binding] = this.prefixLength;
    return pos + 1;
  }

  private openingQuote(bytes: Uint8Array, nameEnd: number): number {
    const equals = skipSpace(bytes, nameEnd);
    if (bytes[equals] !== Byte.Equals) throw this.faults.expected(equals, '"=" after the name of an attribute');
    const pos = skipSpace(bytes, equals + 1);
    if (bytes[pos] !== Byte.Quote && bytes[pos] !== Byte.Apostrophe) throw this.faults.expected(pos, 'a quoted value');
    return pos;
  }

  /** Checks a byte of an attribute value that is not plain, and says whether canonical XML would keep it as it is. */
  private isCanonicalInValue(bytes: Uint8Array, pos: number): boolean {
    const byte = bytes[pos];
    if (byte === Byte.Ampersand) {
      const code = referenceValue(bytes, pos);
      // The DTD expands, or refuses, the entities in a value.
      if (code === NOT_A_CHARACTER && this.dtd === undefined) throw this.faults.badReference(pos);
      return bytes[pos + 1] !== Byte.Hash && (code === Byte.Ampersand || code === Byte.Less || code === Byte.Quote);
    }
    if (byte === Byte.Less) {
      throw this.faults.malformed(pos, 'an attribute value cannot contain "<"; write &lt;, or add the missing quote');
    }
    if (!isAllowed(bytes, pos)) throw this.faults.expected(pos, 'the quote that closes an attribute value');
    return byte === Byte.Apostrophe || byte === Byte.HighBmp;
  }

  /** Applies the declarations, counts the attributes and resolves their prefixes. Returns flags for the element. */
  private bindAttributes(element: number, depth: number): number {
    const { tree, scope } = this;
    const { table, size } = tree;
    const first = element + Row.Large;
    let count = (size - first) / Row.Small;
    let flags = 0;
    if (this.needs & Need.Declare) {
      for (let row = first; row < size; row += Row.Small) {
        if ((table[row] & Kind.Mask) !== Kind.Declaration) continue;
        scope.declare(row, depth);
        count--;
      }
    }
    if (count > this.faults.limits.maxAttributes) throw this.tooMany(element, table[element + Field.Start]);
    if (this.needs & Need.Resolve) {
      for (let row = first; row < size; row += Row.Small) {
        if ((table[row] & Kind.Mask) !== Kind.Attribute || table[row + Field.Binding] === 0) continue;
        const start = table[row + Field.Start];
        table[row + Field.Binding] = scope.resolve(start, start + table[row + Field.Binding]);
        if (table[row + Field.Binding] !== Bound.Xml) flags = Flag.PrefixedAttributes;
      }
    }
    return flags;
  }

  private tooMany(element: number, start: number): Error {
    return this.tree.attributes(element).length >= this.faults.limits.maxAttributes
      ? this.faults.limit(start, 'the number of attributes on an element', 'maxAttributes')
      : this.faults.limit(start, 'the number of namespaces in scope', 'maxNamespaces');
  }
}
