import fc from 'fast-check';
import { createDecipheriv, createPrivateKey, privateDecrypt, randomBytes } from 'node:crypto';
import { canonicalize, createSigner, sign, verify } from '../../lib';
import { CIPHERS } from '../../lib/algorithms/encryption';
import { decrypt, encrypt } from '../../lib/xmlenc';
import { awkwardDocument } from '../support/documents';
import { keyPair } from '../support/keys';
import { effort } from '../support/needs';
import { refusal } from '../support/run';
import { KEY } from './handmade.mjs';
import { anyKeyPair } from './support';

const ORDER = '<?xml version="1.0"?>\r\n<order>\r\n <card kind=\'a>b\'>4111</card>\r\n <card/>\r\n</order>\r\n';
const recipients = [keyPair().publicKey];
const keys = [createPrivateKey(keyPair().privateKey)];
const LENIENT = { allowCbc: true, allowLegacy: true };
const algorithmsIn = (xml) => [...xml.matchAll(/Algorithm="[^"#]*#([^"]*)"/g)].map(([, name]) => name);
const valuesIn = (xml) =>
  [...xml.matchAll(/<xenc:CipherValue>([^<]*)/g)].map(([, value]) => Buffer.from(value, 'base64'));

test('by default the root is encrypted with AES-256-GCM, under a key that rsa-oaep-mgf1p carries', async () => {
  const xml = await encrypt(ORDER, { recipients });
  expect(xml).toMatch(/^<\?xml version="1.0"\?>\r\n<xenc:EncryptedData [^]*<\/xenc:EncryptedData>\r\n$/);
  expect(algorithmsIn(xml)).toEqual(['aes256-gcm', 'rsa-oaep-mgf1p', 'sha1']);
  const [key, data] = valuesIn(xml);
  const decipher = createDecipheriv('aes-256-gcm', privateDecrypt(keys[0], key), data.subarray(0, 12)).setAuthTag(
    data.subarray(-16),
  );
  expect(decipher.update(data.subarray(12, -16)) + decipher.final()).toBe(/<order>[^]*<\/order>/.exec(ORDER)[0]);
});

test('each call has a new key, and each target a new IV', async () => {
  const [first, second] = [1, 2].map(() => encrypt('<r><a/><a/></r>', { recipients, target: '//a' }).then(valuesIn));
  const [[key, one, , two], [other]] = [await first, await second];
  expect(privateDecrypt(keys[0], key)).not.toEqual(privateDecrypt(keys[0], other));
  expect(one.subarray(0, 12)).not.toEqual(two.subarray(0, 12));
});

test('content is encrypted within its tags, also where there is none', async () => {
  const xml = await encrypt(ORDER, { recipients, target: '//card', part: 'content' });
  const outline = xml.replace(/<xenc:EncryptedData [^>]*#Content">.*?<\/xenc:EncryptedData>/g, '*');
  expect(outline).toBe(ORDER.replace('4111', '*').replace('<card/>', '<card>*</card>'));
  expect((await decrypt(xml, { keys })).text()).toBe(ORDER.replace('<card/>', '<card></card>'));
});

test('content that starts with U+FEFF keeps it', async () => {
  const xml = '<a>\ufeff<b/></a>';
  expect((await decrypt(await encrypt(xml, { secretKey: KEY, part: 'content' }), { secretKey: KEY })).text()).toBe(xml);
});

test('a target within another target is encrypted with it', async () => {
  const xml = await encrypt(ORDER, { secretKey: KEY, target: ['//card', '/order', '//card'] });
  expect(valuesIn(xml)).toHaveLength(1);
  expect((await decrypt(xml, { secretKey: KEY })).text()).toBe(ORDER);
});

test.each(['element', 'content'])('an %s that refers to an entity is encrypted with its text', async (part) => {
  const xml = '<!DOCTYPE r [<!ENTITY e "<p:b>x</p:b>">]><r xmlns:p="urn:p" xml:lang="en"><a>&e;<!--c--></a></r>';
  const options = { secretKey: KEY, allowDtd: true };
  const { bytes } = await decrypt(await encrypt(xml, { ...options, target: '//a', part }), options);
  const form = { method: 'c14n', comments: true, allowDtd: true };
  expect(canonicalize(bytes, form)).toEqual(canonicalize(xml, form));
});

test('an EncryptedData can be encrypted again only whole, since it could not be decrypted otherwise', async () => {
  const options = { secretKey: KEY };
  const once = await encrypt(ORDER, options);
  for (const inside of [{ part: 'content' }, { target: '//xenc:CipherValue' }])
    expect((await refusal(encrypt(once, { ...options, ...inside }))).code).toBe('ERR_INVALID_ARGUMENT');
  expect((await decrypt(await encrypt(once, options), options)).text()).toBe(ORDER);
});

test('a signature survives encrypting and decrypting', async () => {
  const signed = await sign(ORDER, { signer: await createSigner(keys[0]) });
  const { bytes } = await decrypt(await encrypt(signed, { recipients, target: '//card' }), { keys });
  expect((await verify(bytes, { keys: recipients })).content.text()).toContain('4111');
});

describe('round trips', () => {
  const ciphers = CIPHERS.filter(({ mode }) => mode !== 'kw').map(({ name }) => name);

  test('of any document, target, cipher and encoding restore every byte', async () => {
    const choices = [
      fc.nat(),
      fc.constantFrom('/*', '/*/*', '//*[not(*)]', '//*'),
      fc.constantFrom(...ciphers),
      fc.constantFrom('string', 'utf8', 'utf16le'),
    ];
    const property = fc.asyncProperty(
      ...choices,
      fc.boolean(),
      async (seed, selector, algorithm, encoding, isContent) => {
        const text = awkwardDocument(seed).replace(/^\ufeff?(<\?xml .*?\?>)?/s, '\ufeff');
        const input = encoding === 'string' ? text : Buffer.from(text, encoding);
        // An empty-element tag has to be opened for content, so it would come back in the other form.
        const target = `(${selector})${isContent ? '[node()]' : ''}`;
        const options = {
          secretKey: KEY,
          keyAlgorithm: 'kw-aes128',
          algorithm,
          target,
          part: isContent ? 'content' : 'element',
        };
        const encrypted = await encrypt(input, options).catch(
          (error) => (fc.pre(!/selects no element/.test(error.message)), Promise.reject(error)),
        );
        const plain = await decrypt(encrypted, { secretKey: KEY, ...LENIENT });
        expect(encoding === 'string' ? plain.text() : Buffer.from(plain.bytes)).toEqual(input);
      },
    );
    await fc.assert(property, { numRuns: effort(300), seed: 1 });
  });

  test('of any octets', async () => {
    const property = fc.asyncProperty(
      fc.uint8Array({ maxLength: 70, size: 'max' }),
      fc.constantFrom(...ciphers),
      async (octets, algorithm) => {
        const encrypted = await encrypt(octets, {
          secretKey: KEY,
          keyAlgorithm: 'kw-aes128',
          algorithm,
          part: 'bytes',
        });
        expect([...(await decrypt(encrypted, { secretKey: KEY, ...LENIENT })).bytes]).toEqual([...octets]);
      },
    );
    await fc.assert(property, { numRuns: effort(200), seed: 1 });
  });

  test.each(CIPHERS.filter(({ mode }) => mode === 'kw'))('with $name', async ({ name, keyLength }) => {
    const secretKey = randomBytes(keyLength);
    const xml = await encrypt(ORDER, { secretKey, keyAlgorithm: name });
    expect(algorithmsIn(xml)).toEqual(['aes256-gcm', name]);
    expect((await decrypt(xml, { secretKey, ...LENIENT })).text()).toBe(ORDER);
  });

  test('for many kinds of receiver at once, each of whom can decrypt alone', async () => {
    const pairs = ['rsa', 'P-256', 'P-384', 'P-521', 'x25519', 'x448'].map(anyKeyPair);
    const xml = await encrypt(ORDER, {
      recipients: pairs.map(({ publicKey }) => publicKey),
      secretKey: KEY,
      password: 'pässword',
    });
    for (const options of [
      ...pairs.map(({ privateKey }) => ({ keys: privateKey })),
      { secretKey: KEY },
      { password: 'pässword' },
    ]) {
      expect((await decrypt(xml, options)).text()).toBe(ORDER);
    }
  });
});

test.each([
  [{ recipients, oaep: { hash: 'SHA-256' } }, ['aes256-gcm', 'rsa-oaep', 'sha256', 'mgf1sha256']],
  [
    { recipients, keyAlgorithm: 'rsa-oaep', algorithm: 'AES-128-GCM' },
    ['aes128-gcm', 'rsa-oaep', 'sha256', 'mgf1sha256'],
  ],
  [{ recipients: [keyPair('P-384').publicKey] }, ['aes256-gcm', 'kw-aes256', 'ECDH-ES', 'ConcatKDF', 'sha384']],
  [{ secretKey: KEY }, ['aes128-gcm']],
  [{ password: 'p' }, ['aes256-gcm', 'pbkdf2', 'hmac-sha256']],
])('the defaults follow the keys and options (%#)', async (options, algorithms) => {
  expect(algorithmsIn(await encrypt('<a/>', options))).toEqual(algorithms);
});

test.each([
  ['no recipient', { recipients: [] }, 'ERR_KEY_REQUIRED'],
  ['a target that selects nothing', { recipients, target: ['//card', '//cvv'] }, 'ERR_INVALID_ARGUMENT'],
  ['an empty list of targets', { recipients, target: [] }, 'ERR_INVALID_ARGUMENT'],
  ['a misspelt target', { recipients, targets: ['//card'] }, 'ERR_INVALID_ARGUMENT'],
  ['a target for octets', { recipients, part: 'bytes', target: '//card' }, 'ERR_INVALID_ARGUMENT'],
  ['an unknown part', { recipients, part: 'text' }, 'ERR_INVALID_ARGUMENT'],
  ['an unknown cipher', { recipients, algorithm: 'rc4' }, 'ERR_ALGORITHM_UNSUPPORTED'],
  ['a key algorithm that fits no key', { recipients, keyAlgorithm: 'kw-aes128' }, 'ERR_KEY_UNSUITABLE'],
  [
    'a mask that rsa-oaep-mgf1p cannot state',
    { recipients, keyAlgorithm: 'rsa-oaep-mgf1p', oaep: { mgfHash: 'sha256' } },
    'ERR_INVALID_ARGUMENT',
  ],
  ['a shared key of the wrong length', { secretKey: KEY, algorithm: 'aes256-gcm' }, 'ERR_KEY_UNSUITABLE'],
  ['an empty shared key', { secretKey: Buffer.alloc(0) }, 'ERR_KEY_UNSUITABLE'],
  ['an empty password', { password: '' }, 'ERR_INVALID_ARGUMENT'],
  ['an Ed25519 key', { recipients: [keyPair('ed25519').publicKey] }, 'ERR_KEY_UNSUITABLE'],
  ['a curve that receivers lack', { recipients: [keyPair('secp256k1').publicKey] }, 'ERR_KEY_UNSUITABLE'],
  ['a signal that has been aborted', { recipients, signal: AbortSignal.abort() }, 'ERR_ABORTED'],
])('refuses %s', async (_, options, code) => {
  expect((await refusal(encrypt(ORDER, options))).code).toBe(code);
});
