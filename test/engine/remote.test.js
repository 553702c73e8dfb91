import * as crypto from 'node:crypto';
import { createRemoteSigner, sign, verify } from '../../lib';
import { Signature } from '../../lib/engine';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { effort, IS_QUICK_RUN } from '../support/needs';
import { refusal } from '../support/run';

const XML = '<order id="7"></order>';
const P1363 = { dsaEncoding: 'ieee-p1363' };
const valueOf = (xml) => Buffer.from(/SignatureValue>([^<]+)/.exec(xml)[1], 'base64');
const signWith =
  (kind, options = {}) =>
  (data) =>
    crypto.sign('sha256', data, { key: keyPair(kind).privateKey, ...options });
const remote = (kind, options) =>
  createRemoteSigner({ publicKey: keyPair(kind).publicKey, sign: signWith(kind), ...options });
const contentOf = async (xml, kind) => (await verify(xml, { keys: [keyPair(kind).publicKey] })).content.text();

describe('a signer that returns DER', () => {
  test.each([
    ['P-256', 'ecdsa-sha256', 32],
    ['P-521', 'ecdsa-sha512', 66],
    ['dsa', 'dsa-sha256', 32],
  ])('gives 2,000 %s documents whose values have the exact width and verify', async (kind, algorithm, half) => {
    const { privateKey, publicKey } = keyPair(kind);
    const key = crypto.createPrivateKey(privateKey);
    const hash = algorithm.split('-')[1];
    const signer = await remote(kind, { algorithm, format: 'der', sign: (data) => crypto.sign(hash, data, key) });
    const widths = new Set();
    let withLeadingZero = 0;
    for (let index = 0; index < effort(2000); index++) {
      const signed = await sign(`<order n="${index}"/>`, { signer });
      const value = valueOf(signed);
      widths.add(value.length);
      if (value[0] === 0 || value[half] === 0) withLeadingZero++;
      await verify(signed, { keys: [publicKey] });
    }
    expect([...widths]).toEqual([2 * half]);
    // One value in 128 has one, so the odds of none in a full run are below one in a million.
    if (!IS_QUICK_RUN) expect(withLeadingZero).toBeGreaterThan(0);
  });
});

describe('what comes back', () => {
  test.each([
    ['der', {}],
    ['p1363', P1363],
    [undefined, {}],
    [undefined, P1363],
  ])('may have the format %s', async (format, options) => {
    const signer = await remote('P-256', { format, sign: signWith('P-256', options) });
    expect(await contentOf(await sign(XML, { signer }), 'P-256')).toBe(XML);
  });

  test('may be an ArrayBuffer', async () => {
    const signer = await remote('rsa', { sign: async (data) => Uint8Array.from(signWith('rsa')(data)).buffer });
    expect(await contentOf(await sign(XML, { signer }), 'rsa')).toBe(XML);
  });

  test.each([0, 66])('may lack the leading zero at byte %i of r‖s', async (at) => {
    const signer = await remote('P-521', {
      algorithm: 'ecdsa-sha256',
      sign(data) {
        for (;;) {
          const value = signWith('P-521', P1363)(data);
          if (value[at] === 0) return Uint8Array.from([...value].toSpliced(at, 1));
        }
      },
    });
    const signed = await sign(XML, { signer });
    expect([valueOf(signed).length, await contentOf(signed, 'P-521')]).toEqual([132, XML]);
  });

  test('may be an RSA value without its leading zero', async () => {
    const key = crypto.createPrivateKey(keyPair().privateKey);
    let data;
    let value = [1];
    for (let index = 0; value[0] !== 0; index++) value = crypto.sign('sha256', (data = Buffer.from(`${index}`)), key);
    const signer = await remote('rsa', { sign: () => value.subarray(1) });
    expect(Buffer.from(await signer.sign(data))).toEqual(value);
  });

  test.each([
    [
      'by another key',
      { sign: (data) => crypto.sign('sha256', data, keyPair('P-256', 'other').privateKey) },
      /do not verify/,
    ],
    ['with another hash', { algorithm: 'ecdsa-sha384' }, /do not verify/],
    ['hashed twice', { input: 'digest' }, /exactly once/],
    ['of data that the signer changed', { sign: (data) => signWith('P-256')(data.fill(0)) }, /do not verify/],
    ['in another format than was said', { format: 'p1363' }, /"p1363"/],
    [
      'with bytes after the DER',
      { sign: (data) => Buffer.concat([signWith('P-256')(data), Buffer.of(0)]) },
      /cannot be/,
    ],
    ['all zeros', { sign: () => new Uint8Array(64) }, /cannot be/],
    ['empty', { sign: () => new Uint8Array(0) }, /0 bytes/],
    ['base64', { sign: (data) => signWith('P-256')(data).toString('base64') }, /returned string/],
    ['nothing', { sign: async () => {} }, /returned undefined/],
  ])('is refused if it is %s', async (_title, options, message) => {
    const error = await refusal(sign(XML, { signer: await remote('P-256', options) }));
    expect(error).toMatchObject({ code: 'ERR_SIGNER_FAILED', message: expect.stringMatching(message) });
  });

  test("keeps the service's error as the cause", async () => {
    const cause = new Error('Access denied');
    const error = await refusal(sign(XML, { signer: await remote('rsa', { sign: () => Promise.reject(cause) }) }));
    expect(error).toMatchObject({
      code: 'ERR_SIGNER_FAILED',
      message: expect.stringContaining('Access denied'),
      cause,
    });
  });
});

