// The rows of the matrix. Each is `{ group, name, samples }`, and a sample is a document with a recipe for signing it.
const { awkwardDocuments, TRAITS } = require('./documents.cjs');
const { decode } = require('./encodings.cjs');

const ORDER = `<order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
</order>`;

const SHA2 = ['sha224', 'sha256', 'sha384', 'sha512'];
const SHA3 = ['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'];
const HASHES = [...SHA2, 'sha1', 'md5', 'ripemd160'];

const row = (name, recipe, xml = ORDER) => ({ name, samples: [{ xml, recipe }] });
const family = (prefix, hashes, key) =>
  hashes.map((hash) => row(`${prefix}-${hash}`, { key, algorithm: `${prefix}-${hash}` }));

/** `isWanted` asks for a SignatureValue of a certain shape, which takes many tries. */
function leadingZero(name, recipe, half = 0) {
  const isWanted = (value) => value[(half * value.length) / 2] === 0;
  return { name, samples: [{ xml: ORDER, recipe, isWanted }] };
}

function generated(name, traits) {
  const recipes = [
    {},
    { canonicalization: 'c14n' },
    { uris: ['#target'], transforms: ['exc-c14n'] },
    { uris: ['#target'], parent: 'target' },
    { uris: ['#middle'], canonicalization: 'c14n', transforms: ['c14n'] },
  ];
  const samples = awkwardDocuments(traits, 15).map((xml, index) => ({ xml, recipe: recipes[index % recipes.length] }));
  return { name, samples };
}

const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n${ORDER}`;

const GROUPS = {
  Algorithm: [
    ...family('rsa', HASHES, 'rsa'),
    ...family('rsa-pss', [...HASHES, ...SHA3], 'rsa'),
    row('ecdsa-sha256 on P-256', { key: 'p256' }),
    row('ecdsa-sha384 on P-384', { key: 'p384', algorithm: 'ecdsa-sha384' }),
    row('ecdsa-sha512 on P-521', { key: 'p521', algorithm: 'ecdsa-sha512' }),
    ...family('ecdsa', ['sha224', 'sha1', 'ripemd160', ...SHA3], 'p256'),
    ...family('dsa', ['sha256'], 'dsa'),
    ...family('dsa', ['sha1'], 'dsa1024'),
    ...['ed25519', 'ed25519ph'].map((algorithm) => row(algorithm, { key: 'ed25519', algorithm })),
    ...['ed448', 'ed448ph'].map((algorithm) => row(algorithm, { key: 'ed448', algorithm })),
    ...family('hmac', HASHES, 'hmac'),
  ],
  'Leading zero': [
    leadingZero('RSA value', {}),
    leadingZero('P-521 r', { key: 'p521', algorithm: 'ecdsa-sha512' }),
    leadingZero('P-521 s', { key: 'p521', algorithm: 'ecdsa-sha512' }, 1),
    leadingZero('DSA s', { key: 'dsa1024', algorithm: 'dsa-sha1' }, 1),
  ],
  Digest: [...HASHES, ...SHA3].map((digest) => row(digest, { digest })),
  Canonicalization: [
    ...['exc-c14n', 'c14n', 'c14n11'].flatMap((name) => [
      row(name, { canonicalization: name }),
      row(`${name}-with-comments`, { canonicalization: `${name}-with-comments`, uris: [''] }),
    ]),
    row('#xpointer(/) with comments', { canonicalization: 'exc-c14n-with-comments', uris: ['#xpointer(/)'] }),
    row('InclusiveNamespaces', { uris: ['#target'], transforms: ['exc-c14n'], prefixList: 'unit #default' }),
  ],
  Form: [
    row('enveloped', {}),
    row('enveloped in an element', { uris: ['#middle'], parent: 'middle' }),
    row('two references', { uris: ['#target', '#note'], transforms: ['exc-c14n'] }),
    row('no prefix', { prefix: '' }),
    row('enveloping', { form: 'enveloping' }),
    row('detached', { form: 'detached' }),
  ],
  Transform: [
    row('enveloped alone', { transforms: ['enveloped-signature'] }),
    row('base64', { uris: ['#note'], transforms: ['base64'] }),
    row(
      'XPath',
      {
        transforms: ['xpath', 'exc-c14n'],
        xpath: 'not(ancestor-or-self::ds:Signature or ancestor-or-self::*[@Id="note"])',
      },
      ORDER.replace(/<!--.*-->/, ''),
    ),
    row('XPath over a comment', { transforms: ['xpath', 'exc-c14n'], xpath: 'not(ancestor-or-self::ds:Signature)' }),
    row('XPath Filter 2.0', { transforms: ['filter2', 'exc-c14n'], xpath: '//ds:Signature | //*[@Id="note"]' }),
  ],
  // `useKeyInfo` lists the peers that can get the key from it, and must.
  KeyInfo: [
    row('X509Certificate', { keyInfo: 'certificate', useKeyInfo: ['dotnet', 'java', 'xmlsec1', 'xml-crypto'] }),
    row('none', { keyInfo: 'none' }),
    row('X509IssuerSerial', { keyInfo: 'issuer-serial', useKeyInfo: ['java'] }),
    row('X509SubjectName', { keyInfo: 'subject-name', useKeyInfo: ['java'] }),
    row('KeyName', { keyInfo: 'key-name' }),
    row('RSAKeyValue', { keyInfo: 'key-value', useKeyInfo: ['dotnet', 'java', 'xmlsec1'] }),
    row('DSAKeyValue', {
      key: 'dsa1024',
      algorithm: 'dsa-sha1',
      keyInfo: 'key-value',
      useKeyInfo: ['dotnet', 'java', 'xmlsec1'],
    }),
    row('ECKeyValue', { key: 'p256', keyInfo: 'key-value', useKeyInfo: ['java'] }),
    row('DEREncodedKeyValue', { keyInfo: 'der-key-value' }),
    row('X509Digest', { keyInfo: 'x509-digest' }),
  ],
  Document: [
    row('UTF-8 with a BOM', {}, `\ufeff${ORDER}`),
    row('UTF-16', {}, Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le')),
    row('ISO-8859-1', {}, Buffer.from(declared('ISO-8859-1'), 'latin1')),
    generated('escapes, CDATA and comments', []),
    ...TRAITS.map((trait) => generated(trait, [trait])),
  ],
};

const ROWS = Object.entries(GROUPS).flatMap(([group, rows]) => rows.map((entry) => ({ group, ...entry })));

/** Signs a sample. Returns the signed document and the recipe with which to verify it. */
async function signSample(signer, { xml, recipe, isWanted }) {
  for (let number = 7; ; number++) {
    const input = isWanted ? xml.replace('number="7"', `number="${number}"`) : xml;
    const signed = await signer.sign(input, { ...recipe, useKeyInfo: undefined, load: 'reader' });
    const value = /SignatureValue>([^<]*)/.exec(decode(signed).text)[1].replaceAll('&#13;', '');
    if (isWanted && !isWanted(Buffer.from(value, 'base64'))) continue;
    return { signed, recipe: { ...recipe, data: recipe.form === 'detached' ? input : undefined } };
  }
}

/** The same with one word of the signed content changed. Every sample has it within all that any recipe signs. */
function tampered({ signed, recipe }) {
  const change = (text) => text.replace('the end', 'the END').replace('>ZW5k<', '>RU5E<');
  const { text, encode } = decode(signed);
  return { signed: encode(change(text)), recipe: { ...recipe, data: recipe.data && change(recipe.data) } };
}

module.exports = { ORDER, ROWS, signSample, tampered };
