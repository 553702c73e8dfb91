// Whom the caller trusts, and with which algorithms.

import { constants, createPublicKey, generateKeyPairSync, sign } from 'node:crypto';
import { verify } from '../../lib';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';
import { algorithmUri, append, DSIG, enveloped, MORE, reference, SECRET, signature } from './handmade.mjs';
import { changed, check, ITEM, NOTE, ORDER, verdict } from './support';

const [ours, theirs] = [keyPair('P-256'), keyPair('P-256', 'other')];
const rsa = keyPair('rsa');
const signedBy = ({ privateKey }, options) =>
  enveloped(ORDER, { algorithm: 'ecdsa-sha256', key: privateKey, ...options });
const trusting = (...pairs) => ({ hmacKey: undefined, keys: pairs.map(({ publicKey }) => publicKey) });

async function keyInfoOf({ privateKey }) {
  const base64 = (await certificateFor(privateKey)).replace(/-----.*-----/g, '');
  return `<KeyInfo><X509Data><X509Certificate>${base64}</X509Certificate></X509Data></KeyInfo>`;
}

describe('the caller says whom to trust', () => {
  test('a signature holds under its key, which the result names', async () => {
    const { signatures } = await check(signedBy(ours), trusting(theirs, ours));
    expect(signatures).toMatchObject([{ index: 0, algorithm: 'ecdsa-sha256', key: ours.publicKey }]);
  });

  test.each([[undefined], [{}], [{ keys: [] }]])(
    'the options %j are an error, whatever KeyInfo holds',
    async (options) => {
      const xml = signedBy(ours, { after: await keyInfoOf(ours) });
      expect((await refusal(verify(xml, options))).code).toBe('ERR_KEY_REQUIRED');
    },
  );

  test("the signer's own certificate in KeyInfo earns no trust", async () => {
    const xml = signedBy(theirs, { after: await keyInfoOf(theirs) });
    expect(await verdict(xml, trusting(ours))).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await verdict(xml, { trust: await certificateFor(ours.privateKey) })).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test("a trusted certificate in KeyInfo does not vouch for another's signature", async () => {
    const certificate = await certificateFor(ours.privateKey);
    const xml = signedBy(theirs, { after: await keyInfoOf(ours) });
    expect(await verdict(xml, { keys: [certificate] })).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await verdict(xml, { trust: certificate })).toBe('ERR_SIGNATURE_MISMATCH');
  });

  test('a wrong KeyInfo does not change which key is reported', async () => {
    const { signatures } = await check(signedBy(ours, { after: await keyInfoOf(theirs) }), trusting(theirs, ours));
    expect(signatures[0]).toMatchObject({ key: ours.publicKey, certificate: undefined });
  });

  test("a pinned certificate's dates count only with checkValidity", async () => {
    const options = { keys: [await certificateFor(ours.privateKey)], now: new Date('2001-01-01') };
    expect(await verdict(signedBy(ours), options)).toBe('valid');
    expect(await verdict(signedBy(ours), { ...options, checkValidity: true })).toBe('ERR_CERTIFICATE_EXPIRED');
    expect(await verdict(signedBy(ours), { ...options, checkValidity: true, now: undefined })).toBe('valid');
    for (const now of [new Date(NaN), Date.now()]) {
      expect(await verdict(signedBy(ours), { ...options, checkValidity: true, now })).toBe('ERR_INVALID_ARGUMENT');
    }
  });

  test.each([
    ['no Signature', ORDER],
    ['a Signature in no namespace', append(ORDER, '<Signature/>')],
    ['a Signature in another namespace', enveloped(ORDER).replaceAll(`"${DSIG}"`, '"urn:other"')],
  ])('%s is an error', async (_, xml) => {
    expect(await verdict(xml, { allowPartial: true })).toBe('ERR_SIGNATURE_NOT_FOUND');
  });

  describe('of several signatures', () => {
    const good = signature(reference('#i', ITEM), { attributes: ' Id="good"' });
    const bad = signature(reference('#n', NOTE), { key: 'another secret', attributes: ' Id="bad"' });

    test.each([
      [undefined, 'ERR_SIGNATURE_MISMATCH'],
      [0, 'valid'],
      [1, 'ERR_SIGNATURE_MISMATCH'],
      [2, 'ERR_SIGNATURE_NOT_FOUND'],
      [-1, 'ERR_INVALID_ARGUMENT'],
      [0.5, 'ERR_INVALID_ARGUMENT'],
      [true, 'ERR_INVALID_ARGUMENT'],
      ['#good', 'valid'],
      ['#bad', 'ERR_SIGNATURE_MISMATCH'],
      ['#none', 'ERR_SIGNATURE_NOT_FOUND'],
      ['#i', 'ERR_SIGNATURE_NOT_FOUND'],
      ['//ds:Signature[1]', 'valid'],
      ['//ds:Signature', 'ERR_SIGNATURE_MISMATCH'],
      ['//ds:Signature[1] | //item', 'ERR_SIGNATURE_NOT_FOUND'],
      ['//ds:Signature[1] | //@Id', 'ERR_INVALID_ARGUMENT'],
    ])('the choice %p gives %s', async (choice, expected) => {
      expect(await verdict(append(ORDER, good + bad), { signature: choice, allowPartial: true })).toBe(expected);
    });

    test('the digests of a later one must hold too', async () => {
      const xml = append(ORDER, good + signature(reference('#n', 'other content')));
      expect(await verdict(xml, { allowPartial: true })).toBe('ERR_DIGEST_MISMATCH');
    });
  });
});

