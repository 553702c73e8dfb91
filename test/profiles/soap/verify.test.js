import { createPublicKey, X509Certificate } from 'node:crypto';
import { createSigner, sign, verify } from '../../../lib';
import { signSoap, verifySoap } from '../../../lib/profiles/soap';
import { changed } from '../../rules/support';
import { keyPair } from '../../support/keys';
import { describeWith, openssl } from '../../support/needs';
import { mustRun, refusal, scratchFolder } from '../../support/run';
import {
  ADDRESSING,
  certified,
  codeOf,
  envelope,
  FORMS,
  namesOf,
  ORDER,
  part,
  party,
  secondsAfter,
  security,
  SOAP_11,
  SOAP_12,
  timestamp,
  WSA,
  WSS,
  WSSE,
  WSU,
} from './support';

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const START = new Date('2030-01-31T12:00:00Z');
let signer, certificate;
beforeAll(async () => ({ signer, certificate } = await party()));

const signed = (options, xml = envelope()) => signSoap(xml, { signer, now: START, ...options });
const check = (xml, options) => verifySoap(xml, { keys: [certificate], now: START, ...options });
const verdict = (xml, options) => codeOf(check(xml, options));
const withTimestamp = (markup) => signed({}, envelope({ headers: security(markup) }));

/** Signs with `sign`, as a sender with other habits might. */
const signedOtherwise = (references, xml = envelope({ headers: ADDRESSING + security(timestamp(START)) }), options) =>
  sign(xml, { signer, references, placement: { target: '//wsse:Security' }, ...options });
const byName = (...names) => names.map((name) => ({ xpath: `//${name}`, addId: 'wsu:Id' }));

