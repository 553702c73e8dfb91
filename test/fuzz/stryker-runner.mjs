// A Stryker test runner that loads the jest suites once. Jest itself loads all of lib/ anew for every mutant, which takes
// a hundred times as long as the tests that cover it.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { expect } from 'expect';
import { bind } from 'jest-each';
import { fn } from 'jest-mock';

const [SUCCESS, FAILED] = [0, 1];
const stryker = (globalThis.__stryker__ ??= {});

/** Defines the globals of jest that the suites use, and collects what they declare. */
function declareGlobals(skipped) {
  const found = { tests: [], beforeAll: [], afterAll: [] };
  let scope = { title: '', afterEach: [] };
  const describe = (title, body) => {
    const outer = scope;
    scope = { title: `${outer.title} ${title}`, afterEach: [...outer.afterEach] };
    body();
    scope = outer;
  };
  const test = (title, body) => {
    if (skipped.some((part) => title.includes(part))) return;
    const { afterEach } = scope;
    const run = async () => {
      for (const step of [body, ...afterEach]) await step();
    };
    found.tests.push({ id: String(found.tests.length), name: `${scope.title} ${title}`, run });
  };
  Object.assign(globalThis, {
    describe: Object.assign(describe, { each: bind(describe, false) }),
    test: Object.assign(test, { each: bind(test, false), skip() {} }),
    beforeAll: (hook) => found.beforeAll.push(hook),
    afterAll: (hook) => found.afterAll.push(hook),
    afterEach: (hook) => scope.afterEach.push(hook),
    expect,
    jest: { fn },
  });
  return found;
}

async function failureOf({ run }) {
  try {
    await run();
  } catch (error) {
    return String(error?.message);
  }
}

function createRunner({ warm }) {
  const found = declareGlobals(warm.skipped);
  return {
    capabilities: () => ({ reloadEnvironment: false }),
    async init() {
      // At the depth of test/support, which finds the root from its own place.
      const outfile = resolve('test/fuzz/suites.cjs');
      const stdin = { contents: warm.suites.map((path) => `require('./${path}');`).join(''), resolveDir: resolve() };
      await build({ stdin, outfile, bundle: true, packages: 'external', platform: 'node', logLevel: 'error' });
      createRequire(outfile)(outfile);
      for (const hook of found.beforeAll) await hook();
    },
    async dryRun() {
      const tests = [];
      for (const test of found.tests) {
        const { id, name } = test;
        const start = Date.now();
        stryker.currentTestId = id;
        const failureMessage = await failureOf(test);
        const status = failureMessage === undefined ? SUCCESS : FAILED;
        test.time = Date.now() - start;
        tests.push({ id, name, status, failureMessage, timeSpentMs: test.time });
      }
      stryker.currentTestId = undefined;
      // Stryker would start a new process for each mutant that a beforeAll reaches too. Its tests are enough.
      const { mutantCoverage } = stryker;
      for (const id of Object.values(mutantCoverage.perTest).flatMap(Object.keys)) delete mutantCoverage.static[id];
      return { status: 'complete', tests, mutantCoverage };
    },
    async mutantRun({ activeMutant, testFilter, hitLimit }) {
      Object.assign(stryker, { activeMutant: activeMutant.id, hitCount: 0, hitLimit });
      const tests = (testFilter?.map((id) => found.tests[id]) ?? found.tests).toSorted((a, b) => a.time - b.time);
      for (const [index, test] of tests.entries()) {
        const failureMessage = await failureOf(test);
        if (failureMessage === undefined) continue;
        return { status: 'killed', killedBy: [test.id], failureMessage, nrOfTests: index + 1 };
      }
      return { status: 'survived', nrOfTests: tests.length };
    },
    async dispose() {
      for (const hook of found.afterAll) await hook();
    },
  };
}
createRunner.inject = ['options'];

export const strykerPlugins = [{ kind: 'TestRunner', name: 'warm', factory: createRunner }];
