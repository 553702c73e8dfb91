// Mistakes of signers, made here with node:crypto over SignedInfo and content that are written in canonical form.
import { createHash, sign as signBytes } from 'node:crypto';
import { explain } from '../../lib';
import { DSIG, uriOf } from '../interop/peers/uris.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { causesOf, trusted } from './support';

const sha256 = (data) => createHash('sha256').update(data).digest();
const rsa = (bytes) => signBytes('sha256', bytes, testKey('rsa').privateKey);
const method = (name, uri) => `<${name} Algorithm="${uriOf(uri)}"></${name}>`;

/** A Signature that declares `uri` and `transforms`, and whose digest is that of `hashed`. */
function signature(hashed, { uri = '', transforms = ['enveloped-signature'], digest = sha256, value = rsa } = {}) {
  const steps = transforms.length
    ? `<Transforms>${transforms.map((name) => method('Transform', name)).join('')}</Transforms>`
    : '';
  const signedInfo =
    `<SignedInfo xmlns="${DSIG}">${method('CanonicalizationMethod', 'c14n')}${method('SignatureMethod', 'rsa-sha256')}` +
    `<Reference URI="${uri}">${steps}${method('DigestMethod', 'sha256')}` +
    `<DigestValue>${digest(hashed).toString('base64')}</DigestValue></Reference></SignedInfo>`;
  return `<Signature xmlns="${DSIG}">${signedInfo}<SignatureValue>${value(Buffer.from(signedInfo)).toString('base64')}</SignatureValue></Signature>`;
}

const PARTIAL = { allowPartial: true };
const asText = (encoding, make) => (bytes) => Buffer.from(make(bytes).toString(encoding));

describe('explain, on what signers get wrong', () => {
  test('the signatures of this suite are valid where nothing is wrong', async () => {
    expect(await causesOf(`<a>1${signature('<a>1</a>')}</a>`)).toEqual([]);
  });

  test.each([
    ['signature-encoding', 'reverse order', { value: (bytes) => rsa(bytes).reverse() }],
    ['signature-encoding', 'base64 twice', { value: asText('base64', rsa) }],
    ['signature-encoding', 'in hexadecimal', { value: (bytes) => Buffer.from(rsa(bytes).toString('hex'), 'base64') }],
    ['signature-encoding', 'base64 of hexadecimal digits', { digest: asText('hex', sha256) }],
    ['wrong-algorithm', 'made with sha1', { digest: (data) => createHash('sha1').update(data).digest() }],
    [
      'wrong-algorithm',
      'made with rsa-sha1',
      { value: (bytes) => signBytes('sha1', bytes, testKey('rsa').privateKey) },
    ],
  ])('%s: %s', async (cause, text, slip) => {
    expect(await explain(`<a>1${signature('<a>1</a>', slip)}</a>`, trusted())).toMatchObject({
      valid: false,
      causes: [{ cause, confirmed: true, message: expect.stringContaining(text) }],
    });
  });

  test('signature-encoding: an RSA value without its leading zero', async () => {
    const isShort = (xml) => Buffer.from(/SignatureValue>([^<]*)/.exec(xml)[1], 'base64')[0] === 0;
    let count = 0;
    while (!isShort(signature(`<a>${count}</a>`))) count++;
    const short = signature(`<a>${count}</a>`, { value: (bytes) => rsa(bytes).subarray(1) });
    expect(await causesOf(`<a>${count}${short}</a>`)).toEqual(['signature-encoding']);
  });

  test.each([
    ['wrong-target', 'nothing at all', ''],
    ['wrong-target', 'without its own tags', 'dGVh'],
    ['wrong-target', 'without its ID', '<b>dGVh</b>'],
    ['wrong-target', '<c> is hashed', '<c>2</c>'],
    ['wrong-transforms', 'decoded from base64', 'tea'],
  ])('%s: %s', async (cause, text, hashed) => {
    const xml = `<a><b Id="b">dGVh</b><c>2</c>${signature(hashed, { uri: '#b', transforms: [] })}</a>`;
    const { causes } = await explain(xml, { ...trusted(), ...PARTIAL });
    expect(causes).toMatchObject([{ cause, confirmed: true, message: expect.stringContaining(text) }]);
  });

  test('wrong-transforms: external XML was canonicalized, which is not declared', async () => {
    const xml = signature('<a x="1"></a>', { uri: 'data.xml', transforms: [] });
    expect(await causesOf(xml, { resolve: () => "<a x='1'/>" })).toEqual(['wrong-transforms']);
  });

  test('later-signature: an inner Signature was filled in after the outer one was made', async () => {
    const inner = signature('<b Id="b">1</b>', { uri: '#b' });
    const template = inner
      .replace(/(?<=<(Digest|Signature)Value>)[^<]+/g, '')
      .replace(`<SignedInfo xmlns="${DSIG}"`, '<SignedInfo');
    const xml = `<a><b Id="b">1${inner}</b>${signature(`<a><b Id="b">1${template}</b></a>`)}</a>`;
    expect((await explain(xml, trusted())).causes).toMatchObject([
      { cause: 'later-signature', confirmed: true, signature: 1 },
    ]);
  });

  test('later-signature: the original shows that an inner Signature was removed', async () => {
    const inner = signature('<b Id="b">1</b>', { uri: '#b' }).replace(`<SignedInfo xmlns="${DSIG}"`, '<SignedInfo');
    const original = `<a><b Id="b">1${inner}</b>${signature(`<a><b Id="b">1${inner}</b></a>`)}</a>`;
    expect(await causesOf(original.replace(inner, ''), { original })).toEqual(['later-signature']);
  });

  test.each([
    [
      'a processing instruction',
      (own) => `<?style?><a>1${own}</a>`,
      ['content-changed?', 'wrong-c14n?', 'wrong-target?'],
    ],
    ['an unused declaration', (own) => `<a xmlns:u="urn:u">1${own}</a>`, ['namespace-context?', 'wrong-c14n?']],
  ])('does not blame the signer for %s that may have been added later', async (_, document, causes) => {
    expect(await causesOf(document(signature('<a>1</a>')))).toEqual(causes);
  });

  test('does not blame .NET for bytes that any signer could have hashed', async () => {
    const causes = await causesOf(`<a b="x&#9;y">${signature('<a b="x y"></a>')}</a>`);
    expect(causes).toEqual(['dotnet-quirk?']);
  });
});
