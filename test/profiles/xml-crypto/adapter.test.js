import * as crypto from 'node:crypto';
import { SignedXml } from 'xml-crypto';
import { createRemoteSigner, createSigner, sign, verify } from '../../../lib';
import { addAlgorithms, useSigner } from '../../../lib/profiles/xml-crypto';
import { certificateFor } from '../../support/certificates';
import { keyPair } from '../../support/keys';
import { refusal } from '../../support/run';

const XML = '<order>café</order>';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const MORE_2021 = 'http://www.w3.org/2021/04/xmldsig-more#';

function forSigning(options) {
  const signedXml = new SignedXml({ canonicalizationAlgorithm: EXCLUSIVE, ...options });
  const transforms = ['http://www.w3.org/2000/09/xmldsig#enveloped-signature', EXCLUSIVE];
  signedXml.addReference({ xpath: '/*', isEmptyUri: true, transforms, digestAlgorithm: `${MORE}sha384` });
  return signedXml;
}

function check(xml, publicCert, options) {
  const signedXml = addAlgorithms(new SignedXml({ publicCert }), options);
  signedXml.loadSignature(/<(ds:)?Signature .*Signature>/s.exec(xml)[0]);
  return signedXml.checkSignature(xml);
}

const signedBy = async (kind, algorithm, label) =>
  sign(XML, { signer: await createSigner(keyPair(kind, label).privateKey, { algorithm }) });
const contentOf = async (signedXml, kind) =>
  (await verify(signedXml.getSignedXml(), { keys: [keyPair(kind).publicKey] })).content.text();

describe('addAlgorithms', () => {
  test.each([
    ['P-256', `${MORE}ecdsa-sha256`],
    ['P-384', `${MORE}ecdsa-sha384`],
    ['P-521', `${MORE_2021}ecdsa-sha3-512`],
    ['rsa', 'http://www.w3.org/2007/05/xmldsig-more#sha512-rsa-MGF1'],
    ['rsa', `${MORE}rsa-sha384`],
    ['dsa', 'http://www.w3.org/2009/xmldsig11#dsa-sha256'],
    ['ed25519', `${MORE_2021}eddsa-ed25519`],
    ['ed448', `${MORE_2021}eddsa-ed448`],
  ])('lets xml-crypto sign and verify with %s and %s', async (kind, signatureAlgorithm) => {
    const { privateKey, publicKey } = keyPair(kind);
    const signedXml = addAlgorithms(forSigning({ privateKey, signatureAlgorithm }));
    signedXml.computeSignature(XML);
    expect(await contentOf(signedXml, kind)).toBe(XML);
    expect(check(await signedBy(kind, signatureAlgorithm), publicKey)).toBe(true);
    const forged = await signedBy(kind, signatureAlgorithm, 'other');
    expect(() => check(forged, publicKey)).toThrow(/invalid signature/);
  });

  test('does not let a document choose a method of another key type', async () => {
    const signatureAlgorithm = `${MORE}ecdsa-sha256`;
    const signedXml = addAlgorithms(forSigning({ privateKey: keyPair().privateKey, signatureAlgorithm }));
    signedXml.SignatureAlgorithms[signatureAlgorithm] = class {
      getAlgorithmName = () => signatureAlgorithm;
      getSignature = (data, key) => crypto.sign('sha256', Buffer.from(data), key).toString('base64');
    };
    signedXml.computeSignature(XML);
    expect((await refusal(() => check(signedXml.getSignedXml(), keyPair().publicKey))).code).toBe('ERR_KEY_UNSUITABLE');
  });

  test.each([
    ['P-256', 'ecdsa-sha1', /not supported/],
    ['P-192', 'ecdsa-sha256', /allowLegacy/],
  ])('accepts %s with %s only under allowLegacy', async (kind, algorithm, message) => {
    const xml = await signedBy(kind, algorithm);
    expect(() => check(xml, keyPair(kind).publicKey)).toThrow(message);
    expect(check(xml, keyPair(kind).publicKey, { allowLegacy: true })).toBe(true);
  });

  test('adds no HMAC, and nothing beside one', async () => {
    const signedXml = new SignedXml();
    expect(Object.keys(addAlgorithms(signedXml, { allowLegacy: true }).SignatureAlgorithms).join()).not.toContain(
      'hmac',
    );
    signedXml.enableHMAC();
    expect((await refusal(() => addAlgorithms(signedXml))).code).toBe('ERR_INVALID_ARGUMENT');
    expect((await refusal(() => addAlgorithms(SignedXml))).code).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('useSigner', () => {
  const remote = (service = (data) => crypto.sign('sha256', data, keyPair('P-256').privateKey)) =>
    createRemoteSigner({ publicKey: keyPair('P-256').publicKey, format: 'der', sign: service });
  const withCallback = (signedXml) =>
    new Promise((resolve, reject) => signedXml.computeSignature(XML, (error) => (error ? reject(error) : resolve())));

  test('signs synchronously with a local key, and writes its certificate', async () => {
    const { privateKey } = keyPair('P-384');
    const certificate = await certificateFor(privateKey);
    const signedXml = useSigner(forSigning(), await createSigner(privateKey, { certificate }));
    signedXml.computeSignature(XML);
    expect(await contentOf(signedXml, 'P-384')).toBe(XML);
    expect(signedXml.getSignedXml()).toContain(certificate.replace(/-----[^-]+-----|\s/g, ''));
  });

  test.each([
    ['a promise', (signedXml) => signedXml.computeSignatureAsync(XML)],
    ['a callback', withCallback],
  ])('signs with a remote signer through %s, and passes its failure on', async (_title, compute) => {
    const signedXml = useSigner(forSigning(), await remote());
    await compute(signedXml);
    expect(await contentOf(signedXml, 'P-256')).toBe(XML);
    const broken = useSigner(forSigning(), await remote(() => new Uint8Array(3)));
    expect((await refusal(compute(broken))).code).toBe('ERR_SIGNER_FAILED');
  });

  test('says what to call when a remote signer meets the synchronous call', async () => {
    const signedXml = useSigner(forSigning(), await remote());
    expect(() => signedXml.computeSignature(XML)).toThrow(/computeSignatureAsync/);
  });

  test('signs with an HMAC, and never verifies one with a certificate as the secret', async () => {
    const hmacKey = Buffer.alloc(32, 'secret');
    const signedXml = useSigner(forSigning(), await createSigner(hmacKey, { algorithm: 'hmac-sha256' }));
    signedXml.computeSignature(XML);
    expect((await verify(signedXml.getSignedXml(), { hmacKey })).content.text()).toBe(XML);
    const plugin = new signedXml.SignatureAlgorithms[`${MORE}hmac-sha256`]();
    const { publicKey } = keyPair();
    const value = crypto.createHmac('sha256', publicKey).update('data').digest('base64');
    expect((await refusal(() => plugin.verifySignature('data', publicKey, value))).code).toBe('ERR_KEY_UNSUITABLE');
  });

  test('refuses parameters that xml-crypto cannot write', async () => {
    const signer = await createSigner(keyPair().privateKey, { algorithm: 'RSASSA-PSS', parameters: { saltLength: 0 } });
    expect((await refusal(() => useSigner(forSigning(), signer))).code).toBe('ERR_ALGORITHM_UNSUPPORTED');
  });
});
