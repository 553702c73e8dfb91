// Faults that fuzzing found. Those of time and memory are in test/limits.

import { createPrivateKey } from 'node:crypto';
import { canonicalize, createSigner } from '../../lib';
import { append, enveloped, reference, signature, xpath } from '../rules/handmade.mjs';
import { ORDER, verdict } from '../rules/support';
import { refusal } from '../support/run';

test('an EC private key that is longer than its curve is refused, and the process lives', async () => {
  // RFC 5915, with 33 bytes for P-256.
  const der = Buffer.from(`30320201010421${'07'.repeat(33)}a00a06082a8648ce3d030107`, 'hex');
  for (const key of [der, createPrivateKey({ key: der, format: 'der', type: 'sec1' })]) {
    expect((await refusal(createSigner(key))).code).toBe('ERR_KEY_INVALID');
  }
});

test('an XPath with an unknown axis is refused', async () => {
  const xml = append(ORDER, signature(reference('', '', { transforms: [xpath('sideways::a')] })));
  expect(await verdict(xml)).toBe('ERR_TRANSFORM_FAILED');
  expect(await verdict(enveloped(ORDER), { signature: 'sideways::a' })).toBe('ERR_INVALID_ARGUMENT');
});

// C14N §2.2. Each URI sorts next to the one before, which uses up the numbers between two ranks.
test('attributes in many long namespaces are sorted by URI', () => {
  const start = 'u'.repeat(300);
  const uris = [`${start}z`, start, ...Array.from({ length: 300 }, (_, index) => `${start}${'b'.repeat(index)}a`)];
  const declarations = uris.map((uri, index) => ` xmlns:p${index}="${uri}"`).join('');
  const attributes = uris.map((_, index) => ` p${index}:a="${index}"`).join('');
  const text = Buffer.from(canonicalize(`<a${declarations}${attributes}/>`)).toString();
  expect([...text.matchAll(/:a="(\d+)"/g)].map(([, index]) => uris[index])).toEqual(uris.toSorted());
  expect(() => canonicalize(`<a xmlns:p="${start}" xmlns:q="${start}" p:a="" q:a=""/>`)).toThrow(/twice/);
});

test('long IDs are told apart, and a repeated one is found', async () => {
  const [first, second] = ['a', 'b'].map((end) => `<e Id="${'x'.repeat(40_000)}${end}"></e>`);
  const xml = `<r>${first}${second}${signature(reference(`#${'x'.repeat(40_000)}b`, second))}</r>`;
  expect(await verdict(xml, { allowPartial: true })).toBe('valid');
  expect(await verdict(append(xml, second), { allowPartial: true })).toBe('ERR_DUPLICATE_ID');
});

test("a fault in a DTD's default is reported at the element that gets it", async () => {
  const xml = '<!DOCTYPE a [<!ATTLIST b xmlns:p CDATA "">]>\n<a>\n  <b/></a>';
  const error = await refusal(() => canonicalize(xml, { allowDtd: true }));
  expect(error).toMatchObject({ code: 'ERR_XML_MALFORMED', line: 3, column: 3 });
});

describe('where libxml2 departs from XML', () => {
  const canonical = (xml) => Buffer.from(canonicalize(xml, { allowDtd: true })).toString();

  test('the prefix xml cannot be declared twice (§3.1)', () => {
    const declaration = ' xmlns:xml="http://www.w3.org/XML/1998/namespace"';
    expect(canonical(`<a${declaration}/>`)).toBe('<a></a>');
    expect(() => canonical(`<a${declaration}${declaration}/>`)).toThrow(/appears twice/);
  });

  test('a declaration that a parameter entity makes cannot refer to another (§2.8)', () => {
    const xml = `<!DOCTYPE a [<!ENTITY % q "x"><!ENTITY % p "<!ENTITY e '&#37;q;'>">%p;]><a>&e;</a>`;
    expect(() => canonical(xml)).toThrow(/cannot contain "%"/);
  });

  test("an entity's character reference keeps its tab in an attribute (§3.3.3)", () => {
    const xml = '<!DOCTYPE a [<!ENTITY e "&#38;#9;"><!ENTITY f "&#9;">]><a b="&e;|&f;"/>';
    expect(canonical(xml)).toBe('<a b="&#x9;| "></a>');
  });
});
