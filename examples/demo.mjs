// Makes a key, signs a document, verifies it, shows a changed copy refused, and finds out why another fails.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const cli = join(import.meta.dirname, '../dist/cli.js');
const folder = mkdtempSync(join(tmpdir(), 'xmlseal-demo-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

function xmlseal(line, expectedExit = 0) {
  console.log(`\n$ xmlseal ${line}`);
  const { status } = spawnSync(process.execPath, [cli, ...line.split(' ')], { cwd: folder, stdio: ['ignore', 1, 1] });
  if (status !== expectedExit) process.exit(1);
}

const order = '<order id="7">\n  <total currency="EUR">120.00</total>\n</order>\n';
writeFileSync(join(folder, 'order.xml'), order);
console.log(`order.xml:\n${order.trimEnd()}`);

xmlseal('keygen');
xmlseal('sign order.xml --key key.pem --cert cert.pem -o signed.xml');
xmlseal('verify signed.xml --key cert.pem');

console.log('\nchanged.xml is signed.xml with the total changed to 1.00.');
const signed = readFileSync(join(folder, 'signed.xml'), 'utf8');
writeFileSync(join(folder, 'changed.xml'), signed.replace('120.00', '1.00'));
xmlseal('verify changed.xml --key cert.pem', 1);

console.log('\nindented.xml is signed.xml as an editor might save it, with tabs for its indentation.');
writeFileSync(join(folder, 'indented.xml'), signed.replace('\n  <total', '\n\t<total'));
xmlseal('explain indented.xml --key cert.pem', 1);