describe('the result', () => {
  test('holds the signed parts, each shaped like content, and no others', async () => {
    const xml = changed(await signed({ parts: ['To'] }), '<item>', '<!-- unsigned -->$&');
    const { version, body, headers, attachments } = await check(xml);
    expect([version, attachments]).toEqual(['1.1', []]);
    expect(body.text()).toMatch(new RegExp(`^<s:Body [^>]*>${ORDER}</s:Body>$`));
    expect(headers).toMatchObject([{ namespace: WSA, localName: 'To', digest: 'sha256', coversDocument: false }]);
    expect((await headers[0].document()).documentElement.textContent).toBe('https://shop.example.com/');
  });

  test.each([
    ['the whole envelope', [{ uri: '' }], ['Action', 'To']],
    ['the Header', byName('s:Header', 's:Body'), ['Action', 'To']],
    [
      'several parts at once',
      [
        {
          uri: '',
          transforms: [
            { filters: [{ filter: 'intersect', xpath: '/*/*[2] | //*[local-name()="Timestamp"]' }] },
            'exc-c14n',
          ],
        },
      ],
      [],
    ],
  ])('gives each part by itself where a reference covers %s', async (_, references, names) => {
    const { body, headers, timestamp: times } = await check(await signedOtherwise(references));
    expect(body.text()).toMatch(new RegExp(`^<s:Body [^>]*>${ORDER}</s:Body>$`));
    expect(body.coversDocument).toBe(false);
    expect([namesOf(headers), times.created]).toEqual([names, START]);
  });

  test('keeps signed content around which someone has put a Signature that a filter leaves out', async () => {
    const xpath = 'ancestor-or-self::*[local-name()="Body"] and not(self::ds:Signature)';
    const xml = await signedOtherwise([{ uri: '', transforms: [{ xpath }, 'exc-c14n'] }, ...byName('wsu:Timestamp')]);
    const hidden = changed(xml, '<item>tea</item>', `<ds:Signature xmlns:ds="${DSIG}">$&</ds:Signature>`);
    expect((await check(hidden)).body.text()).toContain('<item>tea</item>');
  });

  test.each([
    ['inclusive C14N', { transforms: ['enveloped-signature', 'c14n'] }],
    ['a PrefixList', { inclusiveNamespaces: ['t'] }],
  ])('keeps the namespaces that a reference to the envelope signed by %s', async (_, reference) => {
    const xml = envelope({ headers: security(timestamp(START)), body: '<n>t:count</n>' });
    const declared = changed(xml, '<s:Envelope', '$& xmlns:t="urn:types"');
    const { body } = await check(await signedOtherwise([{ uri: '', ...reference }], declared));
    expect((await body.document()).documentElement.lookupNamespaceURI('t')).toBe('urn:types');
  });

  test('is given for a part that is canonicalized twice, but not for a part within that', async () => {
    const transforms = ['enveloped-signature', 'c14n', 'exc-c14n'];
    const parts = byName('s:Body', 'wsu:Timestamp').map((one) => ({ ...one, transforms }));
    expect((await check(await signedOtherwise(parts))).body.text()).toContain(ORDER);
    expect(await verdict(await signedOtherwise([{ uri: '', transforms }]))).toBe('ERR_SOAP_UNSIGNED');
  });

  test('has no xml:lang that a filter left off an ancestor', async () => {
    const xpath = 'not(ancestor-or-self::ds:Signature or name()="xml:lang")';
    const xml = await signedOtherwise([{ uri: '', transforms: [{ xpath }, 'c14n'] }]);
    expect((await check(changed(xml, '<s:Envelope', '$& xml:lang="sv"'))).body.text()).not.toContain('xml:lang');
  });

  test('holds a required child of the Security header', async () => {
    const user = '<wsse:UsernameToken><wsse:Username>ada</wsse:Username></wsse:UsernameToken>';
    const xml = await signed({ parts: ['UsernameToken'] }, envelope({ headers: security(user) }));
    const { headers } = await check(xml, { requireSigned: ['UsernameToken'] });
    expect(headers.map((header) => [header.namespace, header.text()])).toEqual([[WSSE, expect.stringMatching(/ada/)]]);
  });

  test('holds a required header even where it has been moved into the Security header', async () => {
    const xml = await signed({ parts: ['To'] });
    const moved = changed(changed(xml, part(xml, 'a:To'), ''), '</wsse:Security>', `${part(xml, 'a:To')}$&`);
    expect(await verdict(moved, { requireSigned: ['To'] })).toBe('ERR_SOAP_MALFORMED');
    expect(namesOf((await check(moved, { requireSigned: ['To'], skip: ['placement'] })).headers)).toEqual(['To']);
  });

  test('leaves out a Signature that a transform left out', async () => {
    const xml = await signedOtherwise([{ uri: '' }], undefined, { cosign: true });
    const { body } = await check(
      changed(xml, '<item>', '$&<Signature xmlns="http://www.w3.org/2000/09/xmldsig#">gin</Signature>'),
    );
    expect(body.text()).toContain(ORDER);
  });
});

