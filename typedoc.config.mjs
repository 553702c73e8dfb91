// `npm run docs` writes the API reference to reports/api, with one module for each subpath.
import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const sources = Object.values(exports).flatMap(
  (targets) => targets.default?.replace(/dist\/node(.*)js$/, 'lib$1ts') ?? [],
);

export default {
  entryPoints: sources,
  out: 'reports/api',
  readme: 'none',
  excludeInternal: true,
  excludePrivate: true,
  disableSources: true,
  // tsc has checked the types, and inner types are shown where they are used instead of being exported.
  skipErrorChecking: true,
  validation: { notExported: false },
};
