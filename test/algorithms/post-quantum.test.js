import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { completeSignature, createSigner, prepareSignature, sign, verify } from '../../lib';
import { Signature } from '../../lib/engine';
import { generatePostQuantumKey } from '../../lib/keys/post-quantum';
import { certificateFor } from '../support/certificates';
import { corpusCases, corpusFile, corpusOptions } from '../support/corpus';
import { corpus, describeWith, file, ROOT } from '../support/needs';
import { mustRun, refusal, scratchFolder, xmlseal } from '../support/run';

const ORDER = '<order><item>Tea</item></order>';
const DRAFT = 'http://www.w3.org/2026/08/xmldsig-more#';
const CONTEXT = Buffer.from('invoices');
const NODE_24 = join(ROOT, 'test/runtimes/node_modules/node24/bin/node');

/** SignedInfo in exclusive canonical form, from the compact markup that `sign` writes. */
const signedInfoOf = (signed) =>
  /<ds:SignedInfo>.*<\/ds:SignedInfo>/
    .exec(signed)[0]
    .replace('>', ' xmlns:ds="http://www.w3.org/2000/09/xmldsig#">')
    .replace(/<([\w:]+)([^<>]*)\/>/g, '<$1$2></$1>');
const valueOf = (signed) => /SignatureValue>([^<]+)/.exec(signed)[1];

describeWith([corpus], "xmlsec's post-quantum samples", () => {
  test.each(corpusCases('post-quantum.json'))('$id verifies, and not once it is changed', async (entry) => {
    const xml = String(corpusFile(entry.file));
    const { signatures } = await verify(xml, corpusOptions(entry));
    expect(entry.features).toContain(signatures[0].algorithm);
    const changed = entry.features.includes('pq-context')
      ? xml.replace(/(ContextString[^>]*>\s*)[\w+/]{4}/, '$1AAAA')
      : xml.replace('<SignedInfo>', '<SignedInfo> ');
    expect((await refusal(verify(changed, corpusOptions(entry)))).code).toBe('ERR_SIGNATURE_MISMATCH');
  });
});

describe('ML-DSA', () => {
  let key, certificate, signer;
  beforeAll(async () => {
    key = await generatePostQuantumKey('ml-dsa-44');
    certificate = await certificateFor(key);
    signer = await createSigner(key, { certificate, parameters: { context: CONTEXT } });
  });

  test("is written with the draft's URI and context element", async () => {
    const signed = await sign(ORDER, { signer });
    expect(signed).toContain(`Algorithm="${DRAFT}ml-dsa-44"><SignatureContext xmlns="${DRAFT}">aW52b2ljZXM=<`);
    // FIPS 204, table 2.
    expect(Buffer.from(valueOf(signed), 'base64')).toHaveLength(2420);
    expect((await verify(signed, { keys: [certificate] })).content.text()).toBe(ORDER);
    expect((await verify(signed, { trust: certificate })).signatures[0].chain).toHaveLength(1);
  });

  test('a value does not verify under another context, key or parameter set', async () => {
    const value = await signer.sign(Buffer.from(ORDER));
    async function verifies(context, publicKey = certificate) {
      const signature = Signature.getInstance('ML-DSA-44');
      signature.setParameter({ context });
      await signature.initVerify(publicKey);
      signature.update(ORDER);
      return signature.verify(value);
    }
    expect([await verifies(CONTEXT), await verifies(Buffer.from('orders')), await verifies()]).toEqual([
      true,
      false,
      false,
    ]);
    expect(await verifies(CONTEXT, await generatePostQuantumKey('ml-dsa-44'))).toBe(false);
    expect((await refusal(verifies(CONTEXT, await generatePostQuantumKey('ml-dsa-65')))).code).toBe(
      'ERR_KEY_UNSUITABLE',
    );
  });

  test('signs in two steps', async () => {
    const { data, state } = await prepareSignature(ORDER, { certificate, parameters: { context: CONTEXT } });
    const signed = await completeSignature(state, await signer.sign(data));
    expect((await verify(signed, { keys: [certificate] })).content.text()).toBe(ORDER);
  });

  test('a context of more than 255 bytes is refused', async () => {
    const error = await refusal(createSigner(key, { parameters: { context: new Uint8Array(256) } }));
    expect(error.code).toBe('ERR_INVALID_ARGUMENT');
  });
});

