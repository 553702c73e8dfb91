import { createHash, sign as signBytes, X509Certificate } from 'node:crypto';
import { completeSignature, createSigner, verify } from '../../../lib';
import { prepareXades, signXades, verifyXades } from '../../../lib/profiles/xades';
import { testKey } from '../../interop/test-keys.cjs';
import { refusal } from '../../support/run';
import { elementIn, INVOICE, pinned, signerOf } from './support';

const { certificate, privateKey } = testKey('p256');
const base64 = (name, bytes) => createHash(name).update(bytes).digest('base64');
const signed = async (options, xml = INVOICE) => signXades(xml, { signer: await signerOf(), ...options });
const verified = async (options, more) =>
  (await verifyXades(await signed(options), { ...pinned(), ...more })).signatures[0];

test('the default is baseline B, and changes no other byte', async () => {
  const before = Math.floor(Date.now() / 1000) * 1000;
  const xml = await signed();
  expect(xml.replace(elementIn(xml, 'ds:Signature'), '')).toBe(INVOICE);
  expect(elementIn(xml, 'xades:SigningCertificateV2')).toContain(
    base64('sha256', new X509Certificate(certificate).raw),
  );
  const { content, signatures } = await verifyXades(xml, pinned());
  expect(signatures).toMatchObject([
    { level: 'B', policy: undefined, timestamps: [], roles: [], countersigns: undefined },
  ]);
  expect(signatures[0].dataObjectFormats).toEqual([{ reference: `#${content.id}`, mimeType: 'text/xml' }]);
  expect(Number(signatures[0].signingTime)).toBeGreaterThanOrEqual(before);
  expect(content.text()).toBe(INVOICE.replace('<extension/>', '<extension></extension>'));
});

test("every property is read back, and the caller's text stays text", async () => {
  const text = '</x> & "Łódź"';
  const place = { city: text, streetAddress: 'Rynek 1', stateOrProvince: 'ł', postalCode: '90-001', countryName: 'PL' };
  const format = { mimeType: 'application/xml', description: text, encoding: 'UTF-8', identifier: 'urn:oid:2.999.2' };
  const policy = { identifier: 'https://policy.example/?a&b', document: Buffer.from('policy'), description: text };
  const options = { role: [text, 'supplier'], place, dataObjectFormat: format, policy };
  expect(await verified({ ...options, commitment: ['ProofOfOrigin', 'urn:example:mine'] })).toMatchObject({
    roles: options.role,
    place,
    dataObjectFormats: [format],
    policy: { identifier: policy.identifier },
    commitments: [{ identifier: 'http://uri.etsi.org/01903/v1.2.2#ProofOfOrigin' }, { identifier: 'urn:example:mine' }],
  });
});

test.each([
  [new Date('2030-01-31T23:30:00.900Z'), undefined, '2030-01-31T23:30:00Z'],
  [new Date('2030-01-31T23:30:00Z'), '-05:00', '2030-01-31T18:30:00-05:00'],
  [new Date('2030-01-31T23:30:00Z'), 'Europe/Madrid', '2030-02-01T00:30:00+01:00'],
  [new Date('2030-07-31T23:30:00Z'), 'Europe/Madrid', '2030-08-01T01:30:00+02:00'],
  [new Date('2030-01-31T23:30:00Z'), 'Europe/London', '2030-01-31T23:30:00+00:00'],
  ['2030-01-31T12:00:00.123+05:45', undefined, '2030-01-31T12:00:00.123+05:45'],
  ['2030-01-31T12:00:00+01:00', 'UTC', '2030-01-31T11:00:00Z'],
])('the time %p in the zone %p is written as %s', async (signingTime, timeZone, text) => {
  expect(await signed({ signingTime, timeZone })).toContain(`<xades:SigningTime>${text}<`);
});

