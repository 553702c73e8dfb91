import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ROOT } from '../support/needs';

test("a page's first import of xmlseal is at most 84 kB with gzip", () => {
  const files = new Set([join(ROOT, 'dist/web/index.js')]);
  let size = 0;
  for (const file of files) {
    const code = readFileSync(file, 'utf8');
    size += gzipSync(code).length;
    for (const [, path] of code.matchAll(/(?:from|import)"(\.[^"]+\.js)"/g)) files.add(join(file, '..', path));
  }
  expect(files.size).toBeGreaterThan(1);
  expect(size).toBeLessThanOrEqual(84_000);
});
