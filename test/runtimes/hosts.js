// How to run checks.mjs in each runtime. `project` is a folder that holds it, with xmlseal installed.
import { buildSync } from 'esbuild';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { command, file } from '../support/needs';
import { mustRun } from '../support/run';

const INSTALL = 'npm ci --prefix test/runtimes';
const installed = (path) => join(__dirname, 'node_modules', path);
const tool = (name, path) => file(name, installed(path), INSTALL);

export const chromium = [command('chromium', 'apt-get install chromium'), tool('playwright-core', 'playwright-core')];

const ENV = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' };

/** A runtime that resolves the package by itself. */
function program(name, path, args, traits) {
  return {
    name,
    ...traits,
    needs: [tool(name, path)],
    run(project) {
      const main = `import { writeFileSync } from 'node:fs';
        import { report } from './checks.mjs';
        writeFileSync('report.json', await report());`;
      writeFileSync(join(project, 'main.mjs'), main);
      mustRun(installed(path), [...args, 'main.mjs'], { cwd: project, env: ENV });
      return readFileSync(join(project, 'report.json'), 'utf8');
    },
  };
}

/** As a user's bundler would, with no polyfill: a Node built-in is an error. */
function bundle(project, contents, conditions) {
  const stdin = { contents: `import { report } from './checks.mjs'; ${contents}`, resolveDir: project };
  const options = { stdin, conditions, bundle: true, write: false, format: 'esm', platform: 'browser' };
  return buildSync(options).outputFiles[0].text;
}

/** A date from before Node's built-ins were on by default. */
const WORKERD_CONFIG = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [(name = "checks", worker = (
  modules = [(name = "worker.js", esModule = embed "worker.js")],
  compatibilityDate = "2025-01-01",
))]);`;

function runInWorkerd(project) {
  const worker = 'export default { async test() { console.log(`REPORT ${encodeURIComponent(await report())}`); } };';
  writeFileSync(join(project, 'worker.js'), bundle(project, worker, ['workerd', 'worker', 'browser']));
  writeFileSync(join(project, 'config.capnp'), WORKERD_CONFIG);
  const { stdout, stderr } = mustRun(installed('.bin/workerd'), ['test', 'config.capnp'], { cwd: project });
  return decodeURIComponent(/REPORT (\S+)/.exec(stdout + stderr)[1]);
}

/** Serves `folder` on loopback and runs a script of this folder against it in Chromium. Returns what that prints. */
export const inChromium = (script, folder) => mustRun(process.execPath, [join(__dirname, script), folder]).stdout;

function runInChromium(project) {
  writeFileSync(join(project, 'page.js'), bundle(project, 'globalThis.report = report;'));
  writeFileSync(join(project, 'index.html'), '<!doctype html><script type="module" src="page.js"></script>');
  return inChromium('visit-checks.mjs', project);
}

const WRITE_REPORT = `import { writeFileSync } from 'node:fs';
  import { report } from './checks.mjs';
  report().then((text) => writeFileSync('report.json', text));`;

/** A bundle for Node, run in a folder that has no node_modules in it or above it. */
function bundled(name, needs, file, make) {
  function run(project) {
    const folder = join(project, '..', name.replace(/\W+/g, '-'));
    mkdirSync(folder);
    writeFileSync(join(project, 'entry.mjs'), WRITE_REPORT);
    make(project, join(folder, file));
    mustRun(process.execPath, [file], { cwd: folder });
    return readFileSync(join(folder, 'report.json'), 'utf8');
  }
  return { name, build: 'node', needs, run };
}

const withEsbuild = (format) => (project, outfile) =>
  buildSync({ entryPoints: [join(project, 'entry.mjs')], outfile, bundle: true, platform: 'node', format });

function withWebpack(project, outfile) {
  const config = { mode: 'production', optimization: { minimize: false }, target: 'node20', entry: './entry.mjs' };
  const output = { path: join(outfile, '..'), filename: 'main.js' };
  const program = `require(process.argv[1])(${JSON.stringify({ ...config, output })}, (error, stats) => {
    if (error || stats.hasErrors() || stats.hasWarnings()) throw error ?? new Error(stats.toString('errors-warnings'));
  })`;
  mustRun(process.execPath, ['-e', program, installed('webpack')], { cwd: project });
}

/** A test runner with jsdom and no other setting. Only checks.mjs is converted to its module format, not xmlseal. */
function underJsdom(name, format, file, args) {
  function run(project) {
    const contents = `import { writeFileSync } from 'node:fs';
      import { report } from './checks.mjs';
      test('checks', async () => writeFileSync('report.json', await report()), 200_000);`;
    const stdin = { contents, resolveDir: project };
    buildSync({ stdin, outfile: join(project, file), bundle: true, packages: 'external', platform: 'node', format });
    mustRun(installed(`.bin/${name}`), [...args, file], { cwd: project });
    return readFileSync(join(project, 'report.json'), 'utf8');
  }
  return { name: `${name} with jsdom`, build: 'node', needs: [tool(name, `.bin/${name}`)], run };
}

const DENO = ['run', '--no-remote', '--allow-read', '--allow-write=.', '--allow-env'];

/** WebCrypto has no DSA, and RSA only with SHA-1, SHA-256, SHA-384 and SHA-512. It matches names and corpus features. */
const WEB = { build: 'web', lacks: /\bdsa-|rsa-(md5|ripemd160|sha224)|(sha224|sha3-\d+)-rsa/ };
const NODE = { build: 'node' };

export const HOSTS = [
  program('Node 20.19', 'node20/bin/node', [], NODE),
  program('Node 22', 'node22/bin/node', [], NODE),
  program('Node 24', 'node24/bin/node', [], NODE),
  program('Deno', '.bin/deno', DENO, NODE),
  program('Bun', '.bin/bun', ['--no-install'], { ...NODE, lacks: /\bdsa-/ }),
  program('Deno with the web build', '.bin/deno', [...DENO, '--conditions=browser'], WEB),
  program('Bun with the web build', '.bin/bun', ['--no-install', '--conditions=browser'], WEB),
  bundled('an ES module by esbuild', [], 'main.mjs', withEsbuild('esm')),
  bundled('a CommonJS module by esbuild', [], 'main.cjs', withEsbuild('cjs')),
  bundled('a bundle by webpack', [tool('webpack', 'webpack')], 'main.js', withWebpack),
  underJsdom('jest', 'cjs', 'jest.test.js', ['--env', installed('jest-environment-jsdom')]),
  underJsdom('vitest', 'esm', 'vitest.test.mjs', ['run', '--environment', 'jsdom', '--globals']),
  { name: 'workerd', ...WEB, isBare: true, needs: [tool('workerd', '.bin/workerd')], run: runInWorkerd },
  { name: 'Chromium', ...WEB, isBare: true, needs: chromium, run: runInChromium },
];
