// Finds, in the document to sign, what stands where an element of the sample does.

import { excerpt, invalidArgument, type Wording, words, type XmlSealError } from '../../../errors';
import type { Place } from '../../../xml/edit/splice';
import type { Tree } from '../../../xml/tree/tree';

/** Where a Signature goes. */
export interface Placement {
  readonly element: number;
  readonly place: Place;
  readonly parent: number;
  /** The outermost of the sample's elements to copy: the Signature, or one that holds nothing else and is missing. */
  readonly top: number;
}

export const cannotFollow = (cause: Wording): XmlSealError =>
  invalidArgument(words`The sample cannot be followed. ${cause}`);

const expandedName = (tree: Tree, element: number): string =>
  `{${tree.binding(element).uri}}${tree.localName(element)}`;

/** A path is a list of names from the root, each with its position among the siblings of that name. */
export class Paths {
  /** The children of each parent that has been looked into, by name. */
  private readonly children = new Map<string, Map<string, number[]>>();

  /** @param root - the sample's element that stands for the document's root, whatever the names of the two */
  constructor(
    private readonly sample: Tree,
    private readonly root: number,
    private readonly document: Tree,
  ) {}

  /** The children of `parent` in `tree` that have the name of the sample's `element`. */
  private namesakes(element: number, tree: Tree, parent: number): readonly number[] {
    const key = `${tree === this.sample} ${parent}`;
    let byName = this.children.get(key);
    if (!byName) {
      this.children.set(key, (byName = new Map<string, number[]>()));
      for (const child of tree.children(parent)) {
        const name = expandedName(tree, child);
        if (byName.get(name)?.push(child) === undefined) byName.set(name, [child]);
      }
    }
    return byName.get(expandedName(this.sample, element)) ?? [];
  }

  private describe(element: number): string {
    const { sample } = this;
    const name = `/${excerpt(sample.name(element), 40)}`;
    if (element === this.root) return name;
    const all = this.namesakes(element, sample, sample.parent(element));
    return `${this.describe(sample.parent(element))}${name}${all.length > 1 ? `[${all.indexOf(element) + 1}]` : ''}`;
  }

  private find(element: number): number | undefined {
    const { sample, document } = this;
    if (element === this.root) return document.root;
    const parent = this.find(sample.parent(element));
    if (parent === undefined) return undefined;
    const theirs = this.namesakes(element, sample, sample.parent(element));
    const ours = this.namesakes(element, document, parent);
    // Taking the first would leave the others unsigned without a word.
    if (theirs.length === 1 && ours.length > 1)
      throw cannotFollow(
        `It has one ${this.describe(element)}, and the document has ${ours.length}. Sign each by itself.`,
      );
    return ours[theirs.indexOf(element)];
  }

  /** @param role - what the sample does with the element, as in "It signs" */
  require(element: number, role: string): number {
    const found = this.find(element);
    if (found !== undefined) return found;
    const { uri } = this.sample.binding(element);
    const namespace = uri === '' ? 'no namespace' : `the namespace "${excerpt(uri)}"`;
    throw cannotFollow(`${role} ${this.describe(element)}, in ${namespace}, and the document has no such element.`);
  }

  /** The Signature is the last or the first child if it is so in the sample, and otherwise keeps a neighbour. */
  placementOf(signature: number): Placement {
    const { sample, document } = this;
    let top = signature;
    while (sample.children(sample.parent(top)).length === 1 && this.find(sample.parent(top)) === undefined)
      top = sample.parent(top);
    const parent = this.require(sample.parent(top), 'Its Signature is in');
    const siblings = sample
      .children(sample.parent(top))
      .filter((one) => one === top || !sample.signatureElements.includes(one));
    const at = siblings.indexOf(top);
    if (at === siblings.length - 1) return { element: parent, place: 'last-child', parent, top };
    if (at === 0) return { element: parent, place: 'first-child', parent, top };
    const [previous, next] = [siblings[at - 1], siblings[at + 1]];
    const after = this.namesakes(previous, document, parent);
    const theirs = this.namesakes(previous, sample, sample.parent(top));
    const element = previous === theirs.at(-1) ? after.at(-1) : after[theirs.indexOf(previous)];
    if (element !== undefined) return { element, place: 'after', parent, top };
    const [before] = this.namesakes(next, document, parent);
    if (before !== undefined) return { element: before, place: 'before', parent, top };
    throw cannotFollow(
      `Its Signature is between ${this.describe(previous)} and ${this.describe(next)}, and the document has neither.`,
    );
  }
}
