import { readFileSync } from 'node:fs';
import { readSigningCertificates, signSaml, verifySamlMetadata } from '../../../lib/profiles/saml';
import { describeWith, openssl } from '../../support/needs';
import { mustRun, scratchFolder } from '../../support/run';
import { codeOf, entity, IDP, keyDescriptor, party, START, URN } from './support';

const [current, next, federation] = ['current', 'next', 'federation'].map((label) => party('P-256', label));
const OTHER = 'https://other.example.com';
const PAST = ' validUntil="2026-01-01T00:00:00Z"';
const group = (content, attributes = '') =>
  `<EntitiesDescriptor xmlns="${URN}:metadata"${attributes}>${content}</EntitiesDescriptor>`;
const of = (entityId, { certificate }, attributes) =>
  entity(entityId, keyDescriptor('signing', certificate), attributes);

describe('readSigningCertificates', () => {
  test('gives each signing certificate once, and no other', async () => {
    const keys =
      keyDescriptor('signing', current.certificate) +
      keyDescriptor('encryption', federation.certificate) +
      keyDescriptor(undefined, next.certificate) +
      keyDescriptor('signing', current.certificate);
    expect(await readSigningCertificates(entity(IDP, keys))).toEqual([current.certificate, next.certificate]);
  });

  test('takes one entity of an aggregate, and never mixes them', async () => {
    const xml = group(of(OTHER, next) + group(of(IDP, current)));
    expect(await readSigningCertificates(xml, { entityId: IDP })).toEqual([current.certificate]);
    expect(await codeOf(readSigningCertificates(xml))).toBe('ERR_INVALID_ARGUMENT');
    expect(await codeOf(readSigningCertificates(xml, { entityId: 'urn:none' }))).toBe('ERR_SAML_ISSUER');
    const twice = group(of(IDP, next) + of(IDP, current));
    expect(await codeOf(readSigningCertificates(twice, { entityId: IDP }))).toBe('ERR_SAML_MALFORMED');
  });

  test("a service provider's key is not an identity provider's", async () => {
    const xml = of(IDP, current).replaceAll('IDPSSO', 'SPSSO');
    expect(await readSigningCertificates(xml, { role: 'sp' })).toEqual([current.certificate]);
    expect(await codeOf(readSigningCertificates(xml))).toBe('ERR_SAML_ISSUER');
  });

  test('validUntil counts at every level', async () => {
    const role = of(IDP, current).replace('<IDPSSODescriptor', `$&${PAST}`);
    for (const xml of [role, of(IDP, current, PAST), group(group(of(IDP, current)), PAST)]) {
      expect(await codeOf(readSigningCertificates(xml, { now: START }))).toBe('ERR_EXPIRED');
      expect(await readSigningCertificates(xml, { skip: ['time'] })).toEqual([current.certificate]);
    }
  });

  test.each([
    ['<a/>', 'ERR_SAML_MALFORMED'],
    [entity(IDP, ''), 'ERR_SAML_MALFORMED'],
    [entity(IDP, keyDescriptor('signing', '*')), 'ERR_SAML_MALFORMED'],
    [entity(IDP, keyDescriptor('signing', 'AAAA')), 'ERR_KEY_INVALID'],
  ])('refuses case %#', async (xml, code) => {
    expect(await codeOf(readSigningCertificates(xml))).toBe(code);
  });
});

describeWith([openssl], 'a KeyDescriptor with a chain', () => {
  const { write, path } = scratchFolder();

  test('gives the leaf and not its issuer', async () => {
    const issuer = ['-CA', write('ca.pem', federation.certificate), '-CAkey', write('ca.key', federation.privateKey)];
    const subject = ['-key', write('leaf.key', current.privateKey), '-subj', '/CN=Leaf', '-out', path('leaf.pem')];
    mustRun('openssl', ['req', '-x509', ...issuer, ...subject]);
    const leaf = readFileSync(path('leaf.pem'), 'utf8');
    expect(await readSigningCertificates(entity(IDP, keyDescriptor('signing', federation.certificate, leaf)))).toEqual([
      leaf,
    ]);
  });
});

describe('verifySamlMetadata', () => {
  const published = (xml) => signSaml(xml, { signer: federation.signer });
  const check = async (xml) => verifySamlMetadata(await xml, { keys: [federation.certificate], now: START });

  test('gives the signed entities, and none that is hidden in the Signature or Extensions', async () => {
    const hidden = of(IDP, next);
    const content = `<Extensions>${hidden}</Extensions>${of(IDP, current)}${group(of(OTHER, next))}`;
    const xml = await published(group(content, ' validUntil="2026-02-01T00:00:00Z"'));
    const metadata = await check(xml.replace('</ds:KeyInfo>', `${hidden}$&`));
    expect(metadata).toMatchObject({ entityIds: [IDP, OTHER], validUntil: new Date('2026-02-01') });
    expect(await readSigningCertificates(metadata.content.bytes, { entityId: IDP, now: START })).toEqual([
      current.certificate,
    ]);
  });

  test('refuses what is changed, expired, or signed only in part', async () => {
    const xml = await published(of(IDP, current));
    expect(await codeOf(check(xml.replace('/sso', '/other')))).toBe('ERR_DIGEST_MISMATCH');
    expect(await codeOf(check(published(of(IDP, current, PAST))))).toBe('ERR_EXPIRED');
    expect(await codeOf(check(group(xml + of(OTHER, next))))).toBe('ERR_SAML_UNSIGNED');
  });
});
