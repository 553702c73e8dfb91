import iconv from 'iconv-lite';
import { createHash, createPublicKey, sign as nodeSign, X509Certificate } from 'node:crypto';
import { completeSignature, createRemoteSigner, createSigner, prepareSignature, sign, verify } from '../../../lib';
import { createTokenSigner } from '../../../lib/engine/pkcs11';
import { usePeer } from '../../interop/peers/index.cjs';
import { testKey } from '../../interop/test-keys.cjs';
import { awkwardDocument, seeded } from '../../support/documents';
import { describeWith, java, xmlsec1 } from '../../support/needs';
import { mustRun, refusal, scratchFolder } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';
import {
  caseFile,
  cases,
  DIGESTS,
  DSIG,
  ENVELOPED,
  EXCLUSIVE,
  INCLUSIVE,
  keyInfo,
  prefixList,
  reference,
  step,
  template,
  testSigner,
  valuesOf,
  WHOLE,
  xpath,
} from './templates';

const { privateKey, publicKey, certificate } = testKey('rsa');
const x509 = new X509Certificate(certificate);
const trusting = { keys: [certificate], allowLegacy: true, allowPartial: true };
let signer;
beforeAll(async () => void (signer = await testSigner()));

const fill = (xml, options) => sign(xml, { signer, template: true, ...options });
const within = (signature) => `<order Id="o"><item Id="i">tea</item>${signature}</order>`;
/** Takes out again what signing writes into the two value elements. */
const emptied = (xml) => xml.replace(/<((?:ds:)?(?:Digest|Signature)Value)>[^<]*<\/\1>/g, '<$1/>');

const NFE = `<NFe xmlns="http://www.portalfiscal.inf.br/nfe"><infNFe Id="NFe3526" versao="4.00"><xNome>São João</xNome></infNFe>${template(
  reference('#NFe3526', [ENVELOPED, step(INCLUSIVE)], { digest: 'sha1' }),
  {
    prefix: '',
    algorithm: 'rsa-sha1',
    method: INCLUSIVE,
    after: keyInfo('<ds:X509Data><ds:X509Certificate/></ds:X509Data>'),
  },
)}</NFe>`;

const PAYMENT = '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pacs.008.001.08"><Amt Ccy="EUR">12</Amt></Document>';
const ISO_20022 = `<AppHdr xmlns="urn:iso:std:iso:20022:tech:xsd:head.001.001.02"><BizMsgIdr>7</BizMsgIdr><Sgntr>${template(
  [
    reference('#k', [step(EXCLUSIVE)]),
    reference('', [ENVELOPED, step(EXCLUSIVE)]),
    reference(undefined, [step(EXCLUSIVE)]),
  ],
  { after: keyInfo('<ds:X509Data><ds:X509IssuerSerial/></ds:X509Data>', ' Id="k"') },
)}</Sgntr></AppHdr>`;

const AUTH_SIGNATURE = '{urn:org:ebics:H005}AuthSignature';
const EBICS = `<ebicsRequest xmlns="urn:org:ebics:H005" xmlns:ds="${DSIG}"><header authenticate="true"><a>1</a></header>${template(
  reference("#xpointer(//*[@authenticate='true'])", [step(INCLUSIVE)]),
  { method: INCLUSIVE },
)
  .replaceAll('ds:Signature>', 'AuthSignature>')
  .replace(/ds:Signature [^>]*/, 'AuthSignature')}<body><k authenticate="true">2</k><d>3</d></body></ebicsRequest>`;

const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';
const PARTS = {
  '/_rels/.rels?ContentType=rels': `<Relationships xmlns="${PACKAGE}/relationships"><Relationship Id="r2" Type="urn:b" Target="b"/><Relationship Id="r1" Type="urn:a" Target="word/document.xml"/></Relationships>`,
  '/word/document.xml?ContentType=main': '<document>Hello</document>',
};
const [RELS, MAIN] = Object.keys(PARTS);
const OOXML = template(reference('#idPackageObject', [], { attributes: ` Type="${DSIG}Object"` }), {
  prefix: '',
  method: INCLUSIVE,
  attributes: ' Id="idPackageSignature"',
  after:
    keyInfo('<ds:X509Data/>') +
    `<ds:Object Id="idPackageObject"><ds:Manifest>${reference(RELS, [
      step(
        `${PACKAGE}/RelationshipTransform`,
        `<m:RelationshipReference xmlns:m="${PACKAGE}/digital-signature" SourceId="r1"/>`,
      ),
      step(INCLUSIVE),
    ])}${reference(MAIN)}</ds:Manifest></ds:Object>`,
});

