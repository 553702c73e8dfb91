import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020';
import { inspect, sign } from '../../lib';
import { signSaml, signSamlRedirect } from '../../lib/profiles/saml';
import { signSoap } from '../../lib/profiles/soap';
import { signXades } from '../../lib/profiles/xades';
import { ACS, assertion, IDP, logoutRequest, party, response, SP, START, URN } from '../profiles/saml/support';
import { corpusCases, corpusFile } from '../support/corpus';
import { corpus, describeWith, ROOT } from '../support/needs';
import { refusal, scratchFolder, xmlseal } from '../support/run';

const validate = new Ajv().compile(JSON.parse(readFileSync(join(ROOT, 'schemas/inspect.schema.json'), 'utf8')));
const [idp, sp] = [party(), party('rsa', 'sp')];
const login = (xml = response(), more) => signSaml(xml, { signer: idp.signer, target: 'assertion', ...more });

/** The result, which must fit the schema as JSON. */
async function inspected(xml, options) {
  const inspection = await inspect(xml, options);
  expect(validate(JSON.parse(JSON.stringify(inspection))) || validate.errors).toBe(true);
  return inspection;
}

describe('inspect', () => {
  test('shows the signer, what is covered and the fields of a login, changed or not', async () => {
    const { fingerprint256, validTo } = new X509Certificate(idp.certificate);
    const inspection = await inspected((await login()).replace('reader', 'admin'));
    expect(inspection).toMatchObject({
      verified: false,
      root: 'samlp:Response',
      signatures: [
        {
          within: 'saml:Assertion',
          algorithm: 'rsa-sha256',
          certificates: [{ subject: 'CN=Test rsa', fingerprint: fingerprint256, notAfter: new Date(validTo).toJSON() }],
          references: [{ uri: '#_assertion', covers: '<saml:Assertion>, less one Signature', coversDocument: false }],
        },
      ],
      unsigned: [
        '/samlp:Response (but for parts within)',
        '/samlp:Response/saml:Issuer',
        '/samlp:Response/samlp:Status',
      ],
      saml: {
        type: 'Response',
        issuer: IDP,
        destination: ACS,
        status: { code: `${URN}:status:Success` },
        assertions: [
          {
            isReferenced: true,
            nameId: 'ada@example.com.test',
            audiences: [SP],
            notBefore: START.toJSON(),
            confirmations: [{ recipient: ACS, inResponseTo: '_request' }],
            attributes: [{ name: 'role', values: ['admin', 'R&D 東京'] }],
          },
        ],
      },
    });
    expect(JSON.stringify(inspection)).not.toMatch(/"valid"|match/);
  });

  test('shows every assertion, and a name that a comment divides as a whole', async () => {
    const evil = assertion({ id: '_evil', nameId: 'root<!---->@example.com' });
    const { saml } = await inspected((await login()).replace('</samlp:Status>', `$&${evil}`));
    expect(saml.assertions).toMatchObject([
      { nameId: 'root@example.com', isReferenced: false },
      { isReferenced: true },
    ]);
  });

  test('shows what is encrypted, and for whom', async () => {
    const { encrypted, saml } = await inspected(await login(response(), { encryptFor: sp.certificate }));
    const recipients = [{ needs: 'private-key', certificate: { subject: 'CN=Test rsasp' } }];
    expect(encrypted).toMatchObject([
      { path: expect.stringContaining('EncryptedAssertion'), algorithm: 'aes256-gcm', recipients },
    ]);
    expect(saml.assertions).toEqual([]);
  });

  test("shows a redirect's algorithm", async () => {
    expect(await inspected(await signSamlRedirect(logoutRequest(), { signer: idp.signer }))).toMatchObject({
      redirectAlgorithm: 'rsa-sha256',
      saml: { type: 'LogoutRequest', nameId: 'ada' },
    });
  });

  test('shows the parts of a SOAP message, and a certificate that is only named', async () => {
    const envelope =
      '<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Header><To>x</To></s:Header><s:Body/></s:Envelope>';
    const { soap, signatures } = await inspected(
      await signSoap(envelope, { signer: idp.signer, now: START, keyReference: 'thumbprint' }),
    );
    expect(soap).toMatchObject({ version: '1.2', created: START.toJSON() });
    expect(soap.parts.map(Object.values)).toEqual([
      ['To', false],
      ['wsu:Timestamp', true],
      ['s:Body', true],
    ]);
    const thumbprint = new X509Certificate(idp.certificate).fingerprint.replaceAll(':', '').toLowerCase();
    expect(signatures[0]).toMatchObject({ certificates: [], keyHints: [`the thumbprint ${thumbprint}`] });
  });

  test('shows XAdES properties', async () => {
    const { signatures } = await inspected(
      await signXades('<a/>', { signer: idp.signer, role: 'supplier', policy: { implied: true } }),
    );
    expect(signatures[0].xades).toMatchObject({ level: 'B', roles: ['supplier'], policy: 'implied' });
  });

  test("reports a signature's faults, and calls no function of the caller's", async () => {
    const resolve = jest.fn(() => 'data');
    const signed = await sign('<a Id="a"/>', {
      signer: idp.signer,
      resolve,
      references: [{ uri: '#a' }, { uri: 'data.txt' }],
    });
    resolve.mockClear();
    const { signatures } = await inspected(signed.replace('Id="a"', ''), { resolve });
    expect(signatures[0].references).toMatchObject([
      { problem: expect.stringContaining('"a"') },
      { covers: 'data outside the document' },
    ]);
    expect(resolve).not.toHaveBeenCalled();
    const template = await inspected(signed.replace(/(?<=SignatureValue>)[^<]+/, ''));
    expect(template.signatures).toMatchObject([{ problem: expect.stringContaining('template'), certificates: [{}] }]);
  });

  test('throws for what is not XML', async () => {
    expect((await refusal(inspect('<a>'))).code).toBe('ERR_XML_MALFORMED');
  });
});

