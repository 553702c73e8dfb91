// Key files as openssl, keytool and .NET write them.
import { X509Certificate } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { command, describeWith, dotnet, openssl } from '../support/needs';
import { mustRun, refusal, scratchFolder } from '../support/run';
import { BUILDS, expectKey, node, web } from './builds';
import { CA, createPki, LEAF } from '../trust/pki';

const keytool = command('keytool', 'apt-get install default-jdk-headless');
const PASSPHRASE = 'pässword €1';

async function expectPrivate(file, publicKey, { passphrase, subjects } = {}) {
  for (const [, build] of BUILDS) {
    const { key, certificates } = await build.importSigningKey(file, passphrase);
    expectKey(build, key, 'private', publicKey);
    expect(certificates.map(({ subject }) => subject)).toEqual(subjects ?? []);
    if (!passphrase) continue;
    const wrong = await refusal(build.importSigningKey(file, 'mistyped'));
    expect(wrong).toMatchObject({ code: 'ERR_KEY_PASSPHRASE', message: expect.stringMatching(/passphrase is wrong/) });
    const missing = await refusal(build.importSigningKey(file));
    expect(missing).toMatchObject({ code: 'ERR_KEY_PASSPHRASE', message: expect.stringMatching(/no passphrase/) });
  }
}

async function expectPublic(file, publicKey) {
  for (const [, build] of BUILDS) {
    const [{ key }] = await build.importPublicKeys(file);
    expectKey(build, key, 'public', publicKey);
    const error = await refusal(build.importSigningKey(file));
    expect(error).toMatchObject({
      code: 'ERR_KEY_UNSUITABLE',
      message: expect.stringMatching(/public key.*private key/),
    });
  }
}

