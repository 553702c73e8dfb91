// Builds the command: dist/cli.js, which starts dist/command.js. Node takes longer to read the whole library than to verify a small file, so the bundle holds only
// what `xmlseal verify` always needs. All else loads on demand from tsc's files in dist/node, which are then given the
// bundle's modules in place of their own, so that there is one of each.
import { build } from 'esbuild';
import { hash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative, resolve } from 'node:path';

const require = createRequire(import.meta.url);
const OPTIONS = { bundle: true, packages: 'external', platform: 'node', target: 'node20.19', logLevel: 'warning' };

/** A module's name is its path within lib/, with no extension. */
const nameOf = (path) => relative('lib', path).replaceAll('\\', '/').replace(/\.ts$/, '');

/** Calls `redirect` with the name of each module of ours that is imported on demand. */
const onDemand = (redirect) => ({
  name: 'on-demand',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import' ? redirect(nameOf(join(resolveDir, path))) : undefined,
    );
  },
});

async function alwaysNeeded() {
  const plugins = [onDemand(() => ({ external: true }))];
  const entryPoints = ['lib/cli/main.ts', 'lib/cli/verify.ts'];
  const { metafile } = await build({ ...OPTIONS, entryPoints, plugins, outdir: 'dist', write: false, metafile: true });
  return Object.keys(metafile.inputs)
    .map(nameOf)
    .filter((name) => name !== 'cli/main');
}

/** The source of `load`, which requires a file of dist/node after putting the bundled modules in Node's cache. */
function loaderFor(names) {
  const imports = names.map((name, index) => `import * as m${index} from './lib/${name}';`);
  const entries = names.map((name, index) => {
    const exported = Object.keys(require(resolve(`dist/node/${name}.js`))).map((key) => `${key}: m${index}.${key}`);
    return `'${name}': { __esModule: true, ${exported} }`;
  });
  return `${imports.join('\n')}
    const fileOf = (name) => require('node:path').join(__dirname, 'node', name + '.js');
    export function load(wanted) {
      for (const [name, exports] of Object.entries({ ${entries} })) require.cache[fileOf(name)] ??= { exports, loaded: true };
      return require(fileOf(wanted));
    }`;
}

export async function buildCommand() {
  const names = await alwaysNeeded();
  const loader = {
    name: 'loader',
    setup(bundler) {
      bundler.onResolve({ filter: /^loader$/ }, ({ path }) => ({ path, namespace: 'loader' }));
      bundler.onLoad({ filter: /./, namespace: 'loader' }, () => ({ contents: loaderFor(names), resolveDir: '.' }));
      bundler.onLoad({ filter: /./, namespace: 'unbundled' }, ({ path }) => ({
        contents: `import { load } from 'loader'; module.exports = load('${path}');`,
      }));
    },
  };
  await build({
    ...OPTIONS,
    entryPoints: ['lib/cli/main.ts'],
    outfile: 'dist/command.js',
    plugins: [onDemand((path) => (names.includes(path) ? undefined : { path, namespace: 'unbundled' })), loader],
    minify: true,
    supported: { 'dynamic-import': false },
  });
  for (const name of readdirSync('dist')) if (name.endsWith('.cache')) rmSync(join('dist', name));
  await build({
    ...OPTIONS,
    entryPoints: ['lib/cli/launch.ts'],
    outfile: 'dist/cli.js',
    define: { BUNDLE_HASH: `"${hash('sha256', readFileSync('dist/command.js')).slice(0, 16)}"` },
    banner: { js: '#!/usr/bin/env node' },
  });
}