describe('what must be signed', () => {
  test.each([
    [['Body'], undefined, /no Timestamp/],
    [['Timestamp'], undefined, /<s:Body> on line 1 is not signed/],
    [['Timestamp', 'To'], ['To'], /<s:Body> on line 1 is not signed/],
    [['Timestamp'], [], /<s:Body> on line 1 is not signed/],
    [undefined, ['To'], /<a:To> on line 1 is not signed/],
    [['To'], ['{urn:example:other}To'], /has no \{urn:example:other\}To/],
  ])('a signature over %j is refused under requireSigned %j', async (parts, requireSigned, message) => {
    const error = await refusal(check(await signed({ parts }), { requireSigned }));
    expect(error).toMatchObject({
      code: 'ERR_SOAP_UNSIGNED',
      option: 'requireSigned',
      message: expect.stringMatching(message),
    });
  });

  test('every header of a required name must be signed, and an unsigned one is never returned', async () => {
    const xml = changed(await signed({ parts: ['To'] }), '<s:Header>', '$&<a:To>https://evil.example.com/</a:To>');
    expect(await verdict(xml, { requireSigned: ['To'] })).toBe('ERR_SOAP_UNSIGNED');
    expect((await check(xml)).headers.map((header) => header.text())).toEqual([expect.stringContaining('shop.')]);
  });

  test('an unsigned Timestamp does not count, and is not returned', async () => {
    const xml = await signedOtherwise(byName('s:Body'));
    expect(await verdict(xml)).toBe('ERR_SOAP_UNSIGNED');
    expect((await check(xml, { requireSigned: ['Body'] })).timestamp).toBeUndefined();
  });

  test('a Body of which a transform leaves something out is not signed', async () => {
    const [body, time] = byName('s:Body', 'wsu:Timestamp');
    const xml = await signedOtherwise([{ ...body, transforms: [{ xpath: 'not(self::text())' }, 'exc-c14n'] }, time]);
    expect(await verdict(xml)).toBe('ERR_SOAP_UNSIGNED');
  });

  test("one message's Body cannot be joined with another's Timestamp", async () => {
    const [old, fresh] = [await signed({ parts: ['Body'] }), await signed({ parts: ['Timestamp'] })];
    const joined = changed(old, '</wsse:Security>', `${part(fresh, 'wsu:Timestamp')}${part(fresh, 'ds:Signature')}$&`);
    expect(await refusal(check(joined))).toMatchObject({
      code: 'ERR_SOAP_UNSIGNED',
      message: expect.stringMatching(/^No one signature/),
    });
  });

  test('every Signature of the header must verify, and the one that covers the parts comes first', async () => {
    const other = await party('Other');
    const xml = await signed({}, await signed({ signer: other.signer, parts: ['Timestamp', 'To'] }));
    expect(await verdict(xml)).toBe('ERR_SIGNATURE_MISMATCH');
    const keys = [certificate, other.certificate];
    const { signatures, headers } = await check(xml, { keys });
    expect([signatures.map(({ index }) => index), headers]).toEqual([[1, 0], []]);
    expect(await verdict(xml, { keys, limits: { maxSignatures: 1 } })).toBe('ERR_LIMIT');
  });

  test('a part of an unsigned element is accepted only if placement is skipped', async () => {
    const xml = await signedOtherwise(byName('wsu:Timestamp', 's:Body/*'));
    expect(await refusal(check(xml, { requireSigned: ['Timestamp'] }))).toMatchObject({
      code: 'ERR_SOAP_MALFORMED',
      option: 'skip',
    });
    expect((await check(xml, { requireSigned: ['Timestamp'], skip: ['placement'] })).body).toBeUndefined();
    expect(await verdict(await signedOtherwise(byName('wsu:Timestamp', 's:Body', 's:Body/*')))).toBe('valid');
  });

  test('a token that is signed through the STR-Transform is not returned as a header', async () => {
    const xml = await signed({ signToken: 'str-transform' });
    const token = part(xml, 'wsse:BinarySecurityToken');
    expect((await check(changed(changed(xml, token, ''), '<s:Header>', `$&${token}`))).headers).toEqual([]);
  });

  test('a signed Body cannot become a header in an envelope of the other SOAP version', async () => {
    const xml = await signed();
    const headers = changed(part(xml, 'wsse:Security'), ' s:mustUnderstand="1"', '') + part(xml, 's:Body');
    const forged = `<Envelope xmlns="${SOAP_12}" xmlns:s="${SOAP_11}"><Header>${headers}</Header><Body>gin</Body></Envelope>`;
    expect(await verdict(forged, { requireSigned: ['Timestamp'] })).toBe('ERR_SOAP_MALFORMED');
  });

  test('a signed Header cannot become a header, which would hide its expired Timestamp', async () => {
    const xml = await signedOtherwise(byName('s:Header', 's:Body'));
    const [header, signature] = [part(xml, 's:Header'), part(xml, 'ds:Signature')];
    const forged = changed(xml, header, `<s:Header>${changed(header, signature, '')}${security(signature)}</s:Header>`);
    const options = { requireSigned: ['Body'], now: secondsAfter(START, 999) };
    expect([await verdict(xml, options), await verdict(forged, options)]).toEqual([
      'ERR_EXPIRED',
      'ERR_SOAP_MALFORMED',
    ]);
  });

  test('no option of verify weakens that', async () => {
    const options = { allowPartial: true, signature: 0, compatibility: 'dotnet', verifyManifests: true };
    expect(await verdict(await signed({ parts: ['Timestamp'] }), options)).toBe('ERR_SOAP_UNSIGNED');
  });

  test('a signed token cannot become a header', async () => {
    const xml = await signed({ signToken: true });
    const token = part(xml, 'wsse:BinarySecurityToken');
    expect(await verdict(changed(changed(xml, token, ''), '<s:Header>', `$&${token}`))).toBe('ERR_SOAP_MALFORMED');
  });
});

