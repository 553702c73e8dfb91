import { createHash, sign as signBytes, X509Certificate } from 'node:crypto';
import { DOMParser } from '@xmldom/xmldom';
import { createRemoteSigner, createSigner, sign, verify } from '../../../lib';
import { signSoap, verifySoap } from '../../../lib/profiles/soap';
import { keyPair } from '../../support/keys';
import { refusal } from '../../support/run';
import {
  ADDRESSING,
  codeOf,
  envelope,
  namesOf,
  ORDER,
  part,
  party,
  security,
  SOAP_11,
  SOAP_12,
  timestamp,
  WSA,
  WSSE,
  WSU,
} from './support';

let signer, certificate, privateKey;
beforeAll(async () => ({ signer, certificate, privateKey } = await party()));

const check = (xml, options) => verifySoap(xml, { keys: [certificate], ...options });
const headerOf = (xml) => new DOMParser().parseFromString(xml, 'text/xml').getElementsByTagNameNS(WSSE, 'Security')[0];
const layoutOf = (xml) => [...headerOf(xml).childNodes].flatMap(({ localName }) => localName ?? []);

test('by default it signs the Body and a Timestamp of five minutes, and changes nothing else', async () => {
  const now = new Date('2030-01-31T12:00:00Z');
  const xml = `<?xml version="1.0"?>\r\n<!-- é -->${envelope({ body: `\r\n ${ORDER}<![CDATA[<]]>` })}\n`;
  const signed = await signSoap(xml, { signer, now });
  expect(layoutOf(signed)).toEqual(['Timestamp', 'BinarySecurityToken', 'Signature']);
  expect(headerOf(signed).getAttributeNS(SOAP_11, 'mustUnderstand')).toBe('1');
  expect(signed.replace(part(signed, 'wsse:Security'), '').replace(/ xmlns:wsu="[^"]*" wsu:Id="[^"]*"/, '')).toBe(xml);
  const verified = await check(signed, { now });
  expect(verified.timestamp).toEqual({ created: now, expires: new Date('2030-01-31T12:05:00Z') });
  expect(verified.signatures[0].references).toHaveLength(2);
});

test.each([
  ['no Header', `<s:Envelope xmlns:s="${SOAP_12}"><s:Body/></s:Envelope>`],
  ['an empty Header', `<s:Envelope xmlns:s="${SOAP_11}"><s:Header/><s:Body/></s:Envelope>`],
  ['a default namespace', `<Envelope xmlns="${SOAP_11}"><Body><a xmlns=""/></Body></Envelope>`],
  [
    'another prefix on the Header',
    `<s:Envelope xmlns:s="${SOAP_11}"><h:Header xmlns:h="${SOAP_11}" xmlns:s="urn:x"/><s:Body/></s:Envelope>`,
  ],
  ['wsse as the prefix of SOAP', `<wsse:Envelope xmlns:wsse="${SOAP_11}"><wsse:Body/></wsse:Envelope>`],
  [
    'wsu bound to something else',
    `<s:Envelope xmlns:s="${SOAP_11}" xmlns:wsu="urn:x"><s:Body><wsu:a/></s:Body></s:Envelope>`,
  ],
  ['an Id without a namespace', envelope().replace('<s:Body', '$& Id="b"')],
  ['an empty Security header', envelope({ headers: `<o:Security xmlns:o="${WSSE}"/>` })],
])('an envelope with %s is signed', async (_, xml) => {
  const signed = await signSoap(xml, { signer });
  const body = (await (await check(signed)).body.document()).documentElement;
  expect(body.hasAttributeNS(WSU, 'Id')).toBe(true);
  if (xml.includes('<wsu:a/>')) expect(body.firstChild.namespaceURI).toBe('urn:x');
  if (!xml.includes('Security')) expect(headerOf(signed).getAttributeNS(body.namespaceURI, 'mustUnderstand')).toBe('1');
});

test('bytes give bytes in the same encoding, and a DOM gives a string', async () => {
  const xml = `<?xml version="1.0" encoding="ISO-8859-1"?>${envelope({ body: '<a>é</a>' })}`;
  const signed = await signSoap(Buffer.from(xml, 'latin1'), { signer });
  expect(Buffer.from(signed).toString('latin1')).toContain('<a>é</a>');
  expect((await check(signed)).body.text()).toContain('<a>é</a>');
  const fromDom = await signSoap(new DOMParser().parseFromString(envelope(), 'text/xml'), { signer });
  expect((await check(fromDom)).body.text()).toContain(ORDER);
});

