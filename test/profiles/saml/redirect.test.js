import fc from 'fast-check';
import { createHash, sign, verify } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { XmlSealError } from '../../../lib';
import { signSaml, signSamlRedirect, verifySamlRedirect } from '../../../lib/profiles/saml';
import { codeOf, logoutRequest, logoutResponse, party, SLO, START } from './support';

const idp = party();
const curve = party('P-256');
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const redirect = (options, xml = logoutRequest()) => signSamlRedirect(xml, { signer: idp.signer, ...options });
const check = async (url, options) =>
  verifySamlRedirect(await url, {
    keys: [curve.certificate, idp.certificate],
    type: 'LogoutRequest',
    destination: SLO,
    now: START,
    ...options,
  });

/** A query made by Node alone, as Bindings §3.4.4.1 says. */
function query({ deflated = deflateRawSync(logoutRequest()), name = 'SAMLRequest', relay = '', ...rest } = {}) {
  const { encode = encodeURIComponent, uri = `${MORE}rsa-sha256`, hash = 'sha256', key = idp.privateKey } = rest;
  const text = `${name}=${encode(Buffer.from(deflated).toString('base64'))}${relay}&SigAlg=${encode(uri)}`;
  return `${text}&Signature=${encode(sign(hash, Buffer.from(text), key).toString('base64'))}`;
}

function parts(url) {
  const { search, searchParams } = new URL(url);
  const binary = (name) => Buffer.from(searchParams.get(name), 'base64');
  return { signed: Buffer.from(search.slice(1).split('&Signature=')[0]), binary };
}

