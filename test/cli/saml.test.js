import { readFileSync } from 'node:fs';
import { signSaml, signSamlRedirect } from '../../lib/profiles/saml';
import {
  ACS,
  entity,
  IDP,
  keyDescriptor,
  logoutRequest,
  party,
  response,
  SLO,
  SP,
  URN,
} from '../profiles/saml/support';
import { scratchFolder, xmlseal } from '../support/run';

describe('xmlseal verify --saml', () => {
  const scratch = scratchFolder();
  const [idp, other] = [party(), party('rsa', 'sp')];
  const NOW = ['--now', '2026-01-15T10:01:00Z'];
  const EXPECTED = ['--audience', SP, '--recipient', ACS, '--in-response-to', '_request'];
  const metadata = (id, { certificate }) => entity(id, keyDescriptor('signing', certificate));
  let login, key;
  const run = (command, input, ...flags) => xmlseal([command, '-', '--saml', ...key, ...flags], { input });

  beforeAll(async () => {
    login = await signSaml(response(), { signer: idp.signer, target: 'assertion' });
    key = ['--key', scratch.write('idp.xml', metadata(IDP, idp))];
  });

  test("accepts a form's body under the keys in metadata, and writes the signed assertion", () => {
    const form = String(new URLSearchParams({ SAMLResponse: Buffer.from(login).toString('base64') }));
    const { status, stdout } = run('verify', form, ...EXPECTED, ...NOW, '--json', '-o', scratch.path('out.xml'));
    expect(status).toBe(0);
    expect(JSON.parse(stdout).files[0].saml).toMatchObject({
      nameId: 'ada@example.com.test',
      issuer: IDP,
      signed: ['assertion'],
    });
    expect(readFileSync(scratch.path('out.xml'), 'utf8')).toMatch(/^<saml:Assertion /);
  });

  test.each([
    ['an expired login', EXPECTED, 1, 'ERR_EXPIRED'],
    ['another audience', [...EXPECTED.with(1, 'urn:other'), ...NOW], 1, 'ERR_SAML_AUDIENCE'],
    ['another issuer', [...EXPECTED, ...NOW, '--issuer', 'urn:other'], 1, 'ERR_SAML_ISSUER'],
    ['a Response that must be signed too', [...EXPECTED, ...NOW, '--require-signed', 'both'], 1, 'ERR_SAML_UNSIGNED'],
    ['a check that is neither set nor skipped', NOW, 2, '--skip audience'],
    ['a flag that would be ignored', [...EXPECTED, '--allow-partial'], 2, '--allow-partial cannot'],
    ['a skipped time', [...EXPECTED, '--skip', 'time'], 0, 'valid'],
  ])('for %s, it and explain --saml exit alike', (_, flags, exit, text) => {
    for (const command of ['verify', 'explain']) {
      const { status, stdout, stderr } = run(command, login, ...flags);
      expect([status, stdout + stderr]).toEqual([exit, expect.stringContaining(text)]);
    }
  });

  test('takes another kind of message only if that is asked for', async () => {
    const url = await signSamlRedirect(logoutRequest(), { signer: idp.signer });
    expect(run('verify', url, ...EXPECTED, ...NOW).status).toBe(1);
    const flags = ['--type', 'LogoutRequest', '--destination', SLO, ...NOW];
    expect([run('verify', url, ...flags).status, run('explain', url, ...flags).status]).toEqual([0, 0]);
    expect(run('verify', `${url}&RelayState=x`, ...flags).status).toBe(1);
  });

  test('decrypts, and explain says whose key that needs', async () => {
    const encrypted = await signSaml(response(), {
      signer: idp.signer,
      target: 'assertion',
      encryptFor: other.certificate,
    });
    const withKey = (command, { privateKey }) =>
      run(command, encrypted, ...EXPECTED, ...NOW, '--decryption-key', scratch.write('key.pem', privateKey));
    expect([withKey('verify', other).status, withKey('explain', other).status]).toEqual([0, 0]);
    expect(withKey('verify', idp)).toMatchObject({ status: 1, stderr: expect.not.stringContaining('rsasp') });
    expect(withKey('explain', idp).stdout).toContain('encrypted for "CN=Test rsasp"');
  });

  test("trusts only one entity of a federation's metadata, which --cert takes as --key does", () => {
    const both = `<EntitiesDescriptor xmlns="${URN}:metadata">${metadata(IDP, idp)}${metadata('urn:other', other)}</EntitiesDescriptor>`;
    const flags = ['verify', '-', '--allow-partial', '--cert', scratch.write('all.xml', both)];
    const verified = (...more) => xmlseal([...flags, ...more], { input: login });
    expect(verified()).toMatchObject({ status: 2, stderr: expect.stringContaining('--entity-id') });
    expect([verified('--entity-id', IDP).status, verified('--entity-id', 'urn:other').status]).toEqual([0, 1]);
  });
});