test('an existing Security header is extended, and its Timestamp and IDs are kept', async () => {
  const created = new Date(Date.now() - 100_000);
  const user = '<wsse:UsernameToken><wsse:Username>ada</wsse:Username></wsse:UsernameToken>';
  const xml = (content) =>
    envelope({ headers: security(content) }).replace('<s:Body', `$& xmlns:u="${WSU}" u:Id="mine"`);
  const signed = await signSoap(xml(user), { signer, parts: ['UsernameToken'] });
  expect(layoutOf(signed)).toEqual(['Timestamp', 'UsernameToken', 'BinarySecurityToken', 'Signature']);
  expect((await check(signed, { requireSigned: ['UsernameToken'] })).body.uri).toBe('#mine');
  expect((await check(await signSoap(xml(timestamp(created)), { signer }))).timestamp.created).toEqual(created);
});

test.each([
  [['To'], true, true, ['To']],
  [[`{${WSA}}To`, 'Action', 'To'], true, true, ['Action', 'To']],
  [['To', 'Timestamp'], false, true, ['To']],
  [['Body'], true, false, []],
])('parts %j', async (parts, hasBody, hasTimestamp, headers) => {
  const signed = await signSoap(envelope(), { signer, parts });
  const verified = await check(signed, { requireSigned: parts });
  expect([!!verified.body, !!verified.timestamp, namesOf(verified.headers)]).toEqual([hasBody, hasTimestamp, headers]);
  expect(signed.includes('Timestamp')).toBe(hasTimestamp);
});

test('the namespace of a prefix in xsi:type is signed, as are those of inclusiveNamespaces', async () => {
  const body = '<n xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="t:count">q:one</n>';
  const xml = envelope({ body }).replace('<s:Envelope', '$& xmlns:t="urn:types" xmlns:q="urn:values"');
  const signed = await signSoap(xml, { signer, inclusiveNamespaces: ['q'] });
  expect(await codeOf(check(signed))).toBe('valid');
  for (const uri of ['urn:types', 'urn:values'])
    expect(await codeOf(check(signed.replace(uri, 'urn:other')))).toBe('ERR_DIGEST_MISMATCH');
});

test('an attachment is digested as its raw bytes', async () => {
  const scan = Buffer.from([0, 255, 13, 10]);
  const signed = await signSoap(envelope(), { signer, attachments: { 'cid:scan': scan } });
  const [reference] = /<ds:Reference URI="cid:scan">.*?<\/ds:Reference>/.exec(signed);
  expect(reference).toContain(createHash('sha256').update(scan).digest('base64'));
  expect(reference).not.toContain('Transform');
});

test('a thumbprint is the SHA-1 of the certificate, and no token is sent', async () => {
  const signed = await signSoap(envelope(), { signer, keyReference: 'thumbprint' });
  expect(signed).toContain(`>${createHash('sha1').update(new X509Certificate(certificate).raw).digest('base64')}<`);
  expect(layoutOf(signed)).toEqual(['Timestamp', 'Signature']);
});

test.each([
  [SOAP_11, 'actor'],
  [SOAP_12, 'role'],
])('in %s, each receiver gets its own header, named by %s', async (soap, attribute) => {
  const role = 'urn:example:gateway?a="1"&b';
  const once = await signSoap(envelope({ soap }), { signer, role, mustUnderstand: false });
  expect(headerOf(once).getAttributeNS(soap, attribute)).toBe(role);
  expect(once).not.toContain('mustUnderstand');
  const other = await party('Other');
  const twice = await signSoap(once, { signer: other.signer });
  expect(await codeOf(check(twice, { role }))).toBe('valid');
  expect(await codeOf(check(twice, { keys: [other.certificate] }))).toBe('valid');
  expect(await codeOf(check(twice))).toBe('ERR_SIGNATURE_MISMATCH');
});

test('white space around a role does not count, as in any xs:anyURI', async () => {
  const signed = await signSoap(envelope(), { signer, role: ' urn:gateway ' });
  expect(await codeOf(check(signed, { role: 'urn:gateway' }))).toBe('valid');
});

test.each(['%41', 'xpointer(/)', ''])('a part whose ID is "%s", which no URI names, is refused', async (id) => {
  const xml = envelope({ body: '<a Id="A"/>' }).replace('<s:Body', `$& xmlns:u="${WSU}" u:Id="${id}"`);
  expect(await codeOf(signSoap(xml, { signer }))).toBe('ERR_SOAP_MALFORMED');
});

