import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/needs';
import { mustRun, run, scratchFolder } from '../support/run';
import { MANIFEST } from './project';

const REPORTS = join(__dirname, 'api');

test('the public API is the one in the checked-in reports', () => {
  const { status, stdout, stderr } = run(process.execPath, [join(__dirname, 'api-report.mjs')]);
  expect(stdout + stderr).toBe('');
  expect(status).toBe(0);
});

test.each(readdirSync(REPORTS))('every export in %s has TSDoc', (name) => {
  const report = readFileSync(join(REPORTS, name), 'utf8');
  expect(report).toMatch(/^\/\/ @public\nexport /m);
  expect(report.match(/(?<=^\/\/ .*\(undocumented\)\n)export .*/gm) ?? []).toEqual([]);
});

describe('the API reference', () => {
  const { folder, path } = scratchFolder();

  test('has a module for each subpath', () => {
    mustRun(join(ROOT, 'node_modules/.bin/typedoc'), ['--out', folder], { cwd: ROOT });
    const expected = Object.keys(MANIFEST.exports).filter((subpath) => !subpath.endsWith('.json'));
    expect(readdirSync(path('modules')).sort()).toEqual(
      expected.map((subpath) => `xmlseal${subpath.slice(1).replace('/', '_')}.html`).sort(),
    );
  });
});
