// What explain takes beyond plain XML: pasted encodings, encrypted documents, and the verdict of a profile.
import { deflateRawSync } from 'node:zlib';
import xmlEncryption from 'xml-encryption';
import { explain, inspect, sign, verify } from '../../lib';
import { signSaml, signSamlRedirect, verifySamlRedirect, verifySamlResponse } from '../../lib/profiles/saml';
import { signSoap, verifySoap } from '../../lib/profiles/soap';
import { encrypt } from '../../lib/xmlenc';
import { ACS, assertion, expecting, logoutRequest, party, response, SLO, START, URN } from '../profiles/saml/support';
import { refusal } from '../support/run';

const [idp, sp] = [party(), party('rsa', 'sp')];
const base64 = (data) => Buffer.from(data).toString('base64');
const names = ({ causes }) => causes.map(({ cause }) => cause);
const ORDER = '<order><card>4111</card><note>tea</note></order>';
const SOAP = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><ping/></s:Body></s:Envelope>';

describe('input as people have it', () => {
  test.each([
    ['base64', (xml) => base64(xml), ['base64']],
    ['base64 in lines, as bytes', (xml) => Buffer.from(`${base64(xml).replace(/.{76}/g, '$&\r\n')}\n`), ['base64']],
    ['base64 in quotes', (xml) => `"${base64(xml)}"\n`, ['base64']],
    ['base64 that was saved as UTF-16', (xml) => Buffer.from(`\ufeff${base64(xml)}`, 'utf16le'), ['base64']],
    ['base64 with spaces for "+"', (xml) => base64(xml).replaceAll('+', ' '), ['spaces', 'base64']],
    ['a percent-encoded value', (xml) => encodeURIComponent(base64(xml)), ['percent-encoding', 'base64']],
    [
      'a form',
      (xml) => String(new URLSearchParams({ RelayState: '/', SAMLResponse: base64(xml) })),
      ['form', 'base64'],
    ],
    [
      'a URL',
      (xml) => `${ACS}?SAMLResponse=${encodeURIComponent(base64(deflateRawSync(xml)))}`,
      ['url', 'base64', 'deflate'],
    ],
  ])('%s has the verdict of the decoded message', async (_, encode, decoded) => {
    const signed = await signSaml(response(), { signer: idp.signer, target: 'response' });
    const keys = [idp.certificate];
    expect(await explain(encode(signed), { keys })).toMatchObject({ valid: true, decoded });
    const changed = await explain(encode(signed.replace('reader', 'writer')), { keys, original: encode(signed) });
    expect(changed).toMatchObject({ valid: false, causes: [{ cause: 'content-changed', confirmed: true }] });
    expect(await inspect(encode(signed))).toMatchObject({ decoded, saml: { type: 'Response' } });
  });

  test("a redirect's signature is in its URL, which verifyWith is given", async () => {
    const url = await signSamlRedirect(logoutRequest(), { signer: idp.signer });
    const keys = [idp.certificate];
    expect((await explain(url, { keys })).causes).toMatchObject([
      { cause: 'no-signature', message: expect.stringContaining('in the URL') },
    ]);
    const verifyWith = (input) =>
      verifySamlRedirect(input, { keys, type: 'LogoutRequest', destination: SLO, now: START });
    expect((await explain(url, { keys, verifyWith })).valid).toBe(true);
    expect((await explain(`${url}&RelayState=x`, { keys, verifyWith })).error.code).toBe('ERR_SIGNATURE_MISMATCH');
  });
});

describe('a document that is signed in part', () => {
  test.each([
    ['verifySamlResponse', () => signSaml(response(), { signer: idp.signer, target: 'assertion' })],
    ['verifySoap', () => signSoap(SOAP, { signer: idp.signer })],
    ['mustCover, such as "#b"', () => sign('<a><b Id="b"/></a>', { signer: idp.signer, references: [{ uri: '#b' }] })],
  ])('is still refused by verify, whose message names %s', async (advice, signed) => {
    expect(await refusal(verify(await signed(), { keys: [idp.certificate] }))).toMatchObject({
      code: 'ERR_PARTIAL_COVERAGE',
      option: 'allowPartial',
      message: expect.stringContaining(advice),
    });
  });

  test('has the verdict of verifyWith, and the cause of any damage', async () => {
    const login = await signSaml(response(), { signer: idp.signer, target: 'assertion' });
    const explained = (xml, changes) =>
      explain(xml, {
        keys: [idp.certificate],
        verifyWith: (input) => verifySamlResponse(input, expecting(idp, changes)),
      });
    expect(await explained(login)).toMatchObject({ valid: true, causes: [] });
    expect((await explained(login, { audience: 'urn:other' })).causes).toMatchObject([
      { cause: 'profile', code: 'ERR_SAML_AUDIENCE' },
    ]);
    expect(names(await explained(login.replaceAll('><', '>\n<')))).toEqual(['reformatted']);
  });

  test('a SOAP message that only names its certificate was changed, and not signed by another key', async () => {
    const keys = [idp.certificate];
    const signed = await signSoap(SOAP, { signer: idp.signer, keyReference: 'thumbprint' });
    const changed = signed.replace('<ds:Reference ', '<ds:Reference Id="new" ');
    expect(names(await explain(changed, { keys, verifyWith: (xml) => verifySoap(xml, { keys }) }))).toEqual([
      'content-changed',
    ]);
  });
});

