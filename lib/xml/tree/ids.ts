import { excerpt, invalidArgument, option, words, XmlSealError } from '../../errors';
import { isNcName, trimSpace } from '../chars';
import { XML_NAMESPACE } from './namespaces';
import { Field, Flag, Kind, Row } from './table';
import { TextMap } from './text-map';
import type { Tree } from './tree';

export const WSU = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';

/** Says whether an attribute is an ID. */
export type IdTest = (tree: Tree, attribute: number) => boolean;

const isUsualId: IdTest = (tree, row) =>
  tree.has(row, Flag.DeclaredId) ||
  (tree.table[row] >>> Flag.NameShift === tree.binding(row).localOffset + 2 &&
    (tree.is(row, '', 'ID') ||
      tree.is(row, '', 'Id') ||
      tree.is(row, '', 'id') ||
      tree.is(row, XML_NAMESPACE, 'id') ||
      tree.is(row, WSU, 'Id')));

/** @param names - more ID attributes, each as `name`, `prefix:name` or `{namespace}name` */
export function idTest(names: readonly string[] = []): IdTest {
  const isName = (name: unknown): boolean => typeof name === 'string' && isNcName(name.replace(/^(\{.*\}|[^:]+:)/, ''));
  if (!Array.isArray(names) || !names.every(isName)) {
    throw invalidArgument(
      words`${option('idAttributes')} must list names such as "AssertionID", "p:Id" or "{urn:example}Id".`,
    );
  }
  if (names.length === 0) return isUsualId;
  const extra = new Set(names);
  return (tree, row) =>
    isUsualId(tree, row) || extra.has(tree.name(row)) || extra.has(`{${tree.binding(row).uri}}${tree.localName(row)}`);
}

/** Calls `visit` for each ID in the rows from `start` on. Values are trimmed, as a schema-aware reader would. */
export function forEachId(tree: Tree, start: number, isId: IdTest, visit: (id: string, element: number) => void): void {
  const { table, size } = tree;
  let element = start;
  for (let row = start; row < size; row += Row.Small) {
    const kind: Kind = table[row + Field.Info] & Kind.Mask;
    if (kind >= Kind.Element) {
      element = row;
      row += Row.Large - Row.Small;
    } else if (kind === Kind.Attribute && isId(tree, row)) visit(trimSpace(tree.value(row)), element);
  }
}

export function duplicateId(id: string, lines: readonly number[]): XmlSealError {
  return new XmlSealError(
    'ERR_DUPLICATE_ID',
    `The ID "${excerpt(id)}" is on more than one element (lines ${lines.join(' and ')}), so a reference to it is ambiguous. ` +
      'Duplicate IDs are a sign of signature wrapping; IDs must be unique.',
  );
}

/** The elements of a document by ID, indexed on first use. */
export class Ids {
  private elements?: TextMap<number>;
  private readonly seconds = new TextMap<number>();

  constructor(
    private readonly tree: Tree,
    readonly isId: IdTest,
  ) {}

  /** The one element with this ID, under any of the ID attribute names. */
  find(id: string): number | undefined {
    const element = (this.elements ??= this.index()).get(id);
    const second = this.seconds.get(id);
    if (element === undefined || second === undefined) return element;
    throw duplicateId(id, [this.tree.line(element), this.tree.line(second)]);
  }

  /** The ID of an element, if it has one. */
  of(element: number): string | undefined {
    const attribute = this.tree.attributes(element).find((row) => this.isId(this.tree, row));
    return attribute === undefined ? undefined : trimSpace(this.tree.value(attribute));
  }

  private index(): TextMap<number> {
    const elements = new TextMap<number>();
    forEachId(this.tree, Row.Document, this.isId, (id, element) => {
      const first = elements.get(id);
      if (first === undefined) elements.set(id, element);
      else if (first !== element) this.seconds.set(id, element);
    });
    return elements;
  }
}
