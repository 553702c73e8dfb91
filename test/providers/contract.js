// What every provider must do. The expected values come from node:crypto, called directly.
import * as crypto from 'node:crypto';
import { createSigner, sign, verify } from '../../lib';
import { getProviders, Signature } from '../../lib/engine';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';

export const SECRET = Buffer.alloc(64, 'a secret for tests ');
const MESSAGE = Buffer.from('The quick brown fox');
/** Longer than the engine holds, so it reaches the provider's `begin`. */
const LONG = Buffer.alloc((1 << 20) + 270_001, 'a long message ');
const CHUNK = 100_003;

const SHA2 = ['SHA1', 'SHA224', 'SHA256', 'SHA384', 'SHA512'];
const HASHES = [...SHA2, 'SHA3-224', 'SHA3-256', 'SHA3-384', 'SHA3-512'];
const row = (name, kind, hash) => ({ name, kind, hash, id: `${name} ${kind}` });
const ecdsa = (hash, curve) => row(`${hash}withECDSAinP1363Format`, curve, hash);

/** `kind` is as `keyPair` takes it, or `hmac`. */
export const CASES = [
  ...[...HASHES, 'MD5'].map((hash) => row(`${hash}withRSA`, 'rsa', hash)),
  ...HASHES.map((hash) => row(`${hash}withRSAandMGF1`, 'rsa', hash)),
  ...HASHES.map((hash) => row(`${hash}withDSAinP1363Format`, 'dsa', hash)),
  ...HASHES.map((hash) => ecdsa(hash, 'P-256')),
  ...['P-384', 'P-521', 'secp256k1', 'brainpoolP256r1'].flatMap((curve) => [
    ecdsa('SHA256', curve),
    ecdsa('SHA512', curve),
  ]),
  row('NONEwithRSA', 'rsa', 'SHA256'),
  row('NONEwithDSAinP1363Format', 'dsa', 'SHA256'),
  row('NONEwithECDSAinP1363Format', 'P-256', 'SHA256'),
  row('NONEwithECDSAinP1363Format', 'P-521', 'SHA512'),
  row('Ed25519', 'ed25519', null),
  row('Ed448', 'ed448', null),
  ...SHA2.map((hash) => row(`Hmac${hash}`, 'hmac', hash)),
];

const privateOf = (kind) => (kind === 'hmac' ? SECRET : keyPair(kind).privateKey);
const publicOf = (kind) => (kind === 'hmac' ? SECRET : keyPair(kind).publicKey);
const hashOf = (hash, data) => crypto.createHash(hash).update(data).digest();

// RFC 8017 §9.2, note 1.
const SHA256_INFO = Buffer.from('3031300d060960864801650304020105000420', 'hex');

/** What `update` is given so that the result is an ordinary signature of `message`. */
function inputFor({ name, kind, hash }, message) {
  if (!name.startsWith('NONE')) return message;
  return Buffer.concat([...(kind === 'rsa' ? [SHA256_INFO] : []), hashOf(hash, message)]);
}

function referenceOptions({ name, hash }, key) {
  if (!name.endsWith('MGF1')) return { key, dsaEncoding: 'ieee-p1363' };
  return { key, padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: hashOf(hash, '').length };
}

function referenceSign(entry, message) {
  if (entry.kind === 'hmac') return crypto.createHmac(entry.hash, SECRET).update(message).digest();
  return crypto.sign(entry.hash, message, referenceOptions(entry, privateOf(entry.kind)));
}

function referenceAccepts(entry, message, value) {
  if (entry.kind === 'hmac') return referenceSign(entry, message).equals(value);
  return crypto.verify(entry.hash, message, referenceOptions(entry, publicOf(entry.kind)), value);
}

