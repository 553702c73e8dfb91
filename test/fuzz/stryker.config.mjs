// Mutation testing of verification. docs/testing.md has the command.
export default {
  mutate: [
    'lib/dsig/{choose,coverage,dereference,elements,methods,policy,references,result,signed-info,syntax}.ts',
    'lib/dsig/{trusted-keys,verify}.ts',
    'lib/dsig/transforms/{basic,data,table}.ts',
    'lib/profiles/enveloped.ts',
    'lib/profiles/saml/!(sign|index).ts',
  ],
  // Nearly all strings are messages, which are free to change.
  mutator: { excludedMutations: ['StringLiteral'] },
  ignoreStatic: true,
  plugins: ['./test/fuzz/stryker-runner.mjs'],
  testRunner: 'warm',
  warm: {
    // By part of the title: one runs the built package, and the others try hundreds of documents each.
    skipped: ['the example runs', 'wherever', 'whatever the query', 'loose forged', 'any relay state'],
    suites: [
      ...['content', 'details', 'saml', 'syntax', 'trust'].map((name) => `test/rules/${name}.test.js`),
      ...['message', 'metadata', 'redirect', 'response', 'wrapping'].map(
        (name) => `test/profiles/saml/${name}.test.js`,
      ),
    ],
  },
  ignorePatterns: ['/*', '!/lib', '!/test', '!/package.json', '/test/interop'],
  reporters: ['clear-text', 'progress-append-only', 'html', 'json'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  concurrency: 1,
  timeoutMS: 15_000,
  dryRunTimeoutMinutes: 15,
  warnings: { unknownOptions: false },
};
