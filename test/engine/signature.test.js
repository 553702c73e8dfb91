import * as crypto from 'node:crypto';
import { createSigner, sign } from '../../lib';
import { requireAlgorithm } from '../../lib/algorithms/signatures';
import { addProvider, createProviderKey, getProviders, removeProvider, Signature } from '../../lib/engine';
import { keyPair } from '../support/keys';
import { describeWith, openssl, ROOT } from '../support/needs';
import { mustRun, refusal, scratchFolder } from '../support/run';

const DATA = Buffer.from('abcdef');
const LONG = Buffer.alloc((1 << 20) + 1, 'long');
const codeOf = async (call) => (await refusal(call)).code;
const expectedRsa = (data) => crypto.sign('sha256', data, keyPair().privateKey);
const signOf = async (signature) => Buffer.from(await signature.sign());

async function signing(name = 'SHA256withRSA', kind = 'rsa', provider = undefined, options = undefined) {
  const signature = Signature.getInstance(name, provider);
  await signature.initSign(keyPair(kind).privateKey, options);
  return signature;
}

async function verifying(name = 'SHA256withRSA', kind = 'rsa') {
  const signature = Signature.getInstance(name);
  await signature.initVerify(keyPair(kind).publicKey);
  return signature;
}

/** A provider of a user's own, over node:crypto. */
const custom = (more = {}) => ({
  name: 'custom',
  supports: (algorithm) => algorithm.name === 'rsa-sha256',
  sign: jest.fn((_algorithm, _key, data) => expectedRsa(data)),
  verify: (_algorithm, _key, data, value) => expectedRsa(data).equals(value),
  ...more,
});

describe('getInstance', () => {
  test.each(['sha256WITHrsa', '1.2.840.113549.1.1.11', 'OID.1.2.840.113549.1.1.11', 'rsa-sha256'])(
    'knows %s',
    async (name) => {
      const signature = await signing(name);
      signature.update(DATA);
      expect([signature.algorithm, await signOf(signature)]).toEqual([name, expectedRsa(DATA)]);
    },
  );

  test('has three errors for an unknown algorithm, an unknown provider and an unsuitable key', async () => {
    for (const name of ['SHA999withRSA', 'SHA256withRSAinP1363Format', 'constructor', '', undefined])
      expect(await codeOf(() => Signature.getInstance(name))).toBe('ERR_ALGORITHM_UNSUPPORTED');
    expect(await codeOf(() => Signature.getInstance('SHA256withRSA', 'noble'))).toBe('ERR_ALGORITHM_UNSUPPORTED');
    expect(await codeOf(() => Signature.getInstance('SHA256withRSA', 'BC'))).toBe('ERR_PROVIDER_NOT_FOUND');
    expect(await codeOf(signing('SHA256withRSA', 'P-256'))).toBe('ERR_KEY_UNSUITABLE');
    expect(await codeOf(verifying('Ed25519', 'ed448'))).toBe('ERR_KEY_UNSUITABLE');
    expect(await codeOf(signing('NONEwithECDSA', 'P-224'))).toBe('ERR_KEY_UNSUITABLE');
    expect(await codeOf(Signature.getInstance('SHA256withRSA').initSign(keyPair().publicKey))).toBe(
      'ERR_KEY_UNSUITABLE',
    );
  });

  test.each([
    ['NONEwithDSA', 'dsa'],
    ['MD2withRSA', 'rsa'],
  ])('says that %s takes a token', async (name, kind) => {
    const error = await refusal(signing(name, kind));
    expect(error).toMatchObject({ code: 'ERR_ALGORITHM_UNSUPPORTED', message: expect.stringContaining('token') });
  });
});

