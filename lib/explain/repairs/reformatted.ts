// Indentation that was added, stripped or changed after signing.

import { trimSpace } from '../../xml/chars';
import { likeliestFirst, type Repair, replacements, type Trial } from '../digest-input';
import { type Gap, type Holder, type Layout, layoutOf } from './layout';

/** Given the white space that would stand before and after a Signature on a line of its own, what signers put there. */
type Seam = (before: string, after: string) => readonly [string, string];

type Style = (gap: Gap) => string;

const SEAMS: readonly Seam[] = [
  (before, after) => [before, after],
  (_, after) => [after, ''],
  (_, after) => ['', after],
  (_, after) => [after, '\n'],
  (before) => [before, ''],
  (_, after) => ['\n', after],
  () => ['', ''],
  (before) => [before, '\n'],
  () => ['\n', '\n'],
];

const UNITS = ['  ', '    ', '\t', '', ' ', '   '];
const MOST_SINGLE_GAPS = 200;
const MOST_STYLES = 3000;
const MOST_KINDS = 16;

export const UNINDENTED = 'the indentation between its elements is removed';

const describeUnit = (unit: string): string =>
  unit === '\t' ? 'tabs' : unit === ' ' ? 'one space' : `${unit.length} spaces`;

/** Whether a formatter would be free to write this gap. */
const isFree = (gap: Gap): boolean => gap.isBlank && !gap.isLeaf && !gap.holder.hasText;

function writeWithSeam(layout: Layout, seam: Seam, textOf: Style): string {
  const { gaps } = layout;
  const seams = new Map<number, string>();
  let start = 0;
  gaps.forEach((gap, index) => {
    if (gap.startsSignature && !gap.holder.isInSignature) start = index;
    if (!gap.endsSignature || !gaps.at(index + 1)?.isBlank || !gaps[start].isBlank) return;
    const [before, after] = seam(seams.get(start) ?? textOf(gaps[start]), textOf(gaps[index + 1]));
    seams.set(start, before).set(index + 1, after);
  });
  return layout.write((gap, index) => seams.get(index) ?? textOf(gap));
}

const seamsOf = ({ gaps }: Layout): readonly Seam[] => (gaps.some((gap) => gap.endsSignature) ? SEAMS : [SEAMS[0]]);

/** PHP's xmlseclibs, and so SimpleSAMLphp, fills in a template that has line breaks after these tags alone. */
const XMLSECLIBS = new Map([
  ['Signature', '\n  '],
  ['/CanonicalizationMethod', '\n    '],
  ['/SignatureMethod', '\n  '],
  ['/SignatureValue', '\n'],
]);

const asXmlseclibs: Style = (gap) => (isFree(gap) ? (XMLSECLIBS.get(gap.previous) ?? '') : gap.text);

/** What becomes of the gaps inside a Signature that is part of the content, and that another program wrote. */
function nestedStyles({ gaps }: Layout): readonly (Style | undefined)[] {
  const isNested = gaps.some((gap) => gap.holder.isInSignature);
  return isNested ? [undefined, () => '', (gap) => gap.text, () => '\n', asXmlseclibs] : [undefined];
}

/** Text less the line break and indentation that a formatter put at either end, as Java's and Python's do. */
function unwrapper({ gaps, depth }: Layout): Style {
  const first = gaps.at(1);
  const indentation = first?.text.slice(first.text.lastIndexOf('\n') + 1) ?? '';
  const step = Math.floor(indentation.length / (depth + (first?.depth || 1)));
  return ({ text, holder }) => {
    const end = text.lastIndexOf('\n');
    const inner = end >= 0 && trimSpace(text.slice(end)) === '' ? text.slice(0, end) : text;
    const opening = inner.slice(0, 1 + step * (depth + holder.level));
    return opening[0] === '\n' && trimSpace(opening) === '' ? inner.slice(opening.length) : inner;
  };
}

