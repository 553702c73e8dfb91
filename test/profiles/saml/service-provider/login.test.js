import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { XmlSealError } from '../../../../lib';
import * as saml from '../../../../lib/profiles/saml';
import { ROOT } from '../../../support/needs';
import { refusal } from '../../../support/run';
import {
  ACS,
  assertion,
  base64,
  codeOf,
  entity,
  IDP,
  keyDescriptor,
  message,
  minutesAfter,
  party,
  response,
  SP,
  START,
  URN,
} from '../support';
import { providerFor, SSO, unpack } from './support';

const idp = party('P-256');
const own = party('rsa', 'sp');
const provider = (changes) => providerFor(idp, changes);
const metadata = (attributes) => entity(IDP, keyDescriptor('signing', idp.certificate), attributes);
const formOf = async (xml = response(), options) => ({
  SAMLResponse: base64(await saml.signSaml(xml, { signer: idp.signer, ...options })),
});
const KEPT = { requestId: '_request' };

describe('createServiceProvider', () => {
  test('takes metadata as text or bytes, an entity, or settings', async () => {
    const described = (
      await saml.readSamlMetadata(metadata(' validUntil="2027-01-01T00:00:00Z"'), { now: START })
    ).entities.get(IDP);
    const settings = { entityId: IDP, loginUrl: SSO, certificates: idp.publicKey };
    for (const identityProvider of [
      metadata(),
      Buffer.from(metadata()),
      described,
      JSON.parse(JSON.stringify(described)),
      settings,
    ]) {
      const sp = await provider({ identityProvider });
      expect([unpack(await sp.login()).to, (await sp.accept(await formOf(), KEPT)).issuer]).toEqual([SSO, IDP]);
    }
  });

  test.each([
    [{ entityId: '' }, /entityId/],
    [{ acsUrl: '/acs' }, /acsUrl/],
    [{ logoutUrl: 'javascript:a' }, /logoutUrl/],
    [{ identityProvider: undefined }, /identityProvider/],
    [{ identityProvider: 'https://idp.example.com/metadata' }, /fetches nothing/],
    [{ identityProvider: { entityId: IDP, loginUrl: SSO } }, /certificates/],
    [{ store: new Map() }, /store/],
    [{ store: null }, /store/],
    [{ skip: ['inResponseTo'] }, /skip/],
    [{ skip: ['time'] }, /skip/],
    [{ isReplay: () => false }, /store/],
    [{ keys: ['a'] }, /identityProvider/],
    [{ requireSigned: 'all' }, /requireSigned/],
    [{ requiresigned: 'both' }, /requireSigned/],
  ])('refuses %j', async (changes, words) => {
    expect(await refusal(provider(changes))).toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
      message: expect.stringMatching(words),
    });
  });

  test('refuses an endpoint that is not http or https, metadata that is ambiguous, and bad keys', async () => {
    const settings = { entityId: IDP, loginUrl: SSO, certificates: idp.certificate };
    const two = `<EntitiesDescriptor xmlns="${URN}:metadata">${metadata()}${metadata().replaceAll('idp.', 'b.')}</EntitiesDescriptor>`;
    for (const [changes, words] of [
      [{ identityProvider: metadata().replace(SSO, 'javascript:alert(1)') }, /http or https/],
      [{ identityProvider: { ...settings, loginUrl: 'javascript:alert(1)' } }, /http or https/],
      [{ identityProvider: two }, /readSamlMetadata/],
      [{ identityProvider: entity(IDP, '') }, /no X509Certificate/],
      [{ identityProvider: { ...settings, certificates: 'none' } }, /^identityProvider.certificates/],
      [{ decryptionKeys: own.certificate }, /private key/],
    ]) {
      expect((await refusal(provider(changes))).message).toMatch(words);
    }
  });
});

