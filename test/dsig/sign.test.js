import iconv from 'iconv-lite';
import { X509Certificate } from 'node:crypto';
import { createSigner, sign, verify } from '../../lib';
import { certificateFor } from '../support/certificates';
import { awkwardDocument } from '../support/documents';
import { keyPair } from '../support/keys';
import { describeWith, xmlsec1 } from '../support/needs';
import { refusal, run, scratchFolder } from '../support/run';

const { privateKey, publicKey } = keyPair();
const keys = [publicKey];
const ORDER =
  '<order xmlns:p="urn:p" ID="o">\n  <head/>\n  <p:line Id="a">1</p:line>\n  <p:line Id="b">2</p:line>\n  <note/>\n</order>';
const withoutSignature = (text) => text.replace(/<(\w+:)?Signature[ >][^]*<\/(\w+:)?Signature>/, '');
let signer, certificate;

beforeAll(async () => {
  certificate = await certificateFor(privateKey, 'CN=R&D Lab');
  signer = await createSigner(privateKey, { certificate });
});

describeWith([xmlsec1], 'xmlsec1 verifies', () => {
  const { write } = scratchFolder();
  const ids = ['--id-attr:ID', 'order', '--id-attr:Id', 'urn:p:line', '--id-attr:Id', 'note'];
  const accepts = (signed, extra = [], key = publicKey) => {
    const args = [
      '--verify',
      '--pubkey-pem',
      write('key.pem', key),
      '--enabled-key-data',
      'key-name',
      ...ids,
      ...extra,
    ];
    const { status, stderr } = run('xmlsec1', [...args, write('signed.xml', signed)]);
    expect({ status, stderr }).toEqual({ status: 0, stderr });
  };

  describe.each([
    ['UTF-8', 'utf8', false, 'é東\u{1f600}'],
    ['UTF-8', 'utf8', true, 'é東\u{1f600}'],
    ['UTF-16', 'utf16le', true, 'é東\u{1f600}\u3e3c'],
    ['UTF-16', 'utf16be', true, 'é東\u{1f600}\u3e3c'],
    ['UTF-16LE', 'utf16le', false, 'é東\u{1f600}'],
    ['UTF-16BE', 'utf16be', false, 'é東\u{1f600}'],
    ['ISO-8859-1', 'latin1', false, 'Müller\u0085'],
    ['ISO-8859-15', 'iso-8859-15', false, '€œ'],
    ['windows-1252', 'windows-1252', false, '€“é”'],
    ['windows-1251', 'windows-1251', false, 'Привет'],
    ['Shift_JIS', 'shift_jis', false, '東京ソ'],
    ['GBK', 'gbk', false, '北京'],
  ])('in %s as %s, with a BOM: %s', (name, codec, addBOM, word) => {
    const encode = (text) => iconv.encode(text, codec, { addBOM });
    const xml = `<?xml version='1.0' encoding='${name}'?>\r\n<!-- ${word} -->\r\n<a  b='${word}'>\r\n\t${word}<c/></a >\r\n`;

    test('an enveloped signature, which is all that is added', async () => {
      const signed = await sign(encode(xml), { signer, keyInfo: { keyName: 'Ключ ~\\ 鍵' } });
      accepts(signed);
      const [signature] = /<ds:Signature[^]*<\/ds:Signature>/.exec(iconv.decode(Buffer.from(signed), codec));
      expect(Buffer.from(signed)).toEqual(encode(xml.replace('</a >', () => `${signature}</a >`)));
    });

    test('an enveloping signature, which keeps the bytes of the root', async () => {
      const signed = await sign(encode(xml), { signer, form: 'enveloping' });
      accepts(signed);
      const wrapper = /<ds:Signature[^]*<ds:Object Id="object">|<\/ds:Object><\/ds:Signature>/g;
      expect(iconv.decode(Buffer.from(signed), codec).replace(wrapper, '')).toBe(xml);
    });

    test.each([[undefined], [['c14n']]])('a detached signature with the transforms %j', async (transforms) => {
      const options = { signer, form: 'detached', uri: 'data.xml', references: [{ uri: 'data.xml', transforms }] };
      accepts(await sign(encode(xml), options), ['--url-map:data.xml', write('data.xml', encode(xml))]);
    });
  });

  test.each(['exc-c14n', 'c14n', 'c14n11'].flatMap((name) => [name, `${name}-with-comments`]))(
    'generated documents under %s',
    async (canonicalization) => {
      for (let seed = 0; seed < 12; seed++) {
        const xml = awkwardDocument(seed);
        const signed = await sign(xml, { signer, canonicalization });
        accepts(signed);
        expect(withoutSignature(signed)).toBe(xml);
      }
    },
  );

  test.each([
    ['no prefix', { prefix: '' }],
    ['a prefix that the document binds to something else', { prefix: 'p' }],
    [
      'several references',
      { references: [{ uri: '#a', id: 'first', type: 'urn:t' }, { uri: '#b', digest: 'sha512' }, { uri: '' }] },
    ],
    ['references by XPath', { references: [{ xpath: '//p:line' }] }],
    ['the first child', { placement: { position: 'first-child' } }],
    [
      'a place after an element',
      { placement: { target: '/order/head', position: 'after' }, references: [{ uri: '#o' }] },
    ],
    ['a place before an ID', { placement: { target: '#b', position: 'before' }, references: [{ uri: '#a' }] }],
    ['inclusive namespaces', { inclusiveNamespaces: ['p', '#default'] }],
    ['co-signing', { cosign: true }],
    [
      'an XPath transform',
      { references: [{ uri: '', transforms: [{ xpath: 'ancestor-or-self::q:line' }] }], namespaces: { q: 'urn:p' } },
    ],
    [
      'Filter 2.0',
      {
        references: [
          { uri: '', transforms: ['enveloped-signature', { filters: [{ filter: 'subtract', xpath: '//note' }] }] },
        ],
      },
    ],
    [
      'every KeyInfo',
      { keyInfo: { issuerSerial: true, subjectName: true, x509Digest: true, keyValue: true, keyName: '<&>' } },
    ],
    [
      'signed Objects and KeyInfo',
      {
        id: 'signature',
        keyInfo: { id: 'key' },
        objects: [
          { id: 'x', xml: '<p:at>noon</p:at>' },
          { id: 't', text: '<\r&' },
          { id: 'bin', bytes: Uint8Array.of(0, 255) },
        ],
        references: [
          { uri: '' },
          { uri: '#key' },
          { uri: '#x' },
          { uri: '#t' },
          { uri: '#bin', transforms: ['base64'] },
        ],
      },
    ],
  ])('a signature with %s', async (_, options) => {
    const signed = await sign(ORDER, { signer, ...options });
    accepts(signed);
    expect(withoutSignature(signed)).toBe(ORDER);
    expect((await verify(signed, { keys, allowPartial: true })).signatures).toHaveLength(1);
  });

  test('a reference to an ID that was added on request', async () => {
    const signed = await sign(ORDER, { signer, references: [{ xpath: '//note', addId: true }] });
    accepts(signed);
    expect(withoutSignature(signed).replace(/ Id="_\w{32}"/, '')).toBe(ORDER);
  });

  test.each([
    ['P-256', 64],
    ['P-384', 96],
    ['P-521', 132],
    ['dsa', 64],
  ])('a %s value of %i bytes, also when r or s starts with a zero', async (kind, width) => {
    const pair = keyPair(kind);
    const own = await createSigner(pair.privateKey);
    for (let attempt = 0; ; attempt++) {
      const signed = await sign(`<a>${attempt}</a>`, { signer: own });
      const value = Buffer.from(/SignatureValue>([^<]+)/.exec(signed)[1], 'base64');
      expect(value).toHaveLength(width);
      if (value[0] === 0 || value[width / 2] === 0) return accepts(signed, [], pair.publicKey);
    }
  });
});

