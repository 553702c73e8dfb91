import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, watch } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { verify } from '../../lib';
import { command, describeWith, file } from '../support/needs';
import { CLI, run, scratchFolder, xmlseal } from '../support/run';

const { folder, path, write } = scratchFolder();
const cli = (line, options) => xmlseal(Array.isArray(line) ? line : line.split(' '), { cwd: folder, ...options });
const read = (name) => readFileSync(path(name), 'utf8');
const leftovers = () => readdirSync(folder).filter((name) => name.endsWith('.tmp'));
const ORDER = '<order>\n  <total Id="t">10</total>\n</order>\n';
const LARGE = `<a>${'<b c="1">text</b>\n'.repeat(1_000_000)}</a>`;

beforeAll(() => {
  cli('keygen');
  cli('keygen --key other-key.pem --cert other.pem');
  write('order.xml', ORDER);
  cli('sign order.xml --key key.pem --cert cert.pem -o signed.xml');
  cli('sign order.xml --key key.pem --reference #t -o partial.xml');
  write('changed.xml', read('signed.xml').replace('>10<', '>99<'));
  write('broken.xml', '<order>\n<total></order>');
  write('dtd.xml', `<!DOCTYPE order [<!ENTITY a "b">]>${read('signed.xml')}`);
});

test.each([
  ['verify signed.xml --key cert.pem', 0, /^signed\.xml: valid \(\w+-sha256 by CN=/],
  ['verify signed.xml --key other.pem --key cert.pem', 0, /valid/],
  ['verify partial.xml --key cert.pem --allow-partial', 0, /covers only #t/],
  ['verify dtd.xml --key cert.pem --allow-dtd', 0, /valid/],
  ['verify changed.xml --key cert.pem', 1, /NOT VALID.*ERR_DIGEST_MISMATCH[^]*xmlseal explain/],
  ['verify signed.xml --key other.pem', 1, /ERR_SIGNATURE_MISMATCH/],
  ['verify order.xml --key cert.pem', 1, /no signature/],
  ['verify signed.xml --key cert.pem --signature 1', 1, /no signature 1/],
  ['verify partial.xml --key cert.pem', 1, /--allow-partial/],
  ['verify signed.xml --key cert.pem --key other.pem --min-signers 2', 1, /ERR_TOO_FEW_SIGNERS/],
  ['verify signed.xml', 2, /No key/],
  ['verify signed.xml --key order.xml', 2, /ERR_KEY_INVALID/],
  ['verify signed.xml --key cert.pem --algorithm rsa-sha257', 2, /no algorithm/],
  ['verify broken.xml --key cert.pem', 2, /line 2, column 8/],
  ['verify dtd.xml --key cert.pem', 2, /--allow-dtd/],
  ['verify none.xml --key cert.pem', 2, /Cannot read none\.xml/],
  ['verify signed.xml --key cert.pem --limit maxDepth=2', 2, /limit.*--limit maxDepth=N/],
  ['verify --key cert.pem', 2, /at least one file/],
  ['verify signed.xml --key', 2, /--key needs a value/],
  ['verify signed.xml --key cert.pem --allow-legacy=no', 2, /takes no value/],
  ['verify changed.xml -hmac-key key.pem', 2, /--hmac-key takes two dashes/],
  ['verify signed.xml -key cert.pem', 2, /--key takes two dashes/],
  ['verify -hello.xml --key cert.pem', 2, /by itself/],
  ['verify signed.xml -k cert.pem -h', 0, /^Usage/],
  ['verify signed.xml --key cert.pem -o ./cert.pem', 2, /would overwrite cert\.pem/],
  ['sign order.xml --key other-key.pem -o ./other-key.pem', 2, /would overwrite other-key\.pem/],
  ['sign order.xml', 2, /keygen/],
  ['sign order.xml --key key.pem --cert other.pem', 2, /does not match/],
  ['sign order.xml signed.xml --key key.pem', 2, /--in-place/],
  ['sign signed.xml --key other-key.pem', 2, /would break.*--replace/],
  ['c14n order.xml --method c14n2', 2, /not a method/],
  ['seal order.xml', 2, /no command "seal"/],
  ['--version', 0, /^\d+\.\d+\.\d+\n$/],
])('xmlseal %s exits with %i', (line, status, output) => {
  const result = cli(line);
  expect([result.status, status === 0 ? result.stdout : result.stderr]).toEqual([
    status,
    expect.stringMatching(output),
  ]);
});

test('-o /dev/stdout gives the content alone, as -o - does', () => {
  expect(cli('verify signed.xml --key cert.pem -o /dev/stdout')).toMatchObject({ status: 0, stdout: ORDER.trim() });
});

test('every command has help with an example', () => {
  const names = [
    ...cli('--help')
      .stdout.split('To start')[0]
      .matchAll(/^ {2}(\w+) /gm),
  ].map(([, name]) => name);
  expect(names).toEqual(expect.arrayContaining(['sign', 'verify', 'c14n', 'keygen']));
  for (const name of names)
    expect(cli(`${name} --help`)).toMatchObject({ status: 0, stdout: expect.stringContaining(`Examples:\n  `) });
});

test('a secret given as an argument is refused and not shown', () => {
  const { status, stderr } = cli('sign order.xml --key key.pem --passphrase=hunter2');
  expect([status, stderr.includes('hunter2')]).toEqual([2, false]);
});

test('standard input and output carry the document and nothing else', () => {
  const signed = cli('sign - --key key.pem', { input: ORDER });
  expect(signed.stderr).toBe('');
  expect(cli('verify - --key cert.pem -o -', { input: signed.bytes }).stdout).toBe(ORDER.trim());
  expect(cli('unsign -', { input: signed.bytes }).stdout).toBe(ORDER);
  expect(cli('c14n - --comments', { input: "<a  b='1'><!--c--></a>" }).stdout).toBe('<a b="1"><!--c--></a>');
  expect(cli('verify changed.xml --key cert.pem -o -').stdout).toBe('');
});

test('a large document goes through pipes too', () => {
  const signed = cli('sign - --key key.pem --limit maxDocumentBytes=1000000', { input: LARGE });
  expect(
    cli('verify - --key cert.pem -o - --limit maxDocumentBytes=1000000', { input: signed.bytes }).stdout === LARGE,
  ).toBe(true);
});

test('many files get a line each, a summary, and the worst exit code', () => {
  const { status, stdout, stderr } = cli('verify signed.xml changed.xml signed.xml --key cert.pem');
  expect([status, stdout.split('\n').length, stderr]).toEqual([
    1,
    4,
    expect.stringMatching(/^changed\.xml: NOT VALID/),
  ]);
  expect(stdout).toMatch(/2 of 3 files valid\n$/);
  const json = cli('verify signed.xml changed.xml broken.xml --key cert.pem --json');
  expect(json.status).toBe(2);
  expect(JSON.parse(json.stdout)).toMatchObject({
    valid: false,
    files: [
      { file: 'signed.xml', valid: true, signatures: [{ index: 0, references: [{ uri: '', coversDocument: true }] }] },
      { file: 'changed.xml', valid: false, error: { code: 'ERR_DIGEST_MISMATCH' } },
      { file: 'broken.xml', valid: false, error: { code: 'ERR_XML_MALFORMED', line: 2 } },
    ],
  });
});

test('signing many files carries on past one that fails', () => {
  ['1.xml', '2.xml'].forEach((name) => write(name, ORDER));
  const { status, stdout } = cli('sign 1.xml broken.xml 2.xml --key key.pem --in-place');
  expect([status, stdout]).toEqual([2, '1.xml: signed\n2.xml: signed\n2 of 3 files signed\n']);
  expect(cli('verify 1.xml 2.xml --key cert.pem').status).toBe(0);
});

test('an HMAC and a detached signature verify with --hmac-key and --map', () => {
  write('secret', 'thirty-two bytes of shared secret');
  write('a=b.bin', Buffer.of(0, 255));
  cli('sign a=b.bin --hmac-key secret --form detached --uri cid:a?b=c -o data.sig');
  write('data.bin', Buffer.of(0, 255));
  expect(cli('verify data.sig --hmac-key secret --map cid:a?b=c=data.bin').status).toBe(0);
  expect(cli('verify data.sig --hmac-key secret')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--map URI=FILE'),
  });
});

test('a weak digest is warned of, and then needs --allow-legacy', () => {
  expect(cli('sign order.xml --key key.pem --digest sha1 -o weak.xml').stderr).toMatch(/warning/);
  expect([
    cli('verify weak.xml --key cert.pem').status,
    cli('verify weak.xml --key cert.pem --allow-legacy').status,
  ]).toEqual([1, 0]);
});

test('control characters in names and documents do not reach the terminal', () => {
  write('\x1b[31m.xml', read('signed.xml').replace('xmldsig-more#', '&#x9b;2J&#x202e;'));
  for (const flags of [[], ['--json']]) {
    const { stdout, stderr } = cli(['verify', '\x1b[31m.xml', '--key', 'cert.pem', ...flags]);
    expect(stdout + stderr).toMatch(/^[\n -~]+2J[\n -~]+$/);
  }
});

test('a disk that fills up leaves the old file whole', () => {
  write('full.xml', ORDER + ' '.repeat(5000));
  const script = 'trap "" XFSZ; ulimit -f 4; exec "$0" "$1" sign full.xml --key key.pem --in-place';
  const { status, stderr } = run('sh', ['-c', script, process.execPath, CLI], { cwd: folder });
  expect([status, stderr, leftovers()]).toEqual([2, expect.stringContaining('Cannot write full.xml'), []]);
  expect(read('full.xml')).toBe(ORDER + ' '.repeat(5000));
});

/** Starts the command, and resolves once it has begun to write. */
async function writing(line) {
  const watcher = watch(folder);
  const child = spawn(process.execPath, [CLI, ...line.split(' ')], { cwd: folder, stdio: 'ignore' });
  const exited = once(child, 'exit');
  await Promise.race([
    new Promise((resolve) => watcher.on('change', (_, name) => name.endsWith('.tmp') && resolve())),
    exited,
  ]);
  watcher.close();
  return { child, exited };
}

test('Ctrl-C leaves no partial output', async () => {
  write('large.xml', LARGE);
  const { child, exited } = await writing('sign large.xml --key key.pem -o interrupted.xml');
  child.kill('SIGINT');
  expect([await exited, existsSync(path('interrupted.xml')), leftovers()]).toEqual([[null, 'SIGINT'], false, []]);
});

test('killing --in-place at any moment leaves the old file or the new one', async () => {
  const xml = `<a>${'text '.repeat(400_000)}</a>`;
  const outcomes = new Set();
  // Each kill comes later than the last, until the command has had time to finish.
  for (let delay = 0; !outcomes.has('signed'); delay = delay * 1.1 + Math.random() * 2) {
    write('killed.xml', xml);
    const { child, exited } = await writing('sign killed.xml --key key.pem --in-place');
    if (delay > 0) await sleep(delay);
    child.kill('SIGKILL');
    await exited;
    outcomes.add(read('killed.xml') === xml ? 'untouched' : 'signed');
    leftovers().forEach((name) => rmSync(path(name)));
  }
  expect((await verify(read('killed.xml'), { keys: [read('cert.pem')] })).content.text() === xml).toBe(true);
});

describeWith(
  [command('script', 'apt-get install bsdutils'), file('/dev/full', '/dev/full', 'use Linux')],
  'on Linux',
  () => {
    test('a terminal shows the progress of a large file', () => {
      write('large.xml', LARGE);
      const line = `"${process.execPath}" "${CLI}" sign large.xml --key key.pem --in-place`;
      expect(run('script', ['-qec', line, '/dev/null'], { cwd: folder }).stdout).toMatch(
        /pass 2: \d+%[^]*large\.xml: signed/,
      );
    });

    test('output that cannot be written is a failure', () => {
      expect(cli('sign order.xml --key key.pem -o /dev/full')).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('disk is full'),
      });
    });
  },
);
