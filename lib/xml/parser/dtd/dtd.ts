import { utf8Bytes } from '../../../runtime/platform';
import { Byte } from '../../chars';
import { escapeCanonicalValue } from '../../escape';
import { Field, Flag, Kind, Row } from '../../tree/table';
import { TextMap } from '../../tree/text-map';
import type { Tree } from '../../tree/tree';
import type { Faults } from '../faults';
import { isDeclaration } from '../scope';
import { Entities } from './entities';

/** An attribute stored behind the document, as the fields of its row. */
type StoredAttribute = readonly [info: number, start: number, end: number, prefixLength: number];

interface AttributeList {
  readonly types: TextMap<string>;
  readonly defaults: [name: string, stored: StoredAttribute][];
}

/** What an internal subset declares, and its effect on attributes. */
export class Dtd {
  readonly entities: Entities;
  /** By element name. */
  private readonly lists = new TextMap<AttributeList>();

  constructor(
    private readonly tree: Tree,
    private readonly faults: Faults,
  ) {
    this.entities = new Entities(tree, faults);
  }

  /** The first declaration of an attribute holds. */
  declareAttribute(element: string, name: string, type: string, defaultValue: string | undefined): void {
    const list: AttributeList = this.lists.get(element) ?? { types: new TextMap(), defaults: [] };
    this.lists.set(element, list);
    if (list.types.get(name) !== undefined) return;
    list.types.set(name, type);
    if (defaultValue !== undefined) list.defaults.push([name, this.store(name, defaultValue, type, Flag.Defaulted)]);
  }

  /** Expands and normalizes the attributes of the element just read, and adds those with defaults. */
  applyTo(element: number): void {
    const { tree } = this;
    const list = this.lists.get(tree.name(element));
    const written = new TextMap<true>();
    const start = tree.table[element + Field.Start];
    if (start < tree.sourceEnd) this.faults.entityOffset = start;
    for (let row = element + Row.Large; row < tree.size; row += Row.Small) {
      if (list === undefined && tree.has(row, Flag.Clean)) continue;
      const name = tree.name(row);
      const type = list?.types.get(name) ?? 'CDATA';
      written.set(name, true);
      if (type === 'CDATA' && tree.has(row, Flag.Clean)) continue;
      const value = this.entities.attributeValue(tree.valueStart(row), tree.table[row + Field.End] - 1);
      tree.table.set(this.store(name, value, type, 0), row);
    }
    for (const [name, stored] of list?.defaults ?? []) {
      if (written.get(name)) continue;
      this.entities.add(stored[Field.End] - stored[Field.Start], start);
      const row = tree.addRow(Row.Small);
      tree.table.set(stored, row);
    }
  }

  private store(name: string, value: string, type: string, flags: number): StoredAttribute {
    // XML §3.3.3: every type but CDATA is a list of tokens.
    const normalized = type === 'CDATA' ? value : value.split(' ').filter(Boolean).join(' ');
    const text = utf8Bytes(`${name}="${escapeCanonicalValue(normalized)}"`);
    const nameLength = text.indexOf(Byte.Equals);
    const prefixLength = Math.max(text.subarray(0, nameLength).indexOf(Byte.Colon), 0);
    const kind = isDeclaration(text, 0, nameLength) ? Kind.Declaration : Kind.Attribute;
    const start = this.tree.append(text);
    const info = kind | flags | (type === 'ID' ? Flag.DeclaredId : 0) | (nameLength << Flag.NameShift);
    return [info, start, start + text.length, prefixLength];
  }
}
