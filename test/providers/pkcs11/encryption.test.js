// XML Encryption with keys that stay on a token.
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { createSigner } from '../../../lib';
import { KEY_AGREEMENTS } from '../../../lib/algorithms/encryption';
import { createTokenSigner, openToken } from '../../../lib/engine/pkcs11';
import { heldKey } from '../../../lib/providers/held-key';
import { encrypt } from '../../../lib/xmlenc';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import * as transport from './key-transport-suite';
import * as modules from './modules';

const { changed, decrypted, encryptedForRsa, failureOf, usualFailure, XML } = transport;
const { allowing, ckr, optionsFor, pairObjects, secretObject, store } = modules;
const watch = modules.watchCalls();
const SECRETS = { aes128: randomBytes(16), aes256: randomBytes(32), des3: randomBytes(24) };
const CURVES = ['P-256', 'P-384', 'P-521'];

/** A token with keys that may not sign, and a function that opens it and finds one. */
function stocked(token) {
  const keep = modules.closedAfterEach();
  const rsa = (label, more) => pairObjects(token, label, keyPair().privateKey, { SIGN: false, ...more });
  store(
    token,
    ...rsa('rsa', { DECRYPT: true }),
    ...CURVES.flatMap((curve) => pairObjects(token, curve, keyPair(curve).privateKey, { SIGN: false, DERIVE: true })),
    ...Object.entries(SECRETS).map(([label, value]) => secretObject(label, label.replace(/\d{3}/, ''), value)),
  );
  const open = () => keep(openToken(optionsFor(token)));
  return { rsa, open, find: async (object) => (await open()).findKey({ object }) };
}

describe.each([
  ['SoftHSM', SOFTHSM_NEEDS, softToken],
  ['NSS', modules.NSS_NEEDS, modules.nssToken],
])('on %s', (_, needs, makeToken) => {
  describeWith(needs, 'XML Encryption', () => {
    const { open, find } = stocked(makeToken());

    transport.keyTransportSuite(() => find('rsa'));

    test('the token itself does RSA-OAEP', async () => {
      expect(await decrypted(await encryptedForRsa(), { keys: [await find('rsa')] })).toBe(XML);
      expect(watch.mechanisms('C_DecryptInit')).toEqual(['CKM_RSA_PKCS_OAEP']);
    });

    test.each(CURVES)('ECDH-ES on %s decrypts, and leaves no secret on the token', async (object) => {
      const opened = await open();
      const [key, before] = [await opened.findKey({ object }), (await opened.list()).keys.length];
      expect(key.keyAlgorithms).toEqual(['ecdh-es']);
      expect(await decrypted(await encrypt(XML, { recipients: [key] }), { keys: [key] })).toBe(XML);
      expect([watch.to('C_DeriveKeyAsync').length, (await opened.list()).keys.length]).toEqual([1, before]);
    });

    test.each([
      ['aes256', { algorithm: 'aes256-gcm' }],
      ['aes128', { algorithm: 'aes128-cbc' }],
      ['des3', { algorithm: 'tripledes-cbc' }],
      ['aes256', { algorithm: 'aes128-gcm', keyAlgorithm: 'kw-aes256' }],
      ['aes128', { algorithm: 'aes192-gcm', keyAlgorithm: 'kw-aes128' }],
    ])('the key %s with %j opens what its bytes encrypt, and the reverse', async (object, options) => {
      const opened = await open();
      const [key, before] = [await opened.findKey({ object }), (await opened.list()).keys.length];
      const [theirs, ours] = await Promise.all(
        [SECRETS[object], key].map((secretKey) => encrypt(XML, { secretKey, ...options })),
      );
      expect(await failureOf(changed(theirs, 0), { secretKey: key })).toEqual(await usualFailure());
      expect(await decrypted(theirs, { secretKey: key })).toBe(XML);
      expect(await decrypted(ours, { secretKey: SECRETS[object] })).toBe(XML);
      expect((await opened.list()).keys).toHaveLength(before);
    });
  });
});

