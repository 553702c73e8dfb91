// Bundles what tsc does not build. tsc builds the library for Node, and the declarations for every build.
import { build } from 'esbuild';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { buildPage } from './esbuild.page.mjs';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const MANIFEST = readJson('package.json');
const FOR_NODE = { bundle: true, platform: 'node', target: 'node20.19', metafile: true, logLevel: 'warning' };

/** A plugin that gives the source which `contentsOf` returns, if any, in place of an imported module. */
const standIn = (name, contentsOf) => ({
  name,
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind, namespace }) => {
      const pluginData = namespace === name ? undefined : contentsOf(path, kind);
      return pluginData && { path, namespace: name, pluginData };
    });
    bundler.onLoad({ filter: /./, namespace: name }, ({ pluginData }) => ({ contents: pluginData, resolveDir: '.' }));
  },
});

/** ES modules, one for each subpath that has the condition. They share chunks, so there is one registry and one error class. */
async function buildModules(folder, condition, options) {
  const entries = Object.values(MANIFEST.exports)
    .filter((targets) => targets[condition])
    .map((targets) => ({
      name: basename(targets[condition], '.js'),
      module: /^\.\/dist\/node\/(.*)\.js$/.exec(targets.default)[1],
    }));
  // Chunks are named by their content, so old ones would pile up.
  rmSync(folder, { recursive: true, force: true });
  const { metafile } = await build({
    ...options,
    entryPoints: entries.map(({ name, module }) => ({ in: `lib/${module}.ts`, out: name })),
    outdir: folder,
    chunkNames: 'chunks/[name]-[hash]',
    splitting: true,
    format: 'esm',
  });
  for (const { name, module } of entries)
    writeFileSync(`${folder}/${name}.d.ts`, `export * from '../node/${module}.js';\n`);
  writeFileSync(`${folder}/package.json`, '{ "type": "module" }\n');
  writeLicences(`${folder}/THIRD-PARTY-LICENSES.txt`, metafile);
}

/**
 * esbuild makes a chunk for each set of entry points that share code, which would cut the first import into fifty files
 * that compress badly. If every module outside it imports all of it, it stays one chunk. Those imports decide
 * the chunks, and are then dropped for having no side effects.
 */
async function firstImportInOneChunk(options) {
  const main = 'lib/index.ts';
  const probe = { entryPoints: [main], write: false, outdir: 'dist', format: 'esm', splitting: true };
  const { inputs } = (await build({ ...options, ...probe })).metafile;
  const first = new Set([main]);
  for (const file of first)
    for (const { path, kind } of inputs[file]?.imports ?? []) if (kind === 'import-statement') first.add(path);
  return {
    name: 'first-import',
    setup(bundler) {
      bundler.onResolve({ filter: /^first-import$/ }, () => ({ path: resolve(main) }));
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        if (first.has(relative('.', path).replaceAll('\\', '/'))) return undefined;
        return { contents: `import 'first-import';${readFileSync(path, 'utf8')}`, loader: 'ts' };
      });
    },
  };
}

/** Needs no bundler, and holds all its dependencies. */
async function buildWeb() {
  // A lazy chunk made from CommonJS has only a default export, and our code asks xmldom for its exports by name.
  const namedExports = standIn('named-exports', (path, kind) =>
    path === '@xmldom/xmldom' && kind === 'dynamic-import'
      ? `export { ${Object.keys(createRequire(import.meta.url)(path))} } from '${path}';`
      : undefined,
  );
  const options = {
    ...FOR_NODE,
    platform: 'browser',
    target: 'es2022',
    minify: true,
    resolveExtensions: ['.web.ts', '.ts', '.js', '.json'],
    plugins: [namedExports],
    logOverride: { 'ignored-bare-import': 'silent' },
  };
  options.plugins.push(await firstImportInOneChunk(options));
  return buildModules('dist/web', 'workerd', options);
}

