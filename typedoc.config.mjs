// `npm run docs` writes the API reference to reports/api, with one module for each subpath.
import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
/** Each subpath by its source file, such as `xmlseal/saml` by `lib/profiles/saml/index.ts`. */
const subpaths = new Map(
  Object.entries(exports)
    .filter(([, targets]) => targets.default)
    .map(([name, targets]) => [targets.default.replace(/dist\/node(.*)js$/, 'lib$1ts'), `xmlseal${name.slice(1)}`]),
);

/** TypeDoc names a module after its file, and a reader looks for what they import. */
function nameBySubpath(app) {
  app.converter.on('resolveBegin', ({ project }) => {
    for (const module of project.children) {
      module.name = subpaths.get(`./lib/${module.name}.ts`) ?? subpaths.get(`./lib/${module.name}/index.ts`);
    }
  });
}

export default {
  entryPoints: [...subpaths.keys()],
  plugin: [nameBySubpath],
  out: 'reports/api',
  readme: 'none',
  excludeInternal: true,
  excludePrivate: true,
  disableSources: true,
  // tsc has checked the types, and inner types are shown where they are used instead of being exported.
  skipErrorChecking: true,
  validation: { notExported: false },
};