describe("with the receiver's key", () => {
  const options = (more) => ({ keys: [idp.certificate], decryptionKeys: [sp.privateKey], ...more });
  const signed = (xml) => sign(xml, { signer: idp.signer });
  const encrypted = (xml) => encrypt(xml, { recipients: [sp.certificate], target: '/order/card' });
  const withCipherValueChanged = (xml) =>
    xml.replace(
      /(.*CipherValue>)([^<]{20})(.)([^<]*<\/)/s,
      (_, a, b, char, d) => a + b + (char === 'A' ? 'B' : 'A') + d,
    );

  /** An assertion as xml-encryption encrypts it, within an unsigned Response. */
  async function encryptedLogin(encryptionAlgorithm, damage = (xml) => xml) {
    const own = assertion().replace('<saml:Assertion', `$& xmlns:saml="${URN}:assertion"`);
    const plaintext = damage(await signSaml(own, { signer: idp.signer }));
    const recipe = {
      rsa_pub: sp.certificate,
      pem: sp.certificate,
      encryptionAlgorithm,
      keyEncryptionAlgorithm: 'http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p',
      disallowEncryptionWithInsecureAlgorithm: false,
      warnInsecureAlgorithm: false,
    };
    const data = await new Promise((resolve, reject) =>
      xmlEncryption.encrypt(plaintext, recipe, (error, result) => (error ? reject(error) : resolve(result))),
    );
    return response({ content: `<saml:EncryptedAssertion>${data}</saml:EncryptedAssertion>` });
  }
  const [GCM, CBC] = ['http://www.w3.org/2009/xmlenc11#aes256-gcm', 'http://www.w3.org/2001/04/xmlenc#aes256-cbc'];

  test.each([
    ['signed and then encrypted', async () => encrypted(await signed(ORDER))],
    ['encrypted and then signed', async () => signed(await encrypted(ORDER))],
  ])('a document that was %s is valid, and an edit of it is not', async (_, make) => {
    const xml = await make();
    const explanation = await explain(xml, options());
    expect(explanation).toMatchObject({ valid: true, decrypted: true });
    expect(JSON.stringify(explanation)).not.toContain('4111');
    expect(await explain(xml.replace('>tea<', '>ale<'), options())).toMatchObject({
      valid: false,
      causes: [{ cause: 'content-changed' }],
    });
  });

  test('says for whom it is encrypted, if that is someone else', async () => {
    const explanation = await explain(await encryptedLogin(GCM), options({ decryptionKeys: [idp.privateKey] }));
    expect(explanation).toMatchObject({
      valid: false,
      decrypted: false,
      causes: [{ cause: 'decryption-failed', confirmed: true, message: expect.stringContaining('"CN=Test rsasp"') }],
    });
  });

  test('tells a changed ciphertext from a wrong key', async () => {
    const { causes } = await explain(withCipherValueChanged(await encryptedLogin(GCM)), options());
    expect(causes).toMatchObject([
      { cause: 'decryption-failed', message: expect.stringContaining('authentication tag') },
    ]);
  });

  test('a valid signature around what does not decrypt is not enough', async () => {
    const xml = await signed(withCipherValueChanged(await encrypted(ORDER)));
    expect(await explain(xml, options())).toMatchObject({ valid: false, error: { code: 'ERR_DECRYPTION_FAILED' } });
  });

  test('names allowCbc, and looks past it', async () => {
    const partial = options({ allowPartial: true });
    expect((await explain(await encryptedLogin(CBC), partial)).causes).toMatchObject([
      { cause: 'policy', option: 'allowCbc' },
    ]);
    expect((await explain(await encryptedLogin(CBC), { ...partial, allowCbc: true })).valid).toBe(true);
    const damaged = await encryptedLogin(CBC, (xml) => xml.replace('reader', 'writer'));
    expect(names(await explain(damaged, partial))).toEqual(['content-changed', 'policy']);
  });

  test('finds the damage that SAML reports only as a failure to decrypt', async () => {
    const own = options({ allowCbc: true });
    const damaged = await encryptedLogin(CBC, (xml) => xml.replaceAll('><', '>\n<'));
    const explanation = await explain(damaged, {
      ...own,
      verifyWith: (xml) => verifySamlResponse(xml, expecting(idp, own)),
    });
    expect([explanation.error.code, names(explanation)]).toEqual(['ERR_DECRYPTION_FAILED', ['reformatted']]);
  });

  test('checks a signature that was encrypted within signed content', async () => {
    const damaged = await encryptedLogin(CBC, (xml) => xml.replace('reader', 'writer'));
    expect(await explain(await signSaml(damaged, { signer: idp.signer, target: 'response' }), options())).toMatchObject(
      {
        valid: false,
        causes: [{ cause: 'content-changed', signature: 1 }],
        signatures: [
          { index: 0, signedInfo: { status: 'match' } },
          { index: 1, encrypted: true },
        ],
      },
    );
  });

  test('without it, says that a signature may be hidden', async () => {
    const { causes } = await explain(await encryptedLogin(GCM), { keys: [idp.certificate] });
    expect(causes).toMatchObject([{ cause: 'no-signature', message: expect.stringContaining('decryptionKeys') }]);
  });
});
