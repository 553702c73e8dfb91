// The MAC of a PKCS#12 file. Where nothing in the file is encrypted, only the MAC notices a change.
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { Asn1 } from '../../lib/keys/asn1';
import { keyPair } from '../support/keys';
import { command, describeWith, openssl } from '../support/needs';
import { mustRun, refusal, scratchFolder } from '../support/run';
import { BUILDS, expectKey, node, web, WEB_BUNDLE } from './builds';
import PBMAC1 from './pbmac1.json';

const PASSPHRASE = 'pässword €1';
const { privateKey, publicKey } = keyPair('ed25519');

/** The file with the last bit of these bytes changed. */
function changedAt(file, bytes) {
  const changed = Buffer.from(file);
  changed[changed.indexOf(bytes) + bytes.length - 1] ^= 1;
  return changed;
}

async function expectChecked(file, passphrase, expected = publicKey, builds = BUILDS) {
  const mac = Asn1.read(file).items()[2].items()[0].items()[1].octets();
  for (const [, build] of builds) {
    expectKey(build, (await build.importSigningKey(file, passphrase)).key, 'private', expected);
    expect((await refusal(build.importSigningKey(changedAt(file, mac), passphrase))).code).toBe('ERR_KEY_PASSPHRASE');
    if (passphrase) expect((await refusal(build.importSigningKey(file, 'mistyped'))).code).toBe('ERR_KEY_PASSPHRASE');
  }
}

describe("OpenSSL's PBMAC1", () => {
  test.each(PBMAC1.files)('$options is checked', ({ file, passphrase }) =>
    expectChecked(Buffer.from(file, 'base64'), passphrase, PBMAC1.publicKey),
  );

  test('a MAC key that is short enough to guess is refused', async () => {
    const [{ file, passphrase }] = PBMAC1.files;
    // The iteration count, 2048, and then the key's length.
    const hex = Buffer.from(file, 'base64').toString('hex').replace('02020800020120', '02020800020101');
    expect(await refusal(node.importSigningKey(Buffer.from(hex, 'hex'), passphrase))).toMatchObject({
      code: 'ERR_KEY_INVALID',
      message: expect.stringContaining('a MAC key of 1 bytes'),
    });
  });
});

describeWith([openssl], 'a PKCS#12 file from openssl', () => {
  const scratch = scratchFolder();
  const keyFile = scratch.write('key.pem', privateKey);
  const exported = (options) =>
    mustRun('openssl', [...`pkcs12 -export -nocerts -passout env:PASS ${options}`.split(' '), '-inkey', keyFile], {
      env: { PASS: PASSPHRASE },
    }).bytes;
  const withMac = (hash) => exported(`-keypbe NONE -macalg ${hash}`);

  test.each([
    ...['md5', 'ripemd160', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha512-224', 'sha512-256'],
    ...['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512', 'blake2b512', 'blake2s256'],
  ])('has its MAC with %s checked', (hash) => expectChecked(withMac(hash), PASSPHRASE));

  test('has its MAC with sm3 checked on Node, and is refused where there is no SM3', async () => {
    await expectChecked(withMac('sm3'), PASSPHRASE, publicKey, [['on Node', node]]);
    expect((await refusal(web.importSigningKey(withMac('sm3'), PASSPHRASE))).message).toContain('sm3, which is not');
  });

  test('does not give a key that was changed', async () => {
    const seed = Buffer.from(createPrivateKey(privateKey).export({ format: 'jwk' }).d, 'base64url');
    const changed = changedAt(withMac('sha224'), seed);
    expect((await refusal(node.importSigningKey(changed, PASSPHRASE))).code).toBe('ERR_KEY_PASSPHRASE');
  });

  test('is refused if its MAC is of an unknown kind', async () => {
    expect(await refusal(node.importSigningKey(exported('-legacy -macalg md4'), PASSPHRASE))).toMatchObject({
      code: 'ERR_KEY_INVALID',
      message: expect.stringContaining('1.2.840.113549.2.4, which is not supported'),
    });
  });

  describe('in a runtime with few globals', () => {
    function importIn(globals, file) {
      const module = { exports: {} };
      runInNewContext(WEB_BUNDLE, { module, TextEncoder, TextDecoder, atob, btoa, ...globals });
      return module.exports.importSigningKey(file, PASSPHRASE);
    }

    test.each([
      ['no navigator', '-legacy', { self: { crypto }, crypto }],
      ['no navigator', '-keypbe aes-256-cbc', { self: { crypto }, crypto }],
      ['no crypto.subtle', '-keypbe aes-256-cbc', { self: { crypto }, navigator: {} }],
    ])('with %s, %s opens', async (_, options, globals) => {
      expect((await importIn(globals, exported(options))).key).toMatchObject({ type: 'ed25519', role: 'private' });
    });

    test('is not blamed if node-forge cannot load', async () => {
      const error = await refusal(importIn({ crypto }, exported('-legacy')));
      expect([error.code, error.message.includes('damaged')]).toEqual(['ERR_DEPENDENCY_MISSING', false]);
    });
  });
});

describeWith([command('keytool', 'apt-get install default-jdk-headless')], 'a PKCS#12 file from keytool', () => {
  const scratch = scratchFolder();

  test.each(['SHA224', 'SHA512/224', 'SHA512/256'])('has its HmacPBE%s checked', async (hash) => {
    const store = ['-keystore', scratch.path(`${hash.replace('/', '-')}.p12`), '-storepass', 'changeit'];
    const options = ['-J-XX:TieredStopAtLevel=1', `-J-Dkeystore.pkcs12.macAlgorithm=HmacPBE${hash}`];
    mustRun('keytool', [...options, '-genkeypair', '-keyalg', 'Ed25519', '-dname', 'CN=Java', ...store]);
    const file = readFileSync(store[1]);
    const [{ pem }] = await node.importCertificates(file, 'changeit');
    await expectChecked(file, 'changeit', pem);
  });
});
