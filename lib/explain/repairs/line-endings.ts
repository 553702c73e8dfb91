// Carriage returns that were gained or lost. A parser reads a literal CR LF as LF, so converting a whole XML file does
// no harm: what does is a CR written as &#13;, or one in data that is not parsed.

import type { Origin } from '../../dsig/references/transforms/data';
import { latin1Text } from '../../runtime/bytes';
import { utf8Text } from '../../runtime/platform';
import { Draft } from '../../xml/edit/splice';
import { Kind } from '../../xml/tree/table';
import { type DigestInput, type Repair, replacements, type Rule, type Trial } from '../digest-input';
import { singleBytes } from './encoding';
import { type Gap, layoutOf } from './layout';

const CR = '&#xD;';
const MOST_SINGLE_TEXTS = 100;

const IN_XML: readonly Rule[] = [
  [/&#xD;(?=\n|&#xA;)/g, '', 'each &#13; before a line feed is removed'],
  [/(?<!&#xD;)\n/g, `${CR}\n`, 'each line feed has a carriage return (&#13;) before it'],
  [/\n/g, '\r\n', 'its lines end in a raw CR LF, which a signer that does not normalize them would hash'],
  [/&#xD;\n?/g, '\n', 'each &#13; is read as a line end'],
  [/&#xD;/g, '', 'each &#13; is removed'],
  [/&#xD;/g, '\r', 'each &#13; is hashed as a raw carriage return'],
  [/[\x85\u2028]/g, '\n', 'U+0085 and U+2028 are read as line ends, as XML 1.1 has it'],
  [/[\x85\u2028\u2029]/g, '\n', 'U+0085, U+2028 and U+2029 are read as line ends, as xmldom has it'],
];

const IN_DATA: readonly Rule[] = [
  [/\r\n/g, '\n', 'its CR LF line ends are changed to LF'],
  [/(?<!\r)\n/g, '\r\n', 'its LF line ends are changed to CR LF'],
  [/\r?\n$/g, '', 'its last line end is removed'],
  [/$/g, '\n', 'it ends in LF'],
  [/$/g, '\r\n', 'it ends in CR LF'],
  [/\r\r\n/g, '\r\n', 'its CR CR LF line ends are changed to CR LF'],
  [/\r/g, '\n', 'its CR line ends are changed to LF'],
];

/** The nodes as they would be had the serializer escaped these characters, which a parser does not hand on. */
function escapedInSource(
  digestInput: DigestInput,
  { selection, method }: Origin,
  inText: RegExp,
  inValue: RegExp,
): Origin {
  const { tree, root } = selection;
  const edits = [];
  for (let row = root, last = tree.after(root); row < last; row = tree.next(row)) {
    const kind = tree.kind(row);
    const end = tree.end(row);
    if ((kind !== Kind.Text && kind !== Kind.Attribute) || tree.isCanonical(row) || end > tree.sourceEnd) continue;
    const start = kind === Kind.Text ? tree.start(row) : tree.valueStart(row);
    const written = utf8Text(tree.bytes, start, end);
    const text = written.replace(kind === Kind.Text ? inText : inValue, (char) => `&#${char.charCodeAt(0)};`);
    if (text !== written) edits.push({ start, end, text });
  }
  if (edits.length === 0) return { selection, method };
  edits.sort((a, b) => a.start - b.start);
  // Only text changes, so every node keeps its row.
  const escaped = Draft.parse(utf8Text(tree.bytes, 0, tree.sourceEnd), digestInput.parsing).edit(edits);
  return { selection: { ...selection, tree: escaped.tree }, method };
}

function* lostReturns(digestInput: DigestInput): Iterable<Trial> {
  if (!digestInput.text.includes('\n')) return;
  const layout = layoutOf(digestInput);
  const broken = layout.gaps.filter(({ text }) => text.includes('\n'));
  const places: [string, (gap: Gap) => boolean][] = [
    ['in its text', (gap) => !gap.isBlank],
    ['between its elements', (gap) => gap.isBlank],
    // Java breaks base64 with CR LF.
    ['in its base64', (gap) => !gap.isBlank && /^[\w+/=\n]+$/.test(gap.text)],
  ];
  for (const one of broken.filter((gap) => !gap.isBlank).slice(0, MOST_SINGLE_TEXTS)) {
    places.push(['in one of its texts', (gap) => gap === one]);
  }
  for (const [where, isChanged] of places) {
    for (const [name, ending] of Object.entries({ 'CR LF': `${CR}\n`, CR })) {
      const make = (): string => layout.write((gap) => (isChanged(gap) ? gap.text.replaceAll('\n', ending) : gap.text));
      yield { undoing: `the line ends ${where} are ${name}, with the CR written as &#13;`, make };
    }
  }
}

/** All line ends were converted alike. */
export function* convertedLineEnds(digestInput: DigestInput): Generator<Trial, void> {
  if (digestInput.isRaw) {
    for (const trial of replacements(latin1Text(digestInput.bytes), IN_DATA)) {
      yield { ...trial, make: () => singleBytes(trial.make() as string) };
    }
    return;
  }
  yield* replacements(digestInput.text, IN_XML);
  if (!/(?<!\n)\n(?!\n)/.test(digestInput.text)) {
    yield* replacements(digestInput.text, [[/\n\n/g, '\n', 'doubled line ends (from CR CR LF) are made single']]);
  }
}

export const lineEndings: Repair = function* (digestInput) {
  const { origin, isRaw } = digestInput;
  yield* convertedLineEnds(digestInput);
  if (isRaw) return;
  if (origin) {
    const undoing = 'the raw carriage returns in it, and line ends and tabs in attributes, are written as references';
    const work = 2 * origin.selection.tree.sourceEnd;
    yield { undoing, work, make: () => escapedInSource(digestInput, origin, /\r/g, /[\r\n\t]/g) };
    yield { undoing, work, make: () => escapedInSource(digestInput, origin, /\r(?!\n)/g, /[\n\t]/g) };
  }
  yield* lostReturns(digestInput);
};