describe('the structure', () => {
  test.each([
    ['a second Body', '</s:Envelope>', '<s:Body/>$&', 'ERR_SOAP_MALFORMED'],
    ['a Body of the other version', '<s:Body', `<Body xmlns="${SOAP_12}"/>$&`, 'ERR_SOAP_MALFORMED'],
    ['a second Header', '<s:Header>', '<s:Header/>$&', 'ERR_SOAP_MALFORMED'],
    ['an element after the Body', '</s:Envelope>', '<more/>$&', 'ERR_SOAP_MALFORMED'],
    ['no Body', /<s:Body[^]*Body>/, '', 'ERR_SOAP_MALFORMED'],
    ['a second Security header', '</s:Header>', `${security()}$&`, 'ERR_SOAP_MALFORMED'],
    ['a second one with an empty actor', '</s:Header>', `${security('', ' s:actor=" "')}$&`, 'ERR_SOAP_MALFORMED'],
    ["another receiver's Security header", '</s:Header>', `${security('', ' s:actor="urn:other"')}$&`, 'valid'],
    ['a second Timestamp', '</wsse:Security>', `<Timestamp xmlns="${WSU}"/>$&`, 'ERR_SOAP_MALFORMED'],
    ['no Security header', /<wsse:Security [^]*Security>/, '', 'ERR_SOAP_UNSIGNED'],
    ['no Signature', /<ds:Signature [^]*Signature>/, '', 'ERR_SOAP_UNSIGNED'],
    ['a wrapped Signature', /<ds:Signature [^]*Signature>/, '<w>$&</w>', 'ERR_SOAP_UNSIGNED'],
    ['a root around it', /[^]*/, '<w>$&</w>', 'ERR_SOAP_MALFORMED'],
    ['a DOCTYPE', /^/, '<!DOCTYPE a>', 'ERR_DTD_REFUSED'],
  ])('with %s', async (_, from, to, code) =>
    expect(await verdict(changed(await signed(), from, to), { allowDtd: true })).toBe(code),
  );

  test("SOAP 1.2's ultimateReceiver is the same as no role", async () => {
    const xml = await signed({ role: `${SOAP_12}/role/ultimateReceiver` }, envelope({ soap: SOAP_12 }));
    expect(await verdict(xml)).toBe('valid');
    expect(await verdict(changed(xml, '</s:Header>', `${security()}$&`))).toBe('ERR_SOAP_MALFORMED');
  });

  test('a header for another receiver is named in the refusal', async () => {
    const error = await refusal(check(await signed({ role: 'urn:gateway' }, envelope({ soap: SOAP_11 }))));
    expect(error).toMatchObject({ option: 'role', message: expect.stringContaining('"urn:gateway"') });
  });
});

