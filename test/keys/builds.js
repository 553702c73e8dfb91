// The key code as Node runs it, and as every other runtime does: bundled with the .web.ts files.
import { buildSync } from 'esbuild';
import { join } from 'node:path';
import { ROOT } from '../support/needs';

const MODULES = ['index', 'keys/import', 'keys/native', 'keys/chain'];

function webBuild() {
  const { outputFiles } = buildSync({
    stdin: { contents: MODULES.map((name) => `export * from './${name}';`).join(''), resolveDir: join(ROOT, 'lib') },
    bundle: true,
    write: false,
    platform: 'browser',
    format: 'cjs',
    resolveExtensions: ['.web.ts', '.ts', '.js'],
    external: ['node:*', 'iconv-lite'],
    logLevel: 'error',
  });
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(module, require);
  return module.exports;
}

export const node = Object.assign({}, ...MODULES.map((name) => require(`../../lib/${name}`)));
export const web = webBuild();
export const BUILDS = [
  ['on Node', node],
  ['on the web', web],
];