function strippings(layout: Layout): Style[] {
  const unwrapped = unwrapper(layout);
  return [
    (gap) => (isFree(gap) ? '' : gap.text),
    (gap) => (gap.isBlank && gap.text.includes('\n') ? '' : gap.text),
    (gap) => (gap.isLeaf ? gap.text : unwrapped(gap)),
    asXmlseclibs,
    (gap) => (gap.isBlank ? '' : gap.text),
    (gap) => (gap.isBlank ? '' : unwrapped(gap)),
    // Java drops the line feed that a text starts with.
    (gap) => (gap.isLeaf ? gap.text : unwrapped(gap).replace(/^(?=[ \t]+$)/, '\n')),
    (gap) => (gap.isBlank && !gap.isLeaf && gap.text.includes('\n') ? '' : gap.text),
    (gap) => trimSpace(gap.text),
    (gap) => trimSpace(gap.text).replace(/\n[ \t]*/g, ' '),
  ];
}

/** The signer had no indentation. */
export const stripIndentation: Repair = function* (digestInput) {
  const layout = layoutOf(digestInput);
  for (const [strip, nested, seam] of likeliestFirst([strippings(layout), nestedStyles(layout), seamsOf(layout)])) {
    const textOf = (gap: Gap): string => (nested && gap.holder.isInSignature && isFree(gap) ? nested : strip)(gap);
    yield {
      undoing: UNINDENTED,
      make: () => writeWithSeam(layout, seam, textOf),
    };
  }
};

/** How many steps the outermost element may have been indented. */
const marginsOf = ({ depth }: Layout): number[] => [
  ...new Set(depth === 0 ? [0, 1, 2] : [depth, 0, 1, 2, 3, 4, 5, 6, 7, 8]),
];

export const indentedWith = (unit: string): string =>
  unit === '' ? 'its elements start on lines of their own' : `it is indented with ${describeUnit(unit)}`;

/** The levels of elements, first and last, whose children are on lines: all, the outer ones, or all but a wrapper. */
const SPANS = [
  [1, Infinity],
  [2, Infinity],
  [1, 1],
  [1, 2],
  [1, 3],
  [3, Infinity],
];

/** The signer had regular indentation, which has been stripped or replaced. */
export const restoreIndentation: Repair = function* (digestInput) {
  const layout = layoutOf(digestInput);
  const { gaps, depth } = layout;
  const deepest = gaps.reduce((most, gap) => Math.max(most, isFree(gap) ? gap.holder.level : 0), 0);
  const spans = SPANS.filter(([first, last]) => first <= deepest && (last < deepest || last === Infinity));
  const inlineParameters = gaps.some((gap) => gap.holder.hasParameters && !gap.isLeaf) ? [false, true] : [false];
  const lists = [UNITS, seamsOf(layout), marginsOf(layout), spans, nestedStyles(layout), inlineParameters] as const;
  for (const [unit, seam, margin, [first, last], nested, isInline] of likeliestFirst(lists, MOST_STYLES)) {
    if (unit === '' && margin !== depth) continue;
    const textOf: Style = (gap) => {
      const { level, isInSignature, hasParameters } = gap.holder;
      if (!isFree(gap)) return gap.text;
      if (nested && isInSignature) return nested(gap);
      if (level < first || level > last || (isInline && hasParameters)) return '';
      return `\n${unit.repeat(margin + gap.depth - (first - 1))}`;
    };
    yield { undoing: indentedWith(unit), make: () => writeWithSeam(layout, seam, textOf) };
  }
};

/** The signer had a template with lines after some kinds of tag and not after others, as people write SignedInfo. */
export const restoreIrregular: Repair = function* (digestInput) {
  const layout = layoutOf(digestInput);
  const kindOf = ({ previous }: Gap): string =>
    /^(Transforms|\/?Transform|\/InclusiveNamespaces|\/XPath)$/.test(previous) ? 'Transforms' : previous;
  const kinds = [...new Set(layout.gaps.filter((gap) => gap.holder.level > 0 && isFree(gap)).map(kindOf))];
  if (kinds.length > MOST_KINDS) return;
  const choices = kinds.map((kind) => [[], [kind]]);
  const lists = [UNITS.slice(0, 4), marginsOf(layout).slice(0, 5), ...choices] as const;
  for (const [unit, margin, ...chosen] of likeliestFirst(lists, MOST_STYLES)) {
    const inline = chosen.flat();
    if (inline.length === 0 || (unit === '' && margin !== layout.depth)) continue;
    const textOf: Style = (gap) =>
      !isFree(gap) ? gap.text : inline.includes(kindOf(gap)) ? '' : `\n${unit.repeat(margin + gap.depth)}`;
    yield { undoing: `${indentedWith(unit)}, except for some that share a line`, make: () => layout.write(textOf) };
  }
};

