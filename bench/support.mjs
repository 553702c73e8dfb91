import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSigner, sign } from 'xmlseal';
import { workload } from './workloads.mjs';

export const CLI = join(import.meta.dirname, '../dist/cli.js');
const folder = mkdtempSync(join(tmpdir(), 'xmlseal-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
export const scratch = (name) => join(folder, name.replace(' ', '-'));

export const [KEY, CERT] = [scratch('key.pem'), scratch('cert.pem')];
execFileSync(process.execPath, [CLI, 'keygen', '--bits', '2048', '--key', KEY, '--cert', CERT], {
  stdio: 'ignore',
});
export const signer = await createSigner(readFileSync(KEY), { certificate: readFileSync(CERT) });

export const succeeds = (program, ...args) => spawnSync(program, args).status === 0;
export const hasXmlsec1 = succeeds('xmlsec1', '--version');

export function unsignedFile(name) {
  const file = openSync(scratch(`${name}.xml`), 'w');
  for (const piece of workload(name)) writeSync(file, piece);
  closeSync(file);
  return scratch(`${name}.xml`);
}

/** A workload signed by xmlsec1, for which our own signature with its values emptied is the template. */
export async function signedFile(name) {
  const [template, file] = [unsignedFile(name), scratch(`${name}.signed.xml`)];
  const ours = await sign(readFileSync(template, 'utf8'), { signer });
  if (!hasXmlsec1) return (writeFileSync(file, ours), file);
  const at = ours.lastIndexOf('<ds:Signature ');
  writeFileSync(
    template,
    ours.slice(0, at) + ours.slice(at).replace(/(<ds:(?:\w+Value|X509Certificate)>)[^<]+/g, '$1'),
  );
  execFileSync('xmlsec1', ['--sign', '--privkey-pem', `${KEY},${CERT}`, '--output', file, template]);
  return file;
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The interquartile range, as a share of the median. */
export function spread(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const range = sorted[Math.floor(values.length * 0.75)] - sorted[Math.floor(values.length * 0.25)];
  return `${Math.round((100 * range) / median(values))}%`;
}

export const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 4 });

/** In milliseconds. The first calls of a turn find their memory gone to the others, and must not decide it. */
export const TURN = 1000;

/** Runs each measure in turn, round after round, so that a busy moment slows all alike. Returns each one's results. */
export async function interleaved(rounds, measures) {
  const results = measures.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measures.entries()) results[index].push(await measure());
  }
  return results;
}

export function printTable(title, head, rows) {
  const widths = head.map((name, column) => Math.max(name.length, ...rows.map((row) => String(row[column]).length)));
  const line = (cells) => `| ${cells.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`;
  console.log(`\n${title}\n\n${[head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n')}`);
}
