// The rules of docs/architecture.md, for ESLint.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';

/** Within each of these folders, an entry imports only from those before it. */
const ORDERS = {
  '': 'errors options limits runtime xml c14n algorithms keys providers engine trust keyinfo dsig xmlenc profiles file explain index page cli',
  xml: 'chars position escape encoding tree dom parser edit stream xpath',
};
/** The one module through which profiles reach each of these folders. */
const PROFILE_APIS = { dsig: 'dsig/profile-api', xmlenc: 'xmlenc/profile-api' };
/** The folders that know how the node table is laid out. */
const TABLE_READERS = /^(xml|c14n|dsig\/stream)\//;

const LIB = resolve(import.meta.dirname, 'lib');
const nameOf = (path) =>
  relative(LIB, path)
    .replaceAll(sep, '/')
    .replace(/(\.web)?\.ts$/, '');

/** A rule that calls `check` with each relative import: its node, and the absolute path without an extension. */
const importRule = (check) => ({
  meta: { type: 'problem' },
  create(context) {
    const visit = (node) => {
      if (!String(node?.value).startsWith('.')) return;
      const message = check(context.filename, resolve(dirname(context.filename), node.value));
      if (message) context.report({ node, message });
    };
    return {
      'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': (node) => visit(node.source),
      'CallExpression[callee.name="require"]': (node) => visit(node.arguments[0]),
    };
  },
});

function layeringFault(file, target) {
  const [from, to] = [nameOf(file), nameOf(target)];
  for (const [folder, names] of Object.entries(ORDERS)) {
    const prefix = folder && `${folder}/`;
    if (!from.startsWith(prefix) || !to.startsWith(prefix)) continue;
    const order = names.split(' ');
    const [importer, imported] = [from, to].map((name) => name.slice(prefix.length).split('/')[0]);
    if (!order.includes(imported) || order.indexOf(imported) > order.indexOf(importer)) {
      return `${prefix}${importer} may not import from ${prefix}${imported}.`;
    }
  }
  const api = from.startsWith('profiles/') && PROFILE_APIS[to.split('/')[0]];
  return api && api !== to ? `A profile may import only ${api} from that folder.` : undefined;
}

const fileOf = (path) => [`${path}.ts`, resolve(path, 'index.ts')].find(existsSync);
const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const specifiers = readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g);
    imports.set(
      file,
      [...specifiers].flatMap(([, path]) => fileOf(resolve(dirname(file), path)) ?? []),
    );
  }
  return imports.get(file);
}

/** Imports of types and on demand count too. */
function cycleFault(file, target) {
  const first = fileOf(target);
  const paths = new Map(first ? [[first, [file, first]]] : []);
  for (const [reached, path] of paths) {
    if (reached === file) return `This import closes a circle: ${path.map(nameOf).join(' → ')}.`;
    for (const next of importsOf(reached)) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return undefined;
}

const nodeTable = {
  meta: { type: 'problem' },
  create(context) {
    if (TABLE_READERS.test(nameOf(context.filename))) return {};
    const report = (node) => context.report({ node, message: "Use Tree's methods, not the node table's fields." });
    return {
      'ImportDeclaration[source.value=/tree\\u002Ftable$/] ImportSpecifier[imported.name!=/^(Kind|Row)$/]': report,
      'MemberExpression[object.name="Row"][property.name!="Document"]': report,
      'MemberExpression[property.name="table"], ObjectPattern > Property[key.name="table"]': report,
    };
  },
};

export const architecture = {
  rules: { layering: importRule(layeringFault), 'no-import-cycle': importRule(cycleFault), 'node-table': nodeTable },
};
