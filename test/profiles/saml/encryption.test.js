import { createSigner, sign } from '../../../lib';
import * as saml from '../../../lib/profiles/saml';
import { corpusCases, corpusFile } from '../../support/corpus';
import { corpus, describeWith, xmlsec1 } from '../../support/needs';
import { mustRun, refusal, scratchFolder } from '../../support/run';
import { ASSERTION, SIGNATURE } from './rearranging';
import {
  assertion,
  codeOf,
  encrypted,
  expecting,
  ISSUER,
  logoutRequest,
  message,
  NAMESPACES,
  party,
  response,
  SLO,
  START,
  URN,
} from './support';

const idp = party('P-256');
const sp = party('rsa', 'sp');
const other = party();
const ADA = 'ada@example.com.test';
const NAME_ID = /<saml:NameID.*NameID>/;
const XSI = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

const signed = (xml, target, more) => saml.signSaml(xml, { signer: idp.signer, target, ...more });
const login = async (xml, changes) =>
  saml.verifySamlResponse(await xml, expecting(idp, { decryptionKeys: sp.privateKey, ...changes }));

/** Signs and encrypts in the identity provider's order. `edit` changes the plaintext. */
async function issued(target, { mode, xml = response(), edit = (text) => text } = {}) {
  const inner = target === 'response' ? xml : await signed(xml, 'assertion');
  const hidden = inner.replace(ASSERTION, (plaintext) => encrypted(edit(plaintext), sp, { mode }));
  return target === 'assertion' ? hidden : signed(hidden, 'response');
}

