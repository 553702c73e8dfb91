import iconv from 'iconv-lite';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createRemoteSigner, createSigner, sign, verify } from '../../lib';
import { readSignedFile, signFile, unsignFile, verifyFile } from '../../lib/file';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { describeWith, openssl, xmlsec1 } from '../support/needs';
import { refusal, run, scratchFolder } from '../support/run';

const { folder, path, write } = scratchFolder();
const pairs = ['rsa', 'P-384', 'ed25519', 'P-256'].map((kind) => keyPair(kind));
const keys = pairs.slice(0, 3).map(({ publicKey }) => publicKey);
const read = (file) => readFileSync(file, 'utf8');
const leftovers = () => readdirSync(folder).filter((name) => name.endsWith('.tmp'));
let signer, second, third, stranger;
beforeAll(
  async () =>
    void ([signer, second, third, stranger] = await Promise.all(
      pairs.map(({ privateKey }) => createSigner(privateKey)),
    )),
);

const FILES = {
  'app.config':
    '\ufeff<?xml version="1.0" encoding="utf-8"?>\r\n<configuration>\r\n  <!-- Größe -->\r\n  <appSettings>\r\n    <add key="größe" value="a &amp; b" />\r\n  </appSettings>\r\n</configuration>',
  'web.config':
    '<?xml version="1.0"?>\n<configuration xmlns:xdt="urn:transform">\n\t<system.web><compilation debug=\'true\' xdt:Transform="Remove"/></system.web>\n</configuration>\n',
  'pom.xml':
    '<!-- licence -->\n<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"\n  xsi:schemaLocation="a\n b">\n  <name><![CDATA[a <b>]]></name>\n</project>\n',
  'Info.plist':
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "PropertyList-1.0.dtd">\n<plist version="1.0">\n<dict><key>a</key><true/></dict>\n</plist>\n',
  'logo.svg':
    '<?xml-stylesheet href="a.css"?>\n<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">\n<svg xmlns="http://www.w3.org/2000/svg" xml:space="preserve"><path d="M0 0\n L1 1"/></svg>',
};

describe.each(Object.entries(FILES))('%s', (name, text) => {
  test('is the original again once its signature is removed', async () => {
    const file = write(name, text);
    await signFile(file, { signer });
    expect((await verifyFile(file, { keys })).content.coversDocument).toBe(true);
    await unsignFile(file);
    expect(read(file)).toBe(text);
  });

  test('still verifies with other line ends, BOM or encoding', async () => {
    await signFile(write(name, text), { signer });
    const signed = read(path(name)).replace('\ufeff', '').replaceAll('\r\n', '\n');
    const expected = (await readSignedFile(path(name), { keys })).text();
    const latin1 = `<?xml version="1.0" encoding="ISO-8859-1"?>${signed.replace(/^<\?xml .*?>/, '')}`;
    for (const saved of [
      signed,
      signed.replaceAll('\n', '\r\n'),
      `\ufeff${signed}`,
      iconv.encode(signed, 'utf16'),
      Buffer.from(latin1, 'latin1'),
    ]) {
      expect((await readSignedFile(write('saved.xml', saved), { keys })).text()).toBe(expected);
    }
  });
});

test('signing keeps the mode and a symbolic link', async () => {
  chmodSync(write('real.xml', '<a>1</a>'), 0o640);
  symlinkSync('real.xml', path('link.xml'));
  await signFile(pathToFileURL(path('link.xml')), { signer });
  expect(lstatSync(path('link.xml')).isSymbolicLink()).toBe(true);
  expect(statSync(path('real.xml')).mode & 0o777).toBe(0o640);
  expect((await readSignedFile(path('real.xml'), { keys })).text()).toBe('<a>1</a>');
});

test('an edit made while signing is not overwritten', async () => {
  const file = write('busy.xml', '<a>1</a>');
  const edit = (data) => (appendFileSync(file, '<!-- edited -->'), signer.sign(data));
  const slow = await createRemoteSigner({
    algorithm: 'rsa-sha256',
    certificate: await certificateFor(pairs[0].privateKey),
    sign: edit,
  });
  expect((await refusal(signFile(file, { signer: slow }))).code).toBe('ERR_FILE');
  expect([read(file), leftovers()]).toEqual(['<a>1</a><!-- edited -->', []]);
});

