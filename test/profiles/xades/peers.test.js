// What we sign, judged by ETSI's schemas and by other implementations; and what xadesjs signs, judged by us.
import * as xmldom from '@xmldom/xmldom';
import { createPrivateKey, webcrypto, X509Certificate } from 'node:crypto';
import { dirname, join } from 'node:path';
import * as xadesjs from 'xadesjs';
import xpath from 'xpath';
import { signXades, verifyXades } from '../../../lib/profiles/xades';
import { NEEDS } from '../../interop/needs';
import { usePeer } from '../../interop/peers/index.cjs';
import { testKey } from '../../interop/test-keys.cjs';
import { CORPUS, corpus, describeWith, openssl, xmllint } from '../../support/needs';
import { refusal, run, scratchFolder } from '../../support/run';
import { createAuthorities, INVOICE, pinned, signerOf } from './support';

const policy = {
  identifier: 'urn:oid:2.999.3',
  document: Buffer.from('policy'),
  description: 'Ours',
  url: 'https://policy.example/',
};
const EVERYTHING = {
  policy,
  role: ['supplier', 'Łódź & co'],
  place: { countryName: 'FR', postalCode: '69001', stateOrProvince: 'Rhône', city: 'Lyon' },
  commitment: ['ProofOfOrigin', 'urn:example:mine'],
  dataObjectFormat: { encoding: 'UTF-8', identifier: 'urn:oid:2.999.2', description: 'An invoice' },
  timeZone: 'Europe/Paris',
  signKeyInfo: true,
};
const SHAPES = {
  'baseline B': {},
  'baseline B with every property': { ...EVERYTHING, place: { ...EVERYTHING.place, streetAddress: '1 rue Neuve' } },
  BES: { signingCertificate: { version: 1 } },
  'EPES with every property': {
    ...EVERYTHING,
    signingCertificate: { version: 1, certificates: 'chain' },
    canonicalization: 'c14n',
  },
  'an implied policy': { policy: { implied: true }, dataObjectFormat: false },
  ECDSA: { key: 'p256' },
  'no prefix': { prefix: '', signingCertificate: { version: 1 } },
  'a placement': { placement: { position: 'first-child' } },
  enveloping: { form: 'enveloping' },
  detached: { form: 'detached', uri: 'data.xml' },
};

/** Calls `check` with a document of each shape, and under OpenSSL with those of level T. */
function eachShape(check, adapt = (shape) => shape) {
  const signed = async ({ key = 'rsa', ...options }) => signXades(INVOICE, { signer: await signerOf(key), ...options });
  test.each(Object.entries(SHAPES))('%s', async (_, shape) => check(await signed(adapt(shape)), shape));
  describeWith([openssl], 'level T', () => {
    const { timestamp } = createAuthorities(scratchFolder()).authority();
    test.each(['baseline B', 'no prefix'])('%s', async (name) =>
      check(await signed({ ...SHAPES[name], timestamp }), SHAPES[name]),
    );
  });
}

const tampered = (xml) => xml.replace('SigningTime>2', 'SigningTime>1');

describeWith([corpus, xmllint], "ETSI's schemas accept", () => {
  const scratch = scratchFolder();
  const lint = (xml) =>
    run(
      'xmllint',
      ['--nonet', '--noout', '--schema', join(CORPUS, 'xsd/XAdES01903v141-202407.xsd'), scratch.write('a.xml', xml)],
      {
        env: { XML_CATALOG_FILES: join(CORPUS, 'xsd/xades-catalog.xml') },
      },
    ).stderr;

  eachShape((xml) => {
    // XSD lets a validator stop at 18 digits, and libxml2 stops at 24.
    const signature = /<(ds:|)Signature .*<\/\1Signature>/s.exec(xml)[0].replace(/(?<=X509SerialNumber>\d{18})\d+/, '');
    expect(lint(signature)).toMatch(/^\S+ validates\n$/);
    // An Object's content is validated only if its schema was found, which this shows.
    expect(lint(signature.replaceAll('SigningTime', 'Time'))).toMatch(/fails to validate/);
  });
});

for (const name of ['xmlsec1', 'java']) {
  describeWith(NEEDS[name], `${name} verifies`, () => {
    const peer = usePeer(name);
    eachShape(async (xml, { key, form }) => {
      const recipe = { key, form, data: form === 'detached' ? INVOICE : undefined };
      await peer.check(xml, recipe);
      expect(await peer.verify(tampered(xml), recipe)).toBe(false);
    });
  });
}

describe('xadesjs', () => {
  beforeAll(() => {
    // xmldsigjs, on which it builds, may have a copy of xml-core of its own.
    const xmlCore = require(require.resolve('xml-core', { paths: [dirname(require.resolve('xmldsigjs'))] }));
    for (const library of [xadesjs, xmlCore]) library.setNodeDependencies({ ...xmldom, xpath });
    xadesjs.Application.setEngine('NodeJS', webcrypto);
  });

  async function verifies(xml, { form }) {
    const document = xadesjs.Parse(xml);
    const signature = new xadesjs.SignedXml(document);
    signature.LoadXml(document.getElementsByTagNameNS('http://www.w3.org/2000/09/xmldsig#', 'Signature')[0]);
    return signature.Verify(form === 'detached' ? { content: Buffer.from(INVOICE) } : undefined);
  }

  // It cannot load a SigPolicyQualifier, whoever wrote that.
  const withoutUrl = (shape) => (shape.policy?.url ? { ...shape, policy: { ...policy, url: undefined } } : shape);

  describe('verifies', () =>
    eachShape(async (xml, shape) => {
      expect(await verifies(xml, shape)).toBe(true);
      await expect(verifies(tampered(xml), shape)).rejects.toMatchObject({
        message: expect.stringMatching(/Invalid digest/),
      });
    }, withoutUrl));

  const RSA = { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' };
  test.each([
    ['rsa', RSA, 'signingCertificate'],
    ['rsa', RSA, 'signingCertificateV2'],
    ['p256', { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }, 'signingCertificate'],
  ])('signs with %s (%#) what we verify', async (name, algorithm, property) => {
    const { privateKey, certificate } = testKey(name);
    const pkcs8 = createPrivateKey(privateKey).export({ type: 'pkcs8', format: 'der' });
    const key = await webcrypto.subtle.importKey('pkcs8', pkcs8, algorithm, true, ['sign']);
    const base64 = new X509Certificate(certificate).raw.toString('base64');
    const signature = new xadesjs.SignedXml();
    const signingTime = new Date('2030-01-31T12:00:00Z');
    await signature.Sign(algorithm, key, xadesjs.Parse(INVOICE), {
      references: [{ uri: '', hash: 'SHA-256', transforms: ['enveloped', 'exc-c14n'] }],
      x509: [base64],
      [property]: base64,
      signingTime: { value: signingTime },
      policy: { identifier: { value: policy.identifier }, hash: 'SHA-256' },
      productionPlace: { country: 'FR', city: 'Lyon' },
      signerRole: { claimed: ['supplier'] },
    });
    const xml = signature.toString();
    expect(
      (await verifyXades(xml, { ...pinned(name), policy: { identifier: policy.identifier } })).signatures,
    ).toMatchObject([{ level: 'B', signingTime, roles: ['supplier'], place: { countryName: 'FR', city: 'Lyon' } }]);
    expect((await refusal(verifyXades(tampered(xml), pinned(name)))).code).toBe('ERR_DIGEST_MISMATCH');
  });
});
