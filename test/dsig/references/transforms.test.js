// xmlsec1 fills in a template with each transform, so a digest that matches is one that we computed alike.
import { createHash } from 'node:crypto';
import { createSigner, sign, verify } from '../../../lib';
import { DSIG, uriOf } from '../../interop/peers/uris.cjs';
import { describeWith, xmlsec1 } from '../../support/needs';
import { mustRun, refusal, scratchFolder } from '../../support/run';

const hmacKey = 'a secret of thirty-two bytes....';
const XPOINTER = 'http://www.w3.org/2001/04/xmldsig-more/xptr';
const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';

const step = (uri, content = '') => `<ds:Transform Algorithm="${uri}">${content}</ds:Transform>`;
const named = (name, content) => step(uriOf(name), content);
const xpath = (text) => named('xpath', `<ds:XPath>${text}</ds:XPath>`);
const filter2 = (...filters) =>
  named(
    'filter2',
    filters.map(([kind, text]) => `<XPath xmlns="${uriOf('filter2')}" Filter="${kind}">${text}</XPath>`).join(''),
  );
const xpointer = (text) => step(XPOINTER, `<XPointer xmlns="${XPOINTER}">${text}</XPointer>`);
const selector = (name, attribute) => `<${name} xmlns="${PACKAGE}/digital-signature" ${attribute}/>`;
const byId = (id) => selector('RelationshipReference', `SourceId="${id}"`);
const relationship = (...selectors) => step(`${PACKAGE}/RelationshipTransform`, selectors.join('')) + named('c14n');
const ENVELOPED = named('enveloped-signature');

const BODY =
  '<a xml:id="a" p:x="1">one<!-- c --><p:b>two</p:b></a>\n<a y="(2)"><c/></a><d xml:id="d">PHI+PHM+<!-- -->\nMTwvcz48L3I+</d>';
const signature = (uri, transforms) =>
  `<ds:Signature xmlns:ds="${DSIG}"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="${uriOf('c14n')}"/>` +
  `<ds:SignatureMethod Algorithm="${uriOf('hmac-sha256')}"/><ds:Reference URI="${uri}"><ds:Transforms>${transforms}` +
  `</ds:Transforms><ds:DigestMethod Algorithm="${uriOf('sha256')}"/><ds:DigestValue/></ds:Reference></ds:SignedInfo>` +
  '<ds:SignatureValue/></ds:Signature>';

const part = (content, attributes = '') =>
  `<Relationships xmlns="${PACKAGE}/relationships"${attributes}>${content}</Relationships>`;

/** Signs with our own signer, for what xmlsec1 lacks or refuses. */
async function signOwn(xml, reference, options) {
  const signer = await createSigner(hmacKey, { algorithm: 'hmac-sha256' });
  return sign(xml, { signer, references: [reference], ...options });
}

