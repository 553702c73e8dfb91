// Generates awkward documents, the same for the same seed. Each has an element with Id="target" inside one with
// Id="middle".
const fc = require('fast-check');

/** What a document may contain beyond the basics. Each is something that some implementation gets wrong. */
const TRAITS = {
  'escaped-return': { text: ['&#13;', '&#xD;\n', '&#13;&#10;', '&#13;<![CDATA[\n]]>', '&#13;<!--c-->\n'] },
  'escaped-tab': { value: ['&#9;', '&#x09;'] },
  'multi-line-attribute': { value: ['\n', '\r\n', '\t'] },
  'unicode-line-ends': { text: ['\u0085', '\u2028'], value: ['\u0085', '\u2028'] },
  crlf: { text: ['\r\n', '\r\n  ', '<![CDATA[\r\n]]>'] },
  'xml-attributes': { xml: ['xml:lang="en"', 'xml:lang="de"', 'xml:space="preserve"', 'xml:base="sub/"'] },
  instructions: { text: ['<?pi data?>', '<?pi?>', '<?pi  a="<&>" ?>'], outside: ['<?style href="a.css"?>'] },
  'default-namespaces': { declaration: ['xmlns="urn:d"', 'xmlns="urn:e"', 'xmlns=""'] },
  'rebound-prefixes': {
    declaration: ['xmlns:a="urn:y"', 'xmlns:b="urn:b"', 'xmlns:Z="urn:zz"', 'xmlns:ds="urn:not-dsig"'],
  },
};

const BASICS = {
  text: ['text', ' ', '\n  ', '&amp;&lt;&gt;', '>"\'', 'é漢😀', '&#x1F600;&#233;', '<![CDATA[<&]]>', '<!-- <c> -->'],
  value: ['v', ' ', '&amp;&lt;>', '&quot;&apos;', 'é漢😀', '&#10;', '&#13;'],
  declaration: ['xmlns:unused="urn:unused"', 'xmlns:a="urn:z"'],
  xml: [''],
  outside: ['', '\n', '<!-- outside -->\n'],
};

function documentWith(traits) {
  const pool = (name) => fc.constantFrom(...BASICS[name], ...traits.flatMap((trait) => TRAITS[trait][name] ?? []));
  const joined = (item, maxLength) => fc.array(item, { maxLength }).map((items) => items.join(''));
  const attribute = fc
    .tuple(
      fc.constantFrom('a', 'b', 'B', '_', 'é', 'a:k', 'b:k', 'b:a'),
      fc.constantFrom('"', "'"),
      joined(pool('value'), 3),
    )
    .map(([name, quote, value]) => `${name}=${quote}${value}${quote}`);
  const attributes = fc
    .uniqueArray(fc.oneof(attribute, pool('declaration'), pool('xml')), {
      maxLength: 4,
      selector: (text) => text.split('=')[0],
    })
    .map((list) => list.map((text) => ` ${text}`).join(''));
  const element = (name, content, extra = '') =>
    fc.tuple(fc.constantFrom('', '', 'a:', 'b:'), attributes, content).map(([prefix, list, inner]) => {
      const own = name === 'root' ? list.replace(/ xmlns:[ab]="[^"]*"/g, '') : list;
      return inner === ''
        ? `<${prefix}${name}${own} />`
        : `<${prefix}${name}${extra}${own}>${inner}</${prefix}${name}>`;
    });
  const text = joined(pool('text'), 3);
  const mixed = (child) => joined(fc.oneof(text, child), 3);
  const around = (child) => fc.tuple(text, child, text).map((parts) => parts.join(''));
  const items = mixed(element('item', mixed(element('leaf', text))));
  const target = element(
    'target',
    items.map((inner) => `${inner}the end`),
    ' Id="target"',
  );
  const root = element(
    'root',
    around(element('middle', around(target), ' Id="middle"')),
    ' xmlns:b="urn:b" xmlns:a="urn:z"',
  );
  const declaration = fc.constantFrom('', '<?xml version="1.0"?>', '<?xml version="1.0" encoding="UTF-8"?>\n');
  return fc.tuple(declaration, pool('outside'), root, pool('outside')).map((parts) => parts.join(''));
}

const awkwardDocuments = (traits, count, seed = 1) => fc.sample(documentWith(traits), { numRuns: count, seed });

module.exports = { TRAITS: Object.keys(TRAITS), awkwardDocuments };
