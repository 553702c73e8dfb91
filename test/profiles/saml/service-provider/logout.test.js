import * as saml from '../../../../lib/profiles/saml';
import { refusal } from '../../../support/run';
import {
  base64,
  codeOf,
  entity,
  IDP,
  keyDescriptor,
  logoutRequest,
  logoutResponse,
  minutesAfter,
  party,
  response,
  SLO,
  SP,
  START,
  URN,
} from '../support';
import { IDP_SLO, providerFor, unpack } from './support';

const idp = party('P-256');
const own = party('rsa', 'sp');
const provider = (changes) => providerFor(idp, { signer: own.signer, ...changes });

const SEND = {
  redirect: (xml, signer = idp.signer) => saml.signSamlRedirect(xml, { signer, relayState: 'back' }),
  post: async (xml, signer = idp.signer) => ({
    [/^<\S*Response/.test(xml) ? 'SAMLResponse' : 'SAMLRequest']: base64(await saml.signSaml(xml, { signer })),
    RelayState: 'back',
  }),
};

/** A message of ours, as the identity provider reads it. */
async function received(outgoing, options) {
  const { fields, xml } = unpack(outgoing);
  const checks = { keys: [own.certificate], issuer: SP, destination: IDP_SLO, ...options };
  const read = await (outgoing.url
    ? saml.verifySamlRedirect(outgoing.url, checks)
    : saml.verifySamlMessage(xml, checks));
  return { ...read, relayState: fields.RelayState };
}

describe.each(['redirect', 'post'])('by %s', (binding) => {
  const send = SEND[binding];
  const accept = async (input, options, changes) => (await provider(changes)).acceptLogout(await input, options);

  test("logout names the login's own NameID and session, also after a trip through JSON", async () => {
    const sp = await provider();
    const login = await sp.accept(await SEND.post(response().replace('ada@', ' &lt;é@')), { requestId: '_request' });
    const outgoing = await sp.logout({ ...JSON.parse(JSON.stringify(login)), nameQualifier: null }, { binding });
    expect(await received(outgoing, { type: 'LogoutRequest' })).toMatchObject({
      id: outgoing.id,
      nameId: ' <é@example.com.test',
      nameIdFormat: `${URN}:nameid-format:persistent`,
      nameQualifier: undefined,
      spNameQualifier: SP,
      sessionIndexes: ['_session'],
    });
  });

  test('a LogoutResponse is accepted only for the request that was kept, and only with success', async () => {
    const input = await send(logoutResponse());
    expect(await accept(input, { requestId: '_request' })).toMatchObject({
      type: 'LogoutResponse',
      relayState: 'back',
    });
    for (const options of [undefined, { requestId: '_other' }]) {
      expect(await codeOf(accept(input, options, { allowUnsolicited: true }))).toBe('ERR_SAML_IN_RESPONSE_TO');
    }
    const error = await refusal(
      accept(send(logoutResponse().replace('Success', 'Responder')), { requestId: '_request' }),
    );
    expect(error.samlStatus.code).toBe(`${URN}:status:Responder`);
  });

  test('a LogoutRequest is accepted once, and answered by the same binding with its RelayState', async () => {
    const sp = await provider({ decryptionKeys: own.signer });
    const input = await send(await saml.signSaml(logoutRequest(), { signer: idp.signer, encryptFor: own.certificate }));
    const request = await sp.acceptLogout(input);
    expect(request).toMatchObject({ type: 'LogoutRequest', nameId: 'ada', sessionIndexes: ['_session'] });
    for (const [options, status] of [
      [undefined, 'Success'],
      [{ success: false }, 'Responder'],
    ]) {
      const outgoing = await request.respond(options);
      expect('url' in outgoing).toBe(binding === 'redirect');
      expect(
        await received(outgoing, { type: 'LogoutResponse', inResponseTo: '_message', skip: ['status'] }),
      ).toMatchObject({
        relayState: 'back',
        status: { code: `${URN}:status:${status}` },
      });
    }
    expect(await codeOf(sp.acceptLogout(input))).toBe('ERR_SAML_REPLAY');
  });

  test.each([
    ['another key', () => send(logoutRequest(), own.signer), 'ERR_SIGNATURE_MISMATCH'],
    ['another issuer', () => send(logoutRequest().replace(IDP, 'urn:other')), 'ERR_SAML_ISSUER'],
    ['another destination', () => send(logoutRequest({ to: `${SLO}/other` })), 'ERR_SAML_RECIPIENT'],
    ['an old IssueInstant', () => send(logoutRequest({ start: minutesAfter(START, -5) })), 'ERR_EXPIRED'],
    [
      'a past NotOnOrAfter',
      () => send(logoutRequest({ attributes: ' NotOnOrAfter="2026-01-15T10:00:00Z"' })),
      'ERR_EXPIRED',
    ],
    [
      'a login in it',
      () => send(response().replace(/Destination="[^"]*"/, `Destination="${SLO}"`)),
      'ERR_SAML_MALFORMED',
    ],
  ])('a message with %s is refused', async (_, make, code) => expect(await codeOf(accept(make()))).toBe(code));
});

test('acceptLogout takes a URL, a path, a query or a body, and refuses what is unsigned or already parsed', async () => {
  const url = new URL(await SEND.redirect(logoutRequest()));
  const accept = async (input) => (await provider()).acceptLogout(input);
  for (const input of [
    url,
    url.pathname + url.search,
    url.search.slice(1),
    String(new URLSearchParams(await SEND.post(logoutRequest()))),
  ]) {
    expect((await accept(input)).nameId).toBe('ada');
  }
  expect(await codeOf(accept(url.href.replace(/&SigAlg.*/, '')))).toBe('ERR_SAML_UNSIGNED');
  expect(await codeOf(accept({ SAMLRequest: base64(logoutRequest()) }))).toBe('ERR_SAML_UNSIGNED');
  expect((await refusal(accept(Object.fromEntries(url.searchParams)))).message).toMatch(/URL as it arrived/);
});

test('a response goes to the ResponseLocation, by the binding that the identity provider has', async () => {
  const service = `<SingleLogoutService Binding="${URN}:bindings:HTTP-Redirect" Location="${IDP_SLO}" ResponseLocation="${IDP}/done"/>`;
  const sp = await provider({ identityProvider: entity(IDP, keyDescriptor('signing', idp.certificate) + service) });
  const { url } = await (await sp.acceptLogout(await SEND.post(logoutRequest()))).respond();
  expect([unpack({ url }).to, unpack(await sp.logout({ nameId: 'ada' })).to]).toEqual([`${IDP}/done`, IDP_SLO]);
});

test('logout says what is missing', async () => {
  const bare = await provider({
    logoutUrl: undefined,
    identityProvider: entity(IDP, keyDescriptor('signing', idp.certificate)),
  });
  expect((await refusal(bare.logout({ nameId: 'ada' }))).message).toMatch(/no SingleLogoutService/);
  expect((await refusal(bare.acceptLogout({}))).message).toMatch(/pass logoutUrl/);
  expect((await refusal((await provider()).logout({}))).message).toMatch(/nameId/);
});
