import { Crypto } from '@peculiar/webcrypto';
import fc from 'fast-check';
import { createPrivateKey, createPublicKey, createSecretKey, randomBytes, X509Certificate } from 'node:crypto';
import { Cache } from '../../lib/keys/cache';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';
import { BUILDS, expectKey } from './builds';

const { privateKey, publicKey } = keyPair();
const body = (pem) => pem.replace(/-----.*-----\n/g, '');
const der = (pem) => Buffer.from(body(pem), 'base64');
const jwkOf = (pem) =>
  (pem.includes('PRIVATE') ? createPrivateKey(pem) : createPublicKey(pem)).export({ format: 'jwk' });
const base64 = (base64url) => Buffer.from(base64url, 'base64url').toString('base64');

/** What happens to a PEM file on its way to a program. */
const FORMS = Object.entries({
  bytes: (pem) => Buffer.from(pem),
  'an ArrayBuffer': (pem) => new TextEncoder().encode(pem).buffer,
  'a view into other bytes': (pem) => new Uint8Array(Buffer.concat([Buffer.of(1), der(pem)])).subarray(1),
  CRLF: (pem) => pem.replaceAll('\n', '\r\n'),
  CR: (pem) => pem.replaceAll('\n', '\r'),
  'a BOM': (pem) => Buffer.from(`\ufeff${pem}`),
  'a BOM in a string': (pem) => `\ufeff${body(pem)}`,
  'UTF-16LE': (pem) => Buffer.from(`\ufeff${pem}`, 'utf16le'),
  'UTF-16BE with no BOM': (pem) => Buffer.from(pem, 'utf16le').swap16(),
  'UTF-16 that was read as UTF-8': (pem) => Buffer.from(`\ufeff${pem}`, 'utf16le').toString(),
  'no line breaks': (pem) => pem.replaceAll('\n', ''),
  'spaces for line breaks': (pem) => pem.replaceAll('\n', ' '),
  'literal \\n': (pem) => pem.replaceAll('\n', '\\n'),
  'literal \\\\r\\\\n in quotes': (pem) => `"${pem.replaceAll('\n', '\\\\r\\\\n')}"`,
  "a JSON file's member": (pem) => JSON.stringify({ pem }).replaceAll('/', '\\/').replaceAll('+', '\\u002B'),
  indentation: (pem) => pem.replace(/^/gm, '\t\xa0 '),
  'a quoted mail': (pem) => `Here it is:\n${pem.replace(/^/gm, '> ')}`,
  'percent-encoding': encodeURIComponent,
  'another label': (pem) => pem.replace(/(BEGIN|END) [A-Z ]+/g, '$1 RSA KEY'),
  'bare base64': body,
  'base64 from XML': (pem) => body(pem).replaceAll('\n', '&#13;\n'),
  base64url: (pem) => der(pem).toString('base64url'),
  hexadecimal: (pem) => der(pem).toString('hex'),
  'base64 of the whole file': (pem) => Buffer.from(pem).toString('base64'),
  DER: der,
  'DER and a line break': (pem) => Buffer.concat([der(pem), Buffer.from('\r\n')]),
  'DER as a binary string': (pem) => der(pem).toString('latin1'),
});

let certificate;
beforeAll(async () => (certificate = await certificateFor(privateKey)));

const privateKeyIn = async (build, input) => (await build.importSigningKey(input)).key;

