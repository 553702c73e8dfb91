import { spawn } from 'node:child_process';
import { createHash, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { requireAlgorithm } from '../../lib/algorithms/signatures';
import { Signature } from '../../lib/engine';
import { openToken } from '../../lib/engine/pkcs11';
import { NSS_NEEDS, nssToken, optionsFor, pairObjects, store } from '../providers/pkcs11/modules';
import { keyPair } from '../support/keys';
import { describeWith, java } from '../support/needs';

const MESSAGE = Buffer.from('Signed on one side and verified on the other');
const HASHES = ['SHA1', 'SHA224', 'SHA256', 'SHA384', 'SHA512', 'SHA3-224', 'SHA3-256', 'SHA3-384', 'SHA3-512'];
const ENCODINGS = ['', 'inP1363Format'];
const JAVA_TYPES = { rsa: 'RSA', dsa: 'DSA', 'dsa-1024': 'DSA', ed25519: 'Ed25519', ed448: 'Ed448' };

const both = (name, kind) => ENCODINGS.map((suffix) => ({ name: name + suffix, kind }));
const pss = (hash, mgfHash, saltLength) => ({
  name: 'RSASSA-PSS',
  kind: 'rsa',
  parameters: { hash, mgfHash, saltLength },
});
const eddsa = (name, prehash, context) => ({
  name,
  kind: name.toLowerCase(),
  parameters: { prehash, context: Buffer.from(context) },
});

const TOKEN_CASES = [{ name: 'MD2withRSA', kind: 'rsa' }, ...both('NONEwithDSA', 'dsa-1024')];

const CASES = [
  ...['NONE', 'MD5', 'SHA512/224', 'SHA512/256', ...HASHES].map((hash) => ({ name: `${hash}withRSA`, kind: 'rsa' })),
  // Java refuses a hash that is shorter than q.
  ...HASHES.flatMap((hash) => both(`${hash}withDSA`, /(1|224)$/.test(hash) ? 'dsa-1024' : 'dsa')),
  ...['NONE', ...HASHES].flatMap((hash) =>
    ['P-256', 'P-384', 'P-521'].flatMap((curve) => both(`${hash}withECDSA`, curve)),
  ),
  pss('SHA-256', 'SHA-256', 32),
  pss('SHA-1', 'SHA-1', 20),
  pss('SHA-384', 'SHA-384', 0),
  pss('SHA3-256', 'SHA3-256', 32),
  pss('SHA-512/256', 'SHA-512/256', 32),
  pss('SHA-256', 'SHA-1', 32),
  pss('SHA-512', 'SHA-224', 7),
  pss('SHA-1', 'SHA-512', 0),
  ...['Ed25519', 'Ed448'].flatMap((name) => [
    { name, kind: name.toLowerCase() },
    { name: 'EdDSA', kind: name.toLowerCase() },
    eddsa(name, false, 'context'),
    eddsa(name, true, ''),
    eddsa(name, true, 'context'),
  ]),
].map((entry) => ({ ...entry, title: `${entry.name} ${entry.kind} ${describeParameters(entry.parameters)}`.trim() }));

function describeParameters(parameters) {
  if (!parameters) return '';
  const { hash, mgfHash, saltLength, prehash, context } = parameters;
  return hash ? `pss ${hash} ${mgfHash} ${saltLength}` : `eddsa ${prehash} ${context.toString('base64')}`;
}

let shortDsa;
function keysOf(kind) {
  if (kind !== 'dsa-1024') return keyPair(kind);
  return (shortDsa ??= generateKeyPairSync('dsa', {
    modulusLength: 1024,
    divisorLength: 160,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  }));
}

const body = (pem) => pem.replace(/-----[^-]+-----|\s/g, '');

describeWith([java], 'the engine and java.security.Signature', () => {
  let peer;
  let answers;
  beforeAll(() => {
    peer = spawn('java', [join(__dirname, 'java/EnginePeer.java')], { stdio: ['pipe', 'pipe', 'inherit'] });
    answers = createInterface({ input: peer.stdout })[Symbol.asyncIterator]();
  });
  afterAll(async () => {
    peer.stdin.end();
    await once(peer, 'close');
  });

  async function ask(...fields) {
    peer.stdin.write(
      `${fields.map((field) => (typeof field === 'string' ? field : Buffer.from(field).toString('base64'))).join('\t')}\n`,
    );
    return (await answers.next()).value;
  }

  /** @param held - the key on a token, which then both signs and verifies */
  async function crossCheck({ name, kind, parameters }, held) {
    const { privateKey, publicKey } = keysOf(kind);
    // Java's NONEwithDSA takes 20 bytes and no other length.
    const data = name.startsWith('NONE')
      ? createHash(held ? 'sha1' : 'sha384')
          .update(MESSAGE)
          .digest()
      : MESSAGE;
    const request = [name, describeParameters(parameters), JAVA_TYPES[kind] ?? 'EC'];
    const ours = Signature.getInstance(name);
    if (parameters) ours.setParameter(parameters);

    await ours.initSign(held ?? privateKey);
    ours.update(data);
    expect(await ask('verify', ...request, body(publicKey), data, await ours.sign())).toBe('true');

    const theirs = await ask('sign', ...request, body(privateKey), data);
    expect(theirs).not.toMatch(/^error/);
    await ours.initVerify(held ?? publicKey);
    ours.update(data);
    expect(await ours.verify(Buffer.from(theirs, 'base64'))).toBe(true);
    ours.update(Buffer.from(data).reverse());
    expect(await ours.verify(Buffer.from(theirs, 'base64'))).toBe(false);
  }

  test.each(CASES)('$title verifies in both directions', (entry) => crossCheck(entry));

  describeWith(NSS_NEEDS, "with a key on NSS's soft token", () => {
    const token = nssToken();
    let open;
    beforeAll(async () => {
      store(token, ...['rsa', 'dsa-1024'].flatMap((kind) => pairObjects(token, kind, keysOf(kind).privateKey)));
      open = await openToken(optionsFor(token));
    });
    afterAll(() => open.close());

    test.each(TOKEN_CASES)('$name verifies in both directions', async (entry) =>
      crossCheck(entry, await open.findKey({ object: entry.kind })),
    );
  });

  describe("Java's names", () => {
    // The TLS 1.0 hash pair and hash-based signatures have no use in XML.
    const LACKING = /MD5andSHA1|HSS\/LMS|ML-DSA/i;
    let pairs;
    beforeAll(async () => {
      pairs = (await ask('names')).split('\t').map((pair) => pair.split('='));
      pairs = pairs.filter(([, name]) => !LACKING.test(name) && name !== 'EdDSA');
    });

    test('each, with its aliases and OIDs, means the same algorithm here', () => {
      expect(pairs.length).toBeGreaterThan(100);
      for (const [alias, name] of pairs) {
        const expected = name === 'RSASSA-PSS' ? 'SHA256withRSAandMGF1' : name.replace('inP1363Format', '');
        expect([alias, requireAlgorithm(alias).jcaName]).toEqual([alias, expected]);
      }
    });

    test('all are among the cases', () => {
      const tested = new Set([...CASES, ...TOKEN_CASES].map(({ name }) => name));
      expect(pairs.filter(([, name]) => !tested.has(name))).toEqual([]);
    });
  });
});
