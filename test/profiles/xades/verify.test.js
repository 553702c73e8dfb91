// Signatures that pass core validation, so that only the rules of XAdES can refuse them.
import { createHash, X509Certificate } from 'node:crypto';
import { createSigner, sign, verify } from '../../../lib';
import { signXades, verifyXades } from '../../../lib/profiles/xades';
import { testKey } from '../../interop/test-keys.cjs';
import { certificateFor } from '../../support/certificates';
import { refusal } from '../../support/run';
import { elementIn, INVOICE, pinned, signerOf, XADES } from './support';

const { certificate, privateKey, publicKey } = testKey('p256');
const TYPE = 'http://uri.etsi.org/01903#SignedProperties';
const DIGESTS = { sha1: 'http://www.w3.org/2000/09/xmldsig#sha1', sha256: 'http://www.w3.org/2001/04/xmlenc#sha256' };
const P = { uri: '#props', type: TYPE };

const cert = (pem = certificate, hash = 'sha256') =>
  `<x:Cert><x:CertDigest><ds:DigestMethod Algorithm="${DIGESTS[hash]}"/><ds:DigestValue>` +
  `${createHash(hash).update(new X509Certificate(pem).raw).digest('base64')}</ds:DigestValue></x:CertDigest></x:Cert>`;
const time = (year) => `<x:SigningTime>${year}-01-01T00:00:00Z</x:SigningTime>`;
const signingCertificate = (certs = cert()) => `<x:SigningCertificateV2>${certs}</x:SigningCertificateV2>`;
const signedProperties = (content = time(2030) + signingCertificate(), id = 'props') =>
  `<x:SignedProperties xmlns:x="${XADES}" Id="${id}"><x:SignedSignatureProperties>${content}</x:SignedSignatureProperties></x:SignedProperties>`;
const qualifying = (content = signedProperties(), target = '#sig') =>
  `<x:QualifyingProperties xmlns:x="${XADES}" Target="${target}">${content}</x:QualifyingProperties>`;
const holding = (content) => ({ objects: [{ xml: qualifying(signedProperties(content)) }] });

/** Signed as plain XMLDSig, with properties written by hand. */
async function handmade(options, xml = INVOICE) {
  return sign(xml, { signer: await signerOf(), id: 'sig', references: [{ uri: '' }, P], ...holding(), ...options });
}

async function expectRefused(xml, code, message, options) {
  await verify(xml, { ...pinned(), ...options });
  expect(await refusal(verifyXades(xml, { ...pinned(), ...options }))).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
}
const expectMalformed = (xml, message, options) => expectRefused(xml, 'ERR_XADES_MALFORMED', message, options);

