// A digest input as tags and the gaps of text between them, so that white space can be written anew.

import type { Origin } from '../../dsig/references/transforms/data';
import { limitError } from '../../limits';
import { trimSpace } from '../../xml/chars';
import { Kind } from '../../xml/tree/table';
import { ancestorsOf, type DigestInput } from '../digest-input';

/** Text, maybe none, and the tag, comment or processing instruction that follows it. */
export interface Gap {
  readonly text: string;
  /** Empty where the canonical form leaves out a comment or a Signature, which formatters still give a line. */
  readonly markup: string;
  /** The local name of the tag before it, after a "/" if that is an end tag. */
  readonly previous: string;
  readonly holder: Holder;
  readonly isBlank: boolean;
  /** It is all of its element's content. */
  readonly isLeaf: boolean;
  /** How many steps a formatter indents the markup. */
  readonly depth: number;
  /** Whether the markup starts a Signature, and whether it ends one. */
  readonly startsSignature: boolean;
  readonly endsSignature: boolean;
}

/** The element that a gap is in. */
export interface Holder {
  /** 1 for the outermost element, and 0 outside it. */
  readonly level: number;
  readonly name: string;
  readonly parent?: Holder;
  readonly isInSignature: boolean;
  /** It is a Transform or a method, whose parameters signers often write on its own line. */
  readonly hasParameters: boolean;
  hasText: boolean;
}

const MOST_CHARACTERS = 64 * 1024 * 1024;
/** Gaps joined at a time, so that their pieces are collected young. */
const BATCH = 2048;

// Each branch matches wherever it starts, so no input makes the search quadratic.
const MARKUP = /<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|<[^>"]*(?:"[^"]*"?[^>"]*){0,8192}>?/g;
const LOCAL_NAME = /^<(?:[^\s>:]+:)?([^\s>/]*)/;

/** The canonical form with its comments and Signatures put back, and for each element whether it is one of those. */
function withHidden(digestInput: DigestInput, { selection, method }: Origin): { text: string; omitted: boolean[] } {
  const { tree, root, omit } = selection;
  const whole = { selection: { ...selection, comments: true, omit: [] }, method: { ...method, comments: true } };
  const omitted = [];
  const signatures = new Set(omit);
  for (let row = root, end = tree.after(root); row < end; row = tree.next(row)) {
    if (tree.kind(row) === Kind.Element) omitted.push(signatures.has(row));
  }
  return { text: digestInput.with(whole).text, omitted };
}

export class Layout {
  readonly gaps: Gap[] = [];
  /** How deep the outermost element is in its document. */
  readonly depth: number = 0;
  private readonly prolog: string;
  private readonly epilog: string;

  constructor(digestInput: DigestInput) {
    const { plainOrigin: origin, text } = digestInput;
    if (!origin) {
      [this.prolog, this.epilog] = this.read(text, [], true);
      return;
    }
    const { tree, root, comments } = origin.selection;
    this.depth = ancestorsOf(tree, root).length;
    const whole = withHidden(digestInput, origin);
    const keepsComments = comments && origin.method.comments;
    const outside = this.read(whole.text, whole.omitted, keepsComments);
    [this.prolog, this.epilog] = outside.map((nodes, side) => {
      const kept = (nodes.match(MARKUP) ?? []).filter((node) => keepsComments || node[1] === '?');
      return kept.map((node) => (side === 0 ? `${node}\n` : `\n${node}`)).join('');
    });
  }

  /** Fills `gaps`, and returns what stands before the first element and after the last. */
  private read(source: string, omitted: readonly boolean[], keepsComments: boolean): [string, string] {
    const open: Holder[] = [{ level: 0, name: '', isInSignature: false, hasParameters: false, hasText: false }];
    let [first, last, copied, elements, skipping] = [-1, 0, 0, 0, 0];
    let afterStart = false;
    let previous = '';
    for (const { 0: tag, index } of source.matchAll(MARKUP)) {
      const isEnd = tag[1] === '/';
      const isElement = !isEnd && tag[1] !== '!' && tag[1] !== '?';
      const isStart = isElement && !tag.endsWith('/>');
      const isOmitted = isElement && omitted[elements++];
      const text = source.slice(copied, index);
      copied = index + tag.length;
      if (skipping > 0) {
        skipping += isStart ? 1 : isEnd ? -1 : 0;
        continue;
      }
      const holder = open[open.length - 1];
      if (holder.level === 0 && !isElement) continue;
      const isBlank = trimSpace(text) === '';
      const name = isEnd ? holder.name : (LOCAL_NAME.exec(tag)?.[1] ?? '');
      const startsSignature = isOmitted || (isStart && name === 'Signature');
      holder.hasText ||= !isBlank;
      if (isEnd) open.pop();
      this.gaps.push({
        text: first < 0 ? '' : text,
        markup: isOmitted || (!keepsComments && tag.startsWith('<!--')) ? '' : tag,
        previous,
        holder,
        isBlank,
        isLeaf: afterStart && isEnd,
        depth: open.length - 1,
        startsSignature,
        endsSignature: isOmitted || (isEnd && holder.isInSignature && !open[open.length - 1].isInSignature),
      });
      if (first < 0) first = index;
      last = copied;
      previous = isEnd ? `/${name}` : name;
      afterStart = isStart && !isOmitted;
      if (isOmitted) skipping = 1;
      if (!afterStart) continue;
      const isInSignature = holder.isInSignature || startsSignature;
      open.push({
        level: open.length,
        name,
        parent: holder,
        isInSignature,
        hasParameters: name === 'Transform' || name.endsWith('Method'),
        hasText: false,
      });
    }
    return [source.slice(0, Math.max(first, 0)), source.slice(last)];
  }

  /** The digest input with other text in its gaps. */
  write(textOf: (gap: Gap, index: number) => string): string {
    const { gaps } = this;
    let text = this.prolog;
    for (let start = 0; start < gaps.length; start += BATCH) {
      const parts = [];
      for (let index = start; index < Math.min(start + BATCH, gaps.length); index++) {
        const gap = gaps[index];
        parts.push(gap.holder.level === 0 ? gap.text : textOf(gap, index), gap.markup);
      }
      text += parts.join('');
      // Deep nesting makes indentation far longer than what it indents.
      if (text.length > MOST_CHARACTERS) throw limitError('The size of a repair', 'maxOutputBytes', MOST_CHARACTERS);
    }
    return text + this.epilog;
  }
}

const layouts = new WeakMap<DigestInput, Layout>();

export function layoutOf(digestInput: DigestInput): Layout {
  const layout = layouts.get(digestInput) ?? new Layout(digestInput);
  layouts.set(digestInput, layout);
  return layout;
}