describeWith([openssl], 'key files from openssl', () => {
  const scratch = scratchFolder();
  const env = { PASS: PASSPHRASE };
  const convert = (line, input, more = []) => mustRun('openssl', [...line.split(' '), ...more], { input, env }).bytes;
  const LEGACY = '-provider legacy -provider default';

  describe.each(['rsa', 'dsa', 'P-256', 'P-521', 'brainpoolP256r1', 'ed25519', 'ed448'])('%s', (kind) => {
    const { privateKey, publicKey } = keyPair(kind);
    const forms = ['pkcs8 -topk8 -nocrypt -outform DER', 'pkey -outform DER', 'pkey -text'];

    test.each(kind.startsWith('ed') ? forms : [...forms, 'pkey -traditional'])('%s', (line) =>
      expectPrivate(convert(line, privateKey), publicKey),
    );
    test.each(['pkey -pubout', 'pkey -pubout -outform DER'])('%s', (line) =>
      expectPublic(convert(line, privateKey), publicKey),
    );
  });

  test.each(['PEM', 'DER'])('a PKCS#1 public key in %s', (form) =>
    expectPublic(convert(`rsa -RSAPublicKey_out -outform ${form}`, keyPair().privateKey), keyPair().publicKey),
  );

  test.each(['ecparam -genkey -name prime256v1', 'genpkey -algorithm RSA-PSS'])('%s', (line) => {
    const file = convert(line);
    return expectPrivate(file, convert('pkey -pubout', file));
  });

  test.each([
    ['genpkey -algorithm RSA-PSS', 'rsa-pss-sha256'],
    ['ecparam -genkey -name secp384r1 -conv_form compressed', 'ecdsa-sha384'],
    ['ecparam -genkey -name prime256v1 -param_enc explicit', 'ecdsa-sha256'],
  ])('a key from %s signs with %s', async (line, algorithm) => {
    const key = convert(line);
    const certificate = convert('req -x509 -subj /CN=a -key', '', [scratch.write('made.key', key)]);
    const signed = await node.sign('<a/>', { signer: await node.createSigner(key, { certificate }) });
    expect((await node.verify(signed, { keys: [certificate] })).signatures[0].algorithm).toBe(algorithm);
  });

  test('an EC key without its point', () =>
    expectPrivate(convert('ec -no_public', keyPair('P-256').privateKey), keyPair('P-256').publicKey));

  test.each(BUILDS)('a compressed point is the same key as the full one %s', async (_, build) => {
    const read = async (file) => (await build.importPublicKeys(file))[0].key;
    const compressed = await read(convert('ec -pubout -conv_form compressed', keyPair('P-256').privateKey));
    expect(await build.isSameKey(compressed, await read(keyPair('P-256').publicKey))).toBe(true);
    expect(await build.isSameKey(compressed, await read(keyPair('P-256', 'other').publicKey))).toBe(false);
  });

  test.each([
    'pkcs8 -topk8',
    'pkcs8 -topk8 -outform DER',
    'pkcs8 -topk8 -v2 aes-128-cbc -v2prf hmacWithSHA1',
    'pkcs8 -topk8 -v2 aes-192-cbc -v2prf hmacWithSHA224',
    'pkcs8 -topk8 -v2 des3 -v2prf hmacWithSHA512',
    'pkcs8 -topk8 -scrypt -scrypt_N 1024',
    'pkcs8 -topk8 -v1 PBE-SHA1-3DES',
    'pkcs8 -topk8 -v1 PBE-SHA1-2DES',
    `pkcs8 -topk8 -v1 PBE-SHA1-RC2-128 ${LEGACY}`,
    `pkcs8 -topk8 -v1 PBE-MD5-DES ${LEGACY}`,
    'pkey -traditional -aes256',
    'pkey -traditional -des3',
    `pkey -traditional -des ${LEGACY}`,
  ])('encrypted by %s', (line) => {
    const { privateKey, publicKey } = keyPair('P-256');
    return expectPrivate(convert(`${line} -passout env:PASS`, privateKey), publicKey, { passphrase: PASSPHRASE });
  });

  test.each(['-aes128', '-des3'])('a traditional key encrypted by %s that has lost its line breaks', (cipher) => {
    const file = String(convert(`pkey -traditional ${cipher} -passout env:PASS`, keyPair().privateKey));
    return expectPrivate(file.replaceAll('\n', ''), keyPair().publicKey, { passphrase: PASSPHRASE });
  });

  describe('with a chain', () => {
    const { issue } = createPki(scratch);
    const root = issue('Root', undefined, CA);
    const middle = issue('Middle', root, CA);
    const leaf = issue('Leaf', middle, LEAF, { key: keyPair().privateKey });
    const subjects = ['CN=Leaf', 'CN=Middle', 'CN=Root'];
    const issuers = scratch.write('issuers.pem', root.pem + middle.pem);
    const pkcs12 = (options = '', password = 'env:PASS') =>
      convert(`pkcs12 -export -passout ${password} ${options}`.trim(), '', [
        '-inkey',
        leaf.keyFile,
        '-in',
        leaf.file,
        '-certfile',
        issuers,
      ]);

    test.each([
      '',
      '-legacy',
      '-legacy -descert',
      '-macalg sha512 -keypbe aes-128-cbc -certpbe NONE',
      '-keypbe NONE -certpbe NONE',
      '-nomac',
      '-noiter -nomaciter -keysig -name friendly -CSP provider',
    ])('PKCS#12 %s', (options) =>
      expectPrivate(pkcs12(options), keyPair().publicKey, { passphrase: PASSPHRASE, subjects }),
    );

    test.each(['', '-legacy'])('PKCS#12 with an empty password %s', (options) =>
      expectPrivate(pkcs12(options, 'pass:'), keyPair().publicKey, { subjects }),
    );

    test('PKCS#12 in base64, as cloud vaults give it', () =>
      expectPrivate(pkcs12().toString('base64'), keyPair().publicKey, { passphrase: PASSPHRASE, subjects }));

    test('PEM with bag attributes', () =>
      expectPrivate(convert('pkcs12 -passin env:PASS -nodes', pkcs12('-name friendly')), keyPair().publicKey, {
        subjects,
      }));

    test.each([
      [[leaf.key, leaf.pem, middle.pem, root.pem]],
      [[root.pem, middle.pem, leaf.pem, leaf.key]],
      [[middle.pem, leaf.key, root.pem, issue('Stranger').pem, leaf.pem, middle.pem]],
    ])('a bundle in order %#', (parts) => expectPrivate(parts.join(''), keyPair().publicKey, { subjects }));

    test.each(BUILDS)("a key's bundle pins that key and not its issuers %s", async (_, build) => {
      const keys = await build.importPublicKeys(root.pem + leaf.key + leaf.pem);
      expect(keys.map(({ key, certificate }) => [key.role, certificate.subject])).toEqual([['public', 'CN=Leaf']]);
    });

    test('a signer from PKCS#12 writes its chain, which leads to the root', async () => {
      const signer = await node.createSigner(pkcs12('-legacy'), { passphrase: PASSPHRASE });
      const { signatures } = await node.verify(await node.sign('<a/>', { signer }), { trust: { ca: root.pem } });
      expect(signatures[0].certificate.subject).toBe('CN=Leaf');
    });

    test.each(['PEM', 'DER'])('PKCS#7 in %s', async (form) => {
      const file = convert(`crl2pkcs7 -nocrl -outform ${form} -certfile`, '', [issuers]);
      for (const [, build] of BUILDS) {
        expect((await build.importCertificates(file)).map(({ subject }) => subject)).toEqual(['CN=Root', 'CN=Middle']);
      }
    });

    test.each(['x509 -outform DER', 'x509 -text', 'x509 -addtrust emailProtection'])('%s', (line) =>
      expectPublic(convert(line, leaf.pem), keyPair().publicKey),
    );

    test("both builds give a certificate's fields as openssl does", async () => {
      const name =
        '/DC=com/C=SE/O=Å, "B" <C>;/OU=#1 /CN=a\\+b/serialNumber=7/organizationIdentifier=X/emailAddress=a@example.com';
      const request = ['-key', leaf.keyFile, '-subj', name, '-set_serial', '0x80ff00112233445566778899'];
      const file = convert('req -x509 -utf8 -days 12000', '', request);
      const shown = convert('x509 -noout -subject -fingerprint -sha256 -dates -nameopt RFC2253,-esc_msb', file);
      const [subject, fingerprint, from, to] = String(shown)
        .split('\n')
        .map((line) => line.replace(/^.*?=/, ''));
      for (const [, build] of BUILDS) {
        const [certificate] = await build.importCertificates(file);
        expect(certificate).toMatchObject({ subject, issuer: subject, fingerprint, pem: String(file) });
        expect(certificate.serialNumber).toBe(String(0x80ff00112233445566778899n));
        expect([+certificate.notBefore, +certificate.notAfter]).toEqual([Date.parse(from), Date.parse(to)]);
      }
    });

    test.each([
      ['a certificate request', () => convert('req -new -subj /CN=a -key', '', [leaf.keyFile]), /certificate request/],
      ['an X25519 key', () => convert('genpkey -algorithm X25519'), /cannot be used for XML signatures/],
      ['parameters alone', () => convert('ecparam -name prime256v1'), /only the parameters/],
      ['a PKCS#12 file without a key', () => pkcs12('-nokeys', 'pass:'), /This is a certificate/],
      ['a PKCS#12 file that is cut short', () => pkcs12().subarray(0, 900), /cut short/],
    ])('%s is named as such', async (_, make, message) => {
      for (const [, build] of BUILDS) expect((await refusal(build.importSigningKey(make()))).message).toMatch(message);
    });

    test('a cipher that is not supported is named, and not taken for a wrong passphrase', async () => {
      const file = convert('pkcs8 -topk8 -v2 camellia-128-cbc -passout env:PASS', leaf.key);
      const error = await refusal(web.importSigningKey(file, PASSPHRASE));
      expect(error).toMatchObject({ code: 'ERR_KEY_INVALID', message: expect.stringMatching(/not supported/) });
    });
  });
});

