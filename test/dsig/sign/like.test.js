import { DOMParser } from '@xmldom/xmldom';
import { createHash, sign as nodeSign, X509Certificate } from 'node:crypto';
import { completeSignature, createSigner, prepareSignature, sign, verify } from '../../../lib';
import { testKey } from '../../interop/test-keys.cjs';
import { certificateFor } from '../../support/certificates';
import { corpusCases, corpusFile } from '../../support/corpus';
import { keyPair } from '../../support/keys';
import { corpus, describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import {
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

const { certificate, privateKey } = testKey('rsa');
const trusting = { keys: [certificate, testKey('p256').certificate], allowLegacy: true, allowPartial: true };
let signer, them;
beforeAll(async () => {
  signer = await testSigner();
  const own = keyPair().privateKey;
  them = await createSigner(own, { certificate: await certificateFor(own, 'CN=The Bank') });
});

const sampleOf = (xml, options) => sign(xml, { signer: them, template: true, ...options });
const signedInfos = (xml) =>
  [
    ...new DOMParser()
      .parseFromString(String(xml).replace(/^\ufeff/, ''), 'text/xml')
      .getElementsByTagNameNS(DSIG, 'SignedInfo'),
  ].map((element) => String(element).replace(/(DigestValue>)[^<]+/g, '$1'));
const withoutSignatures = (xml) => xml.replace(/<((?:\w+:)?Signature)[\s>][^]*?<\/\1>/g, '');
/** The document with a mark in place of each Signature. */
const outline = (xml) => xml.replace(/<((?:\w+:)?Signature)[\s>][^]*?<\/\1>/g, '§');

describeWith([corpus], 'a real-world document, signed again like itself', () => {
  const all = corpusCases('signatures.json').filter(({ file }) => file.startsWith('real-world/'));
  const files = [...new Map(all.map((one) => [one.file.replace(/^real-world\/|\.xml$/g, ''), one]))];
  const REFUSED = {
    'wss-ekasa-request': /<wsse:Reference> on line \d+ is particular/,
    'xades-dss-lta': /holds no XML document in an Object/,
    'xades-dss-manifest': /Reference 2 \(sample.png\) of the Manifest on line \d+ signs data outside the sample/,
  };
  const again = async ({ file, idAttributes }) => {
    const original = String(corpusFile(file));
    const own = original.includes('#ecdsa-') ? await testSigner('p256') : signer;
    const unsigned = file.includes('-lta') ? '<a/>' : withoutSignatures(original);
    return { original, signed: await sign(unsigned, { signer: own, like: original, allowLegacy: true, idAttributes }) };
  };

  test.each(files.filter(([name]) => !REFUSED[name]))(
    '%s has the same SignedInfo, and none of the values',
    async (_, one) => {
      const { original, signed } = await again(one);
      const { signatures } = await verify(signed, { ...trusting, idAttributes: one.idAttributes });
      expect(signatures).toHaveLength(signedInfos(original).length);
      expect(signedInfos(signed)).toEqual(signedInfos(original));
      expect(outline(signed).replace(/\s/g, '')).toBe(outline(original).replace(/\s/g, ''));
      const [ours] = /<((?:\w+:)?Signature)[\s>][^]*?<\/\1>/.exec(signed);
      for (const name of [
        'X509Certificate',
        'X509SerialNumber',
        'X509IssuerName',
        'Modulus',
        'SignatureValue',
        'SigningTime',
        'ClaimedRole',
      ])
        expect(valuesOf(ours, name).filter((value) => valuesOf(original, name).includes(value))).toEqual([]);
    },
  );

  test.each(files.filter(([name]) => REFUSED[name]))('%s is refused, naming the part', async (name, one) => {
    expect((await refusal(again(one))).message).toMatch(REFUSED[name]);
  });
});

describe('references', () => {
  const message = (id, signature = '') =>
    `<m:message xmlns:m="urn:m"><m:head>${signature}</m:head><m:part Id="${id}1">a</m:part><m:part Id="${id}2">${id}</m:part></m:message>`;
  const SECOND = template(reference('#theirs2', [step(EXCLUSIVE, prefixList('m'))], { digest: 'sha512' }), {
    algorithm: 'rsa-sha384',
    prefix: '',
  });

  test('are aimed at the elements at the same paths, whatever their IDs and prefixes', async () => {
    const like = await sampleOf(message('theirs', SECOND));
    const xml = message('ours').replaceAll('m:', 'n:').replace('xmlns:m', 'xmlns:n');
    const signed = await sign(xml, { signer, like });
    expect(signedInfos(signed)).toEqual(signedInfos(like).map((text) => text.replace('theirs', 'ours')));
    expect(outline(signed)).toBe(xml.replace('</n:head>', '§$&'));
    expect((await verify(signed, { keys: [certificate], mustCover: '#ours2' })).content.text()).toContain('>ours<');
  });

  test('keep the prefixes that their XPath inherits in the sample', async () => {
    const like = await sampleOf(
      `<a xmlns:q="urn:q">${template(reference('', [ENVELOPED, xpath('not(ancestor-or-self::q:note)')]))}</a>`,
    );
    const signed = await sign('<a><note xmlns="urn:q"/><b/></a>', { signer, like });
    expect((await verify(signed, trusting)).content.text()).toBe('<a><b></b></a>');
  });

  test('with no URI stay so, and ask resolve', async () => {
    const like = await sampleOf(`<a>${template([WHOLE, reference(undefined)])}</a>`, { resolve: () => 'theirs' });
    const signed = await sign('<a/>', { signer, like, resolve: () => 'ours' });
    expect(valuesOf(signed, 'DigestValue')[1]).toBe(createHash('sha256').update('ours').digest('base64'));
  });

  test.each([
    [
      'lacks the element',
      message('ours').replace(/<m:part Id="ours2".*?part>/, ''),
      /It signs \/m:message\/m:part\[2\], in the namespace "urn:m"/,
    ],
    [
      'has no ID on it',
      message('ours').replace(' Id="ours2"', ''),
      /<m:part> on line 1 has none. Give it the attribute Id/,
    ],
    [
      'has two where the sample has one',
      message('ours').replace('<m:head>', '<m:head/>$&'),
      /one \/m:message\/m:head, and the document has 2/,
    ],
  ])('are refused if the document %s', async (_, xml, expected) => {
    const like = await sampleOf(message('theirs', SECOND));
    expect((await refusal(sign(xml, { signer, like }))).message).toMatch(expected);
  });
});

test.each([
  ['<r>§<a/></r>', '<r><b/><a/></r>', '<r>§<b/><a/></r>'],
  ['<r><a/>§</r>', '<other><a/><b/></other>', '<other><a/><b/>§</other>'],
  ['<r><a/>§<c/></r>', '<r><a/><a/><b/><c/></r>', '<r><a/><a/>§<b/><c/></r>'],
  ['<r><a/>§<c/></r>', '<r><b/><c/></r>', '<r><b/>§<c/></r>'],
  ['<r><a/><x><y n="theirs">§</y></x><c/></r>', '<r><a/><c/></r>', '<r><a/><x><y>§</y></x><c/></r>'],
])('the Signature of %s goes into %s as %s', async (sample, xml, expected) => {
  const like = await sampleOf(sample.replace('§', template(WHOLE)));
  expect(outline(await sign(xml, { signer, like }))).toBe(expected);
});

describe('the form', () => {
  test("of KeyInfo is kept, with the signer's details", async () => {
    const parts = { issuerSerial: true, subjectName: true, x509Digest: true, keyValue: true };
    const like = await sign('<a/>', { signer: them, keyInfo: { ...parts, keyName: 'theirs' } });
    const signed = await sign('<a/>', { signer, like, keyInfo: { keyName: 'ours' } });
    expect(signed).toBe(await sign('<a/>', { signer, keyInfo: { ...parts, keyName: 'ours' } }));
    expect(await refusal(sign('<a/>', { signer, like }))).toMatchObject({ option: 'keyInfo.keyName' });
  });

  test('of an enveloping signature is kept, and the document stays out of its default namespace', async () => {
    const like = await sampleOf(
      template(reference('#o'), { prefix: '', after: '<ds:Object Id="o"><theirs xmlns="urn:t"/></ds:Object>' }),
    );
    const { content } = await verify(await sign('<ours>1</ours>', { signer, like }), trusting);
    expect(content.text()).toBe(`<Object xmlns="${DSIG}" Id="o"><ours xmlns="">1</ours></Object>`);
  });

  test('of a detached signature is kept, but only on request', async () => {
    const options = { form: 'detached', digest: 'sha512' };
    const like = await sign('theirs', { signer: them, uri: 'theirs.txt', ...options });
    const signed = await sign('ours', { signer, like, form: 'detached', uri: 'ours.txt' });
    expect(signed).toBe(await sign('ours', { signer, uri: 'ours.txt', ...options }));
    expect((await refusal(sign('<a/>', { signer, like }))).message).toMatch(/signature is detached/);
  });

  test('of a Signature under another name is kept', async () => {
    const options = { signatureElement: '{urn:e}Auth' };
    const like = await sign('<r xmlns="urn:e"><a/></r>', { signer: them, ...options });
    const signed = await sign('<r xmlns="urn:e"><b/></r>', { signer, like, ...options });
    expect((await verify(signed, { keys: [certificate], ...options })).content.text()).toBe(
      '<r xmlns="urn:e"><b></b></r>',
    );
  });
});

test("XAdES properties get the signer's certificate and the present time", async () => {
  const object = `<ds:Object><QualifyingProperties xmlns="http://uri.etsi.org/01903/v1.3.2#"><SignedProperties Id="p"><SignedSignatureProperties><SigningTime>2001-01-01T00:00:00Z</SigningTime><SigningCertificate><Cert><CertDigest><ds:DigestMethod Algorithm="${DSIG}sha1"/><ds:DigestValue/></CertDigest><IssuerSerial><ds:X509IssuerName/><ds:X509SerialNumber/></IssuerSerial></Cert></SigningCertificate></SignedSignatureProperties></SignedProperties><UnsignedProperties>theirs</UnsignedProperties></QualifyingProperties></ds:Object>`;
  const like = await sampleOf(`<a>${template([WHOLE, reference('#p')], { after: object })}</a>`);
  const start = Date.now() - 1000;
  const properties = (await verify(await sign('<a/>', { signer, like }), trusting)).signatures[0].references[1].text();
  const { raw, serialNumber } = new X509Certificate(certificate);
  expect(valuesOf(properties, 'DigestValue')).toEqual([createHash('sha1').update(raw).digest('base64')]);
  expect(valuesOf(properties, 'X509SerialNumber')).toEqual([String(BigInt(`0x${serialNumber}`))]);
  expect(Date.parse(valuesOf(properties, 'SigningTime')[0])).toBeGreaterThanOrEqual(start);
});

test('it works in two steps, with the algorithm of the sample', async () => {
  const like = await sampleOf(`<a>${template(WHOLE, { algorithm: 'rsa-sha512', method: INCLUSIVE })}</a>`);
  const { data, state } = await prepareSignature('<a>1</a>', { certificate, like });
  expect(await completeSignature(state, nodeSign('sha512', data, privateKey))).toBe(
    await sign('<a>1</a>', { signer, like }),
  );
});

test("of a sample's two signatures, it adds only the one that the document lacks", async () => {
  const like = await sampleOf(`<r><i Id="i">${template(reference('#i', [ENVELOPED]))}</i>${template(WHOLE)}</r>`);
  const inner = await sign('<r><i Id="j"></i></r>', { signer, like, signature: 0 });
  expect(outline(inner)).toBe('<r><i Id="j">§</i></r>');
  expect(await sign(inner, { signer, like })).toBe(await sign('<r><i Id="j"></i></r>', { signer, like }));
});

test("a chain in the sample becomes the signer's own, however long", async () => {
  const certificates = '<ds:X509Certificate>AAAA</ds:X509Certificate>'.repeat(3);
  const like = `<a>${template(WHOLE, { after: keyInfo(`<ds:X509Data>${certificates}</ds:X509Data>`) })}</a>`;
  const own = new X509Certificate(certificate).raw.toString('base64');
  expect(valuesOf(await sign('<a/>', { signer, like }), 'X509Certificate')).toEqual([own]);
});

test('with replace, a signed document can be its own sample', async () => {
  const like = await sampleOf(`<a>${template(WHOLE, { attributes: ' Id="s"' })}</a>`);
  expect((await refusal(sign(like, { signer, like }))).code).toBe('ERR_WOULD_BREAK_SIGNATURE');
  expect(await sign(like, { signer, like, replace: true })).toBe(await sign('<a></a>', { signer, like }));
});

test.each([false, true])(
  "a template in the document is not the sample's, and stays unsigned (replace: %p)",
  async (replace) => {
    const like = await sampleOf(`<r><i Id="i">${template(reference('#i', [ENVELOPED]))}</i>${template(WHOLE)}</r>`);
    const planted = template(reference('secret.txt'));
    const resolve = jest.fn(() => 'secret');
    const signed = await sign(`<r><note>${planted}</note><i Id="j"/></r>`, { signer, like, replace, resolve });
    expect([signed.includes(planted), resolve.mock.calls]).toEqual([true, []]);
    for (const signature of [1, 2]) await verify(signed, { ...trusting, signature });
  },
);

describe('the sample is untrusted', () => {
  const holding = (references, options) => `<a>${template(references, options)}</a>`;

  test('so its comments, instructions and unsigned Objects are not copied', async () => {
    const like = holding(`<!--theirs--><?theirs?>${WHOLE}`, { after: '<ds:Object>theirs</ds:Object>' });
    expect(await sign('<a/>', { signer, like })).not.toMatch(/theirs|Object/);
  });

  test.each([
    ['SHA-1', holding(WHOLE, { algorithm: 'rsa-sha1' }), 'ERR_LEGACY_ALGORITHM', /allowLegacy/],
    ['a SHA-1 digest', holding(reference('', [ENVELOPED], { digest: 'sha1' })), 'ERR_LEGACY_ALGORITHM', /Reference 1/],
    [
      'XSLT',
      holding(reference('', [step('http://www.w3.org/TR/1999/REC-xslt-19991116')])),
      'ERR_ALGORITHM_UNSUPPORTED',
      /xslt/,
    ],
    ['an entity', `<!DOCTYPE a [<!ENTITY e "x">]>${holding(WHOLE)}`, 'ERR_DTD_REFUSED', /^The sample/],
    ['no signature', '<a/>', 'ERR_SIGNATURE_NOT_FOUND', /^The sample/],
    [
      'a file',
      holding([WHOLE, reference('secret.txt')]),
      'ERR_INVALID_ARGUMENT',
      /Reference 2 \(secret.txt\) signs data outside/,
    ],
    [
      'a signed statement',
      holding([WHOLE, reference('#o')], { after: '<ds:Object Id="o">I owe</ds:Object>' }),
      'ERR_INVALID_ARGUMENT',
      /<ds:Object> on line 4 holds text/,
    ],
    [
      'a place to fetch a key',
      holding(WHOLE, { after: keyInfo('<ds:RetrievalMethod URI="k"/>') }),
      'ERR_INVALID_ARGUMENT',
      /<ds:RetrievalMethod>/,
    ],
    [
      'an attribute of its own',
      holding(WHOLE, { attributes: ' by="them"' }),
      'ERR_INVALID_ARGUMENT',
      /the attribute by/,
    ],
    [
      'nothing of the document signed',
      holding(reference('#k'), { after: keyInfo('', ' Id="k"') }),
      'ERR_INVALID_ARGUMENT',
      /nothing of its document/,
    ],
    ['another type of key', holding(WHOLE, { algorithm: 'ecdsa-sha256' }), 'ERR_KEY_UNSUITABLE', /needs an EC key/],
  ])('so one with %s is refused, and resolve is not asked', async (_, like, code, message) => {
    const resolve = jest.fn();
    const error = await refusal(sign('<a/>', { signer, like, resolve }));
    expect([error.code, error.message, resolve.mock.calls]).toEqual([code, expect.stringMatching(message), []]);
  });

  test('so an Id of its Signature may not repeat one of the document', async () => {
    const like = holding(WHOLE, { attributes: ' Id="s"' });
    expect((await refusal(sign('<a Id="s"/>', { signer, like }))).message).toMatch(
      /has the Id "s", which the document has too/,
    );
  });
});