describeWith([xmlsec1], 'transforms, against xmlsec1', () => {
  const scratch = scratchFolder();

  function signedByXmlsec(uri, transforms, data = '') {
    const template = `<?pi?><root xmlns:p="urn:p" xmlns:unused="urn:u" xml:lang="en">${BODY}${signature(uri, transforms)}</root>`;
    const flags = ['--hmackey', scratch.write('key', hmacKey), '--url-map:data', scratch.write('data', data)];
    return mustRun('xmlsec1', ['--sign', ...flags, scratch.write('template.xml', template)]).stdout;
  }

  const contentOf = async (xml, options) => (await verify(xml, { hmacKey, allowPartial: true, ...options })).content;
  const methods = ['c14n', 'c14n11', 'exc-c14n'].flatMap((name) => [name, `${name}-with-comments`]);
  const NO_SIGNATURE = xpath('not(ancestor-or-self::ds:Signature)');
  const NOT_THIS_SIGNATURE = xpath(
    'count(ancestor-or-self::ds:Signature | here()/ancestor::ds:Signature[1]) > count(ancestor-or-self::ds:Signature)',
  );

  test.each([
    ['enveloped-signature', '', ENVELOPED, true],
    ...methods.map((name) => [`${name} of the document`, '#xpointer(/)', ENVELOPED + named(name), true]),
    ...methods.map((name) => [`${name} of an element`, "#xpointer(id('a'))", named(name), false]),
    [
      'a prefix list',
      '#a',
      named('exc-c14n', `<InclusiveNamespaces xmlns="${uriOf('exc-c14n')}" PrefixList="unused"/>`),
      false,
    ],
    ['one method after another', '', ENVELOPED + named('c14n') + named('exc-c14n'), true],
    ['base64', '#d', named('base64'), false],
    ['base64, then XPath', '#d', named('base64') + xpath('ancestor-or-self::s'), false],
    ['XPath that leaves out signatures', '', NO_SIGNATURE, true],
    ['XPath with here()', '', NOT_THIS_SIGNATURE, true],
    ['XPath that keeps everything', '', ENVELOPED + xpath('true()'), true],
    ['XPath that drops an attribute', '', ENVELOPED + xpath('name() != "y"'), false],
    ['XPath that drops a namespace', '', ENVELOPED + xpath('name() != "unused"'), false],
    ['XPath that keeps a subtree', '', xpath('ancestor-or-self::p:b'), false],
    ['Filter 2.0 that subtracts the signature', '', filter2(['subtract', 'here()/ancestor::ds:Signature']), true],
    [
      'Filter 2.0 with each operation',
      '',
      filter2(['intersect', '//a'], ['subtract', '//p:b'], ['union', '//d']),
      false,
    ],
    ['XPointer to an ID', '', xpointer('xpointer(id("a"))'), false],
    ['XPointer to several elements', '', xpointer('xpointer(//a)'), false],
    ['XPointer to the root element', '', xpointer('xpointer(/root)') + ENVELOPED, true],
    ['XPointer with comments', '#xpointer(/)', xpointer('xpointer(//a)') + named('c14n-with-comments'), false],
    ['XPointer within its input', '#a', xpointer('xpointer(//a)'), false],
    ['XPointer with xmlns()', '', xpointer('xmlns(q=urn:p) xpointer(//q:b)'), false],
    ['XPointer with element()', '', xpointer('element(/1/2/1)'), false],
    ['XPointer with element() from an ID', '', xpointer('element(a/1)'), false],
    ['XPointer in shorthand', '', xpointer('d'), false],
    ['XPointer with escapes', '', xpointer('xpointer(//a[starts-with(@y, "^(")])'), false],
    ['XPointer whose first parts fail', '', xpointer('other(x) xpointer(//none) xpointer(//c) xpointer(//d)'), false],
  ])('%s', async (_, uri, transforms, coversDocument) => {
    const signed = signedByXmlsec(uri, transforms);
    const content = await contentOf(signed);
    expect(signed).toContain(createHash('sha256').update(content.bytes).digest('base64'));
    expect(content.bytes.length).toBeGreaterThan(0);
    expect(content.coversDocument).toBe(coversDocument);
  });

  test.each([NO_SIGNATURE, NOT_THIS_SIGNATURE])(
    'the usual ways to leave out a signature spend no XPath steps',
    async (transform) => {
      const content = await contentOf(signedByXmlsec('', transform), { limits: { maxXPathSteps: 0 } });
      expect(content.text()).not.toContain('Signature');
    },
  );

  test.each([xpath('true()'), filter2(['intersect', '//a']), xpointer('element(/1/1)'), xpointer('xpointer(//a)')])(
    'any other expression is metered: %#',
    async (transform) => {
      const error = await refusal(
        contentOf(signedByXmlsec('', ENVELOPED + transform), { limits: { maxXPathSteps: 20 } }),
      );
      expect(error).toMatchObject({ code: 'ERR_LIMIT', message: expect.stringContaining('maxXPathSteps') });
    },
  );

  test('the relationship transform sorts, filters and adds TargetMode', async () => {
    // xmlsec1 1.2 turns white space and comments into elements, so this part has none.
    const data = part(
      '<Relationship Type="t" Target="b" Id="rId2"/><Relationship Id="rId3" Type="t" Target="left out"/>' +
        '<Relationship Id="rId10" Type="t" Target="a" TargetMode="External"/>',
    );
    const signed = signedByXmlsec('data', relationship(byId('rId2'), byId('rId10'), byId('RID3')), data);
    const content = await contentOf(signed, { resolve: () => data.replace('left out', 'changed') });
    expect(content.text().match(/rId\d+|\w+ternal/g)).toEqual(['rId10', 'External', 'rId2', 'Internal']);
    expect(content.coversDocument).toBe(false);
    const error = await refusal(contentOf(signed, { resolve: () => data.replace('"b"', '"c"') }));
    expect(error.code).toBe('ERR_DIGEST_MISMATCH');
  });
});

