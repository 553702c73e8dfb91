// Certificates that openssl will not write: names and times in odd encodings, built byte by byte.
import { createPublicKey, sign } from 'node:crypto';
import { keyPair } from '../support/keys';
import { BUILDS } from './builds';
import { signedBy } from '../trust/pki';

const hex = (digits) => Buffer.from(digits, 'hex');

function element(tag, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = content;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), content]);
}

const sequence = (...parts) => element(0x30, ...parts);
const utf8 = (text) => element(0x0c, text);
const bmp = (text) => element(0x1e, Buffer.from(text, 'utf16le').swap16());
const universal = (text) =>
  element(0x1c, ...[...text].map((char) => hex(char.codePointAt(0).toString(16).padStart(8, '0'))));
const commonName = (value) => sequence(element(0x31, sequence(hex('0603550403'), value)));
const extension = (id, value) => sequence(element(0x06, hex(id)), hex('0101ff'), element(0x04, value));

const ECDSA_SHA256 = sequence(hex('06082a8648ce3d040302'));
const IS_CA = extension('551d13', sequence(hex('0101ff')));
const [rootKey, leafKey] = ['root', 'leaf'].map((label) => keyPair('P-256', label).privateKey);
const spkiOf = (key) => createPublicKey(key).export({ type: 'spki', format: 'der' });

function certificate({
  name = utf8('Leaf'),
  spki = spkiOf(leafKey),
  end = element(0x17, '491231000000Z'),
  extensions,
}) {
  const body = sequence(
    hex('a003020102020105'),
    ECDSA_SHA256,
    commonName(utf8('Root')),
    sequence(element(0x17, '200101000000Z'), end),
    commonName(name),
    spki,
    ...(extensions ? [element(0xa3, sequence(...extensions))] : []),
  );
  return sequence(body, ECDSA_SHA256, element(0x03, [0], sign('sha256', body, rootKey)));
}

const rootWith = (...more) => certificate({ name: utf8('Root'), spki: spkiOf(rootKey), extensions: [IS_CA, ...more] });
const signedWith = (fields) => signedBy({ key: leafKey, pem: certificate(fields).toString('base64') });
const ca = rootWith();

describe.each(BUILDS)('%s', (_, build) => {
  const verdict = async (fields, options) =>
    build.verify(await signedWith(fields), options).then(
      () => 'valid',
      (error) => error.code,
    );

  test.each([
    ['UTF8String', utf8('Örders'), 'Örders'],
    ['TeletexString', element(0x14, Buffer.from('Örders', 'latin1')), 'Örders'],
    ['BMPString', bmp('Örders€'), 'Örders€'],
    ['UniversalString', universal('\u{1004f}rders'), '\u{1004f}rders'],
  ])('a subject in a %s is the text that it spells', async (_, name, text) => {
    expect(await verdict({ name }, { trust: { ca, subject: `CN=${text}` } })).toBe('valid');
  });

  test.each([
    ['a character whose low 16 bits are a letter', universal('\u{1004f}rders'), 'Orders'],
    ['a byte-order mark', utf8('\ufeffOrders'), 'Orders'],
    ['bytes that are not UTF-8', utf8(Buffer.from('Örders', 'latin1')), 'Örders'],
  ])('a subject with %s does not pass for another', async (_, name, text) => {
    expect(await verdict({ name }, { trust: { ca, subject: `CN=${text}` } })).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test.each([
    ['a UTF8String', utf8],
    ['a BMPString', bmp],
    ['a UniversalString', universal],
    ['a string in pieces', (text) => element(0x2c, element(0x04, text.slice(0, 2)), element(0x04, text.slice(2)))],
    ['a bit string', (text) => element(0x03, [0], text)],
  ])('an excluded name stays excluded as %s', async (_, write) => {
    const excluded = element(0xa1, sequence(element(0xa4, commonName(utf8('Bank')))));
    const trust = { ca: rootWith(extension('551d1e', sequence(excluded))) };
    expect(await verdict({ name: utf8('Shop') }, { trust })).toBe('valid');
    expect(await verdict({ name: write('Bank') }, { trust })).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test.each([
    ['plainly', (names) => element(0x04, names)],
    ['in pieces', (names) => element(0x24, element(0x04, names.subarray(0, 1)), element(0x04, names.subarray(1)))],
  ])('a certificate with thousands of names written %s is read only from the caller', async (_, wrap) => {
    const names = sequence(...Array(2000).fill(element(0x82, 'a.b')));
    const fields = { extensions: [sequence(hex('0603551d11'), wrap(names))] };
    expect(await verdict(fields, { trust: { ca } })).toBe('ERR_CERTIFICATE_UNTRUSTED');
    expect(await verdict(fields, { trust: { ca, intermediates: certificate(fields) } })).toBe('valid');
  });

  test('the year 49 is not 2049', async () => {
    const end = element(0x18, '00491231000000Z');
    expect(await verdict({ end }, { trust: { ca } })).toBe('ERR_CERTIFICATE_EXPIRED');
    expect(await verdict({}, { keys: [certificate({ end })], checkValidity: true })).toBe('ERR_CERTIFICATE_EXPIRED');
  });

  test('a certificate that ends on 30 February is damaged', async () => {
    const end = element(0x17, '490230000000Z');
    expect(await verdict({ end }, { trust: { ca } })).toBe('ERR_CERTIFICATE_UNTRUSTED');
    expect(await verdict({}, { keys: [certificate({ end })], checkValidity: true })).toBe('ERR_KEY_INVALID');
  });

  test("changing a result's dates changes no later verdict", async () => {
    const signed = await signedWith({});
    for (const link of (await build.verify(signed, { trust: { ca } })).signatures[0].chain) {
      link.notAfter.setUTCFullYear(2100);
    }
    const later = build.verify(signed, { trust: { ca }, now: new Date('2060-01-01') });
    await expect(later).rejects.toMatchObject({ code: 'ERR_CERTIFICATE_EXPIRED' });
  });

  test('a key whose bit string ends within a byte is refused with a code', async () => {
    const spki = spkiOf(keyPair('secp256k1').privateKey);
    spki[spki.length - 66] = 1;
    expect(await verdict({ spki }, { trust: { ca } })).toMatch(/^ERR_(CERTIFICATE_UNTRUSTED|SIGNATURE_MISMATCH)$/);
  });
});
