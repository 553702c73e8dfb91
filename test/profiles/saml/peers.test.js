import { SAML } from '@node-saml/node-saml';
import * as samlify from 'samlify';
import * as saml from '../../../lib/profiles/saml';
import { ACS, expecting, IDP, logoutRequest, logoutResponse, message, party, response, SLO, SP, URN } from './support';

const idp = party();
const sp = party('rsa', 'sp');
const SSO = `${IDP}/sso`;
const TARGETS = ['assertion', 'response', 'both'];
const fresh = () => ({ start: new Date(Date.now() - 1000) });
const form = async (target, more) => ({
  SAMLResponse: Buffer.from(await saml.signSaml(response(fresh()), { signer: idp.signer, target, ...more })).toString(
    'base64',
  ),
});
const queryOf = (url) => Object.fromEntries(new URL(url).searchParams);

describe('@node-saml/node-saml', () => {
  const peer = (options) =>
    new SAML({ idpCert: idp.certificate, issuer: SP, audience: SP, callbackUrl: ACS, ...options });

  test.each(TARGETS)('accepts our response with %s signed', async (target) => {
    const demands = { wantAssertionsSigned: target !== 'response', wantAuthnResponseSigned: target !== 'assertion' };
    const { profile } = await peer(demands).validatePostResponseAsync(await form(target));
    expect(profile).toMatchObject({ nameID: 'ada@example.com.test', role: ['reader', 'R&D 東京'] });
  });

  test.each(TARGETS)('accepts our encrypted response with %s signed', async (target) => {
    const demands = { wantAssertionsSigned: target !== 'response', wantAuthnResponseSigned: target !== 'assertion' };
    const posted = await form(target, { encryptFor: sp.certificate });
    expect(atob(posted.SAMLResponse)).not.toContain('ada@');
    const { profile } = await peer({ ...demands, decryptionPvk: sp.privateKey }).validatePostResponseAsync(posted);
    expect(profile).toMatchObject({ nameID: 'ada@example.com.test', role: ['reader', 'R&D 東京'] });
  });

  test.each([logoutRequest, logoutResponse])(
    'accepts our redirect %#, and not with another RelayState',
    async (make) => {
      const url = await saml.signSamlRedirect(make(fresh()), { signer: idp.signer, relayState: '/a b' });
      const validate = (text) => peer().validateRedirectAsync(queryOf(text), new URL(text).search.slice(1));
      expect((await validate(url)).loggedOut).toBe(true);
      await expect(validate(url.replace('a%20b', 'other'))).rejects.toThrow(/signature/i);
    },
  );

  test('signs a redirect that we accept', async () => {
    const sender = peer({ entryPoint: SSO, privateKey: sp.privateKey, signatureAlgorithm: 'sha256' });
    const url = await sender.getAuthorizeUrlAsync('home', undefined, {});
    const request = await saml.verifySamlRedirect(url, {
      keys: [sp.certificate],
      type: 'AuthnRequest',
      destination: SSO,
    });
    expect(request).toMatchObject({ issuer: SP, relayState: 'home' });
  });
});

describe('samlify', () => {
  // The schemas have a suite of their own.
  beforeAll(() => samlify.setSchemaValidator({ validate: async () => 'skipped' }));
  const at = (Location) =>
    ['HTTP-POST', 'HTTP-Redirect'].map((name) => ({ Binding: `${URN}:bindings:${name}`, Location }));
  const common = ({ privateKey, certificate }) => ({
    privateKey,
    signingCert: certificate,
    wantLogoutRequestSigned: true,
    wantLogoutResponseSigned: true,
  });
  const theirIdp = () =>
    samlify.IdentityProvider({
      ...common(idp),
      entityID: IDP,
      wantAuthnRequestsSigned: true,
      singleSignOnService: at(SSO),
      singleLogoutService: at(`${IDP}/logout`),
    });
  const theirSp = (target = 'both') =>
    samlify.ServiceProvider({
      ...common(sp),
      entityID: SP,
      authnRequestsSigned: true,
      wantAssertionsSigned: target !== 'response',
      wantMessageSigned: target !== 'assertion',
      assertionConsumerService: at(ACS),
      singleLogoutService: at(SLO),
    });
  const asRequest = (url) => ({ query: queryOf(url), octetString: url.split('?')[1].split('&Signature=')[0] });

  test.each(TARGETS)('accepts our response with %s signed', async (target) => {
    const { extract } = await theirSp(target).parseLoginResponse(theirIdp(), 'post', { body: await form(target) });
    expect(extract.nameID).toBe('ada@example.com.test');
  });

  test('accepts our redirects, and not those of another key', async () => {
    const request = message('AuthnRequest', '', { ...fresh(), to: SSO }).replace(`>${IDP}<`, `>${SP}<`);
    const parse = async ({ signer }) =>
      theirIdp().parseLoginRequest(
        theirSp(),
        'redirect',
        asRequest(await saml.signSamlRedirect(request, { signer, relayState: '/a b' })),
      );
    expect((await parse(sp)).extract.request.id).toBe('_message');
    await expect(parse(idp)).rejects.toThrow(/SIGNATURE/);
    const logout = await saml.signSamlRedirect(logoutRequest(fresh()), { signer: idp.signer });
    expect((await theirSp().parseLogoutRequest(theirIdp(), 'redirect', asRequest(logout))).extract.nameID).toBe('ada');
  });

  test.each(TARGETS)('signs %s so that we accept it, with the keys of its metadata', async (target) => {
    const request = { extract: { request: { id: '_request' } } };
    const { context } = await theirIdp().createLoginResponse(theirSp(target), request, 'post', {
      email: 'ada@example.com',
    });
    const keys = await saml.readSigningCertificates(theirIdp().getMetadata());
    const options = expecting(idp, { keys, now: undefined, issuer: IDP, requireSigned: target });
    expect((await saml.verifySamlResponse(context, options)).nameId).toBe('ada@example.com');
  });

  test.each([
    ['redirect', saml.verifySamlRedirect],
    ['post', saml.verifySamlMessage],
  ])('signs requests by %s that we accept', async (binding, check) => {
    // A provider that wants responses signed looks for a Response to put its own signature in.
    const login = theirSp('assertion').createLoginRequest(theirIdp(), binding);
    const options = { keys: [sp.certificate], type: 'AuthnRequest', destination: SSO, issuer: SP };
    expect((await check(login.context, options)).id).toBe(login.id);
    const logout = theirIdp().createLogoutRequest(theirSp(), binding, { logoutNameID: 'ada' });
    const { nameId } = await check(logout.context, {
      keys: [idp.certificate],
      type: 'LogoutRequest',
      destination: SLO,
    });
    expect(nameId).toBe('ada');
  });
});
