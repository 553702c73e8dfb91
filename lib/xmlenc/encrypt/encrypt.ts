import { XMLENC } from '../../algorithms/uris';
import { canonicalBytes } from '../../c14n/canonicalizer';
import { EXC_C14N } from '../../c14n/method';
import { subtree } from '../../c14n/selection';
import { type Context, createContext, parsingOptions } from '../../dsig/context';
import { checkOptionsObject } from '../../engine/key-input';
import { invalidArgument, option, words } from '../../errors';
import { limitError, resolveLimits } from '../../limits';
import { checkOptionNames } from '../../options';
import { asBytes } from '../../runtime/bytes';
import { utf8Bytes, utf8Text } from '../../runtime/platform';
import { Byte } from '../../xml/chars';
import type { DomNode } from '../../xml/dom/from-dom';
import { contentReplacement, Draft, type Edit, removal } from '../../xml/edit/splice';
import { element } from '../../xml/escape';
import type { XmlInput } from '../../xml/parser/parse';
import { Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { PROTECTION_ATTRIBUTE } from '../decrypt/replace';
import { nameElement, TYPES } from '../syntax/elements';
import { selectTargets } from '../targets';
import { type ContentKey, createContentKey, writeEncryptedData } from './content-key';
import { ENCRYPT_OPTIONS, type EncryptOptions } from './options';

/** What RsaProtectedConfigurationProvider calls its key unless it is configured otherwise. */
const DOTNET_KEY_INFO = { keyName: 'Rsa Key', certificates: 'none' } as const;
const DECLARED_ENTITY = /&(?!#|(?:amp|lt|gt|quot|apos);)/;

/**
 * Replaces elements, or their content, with EncryptedData, and changes no other byte. A string or DOM gives a string,
 * and bytes give bytes in the same encoding.
 *
 * @example
 * ```ts
 * const encrypted = await encrypt(xml, { recipients: [certificate], target: '/order/card' });
 * ```
 */
export function encrypt(xml: string | DomNode, options: EncryptOptions): Promise<string>;
/** Encrypts in a document given as bytes, and returns bytes in the same encoding. */
export function encrypt(xml: Uint8Array | ArrayBuffer, options: EncryptOptions): Promise<Uint8Array>;
/** Encrypts in a document: bytes give bytes, and a string or a DOM gives a string. */
export function encrypt(xml: XmlInput, options: EncryptOptions): Promise<string | Uint8Array>;
export async function encrypt(xml: XmlInput, options: EncryptOptions): Promise<string | Uint8Array> {
  checkOptions(options);
  if (options.part === 'bytes') return encryptOctets(xml, options);
  const parsing = parsingOptions(options);
  const draft = Draft.parse(xml, parsing);
  const context = createContext(draft.tree, options, parsing);
  const targets = options.target === undefined ? [draft.tree.root] : await selectTargets(context, options.target);
  for (const target of targets) checkOutsideEncryptedData(draft.tree, target, options.part === 'content');
  const key = await (options.dotnetConfig
    ? createContentKey({ ...options, keyInfo: { ...DOTNET_KEY_INFO, ...options.keyInfo } }, 'cbc')
    : createContentKey(options));
  const edits = [];
  for (const target of targets) edits.push(await encryptTarget(context, target, key, options));
  return draft.write(edits);
}

function checkOptions(options: EncryptOptions): void {
  checkOptionsObject(options, 'encrypt', '{ recipients }');
  checkOptionNames(options, ENCRYPT_OPTIONS);
  const { part = 'element', target, dotnetConfig } = options;
  if (!['element', 'content', 'bytes'].includes(part))
    throw invalidArgument(words`${option('part')} must be "element", "content" or "bytes".`);
  if (part === 'bytes' && target !== undefined)
    throw invalidArgument(words`${option('target')} does not apply when the input is encrypted as bytes.`);
  if (dotnetConfig && (part !== 'element' || target === undefined)) {
    throw invalidArgument(
      words`${option('dotnetConfig')} encrypts whole sections. Name them with ${option('target')}, and leave out ${option('part')}.`,
    );
  }
}

/** XML Encryption §2.1.5: an EncryptedData is encrypted again only whole. No receiver could decrypt one within another. */
function checkOutsideEncryptedData(tree: Tree, target: number, isContent: boolean): void {
  for (let holder = isContent ? target : tree.parent(target); holder !== Row.Document; holder = tree.parent(holder)) {
    if (!tree.is(holder, XMLENC, 'EncryptedData')) continue;
    throw invalidArgument(
      words`${nameElement(tree, holder)} can only be encrypted again as a whole. Change ${option('target')} or ${option('part')}.`,
    );
  }
}

async function encryptOctets(input: XmlInput, options: EncryptOptions): Promise<string | Uint8Array> {
  const given = typeof input === 'string' ? utf8Bytes(input) : asBytes(input);
  if (!given) throw invalidArgument('To be encrypted as bytes, the input must be a string or bytes.');
  const { maxDocumentBytes } = resolveLimits(options.limits);
  if (given.length > maxDocumentBytes) throw limitError('The size of the input', 'maxDocumentBytes', maxDocumentBytes);
  // The caller may change its buffer while keys are read.
  const plaintext = new Uint8Array(given);
  const markup = await writeEncryptedData(await createContentKey(options), plaintext, undefined, options.signal);
  return typeof input === 'string' ? markup : utf8Bytes(markup);
}

/** An element in UTF-8, as it is written. Plaintext has no DTD, so one that refers to an entity is canonicalized. */
export function serialize({ tree, output }: Context, target: number): Uint8Array {
  const { start, end } = removal(tree, target);
  const written = tree.bytes.subarray(start, end);
  if (!tree.hasDoctype || !DECLARED_ENTITY.test(utf8Text(written))) return written;
  // With every prefix listed, exclusive canonicalization keeps all declarations and takes no xml: attribute from above.
  const inclusivePrefixes = tree.namespaces.prefixes.map(({ name }) => name || '#default');
  return canonicalBytes(subtree(tree, target, true), { ...EXC_C14N, comments: true, inclusivePrefixes }, output);
}

/** What stands between the tags of a serialized element. */
function contentOf(xml: Uint8Array): Uint8Array {
  const endTag = xml.lastIndexOf(Byte.Less);
  let at = 0;
  for (; xml[at] !== Byte.Greater; at++)
    if (xml[at] === Byte.Quote || xml[at] === Byte.Apostrophe) at = xml.indexOf(xml[at], at + 1);
  return xml.subarray(at + 1, endTag);
}

async function encryptTarget(
  context: Context,
  target: number,
  key: ContentKey,
  { part, dotnetConfig, signal }: EncryptOptions,
): Promise<Edit> {
  const { tree } = context;
  const xml = serialize(context, target);
  if (part === 'content')
    return contentReplacement(tree, target, await writeEncryptedData(key, contentOf(xml), TYPES.content, signal));
  const text = await writeEncryptedData(key, xml, TYPES.element, signal);
  if (!dotnetConfig) return { ...removal(tree, target), text };
  const provider = dotnetConfig === true ? 'RsaProtectedConfigurationProvider' : dotnetConfig;
  const { prefix, uri } = tree.binding(target);
  const declaration = prefix.name ? { [`xmlns:${prefix.name}`]: uri } : {};
  return {
    ...removal(tree, target),
    text: element(tree.name(target), { ...declaration, [PROTECTION_ATTRIBUTE]: provider }, text),
  };
}
