// The commonest changes of indentation, undone in one pass over the bytes. It serves parts that are too large to lay out.

import { limitError } from '../../limits';
import { utf8Bytes } from '../../runtime/platform';
import { Byte } from '../../xml/chars';
import { ancestorsOf, type Repair } from '../digest-input';
import { indentedWith, UNINDENTED } from './reformatted';

/** How many times longer a part may grow by being indented. */
const MOST_GROWTH = 3;

/** A unit of indentation, and the deepest level of elements whose children are on lines. The likeliest come first. */
const STYLES: readonly (readonly [unit: string, deepest: number])[] = [
  ['', 0],
  ['  ', Infinity],
  ['    ', Infinity],
  ['\t', Infinity],
  ['', 1],
  ['  ', 1],
  ['', Infinity],
  ['\t', 1],
  ['    ', 1],
  [' ', Infinity],
  ['   ', Infinity],
];

/**
 * Canonical XML with new white space between its tags. Canonical text has no raw "<" or ">", so those mark the tags.
 *
 * @param lineAt - what goes before a tag at some depth, within an element of some level
 */
function respaced(bytes: Uint8Array, lineAt: (depth: number, level: number) => Uint8Array): Uint8Array {
  const output = new Uint8Array(MOST_GROWTH * bytes.length);
  let length = 0;
  let level = 0;
  let isAfterStartTag = false;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    if (byte === Byte.Less) {
      const next = bytes[index + 1];
      const isEndTag = next === Byte.Slash;
      let gapStart = length;
      while (gapStart > 0 && output[gapStart - 1] <= Byte.Space) gapStart--;
      if (level > 0 && output[gapStart - 1] === Byte.Greater && !(isEndTag && isAfterStartTag)) {
        const line = lineAt(isEndTag ? level - 1 : level, level);
        length = gapStart;
        for (let offset = 0; offset < line.length; offset++) output[length++] = line[offset];
        if (length > output.length) break;
      }
      isAfterStartTag = !isEndTag && next !== Byte.Question && next !== Byte.Bang;
      level += isAfterStartTag ? 1 : isEndTag ? -1 : 0;
    }
    output[length++] = byte;
  }
  if (length > output.length) throw limitError('The size of a repair', 'maxOutputBytes', output.length);
  return output.subarray(0, length);
}

export const respace: Repair = function* ({ bytes, origin }) {
  const margin = origin ? ancestorsOf(origin.selection.tree, origin.selection.root).length : 0;
  const none = new Uint8Array(0);
  for (const [unit, deepest] of STYLES) {
    const lines: Uint8Array[] = [];
    const lineAt = (depth: number, level: number): Uint8Array =>
      level > deepest ? none : (lines[depth] ??= utf8Bytes(`\n${unit.repeat(margin + depth)}`));
    yield { undoing: deepest === 0 ? UNINDENTED : indentedWith(unit), make: () => respaced(bytes, lineAt) };
  }
};