describe('the Timestamp', () => {
  test.each([
    [-60.001, {}, 'ERR_NOT_YET_VALID'],
    [-60, {}, 'valid'],
    [659.999, {}, 'valid'],
    [660, {}, 'ERR_EXPIRED'],
    [-1, { clockSkewSeconds: 0 }, 'ERR_NOT_YET_VALID'],
    [600, { clockSkewSeconds: 0 }, 'ERR_EXPIRED'],
    [69, { maxAgeSeconds: 10 }, 'valid'],
    [70, { maxAgeSeconds: 10 }, 'ERR_EXPIRED'],
    [660, { maxAgeSeconds: 1e30 }, 'ERR_EXPIRED'],
    [660, { requireSigned: ['Body'] }, 'ERR_EXPIRED'],
    [1e6, { skip: ['time'] }, 'valid'],
  ])('of ten minutes, %d seconds after Created, with %j', async (seconds, options, code) => {
    expect(
      await verdict(await signed({ lifetimeSeconds: 600 }), { now: secondsAfter(START, seconds), ...options }),
    ).toBe(code);
  });

  test.each([
    [359, undefined, 'valid'],
    [360, undefined, 'ERR_EXPIRED'],
    [360, 1e30, 'valid'],
  ])('with no Expires, %d seconds after Created, with maxAgeSeconds %s', async (seconds, maxAgeSeconds, code) => {
    const xml = await withTimestamp(timestamp(START, null));
    expect(await verdict(xml, { now: secondsAfter(START, seconds), maxAgeSeconds })).toBe(code);
  });

  test.each([
    ['no Created', /<wsu:Created>.*Created>/, ''],
    ['two Expires', /<wsu:Expires>.*Expires>/, '$&$&'],
    ['a date that does not exist', '01-31', '02-30'],
    ['Expires before Created', '12:05', '11:59'],
  ])('with %s is malformed', async (_, from, to) => {
    expect(await verdict(await withTimestamp(changed(timestamp(START), from, to)))).toBe('ERR_SOAP_MALFORMED');
  });

  test('may have an offset, and a comment does not cut it short', async () => {
    const xml = await withTimestamp(changed(timestamp(START), '12:00:00.000Z', '14:00:00+02:00'));
    expect((await check(changed(xml, '+02:00', '<!---->$&'))).timestamp.created).toEqual(START);
  });
});

