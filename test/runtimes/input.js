// What checks.mjs is given. It is JSON, so bytes travel as strings of one character each.
import iconv from 'iconv-lite';
import { createPrivateKey } from 'node:crypto';
import { createSigner, sign } from '../../lib';
import { generatePostQuantumKey } from '../../lib/keys/post-quantum';
import { encrypt } from '../../lib/xmlenc';
import { expecting, logoutRequest, response, SLO } from '../profiles/saml/support';
import { levelT, pinned } from '../profiles/xades/support';
import { certificateFor } from '../support/certificates';
import { corpusCases, corpusFile } from '../support/corpus';
import { keyPair } from '../support/keys';
import { corpus } from '../support/needs';

/** Already canonical, so it is also the signed content. */
export const DOCUMENT = '<order><item n="1">Thé 東京 😀</item><note>x</note></order>';

export const SIGNING = [
  ['rsa', 'rsa-sha256'],
  ['rsa', 'rsa-sha512'],
  ['rsa', 'rsa-sha224'],
  ['rsa', 'rsa-pss-sha256'],
  ['P-256', 'ecdsa-sha256'],
  ['P-256', 'ecdsa-sha3-256'],
  ['P-384', 'ecdsa-sha384'],
  ['P-521', 'ecdsa-sha512'],
  ['secp256k1', 'ecdsa-sha256'],
  ['brainpoolP256r1', 'ecdsa-sha256'],
  ['ed25519', 'ed25519'],
  ['ed448', 'ed448'],
  ['dsa', 'dsa-sha256'],
].map(([kind, algorithm]) => ({ name: `${algorithm} with ${kind}`, kind, algorithm }));

export const WEB_ALGORITHMS = {
  'rsa-sha256': { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' },
  'rsa-pss-sha384': { name: 'RSA-PSS', hash: 'SHA-384' },
  'ecdsa-sha256': { name: 'ECDSA', namedCurve: 'P-256' },
  ed25519: { name: 'Ed25519' },
};

const SINGLE_BYTE = [
  ...['US-ASCII', 'latin1', 'latin5', 'cp1252', 'windows-874', 'TIS-620', 'KOI8-R', 'KOI8-U', 'IBM866', 'macintosh'],
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16].map((part) => `ISO-8859-${part}`),
  ...[0, 1, 2, 3, 4, 5, 6, 7, 8].map((page) => `windows-125${page}`),
];

/** Text in each encoding, to be signed with more of the same. */
export const TEXTS = {
  'ISO-8859-1': 'Thé\x80',
  'windows-1252': 'Thé €',
  Shift_JIS: '東京 ｱ 表',
  cp932: '東京',
  'EUC-JP': '東京 ｱ',
  'EUC-KR': '서울',
  GBK: '北京',
  GB18030: '北京',
  Big5: '臺北',
  'UTF-16LE': 'Thé 😀',
};

const declared = (encoding, content) => `<?xml version="1.0" encoding="${encoding}"?><a>${content}</a>`;
const HIGH_BYTES = Array.from({ length: 128 }, (_, index) => String.fromCharCode(0x80 + index));
const table = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));

/** For each single-byte set, what each byte from 0x80 canonicalizes to according to iconv-lite's tables. */
export const CHARSETS = table(SINGLE_BYTE, (name) =>
  HIGH_BYTES.map((byte) => iconv.decode(Buffer.from(byte, 'latin1'), name)).map((char) =>
    char === '\ufffd' ? 'ERR_XML_ENCODING' : `<a>${char}</a>`,
  ),
);

export const CORPUS_CASES = table(['signatures', 'c14n'], (name) =>
  corpus.isPresent() ? Object.fromEntries(corpusCases(`${name}.json`).map((entry) => [entry.id, entry])) : {},
);

function corpusInput() {
  const paths = [...Object.values(CORPUS_CASES.signatures), ...Object.values(CORPUS_CASES.c14n)].flatMap(
    ({ file, key, hmacKey, resources = {} }) => [file, key ?? hmacKey ?? file, ...Object.values(resources)],
  );
  return { ...CORPUS_CASES, files: table(paths, (path) => corpusFile(path).toString('latin1')) };
}

async function signingInput() {
  const cases = {};
  for (const { name, kind, algorithm } of SIGNING) {
    const signed = await sign(DOCUMENT, { signer: await createSigner(keyPair(kind).privateKey, { algorithm }) });
    // White space in SignedInfo leaves the digest alone, so only the signature check can refuse it.
    cases[name] = { kind, algorithm, signed, forged: signed.replace('</ds:SignedInfo>', ' $&') };
  }
  return cases;
}

export const RECIPIENTS = ['rsa', 'P-256'];

async function encryptedInput() {
  const cases = {};
  for (const kind of RECIPIENTS) {
    const xml = await encrypt(DOCUMENT, { recipients: [keyPair(kind).publicKey], target: '/order/item' });
    cases[kind] = { xml, damaged: xml.replace(/(.*CipherValue>)(?=\w|[+/])/s, '$1AAAA') };
  }
  return cases;
}

async function postQuantumInput() {
  const signer = await createSigner(await generatePostQuantumKey('ml-dsa-44'));
  return { publicKey: Buffer.from(signer.publicKey.spki).toString('latin1'), signed: await sign(DOCUMENT, { signer }) };
}

export async function makeInput() {
  const { privateKey } = keyPair();
  const certificate = await certificateFor(privateKey);
  const passphrase = 'open sésame';
  const encrypted = (type, cipher) => createPrivateKey(privateKey).export({ format: 'pem', type, cipher, passphrase });
  return {
    document: DOCUMENT,
    certificate,
    keys: table(
      SIGNING.map(({ kind }) => kind),
      keyPair,
    ),
    signing: await signingInput(),
    encrypted: await encryptedInput(),
    postQuantum: await postQuantumInput(),
    webAlgorithms: WEB_ALGORITHMS,
    passphrase,
    encryptedKeys: { aes: encrypted('pkcs8', 'aes-256-cbc'), des: encrypted('pkcs1', 'des-ede3-cbc') },
    transforms: ['enveloped-signature', { xpath: 'not(ancestor-or-self::note)' }, 'exc-c14n'],
    saml: {
      response: response(),
      request: logoutRequest(),
      expectations: expecting({ certificate }),
      redirect: { type: 'LogoutRequest', destination: SLO },
    },
    xades: { levelT: levelT(), options: pinned() },
    charsets: table(SINGLE_BYTE, (name) => HIGH_BYTES.map((byte) => declared(name, byte))),
    encodedDocuments: table(Object.keys(TEXTS), (name) => ({
      bytes: iconv.encode(declared(name, TEXTS[name]), name).toString('latin1'),
      text: TEXTS[name],
    })),
    corpus: corpusInput(),
  };
}
