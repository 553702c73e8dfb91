import { randomBytes } from 'node:crypto';
import { openToken, TokenCipher } from '../../../lib/engine/pkcs11';
import { unpad } from '../../../lib/providers/pkcs11/cipher/padding';
import { describeWith, openssl } from '../../support/needs';
import { mustRun, refusal } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import {
  blockModes,
  CASES,
  cipherSuite,
  expectErrors,
  expectOpenssl,
  hex,
  inChunks,
  keyObjects,
  KEYS,
  opensslEncrypt,
} from './cipher-suite';
import * as modules from './modules';

const { optionsFor, secretObject, store } = modules;
const watch = modules.watchCalls();

describe.each([
  // Debian's SoftHSM lists DES, but its OpenSSL 3 does not have it.
  ['SoftHSM', SOFTHSM_NEEDS, softToken, CASES],
  ['NSS', modules.NSS_NEEDS, modules.nssToken, [...CASES, ...blockModes('DES').map((name) => ['des', name])]],
])('on %s', (_, needs, makeToken, cases) => {
  describeWith(needs, 'a token cipher', () => cipherSuite(makeToken(), watch, cases));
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

    test('a last block that comes back whole is taken for bad padding', async () => {
      const [key, iv] = [await aesKey(), randomBytes(16)];
      watch.faults.C_DecryptFinalAsync = async (real, _, room) => (await real(), room.subarray(0, 16));
      watch.faults.C_DecryptAsync = async (real, _, __, room) => (await real(), room.subarray(0, 16).fill(0));
      const cipher = cbc().init('decrypt', key, { iv });
      await cipher.update(opensslEncrypt('aes-128', cipher.algorithm, Buffer.from('text'), { iv }));
      expect((await refusal(cipher.final())).code).toBe('ERR_BAD_PADDING');
    });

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

  test('gives its parameters, which reverse it, and the size of a key', async () => {
    const opened = await open();
    const [key, long, des] = await Promise.all(
      ['aes-128', 'aes-256', 'des'].map((object) => opened.findKey({ object })),
    );
    const [gcm, data, aad] = [TokenCipher.getInstance('AES/GCM/NoPadding'), randomBytes(9), Uint8Array.of(1, 2)];
    expect([gcm.getParameters(), gcm.getKeySize(long)]).toEqual([undefined, 256]);
    expect((await refusal(() => gcm.getKeySize())).code).toBe('ERR_INVALID_STATE');
    expect((await refusal(() => gcm.getKeySize(des))).code).toBe('ERR_KEY_UNSUITABLE');
    const ciphertext = await gcm.init('encrypt', key, { aad, tagLength: 12 }).final(data);
    expect([gcm.getParameters(), gcm.getKeySize()]).toEqual([{ iv: gcm.iv, aad, tagLength: 12 }, 128]);
    expect(hex(await gcm.init('decrypt', key, gcm.getParameters()).final(ciphertext))).toBe(hex(data));
    expect(Object.keys(cbc().init('encrypt', key).getParameters())).toEqual(['iv']);
    expect(TokenCipher.getInstance('AES/ECB/NoPadding').init('encrypt', key).getParameters()).toBeUndefined();
  });

  test.each(['AES/CBC/PKCS5Padding', 'AES/CTR/NoPadding', 'AES/GCM/NoPadding'])(
    "%s writes into a caller's buffer, even the one that it reads",
    async (name) => {
      const [key, data] = [await aesKey(), randomBytes(50)];
      const cipher = TokenCipher.getInstance(name).init('encrypt', key);
      const buffer = Buffer.concat([Buffer.of(0xee), data, Buffer.alloc(20, 0xee)]);
      let end = 1 + (await cipher.update(buffer.subarray(1, 21), buffer, 1));
      end += await cipher.final(buffer.subarray(21, 51), buffer, end);
      const expected = opensslEncrypt('aes-128', name, data, cipher);
      expect([hex(buffer), end - 1]).toEqual([`ee${hex(expected)}`.padEnd(142, 'e'), expected.length]);
    },
  );

  test('an output with too little room is refused, and the message goes on', async () => {
    const [cipher, data] = [cbc().init('encrypt', await aesKey()), randomBytes(40)];
    const [head, tail, output] = [data.subarray(0, 20), data.subarray(20), Buffer.alloc(48)];
    expect((await refusal(cipher.update(head, output, 33))).code).toBe('ERR_INVALID_ARGUMENT');
    expect(await cipher.update(head, output.subarray(0, 16))).toBe(16);
    for (const offset of [17, 49, -1])
      expect((await refusal(cipher.final(tail, output, offset))).code).toBe('ERR_INVALID_ARGUMENT');
    expect(await cipher.final(tail, output, 16)).toBe(32);
    expect(output).toEqual(opensslEncrypt('aes-128', cipher.algorithm, data, cipher));
  });

  test.each([
    ['AES/CBC/NoPadding', 'encrypt', -1],
    ['AES/CBC/NoPadding', 'decrypt', 16],
    ['AES/CBC/NoPadding', 'decrypt', -1],
    ['AES/CBC/PKCS5Padding', 'encrypt', 16],
    ['AES/CTR/NoPadding', 'decrypt', 1],
    ['AES/GCM/NoPadding', 'encrypt', -16],
    ['AES/GCM/NoPadding', 'decrypt', 16],
  ])('%s does not %s with a token whose output is off by %d bytes', async (name, mode, excess) => {
    const [key, iv, data] = [await aesKey(), randomBytes(name.includes('GCM') ? 12 : 16), randomBytes(32)];
    watch.faults.C_EncryptAsync = watch.faults.C_DecryptAsync = async (real, _, __, room) =>
      room.subarray(0, (await real()).length + excess);
    const input = mode === 'encrypt' ? data : opensslEncrypt('aes-128', name, data, { iv });
    expect(await refusal(TokenCipher.getInstance(name).init(mode, key, { iv }).final(input))).toMatchObject({
      code: 'ERR_TOKEN',
      message: expect.stringContaining('cannot give'),
    });
  });

  describe('that makes the GCM IV itself', () => {
    const [IV, DATA] = [randomBytes(12), randomBytes(20)];
    const gcm = () => TokenCipher.getInstance('AES/GCM/NoPadding');

    test.each(Object.keys(modules.OWN_IV))('%s: the cipher gives that IV', async (kind) => {
      const key = await aesKey();
      watch.faults = modules.OWN_IV[kind](IV);
      const cipher = gcm().init('encrypt', key);
      const ciphertext = await cipher.final(DATA);
      expect([hex(cipher.iv), hex(ciphertext)]).toEqual([
        hex(IV),
        hex(opensslEncrypt('aes-128', cipher.algorithm, DATA, { iv: IV })),
      ]);
    });

    test.each(Object.keys(modules.OWN_IV))('%s: an IV that was given or read is never replaced', async (kind) => {
      const key = await aesKey();
      watch.faults = modules.OWN_IV[kind](IV);
      const [given, read] = [gcm().init('encrypt', key, { iv: randomBytes(12) }), gcm().init('encrypt', key)];
      expect(read.iv).toHaveLength(12);
      for (const cipher of [given, read])
        expect((await refusal(cipher.final(DATA))).code).toBe('ERR_ALGORITHM_UNSUPPORTED');
    });

    test('nothing comes out under the IV of zeros that it was meant to write over', async () => {
      const key = await aesKey();
      watch.faults = modules.OWN_IV['over zeros'](Buffer.alloc(12));
      expect((await refusal(gcm().init('encrypt', key).final(DATA))).message).toContain('gave none of its own');
    });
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
        () => named('AES/KW/NoPadding').init('unwrap', key).unwrap(KEYS.des, 'idea'),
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
