import { explain } from '../../lib';
import { refusal } from '../support/run';
import { everyWay, inMemory, sourceOf, streamed } from './every-way';
import {
  append,
  DSIG,
  ENVELOPED,
  enveloped,
  EXCLUSIVE,
  filter,
  reference,
  SECRET,
  signature,
  transform,
  xpath,
} from './handmade.mjs';
import { changed, check, ITEM, NOTE, ORDER, verdict } from './support';

const PARTIAL = 'ERR_PARTIAL_COVERAGE';
const C14N = transform(EXCLUSIVE);
const ofItem = append(ORDER, signature(reference('#i', ITEM)));
const ofBoth = append(ORDER, signature([reference('#i', ITEM), reference('#n', NOTE)]));

describe('mustCover', () => {
  test.each(['#i', '/order/item', '//*[@Id="i"]'])('%s takes the place of the root rule', async (mustCover) => {
    expect(await everyWay(ofItem)).toBe(PARTIAL);
    expect(await everyWay(ofItem, { mustCover })).toMatchObject({ text: ITEM, coversDocument: false });
  });

  test('an ID is streamed, and an XPath is not', async () => {
    expect(await streamed(sourceOf(ofBoth), { mustCover: '#n' })).toMatchObject({ text: NOTE });
    expect(await streamed(sourceOf(ofBoth), { mustCover: '/order/note' })).toBe('needs memory');
  });

  test.each([
    ['an unsigned sibling', '#n'],
    ['the parent of the signed element', '#o'],
    ['no element', '#none'],
    ['no element, by XPath', '/order/total'],
    ['two elements', '/order/item | /order/note'],
    ['one signed and one unsigned element', ['#i', '#n']],
  ])('refuses %s, with allowPartial too', async (_, mustCover) => {
    expect(await everyWay(ofItem, { mustCover })).toBe(PARTIAL);
    expect(await everyWay(ofItem, { mustCover, allowPartial: true })).toBe(PARTIAL);
  });

  test('the content is the reference that covers the first selector', async () => {
    expect(await everyWay(ofBoth, { mustCover: ['#n', '#i'] })).toMatchObject({ text: NOTE });
    expect(await everyWay(ofBoth, { mustCover: ['#i', '#n'] })).toMatchObject({ text: ITEM });
  });

  test("an ancestor's reference covers an element, and the element's own comes first", async () => {
    expect(await everyWay(enveloped(ORDER), { mustCover: '#n' })).toMatchObject({ text: ORDER, coversDocument: true });
    const references = [reference('#o', ORDER, { transforms: [ENVELOPED] }), reference('#n', NOTE)];
    const xml = append(ORDER, signature(references));
    expect(await everyWay(xml, { mustCover: '#n' })).toMatchObject({ text: NOTE });
    expect(await everyWay(xml, { mustCover: '#o' })).toMatchObject({ text: ORDER });
  });

  test('the signed element may not be moved aside for a forged one', async () => {
    const wrapped = changed(ofItem, ITEM, `<aside>${ITEM}</aside><item>gin</item>`);
    expect(await verdict(wrapped, { allowPartial: true })).toBe('valid');
    expect(await everyWay(wrapped, { mustCover: '/order/item' })).toBe(PARTIAL);
    expect(await everyWay(changed(ofItem, ITEM, `${ITEM}<item>gin</item>`), { mustCover: '/order/item' })).toBe(
      PARTIAL,
    );
  });

  test('an ID that is on two elements is refused', async () => {
    const xml = changed(ofItem, NOTE, NOTE + NOTE);
    expect(await everyWay(xml, { mustCover: ['#i', '#n'] })).toBe('ERR_DUPLICATE_ID');
  });

  test.each([
    ['the enveloped transform', [ENVELOPED]],
    ['an XPath that drops every Signature', [xpath('not(ancestor-or-self::*[local-name()="Signature"])')]],
    ['an XPath after canonicalization', [C14N, xpath('not(ancestor-or-self::*[local-name()="Signature"])')]],
  ])('an element within the Signature that %s left out is not covered', async (_, transforms) => {
    const after = '<Object><total xmlns="" Id="t">0</total></Object>';
    const xml = append(ORDER, signature(reference('', ORDER, { transforms }), { after }));
    expect(await everyWay(xml, { mustCover: '#i' })).toMatchObject({ text: ORDER });
    expect(await everyWay(xml, { mustCover: '#t' })).toBe(PARTIAL);
  });

  test('a root Signature does not lift it', async () => {
    const object = (id) => `<Object xmlns="${DSIG}" Id="${id}">tea</Object>`;
    const xml = signature(reference('#a', object('a'), { transforms: [C14N, C14N] }), {
      after: object('a') + object('b'),
    });
    expect(await everyWay(xml, { mustCover: '#a' })).toMatchObject({ text: object('a') });
    expect(await everyWay(xml, { mustCover: '#b' })).toBe(PARTIAL);
  });

  test.each([
    ['its text', filter('subtract', '//item/text()'), '<item Id="i"></item>'],
    ['an attribute', filter('subtract', '//item/@Id'), '<item>tea</item>'],
  ])('an element is not covered without %s', async (_, step, item) => {
    const xml = append(ORDER, signature(reference('', ORDER.replace(ITEM, item), { transforms: [ENVELOPED, step] })));
    expect(await everyWay(xml, { mustCover: '#n' })).toMatchObject({ uri: '' });
    expect(await everyWay(xml, { mustCover: '#i' })).toBe(PARTIAL);
  });

  test('bytes that a transform made cover nothing', async () => {
    const data = reference('#d', 'tea', { transforms: [transform(`${DSIG}base64`)] });
    expect(await everyWay(append('<a><d Id="d">dGVh</d></a>', signature(data)), { mustCover: '#d' })).toBe(PARTIAL);
  });

  test('names the same element when .NET signed the document without its indentation', async () => {
    const indented = ofItem
      .replace(ITEM, `\n  <aside>\n    <x/>\n  </aside>\n  ${ITEM}\n  `)
      .replace('<SignedInfo', '\n$&')
      .replace('<Reference', '\n$&');
    const compatibility = 'dotnet';
    expect(await inMemory(indented, { mustCover: '#i' })).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await inMemory(indented, { compatibility, mustCover: '#i' })).toMatchObject({ text: ITEM });
    for (const mustCover of ['#n', '//aside', '//x'])
      expect(await inMemory(indented, { compatibility, mustCover })).toBe(PARTIAL);
  });

  test.each([[[]], [7], [null], [['#i', undefined]], ['/order['], ['//item/@Id']])(
    '%j is a wrong argument',
    async (mustCover) => {
      expect(await verdict(ofItem, { mustCover })).toBe('ERR_INVALID_ARGUMENT');
    },
  );

  test("the document's own prefixes do not count in a selector", async () => {
    const item = '<p:item xmlns:p="urn:p" Id="i">tea</p:item>';
    const xml = append(`<a>${item}</a>`, signature(reference('#i', item)));
    expect(await refusal(check(xml, { mustCover: '/a/p:item' }))).toMatchObject({ option: 'namespaces' });
    expect(await verdict(xml, { mustCover: '/a/p:item', namespaces: { p: 'urn:p' } })).toBe('valid');
  });

  test('the refusal names it, and explain agrees', async () => {
    expect(await refusal(check(ofItem, { mustCover: '#n' }))).toMatchObject({ option: 'mustCover' });
    const { valid, causes } = await explain(ofItem, { hmacKey: SECRET, mustCover: '#n' });
    expect([valid, causes[0].code]).toEqual([false, PARTIAL]);
    expect((await explain(ofItem, { hmacKey: SECRET, mustCover: '#i' })).valid).toBe(true);
  });
});
