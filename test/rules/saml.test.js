// Rules of the SAML profile that mutation testing found no other test for.

import { verifySamlAssertion, verifySamlResponse } from '../../lib/profiles/saml';
import { canonicalize } from '../../lib';
import {
  assertion,
  codeOf,
  expecting,
  IDP,
  ISSUER,
  minutesAfter,
  NAMESPACES,
  response,
  START,
} from '../profiles/saml/support';
import { ENVELOPED, EXCLUSIVE, reference, SECRET, signature, transform } from './handmade.mjs';
import { changed } from './support';

const options = (changes) => expecting({}, { keys: undefined, hmacKey: SECRET, ...changes });

/** A response whose assertion alone is signed. */
function signed(xml = assertion(), copies = 1) {
  const content = canonicalize(changed(xml, '<saml:Assertion', `$& ${NAMESPACES}`));
  const markup = signature(reference('#_assertion', content, { transforms: [ENVELOPED, transform(EXCLUSIVE)] }));
  return response({ content: changed(xml, ISSUER, ISSUER + markup.repeat(copies)) });
}

test("the Response's Issuer may be absent, but not another", async () => {
  const expected = options({ issuer: IDP });
  expect((await verifySamlResponse(changed(signed(), ISSUER, ''), expected)).issuer).toBe(IDP);
  expect(await codeOf(verifySamlResponse(changed(signed(), IDP, 'urn:other'), expected))).toBe('ERR_SAML_ISSUER');
});

test.each([
  ['another root', () => signed().replaceAll('samlp:Response', 'samlp:LogoutResponse'), 'ERR_SAML_MALFORMED'],
  ['two signatures on the assertion', () => signed(assertion(), 2), 'ERR_SAML_PROFILE'],
  ['no Subject', () => signed(changed(assertion(), /<saml:Subject>.*<\/saml:Subject>/, '')), 'ERR_SAML_MALFORMED'],
])('a response with %s is refused', async (_, make, code) => {
  expect(await codeOf(verifySamlResponse(make(), options()))).toBe(code);
});

test('an EncryptedAssertion alone is named as such', async () => {
  const xml = `<saml:EncryptedAssertion ${NAMESPACES}/>`;
  expect(await codeOf(verifySamlAssertion(xml, options()))).toBe('ERR_SAML_ENCRYPTED');
});

test('a login expires with its Conditions, if they end before its confirmation', async () => {
  const end = minutesAfter(START, 2);
  const xml = signed(changed(assertion(), /(?<=<saml:Conditions [^>]*NotOnOrAfter=")[^"]+/, end.toISOString()));
  expect((await verifySamlResponse(xml, options({ clockSkewSeconds: 0 }))).expires).toEqual(end);
  expect(await codeOf(verifySamlResponse(xml, options({ clockSkewSeconds: -1 })))).toBe('ERR_INVALID_ARGUMENT');
});

test('an unsolicited login is refused if its unsigned Response names another request', async () => {
  const xml = signed(changed(assertion(), ' InResponseTo="_request"', ''));
  const expected = options({ allowUnsolicited: true });
  expect(await codeOf(verifySamlResponse(changed(xml, '_request', '_other'), expected))).toBe(
    'ERR_SAML_IN_RESPONSE_TO',
  );
  const login = await verifySamlResponse(changed(xml, ' InResponseTo="_request"', ''), expected);
  expect(login.inResponseTo).toBeUndefined();
});
