import { DOMParser } from '@xmldom/xmldom';
import iconv from 'iconv-lite';
import { gzipSync } from 'node:zlib';
import { canonicalize } from '../../../lib';
import { refusal } from '../../support/run';

const text = (xml, options) => Buffer.from(canonicalize(xml, options)).toString();
const declared = (encoding, body) => `<?xml version="1.0" encoding="${encoding}"?>${body}`;

describe('encodings', () => {
  test.each([
    ['UTF-8', 'utf8', true, 'é東\u{1f600}'],
    ['UTF-16', 'utf16le', true, 'é東\u{1f600}'],
    ['UTF-16', 'utf16be', true, 'é東\u{1f600}'],
    ['UTF-16', 'utf16le', false, 'é東\u{1f600}'],
    ['UTF-16BE', 'utf16be', false, 'é東\u{1f600}'],
    ['ISO-8859-2', 'iso-8859-2', false, 'Łódź'],
    ['Shift_JIS', 'shift_jis', false, '東京ソ'],
    ['EUC-KR', 'euc-kr', false, '서울'],
    ['Big5', 'big5', false, '臺北'],
  ])('%s as %s, with a BOM: %s', (name, codec, addBOM, word) => {
    expect(text(iconv.encode(declared(name, `<a>${word}</a>`), codec, { addBOM }))).toBe(`<a>${word}</a>`);
  });

  test('0x80 is a control in ISO-8859-1 and the euro in windows-1252', () => {
    expect(text(Buffer.from(declared('ISO-8859-1', '<a>\x80</a>'), 'latin1'))).toBe('<a>\u0080</a>');
    expect(text(Buffer.from(declared('windows-1252', '<a>\x80</a>'), 'latin1'))).toBe('<a>€</a>');
  });

  test('a string is decoded already, whatever it declares', () => {
    expect(text(`\ufeff${declared('Shift_JIS', '<a>é</a>')}`)).toBe('<a>é</a>');
  });

  test('a DOM keeps the characters that its own serializer would lose', () => {
    const document = new DOMParser().parseFromString('<a xmlns="urn:a" xmlns:p="urn:p"><p:b/></a>', 'text/xml');
    document.documentElement.firstChild.appendChild(document.createTextNode('\r\u0085<'));
    expect(text(document)).toBe('<a xmlns="urn:a"><p:b xmlns:p="urn:p">&#xD;\u0085&lt;</p:b></a>');
    expect(text(document.documentElement.firstChild)).toBe('<p:b xmlns:p="urn:p">&#xD;\u0085&lt;</p:b>');
  });
});

describe('refusals', () => {
  test.each([
    ['<a>\n  <b></c>\n</a>', 2, 6, /<\/c> does not match the open <b>/],
    ['<a>\r\n\r\né & b</a>', 3, 3, /must be written &amp;/],
    ['<a b="1" b="2"/>', 1, 10, /appears twice/],
    ['<a xmlns:p="urn:x" xmlns:q="urn:x" p:b="" q:b=""/>', 1, 43, /appears twice/],
    ['<p:a/>', 1, 2, /prefix p is not declared/],
    ['<a>&nbsp;</a>', 1, 4, /&nbsp; is not declared/],
    ['<a/><b/>', 1, 5, /one root element/],
    ['<a><b>', 1, 7, /cut short/],
    ['<a>\x01</a>', 1, 4, /U\+0001/],
    ['<a>\ud800</a>', 1, 4, /surrogate/],
    ['\n<?xml version="1.0"?><a/>', 2, 1, /very start; remove the blank line/],
    ['<?xml version="1.1"?><a/>', 1, 1, /XML 1\.1/],
  ])('%j gets its line, column and cause', async (xml, line, column, cause) => {
    const error = await refusal(() => canonicalize(xml));
    expect(error).toMatchObject({ name: 'XmlSealError', code: 'ERR_XML_MALFORMED', line, column });
    expect(error.message).toMatch(cause);
    expect(error.message).toContain(`line ${line}, column ${column}`);
  });

  test.each([
    ['base64', Buffer.from('<samlp:Response ID="_1">text</samlp:Response>').toString('base64'), /base64/],
    ['HTML', '<!DOCTYPE html><html><body><p>Sign in<br></body></html>', /HTML page/],
    ['JSON', '{"error":"not found"}', /JSON/],
    ['a file name', 'signed.xml', /file name/],
    ['nothing', '', /empty/],
    ['gzip', gzipSync('<a/>'), /gzip/],
    [
      'Latin-1 that declares UTF-8',
      Buffer.from(declared('UTF-8', '<a>é</a>'), 'latin1'),
      /not valid UTF-8.*another encoding/,
    ],
    ['UTF-8 that declares UTF-16', Buffer.from(declared('UTF-16', '<a/>')), /declares the encoding UTF-16, but/],
    ['UTF-16 that declares Latin-1', iconv.encode(declared('ISO-8859-1', '<a/>'), 'utf16'), /bytes are UTF-16LE/],
  ])('%s is named as such', async (_, input, message) => {
    expect((await refusal(() => canonicalize(input))).message).toMatch(message);
  });

  test.each([[undefined], [null], [7], [{}], [{ nodeType: 1 }], [[]]])('%j is not XML', async (input) => {
    expect((await refusal(() => canonicalize(input))).code).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('DOCTYPE', () => {
  const subset =
    '<!DOCTYPE a [<!ENTITY e "<b>&#38;amp;</b>"><!ATTLIST a x CDATA "1" t NMTOKENS #IMPLIED>]><a t=" p  q ">&e;</a>';

  test('without an internal subset it is accepted and never fetched', () => {
    expect(text('<!DOCTYPE a PUBLIC "-//X//DTD a//EN" "missing.dtd"><a/>')).toBe('<a></a>');
  });

  test('an internal subset needs allowDtd', async () => {
    const { code, message } = await refusal(() => canonicalize(subset));
    expect([code, message]).toEqual(['ERR_DTD_REFUSED', expect.stringContaining('allowDtd')]);
  });

  test('with allowDtd its entities, defaults and types apply', () => {
    expect(text(subset, { allowDtd: true })).toBe('<a t="p q" x="1"><b>&amp;</b></a>');
  });

  test.each(['<!ENTITY e SYSTEM "other.xml">', '<!ENTITY % e SYSTEM "other.dtd">%e;'])(
    '%s is always refused',
    async (entity) => {
      const error = await refusal(() => canonicalize(`<!DOCTYPE a [${entity}]><a>&e;</a>`, { allowDtd: true }));
      expect(error.code).toBe('ERR_EXTERNAL_ENTITY');
    },
  );

  test('an entity that refers to itself is malformed', async () => {
    const xml = '<!DOCTYPE a [<!ENTITY e "&f;"><!ENTITY f "&e;">]><a>&e;</a>';
    expect((await refusal(() => canonicalize(xml, { allowDtd: true }))).code).toBe('ERR_XML_MALFORMED');
  });
});