describe('sign', () => {
  test('defaults to an enveloped, exclusive, SHA-256 signature with the certificate, as the last child', async () => {
    const signed = await sign('<a><b/></a>', { signer });
    expect(signed).toMatch(/^<a><b\/><ds:Signature xmlns:ds=[^]*<\/ds:Signature><\/a>$/);
    expect([...signed.matchAll(/(?:Algorithm|URI)="([^"]*)"/g)].map((match) => match[1])).toEqual([
      'http://www.w3.org/2001/10/xml-exc-c14n#',
      'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
      '',
      'http://www.w3.org/2000/09/xmldsig#enveloped-signature',
      'http://www.w3.org/2001/10/xml-exc-c14n#',
      'http://www.w3.org/2001/04/xmlenc#sha256',
    ]);
    expect(signed).toContain(new X509Certificate(certificate).raw.toString('base64'));
  });

  test('opens up an empty root', async () => {
    expect(withoutSignature(await sign('<a b="1" />', { signer }))).toBe('<a b="1" ></a>');
  });

  test.each([
    ['at the start', 0, 50],
    ['in the middle', 50, 50],
    ['at the end', 50, 0],
  ])("keeps a string's wide characters and BOM around edits %s", async (_, before, after) => {
    const wide = '\ufeffé東\u{1f600}\r\n';
    const part = `<b>${wide}</b>${wide}<c/>${wide}`;
    const options = {
      signer,
      references: [{ xpath: '//b | //c', addId: true }],
      placement: { target: '//b', position: 'after' },
    };
    for (const bom of ['', '\ufeff']) {
      const xml = `${bom}<a>${wide.repeat(before)}${part}${wide.repeat(after)}</a>`;
      const signed = await sign(xml, options);
      expect(signed).toContain('</b><ds:Signature ');
      expect(withoutSignature(signed).replace(/(?<=<[bc]) Id="_\w{32}"/g, '')).toBe(xml);
      expect((await verify(signed, { keys, allowPartial: true })).signatures).toHaveLength(1);
    }
  });

  test('keeps a character of Shift_JIS in either of its two spellings', async () => {
    const xml = Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><a>\x87\x90\xfa\x5c\xed\x40</a>', 'latin1');
    expect(withoutSignature(Buffer.from(await sign(xml, { signer })).toString('latin1'))).toBe(xml.toString('latin1'));
  });

  test('refuses a key that does not match its certificate', async () => {
    const error = await refusal(createSigner(keyPair('P-256').privateKey, { certificate }));
    expect(error.code).toBe('ERR_KEY_CERTIFICATE_MISMATCH');
  });

  test.each([
    [{ signer: 'a key' }, /needs a signer/],
    [{ form: 'detached' }, /needs uri/],
    [{ prefix: 'a b' }, /prefix/],
    [{ id: '"><x' }, /cannot be an Id/],
    [{ references: [] }, /at least one/],
    [{ placement: null }, /cannot be null/],
    [{ keyInfo: null }, /cannot be null/],
    [{ objects: [null] }, /array of objects/],
    [{ form: 'enveloping', uri: 5 }, /uri must be a string/],
    [{ objects: [{ text: 'a', mimeType: 5 }] }, /MimeType must be a string/],
    [{ references: [{ uri: '#a', type: null }] }, /Type must be a string/],
    [{ references: [{ uri: '#a', transforms: 'c14n' }] }, /transforms must be an array/],
    [{ references: [{ uri: '#a', transforms: [{ xpath: 5 }] }] }, /xpath must be a string/],
    [{ references: [{ uri: '#a', transforms: [{ filters: [null] }] }] }, /filters must be an array/],
    [{ references: [{ xpath: '//none' }] }, /selects no element/],
    [{ references: [{ xpath: '//note' }] }, /addId/],
    [{ references: [{ uri: '', transforms: ['c14n'] }] }, /its own Signature/],
    [{ placement: { position: 'after' } }, /cannot stand after the root/],
    [{ placement: { target: '//p:line' } }, /selects 2 elements/],
    [{ objects: [{ xml: '</ds:Object><ds:Object>' }] }, /not well-formed/],
    [{ keyInfo: { keyName: '\0' } }, /U\+0000/],
  ])('refuses the options %j', async (options, message) => {
    const error = await refusal(sign(ORDER, { signer, ...options }));
    expect([error.code, error.message]).toEqual(['ERR_INVALID_ARGUMENT', expect.stringMatching(message)]);
  });

  test('refuses an Id that the document has already', async () => {
    expect((await refusal(sign(ORDER, { signer, id: 'a' }))).code).toBe('ERR_DUPLICATE_ID');
  });
});

