// As in tsconfig.json.
const jsc = { target: 'es2022', transform: { useDefineForClassFields: false } };

module.exports = {
  testEnvironment: 'node',
  roots: ['<rootDir>/lib', '<rootDir>/test'],
  testMatch: ['<rootDir>/test/**/*.test.{js,ts}'],
  moduleFileExtensions: ['ts', 'js', 'mjs', 'cjs', 'json', 'node'],
  transform: { '\\.(ts|js|mjs)$': ['@swc/jest', { jsc, module: { type: 'commonjs' } }] },
  // The noble packages are ES modules only.
  transformIgnorePatterns: ['/node_modules/(?!@noble/)', '/dist/'],
  // One less than the cores, as by default, except that two cores are both used.
  maxWorkers: Math.max(2, require('node:os').availableParallelism() - 1),
  // Suites start Java, .NET and Chromium. No test asserts on time.
  testTimeout: 300_000,
};
