// The five rules of decryption in docs/security.md.
import { constants, createPrivateKey, createPublicKey, pbkdf2Sync, publicEncrypt, randomBytes } from 'node:crypto';
import { createSigner, sign, verify, XmlSealError } from '../../lib';
import { openDocument } from '../../lib/dsig/context';
import { decrypt, encrypt } from '../../lib/xmlenc';
import { startDecryption } from '../../lib/xmlenc/profile-api';
import { certificateFor } from '../support/certificates';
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
} from './handmade.mjs';
import { expectUniformFailure, remoteKey, traceOf, UNIFORM } from './support';

const publicKey = createPublicKey(keyPair().publicKey);
const privateKey = createPrivateKey(keyPair().privateKey);
const LENIENT = { allowCbc: true, allowLegacy: true };
const forUs = (key = KEY) => encryptedKey(OAEP, oaep(publicKey, key));
const withKey = (xml, options) => decrypt(xml, { secretKey: KEY, ...options });

describe('a refusal on policy comes before any key is used', () => {
  const TRIPLE_DES = `${XMLENC}tripledes-cbc`;
  const MD5 = `<DigestMethod xmlns="${DSIG}" Algorithm="http://www.w3.org/2001/04/xmldsig-more#md5"/>`;
  const CHACHA = 'http://www.w3.org/2021/04/xmldsig-more#';
  const nonce = `<Nonce xmlns="${CHACHA}">${'00'.repeat(12)}</Nonce><Counter xmlns="${CHACHA}">00000000</Counter>`;
  const UNAUTHENTICATED = { code: 'ERR_UNAUTHENTICATED_CIPHER', option: 'allowCbc' };
  const LEGACY = { code: 'ERR_LEGACY_ALGORITHM', option: 'allowLegacy' };

  test.each([
    ['AES-CBC', () => encryptedData(CBC, cbc('<a/>'), { key: forUs() }), { allowLegacy: true }, UNAUTHENTICATED],
    [
      'bare ChaCha20',
      () => encryptedData(`${CHACHA}chacha20`, randomBytes(9), { key: forUs(), parameters: nonce }),
      {},
      UNAUTHENTICATED,
    ],
    [
      'a key under CBC',
      () => sealed('<a/>', { key: encryptedKey(CBC, cbc(KEY), { key: forUs() }) }),
      {},
      UNAUTHENTICATED,
    ],
    [
      'Triple DES with allowLegacy alone',
      () => encryptedData(TRIPLE_DES, randomBytes(16), { key: forUs() }),
      { allowLegacy: true },
      UNAUTHENTICATED,
    ],
    [
      'Triple DES with allowCbc alone',
      () => encryptedData(TRIPLE_DES, randomBytes(16), { key: forUs() }),
      { allowCbc: true },
      LEGACY,
    ],
    ['RSA 1.5', () => sealed('<a/>', { key: encryptedKey(RSA_1_5, pkcs1(publicKey)) }), { allowCbc: true }, LEGACY],
    [
      'MD5 within OAEP',
      () => sealed('<a/>', { key: encryptedKey(OAEP, oaep(publicKey), { parameters: MD5 }) }),
      {},
      LEGACY,
    ],
    [
      'CBC after an acceptable EncryptedData',
      () => `<r>${sealed('<a/>', { key: forUs() })}${encryptedData(CBC, cbc('<a/>'), { key: forUs() })}</r>`,
      {},
      UNAUTHENTICATED,
    ],
    [
      'a value that is only truthy',
      () => encryptedData(CBC, cbc('<a/>'), { key: forUs() }),
      { allowCbc: 'false' },
      UNAUTHENTICATED,
    ],
  ])('%s', async (_, make, options, expected) => {
    const key = remoteKey();
    expect(await refusal(decrypt(make(), { keys: [key], ...options }))).toMatchObject(expected);
    expect(key).not.toHaveBeenCalled();
  });

  test("another recipient's RSA 1.5 key is passed over, and not tried", async () => {
    const key = remoteKey();
    const xml = sealed('<a/>', { key: encryptedKey(RSA_1_5, pkcs1(publicKey)) + forUs() });
    expect((await decrypt(xml, { keys: [key] })).text()).toBe('<a/>');
    expect(key.mock.calls.map(([, { algorithm }]) => algorithm)).toEqual(['rsa-oaep-mgf1p']);
  });

  describe('with a signature over the ciphertext', () => {
    async function verified(xml, options) {
      const signed = await sign(xml, { signer: await createSigner(privateKey), ...options });
      return (await verify(signed, { keys: [publicKey] })).content;
    }

    test('CBC needs no option, but only in what verify returned', async () => {
      const content = await verified(`<r>${encryptedData(CBC, cbc('<a/>'))}</r>`);
      expect((await withKey(content)).text()).toBe('<r><a/></r>');
      expect(await refusal(withKey(content.bytes))).toMatchObject(UNAUTHENTICATED);
    });

    test("a sender's JSON cannot pose as what verify returned", async () => {
      const posed = { coversDocument: true, text: '', bytes: encryptedData(CBC, cbc('<a/>')) };
      expect((await refusal(withKey(posed))).code).toBe('ERR_INVALID_ARGUMENT');
    });

    test('a ciphertext outside the document still needs allowCbc', async () => {
      const content = await verified(`<r>${encryptedData(CBC, '<CipherReference URI="data.bin"/>')}</r>`);
      expect(await refusal(withKey(content, { resolve: () => cbc('<a/>') }))).toMatchObject(UNAUTHENTICATED);
    });

    test('and so does any within plaintext that a key and ciphertext from outside gave', async () => {
      const reference = (uri) => `<CipherReference URI="${uri}"/>`;
      const key = encryptedKey(OAEP, reference('key'));
      const content = await verified(`<r>${encryptedData(GCM, reference('data'), { key })}</r>`);
      const parts = { key: oaep(publicKey), data: gcm(encryptedData(CBC, cbc('<a/>'), { key: forUs() })) };
      const options = { keys: [privateKey], resolve: (uri) => parts[uri] };
      await expectUniformFailure(decrypt(content, options));
      expect((await decrypt(content, { ...options, allowCbc: true })).text()).toBe('<r><a/></r>');
    });

    test('CBC within signed ciphertext needs no option', async () => {
      const content = await verified(`<r>${sealed(encryptedData(CBC, cbc('<a/>')))}</r>`);
      expect((await withKey(content)).text()).toBe('<r><a/></r>');
    });

    test('plaintext inherits only the namespaces that were signed', async () => {
      const xml = `<r xmlns:p="urn:p">${sealed('<p:a/>')}</r>`;
      await expectUniformFailure(withKey(await verified(xml)));
      for (const options of [{ canonicalization: 'c14n' }, { inclusiveNamespaces: ['p'] }])
        expect((await withKey(await verified(xml, options))).text()).toBe('<r xmlns:p="urn:p"><p:a/></r>');
    });

    test('RSA 1.5 still needs allowLegacy', async () => {
      const content = await verified(`<r>${sealed('<a/>', { key: encryptedKey(RSA_1_5, pkcs1(publicKey)) })}</r>`);
      expect(await refusal(decrypt(content, { keys: [privateKey] }))).toMatchObject(LEGACY);
    });
  });
});