/** These call `require` for Node's own modules, which fails in a bundle that is an ES module. */
const REQUIRE_BUILT_INS = ['iconv-lite', 'node-forge'];

/** For bundlers that target Node. It has no `require` left in it. */
function buildForBundlers() {
  const withoutRequire = standIn('without-require', (path, kind) => {
    if (path === 'beside') {
      return `const here = () => (typeof __filename === 'string' ? __filename : import.meta.url);
        export const beside = () => process.getBuiltinModule('module').createRequire(here());
        export const resolveBeside = (name) => beside().resolve(name);`;
    }
    if (kind !== 'require-call') return undefined;
    if (isBuiltin(path)) return `module.exports = process.getBuiltinModule('${path}');`;
    // An optional peer may have native code, so it is looked for beside the bundle when it is needed.
    return Object.hasOwn(MANIFEST.peerDependencies, path) ? `module.exports = beside()('${path}');` : undefined;
  });
  return buildModules('dist/bundler', 'module', {
    ...FOR_NODE,
    external: Object.keys(MANIFEST.dependencies).filter((name) => !REQUIRE_BUILT_INS.includes(name)),
    inject: ['beside'],
    define: { 'require.resolve': 'resolveBeside' },
    plugins: [withoutRequire],
  });
}

/** One file, since Node takes longer to find a hundred modules than to verify a small document. */
function buildCommand() {
  return build({
    ...FOR_NODE,
    entryPoints: ['lib/cli/main.ts'],
    outfile: 'dist/cli.js',
    packages: 'external',
    minify: true,
    supported: { 'dynamic-import': false },
    banner: { js: '#!/usr/bin/env node' },
  });
}

const NOBLE = /require\(["'](@noble\/[^"']+)["']\)|(?<=noble\.js"\)\[")@noble\/[^"]+/g;

/**
 * The @noble libraries are ES modules only, which jest cannot load. So the CommonJS files get them from one bundle. It
 * uses Node's own Uint8Array and TextEncoder, since under jsdom a Buffer is not the global one and the other is missing.
 */
async function bundleNoble() {
  const names = new Set();
  const files = readdirSync('dist/node', { recursive: true }).filter((name) => name.endsWith('.js'));
  for (const file of [...files.map((name) => join('dist/node', name)), 'dist/cli.js']) {
    const bundle = `./${relative(dirname(file), 'dist/noble.js').replaceAll('\\', '/')}`;
    const code = readFileSync(file, 'utf8');
    const changed = code.replace(NOBLE, (match, name) => {
      names.add(name ?? match);
      return name ? `require("${bundle}")["${name}"]` : match;
    });
    if (changed !== code) writeFileSync(file, changed);
  }
  const getters = [...names].map((name) => `get '${name}'() { return require('${name}'); }`);
  const { metafile } = await build({
    ...FOR_NODE,
    stdin: { contents: `module.exports = { ${getters} };`, resolveDir: '.' },
    outfile: 'dist/noble.js',
    banner: {
      js: `'use strict';
const { TextDecoder, TextEncoder } = require('node:util');
const Uint8Array = Object.getPrototypeOf(require('node:buffer').Buffer.prototype).constructor;`,
    },
  });
  writeLicences('dist/THIRD-PARTY-LICENSES.txt', metafile);
}

/** Writes the licence texts of the packages that a bundle holds code from. */
function writeLicences(path, { inputs }) {
  const folders = Object.keys(inputs).flatMap(
    (file) => /^(?!\(disabled\)).*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
  );
  const texts = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = readJson(join(folder, 'package.json'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `${name} ${version} (${license})\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
  });
  writeFileSync(path, ['This folder holds code from these packages.\n', ...texts].join(`\n${'='.repeat(80)}\n`));
}

await Promise.all([buildWeb().then(buildPage), buildForBundlers(), buildCommand()]);
// Last, since .ci/setup.mjs takes its date as that of a whole build.
await bundleNoble();