describe("the key's type decides the algorithm family", () => {
  const der = createPublicKey(rsa.publicKey).export({ type: 'spki', format: 'der' });

  test.each([
    ['PEM', rsa.publicKey],
    ['DER', der],
  ])('a public key in %s is never an HMAC secret', async (_, key) => {
    const xml = enveloped(ORDER, { key });
    expect(await verdict(xml, { hmacKey: undefined, keys: [key] })).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await verdict(xml, { hmacKey: key })).toMatch(/^ERR_KEY_/);
  });

  test('a secret among the public keys is refused', async () => {
    const keys = [{ kty: 'oct', k: Buffer.from(SECRET).toString('base64url') }];
    expect(await verdict(enveloped(ORDER), { hmacKey: undefined, keys })).toMatch(/^ERR_KEY_/);
  });

  test('a genuine value under the name of another family is refused', async () => {
    const asEcdsa = signedBy(rsa, { algorithm: 'rsa-sha256', uri: algorithmUri('ecdsa-sha256') });
    expect(await verdict(asEcdsa, trusting(rsa))).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await verdict(enveloped(ORDER, { uri: algorithmUri('rsa-sha256') }))).toBe('ERR_SIGNATURE_MISMATCH');
  });

  test('an unknown algorithm is refused', async () => {
    expect(await verdict(enveloped(ORDER, { uri: `${MORE}none` }))).toBe('ERR_ALGORITHM_UNSUPPORTED');
  });

  test.each([0, 15, 31])('an HMAC that differs in byte %i is refused', async (index) => {
    const encode = (value) => value.map((byte, at) => (at === index ? byte ^ 1 : byte));
    expect(await verdict(enveloped(ORDER, { encode }))).toBe('ERR_SIGNATURE_MISMATCH');
  });

  // XMLDSig 1.1 §4.4.2.
  test.each([
    ['sha256', 256, 32, 'valid'],
    ['sha256', 128, 16, 'valid'],
    ['sha256', 120, 15, 'ERR_HMAC_TRUNCATED'],
    ['sha256', 0, 1, 'ERR_HMAC_TRUNCATED'],
    ['sha512', 248, 31, 'ERR_HMAC_TRUNCATED'],
    ['md5', 80, 10, 'valid'],
    ['md5', 72, 9, 'ERR_HMAC_TRUNCATED'],
    ['sha256', 132, 16, 'ERR_SIGNATURE_MALFORMED'],
    ['sha256', 264, 32, 'ERR_SIGNATURE_MALFORMED'],
    ['sha256', '-128', 16, 'ERR_SIGNATURE_MALFORMED'],
    ['sha256', '128.0', 16, 'ERR_SIGNATURE_MALFORMED'],
    ['sha256', 128, 15, 'ERR_SIGNATURE_MISMATCH'],
    ['sha256', 128, 32, 'ERR_SIGNATURE_MISMATCH'],
    ['sha256', undefined, 16, 'ERR_SIGNATURE_MISMATCH'],
  ])('HMAC with %s, a length of %s bits and a value of %i bytes gives %s', async (hash, bits, bytes, expected) => {
    const parameters = bits === undefined ? '' : `<HMACOutputLength>${bits}</HMACOutputLength>`;
    const xml = enveloped(ORDER, { algorithm: `hmac-${hash}`, parameters, encode: (mac) => mac.subarray(0, bytes) });
    expect(await verdict(xml, { allowLegacy: true })).toBe(expected);
  });

  test('HMACOutputLength has no place in another algorithm', async () => {
    const xml = signedBy(ours, { parameters: '<HMACOutputLength>128</HMACOutputLength>' });
    expect(await verdict(xml, trusting(ours))).toBe('ERR_SIGNATURE_MALFORMED');
  });

  // RFC 9231 §2.3.9.
  const PSS = 'http://www.w3.org/2007/05/xmldsig-more#';
  const digest = (uri) => `<DigestMethod xmlns="${DSIG}" Algorithm="${uri}"></DigestMethod>`;
  const mask = (uri, content) => `<MaskGenerationFunction Algorithm="${uri}">${content}</MaskGenerationFunction>`;

  test.each([
    ['<SaltLength>20</SaltLength><TrailerField>1</TrailerField>', 20, 'valid'],
    ['', 32, 'valid'],
    ['', 20, 'ERR_SIGNATURE_MISMATCH'],
    ['<TrailerField>2</TrailerField>', 32, 'ERR_SIGNATURE_MALFORMED'],
    ['<Other></Other>', 32, 'ERR_SIGNATURE_MALFORMED'],
    [mask(`${PSS}MGF1`, '<Other></Other>'), 32, 'ERR_SIGNATURE_MALFORMED'],
    [mask(`${PSS}MGF2`, ''), 32, 'ERR_ALGORITHM_UNSUPPORTED'],
    [mask(`${PSS}MGF1`, digest(`${DSIG}sha1`)), 32, 'ERR_LEGACY_ALGORITHM'],
    [digest(`${DSIG}sha1`), 20, 'ERR_LEGACY_ALGORITHM'],
  ])('RSA-PSS with the parameters %p and a salt of %i bytes gives %s', async (content, saltLength, expected) => {
    const xml = signedBy(rsa, {
      algorithm: 'rsa-sha256',
      uri: `${PSS}rsa-pss`,
      parameters: `<RSAPSSParams xmlns="${PSS}">${content}</RSAPSSParams>`,
      signing: { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength },
    });
    expect(await verdict(xml, trusting(rsa))).toBe(expected);
  });
});

