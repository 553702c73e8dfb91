import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { keyPair } from '../support/keys';
import { describeWith, ROOT, xmlsec1 } from '../support/needs';
import { CLI, mustRun, scratchFolder, xmlseal } from '../support/run';
import { SOFTHSM_NEEDS, softToken } from '../support/softhsm';

describeWith([...SOFTHSM_NEEDS, xmlsec1], 'xmlseal sign with a token', () => {
  const token = softToken();
  const { scratch } = token;
  const { uri, certificate } = token.importKey('signing', keyPair().privateKey);
  const bare = token.importKey('bare', keyPair('P-521').privateKey, { withCertificate: false });
  const order = scratch.write('order.xml', '<order id="7"/>');
  const pinFile = scratch.write('pin', `${token.pin}\n`);
  const signWith = (args, env) => xmlseal(['sign', order, ...args], { env: { ...token.env, ...env } });

  function expectValid({ status, stdout, stderr }, trusted) {
    expect([status, stderr]).toEqual([0, '']);
    const files = [scratch.write('trusted.pem', trusted), scratch.write('signed.xml', stdout)];
    expect(mustRun('xmlsec1', ['--verify', '--enabled-key-data', 'x509', '--trusted-pem', ...files]).stderr).toMatch(
      /^OK/m,
    );
  }

  test.each([
    ['XMLSEAL_PIN', ['--key', uri], token.pin],
    ['--pin-file', ['--key', uri, '--pin-file', pinFile], 'unused'],
    ['pin-source', ['--key', `${uri}&pin-source=file:${pinFile}`], 'unused'],
  ])("takes the PIN from %s, and xmlsec1 verifies it by the token's certificate", (_, args, XMLSEAL_PIN) => {
    expectValid(signWith(args, { XMLSEAL_PIN }), certificate);
  });

  test('takes --cert and --algorithm', () => {
    const result = signWith([
      '--key',
      bare.uri,
      '--cert',
      scratch.write('bare.pem', bare.certificate),
      '--algorithm',
      'ecdsa-sha384',
    ]);
    expectValid(result, bare.certificate);
    expect(result.stdout).toContain('#ecdsa-sha384');
  });

  test.each([
    ['a PIN in the URI', `${uri}&pin-value=${token.pin}`, token.pin, /pin-value is refused/],
    ['a PIN in a malformed URI', `${uri};pin-value=${token.pin}%`, token.pin, /pin-value is refused/],
    ['a wrong PIN', uri, `${token.pin}x`, /PIN is wrong.*ERR_PIN_INCORRECT/],
    ['no PIN', uri, undefined, /XMLSEAL_PIN.*--pin-file.*ERR_PIN_REQUIRED/],
    ['a missing key', token.uri('other'), token.pin, /object=bare.*object=signing.*ERR_TOKEN_KEY_NOT_FOUND/],
    ['an ambiguous key', token.uri(), token.pin, /object=bare.*object=signing.*ERR_TOKEN_AMBIGUOUS/],
  ])('exits with 2 for %s, and shows no PIN', (_, key, XMLSEAL_PIN, words) => {
    const { status, stdout, stderr } = signWith(['--key', key], { XMLSEAL_PIN });
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(words)]);
    expect(stderr).not.toContain(token.pin);
  });
});

