// The options that say whom to trust, and what an attacker can do with KeyInfo.
import { X509Certificate } from 'node:crypto';
import { createSigner, sign, verify } from '../../lib';
import { embeddedKeys } from '../../lib/keyinfo/read';
import { openDocument } from '../../lib/dsig/context';
import { readSignature } from '../../lib/dsig/syntax/signature';
import { Asn1, bits, encode, integer, oid, sequence } from '../../lib/keys/asn1';
import { ecSpki, KeyOid, rsaSpki } from '../../lib/keys/formats/spki';
import { importCertificates } from '../../lib/keys/import';
import { hasIssuerSerial, subjectKeyIdentifier } from '../../lib/keys/x509/identifiers';
import { Authorities } from '../../lib/trust/authorities';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { describeWith, openssl } from '../support/needs';
import { mustRun, refusal, scratchFolder } from '../support/run';
import { expectKey, node } from '../keys/builds';
import { CA, createPki, DAY, LEAF, signedBy } from './pki';

const inDays = (days) => new Date(Date.now() + days * DAY);
const refused = (code, message) => ({ name: 'XmlSealError', code, message: expect.stringMatching(message) });

describeWith([openssl], 'trust', () => {
  const { issue, crl } = createPki(scratchFolder());
  const root = issue('Root', undefined, CA);
  const middle = issue('Middle', root, CA);
  const leaf = issue('/C=SE/O=Example, Inc./CN=Orders', middle);
  const ca = root.pem;
  let signed;
  beforeAll(async () => (signed = await signedBy(leaf, [middle])));

  test('gives the content, the certificate and the validated chain', async () => {
    const { content, signatures } = await verify(await signedBy(leaf, [root, middle]), { trust: { ca } });
    expect(content.text()).toBe('<order>1</order>');
    expect(signatures[0]).toMatchObject({ key: leaf.pem, certificate: { pem: leaf.pem } });
    expect(signatures[0].chain.map(({ pem }) => pem)).toEqual([leaf.pem, middle.pem, root.pem]);
  });

  test.each([[ca], [[ca]], [Buffer.from(ca)], [{ ca: [issue('Other', undefined, CA).pem + ca] }]])(
    'takes the CAs in form %#',
    async (trust) => expect((await verify(signed, { trust })).signatures).toHaveLength(1),
  );

  test('finds the signer anywhere in KeyInfo, and passes over what is no certificate', async () => {
    const document = await signedBy({ key: leaf.key }, [middle, { pem: 'AAAA' }, { pem: '*' }, leaf]);
    expect((await verify(document, { trust: { ca } })).signatures[0].certificate.pem).toBe(leaf.pem);
  });

  test('takes what the document leaves out from intermediates, without trusting it', async () => {
    const bare = await signedBy({ key: leaf.key });
    expect(await refusal(verify(bare, { trust: { ca } }))).toMatchObject(
      refused('ERR_CERTIFICATE_UNTRUSTED', /no readable/),
    );
    const intermediates = [middle.pem, leaf.pem, root.pem];
    expect((await verify(bare, { trust: { ca, intermediates } })).signatures[0].chain).toHaveLength(3);
    const trust = { ca: issue('Other', undefined, CA).pem, intermediates };
    expect((await refusal(verify(bare, { trust }))).code).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test("refuses a good chain beside another key's signature", async () => {
    const attacker = issue('Attacker');
    const alone = await signedBy({ key: attacker.key }, [leaf, middle]);
    expect((await refusal(verify(alone, { trust: { ca } }))).code).toBe('ERR_SIGNATURE_MISMATCH');
    const beside = await signedBy({ key: attacker.key }, [leaf, middle, attacker]);
    expect((await refusal(verify(beside, { trust: { ca } }))).code).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test("refuses an HMAC whose secret is the signer's certificate", async () => {
    const method = signed.replace(/xmldsig-more#ecdsa-sha256/, 'xmldsig-more#hmac-sha256');
    expect(await refusal(verify(method, { trust: { ca } }))).toMatchObject(
      refused('ERR_SIGNATURE_MISMATCH', /needs hmacKey/),
    );
    expect((await refusal(verify(method, { hmacKey: leaf.pem }))).code).toBe('ERR_KEY_UNSUITABLE');
  });

  test('refuses changed content', async () => {
    expect((await refusal(verify(signed.replace('>1<', '>2<'), { trust: { ca } }))).code).toBe('ERR_DIGEST_MISMATCH');
  });

  test('a CA in keys vouches for nobody', async () => {
    expect((await refusal(verify(signed, { keys: [ca, middle.pem] }))).code).toBe('ERR_SIGNATURE_MISMATCH');
  });

  test('accepts a pinned signer or a certified one when both are given', async () => {
    const pinned = issue('Pinned');
    const options = { keys: [pinned.pem], trust: { ca } };
    expect((await verify(await signedBy(pinned), options)).signatures[0]).toMatchObject({
      key: pinned.pem,
      chain: undefined,
    });
    expect((await verify(signed, options)).signatures[0].chain).toHaveLength(3);
  });

  test('judges each call by its own time, CAs and CRLs', async () => {
    await verify(signed, { trust: { ca } });
    for (const [options, code] of [
      [{ trust: { ca }, now: inDays(101) }, 'ERR_CERTIFICATE_EXPIRED'],
      [{ trust: { ca: issue('Root', undefined, CA).pem } }, 'ERR_CERTIFICATE_UNTRUSTED'],
      [{ trust: { ca, crls: crl(middle, [leaf]).pem } }, 'ERR_CERTIFICATE_REVOKED'],
    ]) {
      expect((await refusal(verify(signed, options))).code).toBe(code);
    }
  });

  test('reads a CRL in DER with thousands of entries', async () => {
    const others = Array.from({ length: 5000 }, (_, index) => ({ serialNumber: (0x100000 + index).toString(16) }));
    const der = (list) => mustRun('openssl', ['crl', '-in', crl(middle, list).file, '-outform', 'DER']).bytes;
    await verify(signed, { trust: { ca, crls: der(others) } });
    const error = await refusal(verify(signed, { trust: { ca, crls: [der([...others, leaf])] } }));
    expect(error).toMatchObject(refused('ERR_CERTIFICATE_REVOKED', /CN=Orders.*revoked on 2/));
  });

  test('a delta CRL can revoke, but cannot stand alone', async () => {
    const delta = (list) => crl(middle, list, { extensions: '2.5.29.27=critical,DER:020100' }).pem;
    const alone = await refusal(verify(signed, { trust: { ca, crls: delta([]) } }));
    expect(alone).toMatchObject(refused('ERR_CERTIFICATE_UNTRUSTED', /delta/));
    const listed = await refusal(verify(signed, { trust: { ca, crls: [crl(middle).pem, delta([leaf])] } }));
    expect(listed.code).toBe('ERR_CERTIFICATE_REVOKED');
  });

  test('a CRL from after the time of verification revokes what it dates before it', async () => {
    const crls = [crl(middle).pem, crl(middle, [leaf], { from: 1 }).pem];
    expect((await refusal(verify(signed, { trust: { ca, crls } }))).code).toBe('ERR_CERTIFICATE_REVOKED');
  });

  test('a CRL that lists the trusted certificate itself revokes it', async () => {
    for (const trust of [
      { ca: leaf.pem, crls: crl(middle, [leaf]).pem },
      { ca: middle.pem, crls: [crl(middle).pem, crl(root, [middle]).pem] },
    ]) {
      expect((await refusal(verify(signed, { trust }))).code).toBe('ERR_CERTIFICATE_REVOKED');
    }
    await verify(signed, { trust: { ca: middle.pem, crls: [crl(middle).pem, crl(root).pem] } });
  });

  test('a CRL signed with SHA-1 needs allowLegacy', async () => {
    const trust = { ca, crls: crl(middle, [], { args: ['-md', 'sha1'] }).pem };
    expect((await refusal(verify(signed, { trust }))).code).toBe('ERR_LEGACY_ALGORITHM');
    await verify(signed, { trust, allowLegacy: true });
  });

  test.each([
    ['CN=Orders,O=Example\\, Inc.,C=SE'],
    ['cn=orders, o="Example,  Inc.", 2.5.4.6=se'],
    ['C = SE, O = "Example, Inc.", CN = Orders'],
    ['/C=SE/O=Example, Inc./CN=Orders'],
    [['CN=Other', 'CN=Orders,O=Example\\2C Inc.,C=SE']],
    [async ({ subject }) => subject.startsWith('CN=Orders,')],
  ])('accepts the subject %s', async (subject) => {
    expect((await verify(signed, { trust: { ca, subject } })).signatures).toHaveLength(1);
  });

  test.each([
    ['CN=Orders'],
    ['O=Example\\, Inc.,C=SE'],
    ['CN=Middle'],
    ['CN=Orders+O=Example\\, Inc.,C=SE'],
    [async () => false],
    [() => 'yes'],
  ])('refuses the subject %s', async (subject) => {
    const error = await refusal(verify(signed, { trust: { ca, subject } }));
    expect(error).toMatchObject(refused('ERR_CERTIFICATE_UNTRUSTED', /is for "CN=Orders.*expects another/));
  });

  test('a common name cannot pose as a whole name', async () => {
    const document = await signedBy(issue('Orders,O=Example', root));
    const trust = { ca, subject: 'CN=Orders,O=Example' };
    expect((await refusal(verify(document, { trust }))).code).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test.each([
    [{ trust: {} }, 'ERR_KEY_REQUIRED', /no CA/],
    [{ trust: [] }, 'ERR_KEY_REQUIRED', /no CA/],
    [{ trust: true }, 'ERR_INVALID_ARGUMENT', /trust.ca: .*not boolean/],
    [{ trust: { ca, crl: [] } }, 'ERR_INVALID_ARGUMENT', /no option "crl"/],
    [{ trust: { ca, time: 0 } }, 'ERR_INVALID_ARGUMENT', /as now/],
    [{ trust: { ca, subject: [] } }, 'ERR_INVALID_ARGUMENT', /trust.subject/],
    [{ trust: { ca, subject: '' } }, 'ERR_INVALID_ARGUMENT', /not a distinguished name/],
    [{ trust: { ca, subject: 'XX=1' } }, 'ERR_INVALID_ARGUMENT', /unknown attribute XX/],
    [{ trust: { ca, extendedKeyUsage: [] } }, 'ERR_INVALID_ARGUMENT', /one or more OIDs/],
    [{ trust: { ca, extendedKeyUsage: 'signing' } }, 'ERR_INVALID_ARGUMENT', /names among serverAuth/],
    [{ trust: { ca }, extendedKeyUsage: 'clientAuth' }, 'ERR_INVALID_ARGUMENT', /as trust.extendedKeyUsage/],
    [{ trust: { ca }, now: new Date(NaN) }, 'ERR_INVALID_ARGUMENT', /valid Date/],
    [
      { trust: { ca: [ca, keyPair('ed25519').publicKey] } },
      'ERR_KEY_UNSUITABLE',
      /trust.ca\[1\]: This is a public key/,
    ],
    [{ trust: { ca, crls: ca } }, 'ERR_KEY_UNSUITABLE', /trust.crls: This is a certificate/],
    [{ keys: [ca, 'x'] }, 'ERR_KEY_INVALID', /^keys\[1\]: /],
    [{ keys: [{ kty: 'oct', k: 'c2VjcmV0' }] }, 'ERR_KEY_UNSUITABLE', /as hmacKey/],
  ])('names the mistake in options %#', async (options, code, message) => {
    expect(await refusal(verify(signed, options))).toMatchObject(refused(code, message));
  });

  test('validates a certificate without a signature, at a time and for a purpose', async () => {
    const stamper = issue('Timestamps', middle, `${LEAF}\nextendedKeyUsage=critical,timeStamping`);
    const [own, other, ...offered] = await importCertificates(stamper.pem + leaf.pem + middle.pem);
    const trust = { ca, extendedKeyUsage: 'timeStamping' };
    const pathOf = async (certificate, days) =>
      (await Authorities.load(trust, { now: +inDays(days), allowLegacy: false })).chainOf([certificate], offered);
    expect((await pathOf(own, 1)).map(({ pem }) => pem)).toEqual([stamper.pem, middle.pem, ca]);
    expect((await refusal(pathOf(own, 101))).code).toBe('ERR_CERTIFICATE_EXPIRED');
    expect(await refusal(pathOf(other, 1))).toMatchObject(refused('ERR_CERTIFICATE_UNTRUSTED', /timeStamping/));
  });

  test('knows a certificate by its key identifier, and by its issuer and serial number as text', async () => {
    const issuer = issue('/C=SE/ST=Skane/O=Example, Inc./emailAddress=a@b', root, CA);
    const { pem } = issue('Leaf', issuer, 'subjectKeyIdentifier=01:ab', { serialNumber: '90071992547409931' });
    const [certificate, bare] = await importCertificates(pem + issue('Leaf', issuer, null).pem);
    expect([...subjectKeyIdentifier(certificate)]).toEqual([0x01, 0xab]);
    expect(subjectKeyIdentifier(bare)).toBeUndefined();
    const java = '1.2.840.113549.1.9.1=#1603614062,O=Example\\, Inc.,ST=Skane,C=SE';
    const dotnet = 'E=a@b, O="Example, Inc.", S=Skane, C=SE';
    for (const [name, serialNumber, expected] of [
      [java, '90071992547409931', true],
      [dotnet, '\n 090071992547409931\n', true],
      [issuer.subject, '90071992547409931', true],
      [java, '90071992547409930', false],
      ['O=Example\\, Inc.,C=SE', '90071992547409931', false],
      [`CN=${' '.repeat(100_000)}\\`, '90071992547409931', false],
    ]) {
      expect(hasIssuerSerial(certificate, name, serialNumber)).toBe(expected);
    }
  });

  test('limits the certificates in KeyInfo', async () => {
    const document = await signedBy(leaf, Array(32).fill(middle));
    expect(await refusal(verify(document, { trust: { ca } }))).toMatchObject(refused('ERR_LIMIT', /maxCertificates/));
    await verify(document, { trust: { ca }, limits: { maxCertificates: 33 } });
    await verify(document, { keys: [leaf.pem] });
  });

  test('gives up on certificates that all name each other', async () => {
    const extensions = `${CA}\nsubjectKeyIdentifier=none`;
    const maze = Array.from({ length: 14 }, () => issue('Maze', undefined, extensions));
    const document = await signedBy(issue('Leaf', maze[0], `${LEAF}\nauthorityKeyIdentifier=none`), maze);
    expect(await refusal(verify(document, { trust: { ca } }))).toMatchObject(
      refused('ERR_CERTIFICATE_UNTRUSTED', /too many paths/),
    );
  });

  test('passes over a certificate whose key is a point at infinity, lacks its parameters or is huge', async () => {
    const [body, ...rest] = Asn1.read(new X509Certificate(leaf.pem).raw).items();
    const withKey = (spki) => {
      const fields = body
        .items()
        .map(({ block }) => block)
        .with(6, Asn1.read(spki).block);
      return {
        pem: Buffer.from(encode(sequence(sequence(...fields), ...rest.map(({ block }) => block)))).toString('base64'),
      };
    };
    const hostile = [
      ecSpki('1.2.840.10045.3.1.7', Uint8Array.of(0)),
      encode(sequence(sequence(oid(KeyOid.dsa)), bits(encode(integer(5))))),
      rsaSpki(Buffer.alloc(256, 1), Buffer.alloc(10_000, 1)),
    ].map(withKey);
    const alone = await refusal(verify(await signedBy({ key: leaf.key }, hostile), { trust: { ca } }));
    expect(alone).toMatchObject(refused('ERR_CERTIFICATE_UNTRUSTED', /no readable/));
    await verify(await signedBy(leaf, [...hostile, middle]), { trust: { ca } });
  });

  test('a pin is not checked for its dates unless the caller asks, and then a renewed one counts', async () => {
    const options = { keys: [leaf.pem], now: inDays(101) };
    await verify(signed, options);
    const error = await refusal(verify(signed, { ...options, checkValidity: true }));
    expect(error).toMatchObject(refused('ERR_CERTIFICATE_EXPIRED', /CN=Orders.*has expired/));
    const renewed = await certificateFor(leaf.key);
    const { signatures } = await verify(signed, { ...options, keys: [leaf.pem, renewed], checkValidity: true });
    expect(signatures[0].key).toBe(renewed);
  });
});

describe('the keys in KeyInfo', () => {
  test.each([
    ['rsa', true],
    ['dsa', true],
    ['P-521', true],
    ['ed25519', 'der'],
  ])('are read from a key value and a certificate of %s, and trusted from neither', async (kind, keyValue) => {
    const { privateKey, publicKey } = keyPair(kind);
    const signer = await createSigner(privateKey, { certificate: await certificateFor(privateKey) });
    const signed = await sign('<a/>', { signer, keyInfo: { keyValue } });
    const context = openDocument(signed, {});
    const { tree, parsing } = context;
    const { keyInfo } = readSignature(tree, tree.signatureElements[0], parsing.limits);
    const keys = await embeddedKeys(context, keyInfo);
    expect(keys.map(({ certificate }) => certificate?.subject)).toEqual([undefined, 'CN=Test']);
    for (const { key } of keys) expectKey(node, key, 'public', publicKey);
    const ca = await certificateFor(keyPair('ed25519', 'ca').privateKey);
    expect((await refusal(verify(signed, { trust: { ca } }))).code).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });
});
