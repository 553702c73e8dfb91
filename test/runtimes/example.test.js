import { verify } from '../../lib';
import { describeWith, ROOT } from '../support/needs';
import { chromium, inChromium } from './hosts';

const ORDER = '<order id="1042"><item>Green tea</item><total currency="EUR">12.50</total></order>';

describeWith(chromium, 'the example page', () => {
  let seen;
  beforeAll(() => void (seen = JSON.parse(inChromium('visit-example.mjs', ROOT))));

  test.each(['ECDSA P-256', 'RSA 2048', 'Ed25519'])('signs with %s, and shows what was signed', async (kind) => {
    const { xml, key, verdict } = seen.signed[kind];
    expect((await verify(xml, { keys: [key] })).content.text()).toBe(ORDER);
    expect(verdict).toEqual(['Valid', expect.any(String), ORDER]);
  });

  test('signs only with non-extractable keys', () => expect([...new Set(seen.extractable)]).toEqual([false]));

  test('withdraws a verdict when the document is edited', () => expect(seen.afterEdit).toBe(''));

  test.each([
    ['changed', 'content-changed'],
    ['indented', 'reformatted'],
    ['noKey', 'no-key'],
  ])('explains the %s case as %s', (name, cause) => expect(seen[name].slice(0, 2)).toEqual(['Not valid', cause]));

  test('says what is wrong with a bad key or document', () => {
    expect(seen.badKey).toEqual(['Failed', expect.stringMatching(/key/)]);
    expect(seen.malformed).toEqual(['Failed', expect.stringMatching(/line 1/)]);
  });

  test("shows a document's markup as text", () => {
    expect(seen.markup[2]).toContain('<img onerror="document.title = 1" src="x"></img><script>');
    expect(seen.hostile[0]).toBe('Not valid');
    expect(seen.injected).toBe(0);
  });

  test('fetches only its own files, with no error or warning', () => {
    expect(seen.requests.filter((line) => !/^GET \/(examples\/browser|dist\/web)\/[\w./-]+$/.test(line))).toEqual([]);
    expect(seen.problems).toEqual([]);
  });
});
