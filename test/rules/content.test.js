// What the result holds, and how much of the document must be covered.

import { refusal } from '../support/run';
import {
  append,
  DSIG,
  ENVELOPED,
  enveloped,
  EXCLUSIVE,
  filter,
  INCLUSIVE,
  reference,
  signature,
  transform,
  xpath,
} from './handmade.mjs';
import { changed, check, ITEM, NOTE, ORDER, verdict } from './support';

const signedOver = (uri, content, ...transforms) => append(ORDER, signature(reference(uri, content, { transforms })));

describe('the result holds the digested bytes and nothing else', () => {
  test('comments, the Signature and its unsigned Object are not in it', async () => {
    const signed = enveloped(ORDER, { after: '<Object>unsigned</Object>' });
    const { content } = await check(changed(signed, 'tea', 't<!--unsigned-->ea'));
    expect(Buffer.from(content.bytes).toString()).toBe(ORDER);
    expect(content.text()).toBe(ORDER);
    expect(String(await content.document())).toBe(ORDER);
  });

  test.each([10, 200_000])('the memory behind %i signed bytes holds no others', async (length) => {
    const item = `<item Id="i">${'x'.repeat(length)}</item>`;
    const xml = `<order>unsigned${item}unsigned${signature(reference('#i', item))}</order>`;
    const result = await check(xml, { allowPartial: true });
    expect(Buffer.from(result.content.bytes.buffer).toString().replaceAll('\0', '')).toBe(item);
    expect(JSON.stringify(result, (key, value) => (key === 'bytes' ? undefined : value))).not.toContain('unsigned');
  });

  test('each reference has its own bytes, and content is the one that covers the document', async () => {
    const part = reference('#i', ITEM, { attributes: ' Id="part" Type="urn:part"', digest: 'sha512' });
    const xml = append(ORDER, signature([part, reference('', ORDER, { transforms: [ENVELOPED] })]));
    const { content, signatures } = await check(xml);
    const [first, second] = signatures[0].references;
    expect(first).toMatchObject({ uri: '#i', id: 'part', type: 'urn:part', digest: 'sha512', coversDocument: false });
    expect(first.text()).toBe(ITEM);
    expect(content).toBe(second);
  });

  test.each([
    ['text', 'tea', 'gin'],
    ['white space', '<item', ' <item'],
    ['an attribute', '<item', '<item a=""'],
    ['a namespace', '<item', '<item xmlns="urn:other"'],
    ['a processing instruction', 'tea', 't<?pi?>ea'],
    ['a processing instruction before the root', '<order', '<?pi?><order'],
  ])('a change to %s is refused', async (_, from, to) => {
    expect(await verdict(changed(enveloped(ORDER), from, to))).toBe('ERR_DIGEST_MISMATCH');
  });

  test('every reference must hold, and with the whole of its digest', async () => {
    const whole = reference('', ORDER, { transforms: [ENVELOPED] });
    expect(await verdict(append(ORDER, signature([whole, reference('#i', NOTE)])))).toBe('ERR_DIGEST_MISMATCH');
    for (const length of [0, 40]) {
      const edit = (text) => changed(text, /(?<=<DigestValue>)[^<]+/, (value) => value.slice(0, length));
      expect(await verdict(enveloped(ORDER, { edit }))).toBe('ERR_DIGEST_MISMATCH');
    }
  });

  // XMLDSig §4.4.3.3.
  test.each([
    ['', '<a Id="a"></a>'],
    ['#a', '<a Id="a"></a>'],
    ['#%61', '<a Id="a"></a>'],
    ['#xpointer(/)', '<a Id="a"><!--c--></a>'],
    ["#xpointer(id('a'))", '<a Id="a"><!--c--></a>'],
  ])('with a method that keeps comments, the URI %p yields %s', async (uri, expected) => {
    const transforms = [ENVELOPED, transform(`${EXCLUSIVE}WithComments`)];
    const { content } = await check(`<a Id="a"><!--c-->${signature(reference(uri, expected, { transforms }))}</a>`);
    expect(content.text()).toBe(expected);
  });
});

