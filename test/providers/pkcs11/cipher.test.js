import { createCipheriv, randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { openToken, TokenCipher } from '../../../lib/engine/pkcs11';
import { unpad } from '../../../lib/providers/pkcs11/cipher/padding';
import { describeWith, openssl } from '../../support/needs';
import { mustRun, refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import * as modules from './modules';

const { libraryOf, optionsFor, secretObject, slotOf, store } = modules;
const watch = modules.watchCalls();
const hex = (bytes) => Buffer.from(bytes).toString('hex');

const KEYS = {
  'aes-128': randomBytes(16),
  'aes-256': randomBytes(32),
  'des-ede3': randomBytes(24),
  des: randomBytes(8),
};
const TYPES = { 'aes-128': 'aes', 'aes-256': 'aes', 'des-ede3': 'des3', des: 'des' };
const keyObjects = () => [
  ...Object.entries(KEYS).map(([label, value]) => secretObject(label, TYPES[label], value)),
  secretObject('one way', 'aes', randomBytes(16), { DECRYPT: false }),
];

function opensslEncrypt(object, transformation, data, { iv = null, aad, tagLength } = {}) {
  const [, mode, padding] = transformation.toLowerCase().split('/');
  // OpenSSL 3 keeps DES in its legacy provider. Triple DES with one key three times is the same cipher.
  const [name, key] = object === 'des' ? ['des-ede3', Buffer.concat(Array(3).fill(KEYS.des))] : [object, KEYS[object]];
  const cipher = createCipheriv(`${name}-${mode}`, key, iv, { authTagLength: tagLength });
  if (aad) cipher.setAAD(aad);
  cipher.setAutoPadding(padding !== 'nopadding');
  return Buffer.concat([cipher.update(data), cipher.final(), mode === 'gcm' ? cipher.getAuthTag() : Buffer.alloc(0)]);
}

/** Runs data through in chunks of these sizes, and the rest through `final`. */
async function inChunks(cipher, data, sizes) {
  const parts = [];
  let at = 0;
  for (const size of sizes) parts.push(await cipher.update(data.subarray(at, (at += size))));
  const rest = data.subarray(at);
  const promised = cipher.getOutputSize(rest.length);
  parts.push(await cipher.final(rest));
  return { output: Buffer.concat(parts), slack: promised - parts.at(-1).length };
}

const lengths = fc.oneof({ weight: 5, arbitrary: fc.nat(100) }, { weight: 1, arbitrary: fc.nat(50_000) });

async function expectOpenssl(token, object, transformation) {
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

const blockModes = (cipher) =>
  ['ECB', 'CBC'].flatMap((mode) => [`${cipher}/${mode}/NoPadding`, `${cipher}/${mode}/PKCS5Padding`]);
const CASES = [
  ...['aes-128', 'aes-256'].flatMap((object) =>
    [...blockModes('AES'), 'AES/CTR/NoPadding', 'AES/GCM/NoPadding'].map((name) => [object, name]),
  ),
  ...blockModes('DESede').map((name) => ['des-ede3', name]),
];

function expectErrors(open) {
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

describe.each([
  // Debian's SoftHSM lists DES, but its OpenSSL 3 does not have it.
  ['SoftHSM', SOFTHSM_NEEDS, softToken, CASES],
  ['NSS', modules.NSS_NEEDS, modules.nssToken, [...CASES, ...blockModes('DES').map((name) => ['des', name])]],
])('on %s', (_, needs, makeToken, cases) => {
  describeWith(needs, 'a token cipher', () => {
    const token = makeToken();
    const keep = modules.closedAfterEach();
    store(token, ...keyObjects());
    const open = (more) => keep(openToken(optionsFor(token, more)));
    const aesKey = async () => (await open()).findKey({ object: 'aes-128' });

    test.each(cases)('%s with %s equals OpenSSL for any data and chunking', async (object, transformation) => {
      await expectOpenssl(await open(), object, transformation);
      expect(watch.mechanisms('C_EncryptInit').some((name) => name.endsWith('_PAD'))).toBe(
        transformation.includes('CBC/PKCS5'),
      );
    });

    expectErrors(open);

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
  });
});

describeWith([...modules.NSS_NEEDS, openssl], 'RC4, which NSS has and does not list', () => {
  const token = modules.nssToken();
  const keep = modules.closedAfterEach();
  store(token, secretObject('rc4', 'rc4', KEYS['aes-128']));

  test('equals OpenSSL, and gives each byte at once', async () => {
    const [CKM_RC4, CKM_AES_CTR] = [0x111, 0x1086];
    watch.faults.C_GetMechanismList = () => [CKM_RC4];
    watch.faults.C_GetMechanismInfo = (real, slot) => real(slot, CKM_AES_CTR);
    const key = await (await keep(openToken(optionsFor(token)))).findKey();
    const [cipher, input] = [TokenCipher.getInstance('RC4', { allowLegacy: true }), randomBytes(40_000)];
    const { bytes } = mustRun(
      'openssl',
      ['enc', '-rc4', '-provider', 'legacy', '-provider', 'default', '-K', hex(KEYS['aes-128'])],
      { input },
    );
    expect(await cipher.init('encrypt', key).update(input.subarray(0, 3))).toHaveLength(3);
    expect(await inChunks(cipher.init('encrypt', key), input, [1, 0, 20_000, 7])).toEqual({ output: bytes, slack: 0 });
    expect((await inChunks(cipher.init('decrypt', key), bytes, [33])).output).toEqual(input);
  });
});

describeWith([...SOFTHSM_NEEDS, openssl], 'a cipher on SoftHSM', () => {
  const token = softToken();
  const keep = modules.closedAfterEach();
  store(token, ...keyObjects());
  const open = (more) => keep(openToken(optionsFor(token, more)));
  const aesKey = async (more) => (await open(more)).findKey({ object: 'aes-128' });
  const cbc = () => TokenCipher.getInstance('AES/CBC/PKCS5Padding');

  describe.each([
    ['no padding mechanism', ['CKM_AES_CBC', 'CKM_DES3_CBC']],
    ['only padding mechanisms', ['CKM_AES_CBC_PAD', 'CKM_DES3_CBC_PAD']],
  ])('with %s', (_, mechanisms) => {
    beforeAll(() => token.restrict(mechanisms));
    afterAll(() => token.restrict());

    test('equals OpenSSL for any data and chunking', async () => {
      await expectOpenssl(await open(), 'aes-256', 'AES/CBC/PKCS5Padding');
      await expectOpenssl(await open(), 'des-ede3', 'DESede/CBC/PKCS5Padding');
      expect(watch.mechanisms('C_DecryptInit')).toEqual(mechanisms);
    });

    expectErrors(open);

    test('more unfinished messages than sessions do not wait for each other', async () => {
      const [key, data] = [await aesKey({ maxSessions: 2 }), randomBytes(40)];
      const ciphers = Array.from({ length: 5 }, () => cbc().init('encrypt', key));
      const starts = await Promise.all(ciphers.map((cipher) => cipher.update(data)));
      for (const [index, cipher] of [...ciphers.entries()].reverse()) {
        expect(Buffer.concat([starts[index], await cipher.final()])).toEqual(
          opensslEncrypt('aes-128', cipher.algorithm, data, cipher),
        );
      }
    });

    test('an abandoned message leaves its session for the next', async () => {
      const key = await aesKey({ maxSessions: 2 });
      const cipher = cbc();
      for (let round = 0; round < 5; round++) {
        expect(await cipher.init('encrypt', key).update(Buffer.alloc(20))).toHaveLength(16);
        await cipher[Symbol.asyncDispose]();
      }
      expect(watch.to('C_OpenSession')).toHaveLength(1);
    });
  });

  test('equals the openssl command', async () => {
    const [cipher, input] = [cbc().init('encrypt', await aesKey()), randomBytes(1000)];
    const { bytes } = mustRun('openssl', ['enc', '-aes-128-cbc', '-K', hex(KEYS['aes-128']), '-iv', hex(cipher.iv)], {
      input,
    });
    expect(hex(await cipher.final(input))).toBe(hex(bytes));
  });

  test('calls that are not awaited keep their order and their bytes', async () => {
    const [cipher, data, chunk] = [cbc().init('encrypt', await aesKey()), randomBytes(200), Buffer.alloc(20)];
    const calls = Array.from({ length: 10 }, (_, index) => cipher.update(chunk.fill(data.subarray(20 * index))));
    const output = Buffer.concat(await Promise.all([...calls, cipher.final()]));
    expect(output).toEqual(opensslEncrypt('aes-128', cipher.algorithm, data, cipher));
  });

  test('after a failed update, the rest of the message fails too', async () => {
    const cipher = TokenCipher.getInstance('AES/CTR/NoPadding').init('encrypt', await aesKey());
    watch.faults.C_EncryptInit = modules.failing('DEVICE_MEMORY', 1);
    const calls = [cipher.update(Buffer.alloc(5)), cipher.update(Buffer.alloc(5)), cipher.final()];
    expect((await Promise.all(calls.map(refusal))).map(({ code }) => code)).toEqual(Array(3).fill('ERR_TOKEN'));
  });

  test('each init makes a new IV, and final keeps it', async () => {
    const [key, data] = [await aesKey(), randomBytes(20)];
    const cipher = cbc().init('encrypt', key);
    const [iv, first] = [cipher.iv, await cipher.final(data)];
    expect([await cipher.final(data), cipher.iv]).toEqual([first, iv]);
    expect(cipher.init('encrypt', key).iv).not.toEqual(iv);
  });

  test('GCM does not encrypt twice with one IV', async () => {
    const key = await aesKey();
    const cipher = TokenCipher.getInstance('AES/GCM/NoPadding').init('encrypt', key);
    const { iv } = cipher;
    await cipher.final();
    expect((await refusal(cipher.final())).code).toBe('ERR_INVALID_STATE');
    expect((await refusal(() => cipher.init('encrypt', key, { iv }))).code).toBe('ERR_INVALID_ARGUMENT');
  });

  test('GCM falls back on the older layout of its parameter', async () => {
    watch.faults.C_EncryptInit = (real, session, how, key) => {
      if (how.parameter.type === 7) throw modules.ckr('MECHANISM_PARAM_INVALID');
      return real(session, { ...how, parameter: { ...how.parameter, type: 7 } }, key);
    };
    const [cipher, data] = [
      TokenCipher.getInstance('AES/GCM/NoPadding').init('encrypt', await aesKey()),
      randomBytes(9),
    ];
    expect(hex(await cipher.final(data))).toBe(hex(opensslEncrypt('aes-128', cipher.algorithm, data, cipher)));
  });

  test('misuse gets a clear error', async () => {
    const opened = await open();
    const [key, des, locked] = await Promise.all(
      ['aes-128', 'des', 'one way'].map((object) => opened.findKey({ object })),
    );
    const named = (name) => TokenCipher.getInstance(name);
    for (const [call, code, words] of [
      [() => named('AES'), 'ERR_ALGORITHM_UNSUPPORTED', 'AES/GCM/NoPadding'],
      [() => named('AES/CTR/PKCS5Padding'), 'ERR_ALGORITHM_UNSUPPORTED', 'no cipher'],
      [() => named(), 'ERR_INVALID_ARGUMENT', 'string'],
      [() => cbc().update(Buffer.alloc(1)), 'ERR_INVALID_STATE', 'Call init'],
      [() => cbc().init('encrypt', key).wrap(key), 'ERR_INVALID_STATE', 'Call init with wrap'],
      [() => cbc().init('seal', key), 'ERR_INVALID_ARGUMENT', 'encrypt, decrypt, wrap, unwrap'],
      [() => cbc().init('encrypt', KEYS.des), 'ERR_INVALID_ARGUMENT', 'findKey'],
      [() => cbc().init('encrypt', des), 'ERR_KEY_UNSUITABLE', 'needs aes'],
      [() => cbc().init('decrypt', locked), 'ERR_KEY_UNSUITABLE', 'CKA_DECRYPT'],
      [() => cbc().init('decrypt', key), 'ERR_INVALID_ARGUMENT', 'needs the iv'],
      [() => cbc().init('encrypt', key, randomBytes(16)), 'ERR_INVALID_ARGUMENT', '{ iv }'],
      [() => cbc().init('encrypt', key, { iv: randomBytes(8) }), 'ERR_INVALID_ARGUMENT', '16 bytes, not 8'],
      [() => cbc().init('encrypt', key, { aad: randomBytes(8) }), 'ERR_INVALID_ARGUMENT', 'authenticates nothing'],
      [() => cbc().init('encrypt', key).update('text'), 'ERR_INVALID_ARGUMENT', 'must be bytes'],
      [() => cbc().init('encrypt', key).getOutputSize(-1), 'ERR_INVALID_ARGUMENT', 'number of bytes'],
      [() => cbc().init('wrap', key), 'ERR_ALGORITHM_UNSUPPORTED', 'no mechanism to wrap'],
      [() => named('AES/GCM/NoPadding').init('encrypt', key, { tagLength: 128 }), 'ERR_INVALID_ARGUMENT', 'in bytes'],
      [() => named('AES/KW/NoPadding').init('encrypt', key), 'ERR_INVALID_ARGUMENT', 'only wraps'],
      [
        () => named('AES/KW/NoPadding').init('unwrap', key).unwrap(KEYS.des, 'rsa'),
        'ERR_INVALID_ARGUMENT',
        'hmac, aes',
      ],
      [() => named('AES/ECB/NoPadding').init('encrypt', key).final(Buffer.alloc(17)), 'ERR_PARTIAL_BLOCK', '17 bytes'],
    ]) {
      expect(await refusal(call)).toMatchObject({ code, message: expect.stringContaining(words) });
    }
  });
});

test.each([
  ['3des/cbc/pkcs7padding', 'DESede/CBC/PKCS5Padding'],
  ['DES/ECB/NoPadding', 'DES/ECB/NoPadding'],
  ['Blowfish/CBC/PKCS5Padding', 'Blowfish/CBC/PKCS5Padding'],
  ['ARCFOUR', 'RC4/NONE/NoPadding'],
])('%s needs allowLegacy', async (name, algorithm) => {
  expect((await refusal(() => TokenCipher.getInstance(name))).code).toBe('ERR_LEGACY_ALGORITHM');
  expect(TokenCipher.getInstance(name, { allowLegacy: true }).algorithm).toBe(algorithm);
});

test('the padding check reads the same bytes whatever they are, and agrees with RFC 5652 §6.3', () => {
  const patterns = new Set();
  for (let last = 0; last < 256; last++) {
    for (let wrongAt = -1; wrongAt < 15; wrongAt++) {
      const block = new Uint8Array(16).fill(last).map((byte, index) => byte ^ (index === wrongAt ? 0x80 : 0));
      const reads = [];
      const watched = new Proxy(block, {
        get: (_, name) =>
          name === 'subarray' ? block.subarray.bind(block) : (/^\d/.test(name) && reads.push(name), block[name]),
      });
      const isGood = last >= 1 && last <= 16 && wrongAt < 16 - last;
      if (isGood) expect(unpad(watched, 16)).toHaveLength(16 - last);
      else expect(() => unpad(watched, 16)).toThrow('padding');
      patterns.add(reads.join());
    }
  }
  expect(patterns.size).toBe(1);
});