describe('isReplay', () => {
  function memory() {
    const seen = new Map();
    return { seen, isReplay: async ({ id, expires }) => seen.has(id) || !seen.set(id, expires) };
  }

  test('knows a message again whatever is changed around its signed parts, until it would expire', async () => {
    const { seen, isReplay } = memory();
    const xml = await signed();
    expect(await verdict(xml, { isReplay })).toBe('valid');
    expect([...seen.values()]).toEqual([secondsAfter(START, 360)]);
    const disguised = changed(changed(xml, /<ds:KeyInfo>.*KeyInfo>/, ''), '<item>', '<!-- x -->$&');
    expect(await verdict(disguised, { isReplay })).toBe('ERR_SOAP_REPLAY');
    expect(await verdict(await signed(), { isReplay })).toBe('valid');
  });

  test('knows a message with two signatures again by either, and tells two senders apart', async () => {
    const other = await party('Other');
    const first = await signed();
    const both = await signed({ signer: other.signer }, first);
    const second = changed(both, part(first, 'ds:Signature'), '');
    const keys = [certificate, other.certificate];
    for (const [messages, last] of [
      [[both, first], 'ERR_SOAP_REPLAY'],
      [[both, second], 'ERR_SOAP_REPLAY'],
      [[first, second], 'valid'],
    ]) {
      const options = { keys, isReplay: memory().isReplay };
      expect([await verdict(messages[0], options), await verdict(messages[1], options)]).toEqual(['valid', last]);
    }
  });

  test('gets a valid date however large the skew', async () => {
    const { seen, isReplay } = memory();
    await check(await signed(), { isReplay, clockSkewSeconds: 1e30 });
    expect([...seen.values()][0].getUTCFullYear()).toBeGreaterThan(9999);
  });

  test('is not asked about a message that is refused, and must answer', async () => {
    const { seen, isReplay } = memory();
    expect(await verdict(await signed(), { isReplay, now: secondsAfter(START, 999) })).toBe('ERR_EXPIRED');
    expect(seen.size).toBe(0);
    expect(await verdict(await signed(), { isReplay() {} })).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('attachments', () => {
  const attachments = { 'cid:scan@example.com': Buffer.from('scan') };

  test('are checked and returned, and each that is given must be signed', async () => {
    const xml = await signed({ attachments });
    for (const options of [{ attachments }, { resolve: (uri) => attachments[uri] }])
      expect((await check(xml, options)).attachments.map((one) => [one.uri, one.text()])).toEqual([
        ['cid:scan@example.com', 'scan'],
      ]);
    expect(await verdict(xml)).toBe('ERR_REFERENCE_UNRESOLVED');
    expect(await verdict(xml, { attachments: { 'cid:scan@example.com': 'scam' } })).toBe('ERR_DIGEST_MISMATCH');
    expect(await verdict(xml, { attachments: { ...attachments, 'cid:more': 'x' } })).toBe('ERR_SOAP_UNSIGNED');
  });

  test('are not signed if a transform may leave part of them out', async () => {
    const signedWith = (...transforms) =>
      signedOtherwise([...byName('s:Body', 'wsu:Timestamp'), { uri: 'cid:a', data: '<a>tea</a>', transforms }]);
    const partly = await signedWith({ xpath: 'not(self::text())' });
    expect(await verdict(partly, { attachments: { 'cid:a': '<a>gin</a>' } })).toBe('ERR_SOAP_UNSIGNED');
    expect((await check(partly, { resolve: () => '<a>gin</a>' })).attachments[0].text()).toBe('<a></a>');
    expect(await verdict(await signedWith('exc-c14n'), { attachments: { 'cid:a': '<a>tea</a>' } })).toBe('valid');
  });

  test("may have the SwA profile's content transform", async () => {
    const algorithm = 'http://docs.oasis-open.org/wss/oasis-wss-SwAProfile-1.1#Attachment-Content-Signature-Transform';
    const references = [
      ...byName('s:Body', 'wsu:Timestamp'),
      { uri: 'cid:scan@example.com', data: 'scan', transforms: [algorithm] },
    ];
    const xml = await signedOtherwise(references, undefined, { transforms: { [algorithm]: (bytes) => bytes } });
    expect(await verdict(xml, { attachments })).toBe('valid');
  });
});

describeWith([openssl], 'the key', () => {
  const scratch = scratchFolder();
  let pki, root, issuing, leaf, client;
  beforeAll(async () => ({ pki, root, issuing, leaf, signer: client } = await certified(scratch)));

  const base64Of = ({ pem }) => new X509Certificate(pem).raw.toString('base64');
  const by = (options) => signSoap(envelope(), { signer: client, ...options });
  const under = (xml, trust) => codeOf(verifySoap(xml, { trust }));

  test.each(FORMS)('as %s is found under keys and trust, and is not believed by itself', async (keyReference) => {
    const xml = await by({ keyReference, signToken: true });
    expect(await codeOf(verifySoap(xml, { keys: [certificate, leaf.pem] }))).toBe('valid');
    expect(await under(xml, { ca: root.pem, intermediates: [issuing.pem, leaf.pem] })).toBe('valid');
    expect(await codeOf(verifySoap(xml, { keys: [certificate] }))).toBe('ERR_SIGNATURE_MISMATCH');
    expect(await under(xml, { ca: certificate, intermediates: [issuing.pem, leaf.pem] })).toBe(
      'ERR_CERTIFICATE_UNTRUSTED',
    );
  });

  test.each(FORMS)('as %s is found when it is itself the trusted certificate', async (keyReference) => {
    const own = pki.issue('Own', undefined, 'subjectKeyIdentifier=hash');
    const xml = await by({ signer: await createSigner(own.key, { certificate: own.pem }), keyReference });
    expect(await under(xml, [root.pem, own.pem])).toBe('valid');
  });

  test.each(FORMS.slice(2))('as %s is found among the tokens of the header', async (keyReference) => {
    const xml = await by({ keyReference, signToken: true });
    expect(await under(xml, issuing.pem)).toBe('ERR_CERTIFICATE_UNTRUSTED');
    const tokens = [root, leaf].map((one) => `<wsse:BinarySecurityToken>${base64Of(one)}</wsse:BinarySecurityToken>`);
    expect(await under(changed(xml, '<ds:Signature ', `${tokens.join('')}$&`), issuing.pem)).toBe('valid');
  });

  test('is found in an embedded token, and in PKCS#7', async () => {
    const xml = await by();
    const token = part(xml, 'wsse:BinarySecurityToken');
    const embedded = changed(
      changed(xml, token, ''),
      /<wsse:Reference [^>]*>/,
      `<wsse:Embedded>${token}</wsse:Embedded>`,
    );
    expect(await under(embedded, issuing.pem)).toBe('valid');
    const { bytes } = mustRun('openssl', [
      'crl2pkcs7',
      '-nocrl',
      '-certfile',
      issuing.file,
      '-certfile',
      leaf.file,
      '-outform',
      'DER',
    ]);
    expect(
      await under(changed(xml, base64Of(leaf), bytes.toString('base64')).replaceAll('#X509v3', '#PKCS7'), root.pem),
    ).toBe('valid');
  });

  test('in a path serves plain verify too, within the limit on certificates', async () => {
    const xml = await by({ keyReference: 'path' });
    const { signatures } = await verify(xml, { trust: root.pem, allowPartial: true });
    expect(signatures[0].chain).toHaveLength(3);
    expect(await codeOf(verifySoap(xml, { trust: root.pem, limits: { maxCertificates: 1 } }))).toBe('ERR_LIMIT');
  });

  test.each(['', 'MAA=', 'MIQ=', 'MIIBAA==', '!'])('in a path or PKCS#7 of "%s" is not found', async (text) => {
    const xml = changed(await by(), base64Of(leaf), text);
    for (const type of ['#X509PKIPathv1', '#PKCS7'])
      expect(await under(xml.replaceAll('#X509v3', type), root.pem)).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test.each([true, 'str-transform'])('with signToken %s cannot be given another certificate', async (signToken) => {
    const twin = pki.issue('Administrator', issuing, undefined, { key: leaf.key });
    const trust = { ca: issuing.pem, subject: 'CN=Administrator' };
    const added = (xml) =>
      changed(
        xml,
        '<ds:KeyInfo>',
        `$&<ds:X509Data><ds:X509Certificate>${base64Of(twin)}</ds:X509Certificate></ds:X509Data>`,
      );
    expect(await under(added(await by()), trust)).toBe('valid');
    const xml = await by({ signToken });
    expect(await under(changed(xml, base64Of(leaf), base64Of(twin)), trust)).toBe('ERR_DIGEST_MISMATCH');
    expect(await under(added(xml), trust)).toBe('ERR_CERTIFICATE_UNTRUSTED');
  });

  test('in a token that is signed with the whole envelope cannot be given another certificate', async () => {
    const twin = pki.issue('Administrator', issuing, undefined, { key: leaf.key });
    const token = `<wsse:BinarySecurityToken>${base64Of(leaf)}</wsse:BinarySecurityToken>`;
    const unsigned = envelope({ headers: security(timestamp(new Date()) + token) });
    const xml = await signedOtherwise([{ uri: '' }], unsigned, { signer: client });
    const swapped = changed(xml, `Certificate>${base64Of(leaf)}`, `Certificate>${base64Of(twin)}`);
    expect([await under(xml, issuing.pem), await under(swapped, issuing.pem)]).toEqual([
      'valid',
      'ERR_CERTIFICATE_UNTRUSTED',
    ]);
  });

  test('may be in a token that is signed through the base64 transform', async () => {
    const token = `<wsse:BinarySecurityToken wsu:Id="t">${base64Of(leaf)}</wsse:BinarySecurityToken>`;
    const references = [...byName('s:Body', 'wsu:Timestamp'), { uri: '#t', transforms: ['base64'] }];
    const unsigned = envelope({ headers: security(timestamp(new Date()) + token) });
    expect(await under(await signedOtherwise(references, unsigned, { signer: client }), issuing.pem)).toBe('valid');
  });

  test('is found by its subject key identifier beside an expired certificate of the same key', async () => {
    const old = pki.issue('Own', undefined, 'subjectKeyIdentifier=hash', { days: 1 });
    const renewed = pki.issue('Renewed', undefined, 'subjectKeyIdentifier=hash', { key: old.key });
    const now = secondsAfter(new Date(), 3 * 86_400);
    const own = await createSigner(old.key, { certificate: renewed.pem });
    const xml = await by({ signer: own, keyReference: 'subject-key-identifier', now });
    expect(await codeOf(verifySoap(xml, { trust: [old.pem, renewed.pem], now }))).toBe('valid');
  });

  test('gives one replay id, whether its certificate has a compressed point or a full one', async () => {
    const full = pki.issue('Full', issuing);
    const point = scratch.path('compressed.pub');
    mustRun('openssl', ['ec', '-in', full.keyFile, '-pubout', '-conv_form', 'compressed', '-out', point]);
    const compressed = pki.issue('Compressed', issuing, undefined, { key: full.key, args: ['-force_pubkey', point] });
    const spkiOf = ({ pem }) => createPublicKey(pem).export({ type: 'spki', format: 'der' });
    expect(spkiOf(compressed)).not.toEqual(spkiOf(full));
    const xml = await by({ signer: await createSigner(full.key, { certificate: full.pem }) });
    const ids = [];
    for (const one of [xml, changed(xml, base64Of(full), base64Of(compressed))])
      await verifySoap(one, { trust: issuing.pem, isReplay: ({ id }) => !ids.push(id) });
    expect(ids[1]).toBe(ids[0]);
  });

  test('must come with its certificate for an STR-Transform that only names that', async () => {
    const error = await refusal(
      verifySoap(await by({ keyReference: 'thumbprint', signToken: true }), { keys: [keyPair().publicKey] }),
    );
    expect(error).toMatchObject({ code: 'ERR_TRANSFORM_FAILED', message: expect.stringContaining('thumbprint') });
  });

  test('cannot be named by a subject key identifier that the certificate lacks', async () => {
    const bare = pki.issue('Bare', issuing, 'subjectKeyIdentifier=none');
    const one = await createSigner(bare.key, { certificate: bare.pem });
    expect(await codeOf(by({ signer: one, keyReference: 'subject-key-identifier' }))).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('the STR-Transform', () => {
  const algorithm = `${WSS}soap-message-security-1.0#STR-Transform`;
  const method = '<ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>';
  const xml = `<wsse:TransformationParameters xmlns:wsse="${WSSE}">${method}</wsse:TransformationParameters>`;
  const through = (content, uri = '#str', parameters = xml) =>
    signedOtherwise(
      [...byName('s:Body', 'wsu:Timestamp'), { uri, transforms: [{ algorithm, xml: parameters }] }],
      envelope({
        headers: security(
          `${timestamp(START)}<t:Assertion xmlns:t="urn:oasis:names:tc:SAML:2.0:assertion" ID="a"/><wsse:SecurityTokenReference wsu:Id="str">${content}</wsse:SecurityTokenReference>`,
        ),
      }),
    );
  const assertionId =
    '<wsse:KeyIdentifier ValueType="http://docs.oasis-open.org/wss/oasis-wss-saml-token-profile-1.1#SAMLID">a</wsse:KeyIdentifier>';

  test('digests a token of any kind, with an empty default namespace declared (WS-Security §8.3)', async () => {
    const { signatures } = await check(await through(assertionId));
    expect(signatures[0].references[2].text()).toBe(
      '<t:Assertion xmlns="" xmlns:t="urn:oasis:names:tc:SAML:2.0:assertion" ID="a"></t:Assertion>',
    );
  });

  test('declares the empty default namespace where the message undeclares it', async () => {
    const xml = changed(await through(assertionId), '<s:Envelope', '$& xmlns="urn:example:other"');
    expect(await verdict(changed(xml, '<s:Header', '$& xmlns=""'))).toBe('valid');
  });

  test('refuses what it cannot follow', async () => {
    expect(await codeOf(through('<wsse:Reference URI="#missing"/>'))).toBe('ERR_TRANSFORM_FAILED');
    expect(await codeOf(through(assertionId, '#a'))).toBe('ERR_TRANSFORM_FAILED');
    expect(await codeOf(through(assertionId, '#str', ''))).toBe('ERR_SIGNATURE_MALFORMED');
  });
});

test.each([
  { requiredSigned: ['To'] },
  { requireSigned: ['#id'] },
  { mustCover: '#id' },
  { maxAge: 5 },
  { maxAgeSeconds: -1 },
  { clockSkewSeconds: '5' },
  { skip: ['signature'] },
  { isReplay: true },
  { isReplay: () => false, requireSigned: ['Body'] },
  { maxAgeSeconds: 5, skip: ['time'] },
  { resolve: 'cid:scan' },
  { attachments: { scan: 'x' } },
])('the options %j are refused', async (options) =>
  expect(await verdict(await signed(), options)).toBe('ERR_INVALID_ARGUMENT'),
);

test('a key is needed', async () => expect(await codeOf(verifySoap(await signed()))).toBe('ERR_KEY_REQUIRED'));
