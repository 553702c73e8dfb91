import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { createPublicKey, verify as nodeVerify } from 'node:crypto';
import { join } from 'node:path';
import { canonicalize, createSigner, sign, XmlSealError } from '../../../lib';
import { createTokenSigner } from '../../../lib/engine/pkcs11';
import { SignedObject } from '../../../lib/profiles/signed-object';
import { keyPair } from '../../support/keys';
import { describeWith, ROOT, xmllint, xmlsec1 } from '../../support/needs';
import { mustRun, refusal, scratchFolder } from '../../support/run';
import { SOFTHSM_NEEDS, softToken } from '../../support/softhsm';

const { privateKey, publicKey } = keyPair('P-256');
const other = keyPair('P-256', 'other');
const trusted = { keys: [publicKey] };
let signer, otherSigner;
beforeAll(async () => {
  signer = await createSigner(privateKey);
  otherSigner = await createSigner(other.privateKey);
});

const stored = async (value, options) => SignedObject.parse(String(await SignedObject.sign(value, signer, options)));
const roundTrip = async (value) => (await stored(value)).getObject(trusted);
const codeOf = async (call) => (await refusal(call)).code;
const dom = (xml) => new DOMParser().parseFromString(xml, 'text/xml');

const codeUnit = fc.oneof(fc.nat(0x9f), fc.nat(0xffff), fc.constantFrom(0xd800, 0xdfff, 0x2028, 0xfeff, 0xffff));
const anyString = fc.string({ unit: codeUnit.map((code) => String.fromCharCode(code)) });
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(fc.constant(null), fc.boolean(), fc.double({ noNaN: true, noDefaultInfinity: true }), anyString),
    fc.array(tie('json'), { maxLength: 4 }),
    fc
      .array(fc.tuple(fc.oneof(anyString, fc.constantFrom('__proto__', 'toJSON', 'nodeType')), tie('json')), {
        maxLength: 4,
      })
      .map(Object.fromEntries),
  ),
}));

describe('payloads', () => {
  test('any JSON value comes back equal', async () => {
    const property = fc.asyncProperty(json, async (value) => expect(await roundTrip(value)).toEqual(value));
    await fc.assert(property, { numRuns: 500, examples: [[-0], [''], ['&quot;'], [']]>']] });
  });

  test('any bytes come back equal', async () => {
    await fc.assert(
      fc.asyncProperty(fc.uint8Array(), async (bytes) => expect([...(await roundTrip(bytes))]).toEqual([...bytes])),
    );
  });

  test('every UTF-16 code unit survives, in an envelope of printable ASCII', async () => {
    const text = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code)).join('');
    const object = await stored(text);
    expect(String(object)).toMatch(/^[ -~]+$/);
    expect(await object.getObject(trusted)).toBe(text);
  });

  test('a Buffer and an ArrayBuffer are bytes', async () => {
    expect([...(await roundTrip(Buffer.from('abc').subarray(1)))]).toEqual([98, 99]);
    expect([...(await roundTrip(Uint8Array.of(1, 2).buffer))]).toEqual([1, 2]);
  });

  test('an element keeps its comments, inherited prefixes and lack of a namespace', async () => {
    const inner = dom('<a xmlns:p="urn:p"><b t="p:x&#9;"><!--c-->&#13;</b></a>').documentElement.firstChild;
    const copy = await roundTrip(inner);
    expect([copy.nodeType, copy.namespaceURI]).toEqual([1, null]);
    const canonical = await canonicalize(copy, { method: 'c14n', comments: true });
    expect(Buffer.from(canonical).toString()).toBe('<b xmlns:p="urn:p" t="p:x&#x9;"><!--c-->&#xD;</b>');
  });

  test('an element with a signature of its own does not disturb the envelope', async () => {
    const copy = await roundTrip(dom(await sign('<a/>', { signer: otherSigner })));
    expect(copy.firstChild.localName).toBe('Signature');
  });

  test('data with a nodeType is data', async () => {
    expect(await roundTrip({ nodeType: 1, firstChild: null })).toEqual({ nodeType: 1, firstChild: null });
  });

  test('decoding changes no prototype', async () => {
    const copy = await roundTrip(JSON.parse('{"__proto__":{"x":1},"constructor":{"prototype":{"x":1}}}'));
    expect([copy.x, {}.x, Object.keys(copy)]).toEqual([undefined, undefined, ['__proto__', 'constructor']]);
  });

  const cycle = { list: [] };
  cycle.list.push(cycle);
  test.each([
    ['value.list[0] is part of a cycle', cycle],
    ['value.run is a function', { run() {} }],
    ['value[1]["a b"] is NaN', [0, { 'a b': NaN }]],
    ['value is Infinity', Infinity],
    ['value.at is an instance of Date', { at: new Date() }],
    ['value is undefined', undefined],
    ['value.a is undefined', { a: undefined }],
    ['value[0] is undefined', new Array(2)],
    ['value is a bigint', 1n],
    ['value is an instance of Map', new Map()],
    ['value is an instance of Float64Array', new Float64Array(1)],
    ['value.bytes is an instance of Uint8Array', { bytes: new Uint8Array(1) }],
    ['value is an instance of List', new (class List extends Array {})()],
    ['value is an object that inherits from another', Object.create({ a: 1 })],
    ['value is a DOM that XML cannot hold', Object.assign(dom('<a/>').documentElement, { textContent: '\0' })],
    ['value has a symbol as a key', { [Symbol('s')]: 1 }],
    ['value is an array with named properties', Object.assign([1], { a: 2 })],
  ])('refuses when %s', async (message, value) => {
    const error = await refusal(SignedObject.sign(value, signer));
    expect([error.code, error.message]).toEqual(['ERR_OBJECT_VALUE', expect.stringContaining(message)]);
  });

  test('an object may appear twice without being a cycle', async () => {
    const shared = { a: 1 };
    expect(await roundTrip([shared, shared])).toEqual([{ a: 1 }, { a: 1 }]);
  });

  test('depth and size are limited', async () => {
    const deep = Array.from({ length: 100_000 }).reduce((inner) => [inner], 0);
    expect(await codeOf(SignedObject.sign(deep, signer))).toBe('ERR_LIMIT');
    const wide = Array.from({ length: 60 }).reduce((inner) => [inner, inner], 0);
    expect(await codeOf(SignedObject.sign(wide, signer, { limits: { maxDocumentBytes: 1e4 } }))).toBe('ERR_LIMIT');
  });
});

