// Streaming and .NET compatibility supply the verdict with bytes and digests, and can weaken none of its rules.
import { everyWay, inMemory, sourceOf, streamed } from './every-way';
import { append, DSIG, ENVELOPED, enveloped, EXCLUSIVE, reference, signature, transform, xpath } from './handmade.mjs';
import { changed, ITEM, NOTE, ORDER } from './support';

const C14N = transform(EXCLUSIVE);
const allowPartial = true;

describe('streaming', () => {
  const ofTwo = append(ORDER, signature([reference('#i', ITEM), reference('#n', NOTE)]));

  test.each([
    ['the document', enveloped(ORDER), ORDER, true],
    [
      'the root by ID',
      append(ORDER, signature(reference('#o', ORDER, { transforms: [ENVELOPED, C14N] }))),
      ORDER,
      true,
    ],
    ['an element', append(ORDER, signature(reference('#n', NOTE))), NOTE, false],
    ['two elements', ofTwo, ITEM, false],
    [
      'an element and then the document',
      append(ORDER, signature([reference('#i', ITEM), reference('', ORDER, { transforms: [ENVELOPED] })])),
      ORDER,
      true,
    ],
  ])('writes the content of a signature over %s, once', async (_, xml, text, coversDocument) => {
    expect(await streamed(sourceOf(xml), { allowPartial })).toMatchObject({ text, coversDocument });
    expect(await streamed(sourceOf(xml))).toEqual(
      coversDocument ? expect.objectContaining({ text }) : 'ERR_PARTIAL_COVERAGE',
    );
  });

  test.each([
    ['a changed first element', changed(ofTwo, 'tea', 'gin'), 'ERR_DIGEST_MISMATCH'],
    ['a changed second element', changed(ofTwo, 'soon', 'late'), 'ERR_DIGEST_MISMATCH'],
    ['a changed SignedInfo', changed(ofTwo, '"#n"', '"#i"'), 'ERR_SIGNATURE_MISMATCH'],
    ['a missing element', changed(ofTwo, NOTE, ''), 'ERR_REFERENCE_UNRESOLVED'],
    ['a repeated ID', changed(ofTwo, NOTE, `${NOTE}<a/>${NOTE}`), 'ERR_DUPLICATE_ID'],
    [
      'a second Signature that the first did not sign',
      append(enveloped(ORDER), signature(reference('#i', ITEM))),
      'ERR_DIGEST_MISMATCH',
    ],
    [
      'an element hidden in the Signature that leaves it out',
      append(
        '<a></a>',
        signature(reference('#i', ITEM, { transforms: [ENVELOPED] }), { after: `<Object>${ITEM}</Object>` }),
      ),
      'ERR_DIGEST_MISMATCH',
    ],
  ])('refuses %s', async (_, xml, code) => {
    expect(await streamed(sourceOf(xml), { allowPartial })).toBe(code);
    expect(await everyWay(xml, { allowPartial })).toBe(code);
  });

  test.each([
    ['an XPath', append(ORDER, signature(reference('#i', ITEM, { transforms: [xpath('true()')] }))), {}],
    [
      'a transform after canonicalization',
      append(ORDER, signature(reference('#i', ITEM, { transforms: [C14N, C14N] }))),
      {},
    ],
    ['Manifests', ofTwo, { verifyManifests: true }],
    ['.NET mode', ofTwo, { compatibility: 'dotnet' }],
    ['an internal subset', `<!DOCTYPE order [<!ENTITY e "e">]>${ofTwo}`, { allowDtd: true }],
    [
      'an enveloping signature',
      signature(reference('#b', `<Object xmlns="${DSIG}" Id="b">tea</Object>`), {
        after: '<Object Id="b">tea</Object>',
      }),
      {},
    ],
  ])('leaves %s to memory, before it has written anything', async (_, xml, options) => {
    expect(await streamed(sourceOf(xml), { allowPartial, ...options })).toBe('needs memory');
    expect(await inMemory(xml, { allowPartial, ...options })).toMatchObject({ signatures: [0] });
  });

  test('never gives content from a reading that was not verified', async () => {
    const forged = changed(ofTwo, 'tea', 'gin');
    for (const versions of [
      [ofTwo, forged],
      [ofTwo, ofTwo, forged],
      [ofTwo, ofTwo, ofTwo, forged],
    ]) {
      const result = await streamed(sourceOf(...versions), { allowPartial });
      expect(result.text ?? result).toMatch(/^(ERR_FILE|ERR_DIGEST_MISMATCH|<item Id="i">tea<\/item>)$/);
    }
  });

  test('does not fall back to memory once a later reading, of a changed file, has been written', async () => {
    const forged = `${'<?unsigned?>'.repeat(100_000)}<!DOCTYPE order [<!ENTITY e "e">]>${ORDER}`;
    const whole = reference('', ORDER, { transforms: [ENVELOPED] });
    const inside = changed(ORDER, 'tea', `tea${signature(whole)}`);
    const replayed = append(ORDER, signature([whole, reference('#i', ITEM)]));
    for (const xml of [inside, replayed])
      expect(await streamed(sourceOf(xml, forged), { allowDtd: true })).toBe('ERR_FILE');
  });

  describe('of external data', () => {
    const raw = signature(reference('data', 'tea'));
    const two = signature([reference('data', 'tea'), reference('more', ITEM, { transforms: [C14N] })]);
    const more = sourceOf("<item  Id='i'>tea</item>");

    test('digests it as it is, or canonicalized', async () => {
      expect(await streamed(sourceOf(raw), {}, { data: sourceOf('tea') })).toMatchObject({
        text: 'tea',
        coversDocument: false,
      });
      expect(await streamed(sourceOf(raw), {}, { data: sourceOf('gin') })).toBe('ERR_DIGEST_MISMATCH');
      expect(await streamed(sourceOf(two), {}, { data: sourceOf('tea'), more })).toMatchObject({ text: 'tea' });
      expect(await streamed(sourceOf(two), {}, { data: sourceOf('tea'), more: sourceOf(NOTE) })).toBe(
        'ERR_DIGEST_MISMATCH',
      );
    });

    test('asks resolve for the rest', async () => {
      expect(await streamed(sourceOf(two), { resolve: () => 'tea' }, { more })).toMatchObject({ text: 'tea' });
      expect(await streamed(sourceOf(two), {}, { more })).toBe('ERR_REFERENCE_UNRESOLVED');
    });

    test('refuses data that changes before it is written', async () => {
      expect(await streamed(sourceOf(two), {}, { data: sourceOf('tea', 'gin'), more })).toBe('ERR_FILE');
    });
  });
});