describe('SignedProperties', () => {
  test('written by hand are accepted', async () => {
    expect((await verifyXades(await handmade(), pinned())).signatures[0].signingTime).toEqual(new Date('2030-01-01'));
  });

  test('are accepted with a Target that lacks its "#"', async () => {
    const xml = await handmade({ objects: [{ xml: qualifying(undefined, 'sig') }] });
    expect((await verifyXades(xml, pinned())).signatures[0].level).toBe('B');
  });

  const lessTime = { ...P, transforms: [{ xpath: "not(ancestor-or-self::*[local-name()='SigningTime'])" }] };
  test.each([
    ['absent', { objects: [], references: [{ uri: '' }] }, /is not XAdES/],
    ['unreferenced', { references: [{ uri: '' }] }, /no reference with the Type/],
    ['referenced without the Type', { references: [{ uri: '' }, { uri: '#props' }] }, /no reference with the Type/],
    ['referenced twice', { references: [{ uri: '' }, P, P] }, /more than one reference/],
    ['unreferenced, with the Type on the data', { references: [{ uri: '', type: TYPE }] }, /signs other/],
    ['signed in part', { references: [{ uri: '' }, lessTime] }, /only part/],
    ['aimed at another element', { objects: [{ xml: qualifying(undefined, '#total') }] }, /Target, "#total"/],
    ['aimed at nothing', { objects: [{ xml: qualifying(undefined, '') }] }, /Target/],
    [
      'in two versions',
      { objects: [{ xml: qualifying(signedProperties() + signedProperties('', 'b')) }] },
      /only once/,
    ],
    [
      'beside more QualifyingProperties',
      { objects: [{ xml: qualifying() }, { xml: qualifying('') }] },
      /more than one/,
    ],
    ['given two times', holding(time(2030) + time(2031) + signingCertificate()), /only once/],
    ['given a time that is none', holding(time('soon') + signingCertificate()), /not a date/],
  ])('are refused when %s', async (_, options, message) => expectMalformed(await handmade(options), message));

  test('are refused when swapped, with the signed ones kept in another Object', async () => {
    const forged = signedProperties(time(1999) + signingCertificate(), 'forged');
    const xml = (await handmade())
      .replace(signedProperties(), forged)
      .replace('</ds:Signature>', `<ds:Object>${signedProperties()}</ds:Object>$&`);
    await expectMalformed(xml, /signs other SignedProperties/);
  });

  test("are refused when they are another signature's", async () => {
    const first = await handmade({ cosign: true });
    const second = { id: 'second', cosign: true };
    await expectMalformed(await handmade({ ...second, objects: [] }, first), /is not XAdES/);
    const own = [{ xml: qualifying(signedProperties(undefined, 'own'), '#second') }];
    await expectMalformed(await handmade({ ...second, objects: own }, first), /signs other SignedProperties/);
    const [a, b] = await Promise.all(
      ['a', 'b'].map(async (role) => signXades(INVOICE, { signer: await signerOf(), id: 'same', role })),
    );
    const taken = a.replace(elementIn(a, 'xades:SignedProperties'), elementIn(b, 'xades:SignedProperties'));
    expect((await refusal(verifyXades(taken, pinned()))).code).toBe('ERR_DIGEST_MISMATCH');
  });

  test('are read from the signed bytes, which lack what an unsigned Signature within them holds', async () => {
    const role =
      '<x:SignerRoleV2><x:ClaimedRoles><x:ClaimedRole>clerk</x:ClaimedRole></x:ClaimedRoles></x:SignerRoleV2>';
    const references = [{ uri: '' }, { ...P, transforms: [{ xpath: 'count(ancestor-or-self::ds:Signature) < 2' }] }];
    const xml = await handmade({ ...holding(signingCertificate() + role), references });
    const changed = xml.replace('clerk', 'clerk<ds:Signature> and director</ds:Signature>');
    expect((await verifyXades(changed, { ...pinned(), signature: 0 })).signatures[0].roles).toEqual(['clerk']);
  });
});