describe('an EncryptedAssertion', () => {
  test.each([
    ['assertion', 'gcm', ['assertion']],
    ['response', 'gcm', ['response']],
    ['both', 'gcm', ['response', 'assertion']],
    ['response', 'cbc', ['response']],
    ['both', 'cbc', ['response', 'assertion']],
  ])('logs in with %s signed, under %s', async (target, mode, signatures) => {
    const result = await login(issued(target, { mode }));
    expect([result.nameId, result.attributes.role]).toEqual([ADA, ['reader', 'R&D 東京']]);
    expect(Object.keys(result.signatures)).toEqual(signatures);
    expect(result.assertion.text()).toMatch(/^<saml:Assertion /);
  });

  test('is decrypted by any of several keys, in any form', async () => {
    const xml = await issued('both');
    for (const decryptionKeys of [
      [other.privateKey, sp.privateKey],
      [sp.signer, other.signer],
    ]) {
      expect((await login(xml, { decryptionKeys })).nameId).toBe(ADA);
    }
    expect(await codeOf(login(xml, { decryptionKeys: other.privateKey }))).toBe('ERR_DECRYPTION_FAILED');
  });

  test.each([undefined, [[]]].flat())('with the keys %j, says to pass decryptionKeys', async (decryptionKeys) => {
    const error = await refusal(login(issued('response'), { decryptionKeys }));
    expect(error).toMatchObject({ code: 'ERR_SAML_ENCRYPTED', option: 'decryptionKeys' });
  });

  test('with no signature at all is refused, since anyone can encrypt', async () => {
    expect(await codeOf(login(response({ content: encrypted(assertion(), sp) })))).toBe('ERR_SAML_UNSIGNED');
  });

  test('uses no key before the signature of the response, the status and the policy have been checked', async () => {
    const decryptionKeys = jest.fn();
    const cases = [
      [(await issued('both')).replace('Version', 'Consent="a" $&'), {}, 'ERR_DIGEST_MISMATCH'],
      [(await issued('assertion')).replace('Success', 'Responder'), {}, 'ERR_SAML_STATUS'],
      [await issued('assertion'), { requireSigned: 'response' }, 'ERR_SAML_UNSIGNED'],
      [await issued('assertion', { mode: 'cbc' }), {}, 'ERR_UNAUTHENTICATED_CIPHER'],
    ];
    for (const [xml, options, code] of cases)
      expect(await codeOf(login(xml, { ...options, decryptionKeys }))).toBe(code);
    expect(decryptionKeys).not.toHaveBeenCalled();
  });

  test.each([
    ['a second assertion', (text) => text + assertion({ id: '_b' }), 'ERR_DECRYPTION_FAILED'],
    [
      'an assertion within',
      (text) => text.replace('<saml:Subject>', `${assertion({ id: '_b' })}$&`),
      'ERR_SAML_PROFILE',
    ],
    [
      'an EncryptedAssertion within',
      (text) => text.replace('<saml:Subject>', '<saml:EncryptedAssertion/>$&'),
      'ERR_SAML_PROFILE',
    ],
    ["the response's ID", (text) => text.replace('_assertion', '_response'), 'ERR_DUPLICATE_ID'],
    ['its own ID twice', (text) => text.replace('<saml:Subject', '$& ID="_assertion"'), 'ERR_DUPLICATE_ID'],
    [
      'a stray signature',
      (text) => text.replace('<saml:Subject>', '$&<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/>'),
      'ERR_SAML_PROFILE',
    ],
    ['a DOCTYPE', (text) => `<!DOCTYPE a>${text}`, 'ERR_DECRYPTION_FAILED'],
    ['another element', (text) => text.match(NAME_ID)[0], 'ERR_DECRYPTION_FAILED'],
    ['another layer of encryption', (text) => encrypted(text, sp), 'ERR_DECRYPTION_FAILED'],
    ['another audience', (text) => text.replace('</saml:Audience>', '/x$&'), 'ERR_SAML_AUDIENCE'],
  ])('in a signed response is refused with %s in its plaintext', async (_, edit, code) => {
    expect(await codeOf(login(issued('response', { edit })))).toBe(code);
  });

  test('must have a signature that verifies if it has one, and one if that is required', async () => {
    expect(await codeOf(login(issued('both', { edit: (text) => text.replace('reader', 'admin') })))).toBe(
      'ERR_DIGEST_MISMATCH',
    );
    expect(await codeOf(login(issued('response'), { requireSigned: 'both' }))).toBe('ERR_SAML_UNSIGNED');
  });

  test('may rely on a prefix that the response does not sign only if it has its own signature', async () => {
    const xml = response().replace(XSI, '').replace(' ', `${XSI} `);
    for (const target of ['assertion', 'both']) {
      const genuine = await issued(target, { xml });
      expect((await login(genuine)).attributes.role[0]).toBe('reader');
      expect(await codeOf(login(genuine.replace('XMLSchema-instance', 'forged')))).toMatch(
        /DIGEST_MISMATCH|DECRYPTION_FAILED/,
      );
    }
    const hidden = xml.replace(ASSERTION, (plaintext) => encrypted(plaintext, sp));
    expect(await codeOf(login(signed(hidden)))).toBe('ERR_DECRYPTION_FAILED');
    const listed = { signer: idp.signer, references: [{ uri: '#_response' }], inclusiveNamespaces: ['xsi'] };
    expect((await login(sign(hidden, listed))).nameId).toBe(ADA);
  });

  test('with its own signature may rely on a prefix that the response signs with another namespace', async () => {
    const inner = await signed(
      response()
        .replace(XSI, '')
        .replace(/ xsi:type="[^"]*"/g, ''),
      'assertion',
    );
    const rebound = inner
      .replace(ASSERTION, (plaintext) =>
        encrypted(plaintext, sp)
          .replaceAll('saml:Encrypted', 'a:Encrypted')
          .replace('>', ` xmlns:a="${URN}:assertion" xmlns:saml="${URN}:assertion">`),
      )
      .replace(ISSUER, '')
      .replace(`xmlns:saml="${URN}:assertion"`, 'xmlns:saml="urn:other" saml:note="a"');
    expect((await login(signed(rebound, 'response'))).nameId).toBe(ADA);
  });

  test('with no response around it goes to verifySamlAssertion', async () => {
    const alone = assertion().replace(' ', ` ${NAMESPACES} `);
    const check = async (xml) => saml.verifySamlAssertion(await xml, expecting(idp, { decryptionKeys: sp.privateKey }));
    expect((await check(signed(alone, undefined, { encryptFor: sp.certificate }))).nameId).toBe(ADA);
    expect(await codeOf(check(encrypted(alone, sp).replace('>', ` ${NAMESPACES}>`)))).toBe('ERR_SAML_UNSIGNED');
  });
});