describeWith([keytool], 'key files from keytool', () => {
  const { folder, path } = scratchFolder();
  const passphrase = 'changeit';
  const tool = (line) =>
    mustRun('keytool', ['-J-XX:TieredStopAtLevel=1', ...line.split(' '), '-storepass', passphrase], { cwd: folder })
      .bytes;

  test.each([
    ['RSA', ''],
    ['EC', ' -J-Dkeystore.pkcs12.legacy'],
    ['DSA', ''],
    ['Ed25519', ''],
  ])('PKCS#12 with %s%s', async (algorithm, options) => {
    tool(`-genkeypair -keyalg ${algorithm} -dname CN=Java -keystore ${algorithm}.p12${options}`);
    const certificate = tool(`-exportcert -rfc -keystore ${algorithm}.p12`);
    const { publicKey } = new X509Certificate(certificate);
    await expectPrivate(readFileSync(path(`${algorithm}.p12`)), publicKey, { passphrase, subjects: ['CN=Java'] });
    await expectPublic(certificate, publicKey);
  });

  test('a JKS keystore gets the command that converts it', async () => {
    tool('-genkeypair -keyalg EC -dname CN=Java -storetype JKS -keystore old.jks -keypass changeit');
    const error = await refusal(node.importSigningKey(readFileSync(path('old.jks')), passphrase));
    expect(error.message).toMatch(/keytool -importkeystore/);
  });
});

