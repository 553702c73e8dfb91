// Times bytes in to verdict out.
//
// A contestant is a process that gets a certificate, a signed file and a changed copy. It checks that the copy is
// refused. Then, for each line with a number of milliseconds, it verifies for that long and answers with the mean.
import { spawn } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import {
  CERT,
  figure,
  interleaved,
  median,
  printTable,
  scratch,
  signedFile,
  spread,
  succeeds,
  TURN,
} from './support.mjs';

const peer = (name) => join(import.meta.dirname, 'peers', name);
const inNode = (name, rest) => ({ name, command: [process.execPath, peer('node.mjs'), name], ...rest });

function buildDotnet() {
  cpSync(peer('dotnet'), scratch('dotnet'), { recursive: true });
  return succeeds(
    'dotnet',
    'build',
    scratch('dotnet'),
    '-c',
    'Release',
    '--disable-build-servers',
    '-o',
    scratch('net'),
  );
}

function contestants() {
  const others = [
    {
      name: 'libxmlsec',
      command: ['/usr/bin/python3', peer('libxmlsec.py')],
      lacks: !succeeds('/usr/bin/python3', '-c', 'import xmlsec, lxml') && 'python3-xmlsec',
    },
    {
      name: 'Java',
      command: ['java', '-cp', scratch('java'), 'Contestant'],
      lacks: !succeeds('javac', '-d', scratch('java'), peer('Contestant.java')) && 'a JDK',
      warmUp: 8000,
    },
    {
      name: '.NET',
      command: ['dotnet', scratch('net/Contestant.dll')],
      lacks: !buildDotnet() && 'the .NET 10 SDK',
      warmUp: 4000,
    },
  ];
  for (const { name, lacks } of others) if (lacks) console.log(`${name} is left out: it needs ${lacks}.`);
  // The two DOM libraries take up to minutes for one large document.
  const slow = ['xml-crypto', 'xmldsigjs'].map((name) => inNode(name, { maxBytes: 2e6 }));
  return [inNode('xmlseal'), ...others.filter(({ lacks }) => !lacks), ...slow, inNode('floor')];
}

export function start({ name, command: [program, ...args] }, files) {
  const child = spawn(program, [...args, CERT, ...files], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const status = `/proc/${child.pid}/status`;
  return {
    async time(duration) {
      child.stdin.write(`${duration}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`${name} gave a wrong verdict, or failed.`);
      return Number(value);
    },
    peak: () => (existsSync(status) ? Math.round(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1] / 1000) : '?'),
    stop: () => child.kill(),
  };
}

async function race(name, all) {
  const file = await signedFile(name);
  const bytes = readFileSync(file);
  bytes[bytes.indexOf(' ID="_') + 5] = 0x61;
  writeFileSync(scratch('changed.xml'), bytes);
  const field = all.filter(({ maxBytes = Infinity }) => bytes.length <= maxBytes);
  const running = [];
  try {
    for (const contestant of field) {
      running.push(start(contestant, [file, scratch('changed.xml')]));
      await running.at(-1).time(contestant.warmUp ?? 3000);
    }
    const times = await interleaved(
      9,
      running.map((each) => () => each.time(TURN)),
    );
    const rows = field.map(({ name }, index) => ({
      name,
      times: times[index],
      ms: median(times[index]),
      peak: running[index].peak(),
    }));
    printTable(
      `verify ${name} (${bytes.length.toLocaleString('en')} bytes)`,
      ['', 'median ms', 'spread', 'times xmlseal', 'peak MB'],
      rows.map((row) => [row.name, figure(row.ms), spread(row.times), figure(row.ms / rows[0].ms), row.peak]),
    );
    return { name, rows };
  } finally {
    for (const each of running) each.stop();
  }
}

export async function benchVerify(names = ['response', 'metadata 1', 'metadata 10', 'ledger 10']) {
  const all = contestants();
  const races = [];
  for (const name of names) races.push(await race(name, all));
  return races;
}
