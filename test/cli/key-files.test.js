// The command's key files, and its flags that say whom to trust.
import { CA, createPki, signedBy } from '../trust/pki';
import { describeWith, openssl } from '../support/needs';
import { mustRun, scratchFolder, xmlseal } from '../support/run';

describeWith([openssl], 'the command', () => {
  const scratch = scratchFolder();
  const { issue, crl } = createPki(scratch);
  const root = issue('Root', undefined, CA);
  const middle = issue('Middle', root, CA);
  const leaf = issue('Orders', middle);
  const pfx = scratch.path('orders.pfx');
  const parts = ['-inkey', leaf.keyFile, '-in', leaf.file, '-certfile', middle.file];
  mustRun('openssl', ['pkcs12', '-export', '-legacy', ...parts, '-passout', 'pass:right', '-out', pfx]);
  const passphraseFile = scratch.write('passphrase', 'right\r\n');
  const damaged = scratch.write('damaged.pem', leaf.pem.slice(0, 200));
  const signing = (args, env) => xmlseal(['sign', '-', ...args], { input: '<a/>', env });
  let signed;
  beforeAll(async () => (signed = await signedBy(leaf)));

  test('signs with PKCS#12 and includes its chain', () => {
    const { bytes: input } = signing(['--key', pfx], { XMLSEAL_PASSPHRASE: 'right' });
    expect(xmlseal(['verify', '-', '--ca', root.file], { input }).status).toBe(0);
  });

  test('signs with a key in UTF-16 and the certificates of a PKCS#12 file', () => {
    const key = scratch.write('utf16.pem', Buffer.from(`\ufeff${leaf.key}`, 'utf16le'));
    const { bytes: input } = signing(['--key', key, '--cert', pfx, '--passphrase-file', passphraseFile]);
    expect(xmlseal(['verify', '-', '--ca', root.file], { input }).status).toBe(0);
  });

  test.each([
    ['no passphrase', ['--key', pfx], {}, /orders.pfx: .*no passphrase.*XMLSEAL_PASSPHRASE/],
    ['a wrong passphrase', ['--key', pfx], { XMLSEAL_PASSPHRASE: 'mistyped' }, /orders.pfx: The passphrase is wrong/],
    ['a certificate as the key', ['--key', leaf.file], {}, /\d.pem: This is a certificate.*private key/],
    ['a damaged certificate', ['--key', leaf.keyFile, '--cert', damaged], {}, /damaged.pem: .*cut short/],
  ])('names the file when signing with %s', (_, args, env, message) => {
    const { status, stderr } = signing(args, env);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(message) });
    expect(stderr).not.toContain('mistyped');
  });

  const chain = ['--ca', root.file, '--intermediate', middle.file];
  const later = ['--now', '2999-01-01'];

  test.each([
    ['a chain', chain, 0, /^/],
    ['a missing intermediate', ['--ca', root.file], 1, /--intermediate.*ERR_CERTIFICATE_UNTRUSTED/],
    ['one of two subjects', [...chain, '--subject', 'CN=Other', '--subject', 'CN=Orders'], 0, /^/],
    ['another subject', [...chain, '--subject', 'CN=Other'], 1, /--subject expects another/],
    ['a clean CRL', [...chain, '--crl', crl(middle).file], 0, /^/],
    ['a revoked signer', [...chain, '--crl', crl(middle, [leaf]).file], 1, /ERR_CERTIFICATE_REVOKED/],
    ['a later time', [...chain, ...later], 1, /ERR_CERTIFICATE_EXPIRED/],
    ['an expired pin', ['--key', leaf.file, ...later], 0, /^/],
    [
      'an expired pin that is checked',
      ['--key', leaf.file, ...later, '--check-validity'],
      1,
      /ERR_CERTIFICATE_EXPIRED/,
    ],
    ['a pin in PKCS#12', ['--key', pfx, '--passphrase-file', passphraseFile], 0, /^/],
    ['a CRL with no CA', ['--key', leaf.file, '--crl', crl(middle, [leaf]).file], 2, /--crl applies only/],
    ['the end of a day', [...chain, '--now', '2999-01-01T24:00:00Z'], 1, /ERR_CERTIFICATE_EXPIRED/],
    ['a time past the end of a day', [...chain, '--now', '2999-01-01T24:00:01Z'], 2, /--now needs/],
    ['a day that does not exist', [...chain, '--now', '2030-02-31'], 2, /--now needs/],
    ['a time with no zone', [...chain, '--now', '2030-01-01T10:00'], 2, /--now needs/],
    ['a damaged pin', ['--key', leaf.file, '--key', damaged], 2, /damaged.pem: /],
    ['a key as the CA', ['--ca', root.keyFile], 2, /\d.key: This is a private key/],
    ['a certificate as the CRL', [...chain, '--crl', root.file], 2, /\d.pem: This is a certificate/],
    ['a certificate as the HMAC key', ['--hmac-key', leaf.file], 2, /\d.pem: .*not an HMAC key/],
  ])('verifies with %s', (_, args, status, message) => {
    const result = xmlseal(['verify', '-', ...args], { input: signed });
    expect({ status: result.status, text: result.stdout + result.stderr }).toEqual({
      status,
      text: expect.stringMatching(message),
    });
  });
});