describeWith([xmlsec1], 'with xmlsec1', () => {
  const { write } = scratchFolder();
  const ids = ['order', 'item', 'infNFe', 'e', 'Manifest'].flatMap((name) => ['--id-attr:Id', name]);
  const accepts = (signed, extra = []) => {
    const key = ['--pubkey-pem', write('public.pem', publicKey), '--enabled-key-data', 'key-name'];
    return mustRun('xmlsec1', ['--verify', ...key, ...ids, ...extra, write('signed.xml', signed)]).stderr;
  };

  test('it verifies an NF-e, which has the leaf certificate and the SHA-1 that the template names', async () => {
    const signed = await fill(NFE);
    expect(accepts(signed)).toMatch(/^OK/m);
    expect(emptied(signed)).toBe(
      NFE.replace('<X509Certificate/>', `<X509Certificate>${x509.raw.toString('base64')}</X509Certificate>`),
    );
  });

  test('it verifies an EBICS request, once the element is named Signature', async () => {
    const signed = await fill(EBICS, { signatureElement: AUTH_SIGNATURE });
    expect(emptied(signed)).toBe(EBICS);
    expect(accepts(signed.replaceAll('AuthSignature', 'ds:Signature'))).toMatch(/^OK/m);
  });

  test('it verifies an OOXML package signature, with both references of its Manifest', async () => {
    const signed = await fill(OOXML, { resolve: (uri) => PARTS[uri] });
    const map = Object.entries(PARTS).flatMap(([uri, part], index) => [
      `--url-map:${uri}`,
      write(`part${index}`, part),
    ]);
    expect(accepts(signed, map)).toMatch(/Manifests References \(ok\/all\): 2\/2/);
  });

  test('generated templates get the digests and values that it gives them', async () => {
    const METHODS = [
      EXCLUSIVE,
      INCLUSIVE,
      'http://www.w3.org/2006/12/xml-c14n11',
      `${EXCLUSIVE}WithComments`,
      `${INCLUSIVE}#WithComments`,
    ];
    for (let seed = 0; seed < 60; seed++) {
      const { pick, below } = seeded(seed);
      const body = (offset) => awkwardDocument(seed * 3 + offset, { size: 6 }).replace(/^<\?xml [^>]*>/, '');
      const c14n = () =>
        pick([
          [],
          [step(pick(METHODS))],
          [step(EXCLUSIVE, prefixList('p #default'))],
          [step(INCLUSIVE), step(EXCLUSIVE)],
        ]);
      const digest = () => ({ digest: pick(Object.keys(DIGESTS)) });
      const kinds = [
        () => reference(pick(['', '#o', '#xpointer(/)', undefined]), [ENVELOPED, ...c14n()], digest()),
        () => reference(pick(['#i', "#xpointer(id('i'))", '#xpointer(/*/*[1])']), c14n(), digest()),
        () => reference('', [xpath('not(ancestor-or-self::item)'), ENVELOPED, ...c14n()], digest()),
        () => reference(pick(['#object', '#m']), c14n(), { ...digest(), attributes: ` Id="r${seed}-${below(1e9)}"` }),
      ];
      const method = pick(METHODS);
      const signature = template(
        Array.from({ length: 1 + below(3) }, () => pick(kinds)()),
        {
          algorithm: pick(['rsa-sha1', 'rsa-sha256', 'rsa-sha384', 'rsa-sha512']),
          method,
          methodContent: method.startsWith(EXCLUSIVE) ? pick(['', prefixList('p')]) : '',
          prefix: pick(['ds', '']),
          after: `<ds:Object Id="object"><ds:Manifest Id="m">${reference('#i', c14n(), digest())}</ds:Manifest></ds:Object>`,
        },
      );
      const xml = `<order xmlns:p="urn:top" xml:lang="de" Id="o"><item Id="i">${body(0)}</item><!--c-->${signature}${body(1)}</order>`;
      const theirs = mustRun('xmlsec1', [
        '--sign',
        '--privkey-pem',
        write('key.pem', privateKey),
        ...ids,
        write('t.xml', xml),
      ]).stdout;
      const ours = await fill(xml);
      const values = (signed) => ({
        seed,
        digests: valuesOf(signed, 'DigestValue'),
        value: valuesOf(signed, 'SignatureValue'),
      });
      expect(values(ours)).toEqual(values(theirs));
      expect(values(ours).value[0]).toHaveLength(344);
      expect(emptied(ours)).toBe(xml);
    }
  });
});

