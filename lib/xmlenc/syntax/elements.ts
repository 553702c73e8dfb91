// Reading the elements of XML Encryption. Each is found by its name, and one that appears twice is refused.

import { DSIG, XMLENC } from '../../algorithms/uris';
import { excerpt, unsupported, XmlSealError } from '../../errors';
import { fromHex } from '../../keys/formats/text';
import { fromBase64 } from '../../runtime/base64';
import { trimSpace } from '../../xml/chars';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';

/** The values of EncryptedData's Type that say that its plaintext is XML. */
export const TYPES = { element: `${XMLENC}Element`, content: `${XMLENC}Content` } as const;

/** How messages name an element. */
export const nameElement = (tree: Tree, element: number): string =>
  `<${excerpt(tree.name(element))}> on line ${tree.line(element)}`;

/** It gives no line: counting lines takes a pass over the document, and a fault in each of many keys may be skipped. */
export function malformed(tree: Tree, element: number, cause: string): XmlSealError {
  return new XmlSealError(
    'ERR_ENCRYPTION_MALFORMED',
    `The encrypted data is malformed: its <${excerpt(tree.name(element))}> ${cause}.`,
  );
}

export const unsupportedBySender = (what: string, uri: string): XmlSealError =>
  unsupported(what, uri, 'Ask the sender to use another.');

export function optionalChild(tree: Tree, parent: number, namespace: string, localName: string): number | undefined {
  const [child, second] = tree.childrenNamed(parent, namespace, localName);
  if (second !== undefined) throw malformed(tree, parent, `has more than one ${localName}`);
  return child;
}

export function requiredChild(tree: Tree, parent: number, namespace: string, localName: string): number {
  const child = optionalChild(tree, parent, namespace, localName);
  if (child === undefined) throw malformed(tree, parent, `has no ${localName}`);
  return child;
}

export const keyInfoOf = (tree: Tree, element: number): number | undefined =>
  optionalChild(tree, element, DSIG, 'KeyInfo');

export function algorithmOf(tree: Tree, element: number): string {
  const algorithm = tree.attribute(element, 'Algorithm');
  if (algorithm === undefined) throw malformed(tree, element, 'has no Algorithm');
  return algorithm;
}

/** No bytes, if the element is absent. */
export function base64Of(tree: Tree, element: number | undefined): Uint8Array {
  if (element === undefined) return new Uint8Array(0);
  const bytes = tree.hasChildElements(element) ? undefined : fromBase64(tree.rawText(element) ?? tree.text(element));
  if (!bytes) throw malformed(tree, element, 'is not base64');
  return bytes;
}

export function hexOf(tree: Tree, element: number, length: number): Uint8Array {
  const text = trimSpace(tree.text(element));
  const bytes = text.length === 2 * length ? fromHex(text) : undefined;
  if (bytes?.length !== length) throw malformed(tree, element, `is not ${length} bytes in hexadecimal`);
  return bytes;
}

export function positiveIntegerOf(tree: Tree, element: number): number {
  const text = trimSpace(tree.text(element));
  if (!/^\+?\d{1,15}$/.test(text) || Number(text) === 0)
    throw malformed(tree, element, 'is not a whole number above 0');
  return Number(text);
}

/** The elements with this name, in document order, less any EncryptedData that stands within another. */
export function findElements(
  tree: Tree,
  localName: 'EncryptedData' | 'EncryptedKey' | 'CipherReference',
  within: number = Row.Document,
): number[] {
  const found = [];
  for (let row = within, end = tree.after(within); row < end;) {
    const isElement = tree.kind(row) === Kind.Element;
    const isMatch = isElement && tree.is(row, XMLENC, localName);
    if (isMatch) found.push(row);
    row = isMatch && localName === 'EncryptedData' ? tree.after(row) : tree.next(row);
  }
  return found;
}
