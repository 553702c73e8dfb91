// The bytes of a SignedInfo or a reference, which repairs are tried on. No repair ever reaches a verdict.

import { canonicalBytes } from '../c14n/canonicalizer';
import type { Context } from '../dsig/context';
import type { Origin } from '../dsig/references/transforms/data';
import type { ReferenceSyntax } from '../dsig/syntax/signature';
import { excerpt } from '../errors';
import { Budget } from '../limits';
import { isUtf8, utf8Bytes, utf8Text } from '../runtime/platform';
import type { Awaitable } from '../runtime/types';
import type { TokenizerOptions } from '../xml/parser/tokenizer';
import { Row } from '../xml/tree/table';
import type { Tree } from '../xml/tree/tree';

export class DigestInput {
  private decoded?: string;
  private weighed?: number;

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

  /** The origin, if that is a subtree less whole Signatures, so that its text in the document can stand for it. */
  get plainOrigin(): Origin | undefined {
    return this.origin?.selection.filter || this.bytes.length === 0 ? undefined : this.origin;
  }

  /** How many bytes a repair may have to go through: comments, Signatures and ancestors' start tags count too. */
  get weight(): number {
    return (this.weighed ??= this.weigh());
  }

  private weigh(): number {
    if (!this.origin) return this.bytes.length;
    const { tree, root } = this.origin.selection;
    let weight = root === Row.Document ? tree.sourceEnd : tree.end(root) - tree.start(root);
    for (const up of ancestorsOf(tree, root)) weight += tree.startTagEnd(up) - tree.start(up);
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
  /** The bytes that `make` goes through, if that is not the digest input's weight. */
  readonly work?: number;
  /** What the document says for or against this guess, beyond what it says for all of its kind. */
  readonly evidence?: number;
  /** May throw an XmlSealError, if the guess leads to no document. */
  make(): Awaitable<string | Uint8Array | Origin>;
}

/** The guesses of one kind, likeliest first. */
export type Repair = (digestInput: DigestInput) => Generator<Trial, void> | AsyncGenerator<Trial, void>;

/** A Reference, in a context that never calls the caller's transforms. */
export interface Dereferencing {
  readonly context: Context;
  readonly syntax: ReferenceSyntax;
}

/** A SignedInfo or a reference that does not match. */
export interface Mismatch {
  /** As the subject of a sentence. */
  readonly name: string;
  readonly digestInput: DigestInput;
  /** Absent for SignedInfo. */
  readonly reference?: Dereferencing;
  /** The work of one call of `matches` beyond hashing, in bytes hashed. */
  readonly cost: number;
  matches(bytes: Uint8Array): Promise<boolean>;
  /** What .NET would have hashed instead, had it loaded the document with or without its indentation. */
  readonly dotnetForms: (preserveWhitespace: boolean) => Promise<Trial[]>;
}

/** A pattern, what to put in its place, and the words for doing so. */
export type Rule = readonly [pattern: RegExp, replacement: string, undoing: string];

/** A trial for each rule that applies to `text`. */
export function* replacements(text: string, rules: readonly Rule[]): Iterable<Trial> {
  for (const [pattern, replacement, undoing] of rules) {
    if (text.search(pattern) >= 0) yield { undoing, make: () => text.replace(pattern, replacement) };
  }
}

/** Innermost first. */
export function ancestorsOf(tree: Tree, element: number): number[] {
  const ancestors = [];
  for (let up = tree.parent(element); up > Row.Document; up = tree.parent(up)) ancestors.push(up);
  return ancestors;
}

/** How messages name an element. */
export const tagOf = (tree: Tree, element: number): string => `<${excerpt(tree.name(element))}>`;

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