describe('xmlseal inspect', () => {
  const scratch = scratchFolder();

  test('marks everything as unverified, and says which times have passed', async () => {
    const input = Buffer.from(await login(response({ content: assertion({ nameId: 'a&#x9b;2J&#10;b' }) }))).toString(
      'base64',
    );
    const { status, stdout } = xmlseal(['inspect', '-', '--now', '2026-01-15T10:15:00Z'], { input });
    expect(status).toBe(0);
    expect(stdout).toMatch(/^standard input: UNVERIFIED\n[^]*decoded base64/);
    expect(stdout.match(/(?<=\n\n).*/g).filter((heading) => !heading.endsWith('(unverified)'))).toEqual([]);
    expect(stdout).toContain('2026-01-15T10:05:00.000Z (expired 10 minutes ago)');
    expect(stdout).toContain('a\\u{9b}2J\\u{a}b');
  });

  test('writes JSON that fits the schema, and the certificates', async () => {
    const { stdout } = xmlseal(['inspect', '-', '--json', '--certificates', scratch.path('claimed.pem')], {
      input: await login(),
    });
    expect(validate(JSON.parse(stdout)) || validate.errors).toBe(true);
    expect(new X509Certificate(readFileSync(scratch.path('claimed.pem'))).raw).toEqual(
      new X509Certificate(idp.certificate).raw,
    );
  });

  test('exits 2 for malformed XML, and does not write certificates over the document', async () => {
    expect(xmlseal(['inspect', '-'], { input: '<a>' })).toMatchObject({ status: 2, stdout: '' });
    const file = scratch.write('login.xml', await login());
    expect(xmlseal(['inspect', file, '--certificates', file]).status).toBe(2);
    expect(readFileSync(file, 'utf8')).toContain('<samlp:Response');
  });
});

describeWith([corpus], 'inspect, on the conformance corpus', () => {
  test.each(['signatures.json', 'xades.json', 'encryption.json'])('reads every document of %s', async (list) => {
    for (const { file } of corpusCases(list)) {
      const { signatures, encrypted } = await inspected(corpusFile(file), { allowDtd: true });
      expect([file, signatures.length + encrypted.length > 0]).toEqual([file, true]);
    }
  });
});
