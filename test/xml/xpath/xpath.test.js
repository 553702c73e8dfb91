import { Budget } from '../../../lib/limits';
import { Ids, idTest } from '../../../lib/xml/tree/ids';
import { compileXPath } from '../../../lib/xml/xpath/compile';
import { Model } from '../../../lib/xml/xpath/model';
import { XPathError } from '../../../lib/xml/xpath/values';
import { refusal } from '../../support/run';
import { PARSING, treeOf } from '../support';

const tree = treeOf(
  '<r xmlns:p="urn:p" xml:lang="en-GB"><a Id="x">1</a><a>2<!--c-->3<![CDATA[4]]></a><p:b n="5"/></r>',
);

async function evaluate(expression, maxXPathSteps) {
  const model = new Model(
    tree,
    new Ids(tree, idTest()),
    new Budget('maxXPathSteps', { ...PARSING.limits, maxXPathSteps }),
  );
  const compiled = await compileXPath(expression, new Map([['q', 'urn:p']]));
  return compiled({ model, node: 0, position: 1, size: 1, here: undefined });
}

// The string functions' cases are the examples of XPath 1.0 §4.2.
test.each([
  ['count(/r/*)', 3],
  ['count(//b)', 0],
  ['name(//q:b)', 'p:b'],
  ['count(/r/a[2]/text())', 2],
  ['string(/r/a[last()])', '234'],
  ['name(//q:b/preceding-sibling::*[2]/@*)', 'Id'],
  ['count(//q:b/namespace::*)', 2],
  ['count(//a | //a[1] | //q:b)', 3],
  ['sum(//a) + //@n', 240],
  ['string(id("x"))', '1'],
  ['count(//a[lang("en")])', 2],
  ['//a = 1 and //a != 1', true],
  ['5 mod -2', 1],
  ['round(-1.5)', -1],
  ['string(1 div 0)', 'Infinity'],
  ['substring("12345", 1.5, 2.6)', '234'],
  ['substring("12345", 0 div 0, 3)', ''],
  ['substring-after("1999/04/01", "19")', '99/04/01'],
  ['translate("--aaa--", "abc-", "ABC")', 'AAA'],
])('%s is %j', async (expression, value) => expect(await evaluate(expression)).toBe(value));

test.each(['//a[', '//z:a', 'nothing()', 'count(1)', '$variable'])('%s is refused', async (expression) => {
  expect(await refusal(evaluate(expression))).toBeInstanceOf(XPathError);
});

test('evaluation stops at its budget', async () => {
  expect((await refusal(evaluate('count(//*[//*[//*[//*]]])', 20))).code).toBe('ERR_LIMIT');
});
