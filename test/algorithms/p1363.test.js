import { sign, verify } from 'node:crypto';
import fc from 'fast-check';
import { readingsOf } from '../../lib/algorithms/p1363';
import { derToP1363, p1363ToDer } from '../../lib/engine';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';

const bytes = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const hex = (value) => Buffer.from(value).toString('hex');
const DATA = Buffer.from('data');

test.each([
  ['3006 020101 020102', '00010002'],
  ['3008 02020080 02027fff', '00807fff'],
  ['300a 020300ffff 0203008000', 'ffff8000'],
])('%s is %s for a two-byte order', (der, raw) => {
  expect(hex(derToP1363(bytes(der), 2))).toBe(raw);
  expect(hex(p1363ToDer(bytes(raw), 2))).toBe(hex(bytes(der)));
});

test.each([
  ['P-256', 32],
  ['P-521', 66],
  ['dsa', 32],
])('both conversions agree with OpenSSL for %s', (kind, orderLength) => {
  const { privateKey, publicKey } = keyPair(kind);
  for (let round = 0; round < 20; round++) {
    const der = sign('sha256', DATA, privateKey);
    const raw = derToP1363(der, orderLength);
    expect(verify('sha256', DATA, { key: publicKey, dsaEncoding: 'ieee-p1363' }, raw)).toBe(true);
    expect(hex(p1363ToDer(raw))).toBe(hex(der));
  }
});

test.each([
  ['nothing', '', /SEQUENCE/],
  ['bytes after the sequence', '3006 020101 020102 00', /trailing/],
  ['a third integer', '3009 020101 020102 020103', /trailing/],
  ['one integer', '3003 020101', /SEQUENCE/],
  ['a value cut short', '3006 020101 0201', /SEQUENCE/],
  ['another tag', '3106 020101 020102', /SEQUENCE/],
  ['an indefinite length', '3080 020101 020102 0000', /SEQUENCE/],
  ['a negative integer', '3006 020180 020102', /r is negative/],
  ['zero', '3006 020101 020100', /s is zero/],
  ['an empty integer', '3005 0200 020102', /r is zero/],
  ['an oversized integer', '3008 0203010000 020102', /r is longer/],
  ['a padded integer', '3007 02020001 020102', /minimal/],
  ['a long form for a short length', '308106 020101 020102', /minimal/],
  ["a long form for an integer's length", '3007 02810101 020102', /minimal/],
])('DER with %s is refused', async (_title, der, message) => {
  const error = await refusal(() => derToP1363(bytes(der), 2));
  expect(error).toMatchObject({ code: 'ERR_SIGNATURE_ENCODING', message: expect.stringMatching(message) });
});

test.each([
  ['', undefined],
  ['010203', undefined],
  ['00000001', 2],
  ['00010000', 2],
  ['010203040506', 2],
])('"%s" is refused as r‖s', async (raw, length) => {
  expect((await refusal(() => p1363ToDer(bytes(raw), length))).code).toBe('ERR_SIGNATURE_ENCODING');
});

test.each([
  ['3006', 32],
  [bytes('3006020101020102'), undefined],
  [bytes('3006020101020102'), 256],
])('text, a missing length and a length in bits are wrong arguments', async (der, length) => {
  expect((await refusal(() => derToP1363(der, length))).code).toBe('ERR_INVALID_ARGUMENT');
});

test('changed DER is either refused or is the only encoding of its value', () => {
  const original = sign('sha512', DATA, keyPair('P-521').privateKey);
  const edit = fc.tuple(fc.nat(8), fc.nat(2), fc.uint8Array({ maxLength: 2 }));
  const property = fc.property(edit, ([at, removed, added]) => {
    const der = Uint8Array.from([...original].toSpliced(at, removed, ...added));
    let raw;
    try {
      raw = derToP1363(der, 66);
    } catch (error) {
      return error.code === 'ERR_SIGNATURE_ENCODING';
    }
    return hex(p1363ToDer(raw)) === hex(der);
  });
  fc.assert(property, { seed: 1363, numRuns: 5000 });
});

test.each([
  ['DER without a sign byte', '3007 0201aa 0202bbcc', '0000aa00bbcc'],
  ['DER with long lengths', '30820007 028101aa 0201bb', '0000aa0000bb'],
  ['short halves', '00aa bbcc', '0000aa00bbcc'],
  ['a short r', 'aabb ccddee', '00aabbccddee'],
  ['a short s', 'aabbcc ddee', 'aabbcc00ddee'],
  ['padded halves', '00aabbcc 00ddeeff', 'aabbccddeeff'],
])("an outside signer's %s can be read", (_title, value, expected) => {
  expect(readingsOf(bytes(value), 3).map(hex)).toContain(expected);
});
