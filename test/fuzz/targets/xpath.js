import assert from 'node:assert/strict';
import { openDocument } from '../../../lib/dsig/context';
import { compileXPath } from '../../../lib/xml/xpath/compile';
import { Model } from '../../../lib/xml/xpath/model';
import { toText, XPathError } from '../../../lib/xml/xpath/values';
import { seeded } from '../../support/documents';
import { askLibxml2 } from '../libxml2';
import { choices } from '../mutate';
import { limits, outcome, range, textOf } from '../support';

const DOCUMENT =
  '<?t u?><a xmlns:p="urn:p" n="1" xml:lang="en-GB">x<b n="2" p:n="3">4<!--c--><a>é<![CDATA[\u{1f600}]]></a></b>' +
  '<p:b n="-1.5"> y  z <?t v?><b/></p:b>2<c xml:lang="de"><b n="2">1</b></c></a><!--d-->';
const NAMESPACES = { p: 'urn:p' };
const AXES = ['self', 'child', 'parent', 'attribute', 'ancestor', 'descendant', 'following', 'preceding'].concat(
  ['ancestor', 'descendant'].map((axis) => `${axis}-or-self`),
  ['following', 'preceding'].map((axis) => `${axis}-sibling`),
);
const TESTS = ['*', 'node()', 'a', 'b', 'n', 'p:*', 'p:b', 'text()', 'comment()', 'processing-instruction("t")'];
const OPERATORS = ['=', '!=', '<', '<=', '>', '>=', 'and', 'or', '+', '-', '*', 'mod'];
/** By name, the arguments: a node-set, or any value. */
const FUNCTIONS = {
  ...{ count: 'n', name: 'n', 'local-name': 'n', 'namespace-uri': 'n', sum: 'n', string: 'v', boolean: 'v', not: 'v' },
  ...{ number: 'v', floor: 'v', ceiling: 'v', round: 'v', lang: 'v', 'string-length': 'v', 'normalize-space': 'v' },
  ...{ concat: 'vv', contains: 'vv', 'starts-with': 'vv', 'substring-before': 'vv', 'substring-after': 'vv' },
  ...{ substring: 'vvv', translate: 'vvv', true: '' },
};

/**
 * A valid expression. It keeps clear of where libxml2 departs from XPath 1.0: it writes numbers with 15 digits or an
 * exponent (§4.2), gives an attribute's following axis no children of its element (§2.2), and its shortcut for
 * `(…)[last()]` and `(…)[1]` misses nodes of reverse axes (§3.3), which `[true()]` turns off.
 */
function expression({ below, pick }) {
  const predicate = (depth) => (depth > 0 && below(3) === 1 ? `[${pick([value, position])(depth - 1)}]` : '');
  const position = () => pick(['1', '2', 'last()', 'position() > 1']);
  const step = (depth) => {
    const axis = pick(AXES);
    return `${axis === 'following' ? 'self::node()[count(. | ../@*) > count(../@*)]/' : ''}${axis}::${pick(TESTS)}${predicate(depth)}`;
  };
  const path = (depth) =>
    pick(['', '/', '//', './/', '../', '//@*/']) +
    range(1 + below(2))
      .map(() => step(depth))
      .join('/');
  const nodes = (depth) =>
    below(4) === 1 ? `(${path(depth)} | ${path(depth)})[true()]${predicate(depth)}` : path(depth);
  function value(depth) {
    const kind = depth === 0 ? below(2) : below(5);
    if (kind === 0) return pick(['1', '2', '0', '.5', '-2', '""', '"x"', '"2"', '"en"', '" y"', '"é"', '.', '@n']);
    if (kind === 1) return nodes(depth);
    if (kind === 2) return `(${value(depth - 1)} ${pick(OPERATORS)} ${value(depth - 1)})`;
    const [name, kinds] = pick(Object.entries(FUNCTIONS));
    return `${name}(${[...kinds].map((argument) => (argument === 'n' ? nodes : value)(depth - 1))})`;
  }
  const set = below(2) && nodes(2);
  return set ? `concat(count(${set}), '|', name((${set})[true()][last()]), '|', ${set})` : value(3);
}

/** The outcome. Its value is text, or undefined if the expression has a fault. */
async function evaluate(text, onString) {
  const { tree, ids, steps } = openDocument(DOCUMENT, { limits });
  const model = new Model(tree, ids, steps);
  model.metered = (string) => (onString?.(string), Model.prototype.metered.call(model, string));
  return outcome(async () => {
    try {
      const compiled = await compileXPath(text, new Map(Object.entries(NAMESPACES)));
      return toText(compiled({ model, node: tree.root, position: 1, size: 1, here: tree.root }), model);
    } catch (error) {
      if (!(error instanceof XPathError)) throw error;
    }
  });
}

export const xpath = {
  seeds: () => [...range(60).map((seed) => expression(seeded(seed))), 'id("a")/namespace::*[1 div 0] | here()/..'],
  words: [...AXES, 'namespace', '::', ...TESTS, ...OPERATORS, ...Object.keys(FUNCTIONS)],
  run: (bytes) => evaluate(textOf(bytes)),
};

/** XPath §4.4 makes NaN of these. */
const NUMBER_TO_LIBXML2 = /^\s*(-\.?|-?[\d.]+e[+-]?\d*)\s*$/;

export const xpathLibxml2 = {
  seeds: () => range(60).map((seed) => Buffer.from(range(60).map(seeded(seed).below.bind(null, 256)))),
  needsLibxml2: true,
  async run(bytes) {
    const text = expression(choices(bytes));
    let isDisputed = false;
    const { value: ours, refusal } = await evaluate(text, (string) => (isDisputed ||= NUMBER_TO_LIBXML2.test(string)));
    if (isDisputed || refusal?.code === 'ERR_LIMIT') return;
    const { value } = await askLibxml2(DOCUMENT, { xpath: text, namespaces: NAMESPACES });
    assert.equal(ours, value, `${text}\ngives "${ours}", and in libxml2 "${value}"`);
  },
};