test('version 1 names the issuer and serial number, in the spelling that the caller wants', async () => {
  const serial = BigInt(`0x${new X509Certificate(certificate).serialNumber}`);
  for (const issuerName of ['E=a@b.example, CN=A & B', () => 'E=a@b.example, CN=A & B']) {
    const xml = await signed({ signingCertificate: { version: 1, issuerName }, role: 'a', place: { city: 'b' } });
    expect(xml).toContain(`Name>E=a@b.example, CN=A &amp; B</ds:X509IssuerName><ds:X509SerialNumber>${serial}<`);
    expect(xml).not.toContain('V2>');
    await verifyXades(xml, pinned());
  }
});

test('a policy has the hash of its document, or the hash that was given', async () => {
  const [identifier, document] = ['urn:oid:2.999.3', Buffer.from('policy')];
  const hash = base64('sha1', document);
  for (const given of [{ document }, { hash }, { hash: Buffer.from(hash, 'base64') }]) {
    const xml = await signed({ policy: { identifier, digest: 'sha1', url: 'https://policy.example/', ...given } });
    expect(elementIn(xml, 'xades:SigPolicyHash')).toContain(`#sha1"/><ds:DigestValue>${hash}<`);
    expect(xml).toContain('Qualifier="OIDAsURN">urn:oid:2.999.3<');
    expect(xml).toContain('<xades:SPURI>https://policy.example/<');
  }
  expect((await verified({ policy: { implied: true } })).policy).toEqual({ implied: true });
});

test('a signed KeyInfo cannot be changed, and gets no DataObjectFormat', async () => {
  const own = { keyInfo: { id: 'key' }, references: [{ uri: '#key' }, { uri: '' }] };
  for (const options of [{ signKeyInfo: true }, own, { ...own, signKeyInfo: true }]) {
    const xml = await signed(options);
    const [{ references, dataObjectFormats }] = (await verifyXades(xml, pinned())).signatures;
    expect([references.length, dataObjectFormats.length]).toEqual([3, 1]);
    expect((await refusal(verifyXades(xml.replace('<ds:X509Data>', '$& '), pinned()))).code).toBe(
      'ERR_DIGEST_MISMATCH',
    );
  }
});

test('the enveloping and detached forms give the data as content', async () => {
  expect((await verifyXades(await signed({ form: 'enveloping' }), pinned())).content.text()).toMatch(
    /^<ds:Object.*120/,
  );
  const data = Buffer.from([0, 255, 1]);
  const xml = await signed({ form: 'detached', uri: 'data.bin' }, data);
  const { content, signatures } = await verifyXades(xml, { ...pinned(), resolve: () => data });
  expect([...content.bytes]).toEqual([0, 255, 1]);
  expect(signatures[0].dataObjectFormats[0].mimeType).toBe('application/octet-stream');
});

test('each element that an XPath selects, and each Object, gets a format of its own', async () => {
  const objects = [
    { id: 'note', text: 'a' },
    { id: 'logo', bytes: Buffer.of(1), mimeType: 'image/png' },
  ];
  const references = [{ xpath: '/*/*', addId: true }, { uri: '#note' }, { uri: '#logo', id: 'mine' }];
  const signature = await verified({ objects, references }, { mustCover: '#total' });
  expect(signature.dataObjectFormats).toEqual(
    ['text/xml', 'text/xml', 'text/plain', 'image/png'].map((mimeType, index) => ({
      mimeType,
      reference: `#${signature.references[index].id}`,
    })),
  );
  expect(signature.references[3].id).toBe('mine');
  expect((await verified({ dataObjectFormat: false })).dataObjectFormats).toEqual([]);
});

test.each([
  { prefix: '' },
  { prefix: 'xades' },
  { placement: { target: '/*/*[2]' } },
  { canonicalization: 'c14n' },
  { compatibility: 'dotnet' },
])('signing with %j verifies', async (options) =>
  expect((await verified(options, { compatibility: options.compatibility })).level).toBe('B'),
);

