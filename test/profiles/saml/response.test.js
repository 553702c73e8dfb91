import { join } from 'node:path';
import { createSigner, sign } from '../../../lib';
import { signSaml, verifySamlAssertion, verifySamlResponse } from '../../../lib/profiles/saml';
import { ROOT } from '../../support/needs';
import { mustRun, refusal } from '../../support/run';
import { ACS, assertion, codeOf, expecting, IDP, minutesAfter, party, response, SP, START, URN } from './support';

const idp = party('P-256');
const stranger = party('P-256', 'stranger');
const TARGETS = ['assertion', 'response', 'both'];

const signed = (target = 'assertion', xml = response()) => signSaml(xml, { signer: idp.signer, target });
const login = async (xml, changes) => verifySamlResponse(await xml, expecting(idp, changes));
/** A response that the provider itself signs after this change. */
function issued(from, to, target = 'assertion') {
  const xml = response().replace(from, to);
  expect(xml).not.toBe(response());
  return signed(target, xml);
}

const CONFIRMATION = /<saml:SubjectConfirmation .*<\/saml:SubjectConfirmation>/;
const RESTRICTION = /<saml:AudienceRestriction>.*<\/saml:AudienceRestriction>/;
const IN_RESPONSE_TO = / InResponseTo="_request"/g;

describe.each(TARGETS)('with %s signed', (target) => {
  test('the login has what the assertion says', async () => {
    const result = await login(signed(target), { issuer: IDP });
    expect(result).toMatchObject({
      nameId: 'ada@example.com.test',
      nameIdFormat: `${URN}:nameid-format:persistent`,
      spNameQualifier: SP,
      attributes: { role: ['reader', 'R&D 東京'] },
      assertionId: '_assertion',
      issuer: IDP,
      issueInstant: START,
      inResponseTo: '_request',
      expires: minutesAfter(START, 6),
      sessionIndex: '_session',
      authnInstant: START,
      authnContextClassRef: `${URN}:ac:classes:Password`,
    });
    expect(Object.keys(result.signatures)).toEqual(target === 'both' ? ['response', 'assertion'] : [target]);
    const { documentElement } = await result.assertion.document();
    expect([documentElement.localName, documentElement.lookupNamespaceURI('xs')]).toEqual([
      'Assertion',
      'http://www.w3.org/2001/XMLSchema',
    ]);
  });

  test.each(TARGETS)('requireSigned %s is met only by that signature', async (requireSigned) => {
    const outcome = await login(signed(target), { requireSigned }).catch((error) => error);
    expect(outcome.code).toBe(target === 'both' || target === requireSigned ? undefined : 'ERR_SAML_UNSIGNED');
  });

  test.each([
    [{ audience: `${SP}/` }, 'ERR_SAML_AUDIENCE'],
    [{ recipient: `${ACS}2` }, 'ERR_SAML_RECIPIENT'],
    [{ recipient: `${ACS}2`, destination: ACS }, 'ERR_SAML_RECIPIENT'],
    [{ destination: `${ACS}2` }, 'ERR_SAML_RECIPIENT'],
    [{ inResponseTo: '_other' }, 'ERR_SAML_IN_RESPONSE_TO'],
    [{ inResponseTo: undefined, allowUnsolicited: true }, 'ERR_SAML_IN_RESPONSE_TO'],
    [{ issuer: `${IDP}.test` }, 'ERR_SAML_ISSUER'],
    [{ now: minutesAfter(START, 6) }, 'ERR_EXPIRED'],
    [{ now: minutesAfter(START, 5), clockSkewSeconds: 0 }, 'ERR_EXPIRED'],
    [{ now: undefined }, 'ERR_EXPIRED'],
    [{ now: new Date(START - 60_001) }, 'ERR_NOT_YET_VALID'],
    [{ keys: [] }, 'ERR_KEY_REQUIRED'],
    [{ algorithms: ['rsa-sha256'] }, 'ERR_ALGORITHM_NOT_ALLOWED'],
    [{ limits: { maxDepth: 3 } }, 'ERR_LIMIT'],
    [{ signal: AbortSignal.abort() }, 'ERR_ABORTED'],
  ])('%j is %s', async (changes, code) => {
    expect(await codeOf(login(signed(target), changes))).toBe(code);
  });

  test('the certificate in the document is not trusted, and any trusted one will do', async () => {
    expect(await codeOf(login(signed(target), { keys: [stranger.certificate] }))).toBe('ERR_SIGNATURE_MISMATCH');
    const { signatures } = await login(signed(target), { keys: [stranger.certificate, idp.certificate] });
    expect(Object.values(signatures)[0].key).toBe(idp.certificate);
  });
});

