// Keys in every form, in the Node build and in the one that has only WebCrypto.
import { createPrivateKey, createPublicKey, randomBytes, X509Certificate } from 'node:crypto';
import { addProvider, createProviderKey, removeProvider } from '../../lib/engine';
import { BUILDS, node, web } from '../keys/builds';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';
import { CBC, cbc, encryptedData, encryptedKey, KEY, OAEP, oaep, pkcs1, RSA_1_5, sealed } from './handmade.mjs';
import { anyKeyPair, expectUniformFailure, remoteKey } from './support';

const XML = '<a>é</a>';
const { subtle } = crypto;
const jwkOf = (pem) =>
  (pem.includes('PRIVATE') ? createPrivateKey(pem) : createPublicKey(pem)).export({ format: 'jwk' });

describe.each(BUILDS)('%s', (_, build) => {
  const other = build === web ? node : web;
  const opened = async (xml, options) => (await build.decrypt(xml, options)).text();

  test.each(['rsa', 'P-256', 'P-384', 'P-521', 'x25519', 'x448'])(
    '%s keys open what the other build encrypts, as PEM and as JWK',
    async (kind) => {
      const { publicKey, privateKey } = anyKeyPair(kind);
      expect(await opened(await other.encrypt(XML, { recipients: [publicKey] }), { keys: [privateKey] })).toBe(XML);
      expect(
        await opened(await other.encrypt(XML, { recipients: [jwkOf(publicKey)] }), { keys: [jwkOf(privateKey)] }),
      ).toBe(XML);
    },
  );

  test.each([
    { secretKey: KEY, algorithm: 'aes128-cbc' },
    { secretKey: KEY, keyAlgorithm: 'kw-aes128' },
    { password: 'p' },
  ])('shared keys open what the other build encrypts (%#)', async (options) =>
    expect(await opened(await other.encrypt(XML, options), { ...options, allowCbc: true })).toBe(XML),
  );

  test("CBC with XML's padding is decrypted at every length", async () => {
    for (let length = 0; length <= 32; length++) {
      const text = 'x'.repeat(length);
      expect(await opened(encryptedData(CBC, cbc(text), { type: '' }), { secretKey: KEY, allowCbc: true })).toBe(text);
    }
  });

  const RSA = { name: 'RSA-OAEP', modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) };
  test.each([
    [{ ...RSA, hash: 'SHA-1' }, ['encrypt', 'decrypt']],
    [{ ...RSA, hash: 'SHA-256' }, ['wrapKey', 'unwrapKey']],
    [{ name: 'ECDH', namedCurve: 'P-521' }, ['deriveBits']],
    [{ name: 'ECDH', namedCurve: 'P-256' }, ['deriveKey']],
    [{ name: 'X25519' }, ['deriveBits']],
  ])('a private CryptoKey that cannot be exported decrypts (%#)', async (algorithm, usages) => {
    const { publicKey, privateKey } = await subtle.generateKey(algorithm, false, usages);
    expect(await opened(await build.encrypt(XML, { recipients: [publicKey] }), { keys: [privateKey] })).toBe(XML);
  });

  test.each([
    ['AES-GCM', ['encrypt', 'decrypt']],
    ['AES-KW', ['wrapKey', 'unwrapKey']],
    ['AES-CBC', ['encrypt', 'decrypt'], 'aes128-cbc'],
  ])(
    'an %s CryptoKey that cannot be exported works in both directions',
    async (name, usages, algorithm = undefined) => {
      const secretKey = await subtle.importKey('raw', KEY, name, false, usages);
      const xml = await build.encrypt(XML, { secretKey, algorithm });
      for (const key of [secretKey, KEY]) expect(await opened(xml, { secretKey: key, allowCbc: true })).toBe(XML);
    },
  );

  test('a CryptoKey for another hash, or for signing, is refused before it is used', async () => {
    const xml = sealed(XML, { key: encryptedKey(OAEP, oaep(keyPair().publicKey)) });
    const der = createPrivateKey(keyPair().privateKey).export({ type: 'pkcs8', format: 'der' });
    for (const [name, usage] of [
      ['RSA-OAEP', 'decrypt'],
      ['RSA-PSS', 'sign'],
    ]) {
      const key = await subtle.importKey('pkcs8', der, { name, hash: 'SHA-256' }, false, [usage]);
      expect((await refusal(opened(xml, { keys: [key] }))).code).toBe('ERR_KEY_UNSUITABLE');
    }
  });

  test('a remote function is told the parameters of OAEP', async () => {
    const [key, label] = [remoteKey(), Uint8Array.of(1, 2)];
    const xml = await build.encrypt(XML, { recipients: [keyPair().publicKey], oaep: { hash: 'sha384', label } });
    expect(await opened(xml, { keys: key })).toBe(XML);
    expect(key.mock.calls[0][1]).toEqual({ algorithm: 'rsa-oaep', hash: 'sha384', mgfHash: 'sha384', label });
  });

  test('a key is read once with its passphrase, and a Signer stands for its key', async () => {
    const locked = createPrivateKey(keyPair().privateKey).export({
      type: 'pkcs8',
      format: 'pem',
      cipher: 'aes-128-cbc',
      passphrase: 'p',
    });
    const xml = await build.encrypt(XML, { recipients: [keyPair().publicKey] });
    const signer = await build.createSigner(keyPair().privateKey);
    for (const key of [await build.createDecryptionKey(locked, { passphrase: 'p' }), signer])
      expect(await opened(xml, { keys: [key] })).toBe(XML);
    expect((await refusal(opened(xml, { keys: [locked] }))).code).toBe('ERR_KEY_PASSPHRASE');
  });

  test('of a key set, only the keys for encryption are taken', async () => {
    const [signing, encrypting] = [keyPair('rsa', 'other'), keyPair()];
    const set = {
      keys: [
        { ...jwkOf(signing.publicKey), use: 'sig' },
        { ...jwkOf(encrypting.publicKey), use: 'enc', alg: 'RSA-OAEP' },
      ],
    };
    expect(await opened(await build.encrypt(XML, { recipients: [set] }), { keys: [encrypting.privateKey] })).toBe(XML);
  });

  test("a sender's point that is off the curve, or of small order, gives no key", async () => {
    const [ec, xdh] = ['P-256', 'x25519'].map(anyKeyPair);
    const change = (xml, tag, edit) =>
      xml.replace(new RegExp(`(?<=${tag}[^>]*>)[^<]+`), (value) =>
        edit(Buffer.from(value, 'base64')).toString('base64'),
      );
    const offCurve = change(await build.encrypt(XML, { recipients: [ec.publicKey] }), ':PublicKey', (point) =>
      point.fill(7, 40),
    );
    const infinity = change(await build.encrypt(XML, { recipients: [ec.publicKey] }), ':PublicKey', () => Buffer.of(0));
    for (const xml of [offCurve, infinity])
      expect((await refusal(opened(xml, { keys: [ec.privateKey] }))).code).toMatch(
        /^ERR_(KEY_REQUIRED|DECRYPTION_FAILED)$/,
      );
    const zero = change(await build.encrypt(XML, { recipients: [xdh.publicKey] }), ':DEREncodedKeyValue', (spki) =>
      spki.fill(0, 12),
    );
    await expectUniformFailure(opened(zero, { keys: [xdh.privateKey] }));
    const zeroKey = createPublicKey(xdh.publicKey).export({ type: 'spki', format: 'der' }).fill(0, 12);
    expect((await refusal(build.encrypt(XML, { recipients: [zeroKey] }))).code).toBe('ERR_KEY_INVALID');
  });

  describe('a key that has just served for encryption stays refused for signatures:', () => {
    const UNSUITABLE = {
      code: 'ERR_KEY_UNSUITABLE',
      message: expect.stringContaining('cannot be used for XML signatures'),
    };

    async function expectRefused({ publicKey, privateKey }) {
      expect(await opened(await build.encrypt(XML, { recipients: [publicKey] }), { keys: [privateKey] })).toBe(XML);
      expect(await refusal(build.createSigner(privateKey))).toMatchObject(UNSUITABLE);
      expect(await refusal(build.importPublicKeys(publicKey))).toMatchObject(UNSUITABLE);
    }

    test.each(['x25519', 'x448'])('%s', async (kind) => {
      const { publicKey, privateKey } = anyKeyPair(kind);
      await expectRefused({ publicKey, privateKey });
      await expectRefused({ publicKey: jwkOf(publicKey), privateKey: jwkOf(privateKey) });
      if (build === node)
        await expectRefused({ publicKey: createPublicKey(publicKey), privateKey: createPrivateKey(privateKey) });
    });

    test('a CryptoKey for RSA-OAEP or ECDH', async () => {
      await expectRefused(await subtle.generateKey({ ...RSA, hash: 'SHA-256' }, true, ['encrypt', 'decrypt']));
      await expectRefused(await subtle.generateKey({ name: 'ECDH', namedCurve: 'P-256' }, true, ['deriveBits']));
    });

    test('an AES CryptoKey', async () => {
      const secretKey = await subtle.importKey('raw', KEY, 'AES-GCM', true, ['encrypt']);
      await build.encrypt(XML, { secretKey });
      expect(await refusal(build.createSigner(secretKey, { algorithm: 'hmac-sha256' }))).toMatchObject(UNSUITABLE);
    });
  });
});

