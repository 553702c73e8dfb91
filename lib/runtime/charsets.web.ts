// Legacy character sets from TextDecoder, corrected where the web's meaning of a label is not the one that XML gives it.

import type { Charset } from './types';

const LOST = '\ufffd';

/** From the spellings that documents use to the name used below. The first match counts. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^((us-?)?ascii|ansi_x3\.4-1968)$/, 'ascii'],
  [/^iso[-_]?8859[-_]?(\d+)$/, 'iso-8859-$1'],
  [/^(?:windows|cp)-?(125\d|874)$/, 'windows-$1'],
  [/^(cp|ibm)-?866$/, 'ibm866'],
  [/^((windows|cp)-?932|sjis|windows-31j)$/, 'shift_jis'],
  [/^((windows|cp)-?936|euc-cn)$/, 'gbk'],
  [/^(windows|cp)-?949$/, 'euc-kr'],
  [/^(windows|cp)-?950$/, 'big5'],
];

/** The parts of ISO 8859 that are Latin-1 to Latin-10. */
const LATIN_PARTS = [1, 2, 3, 4, 9, 10, 13, 14, 15, 16];

const MULTI_BYTE = ['shift_jis', 'euc-jp', 'euc-kr', 'gbk', 'gb18030', 'big5'];

/** Single bytes to which the web gives a later vendor's character. */
const CORRECTIONS: Partial<Record<string, Partial<Record<number, string>>>> = {
  'koi8-u': { 0xae: '\u255d', 0xbe: '\u256c' },
  macintosh: { 0xbd: '\u2126', 0xdb: '\u00a4', 0xf0: LOST },
};

const known = new Map<string, Charset>();

/** The character set with this IANA name. The web has no DOS code page but 866. */
export function findCharset(given: string): Charset | undefined {
  const name = usualName(given.toLowerCase());
  const charset = known.get(name) ?? createCharset(name);
  if (charset) known.set(name, charset);
  return charset;
}

function usualName(name: string): string {
  const latin = /^l(?:atin)?-?(\d+)$/.exec(name);
  if (latin) return `iso-8859-${LATIN_PARTS[Number(latin[1]) - 1]}`;
  const spelling = SPELLINGS.find(([pattern]) => pattern.test(name));
  return spelling ? name.replace(...spelling) : name;
}

function createCharset(name: string): Charset | undefined {
  let decoder;
  try {
    decoder = new TextDecoder(name);
  } catch {
    return undefined;
  }
  if (MULTI_BYTE.includes(decoder.encoding)) return multiByte(decoder.encoding);
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  // Without `stream`, some versions of Node read windows-1252 as ISO-8859-1.
  const webCharacters = decoder.decode(bytes, { stream: true });
  return singleByte(Array.from(bytes, (byte) => corrected(name, byte, webCharacters[byte])));
}

function corrected(name: string, byte: number, char: string): string {
  const same = String.fromCharCode(byte);
  if (byte < 0x80) return same;
  if (name === 'ascii' || (name === 'tis-620' && byte <= 0xa0)) return LOST;
  // The web reads ISO 8859's parts 1, 9 and 11 as Windows code pages, and fills the holes in those with controls.
  if (byte < 0xa0 && name.startsWith('iso-8859-')) return same;
  if (byte < 0xa0 && char === same) return LOST;
  return CORRECTIONS[name]?.[byte] ?? char;
}

/** @param characters - one for each byte */
function singleByte(characters: readonly string[]): Charset {
  const decode = (chunk: Uint8Array): string => {
    let text = '';
    for (const byte of chunk) text += characters[byte];
    return text;
  };
  return { decoder: () => decode, encode: encoder(() => new Map(characters.map((char, byte) => [char, [byte]]))) };
}

function multiByte(label: string): Charset {
  return {
    decoder() {
      const decoder = new TextDecoder(label);
      // The copy is for memory that is shared, which browsers refuse.
      return (chunk, last) => decoder.decode(new Uint8Array(chunk), { stream: !last });
    },
    encode: encoder(() => shortSequences(new TextDecoder(label))),
  };
}

/** The characters of one or two bytes. The web encodes only UTF-8, so they are found by decoding every sequence. */
function shortSequences(decoder: TextDecoder): Map<string, number[]> {
  const sequences = new Map<string, number[]>();
  const add = (...bytes: number[]): void => {
    const char = decoder.decode(Uint8Array.from(bytes));
    if (!sequences.has(char)) sequences.set(char, bytes);
  };
  for (let lead = 0x81; lead < 0xff; lead++) {
    for (let trail = 0x40; trail < 0xff; trail++) add(lead, trail);
    add(lead);
  }
  return sequences;
}

const QUESTION_MARK = 0x3f;

/** @param makeTable - called when a character beyond ASCII is first met */
function encoder(makeTable: () => ReadonlyMap<string, readonly number[]>): Charset['encode'] {
  let table: ReturnType<typeof makeTable> | undefined;
  const bytesOf = (char: string): readonly number[] =>
    char < '\x80' ? [char.charCodeAt(0)] : ((table ??= makeTable()).get(char) ?? [QUESTION_MARK]);
  return (text) => Uint8Array.from([...text].flatMap(bytesOf));
}
