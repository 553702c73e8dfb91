// The bytes of a SignedInfo or a reference, which repairs are tried on. No repair ever reaches a verdict.

import { canonicalBytes } from '../c14n/canonicalizer';
import type { Origin } from '../dsig/references/transforms/data';
import { Budget } from '../limits';
import { isUtf8, utf8Bytes, utf8Text } from '../runtime/platform';
import type { TokenizerOptions } from '../xml/parser/tokenizer';
import { Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';

export class DigestInput {
  private decoded?: string;

  /**
   * @param isRaw - whether the bytes are data as it came, which no XML parser has normalized
   * @param origin - the nodes that the bytes are the canonical form of, if those are known
   */
  constructor(
    readonly bytes: Uint8Array,
    readonly parsing: TokenizerOptions,
    readonly isRaw: boolean,
    readonly origin?: Origin,
  ) {}

  /** Empty if the bytes are not UTF-8. */
  get text(): string {
    return (this.decoded ??= isUtf8(this.bytes) ? utf8Text(this.bytes) : '');
  }

  /** How many bytes a repair may have to go through: comments, Signatures and ancestors' start tags count too. */
  get weight(): number {
    if (!this.origin) return this.bytes.length;
    const { tree, root } = this.origin.selection;
    let weight = root === Row.Document ? tree.sourceEnd : tree.end(root) - tree.start(root);
    for (let up = tree.parent(root); up > Row.Document; up = tree.parent(up)) {
      weight += tree.startTagEnd(up) - tree.start(up);
    }
    return Math.max(weight, this.bytes.length);
  }

  /** Another digest input, of these characters or bytes or of the canonical form of these nodes. */
  with(content: string | Uint8Array | Origin): DigestInput {
    const { parsing, isRaw } = this;
    if (typeof content === 'string') return new DigestInput(utf8Bytes(content), parsing, isRaw);
    if (!('selection' in content)) return new DigestInput(content, parsing, isRaw);
    const { selection, method } = content;
    const budget = new Budget('maxOutputBytes', parsing.limits).addInput(selection.tree.sourceEnd);
    return new DigestInput(canonicalBytes(selection, method, budget), parsing, false, content);
  }
}

/** One guess at what the signer saw. */
export interface Trial {
  /** Completes "It matches once …". */
  readonly undoing: string;
  /** The bytes that `make` goes through, if they are more than the digest input's weight. */
  readonly work?: number;
  /** May throw an XmlSealError, if the guess leads to no document. */
  make(): string | Uint8Array | Origin;
}

/** The guesses of one kind, likeliest first. */
export type Repair = (digestInput: DigestInput) => Iterable<Trial>;

/** A pattern, what to put in its place, and the words for doing so. */
export type Rule = readonly [pattern: RegExp, replacement: string, undoing: string];

/** A trial for each rule that applies to `text`. */
export function* replacements(text: string, rules: readonly Rule[]): Iterable<Trial> {
  for (const [pattern, replacement, undoing] of rules) {
    if (text.search(pattern) >= 0) yield { undoing, make: () => text.replace(pattern, replacement) };
  }
}

/** The document's own text for an element, less some of the nodes within it, which are in document order. */
export function sourceOf(tree: Tree, element: number, leftOut: readonly number[]): string {
  const { bytes } = tree;
  let text = '';
  let copied = tree.start(element);
  for (const node of leftOut) {
    const start = tree.start(node);
    if (start < copied || start >= tree.end(element)) continue;
    text += utf8Text(bytes, copied, start);
    copied = tree.end(node);
  }
  return text + utf8Text(bytes, copied, tree.end(element));
}

/**
 * Every way to choose one item from each list. Those that stray least from the first items come first.
 *
 * @param most - how many to give at most
 */
export function* likeliestFirst<const Lists extends readonly (readonly unknown[])[]>(
  lists: Lists,
  most = Infinity,
): Iterable<{ -readonly [Index in keyof Lists]: Lists[Index][number] }> {
  if (lists.some((list) => list.length === 0)) return;
  const reach = lists.map((_, index) => lists.slice(index).reduce((sum, list) => sum + list.length - 1, 0));
  function* withRank(index: number, rank: number): Iterable<unknown[]> {
    if (index === lists.length) return void (yield []);
    const least = Math.max(0, rank - (reach[index + 1] ?? 0));
    for (let own = Math.min(rank, lists[index].length - 1); own >= least; own--) {
      for (const rest of withRank(index + 1, rank - own)) yield [lists[index][own], ...rest];
    }
  }
  for (let rank = 0; rank <= (reach[0] ?? 0); rank++) {
    for (const choice of withRank(0, rank)) {
      if (most-- <= 0) return;
      yield choice as { -readonly [Index in keyof Lists]: Lists[Index][number] };
    }
  }
}
