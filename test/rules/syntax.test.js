// The order of verification, the Signature's syntax, IDs, and what a document may never make the library do.

import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import { scratchFolder } from '../support/run';
import { append, DSIG, ENVELOPED, enveloped, EXCLUSIVE, reference, signature, transform, xpath } from './handmade.mjs';
import { changed, check, ITEM, NOTE, ORDER, verdict } from './support';

const MALFORMED = 'ERR_SIGNATURE_MALFORMED';
const partly = { allowPartial: true };
const elementOf = (name) => new RegExp(`<${name}\\b.*</${name}>`);

describe('SignedInfo is checked first', () => {
  const references = [reference('urn:data', 'data'), reference('#i', ITEM, { transforms: [transform('urn:own')] })];
  const [genuine, forged] = [signature(references), signature(references, { key: 'another secret' })];

  describe.each([undefined, 'dotnet'])('with the compatibility %p', (compatibility) => {
    test.each([
      ['a genuine signature', genuine, 'valid', 2],
      ['a forged one', forged, 'ERR_SIGNATURE_MISMATCH', 0],
      ['a forged one after a genuine one', genuine + forged, 'ERR_SIGNATURE_MISMATCH', 0],
      ['a changed URI', changed(genuine, 'urn:data', 'urn:other'), 'ERR_SIGNATURE_MISMATCH', 0],
    ])('the resolver and transforms run for no SignedInfo but a genuine one: %s', async (_, markup, code, calls) => {
      const spy = jest.fn((input) => (typeof input === 'string' ? 'data' : input));
      const options = { resolve: spy, transforms: { 'urn:own': spy }, compatibility, ...partly };
      expect([await verdict(append(ORDER, markup), options), spy.mock.calls.length]).toEqual([code, calls]);
    });
  });

  test('a forged XPath is never compiled', async () => {
    const markup = signature(reference('', '', { transforms: [xpath('((')] }), { key: 'another secret' });
    expect(await verdict(append(ORDER, markup))).toBe('ERR_SIGNATURE_MISMATCH');
  });

  test('a comment in DigestValue, which is not signed, neither adds to the value nor ends it', async () => {
    const [, digest] = /<DigestValue>([^<]+)/.exec(reference('', changed(ORDER, 'tea', 'gin')));
    const signed = enveloped(ORDER);
    const smuggled = changed(changed(signed, 'tea', 'gin'), '<DigestValue>', `$&<!--${digest}-->`);
    expect(await verdict(smuggled)).toBe('ERR_DIGEST_MISMATCH');
    expect(await verdict(changed(signed, /<DigestValue>..../, '$&<!--x-->'))).toBe('valid');
  });

  test('a comment in SignedInfo is signed if its method keeps comments', async () => {
    const edit = (text) => changed(text, `${EXCLUSIVE}">`, `${EXCLUSIVE}WithComments"><!--a-->`);
    expect(await verdict(enveloped(ORDER, { edit }))).toBe('valid');
    expect(await verdict(changed(enveloped(ORDER, { edit }), '--a--', '--b--'))).toBe('ERR_SIGNATURE_MISMATCH');
  });

  test('a SignedInfo or a Reference within an Object is only content', async () => {
    const other = elementOf('SignedInfo').exec(signature(reference('#n', NOTE)))[0];
    const xml = append(ORDER, signature(reference('#i', ITEM), { after: `<Object>${other}</Object>` }));
    const { signatures } = await check(xml, partly);
    expect(signatures[0].references.map((content) => content.text())).toEqual([ITEM]);
  });
});

