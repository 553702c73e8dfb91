// C14N §2.3: rewrites the spans that are not canonical as they stand.

import { Byte } from '../xml/chars';
import { referenceEnd, referenceValue } from '../xml/tree/references';
import type { Tree } from '../xml/tree/tree';
import type { Output } from './output';

export interface Style {
  /** Which bytes are copied as they are. */
  readonly plain: Uint8Array;
  readonly escapes: readonly (string | undefined)[];
  readonly hasReferences: boolean;
  /** XML §3.3.3: in an attribute value, a tab or line end is a space. */
  readonly foldsSpace: boolean;
}

function style(escaped: Record<string, string>, hasReferences: boolean, foldsSpace: boolean): Style {
  const escapes = Array.from(
    { length: Byte.NonAscii },
    (_, code) => escaped[String.fromCharCode(code)] as string | undefined,
  );
  const plain = new Uint8Array(256).map((_, byte) => (escapes[byte] === undefined && byte !== Byte.Return ? 1 : 0));
  return { plain, escapes, hasReferences, foldsSpace };
}

const TEXT_ESCAPES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#xD;' };
const VALUE_ESCAPES = { '&': '&amp;', '<': '&lt;', '"': '&quot;', '\t': '&#x9;', '\n': '&#xA;', '\r': '&#xD;' };

export const TEXT = style(TEXT_ESCAPES, true, false);
export const CDATA = style(TEXT_ESCAPES, false, false);
export const VALUE = style(VALUE_ESCAPES, true, true);
/** Comments and processing instructions. */
export const LITERAL = style({}, false, false);

export function writeCharacters(output: Output, tree: Tree, start: number, end: number, style: Style): void {
  const { bytes, sourceEnd } = tree;
  const { plain } = style;
  for (let pos = start; pos < end;) {
    const from = pos;
    while (pos < end && plain[bytes[pos]]) pos++;
    if (pos > from) output.span(from, pos);
    if (pos === end) return;
    let code = bytes[pos];
    if (code === Byte.Ampersand && style.hasReferences) {
      code = referenceValue(bytes, pos);
      pos = referenceEnd(bytes, pos);
    } else {
      pos++;
      // XML §2.11. A carriage return in an entity's text came from a character reference, and stays.
      if (code === Byte.Return && start < sourceEnd) {
        if (bytes[pos] === Byte.LineFeed) continue;
        code = Byte.LineFeed;
      }
      if (style.foldsSpace && code < Byte.Space) code = Byte.Space;
    }
    const escape = code < Byte.NonAscii ? style.escapes[code] : undefined;
    if (escape !== undefined) output.text(escape);
    else if (code < Byte.NonAscii) output.byte(code);
    else output.character(code);
  }
}
