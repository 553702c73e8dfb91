// The rows of the encryption matrix, the cells that do not work, and one request that serves each peer and xmlseal.
const { createHash } = require('node:crypto');
const { testKey } = require('./test-keys.cjs');
const { uriOf } = require('./peers/uris.cjs');

const DIRECTIONS = ['encrypts', 'decrypts'];
const PEERS = {
  dotnet: '.NET 10',
  santuario: 'Santuario 2.1',
  xmlsec1: 'xmlsec1 1.2',
  'xml-encryption': 'xml-encryption 6',
};

/** Its target relies on namespaces that are declared above it. */
const DOCUMENT =
  '<order xmlns="urn:order" xmlns:p="urn:p"><total>120</total><card p:kind="visa">4111 é漢 &amp; <p:cvv>123</p:cvv></card></order>';

const row = (group, name, recipe) => ({ group, name, recipe });
const SIZES = [128, 192, 256];
const ROWS = [
  ...['gcm', 'cbc']
    .flatMap((mode) => SIZES.map((bits) => `aes${bits}-${mode}`))
    .concat('tripledes-cbc')
    .map((algorithm) => row('Cipher', algorithm, { algorithm })),
  row('RSA', 'rsa-oaep-mgf1p', {}),
  row('RSA', 'rsa-oaep-mgf1p with a label', { label: 'invoices' }),
  row('RSA', 'rsa-oaep-mgf1p with SHA-256', { hash: 'sha256' }),
  row('RSA', 'rsa-oaep with SHA-256', { keyAlgorithm: 'rsa-oaep', hash: 'sha256', mgfHash: 'sha256' }),
  row('RSA', 'rsa-oaep with SHA-512 and MGF1-SHA-1', { keyAlgorithm: 'rsa-oaep', hash: 'sha512', mgfHash: 'sha1' }),
  row('RSA', 'rsa-1_5', { keyAlgorithm: 'rsa-1_5' }),
  ...SIZES.map((bits) => row('Shared key', `kw-aes${bits}`, { keyAlgorithm: `kw-aes${bits}`, secretLength: bits / 8 })),
  row('Shared key', 'kw-tripledes', { algorithm: 'tripledes-cbc', keyAlgorithm: 'kw-tripledes', secretLength: 24 }),
  row('Shared key', 'used directly', { keyAlgorithm: undefined, secretLength: 32 }),
  ...['content', 'bytes'].map((part) => row('Part', part, { part })),
];

const LACKS = 'It does not have this algorithm.';
const ONLY_SHA1 = 'Its OAEP has only SHA-1.';

/** Each is `[rows, reason, direction]`, as in gaps.cjs. */
const GAPS = {
  dotnet: [
    [/.*-gcm|rsa-oaep with.*/, LACKS],
    [/.*SHA-256/, ONLY_SHA1],
    [/.*label/, 'Its OAEP has no label.'],
  ],
  santuario: [],
  xmlsec1: [
    [/rsa-oaep with.*/, LACKS],
    [/.*SHA-256/, ONLY_SHA1],
  ],
  'xml-encryption': [
    [/aes192.*|kw-.*|used directly/, LACKS],
    [/rsa-1_5/, 'It leaves the padding to Node, and Node 20 refuses to remove it.', 'decrypts'],
    [/content|bytes/, 'It labels every plaintext as an element.', 'encrypts'],
  ],
};

/** XML Encryption 1.1 §5.1. */
const encryptionUri = (name) =>
  name && `http://www.w3.org/${/gcm|mgf1sha|^rsa-oaep$/.test(name) ? '2009/xmlenc11' : '2001/04/xmlenc'}#${name}`;

/** The fields of a request to a peer, and the same as our options. AES-CBC is the cipher that every peer has. */
function requestsFor(recipe) {
  const complete = { algorithm: 'aes256-cbc', keyAlgorithm: 'rsa-oaep-mgf1p', part: 'element', ...recipe };
  const { algorithm, keyAlgorithm, hash, mgfHash, part, secretLength } = complete;
  const label = complete.label && Buffer.from(complete.label);
  const secret = secretLength && createHash('sha256').update('a test key').digest().subarray(0, secretLength);
  const key = testKey('rsa');
  const keyName = 'inbox';
  return {
    peer: {
      ...{ ...key, part, label, secret, keyName, target: 'card', hash: hash && uriOf(hash) },
      ...{ algorithm: encryptionUri(algorithm), keyAlgorithm: encryptionUri(keyAlgorithm) },
      mgf: encryptionUri(mgfHash && `mgf1${mgfHash}`),
    },
    encrypt: {
      ...{ algorithm, keyAlgorithm, part, secretKey: secret, recipients: secret ? [] : [key.certificate] },
      oaep: (hash ?? label) && { hash, mgfHash, label },
      keyInfo: { keyName, certificates: 'none' },
      target: part === 'bytes' ? undefined : '/*/*[2]',
    },
    decrypt: { keys: [key.privateKey], secretKey: secret, allowCbc: true, allowLegacy: true },
  };
}

module.exports = { DIRECTIONS, DOCUMENT, GAPS, PEERS, ROWS, requestsFor };
