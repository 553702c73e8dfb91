// Damaged and hostile tokens. These need no tool: they start from a token that OpenSSL made once.
import { Asn1, encode, integer, sequence } from '../../../lib/keys/asn1';
import { verifyXades } from '../../../lib/profiles/xades';
import { elementIn, levelT, pinned, tokenIn, withToken } from '../../profiles/xades/support';
import { refusal } from '../../support/run';

const xml = levelT();
const token = tokenIn(xml);
const refused = (document, options) => refusal(verifyXades(document, { ...pinned(), ...options }));
const flipped = (at) => token.map((byte, index) => (index === at ? byte ^ 1 : byte));
const tagged = (tag, content) =>
  Buffer.concat([Buffer.of(tag, 0x83, content.length >> 16, content.length >> 8, content.length), content]);

/** The token, after `change` has had the fields of its SignedData. */
function withSignedData(change) {
  const outer = Asn1.read(token);
  change(outer.items()[1].explicit(0).block.valueBlock.value);
  return encode(outer.block);
}

test('the untouched token verifies', async () => {
  expect(
    (
      await verifyXades(
        withToken(
          xml,
          withSignedData(() => {}),
        ),
        pinned(),
      )
    ).signatures[0].level,
  ).toBe('T');
});

test.each([
  ['its signature', token.length - 1],
  ['its time', token.toString('latin1').search(/\d{14}Z/) + 3],
  ['a signed attribute', token.toString('latin1').search(/\d{12}Z(?![^]*\d{12}Z)/) + 1],
])('a token is refused after a change to %s', async (_, at) => {
  expect(await refused(withToken(xml, flipped(at)))).toMatchObject({
    code: 'ERR_TIMESTAMP_INVALID',
    message: expect.stringMatching(/signature that does not verify/),
  });
});

test("a token is refused after a change to its authority's certificate", async () => {
  expect((await refused(withToken(xml, flipped(token.indexOf('Time CA'))))).message).toMatch(/lacks the certificate/);
});

test.each([
  ['is empty', Buffer.of(), /not an RFC 3161 token/],
  ['is cut short', token.subarray(0, -1), /not an RFC 3161 token/],
  ['is other ASN.1', encode(sequence(integer(1))), /not an RFC 3161 token/],
  ['has no signer', withSignedData((fields) => fields.at(-1).valueBlock.value.pop()), /exactly one signer/],
  [
    'has two signers',
    withSignedData((fields) => fields.at(-1).valueBlock.value.push(fields.at(-1).valueBlock.value[0])),
    /exactly one signer/,
  ],
  ['is too large', Buffer.concat([token, Buffer.alloc(256 * 1024)]), /larger than/],
  ['is nested deeply', Buffer.from('3080'.repeat(50_000), 'hex'), /depth/i],
  ['has very many elements', tagged(0x30, Buffer.from('0500'.repeat(50_000), 'hex')), /node/i],
  ['has a huge version', withSignedData((fields) => (fields[0] = integer(Buffer.alloc(200_000, 1)))), /too long/],
  ['has a huge OID', tagged(0x30, tagged(0x06, Buffer.alloc(200_000, 1))), /too long|node/i],
])('a token is refused if it %s', async (_, bytes, message) => {
  expect(await refused(withToken(xml, bytes))).toMatchObject({
    code: 'ERR_TIMESTAMP_INVALID',
    message: expect.stringMatching(message),
  });
});

test('the numbers of tokens and of their certificates have limits', async () => {
  const property = elementIn(xml, 'xades:SignatureTimeStamp');
  expect((await refused(xml.replace(property, property.repeat(101)))).option).toBe('limits.maxTimestamps');
  const many = withSignedData(([, , , { valueBlock }]) => (valueBlock.value = Array(33).fill(valueBlock.value[0])));
  expect((await refused(withToken(xml, many))).option).toBe('limits.maxCertificates');
});

test.each([
  ['no token', ''],
  ['a token that is not base64', '<xades:EncapsulatedTimeStamp>*</xades:EncapsulatedTimeStamp>'],
  ['an XMLTimeStamp', `${elementIn(xml, 'xades:EncapsulatedTimeStamp')}<xades:XMLTimeStamp/>`],
])('a property with %s does not make level T', async (_, content) => {
  expect((await refused(xml.replace(elementIn(xml, 'xades:EncapsulatedTimeStamp'), content))).code).toBe(
    'ERR_XADES_MALFORMED',
  );
});