describe("Signature's children are matched by namespace, order and count", () => {
  const signed = enveloped(ORDER, { after: '<KeyInfo></KeyInfo><Object></Object><Object></Object>' });

  test('white space, comments and processing instructions may stand between them', async () => {
    expect(await verdict(changed(signed, '<SignatureValue>', '\n\t<!--c--><?pi?> $&'))).toBe('valid');
  });

  test.each([
    ['a second SignedInfo', elementOf('SignedInfo'), '$&$&'],
    ['no SignedInfo', elementOf('SignedInfo'), ''],
    ['a second SignatureValue', elementOf('SignatureValue'), '$&$&'],
    ['no SignatureValue', elementOf('SignatureValue'), ''],
    ['a second KeyInfo', elementOf('KeyInfo'), '$&$&'],
    ['SignatureValue first', /(<SignedInfo.*)(<SignatureValue.*)(?=<KeyInfo)/, '$2$1'],
    ['an Object first', '<SignedInfo', '<Object/>$&'],
    ['an Object before KeyInfo', '<KeyInfo', '<Object/>$&'],
    ['an unknown child', '</Signature>', '<Other/>$&'],
    ['text', '</Signature>', 'text$&'],
    ['text in CDATA', '<KeyInfo>', '<![CDATA[text]]>$&'],
    ['a SignatureValue in another namespace', '<SignatureValue', '$& xmlns="urn:other"'],
    ['an Object in another namespace', '<Object', '$& xmlns="urn:other"'],
    ['an empty SignatureValue', /(?<=<SignatureValue>)[^<]+/, ''],
    ['an element in SignatureValue', '</SignatureValue>', '<a/>$&'],
    ['a SignatureValue that is not base64', '<SignatureValue>', '$&!'],
  ])('a Signature with %s is refused', async (_, from, to) => {
    expect(await verdict(changed(signed, from, to))).toBe(MALFORMED);
  });

  test.each([
    ...['CanonicalizationMethod', 'SignatureMethod', 'DigestMethod', 'DigestValue'].flatMap((name) => [
      [`no ${name}`, elementOf(name), ''],
      [`a second ${name}`, elementOf(name), '$&$&'],
    ]),
    ...['SignedInfo', 'CanonicalizationMethod', 'SignatureMethod', 'Reference', 'Transforms', 'DigestValue'].map(
      (name) => [`an unknown child of ${name}`, `</${name}>`, '<Other></Other>$&'],
    ),
    ['no Reference', elementOf('Reference'), ''],
    ['a second Transforms', elementOf('Transforms'), '$&$&'],
    ['a Reference in another namespace', '<Reference', '$& xmlns="urn:other"'],
    ['no Algorithm', /(?<=<DigestMethod) [^>]+/, ''],
  ])('a genuine SignedInfo with %s is refused', async (_, from, to) => {
    expect(await verdict(enveloped(ORDER, { edit: (text) => changed(text, from, to) }))).toBe(MALFORMED);
  });

  test.each(['CanonicalizationMethod', 'Transform', 'DigestMethod'])('an unknown %s is refused', async (name) => {
    const edit = (text) => changed(text, new RegExp(`(?<=<${name} Algorithm=")[^"]+`), 'constructor');
    expect(await verdict(enveloped(ORDER, { edit }))).toBe('ERR_ALGORITHM_UNSUPPORTED');
  });
});

describe('a referenced ID names one element', () => {
  const WSU = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';
  const signed = append(ORDER, signature(reference('#i', ITEM)));
  const options = { idAttributes: ['Key'], ...partly };

  test.each(['Id="i"', 'ID="i"', 'id="i"', 'xml:id="i"', `xmlns:u="${WSU}" u:Id="i"`, 'Key="i"', 'Id=" &#105; "'])(
    'another with %s is an error, wherever it stands',
    async (attribute) => {
      const twin = `<twin ${attribute}/>`;
      for (const xml of [
        changed(signed, '<item', `${twin}$&`),
        append(signed, twin),
        changed(signed, '</Signature>', `<Object>${twin}</Object>$&`),
      ]) {
        expect(await verdict(xml, options)).toBe('ERR_DUPLICATE_ID');
      }
    },
  );

  test('an ID that no reference names may be repeated, and so may one on the same element', async () => {
    expect(await verdict(append(signed, NOTE), partly)).toBe('valid');
    const item = '<item ID="i" Id="i"></item>';
    expect(await verdict(`<a>${item}${signature(reference('#i', item))}</a>`, partly)).toBe('valid');
  });

  test.each(['#none', '#', '#%', '#xpointer(//none)', "#xpointer(id('i'))x", "#xxpointer(id('i'))"])(
    'the URI %p names none',
    async (uri) => {
      const xml = append(ORDER, `<blank Id=""/>${signature(reference(uri, ITEM))}`);
      expect(await verdict(xml, partly)).toBe('ERR_REFERENCE_UNRESOLVED');
    },
  );
});

describe('the enveloped transform removes its own Signature only', () => {
  const signed = enveloped(ORDER);
  const [own] = elementOf('Signature').exec(signed);

  test.each([
    ['a copy of it', own],
    ['another Signature', `<Signature xmlns="${DSIG}"><Object>unsigned</Object></Signature>`],
  ])('%s is content', async (_, added) => {
    expect(await verdict(append(signed, added), { signature: 0 })).toBe('ERR_DIGEST_MISMATCH');
    expect(await verdict(changed(signed, '<item', `${added}$&`), { signature: 1 })).toBe('ERR_DIGEST_MISMATCH');
  });

  test('a Signature that was there at signing stays in the content', async () => {
    const inner = changed(signature(reference('#i', ITEM)), `<SignedInfo xmlns="${DSIG}"`, '<SignedInfo');
    const { content } = await check(enveloped(append(ORDER, inner)));
    expect(content.text()).toBe(append(ORDER, inner));
  });

  test('it applies to no other document', async () => {
    for (const transforms of [[ENVELOPED], [xpath('true()'), ENVELOPED]]) {
      const xml = append(ORDER, signature(reference('urn:data', ORDER, { transforms })));
      expect(await verdict(xml, { resolve: () => ORDER, ...partly })).toBe('ERR_TRANSFORM_FAILED');
    }
  });

  test("the caller's transforms cannot replace it", async () => {
    const transforms = { [`${DSIG}enveloped-signature`]: () => ORDER };
    expect(await verdict(changed(enveloped(ORDER), 'tea', 'gin'), { transforms })).toBe('ERR_DIGEST_MISMATCH');
  });
});