describeWith(SOFTHSM_NEEDS, 'xmlseal token list', () => {
  const token = softToken();
  token.importKey('signing', keyPair().privateKey);
  token.importKey('bell\x07', keyPair('P-384').privateKey, { withCertificate: false });
  const list = (args, env) => xmlseal(['token', 'list', ...args], { env: { ...token.env, ...env } });

  test('shows slots, keys, certificates and algorithms, with labels made safe', () => {
    const { status, stdout } = list(['--module', token.modulePath]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Slot \d+: SoftHSM.*\n {2}Token "test"/m);
    expect(stdout).toMatch(
      /Private key "signing": rsa, 2048 bits\n +pkcs11:token=test;serial=\w+;object=signing;id=%01;type=private\n +rsa-sha256 /,
    );
    expect(stdout).toContain('Private key "bell\\u{7}": ec, P-384');
    expect(stdout).toContain('Certificate "signing": CN=signing');
    expect(stdout).toContain('A blank token');
  });

  test('shows only the algorithms that the token has, in JSON too', () => {
    token.restrict(['CKM_SHA256_RSA_PKCS', 'CKM_SHA384_RSA_PKCS_PSS']);
    const { tokens } = JSON.parse(list([token.uri(), '--json']).stdout);
    token.restrict();
    const keys = tokens[0].keys.filter(({ type }) => type === 'private');
    expect(keys.map(({ algorithms }) => algorithms)).toEqual([[], ['rsa-sha256', 'rsa-pss-sha384']]);
    expect(tokens).toMatchObject([
      { loggedIn: true, certificates: [{ subject: 'CN=signing', fingerprint: keys[1].certificate }] },
    ]);
  });

  test('without a PIN shows the public objects, and how to see the rest', () => {
    const { status, stdout } = list([token.uri()], { XMLSEAL_PIN: undefined });
    expect([status, stdout.includes('Private key "')]).toEqual([0, false]);
    expect(stdout).toMatch(/Public key "signing"[^]*set XMLSEAL_PIN or use --login/);
  });

  test('does not try one PIN on several tokens', () => {
    token.addToken('second');
    const { status, stdout } = list([`pkcs11:?module-name=softhsm2&pin-source=${token.scratch.write('pin', 'wrong')}`]);
    expect([status, stdout.match(/name this token in the URI/g).length]).toEqual([0, 2]);
  });

  test.each([
    [['token'], /token list/],
    [['token', 'list'], /module-path/],
    [['token', 'list', 'pkcs11:token=third?module-name=softhsm2'], /No token matches/],
    [['token', 'list', 'pkcs11:?pin-value=1'], /pin-value is refused/],
  ])('%j exits with 2', (args, words) => {
    expect(xmlseal(args, { env: token.env })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(words),
    });
  });
});

describeWith(SOFTHSM_NEEDS, 'docs/pkcs11.md', () => {
  const { folder, path } = scratchFolder();

  test('its commands lead to a signed file, and its example runs on that token', () => {
    const page = readFileSync(join(ROOT, 'docs/pkcs11.md'), 'utf8');
    const script = [
      `xmlseal() { "${process.execPath}" "${CLI}" "$@"; }`,
      ...Array.from(page.matchAll(/```sh\n([^]*?)```/g), ([, commands]) => commands),
      /`(tool --keygen .*?)`/.exec(page)[1],
      `"${process.execPath}" "${join(ROOT, 'examples/token.mjs')}" 'pkcs11:token=demo?module-name=softhsm2'`,
    ];
    const { stdout } = mustRun('bash', ['-euc', script.join('\n')], { cwd: folder });
    expect(stdout).toMatch(/Signed and verified <order id="7"><\/order>\n.*: true\n.*"a secret"\n$/);
    expect(readFileSync(path('signed.xml'), 'utf8')).toContain('X509Certificate');
  });
});

describeWith([...SOFTHSM_NEEDS, xmlsec1], 'xmlseal decrypt with a token', () => {
  const token = softToken();
  const { scratch, env } = token;
  const { uri } = token.importKey('receiving', keyPair().privateKey);
  const order = scratch.write('order.xml', '<order id="7"></order>');
  const method = (name) => `<EncryptionMethod Algorithm="http://www.w3.org/${name}"/>`;
  const empty = '<CipherData><CipherValue/></CipherData>';
  const template = scratch.write(
    'template.xml',
    `<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#">${method('2009/xmlenc11#aes256-gcm')}` +
      '<KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><EncryptedKey xmlns="http://www.w3.org/2001/04/xmlenc#">' +
      `${method('2001/04/xmlenc#rsa-oaep-mgf1p')}${empty}</EncryptedKey></KeyInfo>${empty}</EncryptedData>`,
  );

  test('opens what xmlsec1 encrypted with RSA-OAEP', () => {
    const key = ['--pubkey-pem', scratch.write('public.pem', keyPair().publicKey), '--session-key', 'aes-256'];
    const encrypted = mustRun('xmlsec1', ['--encrypt', ...key, '--binary-data', order, template]).stdout;
    const result = xmlseal(['decrypt', scratch.write('encrypted.xml', encrypted), '--key', uri], { env });
    expect(result).toMatchObject({ status: 0, stderr: '', stdout: readFileSync(order, 'utf8') });
  });

  test("encrypts and decrypts with the token's AES key", () => {
    token.tool('--keygen', '--key-type', 'AES:32', '--label', 'data');
    const key = ['--secret-key', token.uri('data')];
    const encrypted = xmlseal(['encrypt', order, ...key], { env });
    expect(encrypted).toMatchObject({ status: 0, stdout: expect.stringContaining('aes256-gcm') });
    const result = xmlseal(['decrypt', scratch.write('secret.xml', encrypted.stdout), ...key], { env });
    expect(result).toMatchObject({ status: 0, stderr: '', stdout: readFileSync(order, 'utf8') });
  });
});
