// Level T, against the time-stamping authority in OpenSSL.
import { createSigner, sign } from '../../../lib';
import { signXades, timestampXades, verifyXades } from '../../../lib/profiles/xades';
import { keyPair } from '../../support/keys';
import { describeWith, openssl } from '../../support/needs';
import { mustRun, refusal, scratchFolder } from '../../support/run';
import { CA, DAY, LEAF } from '../../trust/pki';
import {
  createAuthorities,
  elementIn,
  INVOICE,
  pinned,
  query,
  signerOf,
  TIME_STAMPING,
  tokenIn,
  withToken,
  XADES,
} from './support';

const inDays = (days) => new Date(Date.now() + days * DAY);
/** Exclusive C14N of the SignatureValue, worked out by hand. */
const valueIn = (xml) =>
  elementIn(xml, 'ds:SignatureValue').replace('>', ' xmlns:ds="http://www.w3.org/2000/09/xmldsig#">');
const timestampsOf = async (xml, options) =>
  (await verifyXades(xml, { ...pinned(), ...options })).signatures[0].timestamps;

describeWith([openssl], 'timestamps', () => {
  const scratch = scratchFolder();
  const { pki, ca, authority } = createAuthorities(scratch);
  const tsa = authority();
  const signed = async (options) =>
    signXades(INVOICE, { signer: await signerOf(), timestamp: tsa.timestamp, ...options });
  const isTrusted = async (xml, options) =>
    (await timestampsOf(xml, { timestampTrust: ca.pem, ...options }))[0].trusted;
  let levelT;
  beforeAll(async () => void (levelT = await signed()));

  /** The same TSTInfo with another time, signed by `openssl cms`, which unlike `openssl ts` takes any certificate. */
  function resigned({ file, keyFile }, args = [], time = new Date()) {
    const { bytes } = mustRun('openssl', ['cms', '-verify', '-noverify', '-inform', 'der'], { input: tokenIn(levelT) });
    const input = Buffer.from(
      bytes.toString('latin1').replace(/\d{14}Z/, time.toISOString().replace(/[-:T]|\.\d+/g, '')),
      'latin1',
    );
    const format = ['-binary', '-nodetach', '-cades', '-econtent_type', '1.2.840.113549.1.9.16.1.4', '-outform', 'der'];
    return withToken(
      levelT,
      mustRun('openssl', ['cms', '-sign', ...format, '-signer', file, '-inkey', keyFile, ...args], { input }).bytes,
    );
  }

  describe('signing', () => {
    test('makes level T, with a token that OpenSSL verifies over the SignatureValue', async () => {
      const files = ['-in', scratch.write('token', tokenIn(levelT)), '-data', scratch.write('value', valueIn(levelT))];
      expect(mustRun('openssl', ['ts', '-verify', '-token_in', ...files, '-CAfile', ca.file]).stdout).toMatch(/OK/);
      const shown = mustRun('openssl', ['ts', '-reply', '-token_in', ...files.slice(0, 2), '-text']).stdout;
      const time = new Date(/Time stamp: (.*)/.exec(shown)[1]);
      const { signatures } = await verifyXades(levelT, pinned());
      expect(signatures).toMatchObject([{ level: 'T', timestamps: [{ kind: 'signature', time, trusted: false }] }]);
    });

    test.each([{ form: 'enveloping' }, { form: 'detached', uri: 'a.xml' }, { prefix: '' }])(
      'works with %j',
      async (options) => {
        expect(await isTrusted(await signed(options), { resolve: () => INVOICE })).toBe(true);
      },
    );

    test('timestampXades adds to a finished signature, again and again, and changes nothing else', async () => {
      const levelB = await signed({ timestamp: undefined });
      const twice = await timestampXades(Buffer.from(await timestampXades(levelB, tsa)), tsa);
      expect(await timestampsOf(twice)).toHaveLength(2);
      const text = Buffer.from(twice).toString();
      expect(text.replace(elementIn(text, 'xades:UnsignedProperties'), '')).toBe(levelB);
      const withEmpty = levelB.replace(
        '</xades:SignedProperties>',
        `$&<UnsignedProperties xmlns="${XADES}" xmlns:ds="urn:other"/>`,
      );
      expect(await timestampsOf(await timestampXades(withEmpty, tsa))).toHaveLength(1);
    });

    test('timestampXades needs to be told which signature, and breaks no other', async () => {
      const inner = await signed({ timestamp: undefined, references: [{ uri: '#total' }] });
      const both = await signXades(inner, { signer: await signerOf() });
      expect((await refusal(timestampXades(both, tsa))).option).toBe('signature');
      expect((await refusal(timestampXades(both, { timestamp: tsa.timestamp, signature: 0 }))).code).toBe(
        'ERR_WOULD_BREAK_SIGNATURE',
      );
      const { signatures } = await verifyXades(
        await timestampXades(both, { timestamp: tsa.timestamp, signature: 1 }),
        pinned(),
      );
      expect(signatures.map(({ level }) => level)).toEqual(['B', 'T']);
      const plain = await sign(INVOICE, { signer: await signerOf() });
      expect((await refusal(timestampXades(plain, tsa))).code).toBe('ERR_XADES_MALFORMED');
    });

    test('timestampXades does not break a signature that covers its own QualifyingProperties', async () => {
      const signer = await signerOf();
      const template = (await signed({ timestamp: undefined }))
        .replace('<xades:QualifyingProperties', '$& Id="all"')
        .replace(
          '</ds:SignedInfo>',
          (end, _, xml) =>
            elementIn(xml, 'ds:Reference').replace(/^[^]*(?=<ds:DigestMethod)/, '<ds:Reference URI="#all">') + end,
        )
        .replace(/(?<=<ds:(Digest|Signature)Value>)[^<]*(?=<\/ds:(DigestValue><\/ds:Reference|SignatureValue))/g, '');
      const xml = await sign(template, { signer, template: true });
      await verifyXades(xml, pinned());
      expect((await refusal(timestampXades(xml, tsa))).code).toBe('ERR_WOULD_BREAK_SIGNATURE');
    });

    test('timestampXades leaves a countersignature under an archive timestamp alone', async () => {
      const counter = elementIn(levelT, 'ds:Signature').replace(/(Id="|"#)signature-/g, '$1counter-');
      const archive = elementIn(levelT, 'xades:SignatureTimeStamp').replaceAll(
        'SignatureTimeStamp',
        'ArchiveTimeStamp',
      );
      const holding = (more) =>
        levelT.replace(
          '</xades:SignatureTimeStamp>',
          `$&<xades:CounterSignature>${counter}</xades:CounterSignature>${more}`,
        );
      const options = { timestamp: tsa.timestamp, signature: 1 };
      await timestampXades(holding(''), options);
      expect((await refusal(timestampXades(holding(archive), options))).message).toMatch(/archive timestamp/);
    });

    const imprintIn = (request) => request.subarray(24, 56);
    const withLastBitChanged = (bytes) => bytes.map((byte, index) => (index === bytes.length - 1 ? byte ^ 1 : byte));
    const sameImprint = (request, ...args) =>
      tsa.reply(query('', ['-cert', '-digest', Buffer.from(imprintIn(request)).toString('hex'), ...args]));
    test.each([
      ['is for other bytes', () => tsa.reply(query('other')), 'ERR_TIMESTAMP_INVALID', /other bytes/],
      ['has another nonce', (request) => sameImprint(request), 'ERR_TIMESTAMP_INVALID', /nonce/],
      ['has no nonce', (request) => sameImprint(request, '-no_nonce'), 'ERR_TIMESTAMP_INVALID', /nonce/],
      [
        'has a bad signature',
        (request) => withLastBitChanged(tsa.reply(request)),
        'ERR_TIMESTAMP_INVALID',
        /does not verify/,
      ],
      [
        'is a refusal',
        (request) => authority({ settings: 'digests=sha512' }).reply(request),
        'ERR_TIMESTAMP_UNAVAILABLE',
        /rejection; badAlg; Message digest/,
      ],
      ['is a page', () => Buffer.from('<html>'), 'ERR_TIMESTAMP_UNAVAILABLE', /not an RFC 3161 response/],
      ['is granted but empty', () => Buffer.from('30053003020100', 'hex'), 'ERR_TIMESTAMP_UNAVAILABLE', /no token/],
      ['is not bytes', () => 'text', 'ERR_TIMESTAMP_UNAVAILABLE', /must return the bytes/],
      ['never comes', () => Promise.reject(new Error('no route')), 'ERR_TIMESTAMP_UNAVAILABLE', /no route/],
    ])('fails if the answer %s', async (_, timestamp, code, message) => {
      expect(await refusal(signed({ timestamp }))).toMatchObject({ code, message: expect.stringMatching(message) });
    });

    test('an abort ends the wait for a function that ignores it', async () => {
      const controller = new AbortController();
      const timestamp = () => new Promise(() => setImmediate(() => controller.abort()));
      expect((await refusal(signed({ timestamp, signal: controller.signal }))).code).toBe('ERR_ABORTED');
    });

    test('timestampTrust refuses an authority that it does not lead to', async () => {
      await signed({ timestampTrust: ca.pem });
      expect((await refusal(signed({ timestampTrust: pinned().keys }))).code).toBe('ERR_TIMESTAMP_INVALID');
    });
  });

  describe('trust', () => {
    const rsa = { key: keyPair('rsa').privateKey };

    test('needs a path to timestampTrust, for which trust does not stand in', async () => {
      expect(await isTrusted(levelT)).toBe(true);
      expect(await isTrusted(levelT, { timestampTrust: { ca: [ca.pem] } })).toBe(true);
      expect(await isTrusted(levelT, { timestampTrust: pki.issue('Time CA', undefined, CA).pem })).toBe(false);
      expect(await isTrusted(levelT, { timestampTrust: undefined, trust: ca.pem })).toBe(false);
      expect((await refusal(isTrusted(levelT, { timestampTrust: 'nonsense' }))).message).toMatch(/^timestampTrust/);
    });

    test.each([
      [
        'RSA, and SigningCertificate of version 1',
        () => signed(authority({ ...rsa, settings: 'ess_cert_id_alg=sha1' })),
      ],
      [
        'every optional field',
        () =>
          signed(
            authority({
              settings:
                'accuracy=secs:1,millisecs:5\nordering=yes\ntsa_name=yes\nclock_precision_digits=6\nsigner_digest=sha512\ness_cert_id_alg=sha512',
            }),
          ),
      ],
      ['another signer of the same kind', () => resigned(pki.issue('Time', ca, TIME_STAMPING))],
      ['an accuracy of no whole seconds', () => signed(authority({ settings: 'accuracy=millisecs:500' }))],
      ['RSA-PSS', () => resigned(authority(rsa), ['-keyopt', 'rsa_padding_mode:pss'])],
      ['a key identifier, in BER', () => resigned(tsa, ['-keyid', '-stream'])],
      [
        'an intermediate CA in the token',
        () => {
          const issuer = pki.issue('Between', ca, CA);
          return signed(authority({ issuer, settings: `certs=${issuer.file}` }));
        },
      ],
    ])('is given to a token with %s', async (_, make) => expect(await isTrusted(await make())).toBe(true));

    test.each([
      ['none', LEAF],
      ['another', 'extendedKeyUsage=critical,emailProtection'],
      ['not critical', 'extendedKeyUsage=timeStamping'],
      ['not alone', `${TIME_STAMPING},codeSigning`],
    ])('is withheld if the extended key usage is %s', async (_, extensions) => {
      const other = pki.issue('Time', ca, extensions);
      const xml = resigned(other);
      expect([await isTrusted(xml), await isTrusted(xml, { timestampTrust: other.pem })]).toEqual([false, false]);
    });

    test('is withheld once the authority has expired or is revoked, and for a time before it existed', async () => {
      expect(await isTrusted(levelT, { now: inDays(600) })).toBe(false);
      expect(await isTrusted(levelT, { timestampTrust: { ca: ca.pem, crls: pki.crl(ca, [tsa]).pem } })).toBe(false);
      expect(await timestampsOf(resigned(tsa, [], new Date('2001-01-01')), { timestampTrust: ca.pem })).toEqual([
        { kind: 'signature', time: new Date('2001-01-01'), trusted: false },
      ]);
    });

    test('needs allowLegacy for SHA-1', async () => {
      for (const xml of [
        withToken(levelT, tsa.token(valueIn(levelT), ['-sha1', '-cert'])),
        resigned(tsa, ['-md', 'sha1']),
      ])
        expect([await isTrusted(xml), await isTrusted(xml, { allowLegacy: true })]).toEqual([false, true]);
    });

    test("a token without its authority's certificate needs that from elsewhere", async () => {
      const xml = withToken(levelT, tsa.token(valueIn(levelT), ['-sha256']));
      expect(await refusal(timestampsOf(xml))).toMatchObject({
        code: 'ERR_TIMESTAMP_INVALID',
        option: 'timestampTrust',
      });
      expect(await isTrusted(xml, { timestampTrust: { ca: ca.pem, intermediates: tsa.pem } })).toBe(true);
      const values = `<xades:CertificateValues><xades:EncapsulatedX509Certificate>${tsa.pem.replace(/-----.*-----/g, '')}</xades:EncapsulatedX509Certificate></xades:CertificateValues>`;
      expect(await isTrusted(xml.replace('</xades:SignatureTimeStamp>', `$&${values}`))).toBe(true);
    });
  });

  describe('properties that other signers write', () => {
    const DS = 'xmlns:ds="http://www.w3.org/2000/09/xmldsig#"';
    const property = (name, data) =>
      `<xades:${name}><ds:CanonicalizationMethod ${DS} Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>` +
      `<xades:EncapsulatedTimeStamp>${tsa.token(data).toString('base64')}</xades:EncapsulatedTimeStamp></xades:${name}>`;

    test('RefsOnlyTimeStamp is over the references to validation data alone', async () => {
      const refs = `<xades:CompleteCertificateRefs xmlns:xades="${XADES}"></xades:CompleteCertificateRefs>`;
      const added = (data) =>
        levelT.replace('</xades:SignatureTimeStamp>', `$&${refs}${property('RefsOnlyTimeStamp', data)}`);
      expect((await timestampsOf(added(refs))).map(({ kind }) => kind)).toEqual(['signature', 'refs']);
      expect((await refusal(timestampsOf(added(valueIn(levelT) + refs)))).code).toBe('ERR_TIMESTAMP_INVALID');
    });

    test('a timestamp over nothing, which would fit any signature, is refused', async () => {
      const xml = levelT.replace('</xades:SignatureTimeStamp>', `$&${property('RefsOnlyTimeStamp', '')}`);
      expect(await refusal(timestampsOf(xml, { timestampTrust: ca.pem }))).toMatchObject({
        code: 'ERR_XADES_MALFORMED',
        message: expect.stringMatching(/over nothing/),
      });
    });

    test("a content timestamp may be over the digested bytes, or over the nodes under the timestamp's method", async () => {
      async function stamped(data) {
        const options = { signer: await signerOf(), references: [{ uri: '', transforms: ['enveloped-signature'] }] };
        const template = (await signXades('<a xmlns:unused="urn:u">1</a>', options))
          .replace('</xades:SignedDataObjectProperties>', `${property('AllDataObjectsTimeStamp', data)}$&`)
          .replace(/(?<=<ds:(Digest|Signature)Value>)[^<]*(?=<\/ds:(DigestValue><\/ds:Reference|SignatureValue))/g, '');
        return timestampsOf(await sign(template, { signer: options.signer, template: true }));
      }
      for (const data of ['<a xmlns:unused="urn:u">1</a>', '<a>1</a>'])
        expect(await stamped(data)).toMatchObject([{ kind: 'content' }]);
      expect((await refusal(stamped('<a>2</a>'))).code).toBe('ERR_TIMESTAMP_INVALID');
    });
  });

  describe('a signature whose certificate has expired', () => {
    const root = pki.issue('Signers', undefined, CA, { days: 1000 });
    const leaf = pki.issue('Signer', root, LEAF, { days: 10 });
    const later = { trust: root.pem, now: inDays(100), timestampTrust: ca.pem };
    const byLeaf = async (options) =>
      signed({ signer: await createSigner(leaf.key, { certificate: leaf.pem }), ...options });
    const codeOf = async (xml, options) => (await refusal(verifyXades(xml, { ...later, ...options }))).code;
    let xml;
    beforeAll(async () => void (xml = await byLeaf()));

    test('is valid under a trusted timestamp', async () => {
      expect((await verifyXades(xml, later)).signatures[0].chain).toHaveLength(2);
      await verifyXades(xml, { ...later, trust: undefined, keys: [leaf.pem], checkValidity: true });
    });

    test('is valid under a trusted timestamp when a renewed certificate for its key is pinned too', async () => {
      const keys = [pki.issue('Signer', root, LEAF, { days: 500, key: leaf.key }).pem, leaf.pem];
      const options = { trust: undefined, keys, checkValidity: true };
      expect((await verifyXades(xml, { ...later, ...options })).signatures[0].key).toBe(leaf.pem);
      expect(await codeOf(xml, { ...options, timestampTrust: undefined })).toBe('ERR_CERTIFICATE_EXPIRED');
    });

    test('is refused under an untrusted one, with the reason', async () => {
      for (const [timestampTrust, message] of [
        [undefined, /pass the CA .* in timestampTrust/],
        [root.pem, /SignatureTimeStamp .* is from "CN=Time"/],
      ]) {
        const error = await refusal(verifyXades(xml, { ...later, timestampTrust }));
        expect(error).toMatchObject({ code: 'ERR_CERTIFICATE_EXPIRED', message: expect.stringMatching(message) });
      }
    });

    test("is not saved by its claimed time, another signature's token, or a timestamp from after the end", async () => {
      expect(await codeOf(await byLeaf({ timestamp: undefined }))).toBe('ERR_CERTIFICATE_EXPIRED');
      expect(await codeOf(withToken(xml, tokenIn(levelT)))).toBe('ERR_TIMESTAMP_INVALID');
      const ended = pki.issue('Signer', root, LEAF, { days: -1 });
      expect(await codeOf(await byLeaf({ signer: await createSigner(ended.key, { certificate: ended.pem }) }))).toBe(
        'ERR_CERTIFICATE_EXPIRED',
      );
    });

    test("is still held to the caller's CA, subject and CRLs", async () => {
      expect(await codeOf(xml, { trust: ca.pem })).toBe('ERR_CERTIFICATE_UNTRUSTED');
      expect(await codeOf(xml, { trust: { ca: root.pem, subject: 'CN=Other' } })).toBe('ERR_CERTIFICATE_UNTRUSTED');
      expect(await codeOf(xml, { trust: { ca: root.pem, crls: pki.crl(root, [leaf]).pem } })).toBe(
        'ERR_CERTIFICATE_REVOKED',
      );
      await verifyXades(xml, { ...later, trust: { ca: root.pem, crls: pki.crl(root).pem } });
    });
  });

  test('SigningCertificate can name the whole chain', async () => {
    const leaf = pki.issue('Signer', ca);
    const signer = await createSigner(leaf.key, { certificate: [leaf.pem, ca.pem] });
    const xml = await signXades(INVOICE, {
      signer,
      signingCertificate: { version: 1, certificates: 'chain', issuerName: 'CN = Time CA' },
    });
    expect(xml.match(/(?<=<ds:X509IssuerName>)[^<]*/g)).toEqual(['CN = Time CA', 'CN=Time CA']);
    await verifyXades(xml, { trust: ca.pem });
  });
});