test('of two signers who rewrite a file at once, none is told of a signature that is not there', async () => {
  for (let round = 0; round < 10; round++) {
    const file = write('both.xml', '<a>1</a>');
    const results = await Promise.allSettled(
      [signer, third].map((each) => signFile(file, { signer: each, cosign: true })),
    );
    const done = results.filter(({ status }) => status === 'fulfilled');
    expect((await verifyFile(file, { keys })).signatures).toHaveLength(done.length);
  }
});

describe('signing again with the same key', () => {
  const part = (name) => ({
    references: [{ uri: '', transforms: [{ xpath: `ancestor-or-self::${name}` }, 'exc-c14n'] }],
  });
  const count = async (file) => (await verifyFile(file, { keys, allowPartial: true })).signatures.length;

  test('keeps its signature over another part that a transform selects', async () => {
    const file = write('parts.xml', '<a><b>1</b><c>2</c></a>');
    for (const name of ['b', 'c', 'b']) await signFile(file, { signer, ...part(name) });
    expect(await count(file)).toBe(2);
  });

  test('replaces its signature inside the element that it is placed in again', async () => {
    const file = write('placed.xml', '<a><head></head></a>');
    for (const cosign of [false, true, false])
      await signFile(file, { signer, cosign, placement: { target: '/a/head' } });
    expect(await count(file)).toBe(1);
  });

  test('does not take the signature out of a document that this one encloses', async () => {
    const batch = `<batch>${await sign('<invoice>1</invoice>', { signer })}</batch>`;
    const error = await refusal(signFile(write('batch.xml', batch), { signer }));
    expect([error.code, read(path('batch.xml'))]).toEqual(['ERR_WOULD_BREAK_SIGNATURE', batch]);
  });

  test("does not take out another key's countersignature with its own", async () => {
    const first = await sign('<a>1</a>', { signer, objects: [{ id: 'o', text: '' }] });
    const countersigned = await sign(first.replace('<ds:SignatureValue', '$& Id="v"'), {
      signer: second,
      references: [{ uri: '#v' }],
      placement: { target: '#o' },
    });
    expect((await refusal(signFile(write('counter.xml', countersigned), { signer }))).code).toBe(
      'ERR_WOULD_BREAK_SIGNATURE',
    );
  });
});

test('k of n counts a signature that only .NET would accept, if that is asked for', async () => {
  const compatibility = 'dotnet';
  const file = write(
    'net.xml',
    await sign('<a xml:lang="en">1</a>', { signer, compatibility, canonicalization: 'exc-c14n' }),
  );
  expect((await refusal(verifyFile(file, { keys, minSigners: 1 }))).code).toBe('ERR_TOO_FEW_SIGNERS');
  expect((await verifyFile(file, { keys, minSigners: 1, compatibility })).signatures).toHaveLength(1);
});

describeWith([openssl], 'k of n', () => {
  test('counts a key once that is certified with a compressed point and with a full one', async () => {
    const { privateKey } = pairs[3];
    const compressed = run('openssl', ['ec', '-conv_form', 'compressed'], { input: privateKey }).stdout;
    const trust = [await certificateFor(privateKey, 'CN=Full'), await certificateFor(compressed, 'CN=Compressed')];
    let xml = '<a>1</a>';
    for (const certificate of trust) {
      xml = await sign(xml, { signer: await createSigner(privateKey, { certificate }), cosign: true });
    }
    expect((await verifyFile(write('twice.xml', xml), { trust })).signatures).toHaveLength(2);
    expect((await refusal(verifyFile(path('twice.xml'), { trust, minSigners: 2 }))).code).toBe('ERR_TOO_FEW_SIGNERS');
  });
});

test('the content is written once when large external data turns out to need memory', async () => {
  const data = write('subset.xml', `<!DOCTYPE d [<!ENTITY e "x">]><d>&e;${'y'.repeat(17 << 20)}</d>`);
  const references = [{ uri: '' }, { uri: 'd', data: readFileSync(data), transforms: ['exc-c14n'] }];
  const file = write('two.xml', await sign('<a>1</a>', { signer, references, allowDtd: true }));
  await verifyFile(file, { keys, allowDtd: true, map: { d: data }, output: path('once.xml') });
  expect(read(path('once.xml'))).toBe('<a>1</a>');
});

