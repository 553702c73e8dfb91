import { hasText, isSpace } from '../chars';

const S = '[ \\t\\r\\n]';
const pseudoAttribute = (name: string, value: string): string => `${S}+${name}${S}*=${S}*(?:"(${value})"|'(${value})')`;

// XML §2.8, XMLDecl.
const DECLARATION = new RegExp(
  `^<\\?xml${pseudoAttribute('version', '1\\.[0-9]+')}(?:${pseudoAttribute('encoding', '[A-Za-z][\\w.-]*')})?` +
    `(?:${pseudoAttribute('standalone', 'yes|no')})?${S}*\\?>`,
);

export function startsWithDeclaration(bytes: Uint8Array): boolean {
  return hasText(bytes, 0, '<?xml') && isSpace(bytes[5]);
}

/** Reads the XML declaration at the start of `text`, if there is a well-formed one. */
export function readDeclaration(text: string): { version: string; encoding?: string } | undefined {
  const match = DECLARATION.exec(text);
  return match ? { version: match[1] ?? match[2], encoding: match[3] ?? match[4] } : undefined;
}
