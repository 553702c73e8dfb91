import { readFileSync } from 'node:fs';
import { createSigner, sign } from '../../lib';
import { distinguishedNames } from '../../lib/keyinfo/distinguished-names';
import { importCertificates } from '../../lib/keys/import';
import { caseFile, cases } from '../dsig/sign/templates';
import { usePeer } from '../interop/peers/index.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { describeWith, dotnet, java, openssl } from '../support/needs';
import { mustRun, scratchFolder } from '../support/run';

const { path, write } = scratchFolder();
const key = testKey('p256');

function certificateOf(subject) {
  const args = [
    '-key',
    write('key.pem', key.privateKey),
    '-utf8',
    '-multivalue-rdn',
    '-subj',
    subject,
    '-out',
    path('c.pem'),
  ];
  mustRun('openssl', ['req', '-x509', ...args]);
  return readFileSync(path('c.pem'), 'utf8');
}

const issuerOf = async (pem) => (await distinguishedNames((await importCertificates(pem))[0])).issuer;

/** OpenSSL's form, and what .NET should read, last attribute first. Where .NET knows no way to say it, it only has to parse. */
const NAMES = [
  [
    '/C=SE/ST=Skåne/L=Malmö/O=Example/OU=A/CN=Orders',
    '2.5.4.3=Orders|2.5.4.11=A|2.5.4.10=Example|2.5.4.7=Malmö|2.5.4.8=Skåne|2.5.4.6=SE',
  ],
  ['/O=Example, Inc./CN=a\\+b=c; <d> #e', '2.5.4.3=a+b=c; <d> #e|2.5.4.10=Example, Inc.'],
  [
    '/DC=example/street=Main 1/UID=u1',
    '0.9.2342.19200300.100.1.1=u1|2.5.4.9=Main 1|0.9.2342.19200300.100.1.25=example',
  ],
  ['/serialNumber=12345/emailAddress=ca@example.com', '1.2.840.113549.1.9.1=ca@example.com|2.5.4.5=12345'],
  ['/GN=Zoë/SN=Müller', '2.5.4.4=Müller|2.5.4.42=Zoë'],
  ['/organizationIdentifier=VATSE-1/GN=Ann/SN=Lee/title=Dr/postalCode=123'],
  ['/O=The "Best", Ltd/CN=a\\\\b'],
  ['/CN=a+serialNumber=1'],
];

describeWith([openssl, java], 'Java finds the certificate by', () => {
  const peer = usePeer('java');

  test.each(NAMES.map(([name]) => name))('the issuer or subject %s', async (name) => {
    const certificate = certificateOf(name);
    const signer = await createSigner(key.privateKey, { certificate });
    for (const part of ['issuerSerial', 'subjectName']) {
      const signed = await sign('<a/>', { signer, keyInfo: { certificates: 'none', [part]: true } });
      await peer.check(signed, { key: { ...key, certificate }, useKeyInfo: 'true' });
    }
  });
});

describeWith([openssl, dotnet], '.NET parses', () => {
  const peer = usePeer('dotnet');

  test.each(NAMES.map(([name, expected]) => ({ name, expected })))('$name', async ({ name, expected }) => {
    const read = await peer.call('read-name', '', { name: await issuerOf(certificateOf(name)) });
    expect(String(read).replaceAll('\n', '|')).toEqual(expected ?? expect.stringMatching(/^2\.5\.4\./));
  });
});

describeWith([cases], 'the reported certificate', () => {
  test('has its organizationIdentifier as RFC 4514 §2.4 writes it', async () => {
    const value = Buffer.from('VATSI-1').toString('hex');
    expect(await issuerOf(caseFile('formats/issuer-name.crt'))).toBe(`CN=CA,2.5.4.97=#0c07${value},O=Example,C=SI`);
  });
});
