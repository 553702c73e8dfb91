import { createHash, X509Certificate } from 'node:crypto';
import { createSigner, explain, sign, verify } from '../../lib';
import { usePeer } from '../interop/peers/index.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { corpusCases, corpusFile, corpusOptions } from '../support/corpus';
import { keyPair } from '../support/keys';
import { corpus, describeWith, xmllint, xmlsec1 } from '../support/needs';
import { mustRun, refusal } from '../support/run';
import { causesOf, COMPACT, signedBy, trusted, xmllintOutput } from './support';

const canonical = (xml) => mustRun('xmllint', ['--exc-c14n', '-'], { input: xml.replace(/<!--.*?-->/, '') }).bytes;
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('base64');

describeWith([xmlsec1, xmllint], 'the report of explain', () => {
  const peer = usePeer('xmlsec1');
  let signed, changed;
  beforeAll(async () => {
    signed = await signedBy(peer, COMPACT);
    changed = signed.replace('milk', 'mild');
  });

  test('describes a valid signature, and holds none of its content', async () => {
    const explanation = await explain(signed, trusted());
    const digest = sha256(canonical(COMPACT));
    expect(explanation).toMatchObject({ valid: true, error: undefined, causes: [] });
    expect(explanation.signatures).toMatchObject([
      {
        index: 0,
        algorithm: 'rsa-sha256',
        canonicalization: 'exc-c14n',
        certificate: { subject: expect.stringContaining('TEST KEY rsa'), key: 'RSA-2048', source: 'supplied' },
        signedInfo: { status: 'match' },
        references: [
          {
            uri: '',
            status: 'match',
            covers: 'the whole document, less one Signature',
            coversDocument: true,
            transforms: ['enveloped-signature', 'exc-c14n'],
            expectedDigest: digest,
            actualDigest: digest,
          },
        ],
        unsigned: ['/order/ds:Signature/ds:KeyInfo'],
      },
    ]);
    expect(JSON.stringify(explanation)).not.toMatch(/milk|unverifiedBytes/);
  });

  test("gives verify's error, both digests and, on request, the bytes", async () => {
    const { valid, error, signatures } = await explain(changed, { ...trusted(), canonical: true });
    const { code, message } = await refusal(verify(changed, trusted()));
    const bytes = canonical(COMPACT.replace('milk', 'mild'));
    expect({ valid, error }).toEqual({ valid: false, error: { code, message } });
    const [reference] = signatures[0].references;
    expect(reference).toMatchObject({ expectedDigest: sha256(canonical(COMPACT)), actualDigest: sha256(bytes) });
    expect(Buffer.from(reference.unverifiedBytes).toString()).toBe(bytes.toString());
  });

  test.each([
    [{ uris: ['#b'], transforms: ['exc-c14n'] }, ['/a (but for parts within)', '/a/b[2]', '/a/c']],
    [{ transforms: ['enveloped-signature', 'xpath'], xpath: 'name() != "price"' }, ['/a/b[2]/@price']],
    [{ transforms: ['enveloped-signature', 'filter2'], xpath: '//c/text()' }, ['/a/c/text()']],
  ])('lists what %j leaves unsigned', async (recipe, unsigned) => {
    const xml = await peer.sign('<a><b Id="b">1</b><b price="2"/><c>3</c></a>', { ...recipe, keyInfo: 'none' });
    expect((await explain(xml, trusted())).signatures[0].unsigned).toEqual(unsigned);
  });

  test.each([
    ['the signed document', () => signed],
    ['the document before signing', () => COMPACT],
    ["the signer's canonical bytes", () => canonical(COMPACT)],
  ])('shows the first difference from %s', async (_, original) => {
    const { causes, signatures } = await explain(changed, { ...trusted(), original: original() });
    expect(causes).toMatchObject([{ cause: 'content-changed', confirmed: true }]);
    expect(signatures[0].signedInfo.difference).toBeUndefined();
    expect(signatures[0].references[0].difference).toMatchObject({
      offset: canonical(COMPACT).indexOf('milk') + 3,
      before: expect.stringMatching(/<item>mil$/),
      expected: 'k</item></items></order>',
      actual: 'd</item></items></order>',
    });
  });

  test('an original that was not what was signed confirms nothing', async () => {
    const original = COMPACT.replace('milk', 'mild').replace('<items>', ' <items>');
    expect(await causesOf(changed, { original })).toEqual(['content-changed?']);
  });

  test('shows a difference in SignedInfo', async () => {
    const damaged = signed.replace('<ds:Reference ', '<ds:Reference Id="new" ');
    const { signatures } = await explain(damaged, { ...trusted(), original: signed });
    expect(signatures[0].signedInfo.difference.actual).toMatch(/^Id="new"/);
  });

  test('with no key, a document is never valid, and damage is still found', async () => {
    expect(await explain(signed)).toMatchObject({
      valid: false,
      causes: [{ cause: 'no-key', code: 'ERR_KEY_REQUIRED' }],
      signatures: [{ signedInfo: { status: 'unchecked' }, certificate: { source: 'embedded' } }],
    });
    expect(await causesOf(xmllintOutput(['--format'], signed), { keys: [] })).toEqual(['reformatted', 'no-key?']);
  });

  test.each([
    ['malformed', () => signed.slice(0, 200)],
    ['malformed', () => Buffer.from(signed.slice(0, 200)).toString('base64')],
    ['malformed', () => signed.replace('<ds:SignatureValue>', '<ds:SignatureValue>!')],
    ['no-signature', () => COMPACT],
    ['unsupported', () => signed.replace('rsa-sha256', 'rsa-unheard-of')],
  ])('names what stops verify before any check: %s', async (cause, damaged) => {
    expect(await causesOf(damaged())).toEqual([`${cause}?`]);
  });

  test('names a missing ID with its option, and a duplicate', async () => {
    const byId = await signedBy(peer, COMPACT, { uris: ['#order'] });
    const { causes } = await explain(byId.replace('Id="order"', 'Key="order"'), trusted());
    expect(causes).toMatchObject([{ cause: 'unresolved-reference', option: 'idAttributes' }]);
    expect(await causesOf(byId.replace('<phone', '<phone Id="order"'))).toEqual(['duplicate-id?']);
  });

  test('says which of several signatures fails', async () => {
    const first = await peer.sign('<a><b Id="b">1</b><c Id="c">2</c></a>', { uris: ['#b'] });
    const both = String(await peer.sign(first, { uris: ['#c'], signature: 1 })).replace('>2<', '>3<');
    const options = { ...trusted(), allowPartial: true };
    expect((await explain(both, options)).causes).toMatchObject([{ cause: 'content-changed', signature: 1 }]);
    expect(await explain(both, { ...options, signature: 0 })).toMatchObject({
      valid: true,
      signatures: [{ index: 0 }],
    });
  });

  test.each([
    ['ERR_INVALID_ARGUMENT', 5, trusted()],
    ['ERR_INVALID_ARGUMENT', COMPACT, { ...trusted(), original: 5 }],
    ['ERR_KEY_INVALID', COMPACT, { keys: ['not a key'] }],
  ])('throws %s for a fault of the call', async (code, xml, options) => {
    expect((await refusal(explain(xml, options))).code).toBe(code);
  });

  test('gives up on references once many cannot be followed', async () => {
    const damaged = signed.replace(/<ds:Reference[^]*<\/ds:Reference>/, (one) =>
      one.replace('""', '"#none"').repeat(30),
    );
    const notes = (await explain(damaged, trusted())).signatures[0].references.map(({ note }) => note);
    expect([notes[0], notes[29]]).toEqual([expect.stringContaining('"none"'), expect.stringContaining('too many')]);
  });

  test('stops when it is aborted', async () => {
    expect((await refusal(explain(changed, { ...trusted(), signal: AbortSignal.abort() }))).code).toBe('ERR_ABORTED');
  });

  test('says when its budget ran out before its guesses did', async () => {
    const large = await signedBy(peer, COMPACT.replace('milk', 'milk '.repeat(150_000)));
    const { causes } = await explain(large.replace('tea', 'ale'), trusted());
    expect(causes[0].message).toContain('budget');
    expect(await causesOf(xmllintOutput(['--format'], large))).toEqual(['reformatted']);
  });
});

