import { readFileSync } from 'node:fs';
import { createSigner } from '../../../lib';
import { readSamlMetadata, readSigningCertificates, signSaml, verifySamlMetadata } from '../../../lib/profiles/saml';
import { describeWith, openssl } from '../../support/needs';
import { mustRun, scratchFolder } from '../../support/run';
import { providerFor } from './service-provider/support';
import { base64, codeOf, entity, IDP, keyDescriptor, party, response, START, URN } from './support';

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

  /** A certificate for a key of these tests, from the CA whose files have the name `issuer`. */
  function issue(name, { privateKey }, issuer, isCa) {
    const from = issuer ? ['-CA', path(`${issuer}.pem`), '-CAkey', path(`${issuer}.key`)] : [];
    const subject = ['-key', write(`${name}.key`, privateKey), '-subj', `/CN=${name}`, '-out', path(`${name}.pem`)];
    mustRun('openssl', ['req', '-x509', ...from, ...subject, '-addext', `basicConstraints=CA:${isCa}`]);
    return readFileSync(path(`${name}.pem`), 'utf8');
  }

  test("a service provider trusts only the leaf of a chain in the identity provider's settings", async () => {
    const root = issue('root', federation, undefined, true);
    const upper = issue('upper', next, 'root', true);
    const leaf = issue('leaf', current, 'upper', false);
    const login = async (certificates, { privateKey }) => {
      const sp = await providerFor({}, { identityProvider: { entityId: IDP, loginUrl: IDP, certificates } });
      const xml = await signSaml(response(), { signer: await createSigner(privateKey) });
      return (await sp.accept({ SAMLResponse: base64(xml) }, { requestId: '_request' })).issuer;
    };
    for (const chain of [leaf + upper + root, root + leaf]) {
      expect(await login(chain, current)).toBe(IDP);
      for (const ca of [next, federation]) expect(await codeOf(login(chain, ca))).toBe('ERR_SIGNATURE_MISMATCH');
    }
    for (const rollover of [current.certificate + next.certificate, [leaf + root, next.publicKey]]) {
      expect([await login(rollover, current), await login(rollover, next)]).toEqual([IDP, IDP]);
    }
  });

  test('gives the leaf alone when a CA between it and the root is missing', async () => {
    const root = issue('root', federation, undefined, true);
    const upper = issue('upper', next, 'root', true);
    issue('lower', next, 'upper', true);
    const [leaf, leafAsCa] = [false, true].map((isCa) => issue('leaf', current, 'lower', isCa));
    const selfSigned = issue('alone', current, undefined, false);
    for (const [expected, ...others] of [
      [leaf, root],
      [leaf, upper],
      [leaf, upper, root],
      [leafAsCa, root],
      [selfSigned, upper],
    ]) {
      for (const chain of [
        [expected, ...others],
        [...others, expected],
      ]) {
        const xml = entity(IDP, keyDescriptor('signing', ...chain));
        expect(await readSigningCertificates(xml)).toEqual([expected]);
        expect((await readSamlMetadata(xml)).entities.get(IDP).idp.signingCertificates).toEqual([expected]);
      }
    }
    // Nothing tells which of two CAs with a gap between them is the entity's own.
    expect(await codeOf(readSigningCertificates(entity(IDP, keyDescriptor('signing', leafAsCa, upper))))).toBe(
      'ERR_SAML_MALFORMED',
    );
  });
});

describe('readSamlMetadata', () => {
  const BINDING = `${URN}:bindings:HTTP-Redirect`;

  test('gives each entity with its roles, endpoints and certificates', async () => {
    const keys = keyDescriptor('signing', current.certificate) + keyDescriptor('encryption', next.certificate);
    const logout = `<SingleLogoutService Binding="${BINDING}" Location="${IDP}/out" ResponseLocation="${IDP}/back"/>`;
    const idp = entity(
      IDP,
      `${keys}${logout}<NameIDFormat> urn:f </NameIDFormat>`,
      ' validUntil="2026-03-01T00:00:00Z"',
    );
    const sp = entity(OTHER, keyDescriptor('', next.certificate))
      .replaceAll('IDPSSO', 'SPSSO')
      .replace('<SPSSODescriptor', '$& WantAssertionsSigned="1"')
      .replace('SingleSignOnService', 'AssertionConsumerService index="3"');
    const xml = group(idp + group(sp), ' validUntil="2026-04-01T00:00:00Z"');
    const { entities, refused, validUntil } = await readSamlMetadata(xml, { now: START });
    expect([[...entities.keys()], refused.size, validUntil]).toEqual([[IDP, OTHER], 0, new Date('2026-04-01')]);
    expect(entities.get(IDP)).toEqual({
      entityId: IDP,
      idp: {
        signingCertificates: [current.certificate],
        encryptionCertificates: [next.certificate],
        singleSignOnServices: [{ binding: BINDING, location: `${IDP}/sso` }],
        singleLogoutServices: [{ binding: BINDING, location: `${IDP}/out`, responseLocation: `${IDP}/back` }],
        nameIdFormats: ['urn:f'],
        wantAuthnRequestsSigned: false,
        validUntil: new Date('2026-03-01'),
      },
    });
    expect(entities.get(OTHER).sp).toMatchObject({
      signingCertificates: [next.certificate],
      encryptionCertificates: [next.certificate],
      assertionConsumerServices: [{ location: `${OTHER}/sso`, index: 3, isDefault: false }],
      wantAssertionsSigned: true,
      validUntil: new Date('2026-04-01'),
    });
  });

  test('leaves out an entity that has expired, is malformed or occurs twice, and keeps the rest', async () => {
    const [twice, broken] = [of('urn:twice', current), entity('urn:broken', keyDescriptor('signing', 'AAAA'))];
    const xml = group(twice + group(of('urn:old', next), PAST) + twice + broken + of(IDP, current) + twice);
    const { entities, refused } = await readSamlMetadata(xml, { now: START });
    expect([...entities.keys()]).toEqual([IDP]);
    expect(Object.fromEntries([...refused].map(([id, { code }]) => [id, code]))).toEqual({
      'urn:old': 'ERR_EXPIRED',
      'urn:twice': 'ERR_SAML_MALFORMED',
      'urn:broken': 'ERR_KEY_INVALID',
    });
    expect(await codeOf(readSamlMetadata(broken))).toBe('ERR_KEY_INVALID');
    expect(await codeOf(readSamlMetadata(group(of(IDP, current), PAST), { now: START }))).toBe('ERR_EXPIRED');
  });

  test.each(['javascript:alert(1)', 'data:text/html,a', '/sso', 'http\u017f://a.example', 'https://a.example/&#10;b'])(
    'leaves out the endpoint %s',
    async (url) => {
      for (const attributes of [`Location="${url}"`, `$& ResponseLocation="${url}"`]) {
        const { entities } = await readSamlMetadata(of(IDP, current).replace(/Location="[^"]*"/, attributes));
        expect(entities.get(IDP).idp.singleSignOnServices).toEqual([]);
      }
    },
  );

  test('lets the event loop run within an aggregate, and stops when it is aborted', async () => {
    const xml = group(Array.from({ length: 200 }, (_, index) => of(`urn:${index}`, current)).join(''));
    const controller = new AbortController();
    setImmediate(() => controller.abort());
    expect(await codeOf(readSamlMetadata(xml, { signal: controller.signal }))).toBe('ERR_ABORTED');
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