describe('the relationship transform, by ISO/IEC 29500', () => {
  const MC = ' xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" xmlns:n="urn:new"';
  const one = (id, more = '') => `<Relationship Id="${id}" Target="x" Type="t"${more}/>`;
  const output = (...ids) =>
    part(
      ids.map((id) => `<Relationship Id="${id}" Target="x" TargetMode="Internal" Type="t"></Relationship>`).join(''),
    );

  async function transformed(data, xml = selector('RelationshipsGroupReference', 'SourceType="t"'), limits) {
    const transforms = [{ algorithm: `${PACKAGE}/RelationshipTransform`, xml }, 'c14n'];
    const signed = await signOwn('<a/>', { uri: 'data', data, transforms });
    return (await verify(signed, { hmacKey, allowPartial: true, resolve: () => data, limits })).content.text();
  }

  test.each([
    ['selects by type', part(one('b') + one('c').replace('"t"', '"T"') + one('a')), output('a', 'b')],
    ['may select nothing', part(' '), output()],
    [
      'removes the prefix',
      part(one('a'))
        .replace(/(?<=<\/?)R/g, 'r:R')
        .replace('xmlns', 'xmlns:r'),
      output('a'),
    ],
    ['removes white space and comments', part(` ${one('a')}\n<!-- c -->${one('b')} `), output('a', 'b')],
    ['removes content', part('<Relationship Id="a" Target="x" Type="t">text</Relationship>'), output('a')],
    [
      'removes what is ignorable',
      part(`${one('a', ' n:x="1"')}<n:e>${one('b')}</n:e>`, `${MC} mc:Ignorable="n"`),
      output('a'),
    ],
    [
      'follows ProcessContent',
      part(`<n:e>${one('b')}</n:e>`, `${MC} mc:Ignorable="n" mc:ProcessContent="n:e"`),
      output('b'),
    ],
    [
      'takes the fallback of AlternateContent',
      part(
        `<mc:AlternateContent><mc:Choice Requires="n">${one('a')}</mc:Choice><mc:Fallback>${one('b')}</mc:Fallback></mc:AlternateContent>`,
        MC,
      ),
      output('b'),
    ],
  ])('%s', async (_, data, expected) => expect(await transformed(data)).toBe(expected));

  test.each([
    ['another kind of document', '<a/>', undefined, 'ERR_TRANSFORM_FAILED'],
    ['what is not XML', 'text', undefined, 'ERR_TRANSFORM_FAILED'],
    ['a foreign element that is not ignorable', part('<n:e/>', MC), undefined, 'ERR_TRANSFORM_FAILED'],
    ['a foreign attribute that is not ignorable', part(one('a', ' n:x="1"'), MC), undefined, 'ERR_TRANSFORM_FAILED'],
    ['a selector with no SourceId', part(''), selector('RelationshipReference', ''), 'ERR_SIGNATURE_MALFORMED'],
    ['an unknown selector', part(''), '<Other/>', 'ERR_SIGNATURE_MALFORMED'],
  ])('refuses %s', async (_, data, xml, code) => expect((await refusal(transformed(data, xml))).code).toBe(code));

  test('counts what it reads, though it writes little', async () => {
    const error = await refusal(transformed(part(one('a').repeat(200)), byId('none'), { maxOutputBytes: 4000 }));
    expect(error.code).toBe('ERR_LIMIT');
  });
});