test('an earlier signature is known by its certificate after an editor has indented it', async () => {
  const certified = await createSigner(pairs[0].privateKey, { certificate: await certificateFor(pairs[0].privateKey) });
  const file = write('indented.xml', (await sign('<a>1</a>', { signer: certified })).replaceAll('><ds:', '>\n<ds:'));
  await signFile(file, { signer: certified });
  expect((await verifyFile(file, { keys })).signatures).toHaveLength(1);
});

test.each([
  ['a missing file', () => verifyFile(path('none.xml'), { keys }), 'ERR_FILE', /none\.xml: there is no such file/],
  ['a folder', () => readSignedFile(folder, { keys }), 'ERR_FILE', /is a folder/],
  [
    'a missing output folder',
    () => signFile(write('a.xml', '<a/>'), { signer, output: path('no/b.xml') }),
    'ERR_FILE',
    /Cannot write/,
  ],
  ['no path', () => signFile(undefined, { signer }), 'ERR_INVALID_ARGUMENT', /path/],
  ['a URL with a host', () => verifyFile(new URL('file://host/%2f'), { keys }), 'ERR_INVALID_ARGUMENT', /path/],
  [
    'a NUL in a path',
    () => signFile(write('a.xml', '<a/>'), { signer, output: 'a\0' }),
    'ERR_INVALID_ARGUMENT',
    /output/,
  ],
  ['null for the options', () => unsignFile(write('a.xml', '<a/>'), null), 'ERR_SIGNATURE_NOT_FOUND', /no signature/],
  [
    'an onProgress that is no function',
    () => verifyFile(write('a.xml', '<a/>'), { keys, onProgress: true }),
    'ERR_INVALID_ARGUMENT',
    /onProgress/,
  ],
  ['no options', () => signFile(write('a.xml', '<a/>')), 'ERR_INVALID_ARGUMENT', /signer/],
  [
    'a detached signature over its own data',
    () => signFile(write('a.xml', '<a/>'), { signer, form: 'detached' }),
    'ERR_INVALID_ARGUMENT',
    /output/,
  ],
])('%s is refused', async (_, call, code, message) => {
  const error = await refusal(call);
  expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
});

