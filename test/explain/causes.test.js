// A peer signs, the document is damaged, and explain must name the damage first.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { explain } from '../../lib';
import { usePeer } from '../interop/peers/index.cjs';
import { uriOf } from '../interop/peers/uris.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { describeWith, dotnet, java, xmllint, xmlsec1 } from '../support/needs';
import { mustRun, scratchFolder } from '../support/run';
import { causesOf, COMPACT, INDENTED, signedAgain, signedBy, stripped, trusted } from './support';
import { withoutDeclaration, xmllintOutput } from './support';

const SIGNATURE = /<(ds:)?Signature[ >][^]*<\/(ds:)?Signature>/;
const BY_ID = { canonicalization: 'c14n', uris: ['#order'] };
const PARTIAL = { allowPartial: true };
const SOAP = 'xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"';

const format = (xml, indent = '  ') => xmllintOutput(['--format'], xml, { XMLLINT_INDENT: indent });
const inEnvelope = (xml, attributes = SOAP) =>
  `<soap:Envelope ${attributes}><soap:Body Id="body">${withoutDeclaration(xml)}</soap:Body></soap:Envelope>`;
const outOfEnvelope = (xml) => /<order[^]*<\/order>/.exec(xml)[0];

/** What holds whoever signed. */
function commonCauses(peer) {
  test.each([
    ['xmllint --format', COMPACT, format],
    ['four spaces', COMPACT, (xml) => format(xml, '    ')],
    ['tabs and CR LF', COMPACT, (xml) => format(xml, '\t').replaceAll('\n', '\r\n')],
    ['indenting all but the Signature', COMPACT, (xml) => format(xml).replace(SIGNATURE, SIGNATURE.exec(xml)[0])],
    ['a line break after the Signature', COMPACT, (xml) => xml.replace('</order>', '\n</order>')],
    ['stripping', INDENTED, stripped],
    ['stripping tabs', INDENTED.replaceAll('  ', '\t'), stripped],
    ['stripping around a blank line', INDENTED.replace('  <items>', '\n  <items>'), stripped],
    ['stripping around a one-line element', INDENTED.replace(/<items>[^]*<\/items>/, stripped), stripped],
    ['indenting anew', INDENTED, (xml) => format(xml, '\t')],
    ['spaces turned into tabs', INDENTED, (xml) => xml.replace(/(?<=\n *) {2}/g, '\t')],
    ['shifting every line', INDENTED, (xml) => xml.replaceAll('\n', '\n    ')],
  ])('reformatted: %s', async (_, xml, damage) => {
    expect(await causesOf(damage(await signedBy(peer, xml)))).toEqual(['reformatted']);
  });

  test('line-endings: &#13; was written before each line feed', async () => {
    const signed = withoutDeclaration(await signedBy(peer, INDENTED)).trim();
    expect((await causesOf(signed.replace(/(?<!&#13;)\r?\n/g, '&#13;\n')))[0]).toBe('line-endings');
  });

  test.each(['latin1', 'windows-1252'])('wrong-encoding: UTF-8 was read as %s', async (encoding) => {
    const damaged = iconv.decode(Buffer.from(await signedBy(peer, COMPACT)), encoding);
    expect(await causesOf(damaged)).toEqual(['wrong-encoding']);
  });

  test('namespace-context: it was put into an envelope', async () => {
    const damaged = inEnvelope(await signedBy(peer, COMPACT, BY_ID), `${SOAP} xmlns:p="urn:private" xml:lang="de"`);
    expect(await causesOf(damaged, PARTIAL)).toEqual(['namespace-context']);
  });

  test('namespace-context: it was put into an envelope, and exclusive canonicalization would fit too', async () => {
    const damaged = inEnvelope(await signedBy(peer, '<order xmlns="urn:orders" Id="order">1</order>', BY_ID));
    expect((await causesOf(damaged, PARTIAL))[0]).toBe('namespace-context');
  });

  test('content-changed: a word is different', async () => {
    expect(await causesOf((await signedBy(peer, INDENTED)).replace('milk', 'gold'))).toEqual(['content-changed?']);
  });
}

describeWith([xmlsec1, xmllint], "explain, on xmlsec1's signatures", () => {
  const peer = usePeer('xmlsec1');
  const signed = (xml, recipe) => signedBy(peer, xml, recipe);
  commonCauses(peer);

  test('converting a whole file to CR LF does no harm', async () => {
    expect(await causesOf((await signed(INDENTED)).replaceAll('\n', '\r\n'))).toEqual([]);
  });

  test('reformatted: an enveloping signature around an indented document', async () => {
    expect(await causesOf(stripped(await signed(INDENTED, { form: 'enveloping' })))).toEqual(['reformatted']);
  });

  test.each([
    ['without', {}],
    ['with', { uris: ['#xpointer(/)'], canonicalization: 'c14n-with-comments' }],
  ])('reformatted: nodes around the root, signed %s comments', async (_, recipe) => {
    const xml = await signed(`<?a?><!--b-->${COMPACT}<!--c--><?d e?>`, recipe);
    expect(await causesOf(format(xml))).toEqual(['reformatted']);
  });

  test('reformatted does not hide a change that came with it', async () => {
    const damaged = format((await signed(COMPACT)).replace('milk', 'gold'));
    const { causes } = await explain(damaged, trusted());
    expect(causes.map(({ cause }) => cause)).toEqual(['reformatted', 'content-changed']);
    expect(causes[0].message).toContain('does not account for Reference 1');
  });

  test('white space within a word is a change of content', async () => {
    expect(await causesOf((await signed(COMPACT)).replace('milk', 'mi lk'))).toEqual(['content-changed?']);
  });

  test.each([
    ['written raw', (xml) => xml.replace(/&#(13|xD);/g, '\r')],
    ['dropped', (xml) => xml.replace(/&#(13|xD);/g, '')],
  ])('line-endings: a signed &#13; was %s', async (_, damage) => {
    const xml = await signed(INDENTED.replace('milk', 'milk&#13;\nsugar').replace(' of ', '\nof\n'));
    expect(await causesOf(damage(xml))).toEqual(['line-endings']);
  });

  test('line-endings: a signed &#10; in an attribute was written raw', async () => {
    const xml = await signed(COMPACT.replace('person', 'a&#10;b'));
    expect(await causesOf(xml.replace('&#10;', '\n'))).toEqual(['line-endings']);
  });

  test('wrong-encoding: UTF-8 bytes declare ISO-8859-1', async () => {
    const damaged = `<?xml version="1.0" encoding="ISO-8859-1"?>${withoutDeclaration(await signed(COMPACT))}`;
    expect(await causesOf(Buffer.from(damaged))).toEqual(['wrong-encoding']);
  });

  test('wrong-encoding: the signer read UTF-8 as Latin-1', async () => {
    const xml = await signed(Buffer.from(COMPACT).toString('latin1'));
    expect(await causesOf(Buffer.from(xml, 'latin1'))).toEqual(['wrong-encoding']);
  });

  test('wrong-encoding: Latin-1 was read as UTF-8, which lost the letters', async () => {
    const damaged = Buffer.from(await signed(COMPACT.replace('€', 'g')), 'latin1').toString();
    const { causes } = await explain(damaged, trusted());
    expect(causes).toMatchObject([
      { cause: 'wrong-encoding', confirmed: true, message: expect.stringContaining('ë ü') },
    ]);
  });

  test.each([
    ['it was saved as windows-1252', (xml) => iconv.encode(xml, 'windows-1252')],
    [
      'UTF-8 declares UTF-16',
      (xml) => Buffer.from(`<?xml version="1.0" encoding="utf-16"?>${withoutDeclaration(xml)}`),
    ],
    ['its byte order mark was read as Latin-1', (xml) => Buffer.from(`\ufeff${xml}`).toString('latin1')],
  ])('wrong-encoding: it does not even parse, because %s', async (_, damage) => {
    expect(await causesOf(damage(await signed(COMPACT)))).toEqual(['wrong-encoding', 'malformed?']);
  });

  test('wrong-encoding is not confirmed if the content has changed as well', async () => {
    const damaged = iconv.encode((await signed(COMPACT)).replace('milk', 'gold'), 'windows-1252');
    expect(await causesOf(damaged)).toEqual(['wrong-encoding?', 'content-changed?', 'malformed?']);
  });

  test('namespace-context: URI="" now takes in the envelope, even under exclusive canonicalization', async () => {
    expect(await causesOf(inEnvelope(await signed(COMPACT)))).toEqual(['namespace-context']);
  });

  test.each([
    SOAP,
    'xmlns:soap="http://www.w3.org/2003/05/soap-envelope"',
    `${SOAP} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema"`,
  ])('namespace-context: it was taken out of an envelope with %s', async (attributes) => {
    const xml = await signed(inEnvelope(COMPACT, attributes), { ...BY_ID, parent: 'order' });
    expect(await causesOf(outOfEnvelope(xml))).toEqual(['namespace-context']);
  });

  test("namespace-context: it kept an envelope's declaration on the way out", async () => {
    const xml = await signed(COMPACT, BY_ID);
    expect(await causesOf(xml.replace('<order ', '<order xmlns:p="urn:private" '))).toEqual(['namespace-context']);
  });

  test('namespace-context: an envelope that cannot be guessed is confirmed by the original', async () => {
    const original = await signed(inEnvelope(COMPACT, 'xmlns:soap="urn:private"'), { ...BY_ID, parent: 'order' });
    expect(await causesOf(outOfEnvelope(original))).toEqual(['content-changed?']);
    expect(await causesOf(outOfEnvelope(original), { original })).toEqual(['namespace-context']);
  });

  test('two accidents at once are both named, before the option that is missing', async () => {
    const damaged = format(inEnvelope(await signed(COMPACT, BY_ID)));
    expect(await causesOf(damaged)).toEqual(['namespace-context', 'reformatted', 'policy?']);
  });

  test.each([
    ['Transform', 'exc-c14n', 'c14n'],
    ['Transform', 'c14n', 'exc-c14n'],
    ['CanonicalizationMethod', 'exc-c14n', 'c14n'],
  ])('wrong-c14n: the %s was %s and is declared as %s', async (element, used, declared) => {
    const xml = await signed(COMPACT, { transforms: ['enveloped-signature', used] });
    const misdeclared = xml.replace(
      `${element} Algorithm="${uriOf(used)}"`,
      `${element} Algorithm="${uriOf(declared)}"`,
    );
    const { causes } = await explain(signedAgain(misdeclared), trusted());
    expect(causes[0]).toMatchObject({ cause: 'wrong-c14n', confirmed: true });
    expect(causes[0].message).toContain(`with ${used} instead of the declared ${declared}`);
  });

  test('wrong-c14n: the signer used a prefix list and did not declare it', async () => {
    const xml = await signed(COMPACT.replace('<order', '<order xmlns:unused="urn:u"'), { prefixList: 'unused' });
    expect(await causesOf(signedAgain(xml.replace(/<InclusiveNamespaces[^>]*>/, '')))).toEqual(['wrong-c14n']);
  });

  test.each(['p256', 'p521', 'dsa'])('der-signature: with %s', async (key) => {
    const damaged = signedAgain(await signed(COMPACT, { key }), { key, dsaEncoding: 'der' });
    expect(await causesOf(damaged, trusted(key))).toEqual(['der-signature']);
  });

  test('der-signature is not claimed for DER that signs something else', async () => {
    const xml = signedAgain(await signed(COMPACT, { key: 'p256' }), { key: 'p256', dsaEncoding: 'der' });
    const damaged = xml.replace('<ds:Reference ', '<ds:Reference Id="new" ');
    expect(await causesOf(damaged, trusted('p256'))).toEqual(['content-changed?']);
  });

  test('wrong-key: it gives the fingerprints of both certificates', async () => {
    const other = await certificateFor(keyPair().privateKey);
    const [embedded, supplied] = [testKey('rsa').certificate, other].map(
      (pem) => new X509Certificate(pem).fingerprint256,
    );
    const { causes, signatures } = await explain(await signed(COMPACT), { keys: [other] });
    const fingerprints = { embedded: [embedded], supplied: [supplied] };
    expect(causes).toMatchObject([{ cause: 'wrong-key', confirmed: true, fingerprints }]);
    expect(causes[0].message).toMatch(new RegExp(`${embedded}.*${supplied}`));
    expect(signatures[0]).toMatchObject({ signedInfo: { status: 'mismatch' }, certificate: { source: 'embedded' } });
  });

  test.each([
    ['a key value', { keyInfo: 'key-value' }, { keys: [keyPair().publicKey] }, ['wrong-key']],
    ['no KeyInfo', { keyInfo: 'none' }, { keys: [keyPair().publicKey] }, ['wrong-key?', 'content-changed?']],
    ['a key of another type', { keyInfo: 'none' }, trusted('p256'), ['wrong-key?']],
    ['another secret', { key: 'hmac' }, { hmacKey: 'another secret' }, ['wrong-key?', 'content-changed?']],
  ])('wrong-key: with %s', async (_, recipe, options, causes) => {
    expect(await causesOf(await signed(COMPACT, recipe), options)).toEqual(causes);
  });

  test('wrong-key is still found in a document that was indented', async () => {
    expect(await causesOf(format(await signed(COMPACT)), { keys: [keyPair().publicKey] })).toEqual([
      'wrong-key',
      'reformatted',
    ]);
  });

  test('untrusted-certificate: no CA that was given issued it', async () => {
    const options = { keys: [], trust: { ca: [await certificateFor(keyPair().privateKey)] } };
    expect(await causesOf(await signed(COMPACT), options)).toEqual(['untrusted-certificate?']);
  });

  test('content-changed: a DigestValue was replaced', async () => {
    const damaged = (await signed(COMPACT)).replace(/(?<=<ds:DigestValue>)[^<]*/, `${'A'.repeat(43)}=`);
    expect(await causesOf(damaged)).toEqual(['content-changed']);
  });

  test.each([
    ['allowLegacy', COMPACT, { algorithm: 'rsa-sha1', digest: 'sha1' }, {}, true],
    ['allowLegacy', COMPACT, { key: 'dsa1024' }, trusted('dsa1024'), true],
    ['allowPartial', inEnvelope(COMPACT), { uris: ['#order'] }, {}, true],
    ['algorithms', COMPACT, {}, { algorithms: ['ed25519'] }, ['rsa-sha256']],
    ['allowDtd', `<!DOCTYPE order [<!ENTITY e "x">]>${COMPACT}`, {}, {}, true],
    ['limits', COMPACT, {}, { limits: { maxDepth: 2 } }, {}],
  ])('policy: it names %s, which lifts the refusal', async (option, xml, recipe, given, value) => {
    const document = await signed(xml, recipe);
    const options = { ...trusted(), ...given };
    expect((await explain(document, options)).causes).toMatchObject([{ cause: 'policy', option }]);
    expect((await explain(document, { ...options, [option]: value })).valid).toBe(true);
  });

  test('policy: every option that is needed is named at once', async () => {
    const { causes } = await explain(
      await signed(inEnvelope(COMPACT), { uris: ['#order'], digest: 'sha1' }),
      trusted(),
    );
    expect(causes.map(({ option }) => option)).toEqual(['allowLegacy', 'allowPartial']);
  });
});

describeWith([java, xmllint], "explain, on Java's signatures", () => {
  const peer = usePeer('java');
  const scratch = scratchFolder();
  commonCauses(peer);

  test.each([
    ['line-endings', 'one\ntwo\n', 'one\r\ntwo\r\n'],
    ['line-endings', 'one\r\ntwo\r\n', 'one\ntwo\n'],
    ['wrong-encoding', 'one', '\ufeffone'],
    ['reformatted', '<a><b/><c>1</c></a>', '<a>\n  <b/>\n  <c>1</c>\n</a>'],
  ])('%s: detached data went from %j to %j', async (cause, data, damaged) => {
    expect(await causesOf(await peer.sign(data, { form: 'detached' }), { resolve: () => damaged })).toEqual([cause]);
  });

  test("reformatted: by Java's Transformer, which also indents mixed content and indentation", async () => {
    const documents = [COMPACT, INDENTED, COMPACT.replace('milk', 'a <b>little</b> <i>milk</i> too')];
    const files = [];
    for (const xml of documents) files.push(scratch.write(`${files.length}.xml`, await peer.sign(xml)));
    mustRun('java', [join(__dirname, 'Indent.java'), ...files]);
    for (const file of files) expect(await causesOf(readFileSync(`${file}.indented`))).toEqual(['reformatted']);
  });
});

describeWith([dotnet, xmllint], "explain, on .NET's signatures", () => {
  const peer = usePeer('dotnet');
  commonCauses(peer);

  test('reformatted: it was signed without PreserveWhitespace and saved indented, which an option accepts', async () => {
    const signed = await peer.sign(INDENTED, { preserveWhitespace: false, save: 'document' });
    expect(await causesOf(signed)).toEqual(['reformatted', 'dotnet-quirk?']);
    expect((await explain(signed, trusted())).causes[1].message).toContain("compatibility: 'dotnet'");
  });

  test.each([
    ['a carriage return in text', '<a>x&#13;y</a>', {}],
    ['a carriage return and a line feed', '<a>x&#13;\ny</a>', {}],
    ['a tab in an attribute', '<a b="x&#9;y"/>', {}],
    ['xml:lang on the root', '<a xml:lang="en"/>', {}],
    ['xml:lang above the target', '<a><m xml:lang="de"><b Id="x"/></m></a>', { uris: ['#x'] }],
    ['a namespace on the parent', '<a><m Id="m" xmlns:u="urn:u"/></a>', { parent: 'm', canonicalization: 'c14n' }],
  ])('dotnet-quirk: %s', async (_, xml, recipe) => {
    const signed = await peer.sign(xml, recipe);
    expect((await causesOf(signed, PARTIAL))[0]).toBe('dotnet-quirk');
    expect(await explain(signed, { ...trusted(), ...PARTIAL, compatibility: 'dotnet' })).toMatchObject({
      valid: true,
      signatures: [{ signedInfo: { status: 'match' }, references: [{ status: 'match' }] }],
    });
  });
});