describe('once a key has been used, every failure is the same error', () => {
  // It fills one block, in which any change breaks the markup. The padding is a block of its own.
  const PLAINTEXT = '<abcde></abcde>\n';
  const WRAPPING_KEY = Buffer.from('a wrapping key 1');
  const options = { keys: [privateKey], secretKey: WRAPPING_KEY, ...LENIENT };
  const CIPHERS = { GCM: [GCM, gcm], CBC: [CBC, cbc] };
  const WRAPS = {
    OAEP: [OAEP, () => oaep(publicKey)],
    'RSA 1.5': [RSA_1_5, () => pkcs1(publicKey)],
    'AES key wrap': [KEY_WRAP, () => keyWrap(WRAPPING_KEY)],
  };
  const pairs = Object.keys(CIPHERS).flatMap((cipher) => Object.keys(WRAPS).map((wrap) => [cipher, wrap]));

  /** The bytes with each one changed in turn, with the last one missing, with one more, and with none at all. */
  const damaged = (bytes) => [
    ...Array.from(bytes, (_, at) => Buffer.from(bytes.map((byte, index) => (index === at ? byte ^ 0x80 : byte)))),
    ...[bytes.subarray(0, -1), Buffer.concat([bytes, Buffer.of(0)]), Buffer.alloc(0)],
  ];

  async function distinctOutcomes(documents, given = options) {
    const outcomes = new Set();
    for (const xml of documents)
      outcomes.add(JSON.stringify(await decrypt(xml, given).then((plain) => plain.text(), traceOf)));
    return [...outcomes].map((text) => JSON.parse(text));
  }

  test.each(pairs)('for each changed byte of a %s ciphertext and of its %s key', async (cipher, wrap) => {
    const [[dataUri, encipher], [keyUri, wrapKey]] = [CIPHERS[cipher], WRAPS[wrap]];
    const [data, key] = [encipher(PLAINTEXT), wrapKey()];
    const build = (dataBytes, keyBytes) => encryptedData(dataUri, dataBytes, { key: encryptedKey(keyUri, keyBytes) });
    expect((await decrypt(build(data, key), options)).text()).toBe(PLAINTEXT);
    const documents = [
      ...damaged(data).map((bytes) => build(bytes, key)),
      ...damaged(key).map((bytes) => build(data, bytes)),
    ];
    // A change to CBC's last block gives a block of random bytes, which are all padding once in 256 times.
    const harmless = cipher === 'CBC' ? [PLAINTEXT] : [];
    const outcomes = await distinctOutcomes(documents);
    expect(outcomes.filter((outcome) => !harmless.includes(outcome))).toEqual([UNIFORM]);
  });

  test('for each changed byte of an OAEP key whose padding is removed here', async () => {
    const xml = await encrypt(PLAINTEXT, {
      recipients: [publicKey],
      keyAlgorithm: 'rsa-oaep-mgf1p',
      oaep: { hash: 'sha256' },
    });
    const [value] = /(?<=CipherValue>)[^<]+/.exec(xml);
    const documents = damaged(Buffer.from(value, 'base64')).map((bytes) =>
      xml.replace(value, bytes.toString('base64')),
    );
    expect(await distinctOutcomes(documents)).toEqual([UNIFORM]);
  });

  test.each([
    ['a first byte that is not 0', 0, 1],
    ['block type 1', 1, 1],
    ['a zero within the padding', 9, 0],
    ['no separator', 256 - 17, 7],
  ])('for RSA 1.5 padding with %s, though the key within is right', async (_, at, value) => {
    const block = Buffer.concat([Buffer.of(0, 2), Buffer.alloc(256 - 19, 0x55), Buffer.of(0), KEY]);
    const build = () =>
      sealed('<a/>', {
        key: encryptedKey(RSA_1_5, publicEncrypt({ key: publicKey, padding: constants.RSA_NO_PADDING }, block)),
      });
    expect((await decrypt(build(), options)).text()).toBe('<a/>');
    block[at] = value;
    await expectUniformFailure(decrypt(build(), options));
  });

  test('and the random key after a failed unwrap never gives a result, though CBC would accept one in 16', async () => {
    const key = encryptedKey(KEY_WRAP, randomBytes(24));
    const documents = Array.from({ length: 200 }, () => encryptedData(CBC, randomBytes(32), { type: '', key }));
    expect(await distinctOutcomes(documents)).toEqual([UNIFORM]);
  });

  test.each([
    ['throws', () => Promise.reject(new Error('InvalidCiphertextException'))],
    ['throws one of our errors', () => Promise.reject(new XmlSealError('ERR_KEY_UNSUITABLE', 'wrong padding'))],
    ['gives nothing', () => undefined],
    ['gives a key of another length', () => KEY.subarray(1)],
  ])('when a remote function %s', (_, key) =>
    expectUniformFailure(decrypt(sealed('<a/>', { key: forUs() }), { keys: [key] })),
  );

  test.each([
    ['is for another key', () => sealed('<a/>', { key: encryptedKey(OAEP, oaep(keyPair('rsa', 'other').publicKey)) })],
    [
      'holds CBC data, which anyone could have wrapped in GCM',
      () => sealed(encryptedData(CBC, cbc('<a/>'), { key: forUs() }), { key: forUs() }),
    ],
    ['holds a malformed EncryptedData', () => sealed(`<EncryptedData xmlns="${XMLENC}"/>`, { key: forUs() })],
    [
      'has a second part that is damaged',
      () => `<r>${sealed('<a/>', { key: forUs() })}${encryptedData(GCM, randomBytes(40), { key: forUs() })}</r>`,
    ],
  ])('when the document %s', (_, make) => expectUniformFailure(decrypt(make(), { keys: [privateKey] })));

  test('also from document(), when octets are not XML', async () => {
    await expectUniformFailure((await withKey(sealed('<secret', { type: '' }))).document());
  });

  test('and when they are XML that a DOM cannot hold', async () => {
    await expectUniformFailure((await withKey(sealed('<xmlns/>', { type: '' }))).document());
  });

  test.each([
    ['further keys', (data) => encryptedData(CBC, data, { key: forUs() + forUs(randomBytes(16)) })],
    [
      'a further part',
      (data) => `<r>${encryptedData(CBC, data, { key: forUs() })}${sealed('<a/>', { key: forUs() })}</r>`,
    ],
  ])('and the private-key operations for %s do not tell whether CBC plaintext was well-formed', async (_, make) => {
    for (const plaintext of ['<a/>', '<a/<']) {
      const key = remoteKey();
      await Promise.allSettled([decrypt(make(cbc(plaintext)), { keys: [key], allowCbc: true })]);
      expect(key).toHaveBeenCalledTimes(2);
    }
  });

  test('except an abort, which is the caller’s own doing', async () => {
    const stop = new AbortController();
    const key = () => (stop.abort(), new Promise(() => {}));
    const error = await refusal(decrypt(sealed('<a/>', { key: forUs() }), { keys: [key], signal: stop.signal }));
    expect(error.code).toBe('ERR_ABORTED');
  });
});

