import { DOMImplementation } from '@xmldom/xmldom';
import { canonicalize } from '../../../lib';
import { toDom } from '../../../lib/xml/dom/to-dom';
import { treeOf } from '../support';

const canonical = (input) => String(Buffer.from(canonicalize(input, { method: 'c14n', comments: true })));

test('a DOM has the characters that XML 1.0 keeps', async () => {
  const { documentElement } = await toDom(treeOf('<a b="&#9;&#10;">&#13;\u0085\u2028\r\n</a>'));
  expect([documentElement.getAttribute('b'), documentElement.textContent]).toEqual(['\t\n', '\r\u0085\u2028\n']);
});

test('a document is the same after a trip through a DOM', async () => {
  const xml = '<?p d?>\n<a xmlns="urn:a" xmlns:p="urn:p" p:b="&#x9;&quot;"><!--c--><c xmlns="">&#xD;&lt;</c></a>';
  expect(canonical(await toDom(treeOf(xml)))).toBe(xml);
});

test('an element brings the namespaces that it inherits', async () => {
  const { documentElement } = await toDom(treeOf('<a xmlns:p="urn:p"><p:b/></a>'));
  expect(canonical(documentElement.firstChild)).toBe('<p:b xmlns:p="urn:p"></p:b>');
});

test('a DOM that was built by hand gets its declarations, and its text stays text', () => {
  const document = new DOMImplementation().createDocument('urn:a', 'p:a');
  document.documentElement.appendChild(document.createTextNode('</p:a><b/>'));
  expect(canonical(document)).toBe('<p:a xmlns:p="urn:a">&lt;/p:a&gt;&lt;b/&gt;</p:a>');
});