describe('changing a buffer cannot change what is reported as signed', () => {
  const large = changed(ORDER, 'tea', 'tea'.repeat(50_000));
  const shared = (text) => Buffer.from(new SharedArrayBuffer(text.length)).fill(text);

  test.each([
    ['a small Buffer', ORDER, Buffer.from],
    ['a large Buffer', large, Buffer.from],
    ['shared memory', ORDER, shared],
  ])('the input in %s, at any turn of the call or after it', async (_, xml, toBytes) => {
    for (let turns = 0; turns < 40; turns++) {
      const bytes = toBytes(enveloped(xml));
      const pending = check(bytes);
      for (let turn = 0; turn < turns; turn++) await undefined;
      bytes.write('gin', bytes.indexOf('tea'));
      const { content } = await pending;
      bytes.fill(0);
      expect(content.text()).toBe(xml);
    }
  });

  test('the bytes that a resolver or a transform returned', async () => {
    const [resolved, transformed] = [Buffer.from('resolved'), Buffer.from('transformed')];
    const references = [
      reference('urn:data', resolved),
      reference('#i', transformed, { transforms: [transform('urn:own')] }),
    ];
    const { signatures } = await check(append(ORDER, signature(references)), {
      resolve: () => resolved,
      transforms: { 'urn:own': () => transformed },
      allowPartial: true,
    });
    resolved.fill(0);
    transformed.fill(0);
    expect(signatures[0].references.map((content) => content.text())).toEqual(['resolved', 'transformed']);
  });

  test('the buffers of calls that run meanwhile', async () => {
    const orders = Array.from({ length: 20 }, (_, index) => changed(ORDER, 'tea', String(index).repeat(index * 300)));
    const resolve = () => new Promise((done) => setImmediate(done, 'data'));
    const signed = (xml) =>
      append(xml, signature([reference('urn:data', 'data'), reference('', xml, { transforms: [ENVELOPED] })]));
    const results = await Promise.all(orders.map((xml) => check(signed(xml), { resolve })));
    expect(results.map(({ content }) => content.text())).toEqual(orders);
  });

  test('the buffers of a later call', async () => {
    const { content } = await check(enveloped(ORDER));
    await check(enveloped(changed(ORDER, 'tea', 'gin')));
    expect(content.text()).toBe(ORDER);
  });
});

