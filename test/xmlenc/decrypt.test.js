import { createPrivateKey, hkdfSync, randomBytes } from 'node:crypto';
import { openDocument } from '../../lib/dsig/context';
import { decrypt } from '../../lib/xmlenc';
import { diagnoseDecryption } from '../../lib/xmlenc/diagnose';
import { outlineEncryption } from '../../lib/xmlenc/outline';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';
import {
  CBC,
  cbc,
  DSIG,
  encryptedData,
  encryptedKey,
  GCM,
  gcm,
  KEY,
  KEY_WRAP,
  keyWrap,
  OAEP,
  oaep,
  pbkdf2Key,
  pkcs1,
  RSA_1_5,
  sealed,
  XMLENC,
  XMLENC11,
} from './handmade.mjs';
import { expectUniformFailure } from './support';

const { publicKey } = keyPair();
const keys = [createPrivateKey(keyPair().privateKey)];
const forUs = (details) => encryptedKey(OAEP, oaep(publicKey), details);
const textOf = async (xml, options = { keys }) => (await decrypt(xml, options)).text();
const withKey = (xml, options) => decrypt(xml, { secretKey: KEY, ...options });

describe('an EncryptedKey outside the EncryptedData', () => {
  const WSSE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
  const LIST = '<ReferenceList><DataReference URI="#data"/></ReferenceList>';

  test.each([
    ['RetrievalMethod', `<RetrievalMethod URI="#key" Type="${XMLENC}EncryptedKey"/>`, {}],
    ['a RetrievalMethod with no "#"', '<RetrievalMethod URI="key"/>', {}],
    ['CarriedKeyName', '<KeyName>session</KeyName>', { after: '<CarriedKeyName>session</CarriedKeyName>' }],
    ['ReferenceList', '', { after: LIST }],
    [
      'SecurityTokenReference',
      `<SecurityTokenReference xmlns="${WSSE}"><Reference URI="#key"/></SecurityTokenReference>`,
      {},
    ],
  ])('is found through %s, and stays', async (_, key, details) => {
    const header = `<header>${forUs({ attributes: 'Id="key"', ...details })}</header>`;
    expect(await textOf(`<r>${header}${sealed('<a/>', { attributes: 'Id="data"', key })}</r>`)).toBe(
      `<r>${header}<a/></r>`,
    );
  });

  test('is found as a sibling with nothing to link them', async () => {
    const key = forUs();
    expect(await textOf(`<r>${sealed('<a/>')}${key}</r>`)).toBe(`<r><a/>${key}</r>`);
  });

  test.each([
    ['is missing', '', 'ERR_REFERENCE_UNRESOLVED'],
    ['has an ID that another element has too', `<x Id="key"/>${forUs({ attributes: 'Id="key"' })}`, 'ERR_DUPLICATE_ID'],
  ])('is refused if it %s', async (_, rest, code) => {
    const xml = `<r>${sealed('<a/>', { key: '<RetrievalMethod URI="#key"/>' })}${rest}</r>`;
    expect((await refusal(textOf(xml))).code).toBe(code);
  });
});

describe('among several EncryptedKeys', () => {
  test.each([
    ["another's RSA 1.5 key", () => encryptedKey(RSA_1_5, pkcs1(keyPair('rsa', 'other').publicKey))],
    ['one that holds another key', () => encryptedKey(OAEP, oaep(publicKey, randomBytes(16)))],
    ['an unknown algorithm', () => encryptedKey('urn:unknown', randomBytes(8))],
    ['a malformed one', () => `<EncryptedKey xmlns="${XMLENC}"/>`],
  ])('the right one is found after %s', async (_, other) => {
    const xml = encryptedData(CBC, cbc('<a/>'), { key: other() + forUs() });
    expect(await textOf(xml, { keys, allowCbc: true, allowLegacy: true })).toBe('<a/>');
  });
});

