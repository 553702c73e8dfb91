// Signs a configuration file at release, and loads it at start-up only if it is untouched.
import { generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSigner } from 'xmlseal';
import { readSignedFile, signFile } from 'xmlseal/file';

const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const folder = mkdtempSync(join(tmpdir(), 'config-'));
const file = join(folder, 'app.config');
writeFileSync(file, '<configuration>\n  <add key="server" value="db.example.com"/>\n</configuration>\n');

await signFile(file, { signer: await createSigner(privateKey) });

async function loadServer() {
  const content = await readSignedFile(file, { keys: [publicKey] });
  return (await content.document()).getElementsByTagName('add')[0].getAttribute('value');
}

console.log(`server: ${await loadServer()}`);

writeFileSync(file, readFileSync(file, 'utf8').replace('db.example.com', 'other.example.com'));
await loadServer().catch((error) => console.log(`after an edit: ${error.code}`));
rmSync(folder, { recursive: true });