describe('content', () => {
  const K = { uri: '#key' };
  const keyInfo = { id: 'key' };
  const byXPath = { uri: '', transforms: [{ xpath: 'ancestor-or-self::ds:KeyInfo' }] };

  test.each([K, byXPath])('is the data, though SignedProperties and KeyInfo (%j) come first', async (toKey) => {
    const xml = await handmade({ form: 'enveloping', keyInfo, references: [P, toKey, { uri: '#object' }] });
    const { content, signatures } = await verifyXades(xml, pinned());
    expect([content.uri, signatures[0].references.length]).toEqual(['#object', 3]);
  });

  test.each([K, byXPath])('is not a signed KeyInfo (%j) that was moved into an Object', async (toKey) => {
    const xml = await handmade({ form: 'enveloping', keyInfo, references: [toKey, P, { uri: '#object' }] });
    const moved = xml.replace(elementIn(xml, 'ds:KeyInfo'), '<ds:Object>$&</ds:Object>');
    expect((await verifyXades(moved, pinned())).content.uri).toBe('#object');
  });

  test('stays the first data when the unsigned element around that is renamed to KeyInfo', async () => {
    const objects = [{ id: 'first', text: btoa('first') }, ...holding().objects];
    const references = [{ uri: '#first', transforms: ['base64'] }, { uri: '#object' }, P];
    const xml = await handmade({ form: 'enveloping', objects, references });
    const renamed = xml.replace(/<ds:Object Id="first">([^<]*)/, '<ds:Object><ds:KeyInfo Id="first">$1</ds:KeyInfo>');
    expect(renamed).not.toBe(xml);
    expect((await verifyXades(renamed, pinned())).content.text()).toBe('first');
  });

  test("may be an element of the application's that is named KeyInfo", async () => {
    const xml = await handmade({ references: [{ uri: '#own' }, P] }, '<a><KeyInfo Id="own">1</KeyInfo></a>');
    expect((await verifyXades(xml, { ...pinned(), mustCover: '#own' })).content.uri).toBe('#own');
  });

  test('is not KeyInfo by way of a Manifest', async () => {
    const DS = 'xmlns:ds="http://www.w3.org/2000/09/xmldsig#"';
    const first = await handmade({ keyInfo, references: [{ uri: '' }, P, K] });
    const toKey = /<ds:Reference URI="#key">.*?<\/ds:Reference>/.exec(first)[0];
    const objects = [{ xml: `<ds:Manifest ${DS} Id="list">${toKey}</ds:Manifest>` }, ...holding().objects];
    const references = [{ uri: '#list', type: 'http://www.w3.org/2000/09/xmldsig#Manifest' }, P];
    await expectRefused(await handmade({ keyInfo, objects, references }), 'ERR_PARTIAL_COVERAGE', /mustCover/, {
      verifyManifests: true,
      mustCover: '#key',
    });
  });

  test.each([
    [{ form: 'enveloping' }, {}],
    [{}, { allowPartial: true }],
  ])('must exist: properties and key alone are refused in %j with %j', async (form, options) => {
    await expectRefused(
      await handmade({ ...form, keyInfo, references: [P, K] }),
      'ERR_PARTIAL_COVERAGE',
      /no data/,
      options,
    );
  });

  test('mustCover is not satisfied by SignedProperties', async () => {
    await expectRefused(await handmade(), 'ERR_PARTIAL_COVERAGE', /mustCover/, { mustCover: '#props' });
  });
});

describe('the signing certificate', () => {
  let renewed;
  beforeAll(async () => void (renewed = await certificateFor(privateKey, 'CN=Someone else')));
  const body = (pem) => new X509Certificate(pem).raw.toString('base64');

  test('cannot be replaced by another for the same key', async () => {
    const xml = await handmade();
    const replaced = xml.replace(body(certificate), body(renewed));
    await expectRefused(xml, 'ERR_XADES_CERTIFICATE', /Someone else/, { keys: [renewed] });
    await expectRefused(replaced, 'ERR_XADES_CERTIFICATE', /another certificate/, { keys: [], trust: renewed });
    await expectRefused(replaced, 'ERR_XADES_CERTIFICATE', /another certificate/, { keys: [publicKey] });
  });

  test('is found among pinned certificates for one key', async () => {
    expect((await verifyXades(await handmade(), { keys: [renewed, certificate] })).signatures[0].key).toBe(certificate);
  });

  test('is found in a bundle, and when it is not the first in version 1 of the property', async () => {
    const xml = await handmade(
      holding(`<x:SigningCertificate>${cert(testKey('rsa').certificate)}${cert()}</x:SigningCertificate>`),
    );
    for (const keys of [[renewed, certificate], [`${renewed}\n${certificate}`]]) {
      const [signature] = (await verifyXades(xml, { keys })).signatures;
      expect([signature.key, body(signature.certificate.pem)]).toEqual([keys.at(-1), body(certificate)]);
    }
  });

  test('is found for each of two signatures by one key', async () => {
    const first = await signXades(INVOICE, { signer: await signerOf(), cosign: true });
    const signer = await createSigner(privateKey, { certificate: renewed });
    const both = await signXades(first, { signer, cosign: true, replace: false });
    const { signatures } = await verifyXades(both, { keys: [renewed, certificate] });
    expect(signatures.map(({ key }) => key)).toEqual([certificate, renewed]);
  });

  test('comes from KeyInfo under a bare key, and is then not returned as trusted', async () => {
    expect((await verifyXades(await handmade(), { keys: [publicKey] })).signatures[0].certificate).toBeUndefined();
    await expectRefused(await handmade({ keyInfo: false }), 'ERR_XADES_CERTIFICATE', /no certificate/, {
      keys: [publicKey],
    });
  });

  test('may be bound by a signed KeyInfo in place of the property', async () => {
    const options = { ...holding(time(2030)), keyInfo: { id: 'key' } };
    await expectRefused(await handmade(options), 'ERR_XADES_CERTIFICATE', /does not sign its certificate/);
    const xml = await handmade({ ...options, references: [{ uri: '' }, P, { uri: '#key' }] });
    await verifyXades(xml, pinned());
    await expectRefused(xml, 'ERR_XADES_CERTIFICATE', /does not sign its certificate/, { keys: [renewed] });
  });

  test('must be in both versions of the property, if both are there', async () => {
    const both = `${signingCertificate()}<x:SigningCertificate>${cert(renewed)}</x:SigningCertificate>`;
    await expectRefused(await handmade(holding(both)), 'ERR_XADES_CERTIFICATE', /another certificate/);
  });

  test('needs allowLegacy if it is bound by SHA-1', async () => {
    const xml = await handmade(holding(signingCertificate(cert(certificate, 'sha1'))));
    await expectRefused(xml, 'ERR_LEGACY_ALGORITHM', /SigningCertificate/);
    await verifyXades(xml, { ...pinned(), allowLegacy: true });
  });

  test('may have no more entries than maxCertificates', async () => {
    await expectRefused(await handmade(holding(signingCertificate(cert().repeat(33)))), 'ERR_LIMIT', /maxCertificates/);
  });
});