describe('weak algorithms and keys need allowLegacy', () => {
  async function expectLegacy(xml, options) {
    expect(await verdict(xml, options)).toBe('ERR_LEGACY_ALGORITHM');
    expect(await verdict(xml, { ...options, allowLegacy: 'false' })).toBe('ERR_LEGACY_ALGORITHM');
    expect(await verdict(xml, { ...options, allowLegacy: true })).toBe('valid');
  }

  test.each(['sha1', 'md5', 'ripemd160'])('%s does, as a digest and in a signature', async (hash) => {
    await expectLegacy(enveloped(ORDER, { digest: hash }));
    await expectLegacy(enveloped(ORDER, { algorithm: `hmac-${hash}` }));
    await expectLegacy(signedBy(rsa, { algorithm: `rsa-${hash}` }), trusting(rsa));
  });

  test.each([
    ['RSA-2040', generateKeyPairSync('rsa', { modulusLength: 2040 }), 'rsa-sha256'],
    ['DSA-1024', generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 }), 'dsa-sha256'],
    ['P-192', generateKeyPairSync('ec', { namedCurve: 'prime192v1' }), 'ecdsa-sha256'],
  ])('a key of %s does', async (_, pair, algorithm) => {
    await expectLegacy(signedBy(pair, { algorithm }), trusting(pair));
  });

  test('RSA-2048 and P-224 do not', async () => {
    const pair = keyPair('secp224r1');
    expect(await verdict(signedBy(pair), trusting(pair))).toBe('valid');
    expect(await verdict(signedBy(rsa, { algorithm: 'rsa-sha256' }), trusting(rsa))).toBe('valid');
  });

  test.each([
    [['hmac-sha256'], 'valid'],
    [['hmac-sha256', 'sha256'], 'valid'],
    [['hmac-sha512'], 'ERR_ALGORITHM_NOT_ALLOWED'],
    [['hmac-sha256', 'sha512'], 'ERR_ALGORITHM_NOT_ALLOWED'],
    [[], 'ERR_INVALID_ARGUMENT'],
    ['hmac-sha256', 'ERR_INVALID_ARGUMENT'],
  ])('the algorithms %j give %s', async (algorithms, expected) => {
    expect(await verdict(enveloped(ORDER), { algorithms })).toBe(expected);
  });
});

describe('an ECDSA value is r‖s', () => {
  const pair = keyPair('P-521');
  const xml = signedBy(pair);
  const signedInfo = Buffer.from(/<SignedInfo.*<\/SignedInfo>/.exec(xml)[0]);
  const withValue = (...parts) =>
    verdict(changed(xml, /(?<=<SignatureValue>)[^<]+/, Buffer.concat(parts).toString('base64')), trusting(pair));
  // The first of P-521's 66 bytes holds one bit, so both start with a zero one time in four.
  let value;
  do value = sign('sha256', signedInfo, { key: pair.privateKey, dsaEncoding: 'ieee-p1363' });
  while (value[0] + value[66] > 0);
  const [r, s, zero] = [value.subarray(0, 66), value.subarray(66), Buffer.of(0)];

  test('halves of full length, or both shorter, are accepted', async () => {
    expect(await withValue(r, s)).toBe('valid');
    expect(await withValue(r.subarray(1), s.subarray(1))).toBe('valid');
  });

  test.each([
    ['unequal halves', [r.subarray(1), s]],
    ['halves that are too long', [zero, r, zero, s]],
    ['trailing bytes', [r, s, zero, zero]],
    ['zeros', [Buffer.alloc(132)]],
    ['DER', [sign('sha256', signedInfo, pair.privateKey)]],
  ])('a value with %s is refused', async (_, parts) => {
    expect(await withValue(...parts)).toBe('ERR_SIGNATURE_MISMATCH');
  });
});

test('verify refuses minSigners, which only the file functions apply', async () => {
  const error = await refusal(verify(ORDER, { hmacKey: SECRET, minSigners: 2 }));
  expect([error.code, error.message]).toEqual(['ERR_INVALID_ARGUMENT', expect.stringMatching(/verifyFile/)]);
});
