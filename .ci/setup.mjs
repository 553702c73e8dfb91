// Makes a fresh clone ready: installs the packages if they are missing, and builds if the source is newer than dist/.
// It is also the `prepare` script, which is the only one that npm runs for a global install from git. npm warns of such a
// script, so `prepack` leaves it out of a tarball, which is already built, and `postpack` puts it back.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

// An installed package has no source.
if (!existsSync('lib')) process.exit();

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

function run(message, command) {
  console.error(message);
  execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });
}

// npm hands its flags down, and this also runs inside `npm install --global` and `npm pack --dry-run`.
const LOCAL = '--global=false --location=project --dry-run=false --prefix=.';
if (!existsSync('node_modules/typescript'))
  run(
    'Installing the packages. This takes about a minute, once.',
    `npm ci --include=dev --no-audit --no-fund ${LOCAL}`,
  );

const sources = readdirSync('lib', { recursive: true }).map((name) => join('lib', name));
sources.push('lib', 'package.json', 'tsconfig.json', 'esbuild.config.mjs', 'esbuild.page.mjs');
if (sources.some((path) => modified(path) > modified('dist/noble.js')))
  run('Building xmlseal into dist/.', 'npm run --silent build');
