// The key code as Node runs it, and as every other runtime does: bundled with the .web.ts files.
import { buildSync } from 'esbuild';
import { createPrivateKey, createPublicKey, sign, verify } from 'node:crypto';
import { join } from 'node:path';
import { ROOT } from '../support/needs';

const MODULES = ['index', 'keys/import', 'keys/native', 'keys/chain', 'xmlenc/index'];

export const WEB_BUNDLE = buildSync({
  stdin: { contents: MODULES.map((name) => `export * from './${name}';`).join(''), resolveDir: join(ROOT, 'lib') },
  bundle: true,
  write: false,
  platform: 'browser',
  format: 'cjs',
  resolveExtensions: ['.web.ts', '.ts', '.js'],
  external: ['node:*', 'iconv-lite'],
  logLevel: 'error',
}).outputFiles[0].text;

function webBuild() {
  const module = { exports: {} };
  new Function('module', 'require', WEB_BUNDLE)(module, require);
  return module.exports;
}

export const node = Object.assign({}, ...MODULES.map((name) => require(`../../lib/${name}`)));
export const web = webBuild();
export const BUILDS = [
  ['on Node', node],
  ['on the web', web],
];

/** Checks with node:crypto that an imported key is the `role` half of the pair that `publicKey` belongs to. */
export function expectKey(build, key, role, publicKey) {
  const expected = publicKey.type === 'public' ? publicKey : createPublicKey(publicKey);
  const { format, bytes } = build.exportKey(key);
  const der = { key: Buffer.from(bytes), format: 'der', type: format };
  const { modulusLength, divisorLength } = expected.asymmetricKeyDetails;
  expect(key).toMatchObject({
    role,
    type: expected.asymmetricKeyType.replace('-pss', ''),
    ...(modulusLength && { bits: modulusLength }),
    ...(divisorLength && { orderLength: divisorLength / 8 }),
  });
  if (role === 'private') {
    const hash = key.type.startsWith('ed') ? null : 'sha256';
    expect(verify(hash, bytes, expected, sign(hash, bytes, createPrivateKey(der)))).toBe(true);
  } else expect(createPublicKey(der).equals(expected)).toBe(true);
  // Only DSA needs arithmetic that the web lacks to find the public half.
  if (build === web && key.type === 'dsa' && !key.spki) return;
  expect(createPublicKey({ key: Buffer.from(key.spki), format: 'der', type: 'spki' }).equals(expected)).toBe(true);
}