describe('the XPointer transform', () => {
  const pointing = (pointer) => ({ algorithm: XPOINTER, xml: `<XPointer xmlns="${XPOINTER}">${pointer}</XPointer>` });

  // xmlsec1 1.2 selects nothing here.
  test('takes the root node for the whole document, as XMLDSig §4.4.3.3 does', async () => {
    const signed = await signOwn('<?pi?><a>1</a>', {
      uri: '',
      transforms: ['enveloped-signature', pointing('xpointer(/)')],
    });
    expect((await verify(signed, { hmacKey })).content.text()).toBe('<?pi?>\n<a>1</a>');
  });

  test.each([
    ['xpointer(//none)', 'ERR_TRANSFORM_FAILED'],
    ['element(/1/9)', 'ERR_TRANSFORM_FAILED'],
    ['xpointer(1 + 1)', 'ERR_TRANSFORM_FAILED'],
    ['xpointer(string-range(/a, "x"))', 'ERR_TRANSFORM_FAILED'],
    ['twice', 'ERR_DUPLICATE_ID'],
    ['xpointer(/a', 'ERR_SIGNATURE_MALFORMED'],
    ['xpointer(/a))', 'ERR_SIGNATURE_MALFORMED'],
    ['xpointer(^a)', 'ERR_SIGNATURE_MALFORMED'],
    ['', 'ERR_SIGNATURE_MALFORMED'],
  ])('refuses %j', async (pointer, code) => {
    const transforms = [pointing(pointer)];
    const error = await refusal(signOwn('<a><b Id="twice"/><c Id="twice"/></a>', { uri: '', transforms }));
    expect(error.code).toBe(code);
  });
});

describe("a caller's own transform", () => {
  const upper = (bytes) => Buffer.from(bytes).toString().toUpperCase();
  const reference = {
    uri: '',
    transforms: ['enveloped-signature', { algorithm: 'urn:upper', xml: '<Mode>all</Mode>' }],
  };
  const signed = () => signOwn('<a b = "1"/>', reference, { transforms: { 'urn:upper': upper } });
  const verified = async (transforms) => verify(await signed(), { hmacKey, allowPartial: true, transforms });

  test('gets canonical bytes and its parameters, and never counts as covering the document', async () => {
    const transform = jest.fn(async (bytes) => upper(bytes));
    const { content } = await verified({ 'urn:upper': transform });
    expect([content.text(), content.coversDocument]).toEqual(['<A B="1"></A>', false]);
    expect(transform.mock.calls[0][1].parameters).toContain('<Mode>all</Mode>');
  });

  test('cannot replace a built-in one', async () => {
    const replacement = jest.fn();
    await verified({ 'urn:upper': upper, [uriOf('enveloped-signature')]: replacement });
    expect(replacement).not.toHaveBeenCalled();
  });

  test.each([
    ['is missing', {}, 'ERR_ALGORITHM_UNSUPPORTED'],
    ['throws', { 'urn:upper': () => Promise.reject(new Error('broken')) }, 'ERR_TRANSFORM_FAILED'],
    ['returns a number', { 'urn:upper': () => 1 }, 'ERR_TRANSFORM_FAILED'],
  ])('is refused if it %s', async (_, transforms, code) =>
    expect((await refusal(verified(transforms))).code).toBe(code),
  );
});
