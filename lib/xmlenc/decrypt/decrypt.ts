import type { Document } from '@xmldom/xmldom';
import { type Context, createContext, parsingOptions } from '../../dsig/context';
import type { SignedContent } from '../../dsig/verify/result';
import { checkOptionsObject } from '../../engine/key-input';
import { excerpt, invalidArgument, option, words, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import { checkOptionNames } from '../../options';
import { asBytes } from '../../runtime/bytes';
import { utf8Bytes, utf8Text } from '../../runtime/platform';
import type { Charset } from '../../runtime/types';
import { toDom } from '../../xml/dom/to-dom';
import { Draft } from '../../xml/edit/splice';
import { detectEncoding, type Encoding } from '../../xml/encoding/detect';
import { parse, type XmlInput } from '../../xml/parser/parse';
import type { TokenizerOptions } from '../../xml/parser/tokenizer';
import type { Tree } from '../../xml/tree/tree';
import { keyRequired } from '../keys';
import { findElements, nameElement, TYPES } from '../syntax/elements';
import { selectTargets } from '../targets';
import { Decryption } from './decryption';
import { decryptionFailed, type DecryptionFault } from './failure';
import { DECRYPT_OPTIONS, type DecryptOptions } from './options';
import { changeInIsolation, parsePlaintext, type XmlPlaintext } from './plaintext';
import { replacement, writeReplacements } from './replace';

/** The result of {@link decrypt}. Anyone can encrypt, so it says nothing about who wrote it. */
export interface Decrypted {
  /** The document, in its own encoding if it came as bytes and otherwise in UTF-8. Or else the plaintext octets. */
  readonly bytes: Uint8Array;
  /** The document as a string, or the octets read as UTF-8. */
  text(): string;
  /** A new xmldom Document. */
  document(): Promise<Document>;
}

/**
 * Replaces each EncryptedData with its plaintext, and changes no other byte. Where the root is an EncryptedData that
 * does not hold XML, or with `raw`, the result is the plaintext octets.
 *
 * @param xml - a document, or the `content` that `verify` returned, whose signature then makes `allowCbc` needless
 * @throws `ERR_DECRYPTION_FAILED`, and nothing more exact, for every failure after a key has been used
 * @example
 * ```ts
 * const plain = await decrypt(encrypted, { keys: [privateKey] });
 * console.log(plain.text());
 * ```
 */
export function decrypt(xml: XmlInput | SignedContent, options: DecryptOptions): Promise<Decrypted> {
  return decryptDocument(xml, options);
}

/** No JSON or form that a sender wrote can pass for it, since those hold no function. */
function isSignedContent(xml: XmlInput | SignedContent): xml is SignedContent {
  const content = xml as Partial<SignedContent> | null;
  return typeof content?.coversDocument === 'boolean' && typeof content.text === 'function';
}

/** @param onFault - is told the reason that the uniform error hides */
export async function decryptDocument(
  xml: XmlInput | SignedContent,
  options: DecryptOptions,
  onFault?: (fault: DecryptionFault) => void,
): Promise<Decrypted> {
  checkOptions(options);
  const isSigned = isSignedContent(xml);
  const input = isSigned ? xml.bytes : xml;
  const parsing = parsingOptions(options);
  const draft = Draft.parse(input, parsing);
  const given = asBytes(input);
  const encoding = given && detectEncoding(given);
  const context = createContext(draft.tree, options, parsing);
  const elements = await chooseElements(context, options.target);
  const decryption = new Decryption(options, parsing.limits, undefined, onFault);
  return decryption.conceal(async () => {
    if (!options.raw && !isOctets(context.tree, elements[0])) {
      const level = { draft, context, elements, charset: encoding?.unit === 1 ? encoding.charset : undefined };
      return documentResult(await replaceAll(decryption, level, isSigned), encoding, parsing);
    }
    if (elements.length > 1) {
      throw invalidArgument(
        words`${option('raw')} gives one plaintext, and there are ${elements.length} EncryptedData. Choose one with ${option('target')}.`,
      );
    }
    const isCovered = isSigned && isSelfContained(context.tree);
    const [octets] = await decryption.decrypt(
      context,
      elements,
      () => isCovered,
      (bytes) => bytes,
    );
    return octetsResult(octets, parsing);
  });
}

function checkOptions(options: DecryptOptions): void {
  checkOptionsObject(options, 'decrypt', '{ keys }');
  checkOptionNames(options, DECRYPT_OPTIONS);
  const { keys = [], secretKey, password } = options;
  if ([keys].flat().length > 0 || secretKey !== undefined || password !== undefined) return;
  throw keyRequired(
    words`Decrypting needs a private key in ${option('keys')}, or else ${option('secretKey')} or ${option('password')}.`,
  );
}

async function chooseElements(context: Context, target: DecryptOptions['target']): Promise<number[]> {
  const { tree } = context;
  const places = target === undefined ? [tree.root] : await selectTargets(context, target);
  const elements = places.flatMap((place) => findElements(tree, 'EncryptedData', place));
  if (elements.length > 0) return elements;
  const subject = target === undefined ? 'The document' : 'The target';
  throw new XmlSealError(
    'ERR_ENCRYPTION_NOT_FOUND',
    `${subject} holds no EncryptedData, so there is nothing to decrypt.`,
  );
}

const isXmlType = (type: string | undefined): boolean => type === TYPES.element || type === TYPES.content;

const isOctets = (tree: Tree, element: number): boolean =>
  element === tree.root && !isXmlType(tree.attribute(element, 'Type'));

/** Within a document, an EncryptedData with no Type is taken to hold XML, since some senders leave that out. */
function checkReplaceable(tree: Tree, element: number): void {
  const type = tree.attribute(element, 'Type');
  if (!tree.isFromDtd(element) && (type === undefined || isXmlType(type))) return;
  const fault = tree.isFromDtd(element)
    ? 'comes from an entity'
    : `has the Type "${excerpt(type ?? '')}", which is not XML`;
  throw invalidArgument(
    words`${nameElement(tree, element)} ${fault}, so it cannot be replaced. Pass ${option('raw')} to get its plaintext.`,
  );
}

/**
 * A signature over a CipherReference does not cover what that points to. Whoever supplies a key or a ciphertext there
 * also decides what the plaintext is, and so any EncryptedData within it.
 */
const isSelfContained = (tree: Tree): boolean => findElements(tree, 'CipherReference').length === 0;

/** A document, or plaintext that is encrypted further, and the EncryptedData in it to replace. */
interface Level {
  readonly draft: Draft;
  readonly context: Context;
  readonly elements: readonly number[];
  /** Present if the encoding lacks some characters. */
  readonly charset?: Charset;
}

/** Replaces the EncryptedData and, unless the caller chose them, any that their plaintext holds. */
async function replaceAll(
  decryption: Decryption,
  level: Level,
  isSigned: boolean,
  depth = 1,
): Promise<string | Uint8Array> {
  const { draft, context, elements, charset } = level;
  const { tree, parsing, options } = context;
  const { maxEncryptionDepth } = parsing.limits;
  if (depth > maxEncryptionDepth)
    throw limitError('The depth of encrypted data within decrypted data', 'maxEncryptionDepth', maxEncryptionDepth);
  for (const element of elements) checkReplaceable(tree, element);
  const isCovered = isSigned && isSelfContained(tree);
  const accept = (bytes: Uint8Array, element: number): XmlPlaintext =>
    parsePlaintext(context, element, bytes, tree.attribute(element, 'Type') === TYPES.element);
  const plaintexts = await decryption.decrypt(context, elements, () => isCovered, accept);
  const descend = (inner: Draft, within: Context): Promise<string | Uint8Array> =>
    replaceAll(
      decryption,
      { draft: inner, context: within, elements: findElements(inner.tree, 'EncryptedData') },
      isCovered,
      depth + 1,
    );
  const edits = [];
  for (const [index, element] of elements.entries()) {
    const plaintext = plaintexts[index];
    const goesOn = plaintext.isNested && (options as DecryptOptions).target === undefined;
    const bytes = goesOn ? await changeInIsolation(context, element, plaintext, descend) : plaintext.bytes;
    edits.push(replacement(tree, element, { ...plaintext, bytes }, charset));
  }
  return writeReplacements(draft, edits);
}

function documentResult(
  output: string | Uint8Array,
  encoding: Encoding | undefined,
  parsing: TokenizerOptions,
): Decrypted {
  const text = (): string => {
    if (typeof output === 'string') return output;
    const body = output.subarray(encoding?.bomLength);
    return encoding?.charset ? encoding.charset.decoder()(body, true) : utf8Text(body);
  };
  const bytes = typeof output === 'string' ? utf8Bytes(output) : output;
  return { bytes, text, document: () => documentOf(output, parsing) };
}

function octetsResult(octets: Uint8Array, parsing: TokenizerOptions): Decrypted {
  // In memory of its own, where no padding or other data lies beside it.
  const bytes = new Uint8Array(octets);
  octets.fill(0);
  return { bytes, text: () => utf8Text(bytes), document: () => documentOf(bytes, { ...parsing, allowDtd: false }) };
}

/** The parser's or xmldom's error would tell a sender about the plaintext, just as it would within `decrypt`. */
async function documentOf(xml: string | Uint8Array, parsing: TokenizerOptions): Promise<Document> {
  try {
    return await toDom(parse(xml, parsing));
  } catch {
    throw decryptionFailed();
  }
}