describe('any signer works', () => {
  test('a remote one, and one written by hand', async () => {
    const operation = async (data) => signBytes('sha256', data, { key: privateKey, dsaEncoding: 'ieee-p1363' });
    const remote = await createRemoteSigner({ certificate, sign: operation });
    const handmade = { algorithm: 'ecdsa-sha256', certificates: signer.certificates, sign: operation };
    for (const one of [remote, handmade]) {
      const signed = await signSoap(envelope(), {
        signer: one,
        signToken: 'str-transform',
        keyReference: 'thumbprint',
      });
      expect(await codeOf(check(signed))).toBe('valid');
    }
  });

  test('a key with no certificate, and an HMAC secret, which are not named', async () => {
    const pair = keyPair('ed25519');
    const secret = Buffer.alloc(32, 7);
    for (const [one, options] of [
      [await createSigner(pair.privateKey), { keys: [pair.publicKey] }],
      [await createSigner(secret, { algorithm: 'hmac-sha256' }), { hmacKey: secret }],
    ]) {
      const signed = await signSoap(envelope(), { signer: one });
      expect(signed).not.toContain('KeyInfo');
      expect(await codeOf(verifySoap(signed, options))).toBe('valid');
      for (const more of [{ keyReference: 'thumbprint' }, { signToken: true }])
        expect(await codeOf(signSoap(envelope(), { signer: one, ...more }))).toBe('ERR_INVALID_ARGUMENT');
    }
  });
});

describe('a message that is signed already', () => {
  test('gets a second signature over the same Timestamp', async () => {
    const first = await signSoap(envelope(), { signer, keyReference: 'thumbprint', signToken: true });
    const { signatures } = await check(await signSoap(first, { signer }));
    expect(signatures).toHaveLength(2);
  });

  test('is signed afresh with replace', async () => {
    const old = await signSoap(envelope(), { signer, now: new Date('2001-01-01T00:00:00Z') });
    expect(await refusal(signSoap(old, { signer }))).toMatchObject({ option: 'replace' });
    const fresh = await signSoap(old, { signer, replace: true });
    expect(layoutOf(fresh)).toEqual(['Timestamp', 'BinarySecurityToken', 'Signature']);
    expect(await codeOf(check(fresh))).toBe('valid');
  });

  test('keeps a signature within its Body, or is refused if the new wsu:Id would break that', async () => {
    const withPayload = (canonicalization) =>
      sign(envelope({ body: '<order Id="o"/>' }), {
        signer,
        canonicalization,
        references: [{ uri: '#o' }],
        placement: { target: '#o' },
      });
    const signed = await signSoap(await withPayload('exc-c14n'), { signer });
    expect((await check(signed)).signatures).toHaveLength(1);
    expect((await verify(signed, { keys: [certificate], mustCover: '#o' })).signatures).toHaveLength(2);
    expect(await codeOf(signSoap(await withPayload('c14n'), { signer }))).toBe('ERR_WOULD_BREAK_SIGNATURE');
  });
});

test.each([
  [{ parts: ['ReplyTo'] }, /no such header/],
  [{ parts: ['Security'] }, /no such header/],
  [{ parts: ['a:To'] }, /\{namespace\}To/],
  [{ keyReference: 'serial' }, /one of certificate, path/],
  [{ signToken: 'yes' }, /str-transform/],
  [{ lifetimeSeconds: 0 }, /above 0/],
  [{ lifetimeSeconds: Infinity }, /above 0/],
  [{ now: 'today' }, /valid Date/],
  [{ role: 7 }, /must be a URI/],
  [{ attachments: { scan: 'x' } }, /cid:/],
  [{ attachments: new Map() }, /cid:/],
  [{ part: ['To'] }, /Did you mean parts/],
  [{ headers: ['To'] }, /in parts/],
  [{ references: [{ uri: '' }] }, /in parts/],
  [{ signer: undefined }, /signSoap needs a signer/],
])('%j is refused', async (options, message) => {
  const error = await refusal(signSoap(envelope({ headers: ADDRESSING + security() }), { signer, ...options }));
  expect(error).toMatchObject({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringMatching(message) });
});

test.each([
  [ORDER, 'ERR_SOAP_MALFORMED'],
  [envelope({ headers: security() + security() }), 'ERR_SOAP_MALFORMED'],
  [`<!DOCTYPE a>${envelope()}`, 'ERR_DTD_REFUSED'],
  [envelope({ body: '<a Id="b"/>' }).replace('<s:Body', `$& xmlns:u="${WSU}" u:Id="b"`), 'ERR_DUPLICATE_ID'],
])('%s is not signed', async (xml, code) => expect(await codeOf(signSoap(xml, { signer }))).toBe(code));
