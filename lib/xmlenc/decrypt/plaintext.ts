// XML Encryption §4.5: plaintext as XML, parsed by itself in the namespace context of the place where it belongs.

import { XMLENC } from '../../algorithms/uris';
import { type Context, createContext } from '../../dsig/context';
import { XmlSealError } from '../../errors';
import type { Limits } from '../../limits';
import { concatBytes } from '../../runtime/bytes';
import { isUtf8, utf8Bytes, utf8Text } from '../../runtime/platform';
import { Byte, hasText, trimSpace } from '../../xml/chars';
import { Draft } from '../../xml/edit/splice';
import { readDeclaration, startsWithDeclaration } from '../../xml/encoding/declaration';
import type { Encoding } from '../../xml/encoding/detect';
import { escapeXml } from '../../xml/escape';
import { Window } from '../../xml/stream/window';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { DecryptionFault } from './failure';

/** Decrypted XML that is balanced by itself. */
export interface XmlPlaintext {
  /** In UTF-8, as the sender wrote it, less any byte order mark and XML declaration. */
  readonly bytes: Uint8Array;
  /** If it is one element, the qualified name of that. */
  readonly elementName: string | undefined;
  /** Whether it holds an EncryptedData. */
  readonly isNested: boolean;
}

/** Plaintext is parsed this much at a time, so that checking it takes little memory. */
const STRETCH = 256 * 1024;
const UTF8: Encoding = { name: 'UTF-8', bomLength: 0, unit: 1 };
const ENCRYPTED_DATA = { uri: XMLENC, localName: 'EncryptedData' };
const END_TAG = utf8Bytes('</_>');

/** Some senders encrypt a whole serialized document. In other content, U+FEFF is a character like any other. */
function withoutProlog(bytes: Uint8Array, isElement: boolean): Uint8Array {
  const body = hasText(bytes, 0, '\xef\xbb\xbf') ? bytes.subarray(3) : bytes;
  if (!startsWithDeclaration(body)) return isElement ? body : bytes;
  const end = body.indexOf(Byte.Greater) + 1;
  return readDeclaration(utf8Text(body, 0, end))?.version === '1.0' ? body.subarray(end) : body;
}

/** The declarations of the namespaces in scope at an element, each after a space. */
export function declarationsAt(
  { tree, steps, output }: Context,
  element: number,
  except?: ReadonlySet<string>,
): string {
  let text = '';
  for (const binding of tree.scope(element, steps).values()) {
    const { prefix, uri } = tree.namespaces.bindings[binding];
    const name = prefix.name === '' ? 'xmlns' : `xmlns:${prefix.name}`;
    if (!except?.has(name)) text += ` ${name}="${escapeXml(uri)}"`;
  }
  output.spend(text.length);
  return text;
}

/**
 * The names of a node's children, from the row `first` on, with "#text" for text that is not white space. It stops at
 * two, which is enough to tell whether there is just one element.
 */
export function firstChildNames(tree: Tree, parent: number, first = parent): string[] {
  const names = [];
  for (let row = tree.contentStart(parent); row < tree.after(parent) && names.length < 2; row = tree.after(row)) {
    if (row < first) continue;
    if (tree.kind(row) === Kind.Element) names.push(tree.name(row));
    else if (tree.isText(row) && trimSpace(tree.value(row)) !== '') names.push('#text');
  }
  return names;
}

/** @param startTag - of an element to parse it in. Plaintext that closed that element would leave its end tag over. */
function scan(bytes: Uint8Array, startTag: Uint8Array | undefined, limits: Limits): XmlPlaintext {
  if (startsWithDeclaration(bytes))
    throw new XmlSealError('ERR_XML_MALFORMED', 'Its XML declaration is not one of XML 1.0.');
  // The elements that a Window lists as signatures are here the EncryptedData.
  const window = new Window(UTF8, { limits, allowDtd: false, signatureName: ENCRYPTED_DATA });
  const { tree } = window;
  const names: string[] = [];
  const noteChildren = (): number =>
    names.push(...firstChildNames(tree, startTag ? tree.root : Row.Document, window.firstRow));
  if (startTag) window.add(startTag, false);
  let at = 0;
  for (; at + STRETCH < bytes.length; at += STRETCH) {
    if (!window.add(bytes.subarray(at, at + STRETCH), false)) continue;
    noteChildren();
    window.advance();
  }
  window.add(bytes.subarray(at), !startTag);
  if (startTag) window.add(END_TAG, true);
  noteChildren();
  // The parser lets a DOCTYPE pass that declares nothing.
  if (tree.hasDoctype) throw new XmlSealError('ERR_DTD_REFUSED', 'It has a DOCTYPE.');
  const elementName = names.length === 1 && names[0] !== '#text' ? names[0] : undefined;
  return { bytes, elementName, isNested: window.signaturesBefore + tree.signatureElements.length > 0 };
}

/** What plaintext is parsed in: one element that takes the place of all the ancestors, unless it is the root. */
function enclosureOf(context: Context, encryptedData: number): { startTag: Uint8Array | undefined; limits: Limits } {
  const { tree, parsing } = context;
  const holder = tree.parent(encryptedData);
  let depth = 0;
  for (let node = holder; node > Row.Document; node = tree.parent(node)) depth++;
  return {
    startTag: depth === 0 ? undefined : utf8Bytes(`<_${declarationsAt(context, holder)}>`),
    limits: { ...parsing.limits, maxDepth: parsing.limits.maxDepth - Math.max(0, depth - 1) },
  };
}

/**
 * Changes plaintext as a document of its own. Within the whole document, its CipherReference could run an XPath over
 * the plaintext of another EncryptedData, and whether decryption then succeeds would tell a sender what that holds.
 */
export async function changeInIsolation(
  context: Context,
  encryptedData: number,
  { bytes }: XmlPlaintext,
  change: (draft: Draft, context: Context) => Promise<string | Uint8Array>,
): Promise<Uint8Array> {
  const { startTag, limits } = enclosureOf(context, encryptedData);
  const parsing = { ...context.parsing, limits };
  const draft = Draft.parse(startTag ? concatBytes([startTag, bytes, END_TAG]) : bytes, parsing);
  const changed = (await change(draft, nextContext({ ...context, parsing }, draft.tree))) as Uint8Array;
  return startTag ? changed.subarray(startTag.length, -END_TAG.length) : changed;
}

/** @throws a DecryptionFault */
export function parsePlaintext(
  context: Context,
  encryptedData: number,
  given: Uint8Array,
  isElement: boolean,
): XmlPlaintext {
  if (!isUtf8(given)) throw new DecryptionFault('encoding');
  const { startTag, limits } = enclosureOf(context, encryptedData);
  try {
    const plaintext = scan(withoutProlog(given, isElement), startTag, limits);
    if (!isElement || plaintext.elementName !== undefined) return plaintext;
    throw new XmlSealError('ERR_XML_MALFORMED', 'It must be exactly one element.');
  } catch (error) {
    throw new DecryptionFault('xml', error);
  }
}

/** The context of a document that now holds plaintext. The budgets stay those of the whole call. */
export function nextContext({ options, parsing, output, steps }: Context, tree: Tree): Context {
  return { ...createContext(tree, options, parsing), output, steps };
}