describeWith([java], 'Java verifies', () => {
  const peer = usePeer('java');

  test('an ISO 20022 header, finding the key by its issuer and serial, until the payment changes', async () => {
    const signed = await fill(ISO_20022, { resolve: (uri) => (uri === '' ? PAYMENT : undefined) });
    await peer.check(signed, { data: PAYMENT, useKeyInfo: 'true' });
    expect(await peer.verify(signed, { data: PAYMENT.replace('12', '99') })).toBe(false);
  });

  test.each([
    ['rsa', '<ds:KeyValue/>'],
    ['rsa', '<ds:KeyValue><ds:RSAKeyValue/></ds:KeyValue>'],
    ['rsa', '<ds:KeyValue><ds:RSAKeyValue>\n<ds:Modulus/><ds:Exponent> </ds:Exponent></ds:RSAKeyValue></ds:KeyValue>'],
    ['dsa', '<ds:KeyValue><ds:DSAKeyValue/></ds:KeyValue>'],
    ['p256', '<ds:KeyValue/>'],
    ['p256', '<ds:KeyValue><ECKeyValue xmlns="http://www.w3.org/2009/xmldsig11#"/></ds:KeyValue>'],
    ['rsa', '<ds:X509Data>\n</ds:X509Data>'],
    ['rsa', '<ds:X509Data><ds:X509SubjectName/></ds:X509Data>'],
    [
      'rsa',
      '<ds:X509Data><ds:X509IssuerSerial><ds:X509IssuerName/><ds:X509SerialNumber/></ds:X509IssuerSerial></ds:X509Data>',
    ],
  ])('with the %s key that it finds in %s', async (key, content) => {
    const algorithm = `${key === 'p256' ? 'ecdsa' : key}-sha256`;
    const signed = await fill(within(template(WHOLE, { algorithm, after: keyInfo(content) })), {
      signer: await testSigner(key),
    });
    await peer.check(signed, { key, useKeyInfo: 'true' });
  });

  test('C14N before the enveloped transform, where an XPath leaves the Signature out', async () => {
    const transforms = [step(INCLUSIVE), ENVELOPED, xpath('not(ancestor-or-self::ds:Signature)')];
    await peer.check(await fill(within(template(reference('', transforms)))));
  });

  describeWith([cases], 'the reported template', () => {
    test.each(['iso20022', 'prefix-list'])('%s', async (name) => {
      const signed = await fill(caseFile(`formats/${name}.template.xml`), { resolve: () => PAYMENT });
      await peer.check(signed, { data: PAYMENT });
    });
  });
});

describeWith(SOFTHSM_NEEDS, 'a key on a token', () => {
  const token = softToken();

  test("signs with the template's algorithm", async () => {
    const { uri } = token.importKey('rsa', privateKey);
    token.activate();
    const onToken = await createTokenSigner(uri, { pin: token.pin, certificate });
    expect(await fill(NFE, { signer: onToken }).finally(() => onToken.close())).toBe(await fill(NFE));
  });
});

describe('KeyInfo', () => {
  const filled = (content, options) => fill(within(template(WHOLE, { after: keyInfo(content) })), options);

  test('gets what is empty, and keeps what is not', async () => {
    const eleven = 'xmlns="http://www.w3.org/2009/xmldsig11#"';
    const signed = await filled(
      `<ds:KeyName>mine</ds:KeyName><ds:KeyName/><DEREncodedKeyValue ${eleven}/>` +
        `<ds:X509Data><ds:X509SKI/><X509Digest ${eleven} Algorithm="${DIGESTS.sha512}"/></ds:X509Data>`,
      { keyInfo: { keyName: 'a<b' } },
    );
    const key = createPublicKey(publicKey);
    expect(
      ['KeyName', 'DEREncodedKeyValue', 'X509SKI', 'X509Digest'].flatMap((name) => valuesOf(signed, name)),
    ).toEqual([
      'mine',
      'a&lt;b',
      key.export({ type: 'spki', format: 'der' }).toString('base64'),
      createHash('sha1')
        .update(key.export({ type: 'pkcs1', format: 'der' }))
        .digest('base64'),
      createHash('sha512').update(x509.raw).digest('base64'),
    ]);
  });

  test.each([
    [
      '<ds:X509Data><ds:X509Certificate/><ds:X509Certificate/></ds:X509Data>',
      /certificate 2 of the chain, and the signer has 1/,
    ],
    [
      '<ds:KeyValue><ds:DSAKeyValue/></ds:KeyValue>',
      /<ds:DSAKeyValue> on line 4 cannot be filled in. The key is RSA-2048/,
    ],
  ])('cannot be filled as %s', async (content, message) => {
    expect((await refusal(filled(content))).message).toMatch(message);
  });

  test('needs a certificate for X509Data', async () => {
    const error = await refusal(filled('<ds:X509Data/>', { signer: await createSigner(privateKey) }));
    expect(error.message).toMatch(/Give the signer its certificate/);
  });
});

