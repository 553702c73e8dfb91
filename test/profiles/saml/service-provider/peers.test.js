import { join } from 'node:path';
import { signSaml, signSamlRedirect } from '../../../../lib/profiles/saml';
import { describeWith, xmlsec1 } from '../../../support/needs';
import { mustRun, scratchFolder } from '../../../support/run';
import { pysaml2, PYTHON, schemas, schemaValidator } from '../needs';
import { assertion, base64, codeOf, IDP, logoutRequest, NAMESPACES, party, response, SP, START, URN } from '../support';
import { providerFor, unpack } from './support';

const idp = party();
const own = party('rsa', 'sp');
const { write } = scratchFolder();
const BINDINGS = ['redirect', 'post'];
const PASSWORD = `${URN}:ac:classes:Password`;
const SESSION = {
  nameId: 'ada',
  nameIdFormat: `${URN}:nameid-format:persistent`,
  spNameQualifier: SP,
  sessionIndex: '_s',
};
const EVERY_OPTION = {
  relayState: '/inbox',
  forceAuthn: true,
  isPassive: false,
  nameIdPolicy: { format: SESSION.nameIdFormat, allowCreate: true, spNameQualifier: SP },
  requestedAuthnContext: { classRefs: [PASSWORD], comparison: 'minimum' },
};
const keyed = () => ({ signer: own.signer, decryptionKeys: own.signer });

describeWith(schemas, 'against the SAML schemas', () => {
  const validate = schemaValidator(write);

  test.each([false, true])('all that a service provider writes is valid (with keys: %s)', async (hasKeys) => {
    const sp = await providerFor(idp, hasKeys ? keyed() : {});
    const request = await sp.acceptLogout(await signSamlRedirect(logoutRequest(), { signer: idp.signer }));
    const metadata = await sp.metadata({ nameIdFormats: [SESSION.nameIdFormat], validUntil: START });
    [await sp.metadata(), metadata, await signSaml(metadata, { signer: own.signer })].forEach(validate);
    for (const binding of BINDINGS) {
      const messages = await Promise.all([
        sp.login({ binding }),
        sp.login({ binding, ...EVERY_OPTION }),
        sp.logout(SESSION, { binding }),
        request.respond({ binding }),
        request.respond({ binding, success: false }),
      ]);
      for (const outgoing of messages) validate(unpack(outgoing).xml);
    }
  });

  test('all that signSaml encrypts is valid', async () => {
    for (const xml of [response(), logoutRequest(), assertion().replace(' ', ` ${NAMESPACES} `)]) {
      validate(await signSaml(xml, { signer: idp.signer, encryptFor: own.certificate }));
    }
  });
});

describeWith([pysaml2, xmlsec1], 'pysaml2 as the identity provider', () => {
  const CASES = [
    ['redirect', { sign_response: true }],
    ['post', { sign_assertion: true }],
    ['redirect', { sign_response: true, sign_assertion: true, encrypt_assertion: true }],
    ['post', { sign_response: true, encrypt_assertion: true }],
  ];
  let logins, logouts, answers, provider;

  beforeAll(async () => {
    const first = await providerFor(idp, { ...keyed(), now: undefined });
    logins = await Promise.all(CASES.map(([binding]) => first.login({ binding, ...EVERY_OPTION })));
    logouts = await Promise.all(BINDINGS.map((binding) => first.logout(SESSION, { binding })));
    const sent = (outgoing) => (outgoing.url ? outgoing : unpack(outgoing).fields);
    const impostor = await providerFor(idp, { signer: idp.signer, now: undefined });
    const forged = await Promise.all(BINDINGS.map((binding) => impostor.login({ binding })));
    const input = JSON.stringify({
      idp: IDP,
      sp: SP,
      key: write('idp.key', idp.privateKey),
      certificate: write('idp.pem', idp.certificate),
      metadata: await first.metadata(),
      logins: logins.map((outgoing, index) => ({ message: sent(outgoing), settings: CASES[index][1] })),
      logouts: logouts.map(sent),
      forged: forged.map(sent),
    });
    answers = JSON.parse(mustRun(PYTHON, [join(__dirname, 'pysaml2_idp.py')], { input }).stdout);
    provider = (changes) =>
      providerFor(idp, { ...keyed(), now: undefined, identityProvider: answers.metadata, ...changes });
  }, 120_000);

  test.each(CASES.map((each, index) => [...each, index]))(
    'takes our request by %s, and we its response with %j',
    async (_, settings, index) => {
      const { forceAuthn, response: xml } = answers.logins[index];
      const isEncrypted = settings.encrypt_assertion === true;
      expect([forceAuthn, xml.includes('ada@example.com')]).toEqual(['true', !isEncrypted]);
      const accept = async (changes) =>
        (await provider(changes)).accept({ SAMLResponse: base64(xml) }, { requestId: logins[index].id });
      // pysaml2 7.0 encrypts with Triple DES, whatever the metadata asks for.
      if (isEncrypted) expect(await codeOf(accept())).toBe('ERR_LEGACY_ALGORITHM');
      const login = await accept({ allowLegacy: isEncrypted });
      expect([login.nameId, login.authnContextClassRef, Object.values(login.attributes)]).toEqual([
        'ada',
        PASSWORD,
        [['ada@example.com']],
      ]);
    },
  );

  test('refuses requests signed with a key that is not in our metadata', () =>
    expect(answers.refused).toEqual([true, true]));

  test.each([0, 1])('takes our LogoutRequest %#, and we its response', async (index) => {
    const { nameId, response: xml } = answers.logouts[index];
    const { type } = await (
      await provider()
    ).acceptLogout({ SAMLResponse: base64(xml) }, { requestId: logouts[index].id });
    expect([nameId, type]).toEqual(['ada', 'LogoutResponse']);
  });

  test('sends a LogoutRequest that we accept', async () => {
    expect(await (await provider()).acceptLogout(answers.logoutRequest)).toMatchObject({
      nameId: 'ada',
      relayState: 'a b',
    });
  });
});