describe('plaintext goes through the parser, by itself', () => {
  const content = (plaintext) => sealed(plaintext, { type: 'Content' });
  const within = (plaintext, type = 'Content') =>
    `<r xmlns:p="urn:p"><s>${sealed(plaintext, { type })}</s><!-- --></r>`;

  test.each([
    ["closes its parent's tag", '</s><s>'],
    ['closes the element that it is parsed in', '</_><_>'],
    ['closes that element and hides its end tag', '</_><!--'],
    ['leaves an element open', '<a>'],
    ['leaves a comment open', '<!--'],
    ['leaves a CDATA section open', '<![CDATA['],
    ['holds a DOCTYPE', '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'],
    ['uses an undeclared prefix', '<q:a/>'],
    ['is not UTF-8', Buffer.from('<a>é</a>', 'latin1')],
    ['holds a character that XML forbids', 'a\0'],
    ['is XML 1.1', '<?xml version="1.1"?><a/>'],
  ])('and is refused if it %s', (_, plaintext) => expectUniformFailure(withKey(within(plaintext), { allowDtd: true })));

  test.each(['', 'text', '<a/><b/>', '<a/>text'])('and as an Element cannot be %j', (plaintext) =>
    expectUniformFailure(withKey(within(plaintext, 'Element'))),
  );

  test.each(['<!DOCTYPE a><a/>', '<?xml version="1.0"?><?xml version="1.0"?><a/>', 'text'])(
    'and as the root cannot be %j',
    (plaintext) => expectUniformFailure(withKey(sealed(plaintext, { type: 'Content' }), { allowDtd: true })),
  );

  test('also when it is long enough to be read in stretches', async () => {
    const long = `<a>${'<b>é</b>'.repeat(1e5)}</a>`;
    expect((await withKey(within(`${long}\n`, 'Element'))).bytes.length).toBeGreaterThan(9e5);
    expect((await withKey(sealed(long.replace('é', sealed('<c/>'))))).text()).toBe(long.replace('é', '<c/>'));
    for (const plaintext of [long + long, `<c/>${long}`, `x${long}`, `${long}x`, `${long}</s><s>`, long.slice(0, -4)]) {
      await expectUniformFailure(withKey(within(plaintext, 'Element')));
    }
    await expectUniformFailure(withKey(sealed(`<!DOCTYPE a>${long}`)));
  });

  test.each([
    ['the text before it', () => `]]${content('>')}`],
    ['the text after it', () => `${content(']')}]>`],
    ['the text on both sides', () => `]${content('')}]>`],
    ['another plaintext', () => content(']]') + content('>')],
  ])('and is refused if it makes "]]>" with %s', (_, make) => expectUniformFailure(withKey(`<r>${make()}</r>`)));

  test('but may stand beside those characters', async () => {
    expect((await withKey(`<r>]${content('a')}${content('b')}></r>`)).text()).toBe('<r>]ab></r>');
  });

  test("and cannot use the document's entities", () =>
    expectUniformFailure(withKey(`<!DOCTYPE r [<!ENTITY e "x">]>${within('&e;')}`, { allowDtd: true })));

  test("in its parent's namespace context, not that of the EncryptedData", async () => {
    const xml = `<r xmlns="urn:d" xmlns:p="urn:p">${sealed('<a p:b="1"/>', { attributes: 'xmlns:p="urn:other"' })}</r>`;
    const [a] = (await (await withKey(xml)).document()).documentElement.childNodes;
    expect([a.namespaceURI, a.getAttributeNS('urn:p', 'b')]).toEqual(['urn:d', '1']);
    await expectUniformFailure(withKey(`<r>${sealed('<q:a/>', { attributes: 'xmlns:q="urn:q"' })}</r>`));
  });

  test('under the same limits, with the depth of its place counted', async () => {
    const nested = (depth) => within('<a>'.repeat(depth) + '</a>'.repeat(depth));
    const limits = { maxDepth: 10, maxAttributes: 2 };
    expect((await withKey(nested(8), { limits })).text()).toContain('<a></a>');
    await expectUniformFailure(withKey(nested(9), { limits }));
    await expectUniformFailure(withKey(within('<a b="" c="" d=""/>'), { limits }));
  });

  test.each(['utf8', 'utf16le', 'latin1', 'string'])(
    "and is left nowhere in Node's pool, for a document as %s",
    async (encoding) => {
      const secret = randomBytes(12).toString('hex');
      const plaintext = new TextEncoder().encode(`<a>é${secret}</a>`);
      const declaration = { utf16le: '\ufeff', latin1: '<?xml version="1.0" encoding="ISO-8859-1"?>' }[encoding] ?? '';
      const text = `${declaration}<r>${sealed(sealed(plaintext))}</r>`;
      const pools = [Buffer.allocUnsafe(1).buffer];
      const plain = await withKey(encoding === 'string' ? text : Buffer.from(text, encoding));
      expect(plain.text()).toContain(secret);
      expect((await plain.document()).documentElement.textContent).toContain(secret);
      pools.push(Buffer.allocUnsafe(1).buffer);
      for (const pool of pools) expect(Buffer.from(pool).toString('latin1').replaceAll('\0', '')).not.toContain(secret);
      expect(plain.bytes.buffer.byteLength).toBe(plain.bytes.length);
    },
  );
});

