import { verify } from '../../../lib';
import { openDocument } from '../../../lib/dsig/profile-api';
import { verifyXades } from '../../../lib/profiles/xades';
import { describeXades } from '../../../lib/profiles/xades/describe';
import { corpusCases, corpusFile, corpusOptions } from '../../support/corpus';
import { corpus, describeWith } from '../../support/needs';
import { refusal } from '../../support/run';

const CODES = {
  'certificate-digest': ['ERR_XADES_CERTIFICATE'],
  'certificate-unbound': ['ERR_XADES_CERTIFICATE'],
  // The one such file had its SignedInfo edited, which is found first.
  'signed-properties-unsigned': ['ERR_XADES_MALFORMED', 'ERR_SIGNATURE_MISMATCH'],
  'signed-properties-reference': ['ERR_XADES_MALFORMED'],
  'timestamp-imprint': ['ERR_TIMESTAMP_INVALID'],
};

const expectedOf = ({ level, signingTime, policy, timestamps }, extra) => ({
  level,
  signingTime: signingTime && new Date(signingTime),
  policy: policy && (policy === 'implied' ? { implied: true } : { identifier: policy }),
  timestamps: timestamps.map(({ kind, time }) => ({ kind, time: new Date(time), ...extra })),
});
const factsOf = ({ level, signingTime, policy, timestamps }) => ({ level, signingTime, policy, timestamps });

describeWith([corpus], 'the XAdES corpus', () => {
  const cases = corpusCases('xades.json');
  const byId = (name) => cases.find(({ id }) => id === `xades/${name}`);

  test.each(cases.filter((one) => one.expect === 'valid'))('$id is valid', async (one) => {
    const { content, signatures } = await verifyXades(corpusFile(one.file), corpusOptions(one));
    expect(signatures.map(factsOf)).toEqual([expectedOf(one, { trusted: false })]);
    expect(content.text()).not.toMatch(/^<(\w+:)?(SignedProperties|KeyInfo)\b/);
  });

  test.each(cases.filter((one) => one.expect === 'invalid'))('$id is refused: $reason', async (one) => {
    const { code } = await refusal(verifyXades(corpusFile(one.file), corpusOptions(one)));
    expect(CODES[one.reason]).toContain(code);
  });

  test.each(cases)('$id is described without a key', async (one) => {
    const context = openDocument(corpusFile(one.file), { allowDtd: true });
    const claims = await describeXades(context, context.tree.signatureElements[one.signature ?? 0]);
    expect(factsOf(claims)).toEqual(expectedOf(one));
  });

  test('countersignatures are reported with the signature that each signs', async () => {
    const [first, ...others] = [0, 1, 2].map((index) => byId(`xades4j-countersigned-twice-${index}`));
    const keys = [first, ...others].map(({ key }) => corpusFile(key));
    const { content, signatures } = await verifyXades(corpusFile(first.file), { keys, allowLegacy: true });
    expect(signatures.map(({ countersigns }) => countersigns)).toEqual([undefined, 0, 1]);
    expect(signatures[0].roles).toEqual(['CounterSignature maniac']);
    expect(content.uri).toBe('#root');
  });

  test('a countersignature alone does not cover the document', async () => {
    const one = byId('trustedx-countersigned-1');
    const options = { ...corpusOptions(one), allowPartial: false };
    expect((await refusal(verifyXades(corpusFile(one.file), options))).code).toBe('ERR_PARTIAL_COVERAGE');
  });

  test("Facturae's sample has the policy hash of its recipe, and its content is the invoice", async () => {
    const one = byId('facturae-epes');
    const policy = { identifier: one.policy, digest: 'sha1', hash: 'Ohixl6upD6av8N7pEvDABhEL6hM=' };
    const { content, signatures } = await verifyXades(corpusFile(one.file), { ...corpusOptions(one), policy });
    expect([content.uri, signatures[0].roles]).toEqual(['', ['emisor']]);
  });

  test('commitments and formats are read as xades4j wrote them', async () => {
    const one = byId('xades4j-content-timestamps');
    const [{ commitments, dataObjectFormats, references }] = (
      await verifyXades(corpusFile(one.file), corpusOptions(one))
    ).signatures;
    const [root, object] = references.map(({ id }) => `#${id}`);
    expect(commitments).toEqual([
      { identifier: 'http://uri.etsi.org/01903/v1.2.2#ProofOfApproval' },
      { identifier: 'http://uri.etsi.org/01903/v1.2.2#ProofOfCreation', references: [root, object] },
    ]);
    expect(dataObjectFormats[1]).toEqual({
      reference: root,
      description: 'Isto é uma descrição do elemento raiz',
      identifier: 'http://elem.root',
      mimeType: 'text/xml',
      encoding: 'MyEncoding',
    });
  });

  test.each([
    ['dss-lta', 'EncapsulatedX509Certificate'],
    ['murcia-a-v132', 'EncapsulatedX509Certificate'],
    ['dss-x-v2', 'IssueTime'],
    ['afirma-xl', 'CompleteRevocationRefs'],
  ])('in %s a change to %s breaks a later timestamp, though not the signature', async (name, element) => {
    const one = byId(name);
    const text = corpusFile(one.file).toString('latin1');
    const changed = Buffer.from(text.replace(new RegExp(`<(\\w+:)?${element}\\b[^>]*>`), '$& '), 'latin1');
    await verify(changed, corpusOptions(one));
    expect((await refusal(verifyXades(changed, corpusOptions(one)))).code).toBe('ERR_TIMESTAMP_INVALID');
  });
});