/** The signer had regular indentation except for one thing, as people write documents. */
export const restoreWithException: Repair = function* (digestInput) {
  const layout = layoutOf(digestInput);
  const free = layout.gaps.filter((gap) => gap.holder.level > 0 && isFree(gap));
  const names = [...new Set(free.map(({ holder }) => holder.name))].slice(1, MOST_KINDS);
  const isWithin = (holder: Holder, name: string): boolean =>
    [holder, holder.parent, holder.parent?.parent].some((outer) => outer?.name === name);
  const exceptions: ((gap: Gap, line: string) => string)[] = [
    ...names.map((name) => (gap: Gap, line: string) => (isWithin(gap.holder, name) ? '' : line)),
    (gap, line) => (gap.holder.level === 1 ? `\n${line}` : line),
    (gap, line) => (gap.depth === 1 && gap.holder.level === 1 && gap !== free[0] ? `\n${line}` : line),
    ...free
      .slice(0, MOST_SINGLE_GAPS)
      .flatMap((one) => [
        (gap: Gap, line: string) => (gap === one ? `\n${line}` : line),
        (gap: Gap, line: string) => (gap === one ? '' : line),
      ]),
  ];
  const styles = [UNITS.slice(0, 3), seamsOf(layout).slice(0, 3), marginsOf(layout).slice(0, 2)] as const;
  for (const [unit, seam, margin] of likeliestFirst(styles)) {
    for (const except of exceptions) {
      const textOf: Style = (gap) => (isFree(gap) ? except(gap, `\n${unit.repeat(margin + gap.depth)}`) : gap.text);
      const undoing = `${indentedWith(unit)}, except for a blank line or elements that share one`;
      yield { undoing, make: () => writeWithSeam(layout, seam, textOf) };
    }
  }
};

/** What editors do, which is to treat all lines alike, those within text too. */
function* lineChanges(text: string): Iterable<Trial> {
  if (!text.includes('\n')) return;
  const eachIndent = (change: (indent: string) => string) => () => text.replace(/(?<=\n)[ \t]*/g, change);
  for (const [from, to] of likeliestFirst([UNITS.slice(0, 3), [...UNITS.slice(0, 4), ' '.repeat(8)]])) {
    if (from === to || !text.includes(`\n${from}`)) continue;
    const undoing = `its indentation by ${describeUnit(from)} is ${to ? `changed to ${describeUnit(to)}` : 'removed'}`;
    yield { undoing, make: eachIndent((indent) => indent.replaceAll(from, to)) };
  }
  yield* replacements(text, [
    [/\n[ \t]*(?=\n)/g, '', 'its blank lines are removed'],
    [/(?<![ \t])[ \t]+\n/g, '\n', 'the spaces at the ends of its lines are removed'],
  ]);
  for (let width = 1; width <= 16; width++) {
    for (const margin of width <= 6 ? [' '.repeat(width), '\t'.repeat(width)] : [' '.repeat(width)]) {
      if (text.includes(`\n${margin}`)) {
        yield { undoing: 'its lines are shifted left', make: () => text.replaceAll(`\n${margin}`, '\n') };
      }
      yield { undoing: 'its lines are shifted right', make: () => text.replaceAll('\n', `\n${margin}`) };
    }
  }
}

/** The signer's layout, of whatever kind, is still there under a change. */
export const adjustIndentation: Repair = function* (digestInput) {
  yield* lineChanges(digestInput.text);
  const layout = layoutOf(digestInput);
  for (const seam of seamsOf(layout).slice(1)) {
    const undoing = 'the white space around the Signature is changed';
    yield { undoing, make: () => writeWithSeam(layout, seam, (gap) => gap.text) };
  }
  const padded = layout.gaps.filter(({ text, isBlank }) => text !== '' && (isBlank || text.includes('\n')));
  for (const one of padded.slice(0, MOST_SINGLE_GAPS)) {
    const undoing = 'one run of white space is removed';
    yield { undoing, make: () => layout.write((gap) => (gap === one ? trimSpace(gap.text) : gap.text)) };
  }
};