describe('what senders get wrong is accepted where that is safe:', () => {
  const SHA256 = `<DigestMethod xmlns="${DSIG}" Algorithm="${XMLENC}sha256"/>`;
  const longer = Buffer.concat([KEY, randomBytes(16)]);

  test("MGF1 over DigestMethod's hash under rsa-oaep-mgf1p", async () => {
    expect(
      await textOf(sealed('<a/>', { key: encryptedKey(OAEP, oaep(publicKey, KEY, 'sha256'), { parameters: SHA256 }) })),
    ).toBe('<a/>');
  });

  test('a longer key than the cipher takes under OAEP, but not under RSA 1.5', async () => {
    expect(await textOf(sealed('<a/>', { key: encryptedKey(OAEP, oaep(publicKey, longer)) }))).toBe('<a/>');
    await expectUniformFailure(
      textOf(sealed('<a/>', { key: encryptedKey(RSA_1_5, pkcs1(publicKey, longer)) }), { keys, allowLegacy: true }),
    );
  });

  test('an RSA value without its leading zero', async () => {
    let value;
    do value = oaep(publicKey);
    while (value[0] !== 0);
    expect(await textOf(sealed('<a/>', { key: encryptedKey(OAEP, value.subarray(1)) }))).toBe('<a/>');
  });

  test('a byte order mark and an XML declaration in the plaintext, and no Type', async () => {
    const xml = `<r>${sealed('\ufeff<?xml version="1.0" encoding="utf-8"?><a/>', { type: '' })}</r>`;
    expect((await withKey(xml)).text()).toBe('<r><a/></r>');
  });
});

test("HKDF takes its salt and info as RFC 5869's", async () => {
  const MORE = 'http://www.w3.org/2021/04/xmldsig-more#';
  const key =
    `<DerivedKey xmlns="${XMLENC11}"><KeyDerivationMethod Algorithm="${MORE}hkdf"><HKDFParams xmlns="${MORE}">` +
    `<PRF Algorithm="${DSIG}hmac-sha1"/><Salt>${btoa('salt')}</Salt><Info>${btoa('info')}</Info></HKDFParams></KeyDerivationMethod></DerivedKey>`;
  const ciphertext = gcm('<a/>', Buffer.from(hkdfSync('sha1', KEY, 'salt', 'info', 16)));
  expect((await withKey(encryptedData(GCM, ciphertext, { key }))).text()).toBe('<a/>');
});

describe('a CipherReference outside the document', () => {
  const xml = `<r>${encryptedData(GCM, '<CipherReference URI="cid:part1"/>')}</r>`;

  test('is read through resolve', async () => {
    const resolve = (uri) => (uri === 'cid:part1' ? gcm('<a/>') : undefined);
    expect((await withKey(xml, { resolve })).text()).toBe('<r><a/></r>');
  });

  test('is never fetched', async () => {
    const message = expect.stringContaining('The CipherReference (cid:part1)');
    expect(await refusal(withKey(xml))).toMatchObject({ code: 'ERR_REFERENCE_UNRESOLVED', option: 'resolve', message });
  });
});

describe('target and raw', () => {
  const [first, second] = [sealed('<a/>'), encryptedData(GCM, gcm('<b/>', randomBytes(16)))];
  const xml = `<r><mine>${first}</mine><theirs>${second}</theirs></r>`;

  test("leave others' parts alone", async () => {
    await expectUniformFailure(withKey(xml));
    expect((await withKey(xml, { target: '/r/mine' })).text()).toBe(xml.replace(first, '<a/>'));
    expect((await withKey(xml, { target: '(//xenc:EncryptedData)[1]', raw: true })).text()).toBe('<a/>');
  });

  test('give octets exactly as they were', async () => {
    const octets = Buffer.concat([Buffer.from('\ufeff<?xml version="1.0"?>'), randomBytes(40)]);
    expect(Buffer.from((await withKey(sealed(octets, { type: '' }))).bytes)).toEqual(octets);
    expect(Buffer.from((await withKey(`<r>${sealed(octets)}</r>`, { raw: true })).bytes)).toEqual(octets);
  });
});