describe('one plaintext cannot be probed from another', () => {
  const captured = sealed('<card>4111</card>');
  const transform = (algorithm, content = '') =>
    `<Transform xmlns="${DSIG}" Algorithm="${algorithm}">${content}</Transform>`;
  /** Decrypts only if the XPath test is true. */
  function probe(condition) {
    const filter = transform(
      'http://www.w3.org/TR/1999/REC-xpath-19991116',
      `<XPath>parent::v and ${condition}</XPath>`,
    );
    const reference = `<CipherReference URI=""><Transforms>${filter}${transform(`${DSIG}base64`)}</Transforms></CipherReference>`;
    return `<p>${encryptedData(GCM, reference)}<v>${gcm('<a/>').toString('base64')}</v></p>`;
  }

  test('by a CipherReference that is revealed after the other has been decrypted', async () => {
    expect((await withKey(`<r>${captured}${sealed(probe('true()'))}</r>`)).text()).toMatch(
      /^<r><card>4111<\/card><p><a\/>/,
    );
    await expectUniformFailure(withKey(`<r>${captured}${sealed(probe("//card = '4111'"))}</r>`));
    await expectUniformFailure(withKey(sealed(`<r>${captured}${sealed(probe("//card = '4111'"))}</r>`)));
  });

  test('nor by calling its ciphertext an EncryptedKey, and encrypting under a guess', async () => {
    const number = Buffer.from('4111111111111111');
    const key = encryptedKey(GCM, gcm(number), { key: forUs() });
    const guess = (text) => encryptedData(GCM, gcm('<a/>', Buffer.from(text)), { key });
    for (const text of [number, '5500000000000004']) {
      const error = await refusal(decrypt(guess(text), { keys: [privateKey], allowCbc: true }));
      expect(error).toMatchObject({ code: 'ERR_LEGACY_ALGORITHM', option: 'allowLegacy' });
    }
    expect((await decrypt(guess(number), { keys: [privateKey], allowLegacy: true })).text()).toBe('<a/>');
  });

  test('and a profile, which decrypts step by step, follows no CipherReference', async () => {
    const context = openDocument(probe('true()'), {});
    const [data] = context.tree.children(context.tree.root);
    const decryption = startDecryption({ secretKey: KEY }, context.parsing.limits);
    expect((await refusal(decryption.decryptElement(context, data, false))).code).toBe('ERR_REFERENCE_UNRESOLVED');
  });
});

