import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { signSaml, verifySamlMessage, verifySamlResponse } from '../../../lib/profiles/saml';
import { undoEncodings } from '../../../lib/profiles/saml/encodings';
import { fromBase64 } from '../../../lib/runtime/base64';
import { refusal } from '../../support/run';
import { base64, codeOf, expecting, message, party, response, SLO } from './support';

const idp = party('P-256');
const deflated = (xml) => base64(deflateRawSync(xml));
const spaced = (text) => text.replaceAll('+', ' ');

describe.each([
  ['percent-encoded', (xml) => encodeURIComponent(base64(xml)), ['percent-encoding', 'base64'], /percent-encoded/],
  ['percent-encoded XML', encodeURIComponent, ['percent-encoding'], /percent-encoded/],
  ['with spaces for +', (xml) => spaced(base64(xml)), ['spaces', 'base64'], /spaces in place of "\+"/],
  ['deflated', deflated, ['base64', 'deflate'], /deflated/],
  ['deflated, with spaces', (xml) => spaced(deflated(xml)), ['spaces', 'base64', 'deflate'], /spaces.*deflated/],
  ['a whole body', (xml) => `RelayState=a&SAMLResponse=${encodeURIComponent(base64(xml))}`, ['form', 'base64'], /body/],
  [
    'a URL',
    (xml) => `${SLO}?SAMLResponse=${encodeURIComponent(deflated(xml))}&a=b`,
    ['url', 'base64', 'deflate'],
    /URL/,
  ],
])('a value that is %s', (_, encode, steps, cause) => {
  // The length of the XML decides where "+" falls, and whether there is padding.
  const documents = async () => {
    const xml = await signSaml(response(), { signer: idp.signer });
    return ['', '\n', '\n\n'].map((space) => xml.replace('</samlp:Response', `$&${space}`));
  };

  test('is refused with the real cause', async () => {
    for (const xml of await documents()) {
      for (const input of [encode(xml), Buffer.from(encode(xml))]) {
        const error = await refusal(verifySamlResponse(input, expecting(idp)));
        expect([error.code, error.message]).toEqual([expect.stringMatching(/^ERR_XML_/), expect.stringMatching(cause)]);
      }
    }
  });

  test('can be decoded', async () => {
    for (const xml of await documents()) {
      const decoded = await undoEncodings(encode(xml));
      expect([Buffer.from(decoded.bytes).toString(), decoded.steps]).toEqual([xml, steps]);
    }
  });
});

test('spaces that only break base64 into lines are white space', async () => {
  const xml = await signSaml(response(), { signer: idp.signer });
  const text = base64(xml).replace(/.{76}/g, '$& ');
  expect((await verifySamlResponse(text, expecting(idp))).assertionId).toBe('_assertion');
  expect((await undoEncodings(text)).steps).toEqual(['base64']);
});

test("the base64 of malformed XML gets the parser's own message", async () => {
  expect((await refusal(verifySamlResponse(base64('<a><b></a>'), expecting(idp)))).message).toMatch(/^Malformed XML/);
});

test.each(['<a/>', '', 'words', '%zz', deflated('words'), deflated(`<a>${' '.repeat(2 << 20)}</a>`)])(
  'case %# is not encoded XML',
  async (text) => expect(await undoEncodings(text)).toBeUndefined(),
);

test('base64 of any length and line width is decoded, and refused with a stray character anywhere', () => {
  const cases = [
    fc.nat(1500),
    fc.integer({ min: 1, max: 3000 }),
    fc.nat(),
    fc.constantFrom('-', '_', '*', 'é', 'Ł', '=A'),
  ];
  fc.assert(
    fc.property(...cases, (length, width, at, stray) => {
      const bytes = Buffer.from(Array.from({ length }, (_, index) => index * 37 + at));
      const text = base64(bytes).replace(new RegExp(`.{${width}}`, 'g'), '$&\r\n');
      expect(bytes.equals(fromBase64(text))).toBe(true);
      const index = at % (text.length + 1);
      expect(fromBase64(text.slice(0, index) + stray + text.slice(index + stray.length))).toBeUndefined();
    }),
    { numRuns: 300 },
  );
});

test.each([
  '',
  '<saml:NameID> </saml:NameID>',
  '<saml:BaseID/>',
  '<saml:Subject><saml:NameID>a</saml:NameID></saml:Subject>',
])('a LogoutRequest with "%s" names nobody, and is refused', async (content) => {
  const xml = await signSaml(message('LogoutRequest', content), { signer: idp.signer });
  const options = { keys: [idp.certificate], type: 'LogoutRequest', destination: SLO };
  expect(await codeOf(verifySamlMessage(xml, options))).toBe('ERR_SAML_MALFORMED');
});