describe("a document's encoding is kept", () => {
  const latin1 = (content) =>
    Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?><r é="1">${content}</r>`, 'latin1');

  test('with references for the characters that it lacks', async () => {
    const plain = await withKey(latin1(sealed('<é b="é€">é😀<![CDATA[é€]]><!--é--></é>')));
    expect(Buffer.from(plain.bytes)).toEqual(
      latin1('<é b="é&#x20AC;">é&#x1F600;<![CDATA[é]]>&#x20AC;<![CDATA[]]><!--é--></é>'),
    );
    expect((await plain.document()).documentElement.textContent).toBe('é😀é€');
  });

  test.each(['<漢/>', '<a 漢="1"/>', '<a><!--漢--></a>'])(
    'so %s, which can hold no reference, needs the document as a string',
    async (plaintext) => {
      const xml = latin1(sealed(plaintext));
      await expectUniformFailure(withKey(xml));
      expect((await withKey(xml.toString('latin1'))).text()).toContain(plaintext);
    },
  );

  test('in UTF-16', async () => {
    const utf16 = (content) => Buffer.from(`\ufeff<r>${content}</r>`, 'utf16le');
    const plain = await withKey(utf16(sealed('<a>😀</a>')));
    expect([Buffer.from(plain.bytes), plain.text()]).toEqual([utf16('<a>😀</a>'), '<r><a>😀</a></r>']);
  });
});

test.each([
  ['another name', '<other/>', ''],
  ['a sibling of the EncryptedData', '<s/>', '<kept/>'],
])('the holder of a .NET section stays if there is %s', async (_, plaintext, sibling) => {
  const holder = (content) => `<c><s configProtectionProvider="P">${content}${sibling}</s></c>`;
  expect((await withKey(holder(sealed(plaintext)))).text()).toBe(holder(plaintext));
});

test.each([
  ['no key at all', () => sealed('<a/>'), {}, { code: 'ERR_KEY_REQUIRED', option: 'keys' }],
  ['nothing encrypted', () => '<a/>', { keys }, { code: 'ERR_ENCRYPTION_NOT_FOUND' }],
  [
    'an RSA key that is missing',
    () => sealed('<a/>', { key: forUs() }),
    { secretKey: KEY },
    { code: 'ERR_KEY_REQUIRED', option: 'keys' },
  ],
  [
    'an EC key for RSA',
    () => sealed('<a/>', { key: forUs() }),
    { keys: [keyPair('P-256').privateKey] },
    { code: 'ERR_KEY_UNSUITABLE', option: 'keys' },
  ],
  ['a public key', () => sealed('<a/>', { key: forUs() }), { keys: [publicKey] }, { code: 'ERR_KEY_UNSUITABLE' }],
  ['a shared key that is missing', () => sealed('<a/>'), { keys }, { code: 'ERR_KEY_REQUIRED', option: 'secretKey' }],
  [
    'a shared key with a line end',
    () => sealed('<a/>'),
    { secretKey: Buffer.from(`${KEY}\n`) },
    { code: 'ERR_KEY_UNSUITABLE', option: 'secretKey' },
  ],
  [
    'a shared key as text',
    () => sealed('<a/>'),
    { secretKey: String(KEY) },
    { code: 'ERR_INVALID_ARGUMENT', option: 'secretKey' },
  ],
  [
    'a password that is missing',
    () => sealed('<a/>', { key: pbkdf2Key(1) }),
    { keys },
    { code: 'ERR_KEY_REQUIRED', option: 'password' },
  ],
  [
    'zero iterations',
    () => sealed('<a/>', { key: pbkdf2Key(0) }),
    { password: 'p' },
    { code: 'ERR_ENCRYPTION_MALFORMED' },
  ],
  ['a misspelt option', () => sealed('<a/>'), { secretKey: KEY, traget: '/*' }, { code: 'ERR_INVALID_ARGUMENT' }],
  [
    'raw with two parts',
    () => `<r>${sealed('<a/>')}${sealed('<a/>')}</r>`,
    { secretKey: KEY, raw: true },
    { code: 'ERR_INVALID_ARGUMENT', option: 'raw' },
  ],
  [
    'a part that is not XML',
    () => `<r>${sealed('x', { type: 'Image' })}</r>`,
    { secretKey: KEY },
    { code: 'ERR_INVALID_ARGUMENT', option: 'raw' },
  ],
  [
    'a key wrap as the content cipher',
    () => encryptedData(KEY_WRAP, keyWrap(KEY)),
    { secretKey: KEY },
    { code: 'ERR_ALGORITHM_UNSUPPORTED' },
  ],
  [
    'a KeySize that contradicts the cipher',
    () => sealed('<a/>', { parameters: '<KeySize>256</KeySize>' }),
    { secretKey: KEY },
    { code: 'ERR_ENCRYPTION_MALFORMED' },
  ],
  [
    'two CipherData',
    () => sealed('<a/>', { after: '<CipherData/>' }),
    { secretKey: KEY },
    { code: 'ERR_ENCRYPTION_MALFORMED' },
  ],
  [
    'a CipherValue that is not base64',
    () => encryptedData(GCM, '<CipherValue>*</CipherValue>'),
    { secretKey: KEY },
    { code: 'ERR_ENCRYPTION_MALFORMED' },
  ],
])('says what is wrong with %s', async (_, make, options, expected) => {
  expect(await refusal(decrypt(make(), options))).toMatchObject(expected);
});

test.each([
  ['no-key-fits', () => sealed('<a/>', { key: encryptedKey(OAEP, randomBytes(128)) })],
  ['key', () => sealed('<a/>', { key: encryptedKey(OAEP, oaep(keyPair('rsa', 'other').publicKey)) })],
  ['length', () => encryptedData(CBC, randomBytes(33))],
  ['tag', () => encryptedData(GCM, randomBytes(40))],
  [
    'padding',
    () =>
      encryptedData(
        CBC,
        cbc('<a>1234567</a>\n\n')
          .subarray(0, 32)
          .map((byte, at) => (at === 15 ? byte ^ 10 : byte)),
      ),
  ],
  ['encoding', () => sealed(Buffer.of(0xff))],
  ['xml', () => sealed('<a>')],
  ['other', () => sealed(encryptedData('urn:unknown', KEY))],
])("the key's owner can tell the fault %s", async (reason, make) => {
  const diagnosis = await diagnoseDecryption(make(), { keys, secretKey: KEY, allowCbc: true });
  expect(diagnosis).toMatchObject({ error: { code: 'ERR_DECRYPTION_FAILED' }, fault: { reason } });
});

test('the outline says what is encrypted, and for whom', async () => {
  const key =
    encryptedKey(RSA_1_5, KEY, { attributes: 'Recipient="sp"', key: '<KeyName>inbox</KeyName>' }) +
    encryptedKey(KEY_WRAP, KEY, { key: pbkdf2Key(1) });
  const xml = `<r>${encryptedData(CBC, KEY, { type: 'Content', attributes: 'Id="d"', key })}${encryptedData('urn:unknown', KEY, { type: '' })}</r>`;
  expect(await outlineEncryption(openDocument(xml, {}))).toMatchObject([
    {
      ...{ id: 'd', part: 'content', algorithm: 'aes128-cbc', needsAllowCbc: true },
      recipients: [
        { needs: 'private-key', algorithms: ['rsa-1_5'], recipient: 'sp', keyName: 'inbox', needsAllowLegacy: true },
        { needs: 'password', algorithms: ['kw-aes128', 'pbkdf2'], needsAllowLegacy: false },
      ],
    },
    {
      part: 'bytes',
      algorithm: 'urn:unknown',
      problem: { code: 'ERR_ALGORITHM_UNSUPPORTED' },
      recipients: [{ needs: 'secret-key' }],
    },
  ]);
});