describe('Manifests', () => {
  const manifest = (id, ...references) =>
    `<ds:Manifest xmlns:ds="${DSIG}" Id="${id}">${references.join('')}</ds:Manifest>`;

  test('are filled before what covers them, in whichever order they stand and wherever', async () => {
    const objects = `<ds:Object>${manifest('c', reference('#outside')) + manifest('a', reference('#b')) + manifest('b', reference('#c'))}</ds:Object>`;
    const xml = within(template([WHOLE, reference('#a')], { after: objects }) + manifest('outside', reference('#i')));
    const { signatures } = await verify(await fill(xml), { ...trusting, verifyManifests: true });
    expect(signatures[0].manifestReferences.map(({ uri }) => uri)).toEqual(['#b', '#c', '#outside', '#i']);
  });

  test('keep a digest of external data that the template gives, unless resolve has the data', async () => {
    const sha256 = (text) => createHash('sha256').update(text).digest('base64');
    const xml = within(
      template([reference('a', [], { value: sha256('old') }), reference('#i', [], { value: sha256('old') })]),
    );
    const item = sha256('<item Id="i">tea</item>');
    expect(valuesOf(await fill(xml), 'DigestValue')).toEqual([sha256('old'), item]);
    expect(valuesOf(await fill(xml, { resolve: () => 'new' }), 'DigestValue')).toEqual([sha256('new'), item]);
    expect((await refusal(fill(xml, { resolve: () => Promise.reject(new Error('gone')) }))).message).toMatch(/gone/);
  });
});

describe('several templates', () => {
  const ofItem = template(reference('#i', [ENVELOPED]), { attributes: ' Id="inner"' });
  const counter = template(reference('#value'));
  const countersigned = template(reference('#i'), { after: `<ds:Object>${counter}</ds:Object>` }).replace(
    '<ds:SignatureValue',
    '$& Id="value"',
  );
  const NESTED = `<order>${template(WHOLE)}<item Id="i">tea${ofItem}</item></order>`;

  test.each([
    ['an outer one before an inner one', NESTED],
    ['one over the document before its sibling', within(template(WHOLE) + ofItem)],
    ['a countersignature within the one that it signs', within(countersigned)],
    [
      'two that leave out all Signatures',
      within(template(reference('', [xpath('not(ancestor-or-self::ds:Signature)')])).repeat(2)),
    ],
  ])('are signed in the order that works: %s', async (_, xml) => {
    expect((await verify(await fill(xml), trusting)).signatures).toHaveLength(2);
  });

  test('can be given to different signers', async () => {
    const other = await testSigner('p256');
    const xml = NESTED.replace(ofItem, ofItem.replace('rsa-sha256', 'ecdsa-sha256'));
    const signed = await fill(await fill(xml, { signer: other, signature: '#inner' }));
    const { signatures } = await verify(signed, { keys: [certificate, testKey('p256').certificate] });
    expect(signatures.map(({ algorithm }) => algorithm)).toEqual(['rsa-sha256', 'ecdsa-sha256']);
  });

  test('are refused where filling one would break another', async () => {
    expect((await refusal(fill(within(template(WHOLE).repeat(2))))).code).toBe('ERR_WOULD_BREAK_SIGNATURE');
    const outerFirst = await fill(NESTED, { signature: 0 });
    expect((await refusal(fill(outerFirst))).code).toBe('ERR_WOULD_BREAK_SIGNATURE');
    expect((await verify(await fill(outerFirst, { replace: true }), trusting)).content.uri).toBe('#i');
  });

  test('take one round of two-step signing each', async () => {
    let xml = NESTED;
    for (let round = 0; round < 2; round++) {
      const { data, state } = await prepareSignature(xml, { certificate, template: true });
      xml = await completeSignature(state, nodeSign('sha256', data, privateKey));
    }
    expect(xml).toBe(await fill(NESTED));
  });
});

