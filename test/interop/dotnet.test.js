// Each difference of .NET's SignedXml, shown on the real thing, and what xmlseal does about it.
import * as xmlseal from '../../lib';
import { corpusCases, corpusFile, corpusOptions } from '../support/corpus';
import { corpus, describeWith, dotnet } from '../support/needs';
import { refusal } from '../support/run';
import { awkwardDocuments, TRAITS } from './documents.cjs';
import { ours } from './ours.cjs';
import { usePeer } from './peers/index.cjs';
import { testKey } from './test-keys.cjs';

const { createSigner, sign, verify } = xmlseal;
const strict = ours(xmlseal);
const lenient = ours(xmlseal, { compatibility: 'dotnet' });
const WSU = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';
const NESTED = '<a><m xml:lang="de"><b Id="x">t</b></m></a>';
const MISMATCH = /^ERR_(DIGEST|SIGNATURE)_MISMATCH$/;

async function signWith(xml, { key = 'rsa', algorithm, ...options }) {
  const { privateKey, certificate } = testKey(key);
  return sign(xml, { signer: await createSigner(privateKey, { certificate, algorithm }), ...options });
}

describeWith([dotnet], '.NET', () => {
  const peer = usePeer('dotnet');

  describe('a signature of its own that does not conform', () => {
    describe.each([
      ['a carriage return in text', '<a>1&#13;2&#13;&#10;3</a>', {}, '<a>1\n2\n3</a>'],
      ['a tab in an attribute', '<a v="1&#9;2"/>', {}, '<a v="1 2"></a>'],
      ['xml:lang on the root', '<a xml:lang="en">1</a>', {}, '<a xml:lang="en">1</a>'],
      ['xml:lang above a target', NESTED, { uris: ['#x'] }, '<b Id="x" xml:lang="de">t</b>'],
      [
        'xml:lang above a target that holds the Signature',
        NESTED,
        { uris: ['#x'], parent: 'x', context: 'parent' },
        '<b Id="x" xml:lang="de">t</b>',
      ],
      [
        'a namespace between the root and the Signature',
        '<a><m Id="m" xmlns:u="urn:u">1</m></a>',
        { parent: 'm', canonicalization: 'c14n' },
        '<a><m xmlns:u="urn:u" Id="m">1</m></a>',
      ],
      [
        'indentation that it did not sign',
        '<a>\n <b>1</b>\n</a>',
        { preserveWhitespace: false, save: 'document' },
        '<a><b>1</b></a>',
      ],
    ])('over %s', (_, xml, recipe, digested) => {
      let signed;
      beforeAll(async () => (signed = await peer.sign(xml, recipe)));

      test('is valid for .NET', () => peer.check(signed, recipe));

      test('is refused by default', async () => {
        expect((await refusal(strict.check(signed))).code).toMatch(MISMATCH);
      });

      test('is accepted with compatibility, which returns what .NET digested', async () => {
        expect((await lenient.check(signed)).content.text()).toBe(digested);
      });

      test('is still refused if its content, its digest or the key is another', async () => {
        const text = String(signed);
        const changed = [text.replace(/([>"])[1t](?=[<&])/, '$1X'), text.replace(/(DigestValue>).{4}/, '$1AAAA')];
        for (const other of changed) expect((await refusal(lenient.check(other))).code).toMatch(MISMATCH);
        expect((await refusal(lenient.check(signed, { key: 'p256' }))).code).toBe('ERR_SIGNATURE_MISMATCH');
      });
    });

    test('over a line break in an attribute, put into the original text, is accepted with compatibility', async () => {
      const signed = String(await peer.sign('<a v="1\n2"/>')).replace('1&#xA;2', '1\n2');
      await peer.check(signed);
      expect((await refusal(strict.check(signed))).code).toBe('ERR_DIGEST_MISMATCH');
      expect((await lenient.check(signed)).content.text()).toBe('<a v="1&#xA;2"></a>');
    });

    test('may stand beside a conforming one over the same characters', async () => {
      const first = await peer.sign('<a><b Id="b">1&#13;</b><c Id="c">2&#13;</c></a>', { uris: ['#b'] });
      const { signatures } = await lenient.check(await strict.sign(first, { uris: ['#c'] }));
      expect(signatures.map(({ index, references }) => [index, references[0].text()])).toEqual([
        [0, '<b Id="b">1\n</b>'],
        [1, '<c Id="c">2&#xD;</c>'],
      ]);
    });

    test('must cover the document all the same', async () => {
      const signed = await peer.sign(NESTED, { uris: ['#x'] });
      const error = await refusal(verify(signed, { keys: [testKey('rsa').certificate], compatibility: 'dotnet' }));
      expect(error.code).toBe('ERR_PARTIAL_COVERAGE');
    });
  });

  describe('our default signature is valid for it and conforms', () => {
    const inner = { uris: ['#x'], parent: 'x' };
    test.each([
      ...['lang="en"', 'space="preserve"', 'base="dir/"', 'id="r"'].map((attribute) => [
        `<a xml:${attribute}>t</a>`,
        {},
      ]),
      ['<a xml:lang="en"><b Id="x">t</b></a>', { uris: ['#x'] }],
      [NESTED, { uris: ['#x'] }],
      [NESTED, inner],
      [NESTED, { form: 'enveloping', uris: ['#x'] }],
      ['<a xml:lang="en" xmlns="urn:d"><b Id="x" xmlns="" xmlns:u="urn:u">t</b></a>', inner],
      ['<a xmlns:u="urn:1"><b Id="x" xmlns:u="urn:2">t</b></a>', { ...inner, canonicalization: 'c14n' }],
      ['<a v="1&#10;2&#13;3">1\r\n2</a>', {}],
      ['<a><b Id="1"/></a>', { uris: ['#1'] }],
      ['<a><b id="x"/><c ID="y"/></a>', { uris: ['#x', '#y'] }],
      [`${'<a>'.repeat(64)}t${'</a>'.repeat(64)}`, {}],
    ])('%s', async (xml, recipe) => {
      const signed = await strict.sign(xml, recipe);
      await strict.check(signed);
      for (const load of ['document', 'reader']) await peer.check(signed, { load });
      expect(await lenient.sign(xml, recipe)).toEqual(signed);
    });

    test('over an Object and KeyInfo below xml:lang', async () => {
      const references = ['', '#o', '#k'].map((uri) => ({ uri }));
      const options = { references, objects: [{ id: 'o', text: 't' }], keyInfo: { id: 'k' } };
      await peer.check(await signWith('<a xml:lang="en"/>', options));
    });

    test('for a SignedXml made from the parent, where the root has another xml:lang', async () => {
      const xml = '<a xml:lang="en"><b Id="x" xml:lang="de">t</b></a>';
      await peer.check(await strict.sign(xml, inner), { context: 'parent' });
    });
  });

  test.each([
    ['a carriage return in text', '<a>1&#13;2</a>', {}],
    ['a tab in an attribute', '<a v="1&#9;2"/>', {}],
    ['exc-c14n below xml:lang', '<a xml:lang="en"><b Id="x"/></a>', { uris: ['#x'], canonicalization: 'exc-c14n' }],
    ['a Signature below two values of xml:lang', '<a xml:lang="en"><b Id="x" xml:lang="de"/></a>', { parent: 'x' }],
  ])('with %s it accepts only the signature made with compatibility', async (_, xml, recipe) => {
    expect(await peer.verify(await strict.sign(xml, recipe))).toBe(false);
    const signed = await lenient.sign(xml, recipe);
    for (const load of ['document', 'reader']) await peer.check(signed, { load });
    await lenient.check(signed);
    expect((await refusal(strict.check(signed))).code).toMatch(MISMATCH);
  });

  const to = (uri, more) => ({ references: [{ uri, ...more }] });
  const XML_PREFIX = 'xmlns:xml="http://www.w3.org/XML/1998/namespace"';
  test.each([
    ['rsa-pss-sha256', '<a/>', { algorithm: 'rsa-pss-sha256' }],
    ['dsa-sha256', '<a/>', { key: 'dsa' }],
    ['sha3-256', '<a/>', { digest: 'sha3-256' }],
    ['C14N 1.1', '<a/>', { canonicalization: 'c14n11' }],
    ['cosign', '<a/>', { cosign: true }],
    [
      'xmldsig-filter2',
      '<a/>',
      to('', { transforms: [{ filters: [{ filter: 'subtract', xpath: '//ds:Signature' }] }] }),
    ],
    ['no URI out of the document', 'data', { form: 'detached', uri: 'data.txt' }],
    ['there are 101', '<a/>', { references: Array(101).fill({ uri: '' }) }],
    ['X509Data', '<a/>', { keyInfo: { xml: '<ds:X509Data/>' } }],
    ['X509Data with nothing', '<a/>', { keyInfo: { certificates: 'none', x509Digest: true } }],
    ['GetIdElement', `<a xmlns:wsu="${WSU}"><b wsu:Id="x"/></a>`, to('#x')],
    ['named Id, id or ID', '<a><b xml:id="x"/></a>', to('#x')],
    ['not an XML name', '<a><b ID="1"/></a>', to('#1')],
    ['no escapes', '<a><b Id="é"/></a>', to('#%C3%A9')],
    ['64 levels', `${'<a>'.repeat(65)}t${'</a>'.repeat(65)}`, {}],
    ['without the DTD', '<!DOCTYPE a [<!ATTLIST b d CDATA "v">]><a><b Id="x"/></a>', { ...to('#x'), allowDtd: true }],
    ['xmlns:xml on line 2', `<a>\n<b ${XML_PREFIX} xml:lang="en"/></a>`, {}],
    ['xmlns:xml on line 1', `<a ${XML_PREFIX}/>`, { canonicalization: 'c14n' }],
    ['tab in the attribute Type', '<a/>', to('', { type: 'a\tb' })],
    ['line break in the attribute that starts on line 2', '<a>\n<b v="1\n2"/></a>', {}],
    ['half-escaped line end', '<a>1\r&#10;2</a>', {}],
  ])('signing with compatibility says "%s" where .NET would refuse', async (words, xml, options) => {
    expect(await peer.verify(await signWith(xml, options), { key: options.key })).toBe(false);
    const error = await refusal(signWith(xml, { ...options, compatibility: 'dotnet' }));
    expect(error).toMatchObject({ code: 'ERR_INCOMPATIBLE', message: expect.stringContaining(words) });
  });

  test('a line break in an attribute is no obstacle outside what is signed, or for XmlReader', async () => {
    const xml = '<a v="1\n2"><b Id="x"/></a>';
    await peer.check(await lenient.sign(xml, { uris: ['#x'] }));
    await peer.check(await strict.sign(xml), { load: 'reader' });
  });

  test.each(['Signature', 'Reference'])('it refuses an unknown attribute on %s', async (name) => {
    const signed = String(await strict.sign('<a/>')).replace(`<ds:${name} `, '$&extra="1" ');
    expect((await refusal(peer.check(signed))).message).toMatch(new RegExp(`Malformed element.*${name}`));
  });

  test('it refuses a truncated HMAC, even its own, which we accept', async () => {
    const signed = await peer.sign('<a/>', { key: 'hmac', hmacBits: '128' });
    expect(await peer.verify(signed, { key: 'hmac' })).toBe(false);
    await strict.check(signed, { key: 'hmac' });
  });

  test('compatibility works both ways on generated documents that mix every trait', async () => {
    const traits = TRAITS.filter((trait) => trait !== 'multi-line-attribute');
    // Such a line end is refused, as shown above.
    const documents = awkwardDocuments(traits, 40, 2).filter((xml) => !xml.includes('&#13;\r'));
    const targets = [{}, { parent: 'middle' }, { uris: ['#target'] }, { uris: ['#middle'], parent: 'target' }];
    for (const xml of documents) {
      for (const recipe of targets.flatMap((target) =>
        ['exc-c14n', 'c14n'].map((canonicalization) => ({ ...target, canonicalization, key: 'hmac' })),
      )) {
        expect([xml, recipe, await peer.verify(await lenient.sign(xml, recipe), recipe)]).toEqual([xml, recipe, true]);
        await lenient.check(await peer.sign(xml, { ...recipe, load: 'reader' }), recipe);
      }
    }
  });
});

describe('compatibility', () => {
  test.each(['java', true, null])('cannot be %p', async (compatibility) => {
    const us = ours(xmlseal, { compatibility });
    expect((await refusal(us.sign('<a/>'))).code).toBe('ERR_INVALID_ARGUMENT');
    expect((await refusal(us.check(await strict.sign('<a/>')))).code).toBe('ERR_INVALID_ARGUMENT');
  });

  test('returns the conforming bytes of a conforming signature', async () => {
    const { content } = await lenient.check(await strict.sign('<a v="&#9;"> <b>&#13;</b></a>'));
    expect(content.text()).toBe('<a v="&#x9;"> <b>&#xD;</b></a>');
  });

  test('does not overlook white space that xml:space preserves, or that is part of text', async () => {
    const signed = String(await strict.sign('<a><b xml:space="preserve"><c/></b><d>t</d></a>'));
    for (const changed of [signed.replace('<c/>', ' <c/>'), signed.replace('>t<', '> t<')]) {
      expect((await refusal(lenient.check(changed))).code).toBe('ERR_DIGEST_MISMATCH');
    }
  });

  test('asks for no external data until every SignedInfo holds', async () => {
    const references = [{ uri: 'data.txt', data: 'data' }];
    const signed = await signWith(await signWith('<a>\n</a>', { references }), { key: 'p256', references });
    const resolve = jest.fn();
    const error = await refusal(
      verify(signed, { keys: [testKey('rsa').certificate], resolve, compatibility: 'dotnet' }),
    );
    expect([error.code, resolve.mock.calls]).toEqual(['ERR_SIGNATURE_MISMATCH', []]);
  });
});

describeWith([corpus], 'compatibility on the corpus', () => {
  test('changes one verdict: that on the receipt which .NET signed without its indentation', async () => {
    const changed = [];
    for (const entry of corpusCases('signatures.json')) {
      const verdict = (options) =>
        verify(corpusFile(entry.file), { ...corpusOptions(entry), ...options }).then(
          () => 'valid',
          ({ code }) => code,
        );
      if ((await verdict()) !== (await verdict({ compatibility: 'dotnet' }))) changed.push(entry.id);
    }
    expect(changed).toEqual(['real-world/windows-store-receipt-indented']);
  });
});
