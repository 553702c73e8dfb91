// A document indented, with each node coloured by whether it is signed.

import { DSIG, XMLENC } from '../algorithms/uris';
import { coveredBy } from '../explain/coverage';
import type { CoverageMap } from '../explain/findings';
import { trimSpace } from '../xml/chars';
import { Kind, Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';
import { type Content, make } from './dom';

const LEGEND = {
  signed: 'signed, and unchanged',
  changed: 'signed, but the signature fails',
  unchecked: 'said to be signed, and not checked',
  encrypted: 'encrypted, and may hold a signature',
  unsigned: 'not signed',
};
/** A node takes the first of these that selects it. */
const STATES = [
  ['match', 'signed'],
  ['mismatch', 'changed'],
  ['unchecked', 'unchecked'],
] as const;

/** `signature` is for a Signature's own parts, which are not expected to be signed. */
type State = keyof typeof LEGEND | 'signature';

const MOST_LINES = 3000;
const LONGEST_TEXT = 4000;
const LONGEST_BASE64 = 64;

/** It keeps a document's text from looking like its elements or attributes. */
const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function shortened(text: string): string {
  const most = text.length > 200 && /^[A-Za-z0-9+/=\r\n]+$/.test(text) ? LONGEST_BASE64 : LONGEST_TEXT;
  return text.length > most ? `${text.slice(0, most)}… (${text.length - most} more characters)` : text;
}

class Listing {
  readonly states = new Set<State>();
  lines = 0;
  private readonly tree: Tree;
  private readonly coverages;

  constructor({ tree, parts }: CoverageMap) {
    this.tree = tree;
    this.coverages = STATES.map(([status, state]) => {
      const selections = parts.filter((part) => part.status === status).map(({ selection }) => selection);
      const withComments = selections.filter(({ comments }) => comments);
      return { state, nodes: coveredBy(tree, selections), comments: coveredBy(tree, withComments) };
    });
  }

  private stateOf(row: number, otherwise: State): State {
    const isComment = this.tree.kind(row) === Kind.Comment;
    const state = this.coverages.find(({ nodes, comments }) => (isComment ? comments : nodes).has(row))?.state;
    this.states.add(state ?? otherwise);
    return state ?? otherwise;
  }

  private line(state: State, depth: number, content: Content, name: 'div' | 'summary' = 'div'): HTMLElement {
    const line = make(name, `line ${state}`, content);
    line.style.setProperty('--depth', String(depth));
    this.lines++;
    return line;
  }

  /** A node that stands on its element's line, and may differ from it. */
  private inline(row: number, text: string, ofLine: State, otherwise: State): Content {
    const state = this.tree.kind(row) === Kind.Declaration ? ofLine : this.stateOf(row, otherwise);
    return state === ofLine ? text : make('span', state, text);
  }

  private markupOf(row: number): string {
    const { tree } = this;
    const kind = tree.kind(row);
    const value = shortened(tree.isText(row) ? trimSpace(tree.value(row)) : tree.value(row));
    if (kind === Kind.Comment) return `<!--${value}-->`;
    if (kind === Kind.Instruction) return `<?${tree.name(row)} ${value}?>`;
    return tree.isText(row) ? escaped(value) : ` ${tree.name(row)}="${escaped(value).replaceAll('"', '&quot;')}"`;
  }

  /** The lines of the nodes within an element or the document. */
  content(parent: number, depth: number, otherwise: State): HTMLElement[] {
    const { tree } = this;
    const lines = [];
    const end = tree.after(parent);
    for (let row = tree.contentStart(parent); row < end && this.lines < MOST_LINES; row = tree.after(row)) {
      if (tree.kind(row) === Kind.Element) lines.push(...this.element(row, depth, otherwise));
      else if (this.markupOf(row) !== '')
        lines.push(this.line(this.stateOf(row, otherwise), depth, this.markupOf(row)));
    }
    return lines;
  }

  /** What an element and all within it are if no reference selects them, where that is not as for its parent. */
  private ownDefault(element: number): State | undefined {
    if (this.tree.is(element, XMLENC, 'EncryptedData')) return 'encrypted';
    return this.tree.is(element, DSIG, 'Object') ? 'unsigned' : undefined;
  }

  private element(element: number, depth: number, outer: State): HTMLElement[] {
    const { tree } = this;
    const isSignature = tree.signatureElements.includes(element);
    const otherwise = isSignature ? 'signature' : (this.ownDefault(element) ?? outer);
    const state = this.stateOf(element, otherwise);
    const inline = (row: number): Content => this.inline(row, this.markupOf(row), state, otherwise);
    const [first, end] = [tree.contentStart(element), tree.after(element)];
    const startTag: Content[] = [`<${tree.name(element)}`];
    for (let row = tree.next(element); row < first; row = tree.next(row)) startTag.push(inline(row));
    const endTag = `</${tree.name(element)}>`;
    if (first === end) return [this.line(state, depth, [startTag, '/>'])];
    if (tree.isText(first) && tree.next(first) === end)
      return [this.line(state, depth, [startTag, '>', inline(first), endTag])];
    // A Signature is long and seldom of interest, unless it holds content.
    const isFolded = isSignature && tree.childrenNamed(element, DSIG, 'Object').length === 0;
    const lines = [
      this.line(state, depth, [startTag, '>'], isFolded ? 'summary' : 'div'),
      ...this.content(element, depth + 1, otherwise),
      this.line(state, depth, endTag),
    ];
    return isFolded ? [make('details', '', lines)] : lines;
  }
}

export function listingOf(map: CoverageMap): Content {
  const listing = new Listing(map);
  const lines = listing.content(Row.Document, 0, 'unsigned');
  const legend = Object.entries(LEGEND).filter(([state]) => listing.states.has(state as State));
  return [
    make(
      'p',
      'legend',
      legend.map(([state, meaning]) => make('span', state, meaning)),
    ),
    // It scrolls, so the keyboard must be able to reach it.
    Object.assign(make('div', 'listing', lines), { tabIndex: 0, role: 'region', ariaLabel: 'The XML, indented' }),
    listing.lines >= MOST_LINES && make('p', 'warning', `Only the first ${MOST_LINES} lines are shown.`),
  ];
}
