import { createPrivateKey, X509Certificate } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, openssl } from '../support/needs';
import { mustRun, scratchFolder, xmlseal } from '../support/run';

const scratch = scratchFolder();
let count = 0;

/** An empty folder to run keygen in. */
function place() {
  const cwd = scratch.path(String(++count));
  mkdirSync(cwd);
  return {
    cwd,
    keygen: (args = [], env) => xmlseal(['keygen', ...args], { cwd, env }),
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
    mode: (name) => statSync(join(cwd, name)).mode & 0o777,
  };
}

const EC = ['--type', 'ec'];

test('writes key.pem for its owner alone, and a cert.pem with which what it signs verifies', () => {
  const { cwd, keygen, read, mode } = place();
  const { status, stderr } = keygen();
  expect(status).toBe(0);
  expect(mode('key.pem')).toBe(0o600);
  const certificate = new X509Certificate(read('cert.pem'));
  expect(stderr).toContain(certificate.fingerprint256);
  expect(certificate.checkPrivateKey(createPrivateKey(read('key.pem')))).toBe(true);
  expect(certificate.publicKey.asymmetricKeyDetails.modulusLength).toBe(3072);
  const input = xmlseal(['sign', '-', '--key', 'key.pem', '--cert', 'cert.pem'], { cwd, input: '<a/>' }).bytes;
  for (const flag of ['--key', '--ca'])
    expect(xmlseal(['verify', '-', flag, 'cert.pem'], { cwd, input }).status).toBe(0);
});

test.each(['key.pem', 'cert.pem'])('writes nothing if %s exists, unless forced', (name) => {
  const { cwd, keygen, read, mode } = place();
  writeFileSync(join(cwd, name), 'old', { mode: 0o644 });
  expect(keygen(EC)).toMatchObject({ status: 2, stderr: expect.stringMatching(`${name} exists.*--force`) });
  expect([readdirSync(cwd), read(name)]).toEqual([[name], 'old']);
  expect(keygen([...EC, '--force']).status).toBe(0);
  expect(read(name)).toMatch(/^-----BEGIN/);
  expect(mode('key.pem')).toBe(0o600);
});

test('keeps the old key when the certificate cannot be written', () => {
  const { cwd, keygen, read } = place();
  writeFileSync(join(cwd, 'key.pem'), 'old');
  expect(keygen([...EC, '--force', '--cert', 'missing/cert.pem'])).toMatchObject({ status: 2 });
  expect([readdirSync(cwd), read('key.pem')]).toEqual([['key.pem'], 'old']);
});

test('writes both to standard output for -', () => {
  const { cwd, keygen } = place();
  const { stdout } = keygen([...EC, '--key', '-', '--cert', '-']);
  expect(new X509Certificate(stdout).checkPrivateKey(createPrivateKey(stdout))).toBe(true);
  expect(readdirSync(cwd)).toEqual([]);
});

test('encrypts the key only when asked to', () => {
  const { cwd, keygen, read } = place();
  writeFileSync(join(cwd, 'secret'), 'from a file\n');
  const env = { XMLSEAL_PASSPHRASE: 'from a variable' };
  for (const [args, passphrase] of [
    [['--encrypt'], 'from a variable'],
    [['--passphrase-file', 'secret'], 'from a file'],
    [[], undefined],
  ]) {
    expect(keygen([...EC, '--force', ...args], env).status).toBe(0);
    expect(read('key.pem').includes('ENCRYPTED')).toBe(passphrase !== undefined);
    expect(createPrivateKey({ key: read('key.pem'), passphrase }).type).toBe('private');
  }
});

test('derives the encryption key with 600,000 rounds', () => {
  const { keygen, read } = place();
  keygen([...EC, '--encrypt'], { XMLSEAL_PASSPHRASE: 'pässword' });
  // The INTEGER 600,000, and the start of hmacWithSHA256's identifier.
  expect(Buffer.from(read('key.pem').split('-----')[2], 'base64').toString('hex')).toContain('02030927c0300c0608');
  expect(createPrivateKey({ key: read('key.pem'), passphrase: 'pässword' }).type).toBe('private');
});

test.each([
  [['--type', 'x25519'], /no key type/],
  [['--bits', '1024'], /2048, 3072/],
  [[...EC, '--bits', '256'], /only for/],
  [['--type', 'rsa', '--curve', 'P-256'], /only for/],
  [['--curve', 'P-192'], /must be one of/],
  [[...EC, '--days', '0'], /a day or more/],
  [[...EC, '--days', '9999999'], /year 9999/],
  [[...EC, '--subject', 'C=Sweden'], /two letters/],
  [[...EC, '--subject', 'CN=a,b'], /backslash/],
  [[...EC, '--encrypt'], /XMLSEAL_PASSPHRASE/],
  [['--key', 'a.pem', '--cert', './a.pem'], /same file/],
  [['mine.pem'], /--key FILE/],
])('refuses %j and writes nothing', (args, message) => {
  const { cwd, keygen } = place();
  expect(keygen(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readdirSync(cwd)).toEqual([]);
});

describeWith([openssl], 'openssl', () => {
  test.each([
    [['--bits', '2048'], '(2048 bit)'],
    [['--type', 'dsa'], 'dsaEncryption'],
    [['--curve', 'secp384r1'], 'P-384'],
    [['--curve', 'brainpoolP512r1'], 'brainpoolP512r1'],
    [['--type', 'ed25519'], 'ED25519'],
    [['--type', 'ed448', '--days', '20000'], 'ED448'],
  ])('accepts the certificate of %j', (args, shown) => {
    const { cwd, keygen } = place();
    const subject = 'CN=Zoë\\, <&>,O=Example,C=SE';
    expect(keygen([...args, '--subject', subject, '--cert', 'c.pem']).status).toBe(0);
    mustRun('openssl', ['verify', '-x509_strict', '-check_ss_sig', '-CAfile', 'c.pem', 'c.pem'], { cwd });
    const { stdout } = mustRun('openssl', ['x509', '-in', 'c.pem', '-text', '-nameopt', 'RFC2253,-esc_msb'], { cwd });
    expect(stdout).toContain(shown);
    expect(stdout).toContain('Subject: CN=Zoë\\, \\<&\\>,O=Example,C=SE');
  });
});
