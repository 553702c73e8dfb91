import { createHash } from 'node:crypto';
import { createSigner, sign, verify } from '../../lib';
import { usePeer } from '../interop/peers/index.cjs';
import { DSIG, uriOf } from '../interop/peers/uris.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { describeWith, java } from '../support/needs';
import { refusal } from '../support/run';

const { privateKey, certificate } = testKey('rsa');
const TYPE = `${DSIG}Manifest`;
const FILES = { 'a.txt': 'first', 'b.txt': 'second' };

const transforms = (name, content = '') =>
  `<Transforms><Transform Algorithm="${uriOf(name)}">${content}</Transform></Transforms>`;
const reference = (uri, content, { digest = 'sha256', steps = uri[0] === '#' ? transforms('exc-c14n') : '' } = {}) =>
  `<Reference URI="${uri}">${steps}<DigestMethod Algorithm="${uriOf(digest)}"></DigestMethod>` +
  `<DigestValue>${createHash(digest).update(content).digest('base64')}</DigestValue></Reference>`;
/** It is in canonical form as it stands. */
const manifest = (id, ...references) => `<Manifest xmlns="${DSIG}" Id="${id}">${references.join('')}</Manifest>`;
const BOTH = manifest('m', ...Object.entries(FILES).map(([uri, content]) => reference(uri, content)));

async function signed(xml, references = [{ uri: '#m', type: TYPE }]) {
  return sign('<a/>', { signer: await createSigner(privateKey), prefix: '', objects: [{ id: 'o', xml }], references });
}

const check = (xml, { files = FILES, ...options } = {}) =>
  verify(xml, {
    keys: [certificate],
    allowPartial: true,
    verifyManifests: true,
    resolve: (uri) => files[uri],
    ...options,
  });
const listed = async (xml, options) =>
  (await check(xml, options)).signatures[0].manifestReferences.map((content) => [content.uri, content.text()]);

test('without the option a Manifest is signed content like any other', async () => {
  const resolve = jest.fn();
  const { signatures } = await check(await signed(BOTH), { verifyManifests: false, resolve });
  expect([signatures[0].manifestReferences, resolve.mock.calls]).toEqual([undefined, []]);
});

test.each([
  ['with its Type', { uri: '#m', type: TYPE }],
  ['with no Type', { uri: '#m' }],
  ['by an XPointer', { uri: "#xpointer(id('m'))" }],
  ['through its Object', { uri: '#o' }],
  ['by any other XPointer', { uri: '#element(m)', transforms: ['exc-c14n'] }],
  ['by an XPointer to its Object', { uri: "#xpointer(//*[@Id='o'])", transforms: ['exc-c14n'] }],
])('returns the references of a Manifest that is signed %s', async (_, entry) => {
  expect(await listed(await signed(BOTH, [entry]))).toEqual(Object.entries(FILES));
});

test('names the reference and the Manifest when a file has changed or is missing', async () => {
  const xml = await signed(BOTH);
  for (const [content, code] of [
    ['changed', 'ERR_DIGEST_MISMATCH'],
    [undefined, 'ERR_REFERENCE_UNRESOLVED'],
  ]) {
    const error = await refusal(check(xml, { files: { ...FILES, 'b.txt': content } }));
    expect(error).toMatchObject({
      code,
      message: expect.stringContaining('Reference 2 (b.txt) of the Manifest on line 1'),
    });
  }
});

test('resolves nothing for a Manifest that was changed, or that nothing signs', async () => {
  const resolve = jest.fn();
  const changed = (await signed(BOTH)).replace('a.txt', 'c.txt');
  expect((await refusal(check(changed, { resolve }))).code).toBe('ERR_DIGEST_MISMATCH');
  expect(await listed(await signed(BOTH, [{ uri: '' }]), { resolve })).toEqual([]);
  expect(resolve).not.toHaveBeenCalled();
});

test('follows a Manifest in a Manifest', async () => {
  const xml = await signed(manifest('outer', reference('#m', BOTH)) + BOTH, [{ uri: '#outer' }]);
  expect(await listed(xml)).toEqual([['#m', BOTH], ...Object.entries(FILES)]);
});

test('follows an external Manifest only by its Type', async () => {
  const files = { ...FILES, 'list.xml': BOTH };
  const entry = { uri: 'list.xml', data: BOTH };
  expect(await listed(await signed('<x/>', [{ ...entry, type: TYPE }]), { files })).toEqual(Object.entries(FILES));
  expect(await listed(await signed('<x/>', [entry]), { files })).toEqual([]);
});