describeWith(SOFTHSM_NEEDS, 'XML Encryption on SoftHSM', () => {
  const token = softToken();
  const { rsa, find } = stocked(token);
  store(
    token,
    ...rsa('unwraps', { DECRYPT: false, UNWRAP: true }),
    ...rsa('padded', { DECRYPT: true, ...allowing('RSA_PKCS', 'RSA_PKCS_OAEP') }),
    ...rsa('each-time', { DECRYPT: true, ALWAYS_AUTHENTICATE: true }),
    ...rsa('signs', { SIGN: true, DECRYPT: false, UNWRAP: false }),
  );

  test.each(['unwraps', 'padded', 'each-time'])('the key "%s" decrypts OAEP and RSA 1.5', async (object) => {
    const [keys, usual] = [[await find(object)], await usualFailure()];
    for (const options of [{}, transport.RSA_1_5]) {
      const xml = await encryptedForRsa(options);
      expect(await failureOf(changed(xml, 100), { keys })).toEqual(usual);
      expect(await decrypted(xml, { keys })).toBe(XML);
    }
  });

  test('what the token or the key cannot do is said, before anything is decrypted', async () => {
    const refused = async (object, options) =>
      (await failureOf(await encryptedForRsa(options), { keys: [await find(object)] })).code;
    expect(await refused('padded', transport.SHA256_OAEP)).toBe('ERR_ALGORITHM_UNSUPPORTED');
    expect(await refused('signs')).toBe('ERR_KEY_UNSUITABLE');
    expect(watch.to('C_DecryptAsync')).toEqual([]);
  });

  test.each([
    ...['ENCRYPTED_DATA_INVALID', 'ENCRYPTED_DATA_LEN_RANGE', 'DEVICE_ERROR', 'ARGUMENTS_BAD', 'FUNCTION_FAILED'],
    ...['KEY_SIZE_RANGE', 'KEY_TYPE_INCONSISTENT', 'VENDOR_DEFINED'],
  ])('a ciphertext that is refused with CKR_%s fails like any other, and is not tried again', async (code) => {
    const [xml, keys, usual] = [await encryptedForRsa(), [await find('rsa')], await usualFailure()];
    watch.calls = [];
    watch.faults.C_DecryptAsync = (real) => real().then(() => Promise.reject(ckr(code)));
    expect(await failureOf(xml, { keys })).toEqual(usual);
    expect([watch.to('C_DecryptAsync').length, watch.to('C_OpenSession').length]).toEqual([1, 0]);
  });

  test('a token that unwraps the key and keeps its value does not show that the padding was good', async () => {
    const [xml, keys] = [await encryptedForRsa(transport.RSA_1_5), [await find('unwraps')]];
    watch.faults.C_GetAttributeValue = (real, _, __, [{ type }]) =>
      type === modules.binding().CKA_VALUE ? modules.failing('KEY_UNEXTRACTABLE')() : real();
    expect(await failureOf(xml, { keys })).toEqual(await usualFailure());
  });

  test('a lost session is replaced', async () => {
    const keys = [await find('rsa')];
    modules.libraryOf(token).C_CloseAllSessions(modules.slotOf(token));
    expect(await decrypted(await encryptedForRsa(), { keys })).toBe(XML);
  });

  test('a point that is not on the curve never reaches the token', async () => {
    const { provider, key } = heldKey(await find('P-256'));
    const spki = key.spki.map((byte, index, all) => byte ^ (index === all.length - 1));
    expect(await provider.agree(KEY_AGREEMENTS[0], key, { spki }, {})).toBeUndefined();
    expect(watch.to('C_DeriveKeyAsync')).toEqual([]);
  });

  test.each(['x25519', 'x448'])('%s decrypts, and does not sign', async (type) => {
    const { privateKey, publicKey } = generateKeyPairSync(type);
    store(token, ...pairObjects(token, type, privateKey.export({ format: 'pem', type: 'pkcs8' }), { DERIVE: true }));
    const key = await find(type);
    expect([key.keyType, key.keyAlgorithms]).toEqual([type, [type]]);
    for (const recipient of [publicKey, key])
      expect(await decrypted(await encrypt(XML, { recipients: [recipient] }), { keys: [key] })).toBe(XML);
    expect((await refusal(createSigner(key))).code).toBe('ERR_KEY_UNSUITABLE');
  });

  test('an AES key does not sign', async () => {
    const key = await find('aes256');
    for (const call of [
      () => createSigner(key),
      () => createSigner(key, { algorithm: 'hmac-sha256' }),
      () => createTokenSigner(optionsFor(token, { object: 'aes256' })),
    ])
      expect((await refusal(call)).code).toBe('ERR_KEY_UNSUITABLE');
  });

  test.each(Object.keys(modules.OWN_IV))('the document has the GCM IV that the token put %s', async (kind) => {
    const [secretKey, iv] = [await find('aes256'), randomBytes(12)];
    watch.faults = modules.OWN_IV[kind](iv);
    const xml = await encrypt(XML, { secretKey });
    expect(xml).toContain(`CipherValue>${iv.toString('base64')}`);
    expect(await decrypted(xml, { secretKey: SECRETS.aes256 })).toBe(XML);
  });

  test('a GCM IV of 16 bytes, which XML Encryption cannot carry, is an error', async () => {
    const secretKey = await find('aes256');
    watch.faults = modules.OWN_IV['after the tag'](randomBytes(16));
    expect((await refusal(encrypt(XML, { secretKey }))).code).toBe('ERR_ALGORITHM_UNSUPPORTED');
  });
});