test('what is decrypted has no members that would pass it off as signed', async () => {
  const plain = await withKey(sealed(encryptedData(CBC, cbc('<a/>'))), { target: '/*' });
  expect(Object.keys(plain)).toEqual(['bytes', 'text', 'document']);
  expect((await refusal(withKey(plain))).code).toBe('ERR_INVALID_ARGUMENT');
});

describe('work is limited', () => {
  const many = (count, make) => Array.from({ length: count }, make).join('');
  const limit = (name) => ({ code: 'ERR_LIMIT', option: `limits.${name}` });

  test('in private-key operations over the whole call, before the first', async () => {
    const key = remoteKey();
    const xml = `<r>${many(4, () => sealed('<a/>', { key: forUs() }))}</r>`;
    expect(await refusal(decrypt(xml, { keys: [key], limits: { maxKeyOperations: 3 } }))).toMatchObject(
      limit('maxKeyOperations'),
    );
    expect(key).not.toHaveBeenCalled();
    await decrypt(xml, { keys: [key], limits: { maxKeyOperations: 4 } });
    expect(key).toHaveBeenCalledTimes(4);
  });

  test('also across nested data', async () => {
    const key = remoteKey();
    const xml = sealed(`<r>${many(3, () => sealed('<a/>', { key: forUs() }))}</r>`, { key: forUs() });
    await expectUniformFailure(decrypt(xml, { keys: [key], limits: { maxKeyOperations: 3 } }));
    expect(key).toHaveBeenCalledTimes(1);
  });

  test('and copies of one EncryptedKey take one operation', async () => {
    const [xml, key] = [`<r>${'<a/>'.repeat(200)}</r>`, remoteKey()];
    expect(
      (await decrypt(await encrypt(xml, { recipients: [publicKey], target: '//a' }), { keys: [key] })).text(),
    ).toBe(xml);
    expect(key).toHaveBeenCalledTimes(1);
  });

  test.each([{}, { certificates: 'none', issuerSerial: true }, { certificates: 'none', keyValue: true }])(
    'and KeyInfo %j picks the one key among many',
    async (keyInfo) => {
      const pems = [keyPair('rsa', 'other').privateKey, keyPair().privateKey];
      const [theirs, ours] = await Promise.all(pems.map((pem) => certificateFor(pem)));
      const xml = await encrypt('<a/>', { recipients: [...Array(70).fill(theirs), ours], keyInfo });
      expect((await decrypt(xml, { keys: [pems[1] + ours], limits: { maxKeyOperations: 1 } })).text()).toBe('<a/>');
    },
  );

  test('in iterations of PBKDF2 over the whole call', async () => {
    const part = (salt) =>
      encryptedData(GCM, gcm('<a/>', pbkdf2Sync('pw', salt, 600, 16, 'sha256')), { key: pbkdf2Key(600, btoa(salt)) });
    const open = (maxKdfIterations) =>
      decrypt(`<r>${part('x')}${part('y')}</r>`, { password: 'pw', limits: { maxKdfIterations } });
    expect((await open(1200)).text()).toBe('<r><a/><a/></r>');
    expect(await refusal(open(1199))).toMatchObject(limit('maxKdfIterations'));
  });

  test('in the depth of data within data', async () => {
    const nested = (depth) => (depth === 0 ? '<a/>' : sealed(nested(depth - 1)));
    expect((await withKey(nested(4))).text()).toBe('<a/>');
    await expectUniformFailure(withKey(nested(5)));
  });

  test('in the depth of keys under keys', async () => {
    const chain = (depth) => (depth === 0 ? '' : encryptedKey(KEY_WRAP, keyWrap(KEY), { key: chain(depth - 1) }));
    expect((await withKey(sealed('<a/>', { key: chain(4) }))).text()).toBe('<a/>');
    expect(await refusal(withKey(sealed('<a/>', { key: chain(5) })))).toMatchObject(limit('maxEncryptionDepth'));
  });

  test('and two keys that point to each other end', async () => {
    const link = (id) => `<RetrievalMethod URI="#${id}"/>`;
    const key = (id, other) => encryptedKey(KEY_WRAP, keyWrap(KEY), { attributes: `Id="${id}"`, key: link(other) });
    const xml = `<r>${sealed('<a/>', { key: link('x') })}${key('x', 'y')}${key('y', 'x')}</r>`;
    expect(await refusal(withKey(xml))).toMatchObject(limit('maxEncryptionDepth'));
  });
});