/** An initialized Signature, or undefined if the provider says that it lacks the algorithm or cannot use the key. */
async function tryInit(name, provider, init, key) {
  try {
    const signature = Signature.getInstance(name, provider);
    await signature[init](key);
    return signature;
  } catch (error) {
    if (error.code === 'ERR_ALGORITHM_UNSUPPORTED' || error.code === 'ERR_KEY_UNSUITABLE') return undefined;
    throw error;
  }
}

function signOnce(signature, data) {
  signature.update(data);
  return signature.sign();
}

function verifyOnce(signature, data, value) {
  signature.update(data);
  return signature.verify(value);
}

/** Feeds LONG through one buffer that is overwritten after each call, as a reader of a file does. */
async function feedLong(signature, waits) {
  const buffer = Buffer.alloc(CHUNK);
  for (let start = 0; start < LONG.length; start += CHUNK) {
    const pending = signature.update(buffer, 0, LONG.copy(buffer, 0, start));
    buffer.fill(0);
    if (waits) await pending;
  }
}

const flipped = (value) => Buffer.from(value).map((byte, index) => (index === value.length - 2 ? byte ^ 1 : byte));

/**
 * Defines the tests. Call it inside `describe`.
 *
 * @param has - `({ name, kind, hash }) => boolean`: the CASES that the provider must pass. It must refuse the others
 *   at init, unless this gives undefined, which leaves a case out.
 * @param provider - a name or an object. Leave it out if the keys that `adopt` gives lead to their own provider.
 * @param adopt - `(privateKeyPem | secretBytes, kind) => key`, which may be async. It is called once for each kind, and
 *   its key is given to initSign, initVerify and createSigner. Without it, keys are given as PEM.
 */