describe('login', () => {
  test('asks for what the options say, under a new ID', async () => {
    const sp = await provider();
    const outgoing = await sp.login({
      relayState: '/a b&c',
      forceAuthn: true,
      isPassive: false,
      nameIdPolicy: { format: 'urn:f"', allowCreate: true },
      requestedAuthnContext: { classRefs: ['urn:a', 'urn:<b>'], comparison: 'minimum' },
    });
    const { xml, fields } = unpack(outgoing);
    expect(fields).toEqual({ SAMLRequest: expect.any(String), RelayState: '/a b&c' });
    expect(xml).toBe(
      `<samlp:AuthnRequest xmlns:samlp="${URN}:protocol" xmlns:saml="${URN}:assertion" ID="${outgoing.id}" Version="2.0" ` +
        `IssueInstant="2026-01-15T10:01:00Z" Destination="${SSO}" ForceAuthn="true" IsPassive="false" ` +
        `ProtocolBinding="${URN}:bindings:HTTP-POST" AssertionConsumerServiceURL="${ACS}"><saml:Issuer>${SP}</saml:Issuer>` +
        '<samlp:NameIDPolicy Format="urn:f&quot;" AllowCreate="true"/><samlp:RequestedAuthnContext Comparison="minimum">' +
        '<saml:AuthnContextClassRef>urn:a</saml:AuthnContextClassRef><saml:AuthnContextClassRef>urn:&lt;b&gt;' +
        '</saml:AuthnContextClassRef></samlp:RequestedAuthnContext></samlp:AuthnRequest>',
    );
    expect([outgoing.id, (await sp.login()).id === outgoing.id]).toEqual([
      expect.stringMatching(/^_[\da-f]{40}$/),
      false,
    ]);
  });

  test('with a signer is signed, by either binding', async () => {
    const sp = await provider({ signer: own.signer });
    const options = { keys: [own.certificate], type: 'AuthnRequest', destination: SSO, issuer: SP };
    const [redirected, posted] = [await sp.login(), await sp.login({ binding: 'post' })];
    expect((await saml.verifySamlRedirect(redirected.url, options)).id).toBe(redirected.id);
    expect((await saml.verifySamlMessage(unpack(posted).fields.SAMLRequest, options)).id).toBe(posted.id);
  });

  test('posts if the identity provider takes nothing else', async () => {
    const sp = await provider({ identityProvider: metadata().replace('HTTP-Redirect', 'HTTP-POST') });
    expect(Object.keys(await sp.login())).toEqual(['id', 'html']);
    expect((await refusal(sp.login({ binding: 'redirect' }))).message).toMatch(
      /no SingleSignOnService for HTTP-Redirect/,
    );
  });

  test('keeps RelayState, the URL and the nonce as text in the page', async () => {
    const hostile = `"'><script>alert(1)</script>&amp;é`;
    const sp = await provider({
      identityProvider: { entityId: IDP, loginUrl: `${SSO}?a=${hostile}`, certificates: idp.certificate },
    });
    const { to, fields, page } = unpack(await sp.login({ binding: 'post', relayState: hostile, nonce: hostile }));
    const scripts = [...page.getElementsByTagName('script')];
    expect([to, fields.RelayState, scripts.map((script) => script.getAttribute('nonce'))]).toEqual([
      `${SSO}?a=${hostile}`,
      hostile,
      [hostile],
    ]);
    const hash = createHash('sha256').update(scripts[0].textContent).digest('base64');
    expect(readFileSync(join(ROOT, 'docs/saml.md'), 'utf8')).toContain(`'sha256-${hash}'`);
  });

  test.each([
    { binding: 'soap' },
    { relayState: {} },
    { forceAuthn: 'false' },
    { forceAuth: true },
    { passive: true },
    { nameIdPolicy: 'urn:f' },
    { requestedAuthnContext: { classRefs: [] } },
    { requestedAuthnContext: { classRefs: ['urn:a'], comparison: 'any' } },
  ])('refuses %j', async (options) =>
    expect(await codeOf((await provider()).login(options))).toBe('ERR_INVALID_ARGUMENT'),
  );
});