describe('input', () => {
  test('may be bytes, or base64 with or without line breaks', async () => {
    const bytes = Buffer.from(await signed());
    const base64 = bytes.toString('base64');
    for (const input of [bytes, base64, base64.replace(/.{76}/g, '$&\r\n'), Buffer.from(base64)]) {
      expect((await login(input)).nameId).toBe('ada@example.com.test');
    }
  });

  test.each([
    [undefined, 'ERR_INVALID_ARGUMENT'],
    [['a', 'b'], 'ERR_INVALID_ARGUMENT'],
    ['', 'ERR_XML_MALFORMED'],
    ['%3Csamlp', 'ERR_XML_MALFORMED'],
    ['<Response/>', 'ERR_SAML_MALFORMED'],
    [response(), 'ERR_SAML_UNSIGNED'],
    [response({ content: '' }), 'ERR_SAML_MALFORMED'],
    [response({ content: '<saml:EncryptedAssertion/>' }), 'ERR_SAML_ENCRYPTED'],
  ])('case %# is refused', async (input, code) => {
    expect(await codeOf(login(input))).toBe(code);
  });

  test.each(['<!DOCTYPE a>', '<!DOCTYPE a [<!ENTITY b "c">]>'])('%s is refused even with allowDtd', async (doctype) => {
    const error = await refusal(login(doctype + (await signed()), { allowDtd: true }));
    expect([error.code, error.message]).toEqual(['ERR_DTD_REFUSED', expect.not.stringContaining('allowDtd')]);
  });

  test('a failure is reported with its codes and message', async () => {
    const status =
      `<samlp:StatusCode Value="${URN}:status:Responder"><samlp:StatusCode Value="${URN}:status:AuthnFailed"/>` +
      '</samlp:StatusCode><samlp:StatusMessage>Locked\nout</samlp:StatusMessage>';
    const error = await refusal(login(response({ content: '' }).replace(/<samlp:StatusCode.*?>/, status)));
    expect(error.code).toBe('ERR_SAML_STATUS');
    expect(error.message).toMatch(/unsigned.*Responder.*AuthnFailed.*Locked\\u\{a\}out/);
  });
});

