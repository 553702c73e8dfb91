// Mutation testing of verification. docs/testing.md has the command.
export default {
  mutate: [
    'lib/dsig/verify/!(advice|manifest|options|parts|profile-rules).ts',
    'lib/dsig/syntax/*.ts',
    'lib/dsig/references/{coverage,dereference}.ts',
    'lib/dsig/references/transforms/{basic,data,table}.ts',
    'lib/dsig/stream/!(sign).ts',
    'lib/dsig/dotnet/{supplier,normalization,inheritance}.ts',
    'lib/trust/{algorithm-policy,trusted-keys}.ts',
    'lib/profiles/enveloped.ts',
    'lib/profiles/saml/{assertion,conditions,decryption,element,expectations,layout,message,query,redirect}.ts',
    'lib/profiles/saml/{response,signature,signed-assertion,status,subject}.ts',
  ],
  // Nearly all strings are messages, which are free to change.
  mutator: { excludedMutations: ['StringLiteral'] },
  ignoreStatic: true,
  plugins: ['./test/fuzz/stryker-runner.mjs'],
  testRunner: 'warm',
  warm: {
    // By part of the title: one runs the built package, and the others try hundreds of documents each.
    skipped: ['the demo logs in', 'wherever', 'whatever the query', 'loose forged', 'any relay state'],
    suites: [
      ...['content', 'details', 'must-cover', 'saml', 'signers', 'suppliers', 'syntax', 'trust'].map(
        (name) => `test/rules/${name}.test.js`,
      ),
      ...['encryption', 'message', 'metadata', 'redirect', 'response', 'wrapping'].map(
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