test('in the clear, a broken signature is reported before a missing one', async () => {
  const xml = await signed(response(), 'assertion');
  expect(await codeOf(login(xml, { requireSigned: 'both' }))).toBe('ERR_SAML_UNSIGNED');
  expect(await codeOf(login(xml.replace('reader', 'admin'), { requireSigned: 'both' }))).toBe('ERR_DIGEST_MISMATCH');
});

describe('CBC in a response that is not signed', () => {
  const cbc = (edit) => issued('assertion', { mode: 'cbc', edit });

  test('needs allowCbc, and the error names the safer settings', async () => {
    const error = await refusal(login(cbc()));
    expect(error).toMatchObject({ code: 'ERR_UNAUTHENTICATED_CIPHER', option: 'allowCbc' });
    expect(error.message).toMatch(/AES-GCM.*allowCbc.*sign the whole Response/);
    expect((await login(cbc(), { allowCbc: true })).nameId).toBe(ADA);
  });

  test('fails in one and the same way until the signature of the plaintext has verified', async () => {
    const edits = [
      (text) => text.slice(0, -1),
      (text) => text.replace(SIGNATURE, ''),
      (text) => text.replace(SIGNATURE, '$&$&'),
      (text) => text.replace('reader', 'admin'),
      (text) => text.replace('ecdsa-sha256', 'ecdsa-sha1'),
      (text) => text.replace('<ds:SignatureValue>', '$&*'),
      (text) => text.replace('<saml:Subject', '$& ID="_assertion"'),
      (text) => text.replace('<saml:Subject>', `${assertion({ id: '_b' })}$&`),
      (text) => text.match(NAME_ID)[0],
    ];
    const shown = async (call) => {
      const error = await refusal(call);
      return JSON.stringify([{ ...error }, error.message, error.stack, error.cause]);
    };
    const uniform = await shown(login(cbc(), { allowCbc: true, decryptionKeys: other.privateKey }));
    expect(uniform).toContain('ERR_DECRYPTION_FAILED');
    for (const edit of edits) expect(await shown(login(cbc(edit), { allowCbc: true }))).toBe(uniform);
    expect(await shown(login(cbc(), { allowCbc: true, keys: [other.certificate] }))).toBe(uniform);
    expect(await codeOf(login(cbc(), { allowCbc: true, audience: 'urn:other' }))).toBe('ERR_SAML_AUDIENCE');
  });
});

describe('an EncryptedID or EncryptedAttribute', () => {
  const hide = (name, mode) => (plaintext) => encrypted(plaintext, sp, { name, mode });
  const group = '<saml:Attribute Name="role"><saml:AttributeValue>hidden</saml:AttributeValue></saml:Attribute>';

  test.each(['assertion', 'response', 'both'])(
    'is read with %s signed, also under CBC and within an EncryptedAssertion',
    async (target) => {
      const xml = response()
        .replace(NAME_ID, hide('EncryptedID', 'cbc'))
        .replace('<saml:AttributeStatement>', `$&${hide('EncryptedAttribute', 'cbc')(group)}`);
      for (const result of [await login(signed(xml, target)), await login(issued(target, { xml }))]) {
        expect(result).toMatchObject({ nameId: ADA, nameIdFormat: expect.stringMatching(/persistent/) });
        expect(result.attributes.role).toEqual(['hidden', 'reader', 'R&D 東京']);
      }
    },
  );

  test.each([
    [
      'that holds another element',
      () => response().replace(NAME_ID, hide('EncryptedID')(group)),
      'ERR_DECRYPTION_FAILED',
    ],
    [
      'beside a NameID',
      () => response().replace(NAME_ID, (name) => name + hide('EncryptedID')(name)),
      'ERR_SAML_MALFORMED',
    ],
    [
      'for another key',
      () =>
        response().replace('<saml:AttributeStatement>', `$&${encrypted(group, other, { name: 'EncryptedAttribute' })}`),
      'ERR_DECRYPTION_FAILED',
    ],
  ])('%s is refused', async (_, make, code) => expect(await codeOf(login(signed(make())))).toBe(code));

  test('is read in a LogoutRequest, by POST and by redirect', async () => {
    const xml = await signed(logoutRequest(), undefined, { encryptFor: sp.certificate });
    expect(xml).not.toContain('>ada<');
    const options = {
      keys: [idp.certificate],
      type: 'LogoutRequest',
      destination: SLO,
      now: START,
      decryptionKeys: sp.signer,
    };
    const url = await saml.signSamlRedirect(xml, { signer: idp.signer });
    for (const read of [await saml.verifySamlMessage(xml, options), await saml.verifySamlRedirect(url, options)]) {
      expect(read).toMatchObject({ nameId: 'ada', sessionIndexes: ['_session'] });
    }
  });
});

