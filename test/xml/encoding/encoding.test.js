import iconv from 'iconv-lite';
import { createDecoder } from '../../../lib/xml/encoding/decode';
import { detectEncoding } from '../../../lib/xml/encoding/detect';

const declared = (name, text) => `<?xml version="1.0" encoding="${name}"?><a>${text}</a>`;

function decode(bytes, size) {
  const encoding = detectEncoding(bytes);
  const decoder = createDecoder(encoding);
  const parts = [];
  for (let start = encoding.bomLength; start < bytes.length; start += size) {
    const { utf8, isValid } = decoder(bytes.subarray(start, start + size), start + size >= bytes.length);
    parts.push(Buffer.from(utf8));
    if (!isValid) return { text: String(Buffer.concat(parts)), isValid };
  }
  return { text: String(Buffer.concat(parts)), isValid: true };
}

test.each([
  ['UTF-8', 'å€😀', false],
  ['UTF-8', 'å€😀', true],
  ['UTF-16LE', 'å€😀', true],
  ['UTF-16BE', 'å€😀', true],
  ['windows-1252', 'å€', false],
  ['Shift_JIS', '日本語', false],
  ['GB18030', '中文😀', false],
])('%s reads the same wherever a chunk ends: %s, with a byte order mark: %s', (name, text, addBOM) => {
  const xml = declared(name.replace(/[LB]E$/, ''), text);
  const bytes = iconv.encode(xml, name, { addBOM });
  for (const size of [1, 2, 3, 5, 1000]) expect(decode(bytes, size)).toEqual({ text: xml, isValid: true });
});

test('ISO-8859-1 is not windows-1252', () => {
  const bytes = (name) => Buffer.from(declared(name, '\x80'), 'latin1');
  expect(decode(bytes('ISO-8859-1'), 1000).text).toContain('\u0080');
  expect(decode(bytes('windows-1252'), 1000).text).toContain('€');
});

// RFC 3629 §3 and §10.
test.each([
  ['an overlong form', [0xc0, 0xbc]],
  ['a surrogate', [0xed, 0xa0, 0x80]],
  ['a code point beyond U+10FFFF', [0xf4, 0x90, 0x80, 0x80]],
  ['a character that is cut short', [0xe2, 0x82]],
])('UTF-8 stops before %s', (_, bad) => {
  for (const size of [1, 1000])
    expect(decode(Buffer.from([...Buffer.from('<a>å'), ...bad]), size)).toEqual({ text: '<a>å', isValid: false });
});

test('an unknown encoding is refused', () => {
  expect(() => detectEncoding(Buffer.from(declared('x-unknown', '')))).toThrow(
    expect.objectContaining({ code: 'ERR_XML_ENCODING' }),
  );
});
