// Suites that need more than Node say so here, and are skipped with the line that installs it.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');
export const CORPUS = resolve(ROOT, '../shared/corpus');

export const IS_QUICK_RUN = globalThis.IS_QUICK_RUN === true;

/** How many generated cases to try: all, or a tenth in a quick run. */
export const effort = (count) => (IS_QUICK_RUN ? Math.ceil(count / 10) : count);

export const command = (name, install) => ({
  name,
  install,
  isPresent: () => spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0,
});
export const file = (name, path, install) => ({ name, install, isPresent: () => existsSync(path) });

export const corpus = file('the conformance corpus', CORPUS, 'put it in ../shared/corpus');
export const xmlsec1 = command('xmlsec1', 'apt-get install xmlsec1');
export const xmllint = command('xmllint', 'apt-get install libxml2-utils');
export const openssl = command('openssl', 'apt-get install openssl');
export const git = command('git', 'apt-get install git');
export const java = command('javac', 'apt-get install default-jdk-headless');
export const dotnet = command('dotnet', 'apt-get install dotnet-sdk-10.0');

/** Like `describe`. If something is missing, `body` does not run and the suite is skipped, or under .ci/run fails. */
export function describeWith(needs, title, body) {
  if (IS_QUICK_RUN && needs.some((need) => need !== corpus))
    return describe(title, () => test.skip('needs a tool', () => {}));
  const missing = needs.filter((need) => !need.isPresent());
  if (missing.length === 0) return describe(title, body);
  const reason = missing.map(({ name, install }) => `needs ${name}: ${install}`).join('; ');
  describe(title, () => {
    if (process.env.XMLSEAL_NO_SKIP) return test('has its tools', () => expect(reason).toBe(''));
    process.stderr.write(`Skipped "${title}", which ${reason}\n`);
    test.skip(reason, () => {});
  });
}
