// What TokenCipher must do on every module. The expected values come from OpenSSL, through node:crypto.
import { createCipheriv, randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { openToken, TokenCipher } from '../../../lib/engine/pkcs11';
import { refusal } from '../../support/run';
import { closedAfterEach, libraryOf, optionsFor, secretObject, slotOf, store } from './modules';

export const hex = (bytes) => Buffer.from(bytes).toString('hex');

export const KEYS = {
  'aes-128': randomBytes(16),
  'aes-256': randomBytes(32),
  'des-ede3': randomBytes(24),
  des: randomBytes(8),
};
const TYPES = { 'aes-128': 'aes', 'aes-256': 'aes', 'des-ede3': 'des3', des: 'des' };
export const keyObjects = () => [
  ...Object.entries(KEYS).map(([label, value]) => secretObject(label, TYPES[label], value)),
  secretObject('one way', 'aes', randomBytes(16), { DECRYPT: false }),
];

export function opensslEncrypt(object, transformation, data, { iv = null, aad, tagLength } = {}) {
  const [, mode, padding] = transformation.toLowerCase().split('/');
  // OpenSSL 3 keeps DES in its legacy provider. Triple DES with one key three times is the same cipher.
  const [name, key] = object === 'des' ? ['des-ede3', Buffer.concat(Array(3).fill(KEYS.des))] : [object, KEYS[object]];
  const cipher = createCipheriv(`${name}-${mode}`, key, iv, { authTagLength: tagLength });
  if (aad) cipher.setAAD(aad);
  cipher.setAutoPadding(padding !== 'nopadding');
  return Buffer.concat([cipher.update(data), cipher.final(), mode === 'gcm' ? cipher.getAuthTag() : Buffer.alloc(0)]);
}

/** Runs data through in chunks of these sizes, and the rest through `final`. */
export async function inChunks(cipher, data, sizes) {
  const parts = [];
  let at = 0;
  for (const size of sizes) parts.push(await cipher.update(data.subarray(at, (at += size))));
  const rest = data.subarray(at);
  const promised = cipher.getOutputSize(rest.length);
  parts.push(await cipher.final(rest));
  return { output: Buffer.concat(parts), slack: promised - parts.at(-1).length };
}

const lengths = fc.oneof({ weight: 5, arbitrary: fc.nat(100) }, { weight: 1, arbitrary: fc.nat(50_000) });

export async function expectOpenssl(token, object, transformation) {
  const key = await token.findKey({ object });
  const cipher = TokenCipher.getInstance(transformation, { allowLegacy: true });
  const isWhole = /(ECB|CBC)\/No/.test(transformation);
  const property = fc.asyncProperty(
    lengths,
    fc.array(lengths),
    fc.array(lengths),
    async (length, sizes, otherSizes) => {
      const data = randomBytes(isWhole ? length - (length % cipher.blockSize) : length);
      const extra = transformation.includes('GCM') && { aad: randomBytes(length % 7), tagLength: 12 + (length % 5) };
      const encrypted = await inChunks(cipher.init('encrypt', key, { ...extra }), data, sizes);
      const parameters = { ...extra, iv: cipher.iv };
      expect([hex(encrypted.output), encrypted.slack]).toEqual([
        hex(opensslEncrypt(object, transformation, data, parameters)),
        0,
      ]);
      const decrypted = await inChunks(cipher.init('decrypt', key, parameters), encrypted.output, otherSizes);
      expect(hex(decrypted.output)).toBe(hex(data));
      expect(decrypted.slack).toBeGreaterThanOrEqual(0);
    },
  );
  await fc.assert(property, {
    numRuns: 25,
    examples: [
      [0, [], []],
      [16, [0, 16], [16, 16]],
    ],
  });
}

export const blockModes = (cipher) =>
  ['ECB', 'CBC'].flatMap((mode) => [`${cipher}/${mode}/NoPadding`, `${cipher}/${mode}/PKCS5Padding`]);
export const CASES = [
  ...['aes-128', 'aes-256'].flatMap((object) =>
    [...blockModes('AES'), 'AES/CTR/NoPadding', 'AES/GCM/NoPadding'].map((name) => [object, name]),
  ),
  ...blockModes('DESede').map((name) => ['des-ede3', name]),
];

export function expectErrors(open) {
  test('bad padding and a partial block are different errors, and the cipher is good again after each', async () => {
    const key = await (await open()).findKey({ object: 'aes-128' });
    const iv = randomBytes(16);
    const encrypt = (padding, data) => opensslEncrypt('aes-128', `AES/CBC/${padding}`, data, { iv });
    const cipher = TokenCipher.getInstance('AES/CBC/PKCS5Padding').init('decrypt', key, { iv });
    const good = encrypt('PKCS5Padding', Buffer.from('text'));
    for (const [data, code] of [
      ...[[0], [17], [1, 2], [2, 3, 3]].map((end) => [
        encrypt('NoPadding', Buffer.from([...Array(32 - end.length).fill(9), ...end])),
        'ERR_BAD_PADDING',
      ]),
      [good.subarray(1), 'ERR_PARTIAL_BLOCK'],
      [Buffer.alloc(0), 'ERR_PARTIAL_BLOCK'],
    ]) {
      await cipher.update(data);
      expect((await refusal(cipher.final())).code).toBe(code);
      expect(Buffer.from(await cipher.final(good)).toString()).toBe('text');
    }
  });
}

/** Defines the tests. Call it inside `describe`. `cases` are the keys and transformations that the token has. */
export function cipherSuite(token, watch, cases) {
  const has = (mode) => cases.some(([, name]) => name.includes(mode));
  const keep = closedAfterEach();
  store(token, ...keyObjects());
  const open = (more) => keep(openToken(optionsFor(token, more)));
  const aesKey = async () => (await open()).findKey({ object: 'aes-128' });

  test.each(cases)('%s with %s equals OpenSSL for any data and chunking', async (object, transformation) => {
    await expectOpenssl(await open(), object, transformation);
    expect(watch.mechanisms('C_EncryptInit').some((name) => name.endsWith('_PAD'))).toBe(
      transformation.includes('CBC/PKCS5'),
    );
    expect(watch.mechanisms('C_DecryptInit').filter((name) => name.endsWith('_PAD'))).toEqual([]);
  });

  expectErrors(open);

  if (has('CTR'))
    test('the counter carries through all 128 bits', async () => {
      const [key, data] = [await aesKey(), randomBytes(100)];
      for (const start of ['ff'.repeat(15) + 'fe', '00'.repeat(8) + 'ff'.repeat(8), '00'.repeat(16)]) {
        const iv = Buffer.from(start, 'hex');
        const { output } = await inChunks(
          TokenCipher.getInstance('AES/CTR/NoPadding').init('encrypt', key, { iv }),
          data,
          [5],
        );
        expect(output).toEqual(opensslEncrypt('aes-128', 'AES/CTR/NoPadding', data, { iv }));
      }
    });

  if (has('GCM'))
    test('GCM gives nothing of a message that was changed', async () => {
      const [key, iv, aad] = [await aesKey(), randomBytes(12), Buffer.from('header')];
      const sealed = opensslEncrypt('aes-128', 'AES/GCM/NoPadding', randomBytes(100), { iv, aad });
      const cipher = TokenCipher.getInstance('AES/GCM/NoPadding');
      const changed = sealed.map((byte, index) => byte ^ (index === 3));
      for (const [data, parameters] of [
        [changed, { iv, aad }],
        [sealed, { iv }],
        [sealed.subarray(0, 15), { iv, aad }],
      ]) {
        expect(await cipher.init('decrypt', key, parameters).update(data)).toHaveLength(0);
        expect((await refusal(cipher.final())).code).toBe('ERR_BAD_TAG');
      }
    });

  test('a message goes on after its sessions are closed', async () => {
    const cipher = TokenCipher.getInstance('AES/CBC/PKCS5Padding').init('encrypt', await aesKey());
    const data = randomBytes(100);
    const first = await cipher.update(data.subarray(0, 50));
    libraryOf(token).C_CloseAllSessions(slotOf(token));
    const output = Buffer.concat([first, await cipher.final(data.subarray(50))]);
    expect(output).toEqual(opensslEncrypt('aes-128', cipher.algorithm, data, cipher));
  });
}
