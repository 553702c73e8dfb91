// Text that was written in one encoding and read in another, by the signer or on the way here.

import { asBytes, latin1Text } from '../../runtime/bytes';
import { findCharset, isUtf8, utf8Text } from '../../runtime/platform';
import type { XmlInput } from '../../xml/parser/parse';
import { likeliestFirst, type Repair, replacements, type Trial } from '../digest-input';

const NON_ASCII = /[^\0-\x7f]+/g;
/** The first byte of a UTF-8 sequence as a Latin-1 letter, and another character after it. */
const SCRAMBLED = /[\xc2-\xf4][^\0-\x7f]/;
const C1 = /[\x80-\x9f]/g;
const LOST = '\ufffd';
/** What a lost byte may have been, roughly by how common it is. */
const LETTERS = [...'éüöäèßñàáóíçåøêúãæôÜÖÄÉ€£°§îâëïõûòìùÅØÆÑÇÁÓÍÈÀ\xa0©®«»’“”–—µ²½'];
const MOST_LOST = 6;
const MOST_GUESSES = 4000;

/** The characters that windows-1252 has where ISO-8859-1 has U+0080 to U+009F. Its five holes stay as they are. */
function windowsCharacters(): string {
  const bytes = Uint8Array.from({ length: 32 }, (_, index) => 0x80 + index);
  const row = findCharset('windows-1252')?.decoder()(bytes, true) ?? latin1Text(bytes);
  return row.replace(/\ufffd/g, (_, index: number) => String.fromCharCode(0x80 + index));
}

function asWindows(latin1: string): string {
  const row = windowsCharacters();
  return latin1.replace(C1, (char) => row[char.charCodeAt(0) - 0x80]);
}

function asLatin1(windows: string, row = windowsCharacters()): string {
  return windows.replace(/[^\0-\xff]/g, (char) =>
    row.includes(char) ? String.fromCharCode(0x80 + row.indexOf(char)) : char,
  );
}

/** One byte for each character, and "?" for those that have none, as encoders write it. */
export function singleBytes(text: string): Uint8Array {
  const latin1 = text.replace(/[^\0-\xff]/gu, '?');
  // Uint8Array.from would first make an array of the characters, at eight times the size.
  const bytes = new Uint8Array(latin1.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = latin1.charCodeAt(index);
  return bytes;
}

/** Undoes the reading of UTF-8 as Latin-1 or windows-1252, in each run of characters that can have come from it. */
function unscrambled(text: string): string {
  const row = windowsCharacters();
  return text.replace(NON_ASCII, (run) => {
    const latin1 = asLatin1(run, row);
    const bytes = singleBytes(latin1);
    return /^[\x80-\xff]+$/.test(latin1) && isUtf8(bytes) ? utf8Text(bytes) : run;
  });
}

/** Latin-1 read as UTF-8 loses each byte above 127, so they can only be guessed. A word gets one guess throughout. */
function* lostCharacters(text: string): Iterable<Trial> {
  const word = /[\p{L}\ufffd]{1,40}/gu;
  const words = [...new Set(text.match(word))].filter((candidate) => candidate.includes(LOST));
  const holes = words.join('').split(LOST).length - 1;
  if (holes > MOST_LOST) return;
  for (const guess of likeliestFirst(new Array<string[]>(holes).fill(LETTERS), MOST_GUESSES)) {
    const make = (): string => {
      let next = 0;
      const filled = new Map(words.map((damaged) => [damaged, damaged.replaceAll(LOST, () => guess[next++])]));
      return text.replace(word, (found) => filled.get(found) ?? found);
    };
    yield { undoing: `U+FFFD, left by reading Latin-1 as UTF-8, is put back to ${guess.join(' ')}`, make };
  }
}

export const encodings: Repair = function* ({ text, bytes, isRaw }) {
  if (isRaw) {
    if (text === '')
      yield { undoing: 'it is converted from Latin-1 to UTF-8', make: () => asWindows(latin1Text(bytes)) };
    yield* replacements(text, [
      [/^\ufeff/g, '', 'its byte order mark is removed'],
      [/^(?!\ufeff)/g, '\ufeff', 'it starts with a byte order mark'],
    ]);
  }
  if (text.search(NON_ASCII) < 0) return;
  if (SCRAMBLED.test(text)) {
    yield { undoing: 'its UTF-8 that was read as Latin-1 or windows-1252 is restored', make: () => unscrambled(text) };
  }
  const bySigner = 'which is how the signer must have read it';
  const trials: [string, Trial['make']][] = [
    [`its UTF-8 is read as Latin-1, ${bySigner}`, () => latin1Text(bytes)],
    [`its UTF-8 is read as windows-1252, ${bySigner}`, () => asWindows(latin1Text(bytes))],
    ['it is hashed in Latin-1 or windows-1252 instead of UTF-8', () => singleBytes(asLatin1(text))],
    ['it is hashed in Latin-1 instead of UTF-8', () => singleBytes(text)],
    ['its UTF-8 that was twice read as Latin-1 is restored', () => unscrambled(unscrambled(text))],
    ['what was read as ISO-8859-1 is read as windows-1252', () => asWindows(text)],
    ['what was read as windows-1252 is read as ISO-8859-1', () => asLatin1(text)],
    [`each character outside ASCII is "?", ${bySigner}`, () => text.replace(/[^\0-\x7f]/gu, '?')],
    [`each character outside ASCII is U+FFFD, ${bySigner}`, () => text.replace(/[^\0-\x7f]/gu, LOST)],
  ];
  for (const [undoing, make] of trials) yield { undoing, make };
  if (text.includes(LOST)) yield* lostCharacters(text);
};

/** Other ways to read a document that cannot be decoded or parsed as it stands. */
export function* rereadings(xml: XmlInput): Iterable<{ undoing: string; text: string }> {
  const bytes = asBytes(xml);
  if (bytes && !isUtf8(bytes)) {
    const text = latin1Text(bytes).replace(/^ï»¿/, '');
    yield { undoing: 'its bytes are read as windows-1252', text: asWindows(text) };
    yield { undoing: 'its bytes are read as ISO-8859-1', text };
    return;
  }
  const text = bytes ? utf8Text(bytes) : xml;
  if (typeof text !== 'string') return;
  if (bytes) yield { undoing: 'its bytes are read as UTF-8, whatever it declares', text };
  yield { undoing: 'its UTF-8 that was read as Latin-1 or windows-1252 is restored', text: unscrambled(text) };
}