describe('accept', () => {
  const accept = async (form, options = KEPT, changes = {}) => (await provider(changes)).accept(await form, options);

  test('takes fields, URLSearchParams, FormData or a body', async () => {
    const fields = { ...(await formOf(response(), { encryptFor: own.certificate })), RelayState: '/é' };
    const data = new FormData();
    for (const [name, value] of Object.entries(fields)) data.set(name, value);
    for (const form of [fields, new URLSearchParams(fields), data, String(new URLSearchParams(fields))]) {
      expect(await accept(form, KEPT, { decryptionKeys: own.privateKey })).toMatchObject({
        nameId: 'ada@example.com.test',
        relayState: '/é',
      });
    }
  });

  test.each([
    [undefined, 'ERR_INVALID_ARGUMENT'],
    [{}, 'ERR_SAML_MALFORMED'],
    [{ SAMLResponse: ['a', 'b'] }, 'ERR_SAML_MALFORMED'],
    [{ SAMLResponse: { a: 'b' } }, 'ERR_SAML_MALFORMED'],
    ['SAMLResponse=a&RelayState=a&RelayState=b', 'ERR_SAML_MALFORMED'],
  ])('refuses the form %j', async (form, code) => expect(await codeOf(accept(form))).toBe(code));

  test.each([
    ['issuer', IDP, 'https://other.example.com', 'ERR_SAML_ISSUER'],
    ['audience', `>${SP}<`, '>urn:other<', 'ERR_SAML_AUDIENCE'],
    ['recipient', ACS, `${SP}/other`, 'ERR_SAML_RECIPIENT'],
  ])('refuses another %s', async (_, from, to, code) => {
    expect(await codeOf(accept(formOf(response().replaceAll(from, to))))).toBe(code);
  });

  test("accepts a response only with its request's ID, even where unsolicited ones are allowed", async () => {
    const form = await formOf();
    for (const allowUnsolicited of [false, true]) {
      for (const options of [
        null,
        {},
        { requestId: null },
        { requestId: '' },
        { requestId: '_other' },
        { requestId: [] },
      ]) {
        expect(await codeOf(accept(form, options, { allowUnsolicited }))).toBe('ERR_SAML_IN_RESPONSE_TO');
      }
    }
    expect((await accept(form, { requestId: ['_other', '_request'] })).inResponseTo).toBe('_request');
    expect(await codeOf(accept(form, '_request'))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('accepts an unsolicited response only with allowUnsolicited', async () => {
    const form = await formOf(response().replaceAll(' InResponseTo="_request"', ''));
    for (const options of [{}, KEPT]) {
      expect(await codeOf(accept(form, options))).toBe('ERR_SAML_IN_RESPONSE_TO');
      expect((await accept(form, options, { allowUnsolicited: true })).inResponseTo).toBeUndefined();
    }
  });

  test('gives a failure status as data on the error', async () => {
    const codes = `<samlp:StatusCode Value="${URN}:status:Responder"><samlp:StatusCode Value="${URN}:status:NoPassive"/></samlp:StatusCode>`;
    const xml = message(
      'Response',
      `<samlp:Status>${codes}<samlp:StatusMessage>Nobody</samlp:StatusMessage></samlp:Status>`,
    );
    const samlStatus = { code: `${URN}:status:Responder`, subcode: `${URN}:status:NoPassive`, message: 'Nobody' };
    for (const [form, isSigned] of [
      [formOf(xml), true],
      [{ SAMLResponse: base64(xml) }, false],
    ]) {
      const error = await refusal(accept(form));
      expect(error).toMatchObject({ code: 'ERR_SAML_STATUS', samlStatus, isSigned });
      expect([error instanceof saml.SamlStatusError, error instanceof XmlSealError]).toEqual([true, true]);
    }
  });

  test('accepts an assertion once, also at the same moment and in another response', async () => {
    const [sp, form] = [await provider(), await formOf(response(), { target: 'assertion' })];
    await refusal(sp.accept(form, { requestId: '_other' }));
    const rewrapped = {
      SAMLResponse: base64(String(Buffer.from(form.SAMLResponse, 'base64')).replace('_response', '_new')),
    };
    const outcomes = await Promise.all(
      [form, form, rewrapped].map((each) =>
        sp.accept(each, KEPT).then(
          () => 'in',
          ({ code }) => code,
        ),
      ),
    );
    expect(outcomes.sort()).toEqual(['ERR_SAML_REPLAY', 'ERR_SAML_REPLAY', 'in']);
    expect((await sp.accept(await formOf(response({ content: assertion({ id: '_b' }) })), KEPT)).assertionId).toBe(
      '_b',
    );
  });

  test('asks the store once, and refuses unless it says true', async () => {
    const add = jest.fn(async () => true);
    await accept(formOf(), KEPT, { store: { add } });
    expect(add.mock.calls).toEqual([[expect.stringMatching(/^[\da-f]{64}$/), minutesAfter(START, 6)]]);
    expect(await codeOf(accept(formOf(), KEPT, { store: new Set() }))).toBe('ERR_INVALID_ARGUMENT');
    await expect(accept(formOf(), KEPT, { store: { add: () => Promise.reject(new Error('down')) } })).rejects.toThrow(
      'down',
    );
  });

  describe('as time passes', () => {
    const at = (minutes) => jest.spyOn(Date, 'now').mockReturnValue(minutesAfter(START, minutes).getTime());
    afterEach(() => jest.restoreAllMocks());

    test('a full store refuses logins until an ID has expired, and forgets none before', async () => {
      const sp = await provider({ now: undefined, store: saml.createMemoryStore({ maxEntries: 2 }) });
      const post = async (id, minutes) =>
        sp.accept(await formOf(response({ content: assertion({ id, start: minutesAfter(START, minutes) }) })), KEPT);
      at(3);
      await Promise.all([post('_a', 0), post('_b', 3)]);
      at(5.9);
      expect([await codeOf(post('_c', 3)), await codeOf(post('_a', 0))]).toEqual(['ERR_LIMIT', 'ERR_SAML_REPLAY']);
      at(6);
      expect([(await post('_c', 3)).assertionId, await codeOf(post('_b', 3))]).toEqual(['_c', 'ERR_SAML_REPLAY']);
    });

    test('a memory store forgets by the time that messages are checked against', async () => {
      const [sp, form] = [await provider({ store: saml.createMemoryStore() }), await formOf()];
      at(10);
      await sp.accept(form, KEPT);
      at(20);
      expect(await codeOf(sp.accept(form, KEPT))).toBe('ERR_SAML_REPLAY');
    });

    test('an assertion that expires while the store is asked is refused', async () => {
      at(5.9);
      const add = () => at(6) !== undefined;
      expect(await codeOf(accept(formOf(), KEPT, { now: undefined, store: { add } }))).toBe('ERR_EXPIRED');
    });

    test('metadata that has expired since the start is no longer trusted', async () => {
      at(0);
      const sp = await provider({ now: undefined, identityProvider: metadata(' validUntil="2026-01-15T10:01:00Z"') });
      at(3);
      expect((await refusal(sp.accept(await formOf(), KEPT))).message).toMatch(/metadata expired/);
    });
  });
});

describe('metadata', () => {
  const roleOf = async (changes, options) =>
    (await saml.readSamlMetadata(await (await provider(changes)).metadata(options), { now: START })).entities.get(SP)
      .sp;

  test('describes the endpoints, and the certificates that came with the keys', async () => {
    expect(await roleOf({})).toMatchObject({
      signingCertificates: [],
      encryptionCertificates: [],
      authnRequestsSigned: false,
      assertionConsumerServices: [{ binding: `${URN}:bindings:HTTP-POST`, location: ACS }],
      singleLogoutServices: [expect.anything(), expect.anything()],
    });
    for (const decryptionKeys of [own.privateKey, own.signer, [own.privateKey + own.certificate, idp.privateKey]]) {
      expect(await roleOf({ signer: own.signer, decryptionKeys, requireSigned: 'both' })).toMatchObject({
        signingCertificates: [own.certificate],
        encryptionCertificates: [own.certificate],
        authnRequestsSigned: true,
        wantAssertionsSigned: true,
      });
    }
  });

  test('takes certificates for a rollover, and asks for one that is missing', async () => {
    const both = [own.certificate, idp.certificate];
    const options = {
      signingCertificates: both,
      encryptionCertificates: both,
      nameIdFormats: ['urn:f'],
      validUntil: minutesAfter(START, 9),
    };
    expect(await roleOf({ signer: own.signer, decryptionKeys: own.privateKey }, options)).toMatchObject(options);
    expect((await refusal(roleOf({ decryptionKeys: own.privateKey }))).message).toMatch(/Pass encryptionCertificates/);
  });
});
