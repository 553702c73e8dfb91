// XML Encryption §4.5: puts plaintext in the place of its EncryptedData, in the document's own encoding.

import { XmlSealError } from '../../errors';
import { utf8Bytes, utf8Text } from '../../runtime/platform';
import type { Charset } from '../../runtime/types';
import { Byte } from '../../xml/chars';
import { type Draft, removal, type Utf8Edit } from '../../xml/edit/splice';
import { Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { firstChildNames, type XmlPlaintext } from './plaintext';

/** The attribute that marks a section of a .NET configuration file as encrypted. */
export const PROTECTION_ATTRIBUTE = 'configProtectionProvider';

interface Replacement extends Utf8Edit {
  /** Whether only parsing the result can tell that it is well-formed, as after references were written. */
  readonly needsCheck: boolean;
}

/** Markup, as far as it can hold no character reference, or one character of text. */
const LITERALS = /<!--[^]*?-->|<\?[^]*?\?>|<!\[CDATA\[[^]*?\]\]>|<[^\s>]+|[^\0-\x7f]/gu;

/** Plaintext is UTF-8 whatever the document's encoding, so characters that the encoding lacks become references. */
function fitted(text: string, charset: Charset): string {
  const answers = new Map<string, boolean>();
  const isLacking = (char: string): boolean => {
    if (!answers.has(char)) answers.set(char, charset.decoder()(charset.encode(char), true) !== char);
    return answers.get(char) as boolean;
  };
  const referenceTo = (char: string): string => `&#x${char.codePointAt(0)?.toString(16).toUpperCase()};`;
  return text.replace(LITERALS, (part) =>
    part.replace(/[^\0-\x7f]/gu, (char) => {
      if (!isLacking(char)) return char;
      if (part === char) return referenceTo(char);
      if (part.startsWith('<![')) return `]]>${referenceTo(char)}<![CDATA[`;
      const message =
        "The plaintext has a name or comment that the document's encoding cannot hold. Pass the document as a string.";
      throw new XmlSealError('ERR_XML_ENCODING', message);
    }),
  );
}

/** .NET encrypts a whole configuration section, and keeps the result within another element of the same name. */
function isProtectedSection(tree: Tree, holder: number, { elementName }: XmlPlaintext): boolean {
  if (holder === Row.Document || tree.attribute(holder, PROTECTION_ATTRIBUTE) === undefined) return false;
  return elementName === tree.name(holder) && firstChildNames(tree, holder).length === 1;
}

/**
 * The edit that puts plaintext in the place of its EncryptedData or, for a protected section, of the holder of that.
 *
 * @param charset - the document's, if it lacks some characters
 */
export function replacement(
  tree: Tree,
  encryptedData: number,
  plaintext: XmlPlaintext,
  charset: Charset | undefined,
): Replacement {
  const { bytes } = plaintext;
  const isSection = isProtectedSection(tree, tree.parent(encryptedData), plaintext);
  const text = charset ? utf8Bytes(fitted(utf8Text(bytes), charset)) : bytes;
  return {
    ...removal(tree, isSection ? tree.parent(encryptedData) : encryptedData),
    text,
    needsCheck: isSection || text.length !== bytes.length,
  };
}

/** The document after its replacements, which are in document order. It is parsed again if it may not be well-formed. */
export function writeReplacements(draft: Draft, edits: readonly Replacement[]): string | Uint8Array {
  const { bytes } = draft.tree;
  // Text cannot hold "]]>", which plaintext could make together with what stands beside it.
  const mayJoin = ({ start, text }: Replacement): boolean =>
    bytes[start - 1] === Byte.CloseBracket || text.at(-1) === Byte.CloseBracket;
  const needsCheck = edits.some((edit) => edit.needsCheck || mayJoin(edit));
  return needsCheck ? draft.edit(edits).write([]) : draft.write(edits);
}