describe('the object', () => {
  test('is untouched by changes to the value, a copy or the signature', async () => {
    const value = { list: [1] };
    const pending = SignedObject.sign(value, signer);
    value.list.push(2);
    const object = await pending;
    (await object.getObject(trusted)).list.push(3);
    const before = [...object.signature];
    object.signature.fill(0);
    expect([await object.getObject(trusted), [...object.signature]]).toEqual([{ list: [1] }, before]);
    expect(Object.isFrozen(object)).toBe(true);
  });

  test('has the raw signature over SignedInfo', async () => {
    const object = await stored(1);
    const [signedInfo] = dom(String(object)).getElementsByTagName('ds:SignedInfo');
    const key = { key: createPublicKey(publicKey), dsaEncoding: 'ieee-p1363' };
    expect(nodeVerify('sha256', await canonicalize(signedInfo, { method: 'exc-c14n' }), key, object.signature)).toBe(
      true,
    );
    expect(object.algorithm).toBe('ecdsa-sha256');
  });

  test.each(['rsa', 'dsa', 'ed25519'])('is signed with an %s key', async (kind) => {
    const pair = keyPair(kind);
    const object = await SignedObject.sign('x', await createSigner(pair.privateKey));
    expect(await object.verify({ keys: [publicKey, pair.publicKey] })).toMatchObject({
      key: pair.publicKey,
      kind: 'json',
    });
  });

  test('is signed with an HMAC', async () => {
    const hmacKey = 'a secret of thirty-two characters';
    const object = await SignedObject.sign('x', await createSigner(hmacKey, { algorithm: 'hmac-sha256' }));
    expect(await object.getObject({ hmacKey })).toBe('x');
  });

  test('is read from bytes in any encoding', async () => {
    const xml = String(await stored('é'));
    const object = SignedObject.parse(Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-16"?>\n${xml}`, 'utf16le'));
    expect([String(object), await object.getObject(trusted)]).toEqual([xml, 'é']);
  });

  test('needs the right key and an allowed algorithm', async () => {
    const object = await stored(1);
    expect(await codeOf(object.getObject())).toBe('ERR_KEY_REQUIRED');
    expect(await codeOf(object.getObject({ keys: [other.publicKey] }))).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await codeOf(object.verify({ ...trusted, algorithms: ['ed25519'] }))).toBe('ERR_ALGORITHM_NOT_ALLOWED');
  });

  test.each([
    [{ purpose: '' }],
    [{ purpose: 'a\nb' }],
    [{ contentType: 7 }],
    [{ expires: '2030-01-01' }],
    [{ expires: new Date(NaN) }],
    [{ expires: new Date(8e15) }],
  ])('refuses to sign with %j', async (options) => {
    expect(await codeOf(SignedObject.sign(1, signer, options))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('refuses a key in place of a signer', async () => {
    expect(await codeOf(SignedObject.sign(1, privateKey))).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('content type, purpose and expiry', () => {
  const expires = new Date('2030-01-01T00:00:00Z');
  const said = { contentType: 'text/x-a', purpose: 'log"in <é>', expires };
  const asked = { ...trusted, contentType: said.contentType, purpose: said.purpose, now: new Date(expires - 1) };

  test('are returned when they hold', async () => {
    expect(await (await stored(1, said)).verify(asked)).toMatchObject(said);
  });

  test.each([
    [{ contentType: 'application/json' }, 'ERR_OBJECT_TYPE'],
    [{ purpose: 'other' }, 'ERR_OBJECT_PURPOSE'],
    [{ purpose: undefined }, 'ERR_OBJECT_PURPOSE'],
    [{ now: expires }, 'ERR_EXPIRED'],
    [{ now: new Date(NaN) }, 'ERR_INVALID_ARGUMENT'],
  ])('asking for %j is %s', async (change, code) => {
    expect(await codeOf((await stored(1, said)).getObject({ ...asked, ...change }))).toBe(code);
  });

  test('an object with no purpose does not serve one', async () => {
    expect(await codeOf((await stored(1)).getObject({ ...trusted, purpose: 'login' }))).toBe('ERR_OBJECT_PURPOSE');
  });

  test.each([
    ['text/x-a', 'text/x-b'],
    [/ purpose="[^"]*"/, ''],
    ['2030', '2099'],
    [/Json>/g, 'Bytes>'],
    ['>1234<', '>1235<'],
  ])('changing %s breaks the signature', async (from, to) => {
    const changed = SignedObject.parse(String(await stored(1234, said)).replace(from, to));
    expect(await codeOf(changed.getObject(asked))).toBe('ERR_DIGEST_MISMATCH');
  });
});

describe('parse', () => {
  const unsigned = (content) =>
    `<SignedObject xmlns="urn:xmlseal:signed-object" version="1" contentType="a/b">${content}</SignedObject>`;

  test.each([
    ['version="1"', 'version="2"', 'ERR_OBJECT_VERSION'],
    [' version="1"', '', 'ERR_OBJECT_MALFORMED'],
    ['version="1"', 'version="1" critical="x"', 'ERR_OBJECT_MALFORMED'],
    ['version="1"', 'version="1" expires="2030-02-30T00:00:00Z"', 'ERR_OBJECT_MALFORMED'],
    ['signed-object"', 'other"', 'ERR_OBJECT_MALFORMED'],
    ['<Json>', '<Json>2</Json><Json>', 'ERR_OBJECT_MALFORMED'],
    ['<Json>', 'text<Json>', 'ERR_OBJECT_MALFORMED'],
    ['<Json>', '<Json><b/>', 'ERR_OBJECT_MALFORMED'],
    ['<Json>', '<Json><?pi?>', 'ERR_OBJECT_MALFORMED'],
    [/<ds:Signature.*Signature>/, '', 'ERR_OBJECT_MALFORMED'],
    [/<ds:Signature.*Signature>/, '$&$&', 'ERR_OBJECT_MALFORMED'],
    ['</ds:Signature>', '<ds:Object><Json>2</Json></ds:Object>$&', 'ERR_OBJECT_MALFORMED'],
    [/^/, '<!DOCTYPE SignedObject>', 'ERR_DTD_REFUSED'],
    [/^/, '<!DOCTYPE SignedObject [<!ENTITY a "b">]>', 'ERR_DTD_REFUSED'],
  ])('refuses %s changed to %s', async (from, to, code) => {
    const xml = String(await stored(1)).replace(from, to);
    expect(await codeOf(() => SignedObject.parse(xml))).toBe(code);
  });

  test('refuses a genuine signature that leaves the payload out', async () => {
    const transforms = ['enveloped-signature', { xpath: 'not(self::text())' }];
    const xml = await sign(unsigned('<Json>1</Json>'), { signer, references: [{ uri: '', transforms }] });
    expect(await codeOf(() => SignedObject.parse(xml))).toBe('ERR_OBJECT_MALFORMED');
  });

  test('a comment cannot cut the payload short', async () => {
    const xml = String(await stored(1000)).replace('>1000<', '>1<!---->000<');
    expect(await SignedObject.parse(xml).getObject(trusted)).toBe(1000);
  });

  test.each(['<Json>{</Json>', '<Bytes>*</Bytes>'])('a signed %s is refused when it is opened', async (payload) => {
    const object = SignedObject.parse(await sign(unsigned(payload), { signer }));
    expect(await codeOf(object.getObject(trusted))).toBe('ERR_OBJECT_MALFORMED');
  });

  test('whatever is done to an envelope, the result is an XmlSealError or the signed value', async () => {
    const xml = String(await stored({ a: 1 }, { expires: new Date('9000-01-01') }));
    const insert = fc.oneof(anyString, fc.constantFrom('', '<!---->', '<a/>', '"', '9', ' Id="x"'));
    const outcome = async (input) => {
      try {
        expect(await SignedObject.parse(input).getObject(trusted)).toEqual({ a: 1 });
      } catch (error) {
        expect(error).toBeInstanceOf(XmlSealError);
      }
    };
    const edit = (at, length, text) => outcome(xml.slice(0, at) + text + xml.slice(at + length));
    await fc.assert(fc.asyncProperty(fc.nat(xml.length), fc.nat(3), insert, edit), { numRuns: 2000 });
    await fc.assert(fc.asyncProperty(fc.anything(), outcome), { examples: [[{ nodeType: 1 }], [{ nodeType: 9 }]] });
  });
});

describe('chains', () => {
  const outer = { keys: [other.publicKey], purpose: 'forward' };
  const chain = async () => SignedObject.sign(await stored({ a: 1 }), otherSigner, { purpose: 'forward' });

  test('one call verifies each layer under its own options', async () => {
    const { value, layers } = await (await chain()).verifyChain([outer, trusted]);
    expect(value).toEqual({ a: 1 });
    expect(layers).toMatchObject([
      { key: other.publicKey, kind: 'signed-object' },
      { key: publicKey, kind: 'json' },
    ]);
  });

  test('getObject takes off one layer', async () => {
    const inner = await (await chain()).getObject(outer);
    expect(await inner.getObject(trusted)).toEqual({ a: 1 });
  });

  test('an error names its layer', async () => {
    const error = await refusal((await chain()).verifyChain([outer, outer]));
    expect([error.code, error.message]).toEqual(['ERR_SIGNATURE_MISMATCH', expect.stringMatching(/^Layer 2/)]);
  });

  test('a chain that is longer or shorter than expected is refused', async () => {
    expect(await codeOf((await chain()).verifyChain([outer]))).toBe('ERR_OBJECT_TYPE');
    expect(await codeOf((await chain()).verifyChain([outer, trusted, trusted]))).toBe('ERR_OBJECT_TYPE');
    expect(await codeOf((await chain()).verifyChain([]))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('one set of options serves any depth, up to the limit', async () => {
    let object = 'core';
    for (let layer = 0; layer < 20; layer++) object = await stored(object);
    const { value, layers } = await object.verifyChain(trusted);
    expect([value, layers.length]).toEqual(['core', 20]);
    expect(await codeOf(object.verifyChain({ ...trusted, limits: { maxSignatures: 19 } }))).toBe('ERR_LIMIT');
  });
});

describeWith([xmllint, xmlsec1], 'new envelopes in other tools', () => {
  const { write } = scratchFolder();

  test('are valid against the schema and verify in xmlsec1', async () => {
    const values = [...fc.sample(json, 20), new Uint8Array(0), dom('<a Id="x">&#13;</a>'), await stored('inner')];
    const files = [];
    for (const value of values) {
      files.push(write(`${files.length}.xml`, String(await stored(value, { purpose: 'é', expires: new Date() }))));
    }
    mustRun('xmllint', ['--nonet', '--noout', '--schema', join(ROOT, 'schemas/signed-object.xsd'), ...files]);
    const { stderr } = mustRun('xmlsec1', ['--verify', '--pubkey-pem', write('key.pem', publicKey), ...files]);
    expect(stderr.match(/^OK/gm)).toHaveLength(values.length);
  });
});

describeWith(SOFTHSM_NEEDS, 'a key on a token', () => {
  const token = softToken();

  test('signs an object that opens under its certificate', async () => {
    const { uri, certificate } = token.importKey('signing', privateKey);
    token.activate();
    const tokenSigner = await createTokenSigner(uri, { pin: token.pin });
    const object = await SignedObject.sign([1], tokenSigner).finally(() => tokenSigner.close());
    expect(await object.getObject({ keys: [certificate] })).toEqual([1]);
  });
});

test('the example runs', () => {
  expect(mustRun(process.execPath, [join(ROOT, 'examples/signed-object.mjs')]).stdout).toBe(
    "{ bucket: 'reports', actions: [ 'read' ] }\nforward: ed25519\ngrant: ecdsa-sha256\nERR_DIGEST_MISMATCH\n",
  );
});
