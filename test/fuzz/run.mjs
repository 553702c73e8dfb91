// npm run fuzz -- [TARGET…] [--time 30m] [--jobs 2], or TARGET --replay FILE
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { instrument } from './instrument.mjs';

const WORK = 'reports/fuzz';
const CORPUS = '../shared/corpus';
const MAX_SEED_LENGTH = 8192;
const HANG_SECONDS = 30;
/** Of each target's distinct findings, this many are saved. */
const SAVED = 10;

const options = {
  time: { type: 'string', default: '5m' },
  jobs: { type: 'string', default: '1' },
  replay: { type: 'string' },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const replay = values.replay && readFileSync(values.replay);
process.chdir(resolve(import.meta.dirname, '../..'));

/** The targets and lib/ as one script that counts its branches. In a worker it starts the search. */
function bundle() {
  const contents = `
    import { isMainThread, workerData } from 'node:worker_threads';
    import { search } from './search';
    import * as targets from './targets';
    export { targets };
    if (!isMainThread) search(targets[workerData.name], workerData);`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    write: false,
    packages: 'external',
    platform: 'node',
  });
  mkdirSync(WORK, { recursive: true });
  writeFileSync(join(WORK, 'bundle.cjs'), instrument(outputFiles[0].text));
  return resolve(WORK, 'bundle.cjs');
}

const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

function corpusSeeds(folder) {
  if (folder === undefined || !existsSync(CORPUS)) return [];
  return filesIn(join(CORPUS, folder)).filter(
    (path) => path.endsWith('.xml') && statSync(path).size <= MAX_SEED_LENGTH,
  );
}

/** Fuzzes one target, starting from its seeds and from what earlier runs kept. */
async function fuzz(name, seconds) {
  const folder = join(WORK, name, 'inputs');
  mkdirSync(folder, { recursive: true });
  const files = [...filesIn(folder), ...corpusSeeds(targets[name].corpus)];
  const progress = new Int32Array(new SharedArrayBuffer(8));
  const current = join(WORK, name, 'current');
  const workerData = { name, files, folder, seconds, progress, current };
  const worker = new Worker(script, { workerData, resourceLimits: { maxOldGenerationSizeMb: 256 } });
  /** The shortest input for each kind of report. */
  const findings = new Map();
  function record({ bytes, report }) {
    const kind = report
      .split('\n')[0]
      .replace(/\d+|"[^"]*"|'[^']*'|[&%][^ ;]*;/g, '')
      .slice(0, 100);
    if (!(findings.get(kind)?.bytes.length <= bytes.length)) findings.set(kind, { bytes, report });
  }
  let watchdog;
  await new Promise((done) => {
    const fatal = (report) => done(record({ bytes: readFileSync(current), report }));
    let last = -1;
    watchdog = setInterval(() => {
      if (last === progress[0]) fatal(`One input took more than ${HANG_SECONDS} seconds.`);
      last = progress[0];
    }, HANG_SECONDS * 1000);
    worker.on('message', (message) => (message === 'done' ? done() : record(message)));
    worker.on('error', (error) => fatal(error.stack));
  });
  clearInterval(watchdog);
  await worker.terminate();

  const [executions, branches] = progress;
  console.log(
    `${name.padEnd(16)}${String(executions).padStart(10)} executions, ${branches} branches, ${findings.size} findings`,
  );
  for (const [index, { bytes, report }] of [...findings.values()].slice(0, SAVED).entries()) {
    const path = join(WORK, name, `finding-${index}`);
    writeFileSync(path, bytes);
    console.log(`  ${JSON.stringify(report.slice(0, 300))}\n    npm run fuzz -- ${name} --replay ${path}`);
  }
  return { executions, findings: findings.size };
}

const script = bundle();
const { targets } = createRequire(import.meta.url)(script);
const names = positionals.length > 0 ? positionals : Object.keys(targets);
const [, amount, unit] = /^([1-9]\d*)([smh]?)$/.exec(values.time) ?? [];
const jobs = Math.min(Math.floor(values.jobs), names.length);
if (!amount || !(jobs >= 1) || !names.every((name) => Object.hasOwn(targets, name)) || (replay && names.length > 1)) {
  console.error('Usage: npm run fuzz -- [TARGET…] [--time 90s|30m|2h] [--jobs N], or TARGET --replay FILE');
  console.error(`Targets: ${Object.keys(targets).join(', ')}`);
  process.exit(2);
}
if (replay) {
  await targets[names[0]].run(replay);
  console.log('No finding.');
  process.exit(0);
}

const seconds = Math.ceil((amount * ({ m: 60, h: 3600 }[unit] ?? 1)) / Math.ceil(names.length / jobs));
console.log(`${names.length} targets, ${seconds} s each, ${jobs} at a time.`);
const queue = [...names];
const total = { executions: 0, findings: 0 };
async function work() {
  while (queue.length > 0) {
    const { executions, findings } = await fuzz(queue.shift(), seconds);
    total.executions += executions;
    total.findings += findings;
  }
}
await Promise.all(Array.from({ length: jobs }, work));
console.log(`In all: ${total.executions} executions, ${total.findings} findings.`);
process.exit(total.findings > 0 ? 1 : 0);