describe.each(BUILDS)('importing keys %s', (_, build) => {
  const publicKeyIn = async (input) => (await build.importPublicKeys(input))[0].key;

  test('takes from a key set only the keys that are for signatures', async () => {
    const other = jwkOf(keyPair('P-256', 'other').publicKey);
    const keys = [
      { ...other, key_ops: ['deriveKey'] },
      { ...other, alg: 'ECDH-ES' },
      { kty: 'OKP', crv: 'X25519', x: other.x },
      { kty: 'AKP', pub: other.x },
      { ...jwkOf(publicKey), key_ops: ['verify'] },
    ];
    const found = await build.importPublicKeys({ keys });
    expect(found).toHaveLength(1);
    expectKey(build, found[0].key, 'public', publicKey);
  });

  test.each(FORMS)('takes %s', async (_, change) => {
    expectKey(build, await privateKeyIn(build, change(privateKey)), 'private', publicKey);
    expectKey(build, await publicKeyIn(change(publicKey)), 'public', publicKey);
    expect((await build.importCertificates(change(certificate)))[0].pem).toBe(certificate);
  });

  test.each(['rsa', 'P-256', 'P-521', 'secp256k1', 'ed25519', 'ed448'])(
    'takes a JWK of %s, as object or text',
    async (kind) => {
      const pair = keyPair(kind);
      for (const form of [jwkOf, (pem) => Buffer.from(JSON.stringify(jwkOf(pem), null, 2))]) {
        expectKey(build, await privateKeyIn(build, form(pair.privateKey)), 'private', pair.publicKey);
        expectKey(build, await publicKeyIn(form(pair.publicKey)), 'public', pair.publicKey);
      }
    },
  );

  test('takes the signing keys of a JWK set, and from x5c only their own certificates', async () => {
    const x5c = [certificate, await certificateFor(keyPair('ed25519').privateKey)].map((pem) =>
      der(pem).toString('base64'),
    );
    const keys = [
      { ...jwkOf(publicKey), x5c },
      { ...jwkOf(keyPair('P-521').publicKey), use: 'enc' },
      jwkOf(keyPair('P-256').publicKey),
    ];
    const found = await build.importPublicKeys({ keys });
    expect(found.map((one) => [one.key.bits, one.certificate?.pem])).toEqual([
      [2048, certificate],
      [256, undefined],
    ]);
  });

  test('takes EC key values as XMLDSig 1.1 and RFC 4050 write them', async () => {
    const { publicKey } = keyPair('P-256');
    const [x, y] = ['x', 'y'].map((name) =>
      BigInt(`0x${Buffer.from(jwkOf(publicKey)[name], 'base64url').toString('hex')}`),
    );
    const urn = 'urn:oid:1.2.840.10045.3.1.7';
    const point = der(publicKey).subarray(-65).toString('base64');
    for (const xml of [
      `<KeyValue><e:ECKeyValue xmlns:e="urn:e"><e:NamedCurve URI="${urn}"/><e:PublicKey>${point}</e:PublicKey></e:ECKeyValue></KeyValue>`,
      `<ECDSAKeyValue><DomainParameters><NamedCurve URN="${urn}"/></DomainParameters><PublicKey><X Value="${x}"/><Y Value="${y}"/></PublicKey></ECDSAKeyValue>`,
    ]) {
      expectKey(build, await publicKeyIn(xml), 'public', publicKey);
    }
  });

  test("takes node:crypto's certificate and its own", async () => {
    const [own] = await build.importCertificates(new X509Certificate(certificate));
    expect((await build.importCertificates(own))[0].pem).toBe(certificate);
  });

  describe('a CryptoKey', () => {
    const P384 = { name: 'ECDSA', namedCurve: 'P-384' };
    const generate = (crypto, extractable) => crypto.subtle.generateKey(P384, extractable, ['sign', 'verify']);

    test.each([
      ['is not extractable', () => generate(crypto, false)],
      ['comes from @peculiar/webcrypto', () => generate(new Crypto(), true)],
    ])('that %s stays the handle', async (_, make) => {
      const { privateKey } = await make();
      const key = await privateKeyIn(build, privateKey);
      expect(key).toMatchObject({ type: 'ec', role: 'private', bits: 384, orderLength: 48 });
      expect(key.handle).toBe(privateKey);
      expect(build.exportKey(key)).toBeUndefined();
    });

    test('shows its public half if it is extractable or comes in a pair', async () => {
      for (const extractable of [true, false]) {
        const pair = await generate(crypto, extractable);
        const key = await privateKeyIn(build, extractable ? pair.privateKey : pair);
        expect(key.cryptoKey).toBe(pair.privateKey);
        expect(Buffer.from(key.spki)).toEqual(Buffer.from(await crypto.subtle.exportKey('spki', pair.publicKey)));
      }
    });

    test('for key agreement is refused', async () => {
      const pair = await crypto.subtle.generateKey({ ...P384, name: 'ECDH' }, true, ['deriveBits']);
      expect(await refusal(privateKeyIn(build, pair.privateKey))).toMatchObject({ code: 'ERR_KEY_UNSUITABLE' });
    });
  });

  test('gives the same keys for the same PEM again, and other keys once the bytes have changed', async () => {
    const [a, b] = ['a', 'b'].map((label) => keyPair('P-256', label).publicKey);
    expect(await build.importPublicKeys(a)).toBe(await build.importPublicKeys(a));
    const bytes = der(a);
    const first = await publicKeyIn(bytes);
    expect(await publicKeyIn(der(a))).toBe(first);
    der(b).copy(bytes);
    expectKey(build, await publicKeyIn(bytes), 'public', b);
    expectKey(build, first, 'public', a);
  });

  test('does not need the passphrase for the certificate beside an encrypted key', async () => {
    const locked = createPrivateKey(privateKey).export({
      type: 'pkcs8',
      format: 'pem',
      cipher: 'aes-128-cbc',
      passphrase: 'x',
    });
    expect((await build.importPublicKeys(locked + certificate))[0].certificate.pem).toBe(certificate);
    expect(await refusal(privateKeyIn(build, locked + certificate))).toMatchObject({ code: 'ERR_KEY_PASSPHRASE' });
  });

  test.each([
    ['nothing', '', 'ERR_KEY_INVALID', /empty/],
    ['a path', './keys/key.pem', 'ERR_KEY_INVALID', /name of a file/],
    ['PEM without its end', privateKey.slice(0, 500), 'ERR_KEY_INVALID', /cut short/],
    ['PEM without a line', privateKey.split('\n').toSpliced(4, 1).join('\n'), 'ERR_KEY_INVALID', /missing or changed/],
    ['PEM with a stray character', privateKey.replace('\nMII', '\nM*II'), 'ERR_KEY_INVALID', /not base64/],
    ['PEM with a foreign character', privateKey.replace('\nMII', '\nMéII'), 'ERR_KEY_INVALID', /not base64/],
    ['a JWK of an unknown type', { kty: 'rsa' }, 'ERR_KEY_INVALID', /exactly "RSA"/],
    ['DER that was read as UTF-8', der(privateKey).toString(), 'ERR_KEY_INVALID', /read as text/],
    [
      'an OpenSSH key',
      '-----BEGIN OPENSSH PRIVATE KEY-----\nAAAA\n-----END OPENSSH PRIVATE KEY-----',
      'ERR_KEY_INVALID',
      /ssh-keygen/,
    ],
    ['a document that holds a key', `<order>${privateKey}</order>`, 'ERR_KEY_INVALID', /XML document \(<order>\)/],
    ['an incomplete RSAKeyValue', '<RSAKeyValue><Modulus>AQAB</Modulus></RSAKeyValue>', 'ERR_KEY_INVALID', /Exponent/],
    ['an incomplete JWK', { ...jwkOf(privateKey), qi: undefined }, 'ERR_KEY_INVALID', /"qi" is missing/],
    ['broken JSON', JSON.stringify(jwkOf(privateKey)).slice(0, -9), 'ERR_KEY_INVALID', /not well-formed JSON/],
    ['a public key', publicKey, 'ERR_KEY_UNSUITABLE', /This is a public key/],
    ['undefined', undefined, 'ERR_INVALID_ARGUMENT', /not undefined/],
    ['a number', 7, 'ERR_INVALID_ARGUMENT', /not number/],
    ['a PKCS#11 URI', 'pkcs11:token=a?pin-value=1234', 'ERR_KEY_INVALID', /^\D*11 URI\D*createTokenSigner\D*11\.$/],
    ['a promise', Promise.resolve(privateKey), 'ERR_INVALID_ARGUMENT', /Await it/],
    ['another object', { key: privateKey }, 'ERR_INVALID_ARGUMENT', /object of another kind/],
  ])('names %s in place of a private key, and shows none of it', async (_, input, code, message) => {
    const error = await refusal(privateKeyIn(build, input));
    expect(error).toMatchObject({ name: 'XmlSealError', code, message: expect.stringMatching(message) });
    expect(error.message).not.toMatch(/[\w+/]{24}/);
  });

  test('gives a key or an XmlSealError for a file with changed bytes', async () => {
    const ec = keyPair('P-256');
    const files = [privateKey, ec.privateKey, ec.publicKey, await certificateFor(ec.privateKey)].map(der);
    const change = async (file, changes) => {
      const bytes = Buffer.from(file);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      const outcome = await build.importPublicKeys(bytes).then(
        () => 'loaded',
        ({ name }) => name,
      );
      expect(['loaded', 'XmlSealError']).toContain(outcome);
    };
    const changes = fc.array(fc.tuple(fc.nat(2000), fc.nat(255)), { minLength: 1, maxLength: 3 });
    await fc.assert(fc.asyncProperty(fc.constantFrom(...files), changes, change), { seed: 1, numRuns: 400 });
  });

  describe('as an HMAC key', () => {
    const expectRefused = async (input) =>
      expect(await refusal(build.importHmacKey(input))).toMatchObject({ code: 'ERR_KEY_UNSUITABLE' });

    test.each(FORMS)('refuses a public key or certificate as %s', async (_, change) => {
      for (const pem of [publicKey, certificate, keyPair('ed25519').publicKey]) await expectRefused(change(pem));
    });

    test('refuses a public key as JWK, XML, PKCS#1 or an object, and within a secret key', async () => {
      const jwk = jwkOf(publicKey);
      const hmac = { name: 'HMAC', hash: 'SHA-256' };
      for (const input of [
        jwk,
        JSON.stringify(jwk),
        `<RSAKeyValue><Modulus>${base64(jwk.n)}</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>`,
        createPublicKey(publicKey).export({ type: 'pkcs1', format: 'der' }),
        new X509Certificate(certificate),
        { kty: 'oct', k: der(publicKey).toString('base64url') },
        await crypto.subtle.importKey('raw', der(publicKey), hmac, true, ['sign']),
        '',
        new Uint8Array(0),
      ]) {
        await expectRefused(input);
      }
    });

    test('takes any other bytes or text as they are', async () => {
      const secret = Buffer.concat([Buffer.of(0x30, 62), randomBytes(62)]);
      for (const input of [secret, secret.toString('hex'), secret.toString('base64'), 'sécret\n', '<'.repeat(64)]) {
        expect(Buffer.from(build.exportKey(await build.importHmacKey(input)).bytes)).toEqual(Buffer.from(input));
      }
      const key = await build.importHmacKey({ kty: 'oct', k: secret.toString('base64url') });
      expect(Buffer.from(build.exportKey(key).bytes)).toEqual(secret);
    });
  });
});

test('KeyObjects are taken on Node, unless a secret one holds a public key', async () => {
  const [[, build]] = BUILDS;
  expectKey(build, await privateKeyIn(build, createPrivateKey(privateKey)), 'private', publicKey);
  expectKey(build, (await build.importPublicKeys(createPrivateKey(privateKey)))[0].key, 'public', publicKey);
  expect(await build.importHmacKey(createSecretKey(randomBytes(32)))).toMatchObject({ type: 'hmac', bits: 256 });
  expect((await refusal(build.importHmacKey(createSecretKey(der(publicKey))))).code).toBe('ERR_KEY_UNSUITABLE');
});

test('the cache drops its oldest entries to stay within its count and length', () => {
  const cache = new Cache(3, 10);
  const held = (texts) => texts.filter((text) => cache.get(text));
  for (const text of ['a', 'b', 'c', 'd']) cache.set(text, true);
  expect(held(['a', 'b', 'c', 'd'])).toEqual(['b', 'c', 'd']);
  for (const text of ['123456789', 'far too long to keep']) cache.set(text, true);
  expect(held(['c', 'd', '123456789', 'far too long to keep'])).toEqual(['d', '123456789']);
});
