// XML Encryption §4.5: plaintext as XML, parsed by itself in the namespace context of the place where it belongs.

import { type Context, createContext } from '../../dsig/context';
import { XmlSealError } from '../../errors';
import { isUtf8, utf8Bytes, utf8Text } from '../../runtime/platform';
import { Byte, hasText, skipSpace } from '../../xml/chars';
import { readDeclaration, startsWithDeclaration } from '../../xml/encoding/declaration';
import { escapeXml } from '../../xml/escape';
import { parseUtf8 } from '../../xml/parser/parse';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { DecryptionFault } from './failure';

/** Decrypted XML that is balanced by itself. */
export interface XmlPlaintext {
  /** The EncryptedData that it came from. */
  readonly encryptedData: number;
  /** In UTF-8, as the sender wrote it, less any byte order mark and XML declaration. */
  readonly bytes: Uint8Array;
  /** The plaintext alone, within an element that only declares the namespaces in scope. */
  readonly tree: Tree;
  /** The node of `tree` whose children the plaintext is. */
  readonly parent: number;
}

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

/** The one element of the plaintext, if it has nothing else but white space, comments and processing instructions. */
export function soleElement({ tree, parent }: Pick<XmlPlaintext, 'tree' | 'parent'>): number | undefined {
  let element;
  for (let row = tree.contentStart(parent), end = tree.after(parent); row < end; row = tree.after(row)) {
    if (tree.isText(row) && skipSpace(tree.bytes, tree.start(row)) < tree.end(row)) return undefined;
    if (tree.kind(row) !== Kind.Element) continue;
    if (element !== undefined) return undefined;
    element = row;
  }
  return element;
}

/** @throws a DecryptionFault */
export function parsePlaintext(
  context: Context,
  encryptedData: number,
  given: Uint8Array,
  isElement: boolean,
): XmlPlaintext {
  if (!isUtf8(given)) throw new DecryptionFault('encoding');
  const bytes = withoutProlog(given, isElement);
  const { tree: outer, parsing } = context;
  const holder = outer.parent(encryptedData);
  let depth = 0;
  for (let node = holder; node > Row.Document; node = outer.parent(node)) depth++;
  // One enclosing element takes the place of all the ancestors. Plaintext that closed it would leave its end tag over.
  const parts = depth === 0 ? [bytes] : [utf8Bytes(`<_${declarationsAt(context, holder)}>`), bytes, END_TAG];
  const limits = { ...parsing.limits, maxDepth: parsing.limits.maxDepth - Math.max(0, depth - 1) };
  try {
    if (startsWithDeclaration(bytes))
      throw new XmlSealError('ERR_XML_MALFORMED', 'Its XML declaration is not one of XML 1.0.');
    const tree = parseUtf8(parts, { limits, allowDtd: false });
    // The parser lets a DOCTYPE pass that declares nothing.
    if (tree.hasDoctype) throw new XmlSealError('ERR_DTD_REFUSED', 'It has a DOCTYPE.');
    const plaintext = { encryptedData, bytes, tree, parent: depth === 0 ? Row.Document : tree.root };
    if (!isElement || soleElement(plaintext) !== undefined) return plaintext;
    throw new XmlSealError('ERR_XML_MALFORMED', 'It must be exactly one element.');
  } catch (error) {
    throw new DecryptionFault('xml', error);
  }
}

/** The context of a document that now holds plaintext. The budgets stay those of the whole call. */
export function nextContext({ options, parsing, output, steps }: Context, tree: Tree): Context {
  return { ...createContext(tree, options, parsing), output, steps };
}