describe('the signer', () => {
  const SHA512 = within(template(WHOLE, { algorithm: 'rsa-sha512' }));
  const remote = (algorithm) =>
    createRemoteSigner({ certificate, algorithm, sign: (data) => nodeSign('sha512', data, privateKey) });

  test("takes the template's algorithm, with its parameters", async () => {
    const more = 'http://www.w3.org/2007/05/xmldsig-more#';
    const parameters = `<RSAPSSParams xmlns="${more}"><SaltLength>20</SaltLength></RSAPSSParams>`;
    const signed = await fill(within(template(WHOLE, { uri: `${more}rsa-pss`, parameters })));
    expect((await verify(signed, trusting)).signatures[0].algorithm).toMatch(/pss/);
  });

  test('truncates an HMAC as the template says', async () => {
    const parameters = '<ds:HMACOutputLength>192</ds:HMACOutputLength>';
    const hmac = await createSigner(testKey('hmac').secret, { algorithm: 'hmac-sha256' });
    const signed = await fill(within(template(WHOLE, { algorithm: 'hmac-sha384', parameters })), { signer: hmac });
    expect(Buffer.from(valuesOf(signed, 'SignatureValue')[0], 'base64')).toHaveLength(24);
    expect((await verify(signed, { hmacKey: testKey('hmac').secret })).signatures[0].algorithm).toBe('hmac-sha384');
  });

  test('may be remote, of your own, or in two steps', async () => {
    const expected = await fill(SHA512);
    expect(await fill(SHA512, { signer: await remote('rsa-sha512') })).toBe(expected);
    const own = {
      algorithm: 'rsa-sha512',
      certificates: [],
      sign: async (data) => nodeSign('sha512', data, privateKey),
    };
    expect(await fill(SHA512, { signer: own })).toBe(expected);
    const { algorithm, data, state } = await prepareSignature(SHA512, { certificate, template: true });
    expect([algorithm, await completeSignature(state, nodeSign('sha512', data, privateKey))]).toEqual([
      'rsa-sha512',
      expected,
    ]);
  });

  test.each([
    ['of another type', () => testSigner('p256'), /rsa-sha512 needs an RSA key, and this one is EC P-256/],
    ['bound to another algorithm', () => remote('rsa-sha256'), /rsa-sha512, and this signer is bound to rsa-sha256/],
  ])('is refused if it is %s', async (_, make, message) => {
    const error = await refusal(fill(SHA512, { signer: await make() }));
    expect([error.code, error.message]).toEqual(['ERR_KEY_UNSUITABLE', expect.stringMatching(message)]);
  });
});

test.each([
  ['UTF-16', 'utf16be', true],
  ['Shift_JIS', 'shift_jis', false],
  ['UTF-8', 'utf8', true],
])('a template in %s with CRLF keeps every other byte', async (name, codec, addBOM) => {
  const xml = `<?xml version="1.0" encoding="${name}"?>\n${within(`東京${template(WHOLE)}ソ`)}\n`.replaceAll(
    '\n',
    '\r\n',
  );
  const signed = Buffer.from(await fill(iconv.encode(xml, codec, { addBOM })));
  expect((await verify(signed, trusting)).content.text()).toBe(within('東京ソ'));
  expect(iconv.encode(emptied(iconv.decode(signed, codec, { stripBOM: false })), codec)).toEqual(
    iconv.encode(xml, codec, { addBOM }),
  );
});

describe('without the option, a template', () => {
  test('that a new signature would break is named as one', async () => {
    expect(await refusal(sign(within(template(WHOLE)), { signer }))).toMatchObject({
      code: 'ERR_WOULD_BREAK_SIGNATURE',
      option: 'template',
      message: expect.stringMatching(/line 1 is a template.*Pass template/),
    });
  });

  test('over another part is content like any other', async () => {
    const unsigned = template(reference('#i'));
    const signed = await sign(within(unsigned), { signer });
    expect(signed).toContain(unsigned);
    expect((await verify(signed, { ...trusting, signature: 1 })).content.coversDocument).toBe(true);
  });
});

test.each([
  ['no template', within(''), {}, /SignatureValue is empty, and there is none/],
  ['a reference over its own digest', within(template(reference(''))), {}, /covers its own Signature/],
  [
    'a reference over the value',
    within(template(reference('#v')).replace('<ds:SignatureValue', '$& Id="v"')),
    {},
    /covers its own/,
  ],
  [
    'data that nothing supplies',
    within(template(reference(undefined))),
    {},
    /Reference 1 \(no URI\) is outside the document/,
  ],
  [
    'an option that it would ignore',
    within(template(WHOLE)),
    { digest: 'sha512' },
    /digest cannot be used with template/,
  ],
  ['the template as the value of the option', within(''), { template: template(WHOLE) }, /goes in the document/],
  [
    'what .NET cannot read, if asked',
    within(template(reference(undefined, [ENVELOPED]))),
    { compatibility: 'dotnet' },
    /without a URI/,
  ],
])('refuses %s', async (_, xml, options, message) => {
  expect((await refusal(fill(xml, options))).message).toMatch(message);
});