describe('signSamlRedirect', () => {
  test('makes what the binding describes, in a form that a browser leaves alone', async () => {
    const url = await redirect({ relayState: "/a b?c='é'&d" });
    const { signed, binary } = parts(url);
    expect(new URL(url).href).toBe(url);
    expect(url.replace(/=[^&]*/g, '')).toBe(`${SLO}?SAMLRequest&RelayState&SigAlg&Signature`);
    expect(inflateRawSync(binary('SAMLRequest')).toString()).toBe(logoutRequest());
    expect(verify('sha256', signed, idp.publicKey, binary('Signature'))).toBe(true);
  });

  test.each([
    [undefined, 'ieee-p1363'],
    ['der', 'der'],
  ])('format %s writes ECDSA as %s, and both are read', async (format, dsaEncoding) => {
    const url = await redirect({ signer: curve.signer, format });
    const { signed, binary } = parts(url);
    expect(verify('sha256', signed, { key: curve.publicKey, dsaEncoding }, binary('Signature'))).toBe(true);
    expect((await check(url)).signature.key).toBe(curve.certificate);
  });

  test("takes the message's own Signature out", async () => {
    const url = await redirect({}, await signSaml(logoutResponse(), { signer: idp.signer }));
    expect(inflateRawSync(parts(url).binary('SAMLResponse')).toString()).toBe(logoutResponse());
  });

  test("keeps the endpoint's own query", async () => {
    const url = await redirect({ url: `${SLO}?tenant=7` });
    expect([url.startsWith(`${SLO}?tenant=7&SAMLRequest=`), (await check(url)).nameId]).toEqual([true, 'ada']);
  });

  test.each([
    [{ url: 'javascript:void(0)' }],
    [{ url: `${SLO}#top` }],
    [{ url: `${SLO}\r\nSet-Cookie:a` }],
    [{ url: `${SLO}?RelayState=x` }],
    [{ relayState: '\ud800' }],
    [{ relayState: 7 }],
    [{ format: 'raw' }],
    [{ signer: undefined }],
  ])('refuses %j', async (options) => {
    expect(await codeOf(redirect(options))).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('verifySamlRedirect', () => {
  test('takes a URL, a path or a query, with its parameters in any order', async () => {
    const text = query({ relay: '&RelayState=/a+b?c=%C3%A9' });
    const reversed = text.split('&').reverse().join('&');
    for (const input of [text, `?${text}`, `/logout;s=1?x=1&${text}#top`, `${SLO}?${reversed}`]) {
      expect(await check(input)).toMatchObject({ nameId: 'ada', relayState: '/a b?c=é' });
    }
  });

  test('verifies the bytes as the sender encoded them', async () => {
    const lowerCase = (text) => encodeURIComponent(text).replace(/%../g, (escape) => escape.toLowerCase());
    const text = query({ encode: lowerCase });
    expect((await check(text)).id).toBe('_message');
    expect(await codeOf(check(String(new URLSearchParams(text))))).toBe('ERR_SIGNATURE_MISMATCH');
  });

  test('any relay state comes back', async () => {
    const comesBack = async (relayState) => expect((await check(redirect({ relayState }))).relayState).toBe(relayState);
    await fc.assert(fc.asyncProperty(fc.string({ unit: 'binary', minLength: 1 }), comesBack), { numRuns: 30 });
  });

  test.each([
    [/$/, '&RelayState=x', 'ERR_SAML_MALFORMED'],
    [/$/, '&Relay%53tate=x', 'ERR_SAML_MALFORMED'],
    [/$/, '&SAMLResponse=AAAA', 'ERR_SAML_MALFORMED'],
    [/$/, '&SAMLEncoding=urn:other', 'ERR_SAML_MALFORMED'],
    ['=home', '=%', 'ERR_SAML_MALFORMED'],
    ['=home', '=away', 'ERR_SIGNATURE_MISMATCH'],
    ['&RelayState=home', '', 'ERR_SIGNATURE_MISMATCH'],
    ['SAMLRequest', 'SAMLResponse', 'ERR_SIGNATURE_MISMATCH'],
    ['rsa-sha256', 'hmac-sha256', 'ERR_SIGNATURE_MISMATCH'],
    ['rsa-sha256', 'none', 'ERR_ALGORITHM_UNSUPPORTED'],
    [/&SigAlg=[^&]*/, '', 'ERR_SAML_MALFORMED'],
    [/&Signature=.*/, '&Signature=', 'ERR_SAML_MALFORMED'],
    [/&Signature=.*/, '', 'ERR_SAML_UNSIGNED'],
  ])('refuses %s changed to %s', async (from, to, code) => {
    expect(await codeOf(check(query({ relay: '&RelayState=home' }).replace(from, to)))).toBe(code);
  });

  test('refuses a parsed query', async () => {
    expect(await codeOf(check(new URLSearchParams(query())))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('applies the checks of a message, and the policy on algorithms', async () => {
    expect(await codeOf(check(query(), { destination: 'urn:other' }))).toBe('ERR_SAML_RECIPIENT');
    expect(await codeOf(check(query({ name: 'SAMLResponse' })))).toBe('ERR_SAML_MALFORMED');
    expect(await codeOf(check(query({ deflated: deflateRawSync(`<!DOCTYPE a>${logoutRequest()}`) })))).toBe(
      'ERR_DTD_REFUSED',
    );
    const sha1 = query({ uri: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1', hash: 'sha1' });
    expect(await codeOf(check(sha1))).toBe('ERR_LEGACY_ALGORITHM');
    expect((await check(sha1, { allowLegacy: true })).signature.algorithm).toBe('rsa-sha1');
  });

  test("checkValidity applies to the signer's certificate", async () => {
    expect((await check(query(), { checkValidity: true, now: undefined })).nameId).toBe('ada');
    expect(await codeOf(check(query(), { checkValidity: true }))).toBe('ERR_CERTIFICATE_EXPIRED');
  });

  test('inflation stops at the cap, before it reaches what follows', async () => {
    const bomb = deflateRawSync(logoutRequest() + ' '.repeat(4 << 20));
    expect(await codeOf(check(query({ deflated: bomb.subarray(0, -100) })))).toBe('ERR_LIMIT');
    const raised = { limits: { maxDocumentBytes: 5 << 20 } };
    expect(await codeOf(check(query({ deflated: bomb.subarray(0, -100) }), raised))).toBe('ERR_SAML_MALFORMED');
    expect((await check(query({ deflated: bomb }), raised)).nameId).toBe('ada');
  });

  test.each([0, 1, 9])('a long message at level %i is inflated whole', async (level) => {
    const name = Array.from({ length: 9000 }, (_, i) =>
      createHash('md5')
        .update(String(i % 700))
        .digest('hex'),
    ).join('');
    const deflated = deflateRawSync(logoutRequest().replace('>ada<', `>${name}<`), { level, memLevel: 1 });
    expect((await check(query({ deflated }))).nameId).toBe(name);
  });

  test('whatever the query, or the signed data in it, only an XmlSealError comes out', async () => {
    const text = query({ relay: '&RelayState=home' });
    const outcome = (input) =>
      check(input).then(
        ({ relayState }) => relayState,
        (error) => error instanceof XmlSealError,
      );
    const insert = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('', '%', '&', '=', '?', '#', '%ff', '\ud800'),
    );
    const edited = async (at, length, piece) =>
      expect([true, 'home']).toContain(await outcome(text.slice(0, at) + piece + text.slice(at + length)));
    await fc.assert(fc.asyncProperty(fc.nat(text.length), fc.nat(3), insert, edited), { numRuns: 1000 });
    const signedNoise = async (deflated) =>
      expect(await outcome(query({ deflated, key: curve.privateKey, uri: `${MORE}ecdsa-sha256` }))).toBe(true);
    await fc.assert(fc.asyncProperty(fc.uint8Array({ size: 'large' }), signedNoise), { numRuns: 300 });
  });
});
