import { X509Certificate } from 'node:crypto';
import * as saml from '../../../lib/profiles/saml';
import { corpusFile } from '../../support/corpus';
import { corpus, describeWith } from '../../support/needs';
import { refusal } from '../../support/run';
import { codeOf } from './support';

const xml = (name) => corpusFile(`real-world/${name}.xml`);
const keysOf = (name) => [corpusFile(`real-world/keys/${name}.pem`)];

describeWith([corpus], 'SAML from real identity providers', () => {
  test.each([
    {
      name: 'mojeid-response',
      audience: 'urn:microsoft:cgg2010:fpsts',
      recipient: 'https://tnia.eidentita.cz/fpsts/processRequest.aspx',
      inResponseTo: 'ida5714d006fcc430c92aacf34ab30b166',
      requireSigned: 'both',
      time: '2019-04-08T10:31:00Z',
      login: { nameId: '6dfe0399103d11411b1fa00772b6a13e0858605b80c20ea845769c57b41479ed' },
    },
    {
      name: 'pingone-response',
      audience: 'ssoready-entity-id',
      recipient: 'http://localhost',
      allowUnsolicited: true,
      time: '2023-11-18T16:21:00Z',
      login: { attributes: { saml_subject: ['9e34fa21-4e8f-4dee-b565-648dbcf25eff'] } },
    },
    {
      name: 'saml-rsa-pss',
      audience: 'audience',
      recipient: 'https://acs.example.com/',
      inResponseTo: 'inResponseTo',
      time: '2000-01-01T01:00:00Z',
      login: { nameId: 'nameId', sessionIndex: '42' },
    },
    {
      name: 'okta-inclusive-namespaces',
      check: 'verifySamlAssertion',
      audience: 'https://auth0145.auth0.com',
      recipient: 'https://auth0145.auth0.com',
      allowUnsolicited: true,
      allowLegacy: true,
      time: '2013-08-03T21:55:00Z',
      login: { nameId: 'admin@kluglabs.com', attributes: { Role: ['Admin'] } },
    },
    {
      name: 'shibboleth-testshib-assertion',
      check: 'verifySamlAssertion',
      audience: 'https://15661444.ngrok.io/saml2/metadata',
      recipient: 'https://15661444.ngrok.io/saml2/acs',
      inResponseTo: 'id-9e61753d64e928af5a7a341a97f420c9',
      time: '2015-12-01T01:57:00Z',
      login: { attributes: { 'urn:oid:1.3.6.1.4.1.5923.1.1.1.1': ['Member', 'Staff'] } },
    },
  ])('$name logs in', async ({ name, check = 'verifySamlResponse', time, login, ...options }) => {
    expect(await saml[check](xml(name), { ...options, keys: keysOf(name), now: new Date(time) })).toMatchObject(login);
  });

  const lax = (name) => ({
    keys: keysOf(name),
    allowLegacy: true,
    skip: ['audience', 'recipient', 'inResponseTo', 'time'],
  });

  test('onelogin-response is refused for the unsigned assertion before its signed one', async () => {
    const error = await refusal(saml.verifySamlResponse(xml('onelogin-response'), lax('onelogin-response')));
    expect([error.code, error.message]).toEqual(['ERR_SAML_PROFILE', expect.stringContaining('second assertion')]);
  });

  test.each([
    ['okta-response-signed', 'Response'],
    ['okta-response-encrypted-assertion', 'Response'],
    ['simplesamlphp-response', 'Response'],
    ['shibboleth-artifact-response', 'ArtifactResponse'],
  ])('%s, whose assertion is encrypted, verifies only as a message', async (name, type) => {
    const options = { ...lax(name), type, skip: ['destination', 'inResponseTo'] };
    const { content } = await saml.verifySamlMessage(xml(name), options);
    const [response] = (await content.document()).getElementsByTagNameNS('*', 'Response');
    expect(await codeOf(saml.verifySamlResponse(response, lax(name)))).toBe('ERR_SAML_ENCRYPTED');
  });

  test.each([
    ['adfs2-metadata', 'idp'],
    ['adfs4-metadata', 'idp'],
    ['azure-ad-wsfed-metadata', 'idp'],
    ['entra-metadata', 'idp'],
    ['microsoft-online-metadata', 'sp'],
  ])('%s verifies, and lists the certificate that signed it', async (name, role) => {
    const { content } = await saml.verifySamlMetadata(xml(name), { keys: keysOf(name), allowLegacy: true });
    const certificates = await saml.readSigningCertificates(content.bytes, { role });
    expect(certificates).toContain(new X509Certificate(keysOf(name)[0]).toString());
  });
});
