// Known accidents, each of which takes a peer and a generated document and gives a signature that it has broken.
import { sign } from 'node:crypto';
import { DSIG, uriOf } from '../interop/peers/uris.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { signedBy, stripped, withNewValue, withoutDeclaration, xmllintOutput } from './support';

const SIGNATURE = /<(ds:)?Signature[ >][^]*?<\/(ds:)?Signature>/;
const WORDS = ['tea', 'Zoë', 'Müller & co', '12.50', 'a b c', 'two\nlines', '€ 5', 'x<y'];
const ENVELOPES = [
  ['soap:Envelope', 'xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"'],
  ['batch', 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'],
  ['m:message', 'xmlns:m="urn:message" xml:lang="de"'],
];

/** A document whose root has the ID `root`, and whose last child has the ID `part` and some text outside ASCII. */
function documentFrom(pick) {
  const unit = pick([undefined, undefined, '  ', '    ', '\t']);
  const prefixes = pick([[''], ['', 'a:'], ['a:', 'b:']]);
  const line = (depth) => (unit === undefined ? '' : `\n${unit.repeat(depth)}`);
  const block = (name, attributes, depth, children) =>
    `<${name}${attributes}>${children.map((child) => line(depth + 1) + child).join('')}${line(depth)}</${name}>`;
  function element(depth) {
    const name = pick(prefixes) + pick(['item', 'name', 'total', 'note']);
    const attributes = pick(['', '', ' n="1"', ' z="2" kind="é"']);
    const text = pick(WORDS).replace('&', '&amp;').replace('<', '&lt;');
    if (depth === 3 || pick([true, false])) return `<${name}${attributes}>${text}</${name}>`;
    return block(name, attributes, depth, several(depth + 1));
  }
  const several = (depth) => Array.from({ length: pick([1, 2, 3]) }, () => element(depth));
  const declarations = [
    pick(['', ' xmlns="urn:orders"']),
    ...prefixes.filter(Boolean).map((prefix) => ` xmlns:${prefix[0]}="urn:${prefix[0]}"`),
    pick(['', '', ' xmlns:unused="urn:unused"']),
  ];
  const part = block('part', ' Id="part"', 1, [...several(2), '<price>Prüfung 7</price>']);
  return block('order', `${declarations.join('')} Id="root"`, 0, [...several(1), part]);
}

const declaring = (xml, element, used, declared) =>
  xml.replace(`${element} Algorithm="${uriOf(used)}"`, `${element} Algorithm="${uriOf(declared)}"`);
const withSignatureValue = (xml, change) =>
  xml.replace(/(?<=<(ds:)?SignatureValue>)[^<]*/, (text) =>
    change(Buffer.from(text.replaceAll('&#13;', ''), 'base64')).toString('base64'),
  );
const inContent = (xml, change) => {
  const [signature] = SIGNATURE.exec(xml);
  return xml.split(signature).map(change).join(signature);
};
const signedInfoOf = (xml) => /<(ds:)?SignedInfo[^]*<\/(ds:)?SignedInfo>/.exec(xml)[0];

/** By name: the true cause, and how to bring it about. `signed` takes a recipe, and optionally another document. */
export const ACCIDENTS = {
  indented: [
    'reformatted',
    async ({ xml, signed, pick }) =>
      xmllintOutput(['--format'], await signed({}, stripped(xml)), { XMLLINT_INDENT: pick(['  ', '    ', '\t']) }),
  ],
  stripped: ['reformatted', async ({ signed }) => stripped(await signed({}))],
  'returns added': [
    'line-endings',
    async ({ signed }) => inContent(await signed({}), (text) => text.replace(/\r?\n/g, '&#13;\n')),
  ],
  'read as Latin-1': ['wrong-encoding', async ({ signed }) => Buffer.from(await signed({})).toString('latin1')],
  'put in an envelope': [
    'namespace-context',
    async ({ signed, pick }) => {
      const [name, attributes] = pick(ENVELOPES);
      const recipe = pick([{}, { canonicalization: 'c14n', uris: [pick(['#root', '#part'])] }]);
      return `<${name} ${attributes}>${await signed(recipe)}</${name}>`;
    },
  ],
  'a declaration added': [
    'namespace-context',
    async ({ signed }) => (await signed({ canonicalization: 'c14n' })).replace('<order', '<order xmlns:new="urn:new"'),
  ],
  'SignedInfo hashed on its own': [
    'namespace-context',
    async ({ signed }) => {
      const xml = await signed({ canonicalization: 'c14n' });
      const input = signedInfoOf(xml).replace(
        /^<(ds:)?SignedInfo/,
        (tag, ds) => `${tag} xmlns${ds ? ':ds' : ''}="${DSIG}"`,
      );
      return withNewValue(xml, () =>
        sign('sha256', Buffer.from(xmllintOutput(['--c14n'], input)), testKey('rsa').privateKey),
      );
    },
  ],
  'another method': [
    'wrong-c14n',
    async ({ signed, pick }) => {
      const [used, declared] = pick([
        ['c14n', 'exc-c14n'],
        ['exc-c14n', 'c14n'],
      ]);
      const recipe = {
        canonicalization: 'exc-c14n',
        uris: [pick(['', '#part'])],
        transforms: ['enveloped-signature', used],
      };
      return withNewValue(declaring(await signed(recipe), 'Transform', used, declared));
    },
  ],
  'another element': [
    'wrong-target',
    async ({ signed, pick }) => {
      const [used, declared] = pick([
        ['#part', ''],
        ['#part', '#root'],
        ['', '#part'],
      ]);
      return withNewValue((await signed({ uris: [used] })).replace(`URI="${used}"`, `URI="${declared}"`));
    },
  ],
  'an XPath transform ignored': [
    'wrong-transforms',
    async ({ signed }) =>
      withNewValue(
        (await signed({})).replace(
          /<(ds:)?Transform [^>]*enveloped-signature"\s*\/>/,
          (step, ds = '') =>
            `${step}<${ds}Transform Algorithm="${uriOf('xpath')}"><${ds}XPath>not(parent::*[local-name()="price"])</${ds}XPath></${ds}Transform>`,
        ),
      ),
  ],
  'the enveloped transform not declared': [
    'wrong-transforms',
    async ({ signed }) =>
      withNewValue((await signed({})).replace(/<(ds:)?Transform [^>]*enveloped-signature"\s*\/>/, '')),
  ],
  'signed again': [
    'later-signature',
    async ({ signed, pick }) => signed({ signature: 1, uris: [pick(['', '#part'])] }, await signed({})),
  ],
  'a DER value': [
    'der-signature',
    async ({ signed }) =>
      withNewValue(await signed({ key: 'p256' }), (bytes) => sign('sha256', bytes, testKey('p256').privateKey)),
  ],
  'padded halves': [
    'signature-encoding',
    async ({ signed, pick }) => {
      const [before, between] = pick([
        [[0], [0]],
        [[0], []],
        [[], [0]],
      ]);
      return withSignatureValue(await signed({ key: 'p256' }), (value) =>
        Buffer.from([...before, ...value.subarray(0, 32), ...between, ...value.subarray(32)]),
      );
    },
  ],
  'a zero before an RSA value': [
    'signature-encoding',
    async ({ signed }) => withSignatureValue(await signed({}), (value) => Buffer.from([0, ...value])),
  ],
  'another hash': [
    'wrong-algorithm',
    async ({ signed }) => withNewValue(await signed({}), (bytes) => sign('sha512', bytes, testKey('rsa').privateKey)),
  ],
  'an edit': [
    'content-changed',
    async ({ signed, pick }) =>
      (await signed({})).replace(
        ...pick([
          ['fung 7', 'fung 8'],
          ['<price>', '<price sale="1">'],
          ['</price>', '</price><price>0</price>'],
        ]),
      ),
  ],
};

/** One accident on one peer's signature. */
export async function brokenBy(name, peer, pick) {
  const xml = documentFrom(pick);
  const canonicalization = pick(['exc-c14n', 'c14n']);
  const signed = async (recipe, input = xml) =>
    withoutDeclaration(await signedBy(peer, input, { canonicalization, ...recipe })).trim();
  return ACCIDENTS[name][1]({ xml, signed, pick });
}