// A file above maxDocumentBytes can only be streamed, so these also show that nothing falls back to memory.
const STREAMED = { maxDocumentBytes: 1e6 };
describe.each([
  ['a small file', '<b>1</b>', undefined],
  ['a streamed file', '<b>1</b>\n'.repeat(150_000), STREAMED],
  ['a streamed file of one text node', '1 &amp; é\n'.repeat(150_000), STREAMED],
])('%s', (_, body, limits) => {
  const xml = `<a ID="r">${body}</a>`;
  const signedBy = async (signers, extra) => {
    const file = write('file.xml', xml);
    for (const each of signers) await signFile(file, { signer: each, limits, ...extra });
    return file;
  };

  test('has one signature after the same key signs again', async () => {
    const file = await signedBy([signer]);
    write('file.xml', read(file).replace('1', '2'));
    await signFile(file, { signer, limits });
    expect((await verify(read(file), { keys })).content.text() === xml.replace('1', '2')).toBe(true);
    await unsignFile(file, { limits });
    expect(read(file) === xml.replace('1', '2')).toBe(true);
  });

  test("keeps another key's signature unless told to replace it", async () => {
    const file = await signedBy([signer]);
    expect((await refusal(signFile(file, { signer: second, limits }))).code).toBe('ERR_WOULD_BREAK_SIGNATURE');
    expect((await verifyFile(file, { keys, limits })).signatures[0].key).toBe(keys[0]);
    await signFile(file, { signer: second, replace: true, limits });
    expect((await verifyFile(file, { keys, limits })).signatures.map(({ key }) => key)).toEqual([keys[1]]);
  });

  test('passes k of n with k different trusted keys, whoever else has signed', async () => {
    const file = await signedBy([signer, stranger, third, signer], { cosign: true });
    const { signatures } = await verifyFile(file, { keys, limits, minSigners: 2, output: path('out.xml') });
    expect(signatures.map(({ key }) => key)).toEqual([keys[2], keys[0]]);
    expect(read(path('out.xml')) === xml).toBe(true);
    expect((await refusal(verifyFile(file, { keys, limits, minSigners: 3 }))).code).toBe('ERR_TOO_FEW_SIGNERS');
    expect((await refusal(verifyFile(file, { keys, limits }))).code).toBe('ERR_SIGNATURE_MISMATCH');
  });

  test('fails k of n with one key twice, or with signers of different content', async () => {
    const once = read(await signedBy([signer], { cosign: true }));
    const certificate = await certificateFor(pairs[0].privateKey);
    const copied = write('file.xml', once.replace(/<ds:Signature.*Signature>/, '$&$&'));
    expect((await refusal(verifyFile(copied, { keys: [certificate, ...keys], limits, minSigners: 2 }))).code).toBe(
      'ERR_TOO_FEW_SIGNERS',
    );
    const wider = write('file.xml', await sign(once, { signer: second }));
    expect((await refusal(verifyFile(wider, { keys, limits, minSigners: 2 }))).message).toMatch(/over other content/);
  });

  test('writes no content unless it is valid', async () => {
    write('file.xml', read(await signedBy([signer])).replace('1', '2'));
    const error = await refusal(verifyFile(path('file.xml'), { keys, limits, output: write('out.xml', 'old') }));
    expect([error.code, read(path('out.xml')), leftovers()]).toEqual(['ERR_DIGEST_MISMATCH', 'old', []]);
  });

  test.each([[undefined], [['exc-c14n']]])('can be signed detached, with the transforms %j', async (transforms) => {
    const data = write('the data.xml', xml);
    const references = transforms && [{ uri: 'the%20data.xml', transforms }];
    await signFile(data, { signer, form: 'detached', references, limits, output: path('data.sig') });
    expect((await verify(read(path('data.sig')), { keys, resolve: () => xml })).content.uri).toBe('the%20data.xml');
    const options = { keys, limits, map: { 'the%20data.xml': data }, output: path('out.xml') };
    await verifyFile(path('data.sig'), options);
    expect(read(path('out.xml')) === xml).toBe(true);
    write('the data.xml', xml.replace('1', '2'));
    expect((await refusal(verifyFile(path('data.sig'), options))).code).toBe('ERR_DIGEST_MISMATCH');
  });

  describeWith([xmlsec1], 'in xmlsec1', () => {
    test('verifies when signed by ID with the Signature first', async () => {
      const file = await signedBy([signer], { references: [{ uri: '#r' }], placement: { position: 'first-child' } });
      expect(
        run('xmlsec1', ['--verify', '--pubkey-pem', write('key.pem', keys[0]), '--id-attr:ID', 'a', file]).status,
      ).toBe(0);
    });
  });
});

describe('a file that is too large for memory', () => {
  const xml = `<a>${'<b>1</b>\n'.repeat(150_000)}</a>`;

  test('reports progress, and on an abort leaves nothing', async () => {
    const stop = new AbortController();
    const passes = new Set();
    const onProgress = ({ pass }) => passes.add(pass).size === 3 && stop.abort();
    const options = { signer, limits: STREAMED, output: path('aborted.xml'), onProgress, signal: stop.signal };
    expect((await refusal(signFile(write('large.xml', xml), options))).code).toBe('ERR_ABORTED');
    expect([existsSync(path('aborted.xml')), leftovers()]).toEqual([false, []]);
  });

  test('says which transform keeps it from streaming', async () => {
    const signed = await sign(xml, {
      signer,
      references: [{ uri: '', transforms: ['enveloped-signature', { xpath: 'true()' }] }],
    });
    const error = await refusal(verifyFile(write('large.xml', signed), { keys, limits: STREAMED }));
    expect([error.code, error.message]).toEqual([
      'ERR_LIMIT',
      expect.stringMatching(/cannot be streamed, because the transform .*xpath/),
    ]);
  });
});

test('a large file with an internal subset falls back to memory', async () => {
  const file = write('dtd.xml', `<!DOCTYPE a [<!ENTITY e "x">]><a>&e;${'y'.repeat(17 << 20)}</a>`);
  await signFile(file, { signer, allowDtd: true });
  expect((await verifyFile(file, { keys, allowDtd: true })).content.coversDocument).toBe(true);
});