describe('nothing that a document names is opened or run', () => {
  const { write } = scratchFolder();
  const server = createServer((_, response) => response.end('tea'));
  const connected = jest.fn();
  const locations = [];
  beforeAll(async () => {
    await new Promise((resolve) => server.on('connection', connected).listen(0, '127.0.0.1', resolve));
    const file = write('tea.txt', 'tea');
    locations.push(`http://127.0.0.1:${server.address().port}/tea`, file, pathToFileURL(file).href);
  });
  afterEach(() => expect(connected).not.toHaveBeenCalled());
  afterAll(() => void server.close());

  test('a reference is not fetched', async () => {
    for (const uri of [...locations, undefined]) {
      const xml = append(ORDER, signature(reference(uri, 'tea')));
      expect(await verdict(xml, partly)).toBe('ERR_REFERENCE_UNRESOLVED');
      expect(await verdict(xml, { resolve: () => undefined, ...partly })).toBe('ERR_REFERENCE_UNRESOLVED');
      expect(await verdict(xml, { resolve: () => Promise.reject(1), ...partly })).toBe('ERR_REFERENCE_UNRESOLVED');
      expect(await verdict(xml, { resolve: (asked) => asked === (uri ?? '') && 'tea', ...partly })).toBe('valid');
    }
  });

  test('a RetrievalMethod and an external DTD are accepted and not fetched', async () => {
    for (const uri of locations) {
      const xml = enveloped(ORDER, { after: `<KeyInfo><RetrievalMethod URI="${uri}"/></KeyInfo>` });
      for (const allowDtd of [false, true]) {
        expect(await verdict(`<!DOCTYPE order SYSTEM "${uri}">${xml}`, { allowDtd })).toBe('valid');
      }
    }
  });

  test('an external entity is refused, even with allowDtd', async () => {
    for (const uri of locations) {
      for (const subset of [`<!ENTITY e SYSTEM "${uri}">`, `<!ENTITY % p PUBLIC "p" "${uri}">%p;`]) {
        const xml = `<!DOCTYPE order [${subset}]>${changed(enveloped(ORDER), 'tea', '&e;')}`;
        expect(await verdict(xml, { allowDtd: true })).toBe('ERR_EXTERNAL_ENTITY');
      }
    }
  });

  test('XSLT is refused', async () => {
    const transforms = [transform('http://www.w3.org/TR/1999/REC-xslt-19991116')];
    expect(await verdict(append(ORDER, signature(reference('', '', { transforms }))))).toBe(
      'ERR_ALGORITHM_UNSUPPORTED',
    );
  });

  test('an internal subset needs allowDtd, and then its entities, defaults and types apply', async () => {
    const subset = '<!DOCTYPE a [<!ENTITY e "tea"><!ATTLIST a b CDATA "c" key ID #IMPLIED>]>';
    const expected = '<a b="c" key="k">tea</a>';
    const xml = `${subset}<a key=" k ">&e;${signature(reference('#k', expected, { transforms: [ENVELOPED] }))}</a>`;
    expect(await verdict(xml)).toBe('ERR_DTD_REFUSED');
    expect(await verdict(xml, { allowDtd: 'false' })).toBe('ERR_DTD_REFUSED');
    expect((await check(xml, { allowDtd: true })).content.text()).toBe(expected);
  });

  test('so does one in XML that a transform parses', async () => {
    const xml = append(ORDER, signature(reference('urn:data', '<a></a>', { transforms: [transform(EXCLUSIVE)] })));
    const options = { resolve: () => '<!DOCTYPE a [<!ENTITY e "">]><a>&e;</a>', ...partly };
    expect(await verdict(xml, options)).toBe('ERR_DTD_REFUSED');
    expect(await verdict(xml, { ...options, allowDtd: true })).toBe('valid');
  });
});

test.each([
  ['maxSignatures', append(ORDER, signature(reference('#i', ITEM)).repeat(3))],
  ['maxReferences', append(ORDER, signature(Array(3).fill(reference('#i', ITEM))))],
  ['maxTransforms', append(ORDER, signature(reference('#i', ITEM, { transforms: Array(3).fill(ENVELOPED) })))],
])('%s allows as many as it says, and no more', async (name, xml) => {
  expect(await verdict(xml, { limits: { [name]: 3 }, ...partly })).toBe('valid');
  expect(await verdict(xml, { limits: { [name]: 2 }, ...partly })).toBe('ERR_LIMIT');
});