describe('signSaml', () => {
  test.each([
    [undefined, ['response', 'assertion']],
    ['assertion', ['assertion']],
    ['response', ['response']],
  ])('with encryptFor and the target %s signs %j', async (target, signatures) => {
    const xml = await signed(response(), target, { encryptFor: [other.certificate, sp.certificate] });
    expect(xml).not.toMatch(/ada@|reader|saml:Assertion/);
    expect(Object.keys((await login(xml)).signatures)).toEqual(signatures);
  });

  test('takes other algorithms, an EC recipient, and bytes', async () => {
    const cbc = await signed(Buffer.from(response()), 'both', {
      encryptFor: sp.publicKey,
      encryption: { algorithm: 'aes128-cbc' },
    });
    expect([Buffer.from(cbc).includes('#aes128-cbc'), (await login(cbc)).nameId]).toEqual([true, ADA]);
    const agreed = signed(response(), 'both', { encryptFor: idp.certificate });
    expect((await login(agreed, { decryptionKeys: idp.privateKey })).nameId).toBe(ADA);
  });

  test.each([
    [response(), { encryptFor: [] }],
    [response(), { encryptFor: null }],
    [response(), { encryptfor: 'a' }],
    [response(), { encryption: { algorithm: 'aes128-gcm' } }],
    [message('AuthnRequest'), { encryptFor: 'a' }],
  ])('refuses case %#, which would stay in the clear', async (xml, options) => {
    expect(await codeOf(signed(xml, undefined, options))).toBe('ERR_INVALID_ARGUMENT');
  });

  test("names SAML's own option for a bad key", async () => {
    expect((await refusal(signed(response(), 'both', { encryptFor: 'a' }))).message).toMatch(/^encryptFor: /);
    const decryptionKeys = [sp.privateKey, sp.certificate];
    expect((await refusal(login(issued('both'), { decryptionKeys }))).message).toMatch(/^decryptionKeys\[1\]: /);
  });

  test('passes compatibility on', async () => {
    const signer = await createSigner(other.privateKey, { algorithm: 'rsa-pss-sha256' });
    expect(await signed(response(), 'both', { signer })).toContain('rsa-MGF1');
    expect(await codeOf(signed(response(), 'both', { signer, compatibility: 'dotnet' }))).toBe('ERR_INCOMPATIBLE');
  });
});

describeWith([xmlsec1], 'xmlsec1', () => {
  const { write } = scratchFolder();

  test('verifies our response, decrypts its assertion, and verifies that', async () => {
    const xml = await signed(response(), 'both', { encryptFor: sp.certificate });
    const verify = (name, text) => {
      const options = ['--id-attr:ID', name, '--trusted-pem', write('idp.pem', idp.certificate)];
      const node = ['--node-xpath', `//*[local-name()='${name}']/*[local-name()='Signature']`];
      expect(mustRun('xmlsec1', ['--verify', ...options, ...node, write('signed.xml', text)]).stderr).toMatch(/^OK/m);
    };
    verify('Response', xml);
    const key = `${write('sp.key', sp.privateKey)},${write('sp.pem', sp.certificate)}`;
    verify('Assertion', mustRun('xmlsec1', ['--decrypt', '--privkey-pem', key, write('in.xml', xml)]).stdout);
  });
});