describe("explain and the caller's functions", () => {
  const resolve = jest.fn(() => 'data');
  const transform = jest.fn((bytes) => bytes);
  const options = { ...trusted(), allowPartial: true, resolve, transforms: { 'urn:own': transform } };
  let signed;
  beforeAll(async () => {
    const { privateKey, certificate } = testKey('rsa');
    const signer = await createSigner(privateKey, { certificate });
    const references = [{ uri: '', transforms: ['enveloped-signature', 'urn:own'] }, { uri: 'data.txt' }];
    signed = await sign(COMPACT, { ...options, signer, references });
  });
  beforeEach(() => jest.clearAllMocks());

  test('the resolver is asked once for an authentic SignedInfo', async () => {
    expect(await causesOf(signed.replace('milk', 'gold'), options)).toEqual(['content-changed?']);
    expect(resolve.mock.calls).toEqual([['data.txt']]);
  });

  test.each([
    ['was changed', (xml) => xml.replace('data.txt', 'other.txt'), {}, 'content-changed'],
    ['was indented', (xml) => xml.replaceAll('><', '>\n<'), {}, 'reformatted'],
    ['holds only under the key in KeyInfo', (xml) => xml, { keys: [keyPair().publicKey] }, 'wrong-key'],
    ['has no key to be checked with', (xml) => xml, { keys: [] }, 'no-key'],
    ['uses a refused algorithm', (xml) => xml, { algorithms: ['ed25519'] }, 'policy'],
  ])('neither runs for a SignedInfo that %s', async (_, damage, more, cause) => {
    const { causes, signatures } = await explain(damage(signed), { ...options, ...more, original: signed });
    expect(causes[0].cause).toBe(cause);
    expect(signatures[0].references.map(({ status }) => status)).toEqual(['unchecked', 'unchecked']);
    expect([resolve.mock.calls, transform.mock.calls]).toEqual([[], []]);
  });
});

