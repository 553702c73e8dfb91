// Nothing of a document or a private key outlasts its call, and no result shares memory with a later one.
import { createSecretKey } from 'node:crypto';
import { createSigner, sign, verify } from '../lib';
import { contentsOf, importHmacKey } from '../lib/keys/import';
import { certificateFor } from './support/certificates';
import { keyPair } from './support/keys';
import { ROOT } from './support/needs';
import { mustRun } from './support/run';

const { privateKey, publicKey } = keyPair('P-256');

test('a public key is cached, and a private one is not', async () => {
  expect(await contentsOf(publicKey)).toBe(await contentsOf(publicKey));
  for (const key of [privateKey, Buffer.from(privateKey), privateKey + publicKey]) {
    expect(await contentsOf(key)).not.toBe(await contentsOf(key));
  }
});

test("wiping a result's certificate changes no later signature or verdict", async () => {
  const certificate = await certificateFor(privateKey);
  const options = { keyInfo: { keyValue: 'der' } };
  const keyInfo = async () =>
    /<ds:KeyInfo.*/.exec(
      await sign('<a/>', { ...options, signer: await createSigner(privateKey, { certificate }) }),
    )[0];
  const before = await keyInfo();
  const signed = await sign('<a/>', { signer: await createSigner(privateKey, { certificate }) });
  for (const trust of [{ keys: [certificate] }, { trust: certificate }]) {
    const [{ certificate: shown }] = (await verify(signed, trust)).signatures;
    shown.der.fill(0);
    shown.publicKey.spki.fill(0);
    expect((await verify(signed, trust)).signatures[0].certificate.der[0]).toBe(0x30);
  }
  expect(await keyInfo()).toBe(before);
});

test('a secret becomes an HMAC key only when it is used as one', async () => {
  const secret = createSecretKey(Buffer.alloc(32, 7));
  expect((await contentsOf(secret)).privateKeys[0].type).toBe('secret');
  expect((await importHmacKey(secret)).type).toBe('hmac');
  expect((await createSigner(secret)).algorithm).toBe('hmac-sha256');
});

test('the memory of a refused 40 MB document is freed while small ones keep arriving', () => {
  const program = `const { verify } = require('./dist/node');
    const attempt = (count) => verify('<a>' + '<b/>'.repeat(count) + '</a>', { hmacKey: 'secret' }).catch(() => {});
    (async () => {
      await attempt(1e7);
      for (let i = 0; i < 20; i++) { await attempt(2e4); await new Promise((done) => setTimeout(done, 5)); gc(); }
      console.log(process.memoryUsage().arrayBuffers);
    })()`;
  const { stdout } = mustRun(process.execPath, ['--expose-gc', '-e', program], { cwd: ROOT });
  expect(Number(stdout)).toBeLessThan(8e6);
});
