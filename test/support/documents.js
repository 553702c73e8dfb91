// Seeded documents that are well-formed and awkward to canonicalize.

/** The same seed gives the same numbers. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 8) % limit;
  };
  const pick = (items) => items[below(items.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make).join('');
  return { below, pick, some };
}

const LOCAL_NAMES = [
  'a',
  'b',
  'item',
  'Z',
  'a-b.c',
  '_x',
  'é',
  '東京',
  'xmlish',
  'longer-than-a-word-or-two',
  '\u{10400}',
  '\ufb01',
];
const PREFIXES = ['p', 'q', 'ab', 'é', 'X'];
const URIS = ['urn:a', 'urn:b', 'http://example.org/x?a=1', 'http://example.org/', 'urn:A'];
const PLAIN = [
  'x',
  'two words',
  ' ',
  '\n',
  '\t',
  '\r\n',
  '\r',
  '\u0085',
  '\u2028',
  '\u00a0',
  'ü',
  '€',
  '\u{1f600}',
  '\ufffd',
  '=',
  '/',
  ';',
];
const REFERENCES = [
  '&amp;',
  '&lt;',
  '&gt;',
  '&quot;',
  '&apos;',
  '&#13;',
  '&#xD;',
  '&#10;',
  '&#9;',
  '&#x20;',
  '&#65;',
  '&#x1F600;',
  '&#x85;',
];
const SPACES = [' ', ' ', ' ', '  ', '\n', '\t', '\r\n'];

export function awkwardDocument(seed, { size = 30 } = {}) {
  const { below, pick, some } = seeded(seed);
  const loose = () => (below(6) === 0 ? pick(SPACES) : '');
  const literal = (extra) => some(4, () => pick([...PLAIN, '<', '&', '<a b="', '>x', '&amp;', "'", ...extra]));
  const comment = () => `<!--${literal(['-x', ']]>', '?>'])}-->`;
  const instruction = () =>
    `<?${pick(['pi', 'xml-stylesheet', 'é'])}${below(3) ? pick(SPACES) + literal(['?x', '--', ']]>']) : ''}?>`;
  const text = () => some(4, () => pick([...PLAIN, ...REFERENCES, 'x>', '"', "'", ']x', ']]x', 'y'.repeat(200)]));
  const attribute = (name, value) => {
    const quote = pick(['"', '"', "'"]);
    value ??= some(3, () => pick([...PLAIN, ...REFERENCES, '>', ']]>', quote === '"' ? "'" : '"']));
    return `${pick(SPACES)}${name}${loose()}=${loose()}${quote}${value}${quote}`;
  };
  let left = size;

  function element(inherited, depth) {
    const scope = { ...inherited };
    const attributes = new Map();
    for (let count = below(3) ? 0 : below(4); count > 0; count--) {
      const prefix = pick(['', ...PREFIXES]);
      scope[prefix] = pick(prefix ? URIS : ['', ...URIS]);
      attributes.set(`xmlns ${prefix}`, attribute(prefix ? `xmlns:${prefix}` : 'xmlns', scope[prefix]));
    }
    const qualified = (local) => {
      const prefix = pick(['', ...Object.keys(scope)]);
      return { name: prefix ? `${prefix}:${local}` : local, key: `${prefix && scope[prefix]} ${local}` };
    };
    for (let count = below(2) ? 0 : below(below(8) ? 4 : 20); count > 0; count--) {
      const { name, key } = qualified(pick(LOCAL_NAMES));
      attributes.set(key, attribute(name));
    }
    if (below(8) === 0) attributes.set('lang', attribute('xml:lang', pick(['en', 'de', ''])));
    if (below(12) === 0) attributes.set('space', attribute('xml:space', 'preserve'));
    const shuffled = [...attributes.values()].map((markup) => [below(100), markup]).sort((a, b) => a[0] - b[0]);
    const { name } = qualified(pick(LOCAL_NAMES));
    const start = `<${name}${shuffled.map(([, markup]) => markup).join('')}${loose()}`;
    if (depth > 0 && below(5) === 0) return `${start}/>`;
    const child = () => {
      const kind = below(10);
      if (kind < 5 && left-- > 0) return element(scope, depth + 1);
      return kind < 7
        ? text()
        : [comment, instruction, () => `<![CDATA[${literal([']x', ']]x', '--'])}${pick(['', ']', ']]'])}]]>`][
            kind - 7
          ]();
    };
    return `${start}>${some(depth === 0 ? 8 : 4, child)}</${name}${loose()}>`;
  }

  const outside = () => some(2, () => pick([comment, instruction, () => pick(SPACES)])());
  const declaration = pick(['', '<?xml version="1.0"?>', "<?xml version='1.0' standalone='yes' ?>\r\n"]);
  return declaration + outside() + element({}, 0) + outside();
}

/** A document with a few characters inserted, removed or swapped, which most often makes it malformed. */
export function damaged(xml, seed) {
  const { below, pick } = seeded(seed);
  const chars = [...xml];
  const junk = [
    '<',
    '>',
    '&',
    '"',
    "'",
    '/',
    ':',
    ' ',
    '=',
    '--',
    ']]>',
    '?>',
    '<!',
    '\0',
    '\x01',
    '\uffff',
    '&#0;',
    '&#xD800;',
    '&x;',
    '1',
  ];
  for (let count = 1 + below(2); count > 0; count--) {
    chars.splice(below(chars.length), below(2), ...(below(3) ? [pick(junk)] : []));
  }
  return chars.join('');
}