describeWith([corpus], 'explain, on the conformance corpus', () => {
  const CAUSES = [
    [/receipt-indented$/, 'reformatted'],
    [/with-asn1$/, 'der-signature'],
    [/hmac/, 'policy'],
    [/bad-digest-val$|bad-sig$|changed-content$/, 'content-changed'],
  ];

  test("finds a SOAP message's certificate in its header", async () => {
    const entry = corpusCases('signatures.json').find(({ id }) => id === 'real-world/wss-ekasa-request');
    const { causes } = await explain(corpusFile(entry.file), { ...corpusOptions(entry), ...trusted() });
    const embedded = [new X509Certificate(corpusFile(entry.key)).fingerprint256];
    expect(causes).toMatchObject([{ cause: 'wrong-key', confirmed: true, fingerprints: { embedded } }]);
  });

  test.each(corpusCases('signatures.json'))('$id is $expect', async (entry) => {
    const { valid, causes, signatures } = await explain(corpusFile(entry.file), corpusOptions(entry));
    expect(valid).toBe(entry.expect === 'valid');
    const parts = signatures.flatMap(({ signedInfo, references }) => [signedInfo, ...references]);
    expect(parts.every(({ status }) => status === 'match')).toBe(valid);
    expect(causes[0]?.cause).toBe(valid ? undefined : CAUSES.find(([pattern]) => pattern.test(entry.id))[1]);
  });
});
