// The parameters of methods and transforms, Manifests, and what a refusal tells the user.

import { constants, sign } from 'node:crypto';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';
import {
  append,
  DSIG,
  ENVELOPED,
  enveloped,
  EXCLUSIVE,
  filter,
  reference,
  signature,
  transform,
  xpath,
} from './handmade.mjs';
import { changed, check, ITEM, NOTE, ORDER, verdict } from './support';

const partly = { allowPartial: true };
const [rsa, ec] = [keyPair('rsa'), keyPair('P-256')];
const over = (uri, content, ...transforms) => signature(reference(uri, content, { transforms }));

test('a PrefixList brings its namespaces into the content, and holds at most 4,096', async () => {
  const signedWith = (list) => {
    const method = transform(
      EXCLUSIVE,
      `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${list}"></InclusiveNamespaces>`,
    );
    return `<r xmlns:p="urn:p" xmlns:q="urn:q">${ITEM}${over('#i', changed(ITEM, ' ', ' xmlns:p="urn:p" '), method)}</r>`;
  };
  expect(await verdict(signedWith(`${'x '.repeat(4095)}p`), partly)).toBe('valid');
  expect(await verdict(signedWith(`${'x '.repeat(4096)}p`), partly)).toBe('ERR_SIGNATURE_MALFORMED');
  expect(await verdict(changed(signedWith('p'), 'urn:p', 'urn:other'), partly)).toBe('ERR_DIGEST_MISMATCH');
});

test('RSA-PSS with no parameters is SHA-256 with a salt of 32 bytes', async () => {
  const signing = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
  const uri = 'http://www.w3.org/2007/05/xmldsig-more#rsa-pss';
  const xml = enveloped(ORDER, { algorithm: 'rsa-sha256', key: rsa.privateKey, uri, signing });
  expect(await verdict(xml, { keys: [rsa.publicKey] })).toBe('valid');
});

test('a character reference in a value stands for its character', async () => {
  const xml = changed(enveloped(ORDER), /(?<=<(Signature|Digest)Value>)./g, (char) => `&#${char.charCodeAt(0)};`);
  expect(await verdict(xml)).toBe('valid');
});

test('a namespace declaration does not keep an XPath from covering the document', async () => {
  const xml = '<p:a xmlns:p="urn:p"></p:a>';
  expect(await verdict(append(xml, over('', xml, ENVELOPED, xpath('true()'))))).toBe('valid');
});

test('the base64 transform decodes only selected text, and only base64', async () => {
  const decoded = over('#t', 'tea', filter('subtract', '//x'), transform(`${DSIG}base64`));
  expect(await verdict(`<r><t Id="t">dG<x>!</x>Vh</t>${decoded}</r>`, partly)).toBe('valid');
  expect(await verdict(`<r><t Id="t">dG!Vh</t>${decoded}</r>`, partly)).toBe('ERR_TRANSFORM_FAILED');
});

test('bytes that a transform parses keep their comments, and must be XML', async () => {
  const xml = append(ORDER, over('urn:data', '<a><!--c--></a>', transform(`${EXCLUSIVE}WithComments`)));
  expect(await verdict(xml, { resolve: () => '<a><!--c--></a>', ...partly })).toBe('valid');
  expect(await verdict(xml, { resolve: () => '<a>', ...partly })).toBe('ERR_TRANSFORM_FAILED');
});

test.each([
  ['fails', () => Promise.reject(new Error('no'))],
  ['returns nothing', () => undefined],
])("a caller's transform that %s is a refusal", async (_, own) => {
  const xml = append(ORDER, over('#i', ITEM, transform('urn:own')));
  expect(await verdict(xml, { transforms: { 'urn:own': own }, ...partly })).toBe('ERR_TRANSFORM_FAILED');
});

test("a Manifest's references count only with verifyManifests", async () => {
  const manifest = `<Manifest xmlns="${DSIG}" Id="m">${reference('#n', NOTE)}</Manifest>`;
  const xml = append(ORDER, signature(reference('#m', manifest), { after: `<Object>${manifest}</Object>` }));
  const altered = changed(xml, 'soon', 'late');
  expect((await check(altered, partly)).signatures[0].manifestReferences).toBeUndefined();
  expect(await verdict(xml, { verifyManifests: true, ...partly })).toBe('valid');
  expect(await verdict(altered, { verifyManifests: true, ...partly })).toBe('ERR_DIGEST_MISMATCH');
});

describe('the message says what is wrong, and where', () => {
  const ecdsa = enveloped(ORDER, { algorithm: 'ecdsa-sha256', key: ec.privateKey });
  const der = sign('sha256', Buffer.from(/<SignedInfo.*<\/SignedInfo>/.exec(ecdsa)[0]), ec.privateKey);
  const only = (...pairs) => ({ hmacKey: undefined, keys: pairs.map(({ publicKey }) => publicKey) });
  const other = keyPair('P-256', 'other');

  test.each([
    [/needs hmacKey/, enveloped(ORDER), only(rsa)],
    [/needs a key of type EC.* given RSA-2048/, ecdsa, only(rsa)],
    [/does not match the given key/, ecdsa, only(rsa, other)],
    [/any of the 2 given keys/, ecdsa, only(other, other)],
    [/value in DER/, changed(ecdsa, /(?<=<SignatureValue>)[^<]+/, der.toString('base64')), only(ec)],
    [/^The document has no signature/, ORDER, {}],
    [/no signature 1: the document has 1/, enveloped(ORDER), { signature: 1 }],
    [/^Reference 1 \(the whole document\) does not/, changed(enveloped(ORDER), 'tea', 'gin'), {}],
    [/^Reference 1 \(#n\) of signature 1 does not/, append(ORDER, over('#i', ITEM) + over('#n', ITEM)), {}],
    [/fetches nothing/, append(ORDER, over('urn:data', '')), {}],
  ])('%s', async (pattern, xml, options) => {
    expect((await refusal(check(xml, options))).message).toMatch(pattern);
  });
});