describeWith([corpus], 'encrypted responses of other implementations', () => {
  /** The options for a case: its own key, and the certificate, audience and time that it names. */
  async function open(name) {
    const { file, privateKey } = corpusCases('encryption.json').find(({ id }) => id === `saml/${name}`);
    const [xml, decryptionKeys] = [corpusFile(file), corpusFile(privateKey)];
    const { decrypt } = await import('../../../lib/xmlenc');
    const plain = (await decrypt(xml, { keys: decryptionKeys, allowCbc: true, allowLegacy: true })).text();
    const first = (pattern) => plain.match(pattern)[1];
    const options = {
      decryptionKeys,
      keys: [first(/X509Certificate>([^<]+)/).replace(/&#\w+;/g, '')],
      audience: first(/Audience>([^<]+)/),
      recipient: first(/Destination="([^"]+)/),
      inResponseTo: first(/[:<]Response\s[^>]*InResponseTo="([^"]+)/),
      now: new Date(first(/IssueInstant="([^"]+)/)),
    };
    return { xml, options };
  }
  const [allowCbc, allowLegacy] = [true, true];
  const RUBY = '_ce3d2948b4cf20146dee0a0b3dd6f69b6cf86f62d7';

  test.each([
    ['adfs', { allowCbc }, 'paul@spstest2.com'],
    ['gosaml2-onelogin', { allowCbc, allowLegacy }, 'user@saml.sp.nope'],
    ['okta', {}, 'testuser@testrsc.com'],
    ['shibboleth-cbc', { allowCbc }, '_41bd295976dadd70e1480f318e772841'],
    ['python3-saml-name-id', { allowLegacy }, '2de11defd199f8d5bb63f9b7deb265ba5c675c10'],
    // Its bearer confirmation has no Recipient.
    ['python3-saml-rsa-1_5', { allowLegacy, skip: ['recipient'] }, '_87b8ae4cb23ec2aa9b7406cb3ef06cd0db77b62c8d'],
    ['ruby-saml-aes256-gcm', { allowLegacy }, RUBY],
    ['ruby-saml-tripledes', { allowCbc, allowLegacy }, RUBY],
    ['ruby-saml-inherited-namespace', { allowCbc, allowLegacy }, RUBY],
  ])('%s logs in with %j, and with nothing less', async (name, needed, nameId) => {
    const { xml, options } = await open(name);
    expect((await saml.verifySamlResponse(xml, { ...options, ...needed })).nameId).toBe(nameId);
    for (const left of Object.keys(needed)) {
      await expect(saml.verifySamlResponse(xml, { ...options, ...needed, [left]: undefined })).rejects.toThrow();
    }
  });

  test("the Response in Shibboleth's ArtifactResponse logs in", async () => {
    const { xml, options } = await open('shibboleth-artifact-soap');
    const outer = { keys: options.keys, type: 'ArtifactResponse', skip: ['destination', 'inResponseTo'] };
    const { content } = await saml.verifySamlMessage(xml, outer);
    const [inner] = (await content.document()).getElementsByTagNameNS('*', 'Response');
    expect((await saml.verifySamlResponse(inner, options)).issuer).toBe('https://samltest.id/saml/idp');
  });

  test('shibboleth-gcm was indented after it was signed, and logs in only without that broken signature', async () => {
    const { xml, options } = await open('shibboleth-gcm');
    expect(await codeOf(saml.verifySamlResponse(xml, options))).toBe('ERR_SIGNATURE_MISMATCH');
    const unsigned = String(xml).replace(/<ds:Signature[^]*<\/ds:Signature>/, '');
    expect((await saml.verifySamlResponse(unsigned, options)).issuer).toBe(
      'https://testidp2.aai.dfn.de/idp/shibboleth',
    );
  });
});
