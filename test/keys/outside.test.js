// Keys as services and libraries give them, and faults that are not the key's.
import { Crypto } from '@peculiar/webcrypto';
import { createPublicKey, verify } from 'node:crypto';
import { createSigner } from '../../lib';
import { createWebCryptoProvider } from '../../lib/engine';
import { orInvalid } from '../../lib/keys/formats/source';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';
import { BUILDS, expectKey } from './builds';

describe.each(BUILDS)("Azure Key Vault's JWKs %s", (_, build) => {
  const BYTES = ['n', 'e', 'x', 'y'];

  test.each([
    ['rsa', { kty: 'RSA-HSM' }],
    ['P-384', { kty: 'EC-HSM' }],
    ['secp256k1', { kty: 'EC', crv: 'P-256K' }],
  ])('are read for %s, from its REST API and from its SDK', async (kind, names) => {
    const { publicKey } = keyPair(kind);
    const jwk = { ...createPublicKey(publicKey).export({ format: 'jwk' }), ...names };
    const withBytes = (Type) =>
      Object.fromEntries(
        Object.entries(jwk).map(([name, value]) => [
          name,
          BYTES.includes(name) ? Type.from(Buffer.from(value, 'base64url')) : value,
        ]),
      );
    const forms = [
      jwk,
      { keys: [jwk] },
      JSON.stringify({ key: jwk, attributes: {} }),
      withBytes(Uint8Array),
      { key: withBytes(Buffer), name: 'k' },
    ];
    for (const form of forms) expectKey(build, (await build.importPublicKeys(form))[0].key, 'public', publicKey);
  });
});

test.each(['Ed25519', 'Ed448'])('an %s key of @peculiar/webcrypto signs', async (namedCurve) => {
  const crypto = new Crypto();
  const pair = await crypto.subtle.generateKey({ name: 'EdDSA', namedCurve }, false, ['sign', 'verify']);
  const signer = await createSigner(pair.privateKey, { provider: createWebCryptoProvider(crypto) });
  const key = { key: Buffer.from(await crypto.subtle.exportKey('spki', pair.publicKey)), format: 'der', type: 'spki' };
  expect(verify(null, Buffer.from('data'), key, await signer.sign(Buffer.from('data')))).toBe(true);
});

describe('a fault of the environment is not blamed on the key:', () => {
  const NOT_THE_KEY = { code: 'ERR_DEPENDENCY_MISSING', message: expect.not.stringContaining('damaged') };

  test.each([
    ['a missing global', new ReferenceError('navigator is not defined')],
    ['a ban on compiling code', new EvalError('Code generation from strings disallowed')],
    ['a missing package', Object.assign(new Error("Cannot find module 'node-forge'"), { code: 'MODULE_NOT_FOUND' })],
  ])('%s', async (_, cause) => {
    expect(await refusal(orInvalid('The PKCS#12 file', () => Promise.reject(cause)))).toMatchObject({
      ...NOT_THE_KEY,
      cause,
    });
  });

  test('any error while the reader of PKCS#12 loads', async () => {
    jest.resetModules();
    jest.doMock('../../lib/keys/formats/pkcs12', () => {
      throw new TypeError("Cannot read properties of undefined (reading 'userAgent')");
    });
    // The outline of a PFX: a version and a ContentInfo.
    const pkcs12 = Buffer.from('30050201033000', 'hex');
    expect(await refusal(require('../../lib').createSigner(pkcs12))).toMatchObject(NOT_THE_KEY);
  });

  test('while a fault of the file still is', async () => {
    expect((await refusal(orInvalid('The key', () => undefined.length))).code).toBe('ERR_KEY_INVALID');
  });
});