describe('options', () => {
  test.each(['audience', 'recipient', 'inResponseTo'])('%s is left out only by skip', async (name) => {
    for (const value of [undefined, null, '', false]) {
      expect(await codeOf(login(signed(), { [name]: value }))).toBe('ERR_INVALID_ARGUMENT');
    }
    expect((await login(signed(), { [name]: undefined, skip: [name] })).assertionId).toBe('_assertion');
  });

  test('the time is left out by skip', async () => {
    expect((await login(signed(), { now: new Date(0), skip: ['time'] })).assertionId).toBe('_assertion');
  });

  test('the clock skew reaches both ways', async () => {
    for (const now of [new Date(START - 60_000), new Date(minutesAfter(START, 6) - 1)]) {
      expect((await login(signed(), { now })).assertionId).toBe('_assertion');
    }
  });

  test.each([
    [{ now: new Date(NaN) }],
    [{ now: '2026-01-15' }],
    [{ clockSkewSeconds: NaN }],
    [{ clockSkewSeconds: '60' }],
    [{ skip: 'audience' }],
    [{ skip: ['signature'] }],
    [{ issuer: '' }],
    [{ requireSigned: true }],
    [{ destination: null }],
    [{ isReplay: true }],
    [{ isReplay: () => {} }],
    [{ inResponseTo: () => 'yes' }],
  ])('%p is a mistake', async (changes) => {
    expect(await codeOf(login(signed(), changes))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('trust and checkValidity judge certificates at the time given', async () => {
    const start = minutesAfter(new Date(), 1);
    const [current, past] = [signed('both', response({ start })), signed('both')];
    for (const options of [{ keys: undefined, trust: [idp.certificate] }, { checkValidity: true }]) {
      expect((await login(current, { ...options, now: start })).assertionId).toBe('_assertion');
      expect(await codeOf(login(past, options))).toBe('ERR_CERTIFICATE_EXPIRED');
    }
  });

  test('no option of verify makes a changed response acceptable', async () => {
    const indented = (await signed()).replace('<saml:Subject>', '\n  $&');
    expect(await codeOf(login(indented, { compatibility: 'dotnet' }))).toBe('ERR_DIGEST_MISMATCH');
  });

  test('SHA-1 needs allowLegacy', async () => {
    const xml = await signSaml(response(), { signer: await createSigner(idp.privateKey, { algorithm: 'ecdsa-sha1' }) });
    expect(await codeOf(login(xml))).toBe('ERR_LEGACY_ALGORITHM');
    expect((await login(xml, { allowLegacy: true })).signatures.response.algorithm).toBe('ecdsa-sha1');
  });
});

describe('what the provider signed', () => {
  const foreign = '<saml:AudienceRestriction><saml:Audience>urn:other</saml:Audience></saml:AudienceRestriction>';

  test.each([
    ['no audience', RESTRICTION, '', 'ERR_SAML_AUDIENCE'],
    ['no conditions', /<saml:Conditions.*<\/saml:Conditions>/, '', 'ERR_SAML_AUDIENCE'],
    ['a second restriction without us', RESTRICTION, `$&${foreign}`, 'ERR_SAML_AUDIENCE'],
    ['two Conditions', '</saml:Conditions>', '$&<saml:Conditions/>', 'ERR_SAML_MALFORMED'],
    ['an unknown condition', RESTRICTION, '$&<saml:Condition xsi:type="xs:x"/>', 'ERR_SAML_CONDITION'],
    ['no confirmation', CONFIRMATION, '', 'ERR_SAML_CONDITION'],
    ['a holder-of-key confirmation', 'cm:bearer', 'cm:holder-of-key', 'ERR_SAML_CONDITION'],
    ['a confirmation with no end', /Data NotOnOrAfter="[^"]*"/, 'Data', 'ERR_SAML_CONDITION'],
    ['an expired confirmation', 'Data NotOnOrAfter="2026', 'Data NotOnOrAfter="2025', 'ERR_EXPIRED'],
    ['expired conditions', 'Z" NotOnOrAfter="2026', 'Z" NotOnOrAfter="2025', 'ERR_EXPIRED'],
    ['an ended session', 'SessionIndex', 'SessionNotOnOrAfter="2025-01-01T00:00:00Z" $&', 'ERR_EXPIRED'],
    ['an empty time', /NotBefore="[^"]*"/, 'NotBefore=""', 'ERR_SAML_MALFORMED'],
    ['30 February', /NotBefore="[^"]*"/, 'NotBefore="2025-02-30T00:00:00Z"', 'ERR_SAML_MALFORMED'],
    ['no Recipient', / Recipient="[^"]*"/, '', 'ERR_SAML_RECIPIENT'],
    ['no InResponseTo', IN_RESPONSE_TO, '', 'ERR_SAML_IN_RESPONSE_TO'],
    ['two requests', 'InResponseTo="_request"', 'InResponseTo="_other"', 'ERR_SAML_IN_RESPONSE_TO'],
    ['a status of failure', 'status:Success', 'status:Requester', 'ERR_SAML_STATUS'],
    ['another version', /Version="2.0"/g, 'Version="1.1"', 'ERR_SAML_MALFORMED'],
    ['no NameID', /<saml:NameID.*NameID>/, '', 'ERR_SAML_MALFORMED'],
    ['a blank NameID', 'ada@example.com.test', ' ', 'ERR_SAML_MALFORMED'],
    ['two NameIDs', /<saml:NameID.*NameID>/, '$&$&', 'ERR_SAML_MALFORMED'],
    ['an element in the NameID', '.test<', '<b/>$&', 'ERR_SAML_MALFORMED'],
    ['an EncryptedID', /<saml:NameID.*NameID>/, '<saml:EncryptedID/>', 'ERR_SAML_ENCRYPTED'],
    ['an EncryptedAttribute', '</saml:Attribute>', '$&<saml:EncryptedAttribute/>', 'ERR_SAML_ENCRYPTED'],
    ['two assertions', '</saml:Assertion>', `$&${assertion({ id: '_second' })}`, 'ERR_SAML_PROFILE'],
  ])('is refused with %s', async (_, from, to, code) => {
    for (const target of TARGETS) expect(await codeOf(login(issued(from, to, target)))).toBe(code);
  });

  test.each([
    ['one of several audiences', '<saml:Audience>', '$&urn:other</saml:Audience>$&\n  '],
    ['OneTimeUse and ProxyRestriction', RESTRICTION, '$&<saml:OneTimeUse/><saml:ProxyRestriction Count="0"/>'],
    ['a second confirmation that holds', CONFIRMATION, (good) => good.replace(ACS, 'urn:other') + good],
    ['no Destination', / Destination="[^"]*"/, ''],
    ['seven decimals and a time zone', /NotBefore="[^"]*"/, 'NotBefore="2026-01-15T11:00:00.1234567+01:00"'],
    ['a time with no zone', /NotBefore="[^"]*"/, 'NotBefore="2026-01-15T10:00:00"'],
    [
      'an assertion as Advice',
      '</saml:Conditions>',
      `$&<saml:Advice>${assertion({ id: '_a', nameId: 'x' })}</saml:Advice>`,
    ],
  ])('is accepted with %s', async (_, from, to) => {
    for (const target of TARGETS) expect((await login(issued(from, to, target))).nameId).toBe('ada@example.com.test');
  });

  test('two confirmations that each hold in part do not add up', async () => {
    const halves = (good) => good.replace(ACS, 'urn:other') + good.replace('"2026', '"2025');
    expect(await codeOf(login(issued(CONFIRMATION, halves)))).toBe('ERR_SAML_RECIPIENT');
  });

  test('a missing NameID is allowed on request', async () => {
    expect(await login(issued(/<saml:NameID.*NameID>/, ''), { allowMissingNameId: true })).toHaveProperty(
      'nameId',
      undefined,
    );
  });

  test('values keep their spaces', async () => {
    expect((await login(issued('ada@example.com.test', ' ada\n'))).nameId).toBe(' ada\n');
  });

  test('attributes are merged by name, whatever the name or the value', async () => {
    const attribute = (name, ...values) =>
      `<saml:Attribute Name="${name}">${values.map((value) => `<saml:AttributeValue>${value}</saml:AttributeValue>`).join('')}</saml:Attribute>`;
    const more =
      attribute('__proto__', 'a') +
      attribute('constructor') +
      attribute('role', '') +
      attribute('id', '\n<saml:NameID>7</saml:NameID>\n') +
      attribute('parts', '<a>ad</a><a>min</a>');
    const { attributes } = await login(issued('</saml:Attribute>', `$&${more}`));
    expect(Object.entries(attributes)).toEqual([
      ['role', ['reader', 'R&D 東京', '']],
      ['__proto__', ['a']],
      ['constructor', []],
      ['id', ['7']],
      ['parts', [`<saml:AttributeValue xmlns:saml="${URN}:assertion"><a>ad</a><a>min</a></saml:AttributeValue>`]],
    ]);
    expect(attributes.toString).toBeUndefined();
  });
});

describe('requests and replays', () => {
  test('an unsolicited login is accepted on request', async () => {
    const changes = { inResponseTo: undefined, allowUnsolicited: true };
    expect(await login(issued(IN_RESPONSE_TO, ''), changes)).toHaveProperty('inResponseTo', undefined);
  });

  test("the Response's InResponseTo counts only if the Response is signed", async () => {
    const onlyOutside = (target) => issued(' InResponseTo="_request"/>', '/>', target);
    expect((await login(onlyOutside('response'))).inResponseTo).toBe('_request');
    expect(await codeOf(login(onlyOutside('assertion')))).toBe('ERR_SAML_IN_RESPONSE_TO');
    expect(await login(onlyOutside('assertion'), { allowUnsolicited: true })).toHaveProperty('inResponseTo', undefined);
  });

  test('a function can look the request up', async () => {
    const pending = new Set(['_request']);
    const inResponseTo = async (id) => pending.delete(id);
    expect((await login(signed(), { inResponseTo })).inResponseTo).toBe('_request');
    expect(await codeOf(login(signed(), { inResponseTo }))).toBe('ERR_SAML_IN_RESPONSE_TO');
  });

  test('the replay hook sees only assertions that are otherwise good', async () => {
    const isReplay = jest.fn().mockResolvedValueOnce(false).mockResolvedValue(true);
    await refusal(login(signed(), { isReplay, inResponseTo: '_other' }));
    await login(signed(), { isReplay });
    expect(isReplay.mock.calls).toEqual([[{ id: '_assertion', issuer: IDP, expires: minutesAfter(START, 6) }]]);
    expect(await codeOf(login(signed(), { isReplay }))).toBe('ERR_SAML_REPLAY');
  });

  test('a hook that fails stops the login', async () => {
    const down = new Error('the store is down');
    expect(await refusal(login(signed(), { isReplay: () => Promise.reject(down) }))).toBe(down);
  });

  test('an assertion is to be remembered until its last confirmation ends', async () => {
    const xml = response()
      .replace(/(NotBefore="[^"]*") NotOnOrAfter="[^"]*"/, '$1')
      .replace(CONFIRMATION, (first) => first + first.replace('10:05', '11:00'));
    expect((await login(signed('assertion', xml))).expires).toEqual(minutesAfter(START, 61));
  });
});

describe('the signature profile', () => {
  const signedAs = (options) =>
    sign(response(), { signer: idp.signer, placement: { target: '#_assertion', position: 'first-child' }, ...options });
  const uri = '#_assertion';

  test.each([
    ['two references', { references: [{ uri }, { uri }] }],
    ['a reference to the Response', { references: [{ uri: '#_response' }] }],
    ['a reference to the document', { references: [{ uri: '' }] }],
    ['an XPointer', { references: [{ uri: "#xpointer(id('_assertion'))" }] }],
    ['an external reference', { references: [{ uri: 'urn:data', data: assertion() }] }],
    ['an XPath transform', { references: [{ uri, transforms: ['enveloped-signature', { xpath: 'true()' }] }] }],
    ['two canonicalizations', { references: [{ uri, transforms: ['enveloped-signature', 'c14n', 'exc-c14n'] }] }],
    ['no enveloped transform', { references: [{ uri }], cosign: true }],
    ['an Object', { references: [{ uri }], objects: [{ text: 'x' }] }],
    ['a Signature beside the assertion', { references: [{ uri }], placement: {} }],
  ])('forbids %s, whatever the options', async (_, options) => {
    const resolve = jest.fn(() => assertion());
    expect(await codeOf(login(signedAs(options), { resolve, allowPartial: true, signature: 0 }))).toBe(
      'ERR_SAML_PROFILE',
    );
    expect(resolve).not.toHaveBeenCalled();
  });

  test.each([[[]], [['c14n']], [['exc-c14n-with-comments']]])(
    'allows %j after the enveloped transform',
    async (rest) => {
      const references = [{ uri, transforms: ['enveloped-signature', ...rest] }];
      expect((await login(signedAs({ references }))).assertionId).toBe('_assertion');
    },
  );

  test('a good signature does not excuse a bad one', async () => {
    const by = (first, second) =>
      signSaml(response(), { signer: first.signer, target: 'assertion' }).then((xml) =>
        signSaml(xml, { signer: second.signer, target: 'response' }),
      );
    expect(await codeOf(login(by(idp, stranger)))).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await codeOf(login(by(stranger, idp)))).toBe('ERR_SIGNATURE_MISMATCH');
  });
});

describe('an assertion on its own', () => {
  const bare = assertion().replace(' ', ` xmlns:saml="${URN}:assertion" `);

  test('gets the same checks', async () => {
    const xml = await signed('assertion', bare);
    expect((await verifySamlAssertion(xml, expecting(idp))).nameId).toBe('ada@example.com.test');
    expect(await codeOf(verifySamlAssertion(xml, expecting(idp, { audience: 'urn:other' })))).toBe('ERR_SAML_AUDIENCE');
  });

  test('must be signed, and is not a response', async () => {
    expect(await codeOf(verifySamlAssertion(bare, expecting(idp)))).toBe('ERR_SAML_UNSIGNED');
    expect(await codeOf(verifySamlAssertion(await signed(), expecting(idp)))).toBe('ERR_SAML_MALFORMED');
    expect(await codeOf(login(signed('assertion', bare)))).toBe('ERR_SAML_MALFORMED');
  });
});

test('the demo logs in and out, and refuses another browser and a replay', () => {
  expect(mustRun(process.execPath, [join(ROOT, 'examples/saml.mjs')]).stdout).toMatch(
    /ERR_SAML_IN_RESPONSE_TO\n.*ada@example.com is logged in as editor.*\n.*ERR_SAML_REPLAY\n.*status:Success\n$/,
  );
});
