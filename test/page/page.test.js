import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sign } from '../../lib';
import { signSaml, signSamlRedirect } from '../../lib/profiles/saml';
import { signSoap } from '../../lib/profiles/soap';
import { signXades } from '../../lib/profiles/xades';
import { assertion, entity, IDP, keyDescriptor, logoutRequest, party, response } from '../profiles/saml/support';
import { chromium } from '../runtimes/hosts';
import { certificateFor } from '../support/certificates';
import { describeWith, ROOT } from '../support/needs';
import { mustRun, scratchFolder, xmlseal } from '../support/run';

const MARKUP = '<img src=x onerror=alert(1)><script>alert(2)</script>';
const ESCAPED = MARKUP.replaceAll('<', '&lt;');
const OWN_TAGS = ['div', 'section', 'h2', 'h3', 'p', 'dl', 'dt', 'dd', 'span', 'code', 'mark', 'details', 'summary'];
const SOAP = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><ping/></s:Body></s:Envelope>';

const base64 = (data) => Buffer.from(data).toString('base64');
/** Markup in every attribute and text, and in a comment, a processing instruction and a CDATA section. */
const withMarkup = (xml) =>
  xml
    .replace(/ (?!xmlns)([\w:]+)="([^"]*)"/g, ` $1="$2${ESCAPED}"`)
    .replace(/(?<!X509Certificate)>([^<]+)</g, `>$1${ESCAPED}<`)
    .replace('<saml:Subject>', `<saml:Subject><!--${MARKUP}--><?p ${MARKUP}?><![CDATA[${MARKUP}\u202e]]>`);