describe('a demanded policy', () => {
  const [identifier, document] = ['urn:oid:2.999.3', Buffer.from('policy')];
  const hashOf = (name, text) => createHash(name).update(text).digest();
  const under = async (policy) => signXades(INVOICE, { signer: await signerOf(), policy });
  const explicit = { identifier, document };

  test.each([
    [explicit, { identifier }],
    [{ ...explicit, digest: 'sha512' }, explicit],
    [explicit, { identifier, hash: hashOf('sha256', document) }],
    [{ implied: true }, { implied: true }],
  ])('is met (%#)', async (signedUnder, policy) => {
    expect((await verifyXades(await under(signedUnder), { ...pinned(), policy })).signatures).toHaveLength(1);
  });

  test.each([
    [undefined, { identifier }, /has no policy/],
    [{ implied: true }, { identifier }, /an implied policy/],
    [explicit, { implied: true }, /demands an implied/],
    [explicit, { identifier: 'urn:oid:2.999.4' }, /2\.999\.4/],
    [explicit, { identifier, document: Buffer.from('other') }, /another policy document/],
    [explicit, { identifier, hash: hashOf('sha256', 'other') }, /another policy document/],
    [explicit, { identifier, hash: hashOf('sha1', document), digest: 'sha1' }, /sha256 hash/],
  ])('is not met (%#)', async (signedUnder, policy, message) => {
    await expectRefused(await under(signedUnder), 'ERR_XADES_POLICY', message, { policy });
  });

  test('is not dropped by a misspelling', async () => {
    expect((await refusal(verifyXades(await under(), { ...pinned(), polcy: explicit }))).code).toBe(
      'ERR_INVALID_ARGUMENT',
    );
  });
});

describe('a CounterSignature', () => {
  async function countersigned(uri) {
    const unsigned =
      '<x:UnsignedProperties><x:UnsignedSignatureProperties><x:CounterSignature Id="here"/></x:UnsignedSignatureProperties></x:UnsignedProperties>';
    const first = (await handmade({ objects: [{ xml: qualifying(signedProperties() + unsigned) }] })).replace(
      '<ds:SignatureValue',
      '$& Id="value"',
    );
    return signXades(first, { signer: await signerOf(), placement: { target: '#here' }, references: [{ uri }] });
  }

  test('is reported with the signature that it signs', async () => {
    const { signatures } = await verifyXades(await countersigned('#value'), pinned());
    expect(signatures.map(({ countersigns }) => countersigns)).toEqual([undefined, 0]);
  });

  test('is refused if it signs something else', async () =>
    expectMalformed(await countersigned('#total'), /does not sign the SignatureValue/));
});