describe('a second signature', () => {
  const inner = { references: [{ uri: '#a' }], placement: { target: '#a' } };

  test('may cover the first', async () => {
    const signed = await sign(await sign(ORDER, { signer, ...inner }), { signer });
    expect((await verify(signed, { keys })).signatures).toHaveLength(2);
  });

  test('is refused with the reason if it would break the first', async () => {
    const error = await refusal(sign(await sign(ORDER, { signer }), { signer, ...inner }));
    expect(error.code).toBe('ERR_WOULD_BREAK_SIGNATURE');
    expect(error.message).toMatch(/line 6 would break. Reference 1 \(the whole document\)/);
  });

  test('with replace removes only those that it would break', async () => {
    const twice = await sign(await sign(ORDER, { signer, ...inner }), { signer });
    const { signatures } = await verify(await sign(twice, { signer, replace: true, digest: 'sha512' }), { keys });
    expect(signatures.map(({ references: [{ uri, digest }] }) => [uri, digest])).toEqual([
      ['#a', 'sha256'],
      ['', 'sha512'],
    ]);
  });

  test('stands beside the first if both co-sign', async () => {
    const other = keyPair('P-256');
    const first = await sign(ORDER, { signer, cosign: true });
    const both = await sign(first, { signer: await createSigner(other.privateKey), cosign: true });
    const { signatures } = await verify(both, { keys: [other.publicKey, publicKey] });
    expect(signatures.map(({ key }) => key)).toEqual([publicKey, other.publicKey]);
  });
});