export function providerContract({ has, provider, adopt }) {
  const adopted = new Map();
  function signingKey(kind) {
    if (!adopted.has(kind)) adopted.set(kind, adopt ? adopt(privateOf(kind), kind) : privateOf(kind));
    return adopted.get(kind);
  }
  async function ready({ name, kind }, init) {
    const signature = Signature.getInstance(name, provider);
    await signature[init](init === 'initSign' || adopt ? await signingKey(kind) : publicOf(kind));
    return signature;
  }

  const cases = CASES.filter(has);
  const families = cases.filter(({ name, hash }) => !name.startsWith('NONE') && [null, 'SHA256'].includes(hash));

  test.each(cases)('$id signs so that node:crypto and every provider with the algorithm accept it', async (entry) => {
    const input = inputFor(entry, MESSAGE);
    const value = await signOnce(await ready(entry, 'initSign'), input);
    expect(value).toHaveLength(referenceSign(entry, MESSAGE).length);
    expect(referenceAccepts(entry, MESSAGE, value)).toBe(true);
    for (const other of getProviders()) {
      const verifier = await tryInit(entry.name, other, 'initVerify', publicOf(entry.kind));
      if (verifier) expect([other.name, await verifyOnce(verifier, input, value)]).toEqual([other.name, true]);
    }
  });

  test.each(cases)('$id accepts what the others sign, and nothing that was changed', async (entry) => {
    const input = inputFor(entry, MESSAGE);
    const verifier = await ready(entry, 'initVerify');
    const value = referenceSign(entry, MESSAGE);
    for (const wrong of [
      flipped(value),
      value.subarray(1),
      Buffer.alloc(value.length),
      Buffer.alloc(value.length, 255),
    ])
      expect(await verifyOnce(verifier, input, wrong)).toBe(false);
    expect(await verifyOnce(verifier, inputFor(entry, Buffer.from('another')), value)).toBe(false);
    expect(await verifyOnce(verifier, input, value)).toBe(true);
    for (const other of getProviders()) {
      const signer = await tryInit(entry.name, other, 'initSign', privateOf(entry.kind));
      if (!signer) continue;
      expect([other.name, await verifyOnce(verifier, input, await signOnce(signer, input))]).toEqual([
        other.name,
        true,
      ]);
    }
  });

  test('refuses at init what it does not have', async () => {
    const accepted = [];
    for (const { name, kind, id } of CASES.filter((entry) => has(entry) === false))
      if (await tryInit(name, provider, 'initSign', await signingKey(kind))) accepted.push(id);
    expect(accepted).toEqual([]);
  });

  describe.each(families)('$id', (entry) => {
    test('signs and verifies an empty message', async () => {
      const value = await (await ready(entry, 'initSign')).sign();
      expect(referenceAccepts(entry, Buffer.alloc(0), value)).toBe(true);
      expect(await (await ready(entry, 'initVerify')).verify(value)).toBe(true);
    });

    // EdDSA reads the message twice, so it never streams, and tokens limit its length.
    if (entry.hash !== null) {
      test.each([true, false])('takes a long message in parts (awaited: %s), then a short one', async (waits) => {
        const [signer, verifier] = [await ready(entry, 'initSign'), await ready(entry, 'initVerify')];
        await feedLong(signer, waits);
        const value = await signer.sign();
        expect(referenceAccepts(entry, LONG, value)).toBe(true);
        await feedLong(verifier, waits);
        expect(await verifier.verify(flipped(value))).toBe(false);
        await feedLong(verifier, waits);
        expect(await verifier.verify(value)).toBe(true);
        expect(await verifyOnce(verifier, MESSAGE, await signOnce(signer, MESSAGE))).toBe(true);
      });

      test('clones in a long message, or refuses and carries on', async () => {
        const signer = await ready(entry, 'initSign');
        await feedLong(signer, true);
        let copy;
        try {
          copy = signer.clone();
        } catch (error) {
          expect(error.code).toBe('ERR_INVALID_STATE');
        }
        if (copy)
          expect(referenceAccepts(entry, Buffer.concat([LONG, MESSAGE]), await signOnce(copy, MESSAGE))).toBe(true);
        expect(referenceAccepts(entry, LONG, await signer.sign())).toBe(true);
      });

      test('keeps nothing of abandoned messages', async () => {
        const signer = await ready(entry, 'initSign');
        for (let round = 0; round < 10; round++) {
          await signer.update(LONG);
          await signer.initSign(await signingKey(entry.kind));
        }
        expect(referenceAccepts(entry, MESSAGE, await signOnce(signer, MESSAGE))).toBe(true);
      });
    }

    test('signs many documents at once', async () => {
      const signer = await createSigner(await signingKey(entry.kind), { algorithm: entry.name, provider });
      const documents = Array.from({ length: 12 }, (_, index) => `<order n="${index}"></order>`);
      const signed = await Promise.all(documents.map((xml) => sign(xml, { signer })));
      const options = entry.kind === 'hmac' ? { hmacKey: SECRET } : { keys: [publicOf(entry.kind)] };
      const results = await Promise.all(signed.map((xml) => verify(xml, options)));
      expect(results.map(({ content }) => content.text())).toEqual(documents);
    });

    test('signs the bytes as they were at the call, and not after an abort', async () => {
      const signer = await createSigner(await signingKey(entry.kind), { algorithm: entry.name, provider });
      const data = Buffer.from(MESSAGE);
      const pending = signer.sign(data);
      data.fill(0);
      expect(referenceAccepts(entry, MESSAGE, await pending)).toBe(true);
      expect((await refusal(signer.sign(MESSAGE, { signal: AbortSignal.abort() }))).code).toBe('ERR_ABORTED');
    });

    test("draws on a caller's random source, or refuses it", async () => {
      const random = jest.fn((length) => crypto.randomBytes(length));
      const signer = Signature.getInstance(entry.name, provider);
      const error = await signer.initSign(await signingKey(entry.kind), { random }).catch((thrown) => thrown);
      if (error) return expect(error.code).toBe('ERR_INVALID_ARGUMENT');
      expect(referenceAccepts(entry, MESSAGE, await signOnce(signer, MESSAGE))).toBe(true);
      expect(random).toHaveBeenCalled();
    });
  });
}