test('two parties can cosign', async () => {
  const xml = await signXades(await signed({ cosign: true, role: 'a' }), {
    signer: await signerOf('rsa'),
    cosign: true,
    role: 'b',
  });
  const { signatures } = await verifyXades(xml, { keys: [...pinned('rsa').keys, certificate] });
  expect(signatures.map(({ roles }) => roles)).toEqual([['a'], ['b']]);
});

test('bytes keep their encoding, though the caller reuses its buffer', async () => {
  const bytes = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1');
  const pending = signXades(bytes, { signer: await signerOf(), role: 'Łódź' });
  bytes.fill(0);
  const { content, signatures } = await verifyXades(await pending, pinned());
  expect([content.text(), signatures[0].roles]).toEqual(['<a>é</a>', ['Łódź']]);
});

test('signing in two steps, and with a signer written by hand', async () => {
  const { data, state } = await prepareXades(INVOICE, { certificate, role: 'supplier' });
  const xml = await completeSignature(state, signBytes('sha256', data, privateKey));
  expect((await verifyXades(xml, pinned())).signatures[0].roles).toEqual(['supplier']);
  const { algorithm, certificates } = await signerOf();
  await verified({
    signer: { algorithm, certificates, sign: async (bytes) => signBytes('sha256', bytes, privateKey) },
  });
  expect((await refusal(prepareXades(INVOICE, { certificate, timestamp: () => {} }))).message).toMatch(
    /timestampXades/,
  );
});

test.each(['rsa', 'p521', 'ed25519'])('a key of the type %s signs what verify accepts too', async (name) => {
  const xml = await signed({ signer: await signerOf(name) });
  await verifyXades(xml, pinned(name));
  expect((await verify(xml, pinned(name))).content.coversDocument).toBe(true);
});

test.each([
  [{ signer: undefined }, /needs a signer/],
  [{ policy: { identifier: 'urn:a' } }, /policy.document or policy.hash/],
  [{ policy: { identifier: 'urn:a', hash: 'ab'.repeat(32) } }, /must be 32 bytes/],
  [{ policy: { identifier: 'urn:a', document: 'https://policy.example/' } }, /policy's bytes/],
  [{ policy: { identifier: 'urn:a', implied: true } }, /identifier, or else/],
  [{ policy: 'urn:a' }, /identifier, or else/],
  [{ policy: null }, /identifier, or else/],
  [{ signingTime: '2030-01-31T12:00:00' }, /with its zone/],
  [{ signingTime: new Date(NaN) }, /valid Date/],
  [{ signingTime: new Date(8e15) }, /four digits/],
  [{ timeZone: 'Mars/Olympus' }, /timeZone must be/],
  [{ signingCertificate: { version: 3 } }, /version is 1 or 2/],
  [{ signingCertificate: { issuerName: 'CN=a' } }, /Only version 1/],
  [{ issuerName: 'CN=a' }, /signingCertificate.issuerName/],
  [{ place: { town: 'a' } }, /only these parts/],
  [{ place: { streetAddress: 'a' }, signingCertificate: { version: 1 } }, /only these parts/],
  [{ role: 7 }, /must be a string/],
  [{ roles: ['a'] }, /Did you mean role/],
  [{ commitment: 'origin' }, /a URI or one of/],
  [{ dataObjectFormat: [{}, {}] }, /one for each reference/],
  [{ signKeyInfo: true, keyInfo: false }, /needs a KeyInfo/],
  [{ keyInfo: { id: 'key' }, references: [{ uri: '#key' }] }, /data to sign/],
  [{ timestamp: 'https://tsa.example/' }, /must be a function/],
  [{ timeStamp: () => {} }, /Did you mean timestamp/],
  [{ template: true }, /shaped by its options/],
])('the options %j are refused', async (options, message) => {
  expect(await refusal(signed(options))).toMatchObject({
    code: 'ERR_INVALID_ARGUMENT',
    message: expect.stringMatching(message),
  });
});

test('a key with no certificate is refused', async () => {
  expect((await refusal(signed({ signer: await createSigner(privateKey) }))).option).toBe('certificate');
});
