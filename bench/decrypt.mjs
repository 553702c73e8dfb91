// Decrypting: a SAML response against the bare RSA operation, and 10 MB against libxmlsec, in time and in memory.
import { createPrivateKey, privateDecrypt, publicEncrypt, randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decrypt, encrypt } from 'xmlseal/encryption';
import { withPeak } from './process.mjs';
import {
  CERT,
  figure,
  interleaved,
  KEY,
  median,
  printTable,
  scratch,
  spread,
  succeeds,
  TURN,
  unsignedFile,
} from './support.mjs';
import { meanTime } from './timing.mjs';
import { start } from './verify.mjs';

const privateKey = createPrivateKey(readFileSync(KEY));
const options = { keys: [privateKey] };

/** A workload with one part encrypted under our defaults, once it is known to decrypt to what it was. */
async function encryptedFile(name, selection) {
  const plain = readFileSync(unsignedFile(name));
  const encrypted = await encrypt(plain, { recipients: [readFileSync(CERT)], ...selection });
  if (!plain.equals((await decrypt(encrypted, options)).bytes)) throw new Error(`${name} did not decrypt to itself.`);
  writeFileSync(scratch(`${name}.encrypted.xml`), encrypted);
  return scratch(`${name}.encrypted.xml`);
}

async function benchResponse() {
  const xml = readFileSync(await encryptedFile('response', { target: "//*[local-name()='Assertion']" }));
  const encryptedKey = publicEncrypt(privateKey, randomBytes(32));
  const ways = {
    'bare RSA-OAEP': () => privateDecrypt(privateKey, encryptedKey),
    decrypt: () => decrypt(xml, options),
  };
  await meanTime(3 * TURN, ways.decrypt);
  const times = await interleaved(
    7,
    Object.values(ways).map((way) => () => meanTime(TURN, way)),
  );
  const row = (name, i) => [
    name,
    figure(median(times[i])),
    spread(times[i]),
    figure(median(times[i]) / median(times[0])),
  ];
  printTable('decrypt response', ['', 'median ms', 'spread', 'times bare'], Object.keys(ways).map(row));
}

async function benchLarge(name, idle) {
  const file = await encryptedFile(name, { part: 'content' });
  const program =
    "const [xml, key] = process.argv.slice(1).map((file) => fs.readFileSync(file)); require('xmlseal/encryption').decrypt(xml, { keys: [key] })";
  const above = withPeak('-e', program, file, KEY).megabytes - idle;
  const xml = readFileSync(file);
  const command = ['/usr/bin/python3', join(import.meta.dirname, 'peers/libxmlsec-decrypt.py')];
  const peer = succeeds(command[0], '-c', 'import xmlsec, lxml') && start({ name: 'libxmlsec', command }, [KEY, file]);
  const ways = [() => meanTime(TURN, () => decrypt(xml, options)), ...(peer ? [() => peer.time(TURN)] : [])];
  const [ours, theirs] = (await interleaved(5, ways)).map(median);
  if (peer) peer.stop();
  const race = peer ? [figure(theirs), figure(theirs / ours)] : ['needs python3-xmlsec', ''];
  return [name, figure(ours), ...race, figure(above), figure((above * 1e6) / statSync(file).size)];
}

export async function benchDecrypt() {
  await benchResponse();
  const idle = withPeak('-e', '0').megabytes;
  printTable(
    "decrypt the root's content; memory includes the caller's own copy of the document",
    ['', 'xmlseal ms', 'libxmlsec ms', 'times as fast', 'peak MB above idle', 'times the document'],
    [await benchLarge('metadata 10', idle), await benchLarge('ledger 10', idle)],
  );
}
