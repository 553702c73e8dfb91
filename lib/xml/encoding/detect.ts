// XML §4.3.3 and appendix F: which encoding a document's bytes are in.

import { excerpt, XmlSealError } from '../../errors';
import { latin1Text } from '../../runtime/bytes';
import { findCharset } from '../../runtime/platform';
import type { Charset } from '../../runtime/types';
import { Byte } from '../chars';
import { START } from '../position';
import { readDeclaration, startsWithDeclaration } from './declaration';

export interface Encoding {
  /** As the document declares it, or else UTF-8, UTF-16LE or UTF-16BE. */
  readonly name: string;
  readonly bomLength: number;
  /** Absent for UTF-8, which needs no decoding. */
  readonly charset?: Charset;
  /** The bytes in a code unit. */
  readonly unit: 1 | 2;
}

const UTF8: Encoding = { name: 'UTF-8', bomLength: 0, unit: 1 };

/** The sets in which the bytes of "<" and ">" never stand for anything else. Splicing relies on that. */
const LEGACY =
  /^((us-?)?ascii|ansi_x3\.4-1968|iso[-_]?8859[-_]?\d+|l(atin)?-?\d+|(windows|cp|ibm|x-cp)-?(125\d|874|437|85\d|86[0-35-69]|93[26]|949|950)|koi8-[ru]|macintosh|tis-620|shift[-_]jis|sjis|windows-31j|euc-(jp|kr|cn)|ks_c_5601-1987|gbk|gb2312|gb18030|big5(-hkscs)?)$/i;

const NOT_XML: readonly (readonly [string, string])[] = [
  ['\xff\xfe\0\0', 'is in UTF-32. Convert it to UTF-8'],
  ['\0\0\xfe\xff', 'is in UTF-32. Convert it to UTF-8'],
  ['<\0\0\0', 'is in UTF-32. Convert it to UTF-8'],
  ['\0\0\0<', 'is in UTF-32. Convert it to UTF-8'],
  ['\x4c\x6f\xa7\x94', 'is in EBCDIC. Convert it to UTF-8'],
  ['\x1f\x8b', 'is gzip data, not XML. Decompress it first'],
  ['PK\x03\x04', 'is a ZIP archive, not XML. Extract the XML first'],
];

function encodingError(cause: string): XmlSealError {
  return new XmlSealError('ERR_XML_ENCODING', `The document, at line 1, column 1, ${cause}.`, { position: START });
}

/** @param bytes - the document, or at least its start up to the first ">" */
export function detectEncoding(bytes: Uint8Array): Encoding {
  if (bytes[0] === Byte.Less && bytes[1] !== 0) return declaredEncoding(bytes, 0);
  const head = latin1Text(bytes.subarray(0, 4));
  const other = NOT_XML.find(([signature]) => head.startsWith(signature));
  if (other) throw encodingError(other[1]);
  if (head.startsWith('\xef\xbb\xbf')) return declaredEncoding(bytes.subarray(3), 3);
  if (head.startsWith('\xff\xfe')) return utf16(bytes, 'UTF-16LE', 2);
  if (head.startsWith('\xfe\xff')) return utf16(bytes, 'UTF-16BE', 2);
  if (bytes[0] !== 0 && bytes[1] === 0) return utf16(bytes, 'UTF-16LE', 0);
  return bytes[0] === 0 && bytes[1] > 0 ? utf16(bytes, 'UTF-16BE', 0) : UTF8;
}

function declaredEncoding(bytes: Uint8Array, bomLength: number): Encoding {
  const head = startsWithDeclaration(bytes) ? latin1Text(bytes.subarray(0, bytes.indexOf(Byte.Greater) + 1)) : '';
  const name = readDeclaration(head)?.encoding;
  if (name === undefined || /^utf-?8$/i.test(name)) return bomLength === 0 ? UTF8 : { ...UTF8, bomLength };
  if (/^(utf-?(16|32)|ucs|unicode)/i.test(name)) {
    throw encodingError(
      `declares the encoding ${excerpt(name)}, but its bytes are UTF-8 or another 8-bit encoding. ` +
        'Correct the declaration, or decode the bytes yourself and pass a string',
    );
  }
  const charset = LEGACY.test(name) ? findCharset(name) : undefined;
  if (!charset)
    throw encodingError(`declares the encoding ${excerpt(name)}, which is not supported. Convert it to UTF-8`);
  if (bomLength === 0) return { name, bomLength, charset, unit: 1 };
  // Parsers disagree on whether the mark or the declaration wins, so only the characters that both share are read.
  return {
    name: `ASCII (it declares the encoding ${name} after a UTF-8 byte order mark)`,
    bomLength,
    charset: ASCII,
    unit: 1,
  };
}

const ASCII: Charset = {
  decoder: () => (chunk) => latin1Text(chunk).replace(/[\x80-\xff]/g, '\ufffd'),
  encode: (text) => Uint8Array.from(text, (char) => char.charCodeAt(0) & 0x7f),
};

function utf16(bytes: Uint8Array, name: 'UTF-16LE' | 'UTF-16BE', bomLength: number): Encoding {
  const charset = utf16Charset(name === 'UTF-16LE');
  const head = charset.decoder()(bytes.subarray(bomLength, bytes.indexOf(Byte.Greater) + 2), false);
  const declared = readDeclaration(head)?.encoding ?? name;
  // Editors that save as UTF-16 leave "UTF-8" in the declaration, and such bytes have no second reading.
  if (!/^(utf-?(8|16)|ucs-2|iso-10646-ucs-2|unicode)$/i.test(declared) && declared.toUpperCase() !== name) {
    throw encodingError(
      `declares the encoding ${excerpt(declared)}, but its bytes are ${name}. Correct the declaration`,
    );
  }
  return { name, bomLength, charset, unit: 2 };
}

/** Unlike other sets, this one decodes bad bytes to a lone surrogate, because U+FFFD is a character that it has. */
function utf16Charset(littleEndian: boolean): Charset {
  return {
    decoder() {
      let odd: number[] = [];
      let high = '';
      return (chunk, last) => {
        const bytes = new Uint8Array(odd.length + chunk.length);
        bytes.set(odd);
        bytes.set(chunk, odd.length);
        odd = bytes.length % 2 ? [bytes[bytes.length - 1]] : [];
        const text = high + codeUnitsText(new DataView(bytes.buffer), littleEndian);
        if (last) return odd.length > 0 ? `${text}\ud800` : text;
        high = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
        return text.slice(0, text.length - high.length);
      };
    },
    encode(text) {
      const view = new DataView(new ArrayBuffer(text.length * 2));
      for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), littleEndian);
      return new Uint8Array(view.buffer);
    },
  };
}

function codeUnitsText(view: DataView, littleEndian: boolean): string {
  let text = '';
  for (let pos = 0; pos + 1 < view.byteLength;) {
    const units = [];
    for (; pos + 1 < view.byteLength && units.length < 8192; pos += 2) units.push(view.getUint16(pos, littleEndian));
    text += String.fromCharCode(...units);
  }
  return text;
}
