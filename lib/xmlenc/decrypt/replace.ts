// XML Encryption §4.5: puts plaintext in the place of its EncryptedData, in the document's own encoding.

import { XmlSealError } from '../../errors';
import { utf8Text } from '../../runtime/platform';
import type { Charset } from '../../runtime/types';
import { type Edit, removal } from '../../xml/edit/splice';
import { Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { soleElement, type XmlPlaintext } from './plaintext';

/** The attribute that marks a section of a .NET configuration file as encrypted. */
export const PROTECTION_ATTRIBUTE = 'configProtectionProvider';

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
function isProtectedSection(tree: Tree, plaintext: XmlPlaintext): boolean {
  const holder = tree.parent(plaintext.encryptedData);
  if (holder === Row.Document || tree.attribute(holder, PROTECTION_ATTRIBUTE) === undefined) return false;
  const section = soleElement(plaintext);
  return (
    section !== undefined &&
    soleElement({ tree, parent: holder }) !== undefined &&
    plaintext.tree.name(section) === tree.name(holder)
  );
}

/** @param charset - the document's, if it lacks some characters */
export function replacement(tree: Tree, plaintext: XmlPlaintext, charset?: Charset): Edit {
  const text = utf8Text(plaintext.bytes);
  return { ...removal(tree, plaintext.encryptedData), text: charset ? fitted(text, charset) : text };
}

/** Like `replacement`, but a protected configuration section replaces its holder too. */
export function restoration(tree: Tree, plaintext: XmlPlaintext, charset?: Charset): Edit & { isSection: boolean } {
  const isSection = isProtectedSection(tree, plaintext);
  const encryptedData = isSection ? tree.parent(plaintext.encryptedData) : plaintext.encryptedData;
  return { ...replacement(tree, { ...plaintext, encryptedData }, charset), isSection };
}
