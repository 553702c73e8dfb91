// Values to the text of a payload, and back.

import { canonicalBytes } from '../../c14n/canonicalizer';
import { C14N } from '../../c14n/method';
import { subtree } from '../../c14n/selection';
import { type DocumentOptions, openDocument } from '../../dsig/profile-api';
import { XmlSealError } from '../../errors';
import { resolveLimits } from '../../limits';
import { fromBase64, toBase64 } from '../../runtime/base64';
import { asBytes } from '../../runtime/bytes';
import { utf8Text } from '../../runtime/platform';
import { type DomNode, isDomNode } from '../../xml/dom/from-dom';
import { toDom } from '../../xml/dom/to-dom';
import { parseWithoutDoctype } from '../enveloped';
import { malformed, type Payload } from './envelope';
import { writeJson } from './json';

/** Other typed arrays would not come back as they went in. */
const BINARY = ['[object Uint8Array]', '[object ArrayBuffer]'];

export function encodePayload(value: unknown, { limits }: DocumentOptions): Payload {
  const bytes = BINARY.includes(Object.prototype.toString.call(value)) ? asBytes(value) : undefined;
  if (bytes) return { kind: 'bytes', text: toBase64(bytes) };
  if (isDomNode(value)) return { kind: 'xml', text: writeElement(value, limits) };
  return { kind: 'json', text: writeJson(value, resolveLimits(limits)) };
}

/** Inclusive C14N with comments keeps all that an element has, the namespaces that it inherits too. */
function writeElement(node: DomNode, limits: DocumentOptions['limits']): string {
  try {
    const { tree, output } = openDocument(node, { limits });
    return utf8Text(canonicalBytes(subtree(tree, tree.root, true), { ...C14N, comments: true }, output));
  } catch (cause) {
    if (!(cause instanceof XmlSealError) || cause.code === 'ERR_LIMIT') throw cause;
    throw new XmlSealError('ERR_OBJECT_VALUE', `value is a DOM that XML cannot hold. ${cause.message}`, { cause });
  }
}

/** A new copy of the value of any payload but a nested one. */
export async function decodePayload({ kind, text }: Payload, options: DocumentOptions): Promise<unknown> {
  if (kind === 'xml') return (await toDom(parseWithoutDoctype(text, options, 'An XML payload').tree)).documentElement;
  if (kind === 'bytes') {
    const bytes = fromBase64(text);
    if (!bytes) throw malformed('its Bytes are not base64');
    return bytes;
  }
  try {
    // JSON.parse defines properties and never assigns them, so "__proto__" is a key like any other.
    return JSON.parse(text);
  } catch {
    throw malformed('its Json is not JSON');
  }
}