describe('a reference must cover the root element whole', () => {
  const NO_SIGNATURE = xpath('not(ancestor-or-self::*[local-name() = "Signature"])');
  const without = (part) => changed(ORDER, part, '');

  test.each([
    ['the empty URI', signedOver('', ORDER, ENVELOPED)],
    ["the root's ID", signedOver('#o', ORDER, ENVELOPED)],
    ['two canonicalizations', signedOver('', ORDER, ENVELOPED, transform(EXCLUSIVE), transform(INCLUSIVE))],
    ['an XPath that leaves out the Signature', signedOver('', ORDER, NO_SIGNATURE)],
    ['the same, with a comment', changed(signedOver('', ORDER, NO_SIGNATURE), 'tea', 'tea<!---->')],
    ['a filter that subtracts the Signature', signedOver('', ORDER, filter('subtract', 'here()/ancestor::*[5]'))],
  ])('%s does', async (_, xml) => {
    const { content } = await check(xml);
    expect([content.coversDocument, content.text()]).toEqual([true, ORDER]);
  });

  test.each([
    ['a child', '#i', ITEM, []],
    ['a child, canonicalized twice', '#i', ITEM, [transform(EXCLUSIVE), transform(INCLUSIVE)]],
    ['all but an element', '', without(NOTE), [ENVELOPED, filter('subtract', '//note')]],
    ['all but a text', '', without('tea'), [ENVELOPED, filter('subtract', '//item/text()')]],
    ['all but an attribute', '', without(' Id="n"'), [ENVELOPED, filter('subtract', '//note/@Id')]],
    ['all but the root', '', ITEM + NOTE, [ENVELOPED, xpath('ancestor-or-self::*[parent::*]')]],
    ['an intersection', '', ITEM, [filter('intersect', '//item')]],
    ['a union, which restores nothing', '', ITEM, [filter('intersect', '//item'), filter('union', '//note')]],
    ['a part of the reparsed whole', '', ITEM, [ENVELOPED, transform(EXCLUSIVE), filter('intersect', '//item')]],
    ['nothing', '', '', [xpath('false()')]],
    ['external data', 'urn:data', ORDER, []],
    ['external XML', 'urn:data', ORDER, [transform(EXCLUSIVE)]],
    ["the result of the caller's transform", '', ORDER, [ENVELOPED, transform('urn:own')]],
    ['decoded text', '', Buffer.from('teasoon', 'base64'), [ENVELOPED, transform(`${DSIG}base64`)]],
  ])('%s does not, and needs allowPartial', async (_, uri, expected, transforms) => {
    const xml = signedOver(uri, expected, ...transforms);
    const options = { resolve: () => ORDER, transforms: { 'urn:own': (bytes) => bytes } };
    const { code, message } = await refusal(check(xml, options));
    expect([code, message]).toEqual(['ERR_PARTIAL_COVERAGE', expect.stringContaining('allowPartial')]);
    expect(message).toContain(uri);
    expect(await verdict(xml, { ...options, allowPartial: 'false' })).toBe('ERR_PARTIAL_COVERAGE');
    const { content } = await check(xml, { ...options, allowPartial: true });
    expect([content.coversDocument, Buffer.from(content.bytes)]).toEqual([false, Buffer.from(expected)]);
  });

  test('all but a namespace node does not', async () => {
    const transforms = [ENVELOPED, xpath('name() != "p"')];
    const xml = `<a xmlns:p="urn:p">${signature(reference('', '<a></a>', { transforms }))}</a>`;
    expect(await verdict(xml)).toBe('ERR_PARTIAL_COVERAGE');
  });

  test('a signed root that is wrapped in another no longer does', async () => {
    expect(await verdict(`<outer>${signedOver('#o', ORDER, ENVELOPED)}</outer>`)).toBe('ERR_PARTIAL_COVERAGE');
  });

  test('an XPath whose unsigned prefix was bound anew no longer does', async () => {
    const transforms = [xpath('not(ancestor-or-self::ds:Signature)'), transform(EXCLUSIVE)];
    const xml = append(ORDER, signature(reference('', ORDER, { transforms }), { attributes: ` xmlns:ds="${DSIG}"` }));
    expect(await verdict(xml)).toBe('valid');
    expect(await verdict(changed(xml, `xmlns:ds="${DSIG}"`, 'xmlns:ds="urn:other"'))).toBe('ERR_DIGEST_MISMATCH');
  });

  describe('unless the root is the Signature', () => {
    const object = `<Object xmlns="${DSIG}" Id="a">tea</Object>`;
    const enveloping = signature(reference('#a', object), { after: object });

    test('which returns its first reference', async () => {
      expect((await check(enveloping)).content.text()).toBe(object);
    });

    test('that was verified, and not one around it', async () => {
      const wrapped = signature(reference('#a', object), { key: 'another', after: `<Object>${enveloping}</Object>` });
      expect(await verdict(wrapped, { signature: 1 })).toBe('ERR_PARTIAL_COVERAGE');
      expect(await verdict(`<outer>${enveloping}</outer>`)).toBe('ERR_PARTIAL_COVERAGE');
    });

    test.each([[[ENVELOPED]], [[ENVELOPED, ENVELOPED]], [[NO_SIGNATURE]]])(
      'of which a reference that leaves it out covers nothing (%#)',
      async (transforms) => {
        const { content } = await check(signature(reference('', '', { transforms })));
        expect([content.coversDocument, content.text()]).toEqual([false, '']);
      },
    );
  });
});