describe('what goes out', () => {
  async function signDigest(digest) {
    const signature = Signature.getInstance('NONEwithECDSA');
    await signature.initSign(keyPair('P-384').privateKey);
    signature.update(digest);
    return signature.sign();
  }

  test("can be a digest, under the hash of the key's default algorithm", async () => {
    const service = jest.fn(signDigest);
    const signer = await remote('P-384', { input: 'digest', sign: service });
    expect(await contentOf(await sign(XML, { signer }), 'P-384')).toBe(XML);
    expect(service.mock.calls).toEqual([[expect.objectContaining({ length: 48 }), { algorithm: 'ecdsa-sha384' }]]);
  });

  test('is one digest for a long message in the engine', async () => {
    const data = Buffer.alloc(3 << 20, 'long');
    const signature = Signature.getInstance('SHA384withECDSA');
    await signature.initSign(await remote('P-384', { input: 'digest', sign: signDigest }));
    signature.update(data);
    expect(crypto.verify('sha384', data, keyPair('P-384').publicKey, await signature.sign())).toBe(true);
  });

  test('gets no guess at where r ends when a streamed value is short', async () => {
    const signature = Signature.getInstance('SHA256withECDSA');
    await signature.initSign(await remote('P-256', { input: 'digest', sign: () => Buffer.alloc(63, 1) }));
    signature.update(Buffer.alloc(2 << 20));
    expect((await refusal(signature.sign())).code).toBe('ERR_SIGNER_FAILED');
  });

  test('is never for another algorithm than the service has', async () => {
    const error = await refusal(Signature.getInstance('SHA512withRSA').initSign(await remote('rsa')));
    expect(error.code).toBe('ERR_ALGORITHM_UNSUPPORTED');
  });
});

describe('an AbortSignal', () => {
  test('reaches the service, and ends the wait even if the service never answers', async () => {
    const controller = new AbortController();
    const service = jest.fn(() => new Promise(() => setImmediate(() => controller.abort('late'))));
    const error = await refusal(
      sign(XML, { signer: await remote('rsa', { sign: service }), signal: controller.signal }),
    );
    expect(error).toMatchObject({ code: 'ERR_ABORTED', cause: 'late' });
    expect(service.mock.calls[0][1].signal).toBe(controller.signal);
  });

  test('that has fired keeps the service from being called', async () => {
    const service = jest.fn();
    const signer = await remote('rsa', { sign: service });
    expect((await refusal(sign(XML, { signer, signal: AbortSignal.abort() }))).code).toBe('ERR_ABORTED');
    expect(service).not.toHaveBeenCalled();
  });
});

describe('the options', () => {
  test('give a certificate that goes into KeyInfo', async () => {
    const certificate = await certificateFor(keyPair().privateKey);
    const signed = await sign(XML, { signer: await createRemoteSigner({ certificate, sign: signWith('rsa') }) });
    expect(signed).toContain(certificate.replace(/-----[^-]+-----|\s/g, ''));
  });

  test('can give PSS parameters', async () => {
    const service = signWith('rsa', { padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: 20 });
    const signer = await remote('rsa', { algorithm: 'RSASSA-PSS', parameters: { saltLength: 20 }, sign: service });
    expect(await contentOf(await sign(XML, { signer }), 'rsa')).toBe(XML);
  });

  test.each([
    ['rsa', { publicKey: undefined }, 'ERR_KEY_REQUIRED'],
    ['rsa', { algorithm: 'ecdsa-sha256' }, 'ERR_KEY_UNSUITABLE'],
    ['rsa', { algorithm: 'hmac-sha256' }, 'ERR_KEY_UNSUITABLE'],
    ['rsa', { algorithm: 'rot13' }, 'ERR_ALGORITHM_UNSUPPORTED'],
    ['rsa', { sign: undefined }, 'ERR_INVALID_ARGUMENT'],
    ['rsa', { format: 'raw' }, 'ERR_INVALID_ARGUMENT'],
    ['rsa', { input: 'hash' }, 'ERR_INVALID_ARGUMENT'],
    ['ed25519', { input: 'digest' }, 'ERR_INVALID_ARGUMENT'],
  ])('for %s with %p are refused at once', async (kind, options, code) => {
    expect((await refusal(remote(kind, options))).code).toBe(code);
  });

  test('must name one key', async () => {
    const certificate = await certificateFor(keyPair('P-256').privateKey);
    expect((await refusal(remote('rsa', { certificate }))).code).toBe('ERR_KEY_CERTIFICATE_MISMATCH');
  });
});
