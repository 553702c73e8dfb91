// Prints how much of the web build Chromium fetches for each task. gzip is of each file by itself, as a server sends it.
import { generateKeyPairSync } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { withPage } from './browser.mjs';

const ROOT = resolve(import.meta.dirname, '../..');
const WEB = join(ROOT, 'dist/web');

const { createSigner, sign } = await import(join(ROOT, 'dist/node/index.js'));
const { selfSignedCertificate } = await import(join(ROOT, 'dist/node/keys/x509/self-signed.js'));
const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const certificate = (await selfSignedCertificate(await createSigner(privateKey), 'CN=Size', 1)).pem;
const given = {
  certificate,
  key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  signed: await sign('<a>1</a>', { signer: await createSigner(privateKey, { certificate }) }),
};

/** Each runs in the page, after those before it. */
const TASKS = {
  'import xmlseal': async () => void (globalThis.xmlseal = await import('/index.js')),
  'verify and sign with RSA': async ({ signed, key, certificate }) => {
    const { createSigner, sign, verify } = globalThis.xmlseal;
    globalThis.content = (await verify(signed, { keys: [certificate] })).content;
    await sign('<a/>', { signer: await createSigner(key, { certificate }) });
  },
  'import xmlseal/saml': async () => void (await import('/saml.js')),
  'import xmlseal/signed-object': async () => void (await import('/signed-object.js')),
  explain: ({ signed, certificate }) => globalThis.xmlseal.explain(signed.replace('1', '2'), { keys: [certificate] }),
  'content.document()': async () => void (await globalThis.content.document()),
};

function print(name, paths) {
  const files = paths.filter((path) => path.endsWith('.js')).map((path) => readFileSync(join(WEB, path)));
  const kilobytes = (parts) => Math.round(parts.reduce((sum, part) => sum + part.length, 0) / 1000);
  console.log(
    `${name}: ${files.length} files, ${kilobytes(files)} kB, ${kilobytes(files.map((f) => gzipSync(f)))} kB gzip`,
  );
}

await withPage(WEB, async (page, origin) => {
  const fetched = [];
  page.on('request', (request) => fetched.push(new URL(request.url()).pathname));
  await page.goto(`${origin}/package.json`);
  for (const [name, task] of Object.entries(TASKS)) {
    await page.evaluate(task, given);
    print(name, fetched.splice(0));
  }
});
print('all of it', readdirSync(WEB, { recursive: true }));
