import { invalidArgument } from '../errors';
import { describeChar, isChar } from './chars';

const NAMED: Partial<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function reference(char: string): string {
  const code = char.codePointAt(0) ?? 0;
  if (!isChar(code)) throw invalidArgument(`XML cannot hold the character ${describeChar(code)}. Remove or encode it.`);
  return NAMED[char] ?? `&#x${code.toString(16).toUpperCase()};`;
}

/** C14N §2.3: an attribute value. */
export function escapeCanonicalValue(value: string): string {
  return value.replace(/[&<"\t\n\r]/g, reference);
}

/**
 * Text for an element or a quoted attribute that reads back the same in any encoding. It is ASCII, less "\" and "~",
 * on which the tables for Shift_JIS disagree.
 */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"\\]|[^ -}]/gu, reference);
}

/** An element as text. Values are escaped, attributes without one are left out, and `content` is markup. */
export function element(name: string, attributes: Record<string, string | undefined> = {}, content = ''): string {
  let tag = `<${name}`;
  for (const attribute in attributes) {
    const value = attributes[attribute];
    if (value === undefined) continue;
    if (typeof value !== 'string') throw invalidArgument(`The value for the attribute ${attribute} must be a string.`);
    tag += ` ${attribute}="${escapeXml(value)}"`;
  }
  return content === '' ? `${tag}/>` : `${tag}>${content}</${name}>`;
}
