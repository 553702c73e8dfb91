// Messages go both ways between xmlseal and other implementations of WS-Security.

import { execFile } from 'node:child_process';
import { createServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { WSSecurityCert } from 'soap';
import { createSigner, verify } from '../../../lib';
import { signSoap, verifySoap } from '../../../lib/profiles/soap';
import { changed } from '../../rules/support';
import { certificateFor } from '../../support/certificates';
import { keyPair } from '../../support/keys';
import { describeWith, dotnet, openssl } from '../../support/needs';
import { scratchFolder } from '../../support/run';
import { LEAF } from '../../trust/pki';
import { buildWcfClient, startWss4j, startZeep, wss4jNeeds, zeepNeeds } from './peers';
import {
  certified,
  codeOf,
  envelope,
  FORMS,
  namesOf,
  ORDER,
  security,
  SOAP_11,
  SOAP_12,
  timestamp,
  WSA,
  WSU,
} from './support';

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const VERSIONS = [
  ['1.1', SOAP_11],
  ['1.2', SOAP_12],
];
const tampered = (xml) => changed(String(xml), '>tea<', '>gin<');

describeWith(wss4jNeeds, 'WSS4J', () => {
  const scratch = scratchFolder();
  let wss4j, pki, root, issuing, leaf, signer;

  beforeAll(async () => {
    ({ pki, root, issuing, leaf, signer } = await certified(scratch));
    wss4j = await startWss4j();
  });
  afterAll(() => wss4j?.close());

  const theirVerdict = async (xml, known = [leaf], role) =>
    String(await wss4j.call('verify', { xml, role, certificates: known.map(({ pem }) => pem) }));
  const signedByThem = (xml, fields) =>
    wss4j.call('sign', {
      ...{ xml, keyType: 'RSA', privateKey: leaf.key, certificates: [leaf.pem, issuing.pem] },
      ...{ algorithm: `${MORE}rsa-sha256`, form: 'BST_DIRECT_REFERENCE', ...fields },
    });

  describe.each(VERSIONS)('with SOAP %s', (version, soap) => {
    const parts = [`{${soap}}Body`, `{${WSU}}Timestamp`, `{${WSA}}To`];

    test.each(FORMS.flatMap((form) => [false, true, 'str-transform'].map((signToken) => [form, signToken])))(
      'verifies ours, with the key as %s and signToken %s',
      async (keyReference, signToken) => {
        const signed = await signSoap(envelope({ soap }), { signer, keyReference, signToken, parts: ['To'] });
        // A path must lead WSS4J to the root by itself.
        const known = keyReference === 'path' ? [root] : [leaf];
        expect(await theirVerdict(signed, known)).toBe(`To Timestamp Body${signToken ? ' BinarySecurityToken' : ''}`);
        await expect(theirVerdict(tampered(signed), known)).rejects.toThrow(/signature or decryption was invalid/);
      },
    );

    describe.each([
      ['a token', { form: 'BST_DIRECT_REFERENCE' }, () => [issuing.pem]],
      ['a path', { form: 'BST_DIRECT_REFERENCE', path: 'yes' }, () => []],
      ['a certificate in KeyIdentifier', { form: 'X509_KEY_IDENTIFIER' }, () => [issuing.pem]],
      ['issuer and serial', { form: 'ISSUER_SERIAL' }, () => [leaf.pem, issuing.pem]],
      ['a subject key identifier', { form: 'SKI_KEY_IDENTIFIER' }, () => [leaf.pem, issuing.pem]],
      ['a thumbprint', { form: 'THUMBPRINT_IDENTIFIER' }, () => [leaf.pem, issuing.pem]],
    ])('signs with %s', (_, fields, intermediates) => {
      test.each([[[]], [['STRTransform']]])('and we verify it under keys and trust, with also %j', async (more) => {
        const signed = await signedByThem(envelope({ soap }), { ...fields, parts: [...parts, ...more] });
        for (const options of [{ keys: [leaf.pem] }, { trust: { ca: root.pem, intermediates: intermediates() } }]) {
          const verified = await verifySoap(signed, { ...options, requireSigned: ['To'] });
          expect(verified.version).toBe(version);
          expect(verified.body.text()).toContain(ORDER);
          expect(namesOf(verified.headers)).toEqual(['To']);
          expect(verified.signatures[0].references).toHaveLength(3 + more.length);
          expect(verified.signatures[0].certificate.subject).toBe('CN=Client');
          expect(await codeOf(verifySoap(tampered(signed), options))).toBe('ERR_DIGEST_MISMATCH');
        }
      });
    });

    test('agrees on the header for a role', async () => {
      const role = 'urn:example:gateway';
      expect(await theirVerdict(await signSoap(envelope({ soap }), { signer, role }), [leaf], role)).toBe(
        'Timestamp Body',
      );
      const signed = await signedByThem(envelope({ soap }), { parts, role });
      expect(await codeOf(verifySoap(signed, { keys: [leaf.pem], role }))).toBe('valid');
      expect(await codeOf(verifySoap(signed, { keys: [leaf.pem] }))).toBe('ERR_SOAP_UNSIGNED');
    });
  });

  // The Basic Security Profile allows neither form.
  test.each([
    ['x509-key-identifier', true, 'Timestamp Body BinarySecurityToken'],
    ['key-value', false, 'Timestamp Body'],
  ])('verifies ours, with the key as %s', async (keyReference, signToken, names) => {
    const xml = await signSoap(envelope(), { signer, keyReference, signToken });
    expect(String(await wss4j.call('verify', { xml, certificates: leaf.pem, lax: 'yes' }))).toBe(names);
    expect(await codeOf(verifySoap(xml, { keys: [leaf.pem] }))).toBe('valid');
  });

  test('signs with a KeyValue, and we verify it', async () => {
    const signed = await signedByThem(envelope(), {
      form: 'KEY_VALUE',
      parts: [`{${SOAP_11}}Body`, `{${WSU}}Timestamp`],
    });
    expect(await codeOf(verifySoap(signed, { keys: [leaf.pem] }))).toBe('valid');
  });

  test('agrees on the STR-Transform under a default namespace', async () => {
    const xml = `<Envelope xmlns="${SOAP_11}"><Body>${ORDER}</Body></Envelope>`;
    for (const keyReference of ['certificate', 'thumbprint']) {
      const ours = await signSoap(xml, { signer, keyReference, signToken: 'str-transform' });
      expect(await theirVerdict(ours)).toBe('Timestamp Body BinarySecurityToken');
    }
    // With a token, WSS4J 1.6 digests it before it stands in this namespace, and then refuses its own message.
    const parts = [`{${SOAP_11}}Body`, `{${WSU}}Timestamp`, 'STRTransform'];
    const theirs = await signedByThem(xml, { parts, form: 'THUMBPRINT_IDENTIFIER' });
    expect(await codeOf(verifySoap(theirs, { keys: [leaf.pem] }))).toBe('valid');
    expect(await codeOf(verify(theirs, { keys: [leaf.pem], allowPartial: true }))).toBe('valid');
  });

  test('verifies ECDSA, a PrefixList, and a second signature of ours beside its own', async () => {
    const other = pki.issue('Gateway', issuing);
    const body = '<n xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="a:count">1</n>';
    const first = await signedByThem(envelope({ body }), { parts: [`{${SOAP_11}}Body`, `{${WSU}}Timestamp`] });
    const both = await signSoap(first, { signer: await createSigner(other.key, { certificate: other.pem }) });
    expect((await theirVerdict(both, [leaf, other])).split(' ').sort()).toEqual([
      'Body',
      'Body',
      'Timestamp',
      'Timestamp',
    ]);
  });

  test('reads our Timestamp, and refuses it when it has expired', async () => {
    const signed = await signSoap(envelope(), { signer, now: new Date(Date.now() - 120_000), lifetimeSeconds: 60 });
    await expect(theirVerdict(signed)).rejects.toThrow(/expired/);
  });
});

describeWith(zeepNeeds, 'zeep', () => {
  const scratch = scratchFolder();
  let zeep, root, issuing, leaf, signer;

  beforeAll(async () => {
    ({ root, issuing, leaf, signer } = await certified(scratch));
    zeep = startZeep();
  });
  afterAll(() => zeep?.close());

  const signedByThem = (xml, fields) =>
    zeep.call('sign', { xml, privateKey: leaf.key, certificate: leaf.pem, ...fields });

  describe.each(VERSIONS)('with SOAP %s', (_, soap) => {
    test.each(FORMS)('verifies ours, with the key as %s', async (keyReference) => {
      const signToken = keyReference === 'certificate';
      const xml = await signSoap(envelope({ soap }), { signer, keyReference, signToken, parts: ['To'] });
      expect(String(await zeep.call('verify', { xml, certificate: leaf.pem }))).toBe('valid');
      await expect(zeep.call('verify', { xml: tampered(xml), certificate: leaf.pem })).rejects.toThrow(
        /VerificationFailed/,
      );
    });

    test.each(['Signature', 'BinarySignature'])('signs as %s, and we verify it under keys and trust', async (form) => {
      const signed = await signedByThem(envelope({ soap }), { form, timestamp: 'yes' });
      for (const options of [{ keys: [leaf.pem] }, { trust: { ca: root.pem, intermediates: issuing.pem } }]) {
        expect((await verifySoap(signed, options)).body.text()).toContain(ORDER);
        expect(await codeOf(verifySoap(tampered(signed), options))).toBe('ERR_DIGEST_MISMATCH');
      }
    });
  });

  test('by default uses SHA-1 and no Timestamp, which take an option each', async () => {
    const signed = await signedByThem(envelope(), { form: 'Signature', sha1: 'yes' });
    const verdict = (options) => codeOf(verifySoap(signed, { keys: [leaf.pem], ...options }));
    expect(await verdict({ requireSigned: ['Body'] })).toBe('ERR_LEGACY_ALGORITHM');
    expect(await verdict({ allowLegacy: true })).toBe('ERR_SOAP_UNSIGNED');
    expect(await verdict({ allowLegacy: true, requireSigned: ['Body'] })).toBe('valid');
  });
});

describe('node-soap', () => {
  test.each([
    ['by default', {}, []],
    ['with two references to the Body', { signatureAlgorithm: `${MORE}rsa-sha256` }, []],
    [
      'with a header',
      { additionalReferences: ['a:To'], signerOptions: { prefix: 'ds', idMode: 'wssecurity' } },
      ['To'],
    ],
  ])('signs %s, and we verify it', async (_, options, headers) => {
    const { privateKey } = keyPair();
    const certificate = await certificateFor(privateKey);
    for (const [, soap] of VERSIONS) {
      const signed = new WSSecurityCert(privateKey, certificate, '', options).postProcess(envelope({ soap }), 's');
      const verified = await verifySoap(signed, { trust: certificate });
      expect(verified.body.text()).toContain(ORDER);
      expect(namesOf(verified.headers)).toEqual(headers);
      expect(await codeOf(verifySoap(tampered(signed), { keys: [certificate] }))).toBe('ERR_DIGEST_MISMATCH');
    }
  });
});

describeWith([dotnet, openssl], 'a WCF client over TLS', () => {
  const scratch = scratchFolder();
  const requests = {};
  let output, trust, signer;

  beforeAll(async () => {
    const { pki, root, issuing, leaf, ...client } = await certified(scratch);
    signer = client.signer;
    trust = { ca: root.pem, intermediates: issuing.pem };
    const host = pki.issue('127.0.0.1', undefined, `${LEAF}\nsubjectAltName=IP:127.0.0.1`, {
      key: keyPair('rsa', 'host').privateKey,
    });
    const server = createServer({ key: host.key, cert: host.pem }, async (request, response) => {
      const xml = (requests[request.url] = await buffer(request));
      const id = /<a:MessageID>(.*?)</.exec(xml)?.[1];
      const action = '<a:Action>urn:example:echo/IEcho/EchoResponse</a:Action>';
      const body = '<EchoResponse xmlns="urn:example:echo"><EchoResult>more tea</EchoResult></EchoResponse>';
      // Over TLS, WCF wants a Timestamp in the answer, and refuses a token there.
      const headers = (id ? `${action}<a:RelatesTo>${id}</a:RelatesTo>` : '') + security(timestamp(new Date()));
      response.setHeader('content-type', `${id ? 'application/soap+xml' : 'text/xml'}; charset=utf-8`);
      response.end(envelope({ soap: id ? SOAP_12 : SOAP_11, headers, body }));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    try {
      const args = [await buildWcfClient(), server.address().port, leaf.file, leaf.keyFile, host.file];
      output = (await promisify(execFile)('dotnet', args)).stdout;
    } finally {
      server.close();
    }
  });

  test('with WSHttpBinding signs To and the Timestamp, and we return only those', async () => {
    const verified = await verifySoap(requests['/ws'], { trust, requireSigned: ['Timestamp', `{${WSA}}To`] });
    expect(verified).toMatchObject({ version: '1.2', body: undefined, headers: [{ localName: 'To' }] });
    expect(verified.signatures[0].certificate.subject).toBe('CN=Client');
    expect(await codeOf(verifySoap(requests['/ws'], { trust }))).toBe('ERR_SOAP_UNSIGNED');
    const redirected = changed(String(requests['/ws']), '/ws<', '/other<');
    expect(await codeOf(verifySoap(redirected, { trust, requireSigned: ['Timestamp'] }))).toBe('ERR_DIGEST_MISMATCH');
  });

  test('with BasicHttpBinding signs only the Timestamp, with SHA-1', async () => {
    const verified = await verifySoap(requests['/basic'], { trust, requireSigned: ['Timestamp'], allowLegacy: true });
    expect(verified).toMatchObject({ version: '1.1', body: undefined, headers: [] });
    expect(verified.signatures[0].algorithm).toBe('rsa-sha1');
    expect(verified.timestamp.expires - verified.timestamp.created).toBe(300_000);
  });

  test('writes the same elements and algorithms, in the same order, as signSoap does for these parts', async () => {
    const outline = (xml) =>
      /<\w+:Security [^]*Security>/.exec(xml)[0].match(/(?<=<(\w+:)?)\w+(?=[ >/])|Algorithm="[^"]*"/g);
    const ours = await signSoap(envelope({ soap: SOAP_12 }), { signer, parts: ['To', 'Timestamp'] });
    expect(outline(ours)).toEqual(outline(requests['/ws']));
  });

  test('completes both calls', () => expect(output).toBe('basic: more tea\nws: more tea\n'));
});
