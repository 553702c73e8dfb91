import { createPublicKey, randomBytes } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { createSigner, sign, verify } from '../../../lib';
import { createTokenSigner, listTokens, openToken } from '../../../lib/engine/pkcs11';
import { Asn1, encode, text } from '../../../lib/keys/asn1';
import { certificateFor } from '../../support/certificates';
import { keyPair } from '../../support/keys';
import { describeWith } from '../../support/needs';
import { mustRun, refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import {
  NSS_NEEDS,
  nssToken,
  certificateObject,
  closedAfterEach,
  isInitialized,
  optionsFor,
  pairObjects,
  store,
} from './modules';

const XML = '<order id="7"/>';
const spki = (pem) => new Uint8Array(createPublicKey(pem).export({ format: 'der', type: 'spki' }));

describeWith(SOFTHSM_NEEDS, 'finding a key', () => {
  const token = softToken();
  const keep = closedAfterEach();
  const open = (more) => keep(openToken(optionsFor(token, more)));
  const signerFor = (more) => keep(createTokenSigner(optionsFor(token, more)));
  const [rsa, ec, otherEc] = [keyPair('rsa'), keyPair('P-256'), keyPair('P-256', 'other')];
  const imported = token.importKey('signing', rsa.privateKey, { id: 'a1b2' });
  token.addToken('second');

  beforeAll(async () => {
    const [barePrivate, barePublic] = pairObjects(token, 'bare point', ec.privateKey);
    const printable = encode(text(0x13, 'edwards25519'));
    const stray = keyPair('P-384');
    store(
      token,
      pairObjects(token, 'alone', otherEc.privateKey)[0],
      pairObjects(token, 'certified', ec.privateKey)[0],
      certificateObject('certified', await certificateFor(ec.privateKey, 'CN=Certified')),
      ...pairObjects(token, 'stray', stray.privateKey),
      certificateObject('elsewhere', await certificateFor(stray.privateKey, 'CN=Stray')),
      certificateObject('stray', await certificateFor(keyPair('P-384', 'old').privateKey, 'CN=Old')),
      barePrivate,
      { ...barePublic, EC_POINT: Asn1.read(barePublic.EC_POINT).octets() },
      ...pairObjects(token, 'named', keyPair('ed25519').privateKey).map((half) => ({ ...half, EC_PARAMS: printable })),
      pairObjects(token, 'twin', rsa.privateKey, { ID: Uint8Array.of(1) })[0],
      pairObjects(token, 'twin', rsa.privateKey, { ID: Uint8Array.of(2) })[0],
    );
  });

  test('by label, id or serial, in a URI or in options', async () => {
    const { serial } = (await open()).info;
    const query = `?module-path=${token.modulePath}`;
    for (const target of [
      `pkcs11:token=test;object=signing${query}`,
      `pkcs11:serial=${serial};id=%A1%B2;type=private${query}`,
      'pkcs11:token=test;model=SoftHSM%20v2;library-manufacturer=SoftHSM;object=signing?module-name=softhsm2',
      { modulePath: token.modulePath, serial, id: 'a1b2' },
    ]) {
      const signer = await keep(createTokenSigner(target, { pin: token.pin }));
      const { signatures } = await verify(await sign(XML, { signer }), { keys: [imported.certificate] });
      expect([signatures[0].algorithm, signer.certificates[0].subject]).toEqual(['rsa-sha256', 'CN=signing']);
    }
  });

  test('with the PIN from pin-source or pin-value', async () => {
    token.activate();
    const path = token.scratch.write('pin file', `${token.pin}\r\n`);
    const sources = [path, `file:${path}`, pathToFileURL(path).href].map(
      (source) => `pin-source=${encodeURIComponent(source)}`,
    );
    for (const attribute of [...sources, `pin-value=${token.pin}`]) {
      const signer = await createTokenSigner(`${imported.uri}&${attribute}`);
      await signer.close();
      expect(signer.algorithm).toBe('rsa-sha256');
    }
    const error = await refusal(createTokenSigner(`${imported.uri}&pin-source=${token.pin}`));
    expect([error.code, error.stack.includes(token.pin), error.cause]).toEqual(['ERR_FILE', false, undefined]);
  });

  test('by the URI that the listing gives', async () => {
    const opened = await open();
    const { keys, certificates } = await opened.list();
    for (const { uri } of keys) expect((await opened.findKey(uri)).uri).toBe(uri);
    expect(keys.filter(({ type }) => type === 'private')).toHaveLength(8);
    expect(certificates.map(({ label }) => label)).toEqual(['certified', 'elsewhere', 'signing', 'stray']);
  });

  test('describes the key', async () => {
    expect(await (await open({ object: 'signing' })).findKey()).toMatchObject({
      ...{ label: 'signing', id: 'a1b2', type: 'private', keyType: 'rsa', bits: 2048, publicKey: spki(rsa.publicKey) },
      algorithms: expect.arrayContaining(['rsa-sha256', 'rsa-pss-sha3-256']),
    });
  });

  test.each([
    ['a bare EC point', 'bare point', ec],
    ['a curve given by name', 'named', keyPair('ed25519')],
    ['a certificate', 'certified', ec],
  ])('takes the public key from %s', async (_, object, { publicKey }) => {
    expect((await (await open()).findKey({ object })).publicKey).toEqual(spki(publicKey));
  });

  test("takes the certificate that has the key, not the one that has the key's ID", async () => {
    expect((await signerFor({ object: 'stray' })).certificates.map(({ subject }) => subject)).toEqual(['CN=Stray']);
  });

  test('takes the certificate from the caller when the token has no public half', async () => {
    const certificate = await certificateFor(otherEc.privateKey);
    expect((await signerFor({ object: 'alone' })).certificates).toEqual([]);
    const signed = await sign(XML, { signer: await signerFor({ object: 'alone', certificate }) });
    expect((await verify(signed, { keys: [certificate] })).content.text()).toBe('<order id="7"></order>');
    expect(signed).toContain('X509Certificate');
  });

  test("refuses another key's certificate, at once or at the first signature", async () => {
    const certificate = await certificateFor(ec.privateKey);
    expect((await refusal(signerFor({ object: 'signing', certificate }))).code).toBe('ERR_KEY_CERTIFICATE_MISMATCH');
    const signer = await signerFor({ object: 'alone', certificate });
    expect((await refusal(sign(XML, { signer }))).code).toBe('ERR_SIGNER_FAILED');
  });

  test('finds a public key without a PIN, and will not sign with it', async () => {
    const key = await (await open({ pin: undefined })).findKey({ object: 'signing', type: 'public' });
    expect(key.publicKey).toEqual(spki(rsa.publicKey));
    expect((await refusal(createSigner(key))).code).toBe('ERR_KEY_UNSUITABLE');
  });

  test.each([
    [{ object: 'twin' }, 'ERR_TOKEN_AMBIGUOUS', /2 keys.*object=twin;id=%01;type=private, pkcs11:object=twin;id=%02/],
    [{}, 'ERR_TOKEN_AMBIGUOUS', /8 keys.*object=bare%20point/],
    [{ object: 'nope\x1b' }, 'ERR_TOKEN_KEY_NOT_FOUND', /no key "nope\\u\{1b\}". It has: .*object=signing;id=%A1%B2/],
    [{ object: '' }, 'ERR_TOKEN_KEY_NOT_FOUND', /no key ""/],
    [{ token: 'second' }, 'ERR_TOKEN_KEY_NOT_FOUND', /has no key. Generate or import one/],
    [{ object: 'signing', type: 'cert' }, 'ERR_INVALID_ARGUMENT', /does not name a key/],
    [{ object: 'signing', type: 'public' }, 'ERR_KEY_UNSUITABLE', /is a public key/],
    [{ object: 'signing', pin: undefined }, 'ERR_PIN_REQUIRED', /needs its PIN/],
    [{ token: undefined }, 'ERR_TOKEN_AMBIGUOUS', /2 tokens.*token=second;serial=/],
    [{ token: 'third' }, 'ERR_TOKEN_NOT_FOUND', /It has: .*token=test;serial=/],
    [{ libraryVersion: '0.1' }, 'ERR_TOKEN_NOT_FOUND', /No token/],
    [{ modulePath: '/nowhere/module.so' }, 'ERR_TOKEN_MODULE', /nowhere.* did not load/],
    [{ modulePath: undefined }, 'ERR_TOKEN_MODULE', /module-path=/],
    [{ modulePath: undefined, moduleName: '../softhsm/libsofthsm2' }, 'ERR_TOKEN_MODULE', /no PKCS#11 module named/],
  ])('%j gives %s, and leaves nothing open', async (options, code, words) => {
    expect(await refusal(signerFor(options))).toMatchObject({ code, message: expect.stringMatching(words) });
    expect(isInitialized(token)).toBe(false);
  });

  test('refuses a URI of another token', async () => {
    expect((await refusal((await open()).findKey('pkcs11:token=second;object=signing'))).code).toBe(
      'ERR_TOKEN_NOT_FOUND',
    );
  });

  test('lists tokens, blank ones too', async () => {
    const tokens = await listTokens(optionsFor(token, { token: undefined }));
    expect(tokens.map(({ label, initialized }) => `${label} ${initialized}`).sort()).toEqual([
      ' false',
      'second true',
      'test true',
    ]);
  });
});

describeWith(NSS_NEEDS, 'a key that certutil made', () => {
  const token = nssToken();
  const keep = closedAfterEach();

  test('is found by its nickname, which only its certificate has', async () => {
    const { folder, path, write } = token.scratch;
    const database = ['-d', `sql:${folder}`, '-f', path('pin'), '-z', write('noise', randomBytes(64))];
    mustRun('certutil', [...'-S -x -n me -s CN=Me -t ,, -k ec -q nistp256'.split(' '), ...database]);
    const signer = await keep(createTokenSigner(optionsFor(token, { object: 'me' })));
    const certificate = mustRun('certutil', ['-L', '-a', '-n', 'me', '-d', `sql:${folder}`]).stdout;
    const { signatures } = await verify(await sign(XML, { signer }), { keys: [certificate] });
    expect([signatures[0].algorithm, signer.certificates[0].subject]).toEqual(['ecdsa-sha256', 'CN=Me']);
  });
});

test('without graphene-pk11, the error gives the install line', async () => {
  await jest.isolateModulesAsync(async () => {
    jest.doMock(
      'graphene-pk11',
      () => {
        throw new Error("Cannot find module 'graphene-pk11'");
      },
      { virtual: true },
    );
    const error = await refusal(require('../../../lib/engine/pkcs11').openToken('pkcs11:?module-path=/a.so'));
    expect(error).toMatchObject({
      code: 'ERR_DEPENDENCY_MISSING',
      message: expect.stringMatching(/not installed.*npm install graphene-pk11$/),
    });
  });
});
