// Changes to documents. Each takes its decisions from `random`, which is `seeded(n)` or `choices(bytes)`.

import { DSIG } from '../rules/handmade.mjs';

/** Decisions read from a fuzzer's input, so that coverage steers them. Past its end, each is the first option. */
export function choices(bytes) {
  let position = 0;
  const next = () => bytes[position++] ?? 0;
  const below = (limit) => (limit > 256 ? next() * 256 + next() : next()) % limit;
  return { below, pick: (items) => items[below(items.length)] };
}

export function mutateBytes(original, { below, pick }) {
  let bytes = Buffer.from(original);
  for (let count = 1 + below(3); count > 0; count--) {
    const [at, from] = [below(bytes.length + 1), below(bytes.length + 1)];
    const [removed, inserted] = pick([
      [1, [bytes[at] ^ (1 << below(8))]],
      [below(2), [below(256)]],
      [0, Buffer.from(pick([' ', '\t', '\r', '\n', '<!---->', '&#32;', '<![CDATA[]]>', '=', '\0']))],
      [1 + below(16), []],
      [below(2) * 8, bytes.subarray(from, from + 1 + below(64))],
    ]);
    bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(inserted), bytes.subarray(at + removed)]);
  }
  return bytes;
}

/** A loose tree. A node is `{ name, attributes, children }` or `{ markup }`, so it can hold what no DOM would. */
function read(xml) {
  const open = [{ children: [] }];
  for (const [markup] of xml.matchAll(/<!--.*?-->|<[^>]*>|[^<]+/gs)) {
    const name = /^<([^\s!?/>]+)/.exec(markup)?.[1];
    const node = name ? { name, attributes: markup.match(/[^\s=]+="[^"]*"/g) ?? [], children: [] } : { markup };
    if (markup.startsWith('</')) open.pop();
    else open.at(-1).children.push(node);
    if (name && !markup.endsWith('/>')) open.push(node);
  }
  return open[0];
}

function write({ name, attributes, children, markup }) {
  const content = markup ?? children.map(write).join('');
  return name ? `<${[name, ...attributes].join(' ')}>${content}</${name}>` : content;
}

const placesIn = (parent) => (parent.children ?? []).flatMap((node) => [{ parent, node }, ...placesIn(node)]);
const MARKUP = ['<!--x-->', '<?x y?>', ' ', '\r\n', 'evil', '<![CDATA[]]>', '<![CDATA[evil]]>', '&#13;', '<evil/>'];
const DOCTYPES = ['', '[<!ATTLIST item evil CDATA "x">]', '[<!ATTLIST evil key ID #IMPLIED>]', 'SYSTEM "x"'];

function mutateOnce(document, { below, pick }) {
  const places = placesIn(document);
  const elements = places.filter(({ node }) => node.name);
  if (elements.length === 0) return;
  const named = (pattern) => pick([...elements.filter(({ node }) => pattern.test(node.name)), pick(elements)]);
  const withId = elements.filter(({ node }) => node.attributes.some((attribute) => /^id=/i.test(attribute)));
  // Wrapping attacks are about these, so they are chosen more often.
  const target = () => pick([() => pick(elements), () => pick([...withId, elements[0]]), () => named(/Sign/)])();
  const replace = ({ parent, node }, ...nodes) => parent.children.splice(parent.children.indexOf(node), 1, ...nodes);
  const insert = (node, { children } = target().node) => children.splice(below(children.length + 1), 0, node);
  const element = (name, children, ...attributes) => ({ name, attributes, children });
  const forged = (node) => {
    const copy = structuredClone(node);
    for (const { node: text } of placesIn(copy)) if (text.markup && below(4) === 0) text.markup = 'evil';
    copy.children = copy.children.filter(({ name }) => !name?.endsWith('Signature') || below(2));
    if (below(2)) copy.attributes = copy.attributes.map((attribute) => attribute.replace(/^id="/i, '$&evil'));
    return copy;
  };
  const place = target();
  const { node } = place;
  const { attributes } = node;
  const id = () =>
    pick(withId.flatMap((other) => other.node.attributes.join(' ').match(/(?<=\bid=")[^"]*/i)).concat('x'));
  const prefix = () => pick(['', ':ds', ':saml', ':p', ':evil']);
  pick([
    () => insert({ markup: pick(MARKUP) }),
    () => insert({ markup: pick(MARKUP) }, document),
    () => document.children.unshift({ markup: `<!DOCTYPE x ${pick(DOCTYPES)}>` }),
    () => replace(pick(places)),
    () => replace(place, ...node.children),
    () => replace(place, element('evil', [node])),
    () => insert(structuredClone(node)),
    () => insert(forged(node)),
    () => replace(place, ...pick([(a, b) => [a, b], (a, b) => [b, a]])(node, forged(node))),
    () => {
      const others = elements.filter(
        (other) => other !== place && !placesIn(node).some((own) => own.node === other.node),
      );
      replace(place);
      insert(node, pick([...others, { node: document }]).node);
    },
    () => {
      // The genuine element hides within a forged one that takes its place.
      const copy = forged(node);
      replace(place, copy);
      const hideout = pick([copy, ...placesIn(copy).flatMap((own) => (own.node.name ? own.node : []))]);
      hideout.children.push(below(2) ? node : element('Object', [node], `xmlns="${DSIG}"`));
    },
    () => named(/Signature$/).node.children.push(element('Object', [forged(node)], `xmlns="${DSIG}"`)),
    () => insert(forged(named(/SignedInfo$/).node), named(/Signature$/).node),
    () => (node.name = pick([pick(elements).node.name, node.name.replace(/.*:/, ''), `p:${node.name}`])),
    () => attributes.splice(below(attributes.length + 1), 1),
    () => attributes.reverse(),
    () => attributes.push(pick([...pick(elements).node.attributes, 'xml:lang="x"', 'xml:base="x"'])),
    () => attributes.push(`${pick(['Id', 'ID', 'id', 'xml:id', 'key'])}="${pick(['', ' '])}${id()}"`),
    () => (node.attributes = attributes.map((attribute) => attribute.replace(/^id=/i, pick(['id=', 'Id=', 'x='])))),
    () => {
      const name = `xmlns${prefix()}=`;
      node.attributes = attributes.filter((attribute) => !attribute.startsWith(name));
      node.attributes.push(`${name}"${pick([DSIG, 'urn:evil', 'urn:p', ''])}"`);
    },
    () => {
      const text = pick([...places.filter((other) => other.node.markup), place]);
      const { markup = write(text.node) } = text.node;
      const at = below(markup.length + 1);
      replace(text, { markup: markup.slice(0, at) + pick(MARKUP) + markup.slice(at) });
    },
  ])();
}

export function mutateStructure(xml, random) {
  const document = read(xml);
  for (let count = 1 + random.below(4); count > 0; count--) mutateOnce(document, random);
  return Buffer.from(write(document));
}
