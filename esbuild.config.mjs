// Bundles the command and the web build. tsc builds the library for Node, and the declarations for both.
import { build } from 'esbuild';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** A lazy chunk made from CommonJS has only a default export, and our code asks xmldom for its exports by name. */
const namedExports = {
  name: 'named-exports',
  setup(bundler) {
    bundler.onResolve({ filter: /^@xmldom\/xmldom$/ }, ({ path, kind }) =>
      kind === 'dynamic-import' ? { path, namespace: 'named' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'named' }, ({ path }) => ({
      contents: `export { ${Object.keys(createRequire(import.meta.url)(path))} } from '${path}';`,
      resolveDir: '.',
    }));
  },
};

/** ES modules that need no bundler. The subpaths share their chunks, so there is one registry and one XmlSealError. */
async function buildWeb() {
  const entries = Object.values(readJson('package.json').exports)
    .filter((targets) => targets.workerd)
    .map((targets) => ({
      name: basename(targets.workerd, '.js'),
      module: /^\.\/dist\/node\/(.*)\.js$/.exec(targets.default)[1],
    }));
  // Chunks are named by their content, so old ones would pile up.
  rmSync('dist/web', { recursive: true, force: true });
  const { metafile } = await build({
    entryPoints: entries.map(({ name, module }) => ({ in: `lib/${module}.ts`, out: name })),
    outdir: 'dist/web',
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    minify: true,
    platform: 'browser',
    target: 'es2022',
    format: 'esm',
    resolveExtensions: ['.web.ts', '.ts', '.js', '.json'],
    plugins: [namedExports],
    metafile: true,
    logLevel: 'warning',
  });
  for (const { name, module } of entries)
    writeFileSync(`dist/web/${name}.d.ts`, `export * from '../node/${module}.js';\n`);
  writeFileSync('dist/web/package.json', '{ "type": "module" }\n');
  writeFileSync('dist/web/THIRD-PARTY-LICENSES.txt', licencesOf(Object.keys(metafile.inputs)));
}

/** The licence texts of the packages that these files belong to. */
function licencesOf(files) {
  const folders = files.flatMap((file) => /^(?!\(disabled\)).*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const texts = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = readJson(join(folder, 'package.json'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `${name} ${version} (${license})\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
  });
  return ['This folder holds code from these packages.\n', ...texts].join(`\n${'='.repeat(80)}\n`);
}

/** One file, since Node takes longer to find a hundred modules than to verify a small document. */
async function buildCommand() {
  await build({
    entryPoints: ['lib/cli/main.ts'],
    outfile: 'dist/cli.js',
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20.19',
    minify: true,
    supported: { 'dynamic-import': false },
    banner: { js: '#!/usr/bin/env node' },
    logLevel: 'warning',
  });
}

await buildWeb();
// Last, since .ci/setup.mjs takes its date as that of a whole build.
await buildCommand();
