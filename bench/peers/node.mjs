// The contestants that run in Node. bench/verify.mjs describes what a contestant does.
import { createHash, generateKeyPairSync, sign, verify, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import { meanTime } from '../timing.mjs';

const require = createRequire(import.meta.url);
const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const [name, ...files] = process.argv.slice(2);
const [certificate, valid, changed] = files.map((file) => readFileSync(file));
const { publicKey } = new X509Certificate(certificate);

const CONTESTANTS = {
  async xmlseal() {
    const xmlseal = await import('xmlseal');
    const pem = String(certificate);
    return (bytes) => xmlseal.verify(bytes, { keys: [pem] });
  },

  async floor() {
    const pair = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const digestOf = (bytes) => createHash('sha256').update(bytes).digest();
    const signature = sign('sha256', digestOf(valid), pair.privateKey);
    return (bytes) => verify('sha256', digestOf(bytes), pair.publicKey, signature);
  },

  async 'xml-crypto'() {
    const [{ SignedXml }, { DOMParser }] = await Promise.all([import('xml-crypto'), import('@xmldom/xmldom')]);
    return (bytes) => {
      const xml = String(bytes);
      const signed = new SignedXml({ publicCert: publicKey });
      signed.loadSignature(
        new DOMParser().parseFromString(xml, 'text/xml').getElementsByTagNameNS(DSIG, 'Signature')[0],
      );
      return signed.checkSignature(xml);
    };
  },

  async xmldsigjs() {
    const library = require('xmldsigjs');
    const core = createRequire(require.resolve('xmldsigjs'))('xml-core');
    core.setNodeDependencies({ ...require('@xmldom/xmldom'), xpath: require('xpath') });
    library.Application.setEngine('node', crypto);
    const spki = publicKey.export({ type: 'spki', format: 'der' });
    const key = await crypto.subtle.importKey('spki', spki, { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }, true, [
      'verify',
    ]);
    return (bytes) => {
      const document = library.Parse(String(bytes));
      const signed = new library.SignedXml(document);
      signed.LoadXml(document.getElementsByTagNameNS(DSIG, 'Signature')[0]);
      return signed.Verify(key);
    };
  },
};

const check = await CONTESTANTS[name]();
if (await (async () => check(changed))().catch(() => false)) throw new Error('accepted a changed document');
async function work() {
  if (!(await check(valid))) throw new Error('refused a valid document');
}
for await (const line of createInterface({ input: process.stdin }))
  console.log(String(await meanTime(Number(line), work)));