describe('.NET mode', () => {
  const compatibility = 'dotnet';
  const withReturn = (text) => ORDER.replace('soon', `a${text}b`);
  const inLanguage = (xml) => xml.replace('<order', '$& xml:lang="sv"');
  const swedishItem = ITEM.replace('>', ' xml:lang="sv">');

  // What .NET digests is from its documented behaviour; test/interop/dotnet.test.js shows each on the real thing.
  test.each([
    [
      'a carriage return read as a line feed',
      changed(enveloped(withReturn('\n')), 'a\nb', 'a&#13;b'),
      withReturn('\n'),
    ],
    [
      'a tab in an attribute read as a space',
      changed(enveloped('<a b="c d"></a>'), 'c d', 'c&#9;d'),
      '<a b="c d"></a>',
    ],
    ['indentation dropped', changed(enveloped(ORDER), ITEM, `\n  ${ITEM}\n  `), ORDER],
    [
      'xml:lang given to the target',
      inLanguage(append(ORDER, signature(reference('#i', swedishItem, { transforms: [C14N] })))),
      swedishItem,
    ],
  ])('accepts %s, and returns what was digested', async (_, xml, text) => {
    expect(await inMemory(xml, { allowPartial })).toBe('ERR_DIGEST_MISMATCH');
    expect(await inMemory(xml, { allowPartial, compatibility })).toMatchObject({ text });
    expect(await inMemory(xml.replace(/tea|"c/, '$&x'), { allowPartial, compatibility })).toBe('ERR_DIGEST_MISMATCH');
  });

  test('accepts xml:lang given to SignedInfo', async () => {
    const made = signature(reference('#i', ITEM, { transforms: [C14N] }), {
      edit: (text) => text.replace('>', ' xml:lang="sv">'),
    });
    const xml = inLanguage(append(ORDER, made.replace(' xml:lang="sv"', '')));
    expect(await inMemory(xml, { allowPartial })).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await inMemory(xml, { mustCover: '#i', compatibility })).toMatchObject({ text: ITEM });
    expect(await inMemory(xml, { hmacKey: 'another secret', allowPartial, compatibility })).toBe(
      'ERR_SIGNATURE_MISMATCH',
    );
  });

  test('an element that was given xml:lang covers itself and not its parent', async () => {
    const xml = inLanguage(append(ORDER, signature(reference('#i', swedishItem, { transforms: [C14N] }))));
    expect(await inMemory(xml, { mustCover: '#i', compatibility })).toMatchObject({ text: swedishItem });
    expect(await inMemory(xml, { compatibility })).toBe('ERR_PARTIAL_COVERAGE');
  });

  test('SignedInfo and the content must match in the same variant of the document', async () => {
    const indentedInfo = signature(reference('', ORDER, { transforms: [ENVELOPED] }), {
      edit: (text) => text.replace('<Reference', '\n$&'),
    });
    const xml = append(ORDER, indentedInfo);
    expect(await inMemory(xml, { compatibility })).toMatchObject({ text: ORDER });
    expect(await inMemory(changed(xml, ITEM, `\n${ITEM}`), { compatibility })).toBe('ERR_DIGEST_MISMATCH');
  });

  test('white space within text, or under xml:space, is never dropped', async () => {
    expect(await inMemory(changed(enveloped(ORDER), 'tea', ' tea'), { compatibility })).toBe('ERR_DIGEST_MISMATCH');
    const preserved = enveloped('<a xml:space="preserve"><b></b></a>');
    expect(await inMemory(changed(preserved, '<b>', ' <b>'), { compatibility })).toBe('ERR_DIGEST_MISMATCH');
  });
});
