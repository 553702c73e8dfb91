import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../support/run';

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
