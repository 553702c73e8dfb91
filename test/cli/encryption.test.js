import { X509Certificate } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { describeWith, openssl } from '../support/needs';
import { mustRun, scratchFolder, xmlseal } from '../support/run';
import { CBC, cbc, encryptedData, KEY } from '../xmlenc/handmade.mjs';

const ORDER = '<?xml version="1.0"?>\r\n<order><total>120</total><card>4111 é</card></order>\r\n';
const { folder, path, write } = scratchFolder();
const run = (line, options) => xmlseal(line.split(' '), { cwd: folder, ...options });
const read = (name) => readFileSync(path(name), 'utf8');

beforeAll(() => {
  write('order.xml', ORDER);
  write('secret.bin', KEY);
  run('keygen --use encryption --bits 2048');
  run('keygen --use both --type ec --key ec.key --cert ec.crt --encrypt', { env: { XMLSEAL_PASSPHRASE: 'p' } });
  run('keygen --type ec --key signing.key --cert signing.crt');
  run('encrypt order.xml -r cert.pem -r ec.crt --target /order/card -o encrypted.xml');
});

test('encrypts a part for two recipients, and each restores the file', () => {
  expect(read('encrypted.xml')).toMatch(/<total>120<\/total><xenc:EncryptedData /);
  expect(read('encrypted.xml')).not.toContain('<card>');
  expect(run('decrypt encrypted.xml --key key.pem')).toMatchObject({ status: 0, stdout: ORDER, stderr: '' });
  expect(run('decrypt - --key ec.key', { input: read('encrypted.xml'), env: { XMLSEAL_PASSPHRASE: 'p' } }).stdout).toBe(
    ORDER,
  );
});

test('a large plaintext from standard input goes into no temporary file', () => {
  const options = { input: 'x'.repeat(17 * 1024 * 1024), env: { TMPDIR: path('missing') } };
  expect(run('encrypt - --secret-key secret.bin --part bytes -o large.xml', options)).toMatchObject({ status: 0 });
});

test('only its owner can read a decrypted file, whether that is new, replaced or decrypted in place', () => {
  for (const name of ['old.xml', 'own.xml']) chmodSync(write(name, read('encrypted.xml')), 0o644);
  for (const [name, line] of [
    ['new.xml', 'encrypted.xml -o new.xml'],
    ['old.xml', 'encrypted.xml -o old.xml'],
    ['own.xml', 'own.xml --in-place'],
  ]) {
    expect(run(`decrypt ${line} --key key.pem`).status).toBe(0);
    expect([read(name), statSync(path(name)).mode & 0o777]).toEqual([ORDER, 0o600]);
  }
});

test('a wrong key exits with 1, says how to find out more, and leaves all files as they were', () => {
  write('kept.xml', 'kept');
  const before = readdirSync(folder);
  const stderr = expect.stringMatching(/ERR_DECRYPTION_FAILED[^]*xmlseal explain/);
  expect(run('decrypt encrypted.xml --key signing.key -o kept.xml')).toMatchObject({ status: 1, stdout: '', stderr });
  expect([readdirSync(folder), read('kept.xml')]).toEqual([before, 'kept']);
});

test('CBC is refused with the flag that allows it', () => {
  write('cbc.xml', encryptedData(CBC, cbc('<a/>')));
  expect(run('decrypt cbc.xml --secret-key secret.bin')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--allow-cbc'),
  });
  expect(run('decrypt cbc.xml --secret-key secret.bin --allow-cbc').stdout).toBe('<a/>');
});

test('any file goes through as bytes, under a password from the environment or a file', () => {
  const input = Buffer.from([0, 0xff, 0x1f, 0x8b]);
  const { bytes } = run('encrypt - --part bytes --password', { input, env: { XMLSEAL_PASSWORD: 'sésame' } });
  write('password.txt', 'sésame\n');
  expect(run('decrypt - --password-file password.txt', { input: bytes }).bytes).toEqual(input);
});

test('warns of a certificate that is only for signing, and of weak algorithms', () => {
  const { status, stderr } = run('encrypt order.xml -r signing.crt --algorithm tripledes-cbc');
  expect(status).toBe(0);
  expect(stderr).toMatch(/--allow-legacy[^]*--allow-cbc[^]*not meant for encryption/);
  expect(run('encrypt order.xml -r cert.pem -r ec.crt').stderr).toBe('');
});

test.each([
  ['encrypt order.xml', /needs --recipient/],
  ['decrypt encrypted.xml', /needs --key/],
  ['decrypt order.xml --key key.pem', /no EncryptedData/],
  ['decrypt encrypted.xml --key cert.pem', /cert.pem: This is a certificate/],
  ['decrypt encrypted.xml --key key.pem -o key.pem', /would overwrite/],
  ['encrypt order.xml -r cert.pem --target //cvv -o none.xml', /--target "\/\/cvv" selects no element/],
  ['keygen --use encryption --type ed25519 --key none.xml --cert none.crt', /must be rsa, or ec/],
])('%s exits with 2', (line, message) => {
  expect(run(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(path('none.xml'))).toBe(false);
});

describeWith([openssl], "keygen's certificate", () => {
  test.each([
    ['cert.pem', 'Key Encipherment'],
    ['ec.crt', 'Digital Signature, Key Agreement'],
    ['signing.crt', 'Digital Signature'],
  ])('%s allows %s', (name, usage) => {
    const { stdout } = mustRun('openssl', ['x509', '-in', path(name), '-noout', '-ext', 'keyUsage']);
    expect(stdout.split('\n')[1].trim()).toBe(usage);
    const certificate = new X509Certificate(read(name));
    expect(certificate.verify(certificate.publicKey)).toBe(true);
  });
});