test('the web build says that it lacks RSA 1.5, and OAEP with two hashes', async () => {
  const { publicKey, privateKey } = keyPair();
  const twoHashes = await node.encrypt(XML, {
    recipients: [publicKey],
    keyAlgorithm: 'rsa-oaep-mgf1p',
    oaep: { hash: 'sha256' },
  });
  for (const xml of [sealed(XML, { key: encryptedKey(RSA_1_5, pkcs1(publicKey)) }), twoHashes]) {
    expect((await refusal(web.decrypt(xml, { keys: [privateKey], allowLegacy: true }))).code).toBe(
      'ERR_ALGORITHM_UNSUPPORTED',
    );
  }
});

test("KeyInfo holds the recipient's certificate", async () => {
  const certificate = await certificateFor(keyPair().privateKey);
  const xml = await node.encrypt(XML, { recipients: [new X509Certificate(certificate)] });
  expect(xml.match(/(?<=<ds:X509Certificate>)[^<]+/g)).toEqual([
    new X509Certificate(certificate).raw.toString('base64'),
  ]);
});

describe('a provider of your own', () => {
  const SIGNS_NOTHING = { name: 'vault', supports: () => false, sign() {}, verify() {} };

  test('decrypts with a key that it holds', async () => {
    const remote = remoteKey();
    const vault = {
      ...SIGNS_NOTHING,
      supportsEncryption: ({ padding }, key) => padding === 'oaep' && key?.handle === 'inbox',
      decrypt: ({ oaep: { digest } }, _, ciphertext) => remote(ciphertext, { hash: digest.name }),
    };
    const key = await createProviderKey(vault, { handle: 'inbox', publicKey: keyPair().publicKey });
    expect((await node.decrypt(await node.encrypt(XML, { recipients: [key] }), { keys: [key] })).text()).toBe(XML);
  });

  test('that fails while encrypting gives one of our errors', async () => {
    addProvider(
      { ...SIGNS_NOTHING, supportsEncryption: () => true, encrypt: () => Promise.reject(new Error('offline')) },
      0,
    );
    const error = await refusal(node.encrypt(XML, { secretKey: randomBytes(32) })).finally(() =>
      removeProvider('vault'),
    );
    expect(error).toMatchObject({ name: 'XmlSealError', message: expect.stringContaining('offline') });
  });
});
