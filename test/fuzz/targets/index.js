// A target has `run(bytes)`, which throws on a finding, and `seeds()`. It may have `words` for the fuzzer's dictionary,
// and `corpus`, a folder of the conformance corpus whose XML files are seeds too.
export * from './encryption';
export * from './formats';
export * from './signatures';
export * from './xades';
export * from './xml';
export * from './xpath';
