// The characters of XML 1.0 (fifth edition), as UTF-8 bytes.

export const enum Byte {
  /** Follows the input and each entity's text. XML forbids it, so every scan stops there with no bounds check. */
  End = 0x00,
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Bang = 0x21,
  Quote = 0x22,
  Hash = 0x23,
  Percent = 0x25,
  Ampersand = 0x26,
  Apostrophe = 0x27,
  OpenParen = 0x28,
  Dash = 0x2d,
  Slash = 0x2f,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  Semicolon = 0x3b,
  Less = 0x3c,
  Equals = 0x3d,
  Greater = 0x3e,
  Question = 0x3f,
  OpenBracket = 0x5b,
  CloseBracket = 0x5d,
  LowerA = 0x61,
  LowerF = 0x66,
  LowerX = 0x78,
  NonAscii = 0x80,
  /** The first byte of U+F000 to U+FFFF, a range that ends in the two noncharacters that XML forbids. */
  HighBmp = 0xef,
}

/** Bits of `CLASSES`. The "plain" bytes need no second look in their context. */
export const enum Class {
  NameStart = 1,
  Name = 2,
  Space = 4,
  PlainText = 8,
  PlainValue = 16,
  /** In a comment, processing instruction or CDATA section. */
  PlainLiteral = 32,
}

function classify(byte: number): number {
  const char = String.fromCharCode(byte);
  const plain = (byte >= Byte.Space || char === '\t' || char === '\n') && byte !== Byte.HighBmp;
  return (
    (/[A-Za-z_]/.test(char) ? Class.NameStart : 0) |
    (/[\w.-]/.test(char) ? Class.Name : 0) |
    (' \t\n\r'.includes(char) ? Class.Space : 0) |
    (plain && !'<>&'.includes(char) ? Class.PlainText : 0) |
    (plain && !'<&"\'\t\n'.includes(char) ? Class.PlainValue : 0) |
    (plain && !'-?]'.includes(char) ? Class.PlainLiteral : 0)
  );
}

// Not exported: V8 builds a module's own constant into the code, and looks an export up on every use.
const CLASSES = Uint8Array.from({ length: 256 }, (_, byte) => classify(byte));

export const isSpace = (byte: number): boolean => (CLASSES[byte] & Class.Space) !== 0;

/** The first byte from `pos` on that is not of a class. Reading a word at a time saves three bounds checks in four. */
export function classEnd(view: DataView, pos: number, wanted: Class): number {
  for (; ; pos += 4) {
    const word = view.getInt32(pos, true);
    if (!(CLASSES[word & 0xff] & wanted)) return pos;
    if (!(CLASSES[(word >> 8) & 0xff] & wanted)) return pos + 1;
    if (!(CLASSES[(word >> 16) & 0xff] & wanted)) return pos + 2;
    if (!(CLASSES[word >>> 24] & wanted)) return pos + 3;
  }
}

/** The first byte from `pos` on that is not plain in a comment, processing instruction or CDATA section. */
export function plainLiteralEnd(bytes: Uint8Array, pos: number): number {
  while (CLASSES[bytes[pos]] & Class.PlainLiteral) pos++;
  return pos;
}

export function skipSpace(bytes: Uint8Array, pos: number): number {
  while (CLASSES[bytes[pos]] & Class.Space) pos++;
  return pos;
}

/** Whether the ASCII `text` stands at `pos`. */
export function hasText(bytes: Uint8Array, pos: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[pos + i] !== text.charCodeAt(i)) return false;
  return true;
}

/** XML §2.2, Char. */
export function isChar(code: number): boolean {
  if (code < Byte.Space) return code === Byte.Tab || code === Byte.LineFeed || code === Byte.Return;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

// XML §2.3, NameStartChar and NameChar above ASCII.
const NAME_START_RANGES = [
  [0xc0, 0xd6],
  [0xd8, 0xf6],
  [0xf8, 0x2ff],
  [0x370, 0x37d],
  [0x37f, 0x1fff],
  [0x200c, 0x200d],
  [0x2070, 0x218f],
  [0x2c00, 0x2fef],
  [0x3001, 0xd7ff],
  [0xf900, 0xfdcf],
  [0xfdf0, 0xfffd],
  [0x10000, 0xeffff],
];
const NAME_RANGES = [...NAME_START_RANGES, [0xb7, 0xb7], [0x300, 0x36f], [0x203f, 0x2040]];

/** Whether `code` can stand in an NCName, as its first character or a later one. */
function isNameChar(code: number, first: boolean): boolean {
  if (code < Byte.NonAscii) return (CLASSES[code] & (first ? Class.NameStart : Class.Name)) !== 0;
  return (first ? NAME_START_RANGES : NAME_RANGES).some((range) => code >= range[0] && code <= range[1]);
}

export function isNcName(name: unknown): name is string {
  if (typeof name !== 'string' || name === '') return false;
  return [...name].every((char, index) => isNameChar(char.codePointAt(0) ?? 0, index === 0));
}

/** The length of the UTF-8 sequence that starts with `lead`. */
export function sequenceLength(lead: number): number {
  return lead < Byte.NonAscii ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

export function codePointAt(bytes: Uint8Array, pos: number): number {
  const length = sequenceLength(bytes[pos]);
  if (length === 1) return bytes[pos];
  let code = bytes[pos] & (0x7f >> length);
  for (let i = 1; i < length; i++) code = (code << 6) | (bytes[pos + i] & 0x3f);
  return code;
}

/** The end of the NCName at `start`, which is `start` if there is none. */
export function ncNameEnd(bytes: Uint8Array, start: number): number {
  let pos = start;
  let byte = bytes[pos];
  if (CLASSES[byte] & Class.NameStart) while (CLASSES[(byte = bytes[++pos])] & Class.Name);
  return byte < Byte.NonAscii ? pos : nameCharsEnd(bytes, pos, start);
}

/** The end of the name characters at `pos`, within a name that began at `start`. */
export function nameCharsEnd(bytes: Uint8Array, pos: number, start: number): number {
  while (isNameChar(codePointAt(bytes, pos), pos === start)) pos += sequenceLength(bytes[pos]);
  return pos;
}

/** Orders two spans by byte, which for UTF-8 is by code point. */
export function compareSpans(bytes: Uint8Array, a: number, aEnd: number, b: number, bEnd: number): number {
  for (; a < aEnd && b < bEnd; a++, b++) if (bytes[a] !== bytes[b]) return bytes[a] - bytes[b];
  return aEnd - a - (bEnd - b);
}

/** Orders two strings by code point. JavaScript's `<` puts astral characters before U+E000. */
export function compareCodePoints(a: string, b: string): number {
  let i = 0;
  while (i < a.length && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
}

/** Removes XML's white space, which is narrower than JavaScript's, from both ends. */
export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && CLASSES[text.charCodeAt(start)] & Class.Space) start++;
  while (end > start && CLASSES[text.charCodeAt(end - 1)] & Class.Space) end--;
  return text.slice(start, end);
}

/** The words of `text`, split at XML's white space: all, or the first `most`. */
export function splitSpace(text: string, most?: number): string[] {
  return trimSpace(text)
    .split(/[ \t\r\n]+/, most)
    .filter((word) => word !== '');
}

export function describeChar(code: number): string {
  const hex = `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
  return code > Byte.Space && code < 0x7f ? `"${String.fromCharCode(code)}"` : hex;
}