describe('the choice of provider', () => {
  afterEach(() => removeProvider('custom'));

  test('waits for each init, and goes to the first that can use the key', async () => {
    const signature = Signature.getInstance('SHA256withRSA');
    expect(signature.provider).toBeUndefined();
    const provider = custom();
    await signature.initSign(await createProviderKey(provider, { handle: 7, publicKey: keyPair().publicKey }));
    expect(signature.provider).toBe(provider);
    expect(await signOf(signature)).toEqual(expectedRsa(Buffer.alloc(0)));
    expect(provider.sign.mock.calls[0][1]).toMatchObject({ handle: 7, type: 'rsa', bits: 2048, role: 'private' });
    await signature.initSign(keyPair().privateKey);
    expect(signature.provider.name).toBe('node');
    expect((await signing('NONEwithECDSA', 'P-256')).provider.name).toBe('noble');
  });

  test('follows the order of registration', async () => {
    addProvider(custom());
    expect(getProviders().map(({ name }) => name)).toEqual(['node', 'webcrypto', 'noble', 'custom']);
    expect((await signing()).provider.name).toBe('node');
    expect((await signing('SHA256withRSA', 'rsa', 'CUSTOM')).provider.name).toBe('custom');
    expect(await codeOf(() => addProvider(custom()))).toBe('ERR_INVALID_ARGUMENT');
    expect([removeProvider('custom'), removeProvider('custom')]).toEqual([true, false]);
    addProvider(custom(), 0);
    expect((await signing()).provider.name).toBe('custom');
    expect((await signing('SHA512withRSA')).provider.name).toBe('node');
  });

  test('can be an object that was never registered, whose values are checked', async () => {
    expect((await signing('SHA256withRSA', 'rsa', custom())).provider.name).toBe('custom');
    const broken = await signing('SHA256withRSA', 'rsa', custom({ sign: () => expectedRsa(DATA) }));
    expect(await codeOf(broken.sign())).toBe('ERR_SIGNER_FAILED');
    expect(await codeOf(() => Signature.getInstance('SHA256withRSA', { name: 'half' }))).toBe('ERR_INVALID_ARGUMENT');
  });

  test("does not give one provider's key to another", async () => {
    const key = await createProviderKey(custom(), { handle: 7, publicKey: keyPair().publicKey });
    expect(await codeOf(Signature.getInstance('SHA256withRSA', 'node').initSign(key))).toBe('ERR_KEY_UNSUITABLE');
  });

  test('takes only true for a verdict', async () => {
    const signature = Signature.getInstance('SHA256withRSA', custom({ verify: async () => 'false' }));
    await signature.initVerify(keyPair().publicKey);
    expect(await signature.verify(expectedRsa(DATA))).toBe(false);
  });
});

describe('the states', () => {
  test('allow only their own calls', async () => {
    const signature = Signature.getInstance('SHA256withRSA');
    expect(`${signature}`).toBe('Signature object: SHA256withRSA<not initialized>');
    for (const call of [() => signature.update(DATA), () => signature.sign(), () => signature.verify(DATA)])
      expect(await codeOf(call)).toBe('ERR_INVALID_STATE');
    await signature.initSign(keyPair().privateKey);
    expect([signature.state, `${signature}`]).toEqual([
      'sign',
      'Signature object: SHA256withRSA<initialized for signing>',
    ]);
    expect(await codeOf(signature.verify(DATA))).toBe('ERR_INVALID_STATE');
    await signature.initVerify(keyPair().publicKey);
    expect(await codeOf(signature.sign())).toBe('ERR_INVALID_STATE');
    await signature.close();
    expect(signature.state).toBe('uninitialized');
  });

  test('do not keep the old key after a failed init', async () => {
    const signature = await verifying();
    await refusal(signature.initVerify('not a key'));
    expect(signature.state).toBe('uninitialized');
  });

  test('follow the last of two inits that overlap', async () => {
    const signature = Signature.getInstance('SHA256withRSA');
    const first = refusal(signature.initSign(keyPair().privateKey));
    await signature.initVerify(keyPair().publicKey);
    expect([(await first).code, signature.state]).toEqual(['ERR_INVALID_STATE', 'verify']);
  });

  test('start a new message as soon as sign is called', async () => {
    const signature = await signing();
    signature.update('first');
    const first = signOf(signature);
    signature.update('sëcond');
    expect([await signOf(signature), await first]).toEqual(
      ['sëcond', 'first'].map((text) => expectedRsa(Buffer.from(text))),
    );
  });

  test('start a new message after a failed sign or verify', async () => {
    const provider = custom();
    provider.sign.mockRejectedValueOnce(new Error('offline'));
    const signer = await signing('SHA256withRSA', 'rsa', provider);
    signer.update('lost');
    expect(await codeOf(signer.sign())).toBe('ERR_SIGNER_FAILED');
    signer.update(DATA);
    expect(await signOf(signer)).toEqual(expectedRsa(DATA));

    const verifier = await verifying();
    for (const wrong of [new Uint8Array(3), new Uint8Array(256)]) {
      verifier.update('lost');
      expect(await verifier.verify(wrong)).toBe(false);
      verifier.update(DATA);
      expect(await verifier.verify(expectedRsa(DATA))).toBe(true);
    }
  });
});

