import * as crypto from 'node:crypto';
import { Crypto } from '@peculiar/webcrypto';
import { createSigner, sign, verify } from '../../lib';
import { addProvider, createWebCryptoProvider, removeProvider, Signature } from '../../lib/engine';
import { nobleProvider } from '../../lib/providers/noble/provider';
import { platformWebCrypto } from '../../lib/providers/webcrypto/provider';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { ROOT } from '../support/needs';
import { mustRun, refusal } from '../support/run';

const XML = '<order></order>';
const RSA = { modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) };
const codeOf = async (call) => (await refusal(call)).code;
const roundTrip = async (signer, options) => (await verify(await sign(XML, { signer }), options)).content.text();
const generate = ({ subtle }, algorithm) => subtle.generateKey(algorithm, false, ['sign', 'verify']);

describe('a key that cannot be exported', () => {
  test.each([
    ['rsa-sha512', { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-512', ...RSA }],
    ['rsa-pss-sha384', { name: 'RSA-PSS', hash: 'SHA-384', ...RSA }],
    ['ecdsa-sha512', { name: 'ECDSA', namedCurve: 'P-521' }],
    ['ed25519', { name: 'Ed25519' }],
    ['ed448', { name: 'Ed448' }],
    ['hmac-sha384', { name: 'HMAC', hash: 'SHA-384' }],
  ])('signs with %s, which it was made for', async (algorithm, parameters) => {
    const made = await generate(globalThis.crypto, parameters);
    const signer = await createSigner(made.privateKey ?? made);
    expect(signer.algorithm).toBe(algorithm);
    expect(await roundTrip(signer, made.publicKey ? { keys: [made.publicKey] } : { hmacKey: made })).toBe(XML);
  });

  test('is refused for another hash than its own', async () => {
    const { privateKey } = await generate(globalThis.crypto, { name: 'RSA-PSS', hash: 'SHA-384', ...RSA });
    for (const algorithm of ['rsa-pss-sha256', 'rsa-sha384'])
      expect(await codeOf(createSigner(privateKey, { algorithm }))).toBe('ERR_KEY_UNSUITABLE');
  });

  test("does not sign under another key's certificate", async () => {
    const { privateKey } = await generate(globalThis.crypto, { name: 'ECDSA', namedCurve: 'P-256' });
    const signer = await createSigner(privateKey, { certificate: await certificateFor(keyPair('P-256').privateKey) });
    expect(await codeOf(sign(XML, { signer }))).toBe('ERR_SIGNER_FAILED');
    const certificate = await certificateFor(keyPair().privateKey);
    expect(await codeOf(createSigner(privateKey, { certificate }))).toBe('ERR_KEY_CERTIFICATE_MISMATCH');
  });

  test('from @peculiar/webcrypto needs a provider over its Crypto object', async () => {
    const peculiar = new Crypto();
    const { privateKey, publicKey } = await generate(peculiar, { name: 'ECDSA', namedCurve: 'K-256' });
    expect((await refusal(createSigner(privateKey))).message).toContain('createWebCryptoProvider');
    const provider = createWebCryptoProvider(peculiar, { name: 'peculiar' });
    const signer = await createSigner(privateKey, { provider });
    expect(await roundTrip(signer, { keys: [await peculiar.subtle.exportKey('spki', publicKey)] })).toBe(XML);
    addProvider(provider);
    try {
      expect(await roundTrip(await createSigner(privateKey), { keys: [publicKey] })).toBe(XML);
    } finally {
      removeProvider('peculiar');
    }
  });
});

describe('a WebCrypto that turns out to lack an algorithm', () => {
  const notSupported = () => Promise.reject(new DOMException('Unrecognized name', 'NotSupportedError'));
  afterEach(() => jest.restoreAllMocks());

  test('says so when signing and when verifying', async () => {
    const provider = createWebCryptoProvider({ subtle: { importKey: notSupported, sign: notSupported } });
    const { privateKey, publicKey } = keyPair('ed25519');
    expect(await codeOf(sign(XML, { signer: await createSigner(privateKey, { provider }) }))).toBe(
      'ERR_ALGORITHM_UNSUPPORTED',
    );
    const signature = Signature.getInstance('Ed25519', provider);
    await signature.initVerify(publicKey);
    expect(await codeOf(signature.verify(new Uint8Array(64)))).toBe('ERR_ALGORITHM_UNSUPPORTED');
  });

  test('hands over to noble where that is its fallback', async () => {
    const importKey = jest.spyOn(globalThis.crypto.subtle, 'importKey').mockImplementation(notSupported);
    const { privateKey, publicKey } = keyPair('P-521');
    const signature = Signature.getInstance('SHA512withECDSA', platformWebCrypto(nobleProvider));
    await signature.initSign(privateKey);
    const value = await signature.sign();
    expect(crypto.verify('sha512', Buffer.alloc(0), publicKey, value)).toBe(true);
    await signature.initVerify(publicKey);
    expect([await signature.verify(value), importKey.mock.calls.length]).toEqual([true, 2]);
  });
});

describe('an RSASSA-PSS key', () => {
  const pssPair = (options) => crypto.generateKeyPairSync('rsa-pss', { modulusLength: 2048, ...options });
  const verdict = async (name, publicKey, value) => {
    const signature = Signature.getInstance(name);
    await signature.initVerify(publicKey);
    return signature.verify(value);
  };

  test.each([
    ['rsa-pss-sha256', {}],
    ['rsa-pss-sha384', { hashAlgorithm: 'sha384', mgf1HashAlgorithm: 'sha384' }],
  ])('signs with %s by default, and never passes PSS off as PKCS#1', async (algorithm, options) => {
    const { privateKey, publicKey } = pssPair(options);
    const signer = await createSigner(privateKey);
    expect([signer.algorithm, await roundTrip(signer, { keys: [publicKey] })]).toEqual([algorithm, XML]);
    const plain = algorithm.replace('-pss', '');
    expect(await codeOf(createSigner(privateKey, { algorithm: plain }))).toBe('ERR_KEY_UNSUITABLE');
    expect(await verdict(plain, publicKey, await signer.sign(new Uint8Array(0)))).toBe(false);
  });

  test('does not pass its own mask off as the usual one', async () => {
    const { privateKey, publicKey } = pssPair({ hashAlgorithm: 'sha256', mgf1HashAlgorithm: 'sha1', saltLength: 32 });
    const value = crypto.sign('sha256', Buffer.alloc(0), { key: privateKey, saltLength: 32 });
    expect(await verdict('rsa-pss-sha256', publicKey, value)).toBe(false);
  });
});

test.each([
  ['rsa', { algorithm: 'rsa-pss-sha512', parameters: { mgfHash: 'SHA-256', saltLength: 16 } }],
  ['ed25519', { algorithm: 'ed25519ph' }],
  ['ed25519', { parameters: { context: Buffer.from('orders') } }],
  ['ed448', { parameters: { context: Buffer.from('orders') } }],
  ['ed448', { parameters: { prehash: true, context: Buffer.from('orders') } }],
])('a document signed by %s with parameters (%#) verifies', async (kind, options) => {
  const { privateKey, publicKey } = keyPair(kind);
  expect(await roundTrip(await createSigner(privateKey, options), { keys: [publicKey] })).toBe(XML);
});

test('a certificate that is bundled with the key is taken, and one that is given wins', async () => {
  const { privateKey } = keyPair('P-256');
  const [bundled, certificate] = [
    await certificateFor(privateKey, 'CN=Bundled'),
    await certificateFor(privateKey, 'CN=Given'),
  ];
  expect((await createSigner(bundled + privateKey)).certificates).toMatchObject([{ subject: 'CN=Bundled' }]);
  expect((await createSigner(bundled + privateKey, { certificate })).certificates).toMatchObject([
    { subject: 'CN=Given' },
  ]);
});

test("one signer's choice of provider does not stick to the key", async () => {
  const { privateKey } = keyPair('P-256');
  await createSigner(privateKey, { provider: 'noble' });
  const signature = Signature.getInstance('SHA256withECDSA');
  await signature.initSign(privateKey);
  expect(signature.provider.name).toBe('node');
});

test('an algorithm without a URI signs bytes and not XML', async () => {
  const signer = await createSigner(keyPair().privateKey, { algorithm: 'SHA3-256withRSA' });
  expect(await signer.sign(new Uint8Array(1))).toHaveLength(256);
  expect(await codeOf(sign(XML, { signer }))).toBe('ERR_ALGORITHM_UNSUPPORTED');
  expect(await codeOf(signer.sign('text'))).toBe('ERR_INVALID_ARGUMENT');
});

test.each(['kms-signer.mjs', 'custom-provider.mjs'])('the example %s signs and verifies', (name) => {
  expect(mustRun(process.execPath, [`examples/${name}`], { cwd: ROOT }).stdout).toContain('Verified: <invoice');
});