test('an external Manifest is followed down to an element of its own file', async () => {
  const data = `<Object xmlns="${DSIG}">${manifest('m', reference('#p', '<p Id="p">own</p>'))}<p xmlns="" Id="p">own</p></Object>`;
  const xml = await signed('<p Id="p">other</p>', [{ uri: 'list.xml', data, type: TYPE }]);
  expect(await listed(xml, { files: { 'list.xml': data } })).toEqual([['#p', '<p Id="p">own</p>']]);
});

test("what an external Manifest covers in its own file is not covered in the Signature's", async () => {
  // <p> is the root's first child in both files, so the two have the same place in their node tables.
  const own = `<p xmlns="${DSIG}" Id="p">own</p>`;
  const data = `<Object xmlns="${DSIG}"><p Id="p">own</p>${manifest('m', reference('#p', own))}</Object>`;
  const signer = await createSigner(privateKey);
  const references = [{ uri: 'list.xml', data, type: TYPE }];
  const xml = await sign('<a xmlns="urn:a"><p Id="p">forged</p></a>', { signer, references });
  const options = { files: { 'list.xml': data } };
  expect(await listed(xml, options)).toEqual([['#p', own]]);
  expect((await refusal(check(xml, { ...options, mustCover: '#p' }))).code).toBe('ERR_PARTIAL_COVERAGE');
});

test('refuses a Manifest of which only a part was digested', async () => {
  const xml = await signed(BOTH, [{ uri: '#m', transforms: [{ xpath: 'not(ancestor-or-self::ds:Reference)' }] }]);
  expect(await refusal(check(xml))).toMatchObject({
    code: 'ERR_SIGNATURE_MALFORMED',
    message: expect.stringContaining('leave part'),
  });
});

test.each([
  ['is something else', '<x Id="m"/>'],
  ['is empty', manifest('m')],
])('refuses a Manifest that %s', async (_, xml) => {
  expect((await refusal(check(await signed(xml)))).code).toBe('ERR_SIGNATURE_MALFORMED');
});

test('holds its digests to the policy', async () => {
  const xml = await signed(manifest('m', reference('a.txt', FILES['a.txt'], { digest: 'sha1' })));
  expect((await refusal(check(xml))).code).toBe('ERR_LEGACY_ALGORITHM');
  expect(await listed(xml, { allowLegacy: true })).toHaveLength(1);
});

test('counts the references of all Manifests against the limit', async () => {
  const xml = await signed(manifest('outer', reference('#m', BOTH), reference('#m', BOTH)) + BOTH, [{ uri: '#outer' }]);
  expect(await listed(xml, { limits: { maxReferences: 6 } })).toHaveLength(6);
  expect((await refusal(check(xml, { limits: { maxReferences: 5 } }))).code).toBe('ERR_LIMIT');
});

describeWith([java], "Java's Manifest", () => {
  const peer = usePeer('java');

  test.each([undefined, 'dotnet'])(
    'over the whole document covers it, with compatibility %s',
    async (compatibility) => {
      const xml = String(await peer.sign('<a>paid</a>', { manifest: true }));
      const options = { allowPartial: false, compatibility };
      expect((await check(xml, options)).content.text()).toBe('<a>paid</a>');
      expect((await refusal(check(xml.replace('paid', 'owed'), options))).code).toBe('ERR_DIGEST_MISMATCH');
      expect((await refusal(check(xml, { ...options, verifyManifests: false }))).code).toBe('ERR_PARTIAL_COVERAGE');
    },
  );

  test('over a file gives its bytes', async () => {
    const xml = await peer.sign(FILES['a.txt'], { manifest: true, form: 'detached', uris: ['a.txt'] });
    expect(await listed(xml)).toEqual([['a.txt', 'first']]);
  });
});

// XMLDSig §6.6.4 defines the transform by the Signature that holds it.
test('refuses the enveloped-signature transform in a Manifest that is in no Signature', async () => {
  const loose = manifest('m', reference('', '<a></a>', { steps: transforms('enveloped-signature') }));
  const xml = await sign(`<w><a>${loose}</a></w>`, {
    signer: await createSigner(privateKey),
    references: [{ uri: '#m' }],
  });
  expect((await refusal(check(xml))).code).toBe('ERR_TRANSFORM_FAILED');
});

test.each([null, 'urn:t', { 'urn:t': 5 }])('transforms: %j is a wrong option, and no verdict', async (given) => {
  const references = [{ uri: '#m', transforms: ['urn:t'] }];
  const options = { signer: await createSigner(privateKey), references, transforms: given };
  expect((await refusal(sign('<a><b Id="m"/></a>', options))).code).toBe('ERR_INVALID_ARGUMENT');
});
