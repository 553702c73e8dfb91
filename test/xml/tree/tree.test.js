import { Ids, idTest } from '../../../lib/xml/tree/ids';
import { treeOf } from '../support';

const XML = `<r xmlns="urn:r" xmlns:p="urn:p">
<p:a z='1' p:y="a&#9;b\tc" Id=" x ">one<!--c-->two<![CDATA[<3>]]></p:a>
<b xmlns=""><c/></b></r>`;
const tree = treeOf(XML);
const [a, b] = tree.children(tree.root);
const [c] = tree.children(b);

test('names are matched by namespace, not by prefix', () => {
  expect([tree.name(a), tree.localName(a), tree.binding(a).uri]).toEqual(['p:a', 'a', 'urn:p']);
  expect([tree.is(a, 'urn:p', 'a'), tree.is(a, 'urn:r', 'a'), tree.is(b, '', 'b')]).toEqual([true, false, true]);
  expect(Object.fromEntries(tree.namespacesAt(a))).toEqual({ '': 'urn:r', p: 'urn:p' });
  expect(Object.fromEntries(tree.namespacesAt(c))).toEqual({ p: 'urn:p' });
});

test('attributes stand in canonical order, and their values are normalized as XML §3.3.3 says', () => {
  expect(tree.attributes(a).map((row) => tree.name(row))).toEqual(['Id', 'z', 'p:y']);
  expect([tree.attribute(a, 'y', 'urn:p'), tree.attribute(a, 'y')]).toEqual(['a\tb c', undefined]);
});

test('text is joined across comments and CDATA sections', () => {
  expect(tree.text(a)).toBe('onetwo<3>');
  expect(tree.rawText(a)).toBeUndefined();
});

test('an element knows its relatives and its place', () => {
  expect([tree.parent(c), tree.contains(b, c), tree.contains(a, c), tree.contains(c, c)]).toEqual([
    b,
    true,
    false,
    true,
  ]);
  expect([a, b, c].map((element) => tree.hasChildElements(element))).toEqual([false, true, false]);
  expect(XML.slice(tree.start(b), tree.end(b))).toBe('<b xmlns=""><c/></b>');
  expect(XML.slice(tree.start(b), tree.startTagEnd(b))).toBe('<b xmlns="">');
  expect([tree.line(a), tree.line(c)]).toEqual([2, 3]);
});

test('what a DTD supplied is marked', () => {
  const own = treeOf('<!DOCTYPE a [<!ATTLIST a d CDATA "1"><!ENTITY e "<b/>">]><a w="2">&e;<c/></a>');
  const nodes = [...own.attributes(own.root), ...own.children(own.root)];
  expect(nodes.map((node) => [own.name(node), own.isFromDtd(node)])).toEqual([
    ['d', true],
    ['w', false],
    ['b', true],
    ['c', false],
  ]);
});

describe('IDs', () => {
  const idsOf = (xml, names) => new Ids(treeOf(xml), idTest(names));

  test('are trimmed', () => expect(new Ids(tree, idTest()).find('x')).toBe(a));

  test('may be in attributes that the caller names', () => {
    const xml = '<a xmlns:p="urn:p"><b p:key="x"/></a>';
    const found = (names) => idsOf(xml, names).find('x') !== undefined;
    expect([found(), found(['key']), found(['p:key']), found(['{urn:p}key'])]).toEqual([false, false, true, true]);
  });

  test('are refused on two elements, under whichever names', () => {
    expect(() => idsOf('<a ID="x"><b xml:id="x"/></a>').find('x')).toThrow(
      expect.objectContaining({ code: 'ERR_DUPLICATE_ID' }),
    );
    expect(idsOf('<a ID="x" id="x"/>').find('x')).toBeDefined();
  });
});
