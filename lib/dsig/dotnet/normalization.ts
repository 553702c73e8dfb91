// The documents that .NET's SignedXml may see when it is given this one.
//
// It writes its DOM out and parses that again before it canonicalizes. The writer leaves a carriage return in text and
// a tab in an attribute bare, so the parser turns them into a line feed and a space. What was in the DOM depends on
// how it was loaded: XmlDocument.Load normalizes neither line ends nor attribute values, and XmlReader does both.

import { equalBytes } from '../../runtime/bytes';
import { utf8Bytes, utf8Text } from '../../runtime/platform';
import { Byte, trimSpace } from '../../xml/chars';
import type { Edit } from '../../xml/edit/splice';
import { parseUtf8 } from '../../xml/parser/parse';
import type { TokenizerOptions } from '../../xml/parser/tokenizer';
import { Ids } from '../../xml/tree/ids';
import { XML_NAMESPACE } from '../../xml/tree/namespaces';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import type { Context } from '../context';

/** How a program loads its XmlDocument. */
export interface Loading {
  readonly loader: 'XmlReader' | 'XmlDocument';
  readonly preserveWhitespace: boolean;
}

const RETURN = '&#0*13;|&#x0*[dD];';
const LINE_FEED = '&#0*10;|&#x0*[aA];';
const TAB = /&#x?0*9;/g;
const LINE_ENDS = {
  XmlReader: new RegExp(`(?:${RETURN})(?:\r\n?|\n|${LINE_FEED})?`, 'g'),
  XmlDocument: new RegExp(`(?:${RETURN})(?:\n|${LINE_FEED})?|\r(?:${LINE_FEED})`, 'g'),
};

/** The source of a row as it must be for a conforming parser to read what .NET does, or undefined if it is that already. */
export function rewritten(tree: Tree, row: number, loader: Loading['loader']): string | undefined {
  const kind = tree.kind(row);
  const start = kind <= Kind.Attribute ? tree.valueStart(row) : tree.start(row);
  if (kind > Kind.Text || start > tree.sourceEnd) return undefined;
  const source = utf8Text(tree.bytes, start, tree.end(row));
  let text = kind === Kind.Text ? source.replace(LINE_ENDS[loader], '&#10;') : source.replace(TAB, ' ');
  if (kind !== Kind.Text && loader === 'XmlDocument')
    text = text.replace(/[\r\n]/g, (end) => `&#${end.charCodeAt(0)};`);
  return text === source ? undefined : utf8Text(tree.bytes, tree.start(row), start) + text;
}

/** Tells, for rows asked in document order, whether each is text that is dropped without PreserveWhitespace. */
function indentationTest(tree: Tree): (row: number) => boolean {
  const preserving = new Set<number>();
  return (row) => {
    if (tree.kind(row) === Kind.Element) {
      const space = tree.attribute(row, 'space', XML_NAMESPACE);
      if (space === undefined ? preserving.has(tree.parent(row)) : space === 'preserve') preserving.add(row);
    }
    if (tree.kind(row) !== Kind.Text || preserving.has(tree.parent(row))) return false;
    const { bytes } = tree;
    const isBetweenMarkup = bytes[tree.start(row) - 1] === Byte.Greater && bytes[tree.end(row)] === Byte.Less;
    return isBetweenMarkup && tree.start(row) < tree.sourceEnd && trimSpace(tree.value(row)) === '';
  };
}

function editsFor(tree: Tree, { loader, preserveWhitespace }: Loading): Edit[] {
  const isIndentation = preserveWhitespace ? undefined : indentationTest(tree);
  const edits = [];
  for (let row = tree.next(Row.Document); row < tree.size; row = tree.next(row)) {
    const text = isIndentation?.(row) ? '' : rewritten(tree, row, loader);
    if (text !== undefined) edits.push({ start: tree.start(row), end: tree.end(row), text });
  }
  // Attributes stand in canonical order, not that of the source.
  return edits.sort((a, b) => a.start - b.start);
}

/** @param edits - in document order */
export function parseEdited({ bytes, sourceEnd }: Tree, edits: readonly Edit[], parsing: TokenizerOptions): Tree {
  const parts = edits.flatMap(({ start, text }, i) => [bytes.subarray(edits[i - 1]?.end ?? 0, start), utf8Bytes(text)]);
  parts.push(bytes.subarray(edits.at(-1)?.end ?? 0, sourceEnd));
  return parseUtf8(parts, parsing);
}

/**
 * The document as .NET reads it, which is `context` itself if nothing differs. It has the same elements in the same
 * order, and spends from the same budgets.
 */
export function dotnetNormalization(context: Context, loading: Loading): Context {
  const edits = editsFor(context.tree, loading);
  if (edits.length === 0) return context;
  const tree = parseEdited(context.tree, edits, context.parsing);
  return { ...context, tree, ids: new Ids(tree, context.ids.isId) };
}

const LOADINGS: readonly Loading[] = [true, false].flatMap((preserveWhitespace) => [
  { loader: 'XmlReader', preserveWhitespace },
  { loader: 'XmlDocument', preserveWhitespace },
]);

/** The document as it is, then each different way in which .NET may have read it. Each is made once, when it is needed. */
export function normalizationVariants(context: Context): Iterable<Context> {
  const made = [context];
  const remaining = [...LOADINGS];
  const sourceOf = ({ tree }: Context): Uint8Array => tree.bytes.subarray(0, tree.sourceEnd);
  return {
    *[Symbol.iterator]() {
      for (let index = 0; ; index++) {
        while (index === made.length) {
          const loading = remaining.shift();
          if (!loading) return;
          const variant = dotnetNormalization(context, loading);
          if (!made.some((other) => equalBytes(sourceOf(other), sourceOf(variant)))) made.push(variant);
        }
        yield made[index];
      }
    },
  };
}
