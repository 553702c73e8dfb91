import { windowsOf } from '../../../lib/xml/stream/window';
import { Kind } from '../../../lib/xml/tree/table';
import { refusal } from '../../support/run';
import { PARSING } from '../support';

async function* chunksOf(xml, size) {
  const bytes = Buffer.from(xml);
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

/** Calls `visit` with the tree and each new row. */
async function walk(xml, size, visit, options = PARSING) {
  for await (const { tree, firstRow } of windowsOf(chunksOf(xml, size), options)) {
    for (let row = firstRow; row < tree.size; row = tree.next(row)) visit(tree, row);
  }
}

const SIZES = [1, 2, 3, 7, 1000];

test.each(SIZES)('in chunks of %i, each element is seen once with its namespace, parent and line', async (size) => {
  const seen = [];
  let text = '';
  await walk('<a xmlns:p="urn:p">\r\n<p:b>å&amp;<![CDATA[]]]]><c/>\n</p:b><!--<d/>--><e/></a>', size, (tree, row) => {
    if (tree.isText(row)) text += tree.value(row);
    if (tree.kind(row) !== Kind.Element || row === tree.root) return;
    seen.push(
      `{${tree.binding(row).uri}}${tree.localName(row)} in ${tree.name(tree.parent(row))} on ${tree.line(row)}`,
    );
  });
  expect(seen).toEqual(['{urn:p}b in a on 2', '{}c in p:b on 2', '{}e in a on 3']);
  expect(text).toBe('\nå&]]\n');
});

test.each(SIZES)('in chunks of %i, a Signature is never split', async (size) => {
  const texts = [];
  const options = { ...PARSING, signatureName: { uri: '', localName: 's' } };
  const visit = (tree, row) => tree.signatureElements.includes(row) && texts.push(tree.text(row));
  await walk('<a><s><b>one</b>two</s>-<s>three</s></a>', size, visit, options);
  expect(texts).toEqual(['onetwo', 'three']);
});

test.each(SIZES)('in chunks of %i, a fault has its place in the document', async (size) => {
  const error = await refusal(walk('<a>\n<b>åä</c></a>', size, () => {}));
  expect(error).toMatchObject({ code: 'ERR_XML_MALFORMED', line: 2, column: 6 });
});

test('the window does not grow with the document', async () => {
  let largest = 0;
  await walk(`<a>${'<b>text</b>'.repeat(20_000)}</a>`, 1000, (tree) => (largest = Math.max(largest, tree.sourceEnd)));
  // The first chunk is held until the second has come, to find the encoding.
  expect(largest).toBeLessThanOrEqual(2000);
});
