// k of n, in memory, streamed and in .NET mode.
import { keyPair } from '../support/keys';
import { everyWay, inMemory, sourceOf, streamed } from './every-way';
import { append, DSIG, reference, signature, transform } from './handmade.mjs';
import { changed, ITEM, NOTE, ORDER } from './support';

const TOO_FEW = 'ERR_TOO_FEW_SIGNERS';
const [a, b, c, stranger] = ['a', 'b', 'c', 'stranger'].map((label) => keyPair('P-256', label));
const keys = [a, b, c].map(({ publicKey }) => publicKey);
const NO_SIGNATURES = transform(
  'http://www.w3.org/TR/1999/REC-xpath-19991116',
  '<XPath>not(ancestor-or-self::ds:Signature)</XPath>',
);

const by = ({ privateKey: key }, references) =>
  signature(references, { algorithm: 'ecdsa-sha256', key, attributes: ` xmlns:ds="${DSIG}"` });
const whole = (digest) => reference('', ORDER, { transforms: [NO_SIGNATURES], digest });
const signedBy = (...signatures) => append(ORDER, signatures.join(''));

test('enough different keys over the same content are valid, whatever their digests', async () => {
  const xml = signedBy(by(a, whole()), by(b, whole('sha512')), by(c, whole('sha512')));
  const valid = { text: ORDER, uri: '', coversDocument: true, signatures: [0, 1, 2] };
  expect(await everyWay(xml, { keys, minSigners: 3 })).toEqual(valid);
  expect(await streamed(sourceOf(xml), { keys, minSigners: 3 })).toEqual(valid);
  expect(await everyWay(xml, { keys, minSigners: 4 })).toBe(TOO_FEW);
});

test('one key counts once, however often it signs or is listed', async () => {
  const xml = signedBy(by(a, whole()), by(a, whole('sha512')));
  expect(await everyWay(xml, { keys: [...keys, a.publicKey], minSigners: 2 })).toBe(TOO_FEW);
  expect(await everyWay(xml, { keys, minSigners: 1 })).toMatchObject({ signatures: [0] });
});

test('the HMAC secret counts once, beside the keys', async () => {
  const mac = signature(whole(), { attributes: ` xmlns:ds="${DSIG}"` });
  expect(await everyWay(signedBy(mac, mac), { minSigners: 2 })).toBe(TOO_FEW);
  expect(await everyWay(signedBy(mac, by(a, whole())), { keys, minSigners: 2 })).toMatchObject({ signatures: [0, 1] });
});

test.each([
  ['is by a stranger', () => by(stranger, whole()), 'ERR_SIGNATURE_MISMATCH'],
  ['has a wrong digest', () => by(c, reference('', 'other', { transforms: [NO_SIGNATURES] })), 'ERR_DIGEST_MISMATCH'],
  ['has a second reference that fails', () => by(c, [whole(), reference('#i', 'other')]), 'ERR_DIGEST_MISMATCH'],
  ['uses SHA-1', () => by(c, whole('sha1')), 'ERR_LEGACY_ALGORITHM'],
  ['names a missing ID', () => by(c, reference('#none', ITEM)), 'ERR_REFERENCE_UNRESOLVED'],
  [
    'names a repeated ID',
    () => changed(by(c, reference('#i', ITEM)), '</Signature>', '<Object Id="i"/>$&'),
    'ERR_DUPLICATE_ID',
  ],
  [
    'has an unknown transform',
    () => by(c, reference('', ORDER, { transforms: [transform('urn:x')] })),
    'ERR_ALGORITHM_UNSUPPORTED',
  ],
  ['is malformed', () => `<Signature xmlns="${DSIG}"/>`, 'ERR_SIGNATURE_MALFORMED'],
])('a signature that %s is not counted, and without minSigners is refused', async (_, make, code) => {
  const xml = signedBy(make(), by(a, whole()), by(b, whole()));
  expect(await streamed(sourceOf(xml), { keys, minSigners: 2 })).toMatchObject({ text: ORDER, signatures: [1, 2] });
  expect(await everyWay(xml, { keys, minSigners: 2 })).toMatchObject({ text: ORDER, signatures: [1, 2] });
  expect(await everyWay(xml, { keys, minSigners: 3 })).toBe(TOO_FEW);
  expect(await everyWay(xml, { keys })).toBe(code);
});

test('each signature must cover enough by itself', async () => {
  const xml = signedBy(by(a, whole()), by(b, reference('#i', ITEM)));
  expect(await everyWay(xml, { keys })).toMatchObject({ signatures: [0, 1] });
  expect(await everyWay(xml, { keys, minSigners: 2 })).toBe(TOO_FEW);
  expect(await everyWay(xml, { keys, minSigners: 2, allowPartial: true })).toBe(TOO_FEW);
});

test('the content is that on which the most keys agree', async () => {
  const xml = signedBy(by(a, reference('#i', ITEM)), by(b, reference('#n', NOTE)), by(c, reference('#n', NOTE)));
  expect(await everyWay(xml, { keys, minSigners: 1, allowPartial: true })).toMatchObject({
    text: NOTE,
    signatures: [1, 2],
  });
  expect(await everyWay(xml, { keys, minSigners: 1, mustCover: '#i' })).toMatchObject({ text: ITEM, signatures: [0] });
  expect(await everyWay(xml, { keys, minSigners: 2, mustCover: '#i' })).toBe(TOO_FEW);
});

test('an error that is no verdict is not counted away', async () => {
  const xml = signedBy(by(a, whole()), by(b, [whole(), whole()]));
  expect(await everyWay(xml, { keys, minSigners: 1, limits: { maxReferences: 1 } })).toBe('ERR_LIMIT');
});

test('the resolver is not called for a signature that does not count', async () => {
  const resolve = jest.fn(() => 'data');
  const xml = signedBy(by(stranger, reference('urn:data', 'data')), by(a, whole()));
  expect(await inMemory(xml, { keys, minSigners: 1, resolve })).toMatchObject({ signatures: [1] });
  expect(resolve).not.toHaveBeenCalled();
});

test.each([0, -1, 1.5, '2', null])('minSigners cannot be %j', async (minSigners) => {
  expect(await everyWay(signedBy(by(a, whole())), { keys, minSigners })).toBe('ERR_INVALID_ARGUMENT');
});
