// What a whole process costs: its start-up and its peak memory.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import {
  CERT,
  CLI,
  figure,
  hasXmlsec1,
  interleaved,
  KEY,
  median,
  printTable,
  scratch,
  signedFile,
  spread,
  unsignedFile,
} from './support.mjs';

// Node reads these certificates at every start, which would flatter any ratio to its own start-up.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const runNode = (...args) => run(process.execPath, ...args);

function run(program, ...args) {
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, { cwd: join(import.meta.dirname, '..'), env });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stderr}`);
  return { ms: performance.now() - start, stderr: String(stderr) };
}

export function withPeak(...args) {
  const { ms, stderr } = runNode('--require', join(import.meta.dirname, 'peak.cjs'), ...args);
  return { ms, megabytes: (Number(stderr.trim().split('\n').at(-1)) * 1024) / 1e6 };
}

const signWithCommand = (file) => withPeak(CLI, 'sign', file, '--key', KEY, '--cert', CERT, '--in-place');

export async function benchStartup() {
  const commands = {
    'node -e 0': ['-e', '0'],
    'xmlseal verify': [CLI, 'verify', await signedFile('response'), '--key', CERT],
  };
  const times = await interleaved(
    61,
    Object.values(commands).map((args) => () => runNode(...args).ms),
  );
  printTable(
    'whole process',
    ['', 'median ms', 'spread', 'times node'],
    Object.keys(commands).map((name, i) => [
      name,
      figure(median(times[i])),
      spread(times[i]),
      figure(median(times[i]) / median(times[0])),
    ]),
  );
}

/** The command from a cold start, as a person runs it. */
export async function benchCold() {
  if (!hasXmlsec1) return;
  const rows = [];
  for (const [name, rounds] of [
    ['response', 21],
    ['metadata 1', 21],
    ['metadata 10', 9],
    ['metadata 100', 5],
    ['ledger 100', 5],
  ]) {
    const file = await signedFile(name);
    const times = await interleaved(rounds, [
      () => runNode(CLI, 'verify', file, '--key', CERT).ms,
      () => run('xmlsec1', '--verify', '--trusted-pem', CERT, file).ms,
    ]);
    const [ours, theirs] = times.map(median);
    rows.push([name, figure(ours), spread(times[0]), figure(theirs), spread(times[1]), figure(theirs / ours)]);
  }
  printTable('verify, whole process', ['', 'xmlseal ms', 'spread', 'xmlsec1 ms', 'spread', 'times as fast'], rows);
}

export async function benchMemory() {
  const idle = withPeak('-e', '0').megabytes;
  const program =
    "const [xml, key] = process.argv.slice(1).map((file) => fs.readFileSync(file)); require('xmlseal').verify(xml, { keys: [key] })";
  const rows = ['metadata 100', 'ledger 100'].map((name) => {
    const file = unsignedFile(name);
    signWithCommand(file);
    const above = withPeak('-e', program, file, CERT).megabytes - idle;
    return [name, figure(above), figure((above * 1e6) / statSync(file).size)];
  });
  printTable(
    "verify in memory, with the caller's own copy of the document",
    ['', 'peak MB above idle', 'times the document'],
    rows,
  );
}

export async function benchStream() {
  const file = unsignedFile('ledger 1000');
  const runs = {
    'sign --in-place': signWithCommand(file),
    verify: withPeak(CLI, 'verify', file, '--key', CERT),
    'verify -o': withPeak(CLI, 'verify', file, '--key', CERT, '-o', scratch('content.xml')),
  };
  const rows = Object.entries(runs).map(([name, { ms, megabytes }]) => [name, figure(ms / 1000), figure(megabytes)]);
  printTable('the command on ledger 1000', ['', 'seconds', 'peak MB'], rows);
}
