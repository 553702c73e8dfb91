// A user's project outside the checkout, with xmlseal installed by npm.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/needs';
import { mustRun, run } from '../support/run';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** `npm test` puts the checkout's tools on PATH, and a user has none of them. */
const PATH = process.env.PATH.split(':')
  .filter((folder) => !folder.includes('node_modules/.bin'))
  .join(':');

export const npm = (args, cwd, env) => mustRun('npm', args, { cwd, env: { PATH, ...env } });

export const registry = {
  name: 'the npm registry',
  install: 'connect to it',
  isPresent: () => run('npm', ['view', 'xpath', 'name', '--fetch-retries=0', '--fetch-timeout=20000']).status === 0,
};

/** Packs a copy of the built package, so that no script rebuilds dist/ under the other suites. Returns the tarball. */
export function pack(folder) {
  const copy = join(folder, 'packed');
  for (const name of [...MANIFEST.files, 'README.md', 'LICENSE']) {
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  }
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...MANIFEST, scripts: undefined }));
  return join(copy, npm(['pack', '--silent'], copy).stdout.trim());
}

/** Makes `folder` a project that depends on `source`. Anything that tried to compile would fail. */
export function installInto(folder, source) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  return npm(['install', '--prefer-offline', '--no-audit', '--no-fund', source], folder, { CC: 'false', CXX: 'false' });
}
