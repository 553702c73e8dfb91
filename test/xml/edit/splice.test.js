import iconv from 'iconv-lite';
import { attributeInsertion, Draft, insertion, removal } from '../../../lib/xml/edit/splice';
import { PARSING } from '../support';

const XML = "<r>\r\n<a  b='å'>日</a ><e/></r>";

function edited(input, makeEdit) {
  const draft = Draft.parse(input, PARSING);
  return draft.write([makeEdit(draft.tree, ...draft.tree.children(draft.tree.root))]);
}

test.each([
  ['before', "<r>\r\n<n/><a  b='å'>日</a ><e/></r>"],
  ['first-child', "<r>\r\n<a  b='å'><n/>日</a ><e/></r>"],
  ['last-child', "<r>\r\n<a  b='å'>日<n/></a ><e/></r>"],
  ['after', "<r>\r\n<a  b='å'>日</a ><n/><e/></r>"],
])('inserting %s changes nothing else', (place, expected) => {
  expect(edited(XML, (tree, a) => insertion(tree, a, place, '<n/>'))).toBe(expected);
});

test('an empty-element tag is opened for a child, and not for an attribute', () => {
  expect(edited(XML, (tree, _, e) => insertion(tree, e, 'last-child', '<n/>'))).toContain('<e><n/></e></r>');
  expect(edited(XML, (tree, _, e) => attributeInsertion(tree, e, ' Id="e"'))).toContain('<e Id="e"/></r>');
});

test('removal takes the element and no white space', () => {
  expect(edited(XML, removal)).toBe('<r>\r\n<e/></r>');
});

test.each([
  ['UTF-8', true],
  ['UTF-16BE', true],
  ['GB18030', false],
])('bytes in %s come back in it', (name, addBOM) => {
  const bytesOf = (xml) =>
    iconv.encode(`<?xml version="1.0" encoding="${name.replace('BE', '')}"?>${xml}`, name, { addBOM });
  const result = edited(bytesOf(XML), (tree, a) => insertion(tree, a, 'after', '<n>ö</n>'));
  expect(Buffer.from(result)).toEqual(bytesOf(XML.replace('<e/>', '<n>ö</n>$&')));
});

test('a character that the encoding lacks, and an element from an entity, are refused', () => {
  const invalid = expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' });
  const latin1 = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><r><a/></r>');
  expect(() => edited(latin1, (tree, a) => insertion(tree, a, 'after', '<n>€</n>'))).toThrow(invalid);
  expect(() => edited('<!DOCTYPE r [<!ENTITY e "<a/>">]><r>&e;</r>', removal)).toThrow(invalid);
});