describeWith([file('Node 24', NODE_24, 'npm ci --prefix test/runtimes')], "Node 24's OpenSSL", () => {
  const { folder, path, write } = scratchFolder();
  const onNode24 = (code, ...args) => mustRun(NODE_24, ['-e', code, ...args], { cwd: folder }).stdout.trim();
  // An `s` set takes seconds to sign with, so one stands for them.
  const TYPES = ['ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87', 'slh-dsa-sha2-128s', 'slh-dsa-sha2-192f', 'slh-dsa-shake-128f'];

  test.each(TYPES)('accepts the key, certificate and signature that we make for %s', async (type) => {
    expect(xmlseal(['keygen', '--type', type, '--force'], { cwd: folder }).status).toBe(0);
    const [key, certificate] = ['key.pem', 'cert.pem'].map((name) => readFileSync(path(name)));
    const signed = await sign(ORDER, {
      signer: await createSigner(key, { certificate, parameters: { context: CONTEXT } }),
    });
    write('data', signedInfoOf(signed));
    const check = `const x509 = new crypto.X509Certificate(fs.readFileSync('cert.pem'));
      const key = { key: x509.publicKey, context: Buffer.from('invoices') };
      console.log(x509.publicKey.asymmetricKeyType, x509.verify(x509.publicKey),
        x509.checkPrivateKey(crypto.createPrivateKey(fs.readFileSync('key.pem'))),
        crypto.verify(null, fs.readFileSync('data'), key, Buffer.from(process.argv[1], 'base64')))`;
    expect(onNode24(check, valueOf(signed))).toBe(`${type} true true true`);
    expect((await verify(signed, { trust: certificate })).content.text()).toBe(ORDER);
  });

  test('has the name and the length of signature that we have for each of the 15 OIDs', async () => {
    const sets = ['128s', '128f', '192s', '192f', '256s', '256f'];
    const types = [44, 65, 87]
      .map((n) => `ml-dsa-${n}`)
      .concat(['sha2', 'shake'].flatMap((hash) => sets.map((set) => `slh-dsa-${hash}-${set}`)));
    const make = `console.log(JSON.stringify(process.argv.slice(1).map((type) => {
      const { privateKey, publicKey } = crypto.generateKeyPairSync(type);
      return [publicKey.export({ type: 'spki', format: 'pem' }), crypto.sign(null, Buffer.from('a'), privateKey).toString('base64')];
    })))`;
    for (const [index, [publicKey, value]] of JSON.parse(onNode24(make, ...types)).entries()) {
      const signature = Signature.getInstance(types[index]);
      await signature.initVerify(publicKey);
      signature.update('a');
      expect([types[index], await signature.verify(Buffer.from(value, 'base64'))]).toEqual([types[index], true]);
    }
  });

  test.each(['ml-dsa-65', 'slh-dsa-sha2-128f'])(
    'does the work for %s there, with keys that are read here too',
    async (type) => {
      const make = `const { createSigner, sign } = require(process.argv[1]);
      const { Signature } = require(process.argv[1] + '/engine');
      const { privateKey, publicKey } = crypto.generateKeyPairSync(process.argv[2]);
      (async () => {
        const signer = await createSigner(privateKey, { parameters: { context: Buffer.from('invoices') } });
        const signature = Signature.getInstance(process.argv[2]);
        await signature.initSign(privateKey);
        console.log(JSON.stringify({
          provider: signature.provider.name,
          signed: await sign('${ORDER}', { signer }),
          keys: [privateKey.export({ type: 'pkcs8', format: 'pem' }), privateKey.export({ format: 'jwk' })],
          encrypted: privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'p' }),
          publicKey: publicKey.export({ format: 'jwk' }),
        }));
      })()`;
      const { provider, signed, keys, encrypted, publicKey } = JSON.parse(
        onNode24(make, join(ROOT, 'dist/node'), type),
      );
      expect(provider).toBe('node');
      for (const key of [publicKey, ...keys])
        expect((await verify(signed, { keys: [key] })).content.text()).toBe(ORDER);
      const ours = await sign(ORDER, { signer: await createSigner(encrypted, { passphrase: 'p' }) });
      expect((await verify(ours, { keys: [publicKey] })).signatures[0].algorithm).toBe(type);
    },
  );
});