describeWith([dotnet], 'key files from .NET', () => {
  const { folder, path } = scratchFolder();
  const read = (name) => readFileSync(path(name));
  const publicKeyOf = (name) => read(name.replace(/\..*/, '.pub'));

  beforeAll(() => {
    cpSync(join(__dirname, 'dotnet'), folder, { recursive: true });
    const options = { cwd: folder, env: { DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' } };
    mustRun('dotnet', ['build', '--disable-build-servers', '--output', 'out'], options);
    mustRun('dotnet', ['out/KeyFiles.dll', PASSPHRASE], options);
  });

  const each = (types, endings) => types.flatMap((type) => endings.map((ending) => `${type}.${ending}`));

  test.each([...each(['rsa', 'dsa'], ['p8', 'xml', 'utf16.xml']), 'ec.p8', 'ec.sec1', 'rsa.pkcs1'])('%s', (name) =>
    expectPrivate(read(name), publicKeyOf(name)),
  );
  test.each(each(['rsa', 'ec', 'dsa'], ['aes.pem', '3des.p8']))('%s', (name) =>
    expectPrivate(read(name), publicKeyOf(name), { passphrase: PASSPHRASE }),
  );
  test.each(each(['rsa', 'ec'], ['pfx', 'aes.pfx', 'null.pfx', 'empty.pfx']))('%s', (name) =>
    expectPrivate(read(name), publicKeyOf(name), {
      passphrase: /null|empty/.test(name) ? undefined : PASSPHRASE,
      subjects: [`CN=${name.split('.')[0]}`],
    }),
  );
  test.each([...each(['rsa', 'ec'], ['cer', 'p7b']), 'rsa.public.xml', 'dsa.public.xml'])('%s', (name) =>
    expectPublic(read(name), publicKeyOf(name)),
  );

  test.each(BUILDS)('of two keys in one file, a certificate chooses %s', async (_, build) => {
    expect((await refusal(build.importSigningKey(read('both.pfx'), PASSPHRASE))).message).toMatch(/2 private keys/);
    const wanted = await build.importCertificates(read('ec.cer'));
    const { key, certificates } = await build.importSigningKey(read('both.pfx'), PASSPHRASE, wanted);
    expectKey(build, key, 'private', read('ec.pub'));
    expect(certificates.map(({ subject }) => subject)).toEqual(['CN=ec']);
  });
});

describeWith([openssl, command('pk12util', 'apt-get install libnss3-tools')], 'key files from NSS', () => {
  const { folder, path, write } = scratchFolder();

  test('PKCS#12 as Firefox exports it, in BER of indefinite lengths', async () => {
    const { privateKey, publicKey } = keyPair();
    write('both.pem', privateKey + (await certificateFor(privateKey)));
    for (const line of [
      'openssl pkcs12 -export -in both.pem -name key -passout pass:x -out in.p12',
      'certutil -N -d . --empty-password',
      'pk12util -i in.p12 -d . -W x',
      'pk12util -o out.p12 -n key -d . -W secret',
    ]) {
      const [program, ...args] = line.split(' ');
      mustRun(program, args, { cwd: folder });
    }
    const { key, certificates } = await web.importSigningKey(readFileSync(path('out.p12')), 'secret');
    expectKey(web, key, 'private', publicKey);
    expect(certificates).toHaveLength(1);
  });
});