describeWith(chromium, 'the page, from file://', () => {
  const scratch = scratchFolder();
  const [idp, sp] = [party(), party('rsa', 'sp')];
  let seen;

  beforeAll(async () => {
    const { signer, certificate: key } = idp;
    const fresh = response({ start: new Date() });
    const login = await signSaml(fresh, { signer, target: 'assertion' });
    const encrypted = await signSaml(fresh, { signer, target: 'both', encryptFor: sp.certificate });
    const hostile = await certificateFor(idp.privateKey, `CN=${MARKUP.replace(/[<>=]/g, '\\$&')}`);
    const content = assertion({ start: new Date(), nameId: ESCAPED, role: ESCAPED });
    const marked = await signSaml(response({ content }), { signer, target: 'assertion' });
    const embedded = marked.replace(/(?<=X509Certificate>)[^<]+/, base64(new X509Certificate(hostile).raw));
    const legacy = await sign('<a>1</a>', { signer, digest: 'sha1' });
    const scenes = {
      metadata: {
        paste: { document: base64(login).replaceAll('+', ' '), key: entity(IDP, keyDescriptor('signing', key)) },
      },
      files: {
        files: {
          document: base64(Buffer.from(`\ufeff${login}`, 'utf16le')),
          key: base64(new X509Certificate(key).raw),
        },
      },
      expired: { paste: { document: await signSaml(response(), { signer }), key } },
      noKey: { paste: { document: login } },
      badKey: { paste: { document: login, key: MARKUP } },
      wrapped: {
        paste: {
          document: login.replace('</samlp:Status>', `$&${assertion({ id: '_evil', nameId: 'mallory' })}`),
          key,
        },
      },
      decrypted: { paste: { document: encrypted, key, 'private-key': sp.privateKey } },
      otherReceiver: { paste: { document: encrypted, key, 'private-key': idp.privateKey } },
      redirect: { paste: { document: await signSamlRedirect(logoutRequest({ start: new Date() }), { signer }), key } },
      soap: { paste: { document: await signSoap(SOAP, { signer }), key } },
      xades: { paste: { document: await signXades('<a>1</a>', { signer, role: MARKUP }), key } },
      partial: {
        paste: { document: await sign('<a><b Id="b">1</b><c>2</c></a>', { signer, references: [{ uri: '#b' }] }), key },
      },
      legacy: { paste: { document: legacy, key } },
      legacyAccepted: { paste: { document: legacy, key }, tick: ['legacy'] },
      unsigned: { paste: { document: '<a>1</a>' } },
      notXml: { paste: { document: MARKUP, key: MARKUP, original: MARKUP, 'private-key': MARKUP } },
      markup: {
        paste: { document: embedded.replace('</saml:NameID>', `${ESCAPED}$&`), key: hostile, original: marked },
      },
      markupEverywhere: { paste: { document: withMarkup(embedded), key: hostile } },
      markupEncrypted: { paste: { document: withMarkup(encrypted), key } },
    };
    scratch.write('scenes.json', JSON.stringify(scenes));
    seen = JSON.parse(mustRun(process.execPath, [join(__dirname, 'visit.mjs'), scratch.folder]).stdout);
  });

  test.each([
    ['Good login', 'The signature is valid', "out of a form's body"],
    ['Edited login', 'Not valid', 'The content was changed'],
    ['Encrypted login', 'It is encrypted', 'CN=Sample application'],
    ['Wrong certificate', 'Not valid', 'It was signed with another key'],
    ['Indented order', 'Not valid', 'It was reformatted after signing'],
    ['metadata', 'The signature is valid', 'in place of spaces'],
    ['files', 'The signature is valid', 'ada@example.com.test'],
    ['expired', 'The signature is valid, but its time has passed', '(expired '],
    ['noKey', 'Not checked', 'CN=Test rsa'],
    ['badKey', 'Not checked', 'The certificate or metadata cannot be used'],
    ['wrapped', 'Not valid', 'no reference covers this assertion'],
    ['decrypted', 'The signature is valid', 'ada@example.com.test'],
    ['otherReceiver', 'Not valid', 'It cannot be decrypted'],
    ['redirect', 'The signature is valid', 'SAML LogoutRequest'],
    ['soap', 'The signature is valid', 'SOAP 1.1 envelope'],
    ['xades', 'The signature is valid', 'level B'],
    ['partial', 'Only a part is signed', 'Anyone may have written the rest'],
    ['legacy', 'Not valid', 'tick "Accept old algorithms'],
    ['legacyAccepted', 'The signature is valid', 'sha1'],
    ['unsigned', 'It is not signed', 'Anyone may have written it'],
    ['notXml', 'It cannot be read', 'It is malformed'],
  ])('%s: %s', (name, title, text) => {
    expect(seen.scenes[name]).toMatchObject({ title, text: expect.stringContaining(text) });
  });

  test('colours what is signed, what has changed and what is not signed', () => {
    const { 'Good login': good, 'Edited login': edited, wrapped, noKey } = seen.scenes;
    expect([good.signed, good.unsigned]).toEqual([
      expect.stringContaining('reader'),
      expect.stringContaining('Status'),
    ]);
    expect([edited.signed, edited.changed]).toEqual(['', expect.stringContaining('admin')]);
    expect([wrapped.signed.includes('mallory'), wrapped.unsigned.includes('mallory')]).toEqual([false, true]);
    expect(seen.scenes.redirect).toMatchObject({ signed: expect.stringContaining('ada'), unsigned: '' });
    expect([noKey.signed, seen.scenes['Wrong certificate'].signed]).toEqual(['', '']);
  });

  test('shows the first difference from the original', () => {
    expect(seen.scenes['Edited login'].marks).toEqual([
      expect.stringMatching(/^reader</),
      expect.stringMatching(/^admin</),
    ]);
  });

  test('withdraws a verdict as soon as the input changes', () => expect(seen.afterEdit).not.toMatch(/valid/));

  test('shows markup as text, wherever it stands in the input', () => {
    for (const name of ['markup', 'markupEverywhere', 'markupEncrypted', 'xades'])
      expect(seen.scenes[name].text).toContain(MARKUP);
    expect(seen.scenes.markupEverywhere.text).not.toContain('\u202e');
    expect(Object.values(seen.scenes).flatMap(({ tags }) => tags.filter((tag) => !OWN_TAGS.includes(tag)))).toEqual([]);
  });

  test('names no option or function', () => {
    const texts = Object.values(seen.scenes).map(({ text }) =>
      text.match(/allow[A-Z]\w+|verify[A-Z]\w+|mustCover|decryptionKeys| --\w+/),
    );
    expect(texts.filter(Boolean)).toEqual([]);
  });

  test('fits a narrow screen', () => {
    expect(Object.entries(seen.scenes).filter(([, { overflow }]) => overflow > 0)).toEqual([]);
  });

  test('makes no request and logs no error, under a policy that forbids requests', () => {
    expect([seen.requests, seen.problems]).toEqual([[seen.address], []]);
    expect(readFileSync(join(ROOT, 'dist/page.html'), 'utf8')).toContain(
      `content="default-src 'none'; script-src 'sha256-`,
    );
  });

  test('the command says where it is, and copies it', () => {
    expect(xmlseal(['page']).stdout).toBe(`${seen.address}\n`);
    expect(xmlseal(['page', '-o', '-']).bytes.equals(readFileSync(new URL(seen.address)))).toBe(true);
  });
});
