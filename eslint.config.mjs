import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';
import { architecture } from './eslint.architecture.mjs';

export default ts.config(
  { ignores: ['dist', 'coverage', 'reports', '.stryker-tmp', '**/node_modules', '**/bin', '**/obj'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['lib/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { xmlseal: architecture },
    rules: {
      'xmlseal/layering': 'error',
      'xmlseal/no-import-cycle': 'error',
      'xmlseal/node-table': 'error',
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
