// XPath 1.0 §4, and XMLDSig's here().

import { splitSpace } from '../chars';
import { XML_NAMESPACE } from '../tree/namespaces';
import { Kind } from '../tree/table';
import type { Model } from './model';
import { type Context, inDocumentOrder, toBoolean, toNodes, toNumber, toText, type Value, XPathError } from './values';

export type XPathFunction = readonly [least: number, most: number, call: (args: Value[], context: Context) => Value];

const ofStrings = (least: number, most: number, call: (strings: string[]) => Value): XPathFunction => [
  least,
  most,
  (args, { model, node }) => call((args.length > 0 ? args : [[node]]).map((value) => toText(value, model))),
];

const ofNumber = (call: (value: number) => number): XPathFunction => [
  1,
  1,
  ([value], { model }) => call(toNumber(value, model)),
];

const ofFirstNode = (call: (model: Model, node: number) => string): XPathFunction => [
  0,
  1,
  ([nodes], { model, node }) => {
    const first = nodes === undefined ? node : toNodes(nodes).at(0);
    return first === undefined ? '' : call(model, first);
  },
];

function id([value]: Value[], { model }: Context): Value {
  const texts = typeof value === 'object' ? value.map((node) => model.stringValue(node)) : [toText(value, model)];
  return inDocumentOrder(texts.flatMap((text) => splitSpace(text)).flatMap((token) => model.ids.find(token) ?? []));
}

function here(_: Value[], context: Context): Value {
  if (context.here === undefined)
    throw new XPathError('here() is only defined in the document that holds the signature');
  return [context.here];
}

function substring([text, from, length]: Value[], { model }: Context): Value {
  const first = Math.round(toNumber(from, model));
  const end = length === undefined ? Infinity : first + Math.round(toNumber(length, model));
  return [...toText(text, model)].filter((_, index) => index + 1 >= first && index + 1 < end).join('');
}

function translate([text, from, to]: string[]): Value {
  const replacements = [...to];
  const map = new Map([...from].map((char, index) => [char, replacements[index] ?? ''] as const).reverse());
  return [...text].map((char) => map.get(char) ?? char).join('');
}

function lang([wanted]: Value[], { model, node }: Context): Value {
  const elements = [...model.ancestors(node), node].filter((other) => model.kind(other) === Kind.Element);
  model.steps.spend(elements.reduce((sum, element) => sum + model.tree.contentStart(element) - element, 0));
  const languages = elements.flatMap((element) => model.tree.attribute(element, 'lang', XML_NAMESPACE) ?? []);
  const language = languages.map((text) => model.metered(text)).at(-1);
  return language !== undefined && `${language}-`.toLowerCase().startsWith(`${toText(wanted, model)}-`.toLowerCase());
}

export const FUNCTIONS = new Map<string, XPathFunction>(
  Object.entries({
    last: [0, 0, (_, { size }) => size],
    position: [0, 0, (_, { position }) => position],
    count: [1, 1, ([nodes]) => toNodes(nodes).length],
    id: [1, 1, id],
    here: [0, 0, here],
    'local-name': ofFirstNode((model, node) => model.localName(node)),
    'namespace-uri': ofFirstNode((model, node) => model.uri(node)),
    name: ofFirstNode((model, node) => model.name(node)),
    string: ofStrings(0, 1, ([text]) => text),
    concat: ofStrings(2, Infinity, (texts) => texts.join('')),
    'starts-with': ofStrings(2, 2, ([text, part]) => text.startsWith(part)),
    contains: ofStrings(2, 2, ([text, part]) => text.includes(part)),
    'substring-before': ofStrings(2, 2, ([text, part]) => text.slice(0, Math.max(text.indexOf(part), 0))),
    'substring-after': ofStrings(2, 2, ([text, part]) =>
      text.includes(part) ? text.slice(text.indexOf(part) + part.length) : '',
    ),
    substring: [2, 3, substring],
    'string-length': ofStrings(0, 1, ([text]) => [...text].length),
    'normalize-space': ofStrings(0, 1, ([text]) => splitSpace(text).join(' ')),
    translate: ofStrings(3, 3, translate),
    boolean: [1, 1, ([value]) => toBoolean(value)],
    not: [1, 1, ([value]) => !toBoolean(value)],
    true: [0, 0, () => true],
    false: [0, 0, () => false],
    lang: [1, 1, lang],
    number: [0, 1, ([value], { model, node }) => toNumber(value ?? [node], model)],
    sum: [1, 1, ([nodes], { model }) => toNodes(nodes).reduce((sum, node) => sum + toNumber([node], model), 0)],
    floor: ofNumber(Math.floor),
    ceiling: ofNumber(Math.ceil),
    round: ofNumber(Math.round),
  } satisfies Record<string, XPathFunction>),
);
