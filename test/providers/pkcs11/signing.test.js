import {
  constants,
  createHash,
  publicDecrypt,
  generateKeyPairSync,
  randomBytes,
  sign as opensslSign,
  verify as opensslVerify,
} from 'node:crypto';
import { createSigner, sign, verify } from '../../../lib';
import { createTokenSigner, openToken } from '../../../lib/engine/pkcs11';
import { usePeer } from '../../interop/peers/index.cjs';
import { keyPair } from '../../support/keys';
import { describeWith, java, xmlsec1 } from '../../support/needs';
import { mustRun, refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import { ckr, NSS_NEEDS, nssToken, optionsFor, pairObjects, secretObject, store, watchCalls } from './modules';

const watch = watchCalls();
const XML = '<order id="7"><item>Grüße</item></order>';
const DATA = Buffer.from('a message');
const SECRET = randomBytes(64);

const pemPair = (type, options) =>
  generateKeyPairSync(type, {
    ...options,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });

async function withSigner(token, options, work) {
  const signer = await createTokenSigner(optionsFor(token, options));
  try {
    return await work(signer);
  } finally {
    await signer.close();
  }
}

const signData = (token, options, data = DATA) => withSigner(token, options, (signer) => signer.sign(data));
const p1363 = (key) => ({ key, dsaEncoding: 'ieee-p1363' });

/** Rows of [key, algorithm, the mechanism that must be used]. */
const rows = (key, prefix, hashes, mechanism) =>
  hashes.map((hash) => [key, `${prefix}-${hash}`, `CKM_${mechanism.replace('#', hash.toUpperCase())}`]);
const SHA = ['sha1', 'sha224', 'sha256', 'sha384', 'sha512'];
const SHA3 = ['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'];

describeWith([...SOFTHSM_NEEDS, ...NSS_NEEDS, xmlsec1, java], 'XML signed on a token', () => {
  const peers = { xmlsec1: usePeer('xmlsec1'), java: usePeer('java') };
  const [softhsm, nss] = [softToken(), nssToken()];
  const pairs = Object.fromEntries(['rsa', 'dsa', 'P-256', 'P-384', 'P-521'].map((kind) => [kind, keyPair(kind)]));
  pairs['dsa-1024'] = pemPair('dsa', { modulusLength: 1024, divisorLength: 160 });
  for (const token of [softhsm, nss]) {
    const objects = Object.entries(pairs).flatMap(([label, { privateKey }]) => pairObjects(token, label, privateKey));
    store(token, ...objects, secretObject('hmac', 'hmac', SECRET));
  }

  const signsWith = (token) => async (object, algorithm, mechanism) => {
    const signed = await withSigner(token, { object, algorithm }, (signer) => sign(XML, { signer }));
    expect(watch.mechanisms('C_SignInit')).toEqual([mechanism]);
    const keyType = algorithm.split('-')[0].replace('ecdsa', 'ec');
    const key = object === 'hmac' ? { keyType, secret: SECRET } : { keyType, ...pairs[object] };
    // xmlsec 1.2 has no RSASSA-PSS.
    await peers[algorithm.includes('pss') ? 'java' : 'xmlsec1'].check(signed, { key, algorithm });
    const trusted = object === 'hmac' ? { hmacKey: SECRET } : { keys: [pairs[object].publicKey] };
    expect((await verify(signed, { ...trusted, allowLegacy: true })).content.text()).toBe(XML);
  };

  const LEVELS = {
    'hashes and signs': [
      ...rows('rsa', 'rsa', ['md5', ...SHA], '#_RSA_PKCS'),
      ...rows('rsa', 'rsa-pss', SHA, '#_RSA_PKCS_PSS'),
      ...rows('dsa', 'dsa', ['sha256'], 'DSA_#'),
      ...rows('dsa-1024', 'dsa', ['sha1', 'sha256'], 'DSA_#'),
      ...rows('hmac', 'hmac', ['md5', ...SHA.slice(1)], '#_HMAC'),
      ['hmac', 'hmac-sha1', 'CKM_SHA_1_HMAC'],
    ],
    'signs only digests': [
      ...rows('rsa', 'rsa', ['md5', 'ripemd160', ...SHA], 'RSA_PKCS'),
      ...rows('rsa', 'rsa-pss', SHA, 'RSA_PKCS_PSS'),
      ...rows('dsa', 'dsa', ['sha256'], 'DSA'),
      ...rows('dsa-1024', 'dsa', ['sha1', 'sha256'], 'DSA'),
      ...['P-256', 'P-384', 'P-521'].flatMap((curve) => rows(curve, 'ecdsa', SHA, 'ECDSA')),
    ],
    'has only bare RSA': [
      ...rows('rsa', 'rsa', ['md5', 'ripemd160', ...SHA], 'RSA_X_509'),
      ...rows('rsa', 'rsa-pss', SHA, 'RSA_X_509'),
    ],
  };

  Object.entries(LEVELS).forEach(([level, cases], index, all) => {
    describe(`a SoftHSM that ${level}`, () => {
      // The lower levels stay, to show that the best one is chosen.
      beforeAll(() =>
        softhsm.restrict([...new Set(all.slice(index).flatMap(([, list]) => list.map((row) => row[2])))]),
      );
      test.each(cases)('signs with the %s key and %s by %s, and a peer verifies it', signsWith(softhsm));
    });
  });

  describe("NSS's soft token", () => {
    test.each([
      ...rows('P-521', 'ecdsa', SHA, 'ECDSA_#'),
      ...rows('P-256', 'ecdsa', ['sha256', 'sha512'], 'ECDSA_#'),
      ...rows('dsa', 'dsa', ['sha256'], 'DSA_#'),
      ...rows('rsa', 'rsa', ['sha256'], '#_RSA_PKCS'),
      ...rows('rsa', 'rsa', ['ripemd160'], 'RSA_PKCS'),
      ...rows('rsa', 'rsa-pss', ['sha256'], '#_RSA_PKCS_PSS'),
      ...rows('hmac', 'hmac', ['sha256'], '#_HMAC'),
    ])('signs with the %s key and %s by %s, and a peer verifies it', signsWith(nss));

    test('has its PSS with SHA-3 padded here', async () => {
      await signData(nss, { object: 'rsa', algorithm: 'rsa-pss-sha3-256' });
      expect(watch.mechanisms('C_SignInit').at(-1)).toBe('CKM_RSA_X_509');
    });

    test('signs with MD2, which only it has', async () => {
      const value = await signData(nss, { object: 'rsa', algorithm: 'MD2withRSA' }, Buffer.from('abc'));
      // The DigestInfo prefix of RFC 8017 §9.2, and the digest of "abc" from RFC 1319 §A.5.
      const expected = '3020300c06082a864886f70d020205000410' + 'da853b0d3f88d99b30283a69e6ded6bb';
      expect(publicDecrypt(pairs.rsa.publicKey, value).toString('hex')).toBe(expected);
    });
  });
});

describeWith(SOFTHSM_NEEDS, 'bytes signed on SoftHSM', () => {
  const token = softToken();
  const pairs = {
    ...Object.fromEntries(['rsa', 'dsa', 'P-256', 'ed25519', 'ed448'].map((kind) => [kind, keyPair(kind)])),
    'dsa-160': pemPair('dsa', { modulusLength: 1024, divisorLength: 160 }),
    'dsa-224': pemPair('dsa', { modulusLength: 2048, divisorLength: 224 }),
    ...Object.fromEntries([512, 1025, 1031].map((bits) => [`rsa-${bits}`, pemPair('rsa', { modulusLength: bits })])),
  };
  store(
    token,
    ...Object.entries(pairs).flatMap(([label, { privateKey }]) => pairObjects(token, label, privateKey)),
    pairObjects(token, 'no-sign', pairs.rsa.privateKey, { SIGN: false })[0],
    pairObjects(token, 'bare-only', pairs.rsa.privateKey, {
      ALLOWED_MECHANISMS: new Uint8Array(BigUint64Array.of(3n).buffer),
    })[0],
    secretObject('short', 'hmac', randomBytes(32)),
    secretObject('aes', 'aes', randomBytes(32)),
  );
  afterEach(() => token.restrict());

  test.each(['ed25519', 'ed448'])("%s gives OpenSSL's signature", async (object) => {
    expect(Buffer.from(await signData(token, { object }))).toEqual(opensslSign(null, DATA, pairs[object].privateKey));
  });

  test.each([
    ['dsa-160', 40],
    ['dsa-224', 56],
    ['dsa', 64],
  ])('the %s key takes its width of %i bytes from q, whatever the hash', async (object, width) => {
    token.restrict(['CKM_DSA']);
    for (const hash of [...SHA, ...SHA3]) {
      const value = await signData(token, { object, algorithm: `dsa-${hash}` });
      expect([value.length, opensslVerify(hash, DATA, p1363(pairs[object].publicKey), value)]).toEqual([width, true]);
    }
  });

  test.each(['sha3-256', 'sha3-512', 'md5'])('pads here for PSS with %s, which the token lacks', async (hash) => {
    const value = await signData(token, { object: 'rsa', algorithm: `rsa-pss-${hash}` });
    const key = { key: pairs.rsa.publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: -1 };
    expect(opensslVerify(hash, DATA, key, value)).toBe(true);
    expect(watch.mechanisms('C_SignInit').at(-1)).toBe('CKM_RSA_X_509');
  });

  test.each(['rsa-1025', 'rsa-1031'])('pads for %s, whose modulus does not fill its bytes', async (object) => {
    token.restrict(['CKM_RSA_X_509']);
    const { privateKey, publicKey } = pairs[object];
    expect(Buffer.from(await signData(token, { object }))).toEqual(opensslSign('sha256', DATA, privateKey));
    const value = await signData(token, { object, algorithm: 'rsa-pss-sha256' });
    const key = { key: publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
    expect(opensslVerify('sha256', DATA, key, value)).toBe(true);
  });

  test.each([
    [{ saltLength: 0 }, ['rsa_pss_saltlen:0']],
    [{ saltLength: 222 }, ['rsa_pss_saltlen:222']],
    [{ mgfHash: 'sha1', saltLength: 20 }, ['rsa_pss_saltlen:20', 'rsa_mgf1_md:sha1']],
  ])('signs PSS with %j, and openssl verifies it', async (parameters, settings) => {
    const { write } = token.scratch;
    const value = await signData(token, { object: 'rsa', algorithm: 'rsa-pss-sha256', parameters });
    const options = ['rsa_padding_mode:pss', ...settings].flatMap((setting) => ['-sigopt', setting]);
    const files = ['-verify', write('public.pem', pairs.rsa.publicKey), '-signature', write('value', value)];
    expect(mustRun('openssl', ['dgst', '-sha256', ...options, ...files], { input: DATA }).stdout).toContain('OK');
  });

  test('signs a ready digest', async () => {
    const digest = createHash('sha512').update(DATA).digest();
    const value = await signData(token, { object: 'P-256', algorithm: 'NONEwithECDSA' }, digest);
    expect(opensslVerify('sha512', DATA, p1363(pairs['P-256'].publicKey), value)).toBe(true);
    const tooLong = await refusal(signData(token, { object: 'rsa', algorithm: 'NONEwithRSA' }, Buffer.alloc(246)));
    expect(tooLong).toMatchObject({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringContaining('245 bytes') });
  });

  test('keeps to the mechanisms that a key allows', async () => {
    expect(Buffer.from(await signData(token, { object: 'bare-only' }))).toEqual(
      opensslSign('sha256', DATA, pairs.rsa.privateKey),
    );
    expect(watch.mechanisms('C_SignInit')).toEqual(['CKM_RSA_X_509']);
  });

  test('defaults to PSS on a token that has nothing else', async () => {
    token.restrict(['CKM_RSA_PKCS_PSS']);
    expect(await withSigner(token, { object: 'rsa' }, ({ algorithm }) => algorithm)).toBe('rsa-pss-sha256');
  });

  test.each([
    ['rsa-512', 'rsa-sha512', 'ERR_KEY_UNSUITABLE', 'the padding needs 745 bits'],
    ['rsa-1025', 'rsa-pss-sha512', 'ERR_KEY_UNSUITABLE', 'a longer key'],
    ['short', 'hmac-sha512', 'ERR_KEY_UNSUITABLE', '512 bits or more'],
    ['rsa', 'ecdsa-sha256', 'ERR_KEY_UNSUITABLE', 'needs an EC key'],
    ['no-sign', undefined, 'ERR_KEY_UNSUITABLE', 'CKA_SIGN'],
    ['aes', undefined, 'ERR_KEY_UNSUITABLE', 'cannot sign (aes)'],
    ['rsa', 'rsa-md2', 'ERR_ALGORITHM_UNSUPPORTED', 'no mechanism for rsa-md2'],
    ['ed25519', 'ed25519ph', 'ERR_ALGORITHM_UNSUPPORTED', 'no mechanism for ed25519ph'],
  ])('refuses the %s key for %s before it calls the token', async (object, algorithm, code, words) => {
    expect(await refusal(signData(token, { object, algorithm }))).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
    expect(watch.to('C_SignInit')).toEqual([]);
  });

  test("refuses a key outside the mechanism's range, and names the range", async () => {
    watch.faults.C_GetMechanismInfo = (real) => ({ ...real(), minKeySize: 3072, maxKeySize: 4096 });
    const message = expect.stringContaining('3072 to 4096 bits');
    expect(await refusal(signData(token, { object: 'rsa' }))).toMatchObject({ code: 'ERR_KEY_UNSUITABLE', message });
  });

  test('never asks a private or secret key for a secret attribute', async () => {
    const CKA_VALUE = 0x11;
    const RSA_SECRETS = [0x123, 0x124, 0x125, 0x126, 0x127, 0x128];
    const asked = [];
    watch.faults.C_GetAttributeValue = (real, session, object, template) => {
      const [{ value }] = real(session, object, [{ type: 0 }]);
      if (value[0] >= 3) asked.push(...template.map(({ type }) => type));
      return real();
    };
    const open = await openToken(optionsFor(token));
    for (const key of (await open.list()).keys.filter(
      ({ type, algorithms }) => type === 'private' && algorithms.length > 0,
    )) {
      await (await createSigner(key)).sign(DATA);
    }
    await open.close();
    expect(asked).toContain(0x131);
    expect(asked.filter((type) => type === CKA_VALUE || RSA_SECRETS.includes(type))).toEqual([]);
  });

  describe('when the module misbehaves', () => {
    const { privateKey, publicKey } = pairs['P-256'];

    test('DER becomes r‖s', async () => {
      watch.faults.C_SignAsync = (real) => real().then(() => opensslSign('sha256', DATA, privateKey));
      expect(opensslVerify('sha256', DATA, p1363(publicKey), await signData(token, { object: 'P-256' }))).toBe(true);
    });

    test('a dropped leading zero is put back', async () => {
      let full;
      while (full?.[0] !== 0) full = opensslSign('sha256', DATA, p1363(privateKey));
      watch.faults.C_SignAsync = (real) => real().then(() => full.subarray(1));
      expect(Buffer.from(await signData(token, { object: 'P-256' }))).toEqual(full);
    });

    test('a wrong signature is not passed on', async () => {
      watch.faults.C_SignAsync = (real) => real().then((value) => value.reverse());
      expect((await refusal(signData(token, { object: 'rsa' }))).code).toBe('ERR_SIGNER_FAILED');
    });

    test.each([
      ['DEVICE_MEMORY', 'ERR_TOKEN', 'Token "test" could not sign with rsa-sha256 (CKR_DEVICE_MEMORY): it or its'],
      ['FUNCTION_CANCELED', 'ERR_ABORTED', 'declined at the device'],
      ['KEY_FUNCTION_NOT_PERMITTED', 'ERR_KEY_UNSUITABLE', 'forbid that use'],
      ['VENDOR_DEFINED', 'ERR_TOKEN', 'CKR_VENDOR_DEFINED 0x80000017'],
    ])('CKR_%s becomes %s', async (name, code, words) => {
      watch.faults.C_SignInit = () => {
        throw Object.assign(ckr(name), { code: 0x80000017 });
      };
      const expected = { name: 'XmlSealError', code, message: expect.stringContaining(words) };
      expect(await refusal(signData(token, { object: 'rsa' }))).toMatchObject(expected);
    });
  });
});
