import { option, words } from '../../../errors';
import { Byte, skipSpace } from '../../chars';
import type { Tree } from '../../tree/tree';
import type { Faults } from '../faults';
import { tagEnd } from '../unfinished';
import { Cursor } from './cursor';
import type { Dtd } from './dtd';
import { readSubset } from './subset';

/**
 * Reads the DOCTYPE at `start`, or gives undefined to wait for more input. `allowDtd` needs the whole input: the text
 * of entities is stored behind the document's last byte.
 */
export function readDoctype(
  tree: Tree,
  start: number,
  faults: Faults,
  allowDtd: boolean,
  inputIsComplete: boolean,
): { end: number; dtd?: Dtd } | undefined {
  if (!inputIsComplete && tagEnd(tree.bytes.subarray(0, tree.sourceEnd), start, Byte.OpenBracket) < 0) return undefined;
  const cursor = new Cursor(tree, start + '<!DOCTYPE'.length, faults);
  cursor.needSpace();
  cursor.qName();
  if (cursor.space() && cursor.externalId()) cursor.space();
  let dtd;
  if (cursor.take('[')) {
    cursor.space();
    const next = cursor.byte === Byte.CloseBracket ? skipSpace(tree.bytes, cursor.pos + 1) : cursor.pos;
    if (!inputIsComplete && next === tree.sourceEnd) return undefined;
    // Brackets with nothing between them declare nothing. .NET adds them to every DOCTYPE that it saves.
    if (cursor.byte !== Byte.CloseBracket) {
      if (!allowDtd) {
        const cause = words`its declarations can change what the document says. Remove it, or pass ${option('allowDtd')}.`;
        throw faults.at(start, 'ERR_DTD_REFUSED', 'A DOCTYPE with an internal subset (DTD) is refused', cause);
      }
      dtd = readSubset(cursor);
    }
    cursor.expect(']');
    cursor.space();
  }
  cursor.expect('>');
  return { end: cursor.pos, dtd };
}
