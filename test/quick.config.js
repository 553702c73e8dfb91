// `npm run test:quick`: the suites that need no outside tool, with fewer seeds, less those that start many processes.
const all = require('../jest.config.js');

module.exports = {
  ...all,
  rootDir: '..',
  globals: { IS_QUICK_RUN: true },
  testPathIgnorePatterns: ['/node_modules/', '<rootDir>/test/(cli|interop|limits|package|runtimes|manual)'],
};
