import js from '@eslint/js';
import globals from 'globals';
import { dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript-eslint';

/** A folder of lib/ imports only from those before it. */
const LAYERS = [
  'errors',
  'limits',
  'runtime',
  'xml',
  'c14n',
  'algorithms',
  'keys',
  'providers',
  'engine',
  'dsig',
  'profiles',
  'index',
  'cli',
];
const LIB = resolve(import.meta.dirname, 'lib');
const layerOf = (path) => relative(LIB, path).split(sep)[0].replace(/\.ts$/, '');

const layering = {
  meta: { type: 'problem', messages: { upwards: '{{from}} may not import from {{to}}.' } },
  create(context) {
    const from = layerOf(context.filename);
    const check = (source) => {
      if (!String(source?.value).startsWith('.')) return;
      const to = layerOf(resolve(dirname(context.filename), source.value));
      if (LAYERS.includes(to) && LAYERS.indexOf(to) <= LAYERS.indexOf(from)) return;
      context.report({ node: source, messageId: 'upwards', data: { from, to } });
    };
    return {
      'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': (node) => check(node.source),
      'CallExpression[callee.name="require"]': (node) => check(node.arguments[0]),
    };
  },
};

export default ts.config(
  { ignores: ['dist', 'coverage', 'reports', '.stryker-tmp', '**/node_modules', '**/bin', '**/obj'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['lib/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { xmlseal: { rules: { layering } } },
    rules: {
      'xmlseal/layering': 'error',
      // The enums name bytes and offsets that live in typed arrays, and some names share a number.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      '@typescript-eslint/no-duplicate-enum-values': 'off',
      // An async function turns a throw into a rejection, which is reason enough.
      '@typescript-eslint/require-await': 'off',
    },
  },
  { files: ['test/**/*.ts', 'examples/**/*.ts'], extends: [ts.configs.recommended] },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  { files: ['examples/browser/**', 'test/runtimes/**'], languageOptions: { globals: globals.browser } },
);
