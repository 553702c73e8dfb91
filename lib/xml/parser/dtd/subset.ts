// XML §2.8, intSubset. Nothing is validated: element and notation declarations are only checked for syntax.

import { Byte } from '../../chars';
import { checkCommentEnd, checkInstruction, scanLiteral } from '../literals';
import type { Cursor } from './cursor';
import { Dtd } from './dtd';
import type { Entity } from './entities';

const ATTRIBUTE_TYPES = ['CDATA', 'ID', 'IDREF', 'IDREFS', 'ENTITY', 'ENTITIES', 'NMTOKEN', 'NMTOKENS', 'NOTATION'];

/** Reads declarations up to the "]" that ends them. */
export function readSubset(cursor: Cursor): Dtd {
  const dtd = new Dtd(cursor.tree, cursor.faults);
  const reading: { entity: Entity; resume: number }[] = [];
  for (cursor.space(); reading.length > 0 || cursor.byte !== Byte.CloseBracket; cursor.space()) {
    const finished = cursor.byte === Byte.End ? reading.pop() : undefined;
    if (finished) {
      finished.entity.isOpen = false;
      cursor.pos = finished.resume;
    } else if (cursor.byte === Byte.Percent) {
      reading.push(dtd.entities.enter(cursor.pos, reading.length));
      cursor.pos = reading[reading.length - 1].entity.start;
    } else if (!skipCommentOrInstruction(cursor)) readDeclaration(cursor, dtd);
  }
  return dtd;
}

function skipCommentOrInstruction(cursor: Cursor): boolean {
  const { bytes } = cursor.tree;
  if (cursor.take('<!--')) {
    const end = scanLiteral(bytes, cursor.pos, '--');
    checkCommentEnd(bytes, end, cursor.faults);
    cursor.pos = end + 3;
  } else if (cursor.take('<?')) {
    const end = scanLiteral(bytes, cursor.pos, '?>');
    checkInstruction(bytes, cursor.pos, end, cursor.faults);
    cursor.pos = end + 2;
  } else return false;
  return true;
}

function readDeclaration(cursor: Cursor, dtd: Dtd): void {
  if (cursor.take('<!ENTITY')) readEntity(cursor, dtd);
  else if (cursor.take('<!ATTLIST')) readAttributeList(cursor, dtd);
  else if (cursor.take('<!ELEMENT')) readElement(cursor);
  else if (cursor.take('<!NOTATION')) readNotation(cursor);
  else throw cursor.faults.expected(cursor.pos, 'a declaration or the "]" that ends the internal subset');
  cursor.space();
  cursor.expect('>');
}

function readEntity(cursor: Cursor, dtd: Dtd): void {
  cursor.needSpace();
  const isParameter = cursor.take('%');
  if (isParameter) cursor.needSpace();
  const { pos } = cursor;
  const name = cursor.ncName();
  cursor.needSpace();
  if (cursor.externalId()) {
    const cause = 'xmlseal reads nothing that a document names. Put its text in the document.';
    throw cursor.faults.at(pos, 'ERR_EXTERNAL_ENTITY', 'An external entity is refused', cause);
  }
  const { start, end } = cursor.literal();
  dtd.entities.declare((isParameter ? '%' : '&') + name, start, end);
}

function readAttributeList(cursor: Cursor, dtd: Dtd): void {
  cursor.needSpace();
  const element = cursor.qName();
  while (cursor.space() && cursor.byte !== Byte.Greater) {
    const name = cursor.qName();
    cursor.needSpace();
    const type = readAttributeType(cursor);
    cursor.needSpace();
    let defaultValue;
    if (!cursor.take('#REQUIRED') && !cursor.take('#IMPLIED')) {
      if (cursor.take('#FIXED')) cursor.needSpace();
      const { start, end } = cursor.literal();
      defaultValue = dtd.entities.attributeValue(start, end);
    }
    dtd.declareAttribute(element, name, type, defaultValue);
  }
}

function readAttributeType(cursor: Cursor): string {
  const { pos } = cursor;
  const isEnumeration = cursor.byte === Byte.OpenParen;
  const type = isEnumeration ? 'NMTOKEN' : cursor.ncName();
  if (!ATTRIBUTE_TYPES.includes(type)) throw cursor.faults.malformed(pos, 'this is not an attribute type');
  if (type === 'NOTATION') cursor.needSpace();
  else if (!isEnumeration) return type;
  cursor.expect('(');
  do {
    cursor.space();
    if (isEnumeration) cursor.nameToken();
    else cursor.ncName();
    cursor.space();
  } while (cursor.take('|'));
  cursor.expect(')');
  return type;
}

function readNotation(cursor: Cursor): void {
  cursor.needSpace();
  cursor.ncName();
  cursor.needSpace();
  if (!cursor.externalId(true)) throw cursor.faults.expected(cursor.pos, 'SYSTEM or PUBLIC');
}

function readElement(cursor: Cursor): void {
  cursor.needSpace();
  cursor.qName();
  cursor.needSpace();
  if (cursor.take('EMPTY') || cursor.take('ANY')) return;
  cursor.expect('(');
  cursor.space();
  if (cursor.take('#PCDATA')) readMixedContent(cursor);
  else readChildren(cursor);
}

function readMixedContent(cursor: Cursor): void {
  let names = 0;
  for (cursor.space(); cursor.take('|'); cursor.space()) {
    cursor.space();
    cursor.qName();
    names++;
  }
  cursor.expect(names > 0 ? ')*' : ')');
  if (names === 0) cursor.take('*');
}

/** XML §3.2.1, after the first "(". */
function readChildren(cursor: Cursor): void {
  const takeCount = (): boolean => cursor.take('?') || cursor.take('*') || cursor.take('+');
  // For each open group its separator, once that is known.
  const groups = [''];
  for (;;) {
    for (cursor.space(); cursor.take('('); cursor.space()) {
      if (groups.push('') > cursor.faults.limits.maxDepth) {
        throw cursor.faults.limit(cursor.pos, 'the depth of a content model', 'maxDepth');
      }
    }
    cursor.qName();
    takeCount();
    for (cursor.space(); cursor.take(')'); cursor.space()) {
      takeCount();
      groups.pop();
      if (groups.length === 0) return;
    }
    cursor.expect((groups[groups.length - 1] ||= cursor.byte === '|'.charCodeAt(0) ? '|' : ','));
  }
}
