// Strict reading of XMLDSig elements: by namespace, order and count.

import { DSIG } from '../../algorithms/uris';
import { excerpt, XmlSealError } from '../../errors';
import { fromBase64 } from '../../runtime/base64';
import { trimSpace } from '../../xml/chars';
import { Kind } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';

export function malformed(tree: Tree, element: number, cause: string): XmlSealError {
  const where = `<${excerpt(tree.name(element))}> on line ${tree.line(element)}`;
  return new XmlSealError('ERR_SIGNATURE_MALFORMED', `The signature is malformed: ${where} ${cause}.`);
}

/** Takes an element's children in order. */
export class Children {
  private row: number;
  private readonly end: number;

  constructor(
    private readonly tree: Tree,
    private readonly parent: number,
  ) {
    this.row = tree.contentStart(parent);
    this.end = tree.after(parent);
  }

  private peek(): number | undefined {
    const { tree } = this;
    for (; this.row < this.end; this.row = tree.next(this.row)) {
      if (tree.kind(this.row) === Kind.Element) return this.row;
      if (tree.isText(this.row) && trimSpace(tree.value(this.row)) !== '') {
        throw malformed(tree, this.parent, 'has text between its elements');
      }
    }
    return undefined;
  }

  optional(localName: string, uri = DSIG): number | undefined {
    const child = this.peek();
    if (child === undefined || !this.tree.is(child, uri, localName)) return undefined;
    this.row = this.tree.after(child);
    return child;
  }

  required(localName: string, uri = DSIG): number {
    const child = this.optional(localName, uri);
    if (child !== undefined) return child;
    const other = this.peek();
    const found = other === undefined ? 'nothing' : this.describe(other, uri);
    throw malformed(this.tree, this.parent, `has ${found} where ${localName} should be`);
  }

  many(localName: string, uri = DSIG): number[] {
    const children = [];
    for (let child; (child = this.optional(localName, uri)) !== undefined;) children.push(child);
    return children;
  }

  /** Refuses any child that has not been taken. */
  finish(): void {
    const extra = this.peek();
    if (extra !== undefined) throw malformed(this.tree, this.parent, `has an unexpected ${this.describe(extra, DSIG)}`);
  }

  private describe(element: number, uri: string): string {
    const other = this.tree.binding(element).uri;
    return `<${excerpt(this.tree.name(element))}>${other === uri ? '' : ` in the namespace "${excerpt(other)}"`}`;
  }
}

export function algorithmOf(tree: Tree, element: number): string {
  const algorithm = tree.attribute(element, 'Algorithm');
  if (algorithm === undefined) throw malformed(tree, element, 'has no Algorithm');
  return algorithm;
}

/** The text of an element that may hold no other element. A comment within the text does not end it. */
export function textOf(tree: Tree, element: number): string {
  if (tree.hasChildElements(element)) throw malformed(tree, element, 'holds an element where text should be');
  return tree.text(element);
}

export function base64Of(tree: Tree, element: number): Uint8Array {
  const bytes = fromBase64(tree.rawText(element) ?? textOf(tree, element));
  if (bytes === undefined) throw malformed(tree, element, 'is not base64');
  return bytes;
}

export function integerOf(tree: Tree, element: number): number {
  const text = trimSpace(textOf(tree, element));
  if (!/^\+?\d{1,9}$/.test(text)) throw malformed(tree, element, 'is not a whole number');
  return Number(text);
}