describe('slices', () => {
  test('are read by update, written by sign and read by verify', async () => {
    const [signer, verifier] = [await signing(), await verifying()];
    const output = Buffer.alloc(300, 0xee);
    signer.update(DATA, 1, 3);
    expect(await signer.sign(output, 10)).toBe(256);
    expect(output).toEqual(
      Buffer.concat([Buffer.alloc(10, 0xee), expectedRsa(Buffer.from('bcd')), Buffer.alloc(34, 0xee)]),
    );
    verifier.update('bcd');
    expect(await verifier.verify(output, 10, 256)).toBe(true);
  });

  test.each([[-1], [7], [2, 5], [0, -1], [0.5], ['1'], [1n], [0, NaN]])('from %p are refused', async (...range) => {
    const signature = await signing();
    expect(await codeOf(() => signature.update(DATA, ...range))).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('arguments that are refused', () => {
  test.each([
    ['an offset past the end', Buffer.alloc(300), 301],
    ['a negative offset', Buffer.alloc(300), -1],
    ['too little room', Buffer.alloc(300), 45],
    ['an output that is not bytes', 'text'],
  ])('leave the message to sign as it was: %s', async (_, ...args) => {
    const signature = await signing();
    signature.update(DATA);
    expect(await codeOf(signature.sign(...args))).toBe('ERR_INVALID_ARGUMENT');
    expect(await signOf(signature)).toEqual(expectedRsa(DATA));
  });

  test('leave the message to verify as it was', async () => {
    const signature = await verifying();
    for (const [signed, verdict] of [
      [Buffer.alloc(0), false],
      [DATA, true],
    ]) {
      signature.update(DATA);
      expect(await codeOf(signature.verify(expectedRsa(signed), 257))).toBe('ERR_INVALID_ARGUMENT');
      expect(await signature.verify(expectedRsa(signed))).toBe(verdict);
    }
  });

  // A SEQUENCE of two INTEGERs, each with a sign byte if the top bit of the order is set.
  test.each([
    ['P-256', 72],
    ['P-521', 139],
  ])('include an output without room for the longest DER on %s', async (curve, most) => {
    const [signature, output] = [await signing('SHA256withECDSA', curve), Buffer.alloc(most)];
    signature.update(DATA);
    expect(await codeOf(signature.sign(output, 1))).toBe('ERR_INVALID_ARGUMENT');
    const length = await signature.sign(output);
    expect(crypto.verify('sha256', DATA, keyPair(curve).publicKey, output.subarray(0, length))).toBe(true);
  });
});

test("update takes one byte, also as Java's signed one", async () => {
  const signature = await signing();
  for (const byte of [0, 0x61, 255, -128]) signature.update(byte);
  for (const wrong of [256, -129, 0.5, NaN])
    expect(await codeOf(() => signature.update(wrong))).toBe('ERR_INVALID_ARGUMENT');
  expect(await signOf(signature)).toEqual(expectedRsa(Buffer.of(0, 0x61, 255, 128)));
});

test.each([
  ['MD2/RSA', 'MD2withRSA'],
  ['MD5/RSA', 'MD5withRSA'],
  ['SHA-1/RSA', 'SHA1withRSA'],
  ['SHA/RSA', 'SHA1withRSA'],
])('%s is %s', (alias, name) => expect(requireAlgorithm(alias).jcaName).toBe(name));

test.each([
  [{ algorithm: 'SHA512/256withRSA' }, {}],
  [{ algorithm: 'RSASSA-PSS', parameters: { hash: 'SHA-512/224' } }, {}],
  [{}, { digest: 'SHA-512/256' }],
])('a truncated SHA-512 has no URI, so it does not sign XML: %j %j', async (signerOptions, options) => {
  const signer = await createSigner(keyPair().privateKey, signerOptions);
  expect(await codeOf(sign('<a/>', { signer, ...options }))).toBe('ERR_ALGORITHM_UNSUPPORTED');
});

describe('DSA and ECDSA values', () => {
  test.each([
    ['SHA256withECDSA', 'der', 'ieee-p1363'],
    ['SHA256withECDSAinP1363Format', 'ieee-p1363', 'der'],
  ])('under %s are %s only', async (name, own, other) => {
    const verifier = await verifying(name, 'P-256');
    const value = (dsaEncoding) =>
      crypto.sign('sha256', Buffer.alloc(0), { key: keyPair('P-256').privateKey, dsaEncoding });
    expect(await verifier.verify(value(own))).toBe(true);
    expect(await verifier.verify(value(other))).toBe(false);
    expect(await verifier.verify(Buffer.concat([value(own), Buffer.of(0)]))).toBe(false);
  });

  test('are r‖s in a Signer, whichever name chose the algorithm', async () => {
    const signer = await createSigner(keyPair('P-521').privateKey, { algorithm: 'SHA512withECDSA' });
    expect(await signer.sign(DATA)).toHaveLength(132);
  });

  test.each([
    ['NONEwithECDSA', 'P-256', 0],
    ['NONEwithECDSA', 'P-256', 65],
    ['NONEwithRSA', 'rsa', 246],
    ['NONEwithRSA', 'rsa', LONG.length],
  ])('under %s (%s) are not made or checked for %i bytes, which is no digest', async (name, kind, length) => {
    const [signer, verifier] = [await signing(name, kind), await verifying(name, kind)];
    signer.update(DATA);
    const value = await signer.sign();
    for (const signature of [signer, verifier]) signature.update(Buffer.alloc(length));
    expect(await codeOf(signer.sign())).toBe('ERR_INVALID_ARGUMENT');
    expect(await codeOf(verifier.verify(value))).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('parameters', () => {
  test('have defaults, and can be set before or after init', async () => {
    const signature = await signing('RSASSA-PSS');
    expect(signature.getParameters()).toEqual({ hash: 'SHA-256', mgfHash: 'SHA-256', saltLength: 32 });
    signature.setParameter({ hash: 'sha512', saltLength: 9 });
    expect(signature.getParameters()).toEqual({ hash: 'SHA-512', mgfHash: 'SHA-512', saltLength: 9 });
    signature.update(DATA);
    expect(await codeOf(() => signature.setParameter({}))).toBe('ERR_INVALID_STATE');
    const key = { key: keyPair().publicKey, padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: 9 };
    expect(crypto.verify('sha512', DATA, key, await signature.sign())).toBe(true);
    expect(Signature.getInstance('SHA256withRSA').getParameters()).toBeUndefined();
  });

  test.each([DATA, LONG].map((data) => [data.length, data]))(
    'must all match for %i bytes to verify',
    async (_length, data) => {
      const parameters = { hash: 'SHA-256', mgfHash: 'SHA-1', saltLength: 20 };
      const [signer, verifier] = [await signing('RSASSA-PSS'), await verifying('RSASSA-PSS')];
      signer.setParameter(parameters);
      signer.update(data);
      const value = await signer.sign();
      const verdicts = [];
      for (const change of [
        {},
        { mgfHash: 'SHA-256' },
        { mgfHash: 'SHA-384' },
        { saltLength: 21 },
        { saltLength: 0 },
      ]) {
        verifier.setParameter({ ...parameters, ...change });
        verifier.update(data);
        verdicts.push(await verifier.verify(value));
      }
      expect(verdicts).toEqual([true, false, false, false, false]);
    },
  );

  test.each([
    ['SHA256withRSA', {}, 'ERR_INVALID_ARGUMENT'],
    ['RSASSA-PSS', { salt: 20 }, 'ERR_INVALID_ARGUMENT'],
    ['RSASSA-PSS', { saltLength: -1 }, 'ERR_INVALID_ARGUMENT'],
    ['RSASSA-PSS', { saltLength: 223 }, 'ERR_KEY_UNSUITABLE'],
    ['RSASSA-PSS', { hash: 'SHA-7' }, 'ERR_ALGORITHM_UNSUPPORTED'],
    ['RSASSA-PSS', { mgfHash: 'SHA3-256' }, 'ERR_ALGORITHM_UNSUPPORTED'],
    ['Ed25519', { context: new Uint8Array(256) }, 'ERR_INVALID_ARGUMENT'],
    ['Ed25519', { context: 'text' }, 'ERR_INVALID_ARGUMENT'],
  ])('that %s cannot take are refused, and change nothing (%#)', async (name, parameters, code) => {
    const signature = await signing(name, name === 'Ed25519' ? 'ed25519' : 'rsa');
    const before = signature.getParameters();
    expect(await codeOf(() => signature.setParameter(parameters))).toBe(code);
    expect(signature.getParameters()).toEqual(before);
  });
});

describe('clone', () => {
  test('forks a message', async () => {
    const original = await signing();
    original.update('ab');
    const copy = original.clone();
    original.update('c');
    copy.update('d');
    expect([await signOf(original), await signOf(copy)]).toEqual(
      ['abc', 'abd'].map((text) => expectedRsa(Buffer.from(text))),
    );
  });

  test('forks a long message where the provider can', async () => {
    const [able, unable] = [await signing('SHA256withECDSA', 'P-256', 'noble'), await signing()];
    for (const signature of [able, unable]) signature.update(LONG);
    expect(crypto.verify('sha256', LONG, keyPair('P-256').publicKey, await able.clone().sign())).toBe(true);
    expect(await codeOf(() => unable.clone())).toBe('ERR_INVALID_STATE');
  });
});

describe('a random source', () => {
  test('decides an ECDSA value', async () => {
    const valueFor = async (byte) =>
      signOf(await signing('SHA256withECDSA', 'P-256', undefined, { random: (length) => Buffer.alloc(length, byte) }));
    expect(await valueFor(1)).toEqual(await valueFor(1));
    expect(await valueFor(1)).not.toEqual(await valueFor(2));
  });

  test.each([
    ['that the provider would not use', 'node', { random: crypto.randomBytes }],
    ['in place of the options', undefined, crypto.randomBytes],
    ['that is a Crypto object', undefined, crypto.webcrypto],
    ['under another name', undefined, { rng: crypto.randomBytes }],
  ])('%s is refused', async (_title, provider, options) => {
    expect(await codeOf(signing('SHA256withECDSA', 'P-256', provider, options))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('that gives too little fails the signature', async () => {
    const signature = await signing('SHA256withECDSA', 'P-256', undefined, { random: () => new Uint8Array(1) });
    expect(await codeOf(signature.sign())).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe("a provider's operation", () => {
  const settle = () => new Promise(setImmediate);

  /** Takes its time over each chunk, and fails on the chunk "fail". */
  async function slow(options) {
    const cancel = jest.fn();
    const begin = () => {
      const parts = [];
      const update = async (chunk) => {
        const copy = Buffer.from(chunk);
        await settle();
        if (String(copy) === 'fail') throw new Error('Device removed');
        parts.push(copy);
      };
      return { update, cancel, sign: () => expectedRsa(Buffer.concat(parts)) };
    };
    const signature = await signing('SHA256withRSA', 'rsa', custom({ begin }), options);
    return { signature, cancel };
  }

  test('gets the chunks in order from a caller who does not wait', async () => {
    const { signature, cancel } = await slow();
    const chunk = Buffer.from('a');
    signature.update(LONG);
    for (const letter of 'bcd') signature.update(chunk.fill(letter));
    expect(await signOf(signature)).toEqual(expectedRsa(Buffer.concat([LONG, Buffer.from('bcd')])));
    expect(cancel).not.toHaveBeenCalled();
  });

  test('that fails is cancelled once, fails the signature, and leaves the next message alone', async () => {
    const { signature, cancel } = await slow();
    signature.update(LONG);
    expect(await codeOf(signature.update('fail'))).toBe('ERR_SIGNER_FAILED');
    signature.update('more');
    expect((await refusal(signature.sign())).message).toContain('Device removed');
    signature.update(DATA);
    expect(await signOf(signature)).toEqual(expectedRsa(DATA));
    expect(cancel).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['init', (signature) => signature.initSign(keyPair().privateKey)],
    ['close', (signature) => signature.close()],
    ['an abort', (_signature, controller) => controller.abort()],
  ])('is cancelled by %s', async (_title, abandon) => {
    const controller = new AbortController();
    const { signature, cancel } = await slow({ signal: controller.signal });
    await signature.update(LONG);
    await abandon(signature, controller);
    await settle();
    expect(cancel).toHaveBeenCalledTimes(1);
  });

  test('gives no signature after an abort', async () => {
    const controller = new AbortController();
    const { signature } = await slow({ signal: controller.signal });
    await signature.update(LONG);
    controller.abort();
    await settle();
    expect(await codeOf(signature.sign())).toBe('ERR_ABORTED');
  });
});

test('512 MiB go through update in constant memory', () => {
  const script = `
    const signature = require('xmlseal/engine').Signature.getInstance('SHA256withRSA');
    signature.initSign(require('node:fs').readFileSync(0)).then(async () => {
      const chunk = Buffer.alloc(1 << 16);
      for (let i = 0; i < 8192; i++) signature.update(chunk);
      await signature.sign();
      console.log(process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed);
    });`;
  const { stdout } = mustRun(process.execPath, ['-e', script], { cwd: ROOT, input: keyPair().privateKey });
  expect(Number(stdout)).toBeLessThan(32 << 20);
});

describeWith([openssl], 'initVerify with a certificate', () => {
  const scratch = scratchFolder();
  function certificate(usage) {
    const key = scratch.write('key.pem', keyPair().privateKey);
    const extension = usage ? ['-addext', `keyUsage=${usage}`] : [];
    return mustRun('openssl', ['req', '-x509', '-key', key, '-subj', '/CN=Test', ...extension]).stdout;
  }

  test.each([undefined, 'critical,digitalSignature', 'keyEncipherment'])('accepts the key usage %s', async (usage) => {
    const signature = Signature.getInstance('SHA256withRSA');
    await signature.initVerify(certificate(usage));
    signature.update(DATA);
    expect(await signature.verify(expectedRsa(DATA))).toBe(true);
  });

  test.each(['critical,keyEncipherment', 'critical,nonRepudiation,keyCertSign'])('refuses %s', async (usage) => {
    const pem = certificate(usage);
    for (const input of [pem, new crypto.X509Certificate(pem), keyPair().publicKey + pem]) {
      const error = await refusal(Signature.getInstance('SHA256withRSA').initVerify(input));
      expect(error).toMatchObject({ code: 'ERR_KEY_UNSUITABLE', message: expect.stringContaining('digitalSignature') });
    }
  });

  test('refuses a bundle of unrelated keys', async () => {
    const bundle = certificate() + keyPair('P-256').publicKey;
    expect(await codeOf(Signature.getInstance('SHA256withRSA').initVerify(bundle))).toBe('ERR_KEY_UNSUITABLE');
  });
});
