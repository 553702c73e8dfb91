// Rearranges signed responses in every way that needs no key. Each must be refused, or give what was signed.
import { sign } from '../../../lib';
import { signSaml, verifySamlResponse } from '../../../lib/profiles/saml';
import { ASSERTION, countAccepted, everywhere, forged, SIGNATURE, values, wrapped } from './rearranging';
import { assertion, codeOf, expecting, party, response, URN } from './support';

const idp = party('P-256');

describe.each(['assertion', 'response', 'both'])('with %s signed', (target) => {
  let genuine, original, signedValues;
  beforeAll(async () => {
    genuine = await signSaml(response(), { signer: idp.signer, target });
    [original] = genuine.match(ASSERTION);
    signedValues = values(await verifySamlResponse(genuine, expecting(idp)));
  });

  const accepted = (documents) => countAccepted(documents, expecting(idp), signedValues);

  /** Forged assertions, with a new ID or the same, bare or with a copy of a genuine Signature. */
  const forgeries = () =>
    ['_forged', '_assertion']
      .map(forged)
      .flatMap((bare) => [bare, bare.replace('</saml:Issuer>', `$&${genuine.match(SIGNATURE)[0]}`)]);

  test('a forged or copied assertion is refused wherever it is added', async () => {
    const pieces = [...forgeries(), original].flatMap(wrapped);
    expect(await accepted(pieces.flatMap((piece) => everywhere(genuine, piece)))).toBe(0);
  });

  test('a forgery is refused wherever the genuine assertion is hidden', async () => {
    const hosts = forgeries().map((forgery) => genuine.replace(ASSERTION, forgery));
    const pieces = [original, original.replace(SIGNATURE, '')].flatMap(wrapped);
    expect(await accepted(hosts.flatMap((host) => pieces.flatMap((piece) => everywhere(host, piece))))).toBe(0);
  });

  test('a forged response is refused wherever the genuine one is hidden', async () => {
    const hosts = ['_outer', '_response']
      .flatMap((id) => ['', forged('_forged')].map((content) => response({ id, content })))
      .flatMap((bare) => [bare, bare.replace('</saml:Issuer>', `$&${genuine.match(SIGNATURE)[0]}`)]);
    const pieces = [genuine, genuine.replace(SIGNATURE, '')].flatMap(wrapped);
    expect(await accepted(hosts.flatMap((host) => pieces.flatMap((piece) => everywhere(host, piece))))).toBe(0);
  });

  test('moving the assertion or a signature changes no value', async () => {
    const moved = [ASSERTION, SIGNATURE].flatMap((part) =>
      wrapped(genuine.match(part)[0]).flatMap((piece) => everywhere(genuine.replace(part, ''), piece)),
    );
    // Both may stand anywhere among their siblings, as far as the digests go.
    expect(await accepted(moved)).toBeGreaterThan(0);
  });

  test('a copy of a signature is refused anywhere', async () => {
    expect(await accepted(everywhere(genuine, genuine.match(SIGNATURE)[0]))).toBe(0);
  });

  test('loose forged parts change no value', async () => {
    const parts = ['Subject', 'NameID', 'AttributeStatement', 'Conditions', 'Issuer'].map((name) =>
      forged('_forged')
        .match(new RegExp(`<saml:${name}[ >].*</saml:${name}>`))[0]
        .replace(/ xsi:type="[^"]*"/g, ''),
    );
    // KeyInfo is never signed.
    expect(await accepted(parts.flatMap((part) => everywhere(genuine, part)))).toBeGreaterThan(0);
  });

  describe.each(['ada@example.com.test', 'reader', 'https://sp.example.com', 'https://idp.example.com'])(
    '%s',
    (text) => {
      const split = (insert) => {
        const start = genuine.lastIndexOf(`>${text}<`) + 1;
        return Array.from(
          { length: text.length + 1 },
          (_, i) => genuine.slice(0, start + i) + insert + genuine.slice(start + i),
        );
      };

      test.each(['<!---->', '<!--admin-->', '<![CDATA[]]>'])('is read whole around %s', async (insert) => {
        expect(await accepted(split(insert))).toBe(text.length + 1);
      });

      test.each(['<?pi?>', '<?pi admin?>', '<b/>'])('is refused with %s in it', async (insert) => {
        expect(await accepted(split(insert))).toBe(0);
      });
    },
  );

  test('text that is moved into a comment or processing instruction is missed', async () => {
    const hidden = ['<!--.test-->', '<?pi .test?>'].map((markup) => genuine.replace('.test<', `${markup}<`));
    expect(await accepted(hidden)).toBe(0);
  });

  test('a digest in a comment does not count', async () => {
    const changed = response({ content: forged('_assertion') });
    const digests = (await signSaml(changed, { signer: idp.signer, target })).match(/(?<=<ds:DigestValue>)[^<]+/g);
    const xml = genuine
      .replace('ada@example.com.test', 'admin')
      .replace('>reader<', '>admin<')
      .replace(/<ds:DigestValue>/g, (tag) => `${tag}<!--${digests.shift()}-->`);
    expect(await codeOf(verifySamlResponse(xml, expecting(idp)))).toBe('ERR_DIGEST_MISMATCH');
  });

  test('a prefix cannot be given another meaning', async () => {
    const rebound = [
      genuine.replace('XMLSchema"', 'Other"'),
      genuine.replace('<saml:NameID', '$& xmlns:saml="urn:other"'),
      genuine.replace(`${URN}:assertion"`, 'urn:other"'),
    ];
    expect(await accepted(rebound)).toBe(0);
  });

  test('an assertion in a look-alike namespace is not read', async () => {
    const lookalike = forged('_forged').replace(' ', ` xmlns:saml="${URN}:assertion:" `);
    expect(await accepted(everywhere(genuine, lookalike))).toBeGreaterThan(0);
  });
});

test('values that the provider itself split are read whole', async () => {
  const xml = response({
    content: assertion({ nameId: 'ada<!--x-->@example.com<?pi?>.test', role: 'rea<?pi x?>der' }),
  });
  const login = await verifySamlResponse(await signSaml(xml, { signer: idp.signer }), expecting(idp));
  expect([login.nameId, login.attributes.role[0]]).toEqual(['ada@example.com.test', 'reader']);
});

test('a prefix that exclusive C14N left unsigned has no meaning in the returned assertion', async () => {
  const xml = await sign(response(), { signer: idp.signer, references: [{ uri: '#_response' }] });
  const login = await verifySamlResponse(
    xml.replace('http://www.w3.org/2001/XMLSchema"', 'urn:forged"'),
    expecting(idp),
  );
  expect(login.assertion.text()).toContain('"xs:string"');
  expect(login.assertion.text()).not.toContain('xmlns:xs=');
});

test('a signed response with no assertion vouches for none that is put in its Signature', async () => {
  const empty = await signSaml(response({ content: '' }), { signer: idp.signer });
  const xml = empty.replace('</ds:KeyInfo>', `${forged('_forged')}$&`);
  expect(await codeOf(verifySamlResponse(xml, expecting(idp)))).toBe('ERR_SAML_PROFILE');
});
