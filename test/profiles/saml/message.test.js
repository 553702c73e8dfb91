import { signSaml, verifySamlMessage } from '../../../lib/profiles/saml';
import { codeOf, IDP, logoutRequest, logoutResponse, message, party, SLO, START, URN } from './support';

const idp = party('P-256');
const signed = (xml) => signSaml(xml, { signer: idp.signer });
const check = async (xml, options) =>
  verifySamlMessage(await xml, {
    keys: [idp.certificate],
    type: 'LogoutRequest',
    destination: SLO,
    now: START,
    ...options,
  });
const soap = (body) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;
const answering = { type: 'LogoutResponse', inResponseTo: '_request' };

describe('verifySamlMessage', () => {
  test('reads a LogoutRequest from XML, base64 or SOAP', async () => {
    const xml = await signed(logoutRequest());
    for (const input of [xml, Buffer.from(xml).toString('base64'), soap(xml)]) {
      expect(await check(input, { issuer: IDP })).toMatchObject({
        type: 'LogoutRequest',
        id: '_message',
        issuer: IDP,
        issueInstant: START,
        nameId: 'ada',
        sessionIndexes: ['_session'],
        status: undefined,
        signature: { algorithm: 'ecdsa-sha256', key: idp.certificate },
      });
    }
  });

  test('gives the signed content of an AuthnRequest', async () => {
    const xml = message('AuthnRequest', '', { attributes: ' ForceAuthn="true"' });
    const { content } = await check(signed(xml), { type: 'AuthnRequest' });
    expect((await content.document()).documentElement.getAttribute('ForceAuthn')).toBe('true');
  });

  test('one endpoint can take requests and responses', async () => {
    const type = ['LogoutRequest', 'LogoutResponse'];
    expect((await check(signed(logoutRequest()), { type })).type).toBe('LogoutRequest');
    expect((await check(signed(logoutResponse()), { ...answering, type })).inResponseTo).toBe('_request');
    expect(await codeOf(check(signed(logoutResponse()), { type }))).toBe('ERR_SAML_IN_RESPONSE_TO');
  });

  test('a status of failure is refused, or returned if its check is skipped', async () => {
    const xml = signed(
      logoutResponse().replace('Success"/>', 'Responder"><samlp:StatusCode Value="urn:x"/></samlp:StatusCode>'),
    );
    expect(await codeOf(check(xml, answering))).toBe('ERR_SAML_STATUS');
    const { status } = await check(xml, { ...answering, skip: ['status'] });
    expect(status).toEqual({ code: `${URN}:status:Responder`, subcode: 'urn:x', message: undefined });
  });

  test.each([
    [logoutRequest(), { type: undefined }, 'ERR_INVALID_ARGUMENT'],
    [logoutRequest(), { destination: undefined }, 'ERR_INVALID_ARGUMENT'],
    [logoutRequest(), { type: 'AuthnRequest' }, 'ERR_SAML_MALFORMED'],
    [logoutRequest(), { issuer: 'urn:other' }, 'ERR_SAML_ISSUER'],
    [logoutRequest().replace(/<saml:Issuer.*Issuer>/, ''), { issuer: IDP }, 'ERR_SAML_ISSUER'],
    [logoutRequest({ to: 'https://other.example.com' }), {}, 'ERR_SAML_RECIPIENT'],
    [logoutRequest().replace(/ Destination="[^"]*"/, ''), {}, 'ERR_SAML_RECIPIENT'],
    [logoutRequest({ attributes: ' NotOnOrAfter="2026-01-15T09:59:00Z"' }), {}, 'ERR_EXPIRED'],
    [logoutResponse(), { type: 'LogoutResponse' }, 'ERR_INVALID_ARGUMENT'],
    [logoutResponse(), { ...answering, inResponseTo: '_other' }, 'ERR_SAML_IN_RESPONSE_TO'],
    [logoutResponse({ attributes: '' }), answering, 'ERR_SAML_IN_RESPONSE_TO'],
  ])('refuses signed case %#', async (xml, options, code) => {
    expect(await codeOf(check(signed(xml), options))).toBe(code);
  });

  test('a signed message vouches for none around or beside it', async () => {
    const genuine = await signed(logoutRequest());
    const [signature] = genuine.match(/<ds:Signature .*<\/ds:Signature>/);
    const outer = (content) => message('LogoutRequest', `${content}<saml:NameID>admin</saml:NameID>`, { id: '_outer' });
    expect(await codeOf(check(outer(genuine)))).toBe('ERR_SAML_UNSIGNED');
    expect(await codeOf(check(outer(signature + logoutRequest())))).toBe('ERR_SAML_PROFILE');
    expect(await codeOf(check(soap(genuine + outer(''))))).toBe('ERR_SAML_MALFORMED');
  });
});
