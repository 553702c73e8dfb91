import { readFileSync } from 'node:fs';
import { sign, verify } from '../../lib';
import { readSignedFile, signFile, verifyFile } from '../../lib/file';
import { reference, template, testSigner } from '../dsig/sign/templates';
import { testKey } from '../interop/test-keys.cjs';
import { refusal, scratchFolder } from '../support/run';

const { path, write } = scratchFolder();
const keys = [testKey('rsa').certificate];
const DATA = '<a  x="1"><b>1</b><c>2</c></a>';
let signer;
beforeAll(async () => void (signer = await testSigner()));

/** Writes a detached signature over DATA, and returns its path. */
const signatureWith = async (options, name = 'data.sig') =>
  write(name, await sign(DATA, { signer, form: 'detached', uri: 'data.xml', ...options }));
const codeOf = async (file, options) => (await refusal(readSignedFile(file, { keys, ...options }))).code;

test('gives the bytes of the file, whatever that is called now, until it changes', async () => {
  await signFile(write('my data.xml', DATA), { signer, form: 'detached', output: path('data.sig') });
  const detached = path('data.sig');
  expect((await readSignedFile(write('renamed.xml', DATA), { keys, detached })).text()).toBe(DATA);
  expect(await codeOf(write('renamed.xml', `${DATA} `), { detached })).toBe('ERR_DIGEST_MISMATCH');
});

test('streams a file that is too large for memory, and writes it out', async () => {
  const large = write('large.bin', Buffer.alloc(100_000, 7));
  const options = { limits: { maxDocumentBytes: 20_000 } };
  await signFile(large, { signer, form: 'detached', output: path('large.sig'), ...options });
  await verifyFile(large, { keys, detached: path('large.sig'), output: path('out.bin'), ...options });
  expect(readFileSync(path('out.bin')).equals(readFileSync(large))).toBe(true);
});

test.each(['enveloped', 'enveloping'])('a valid %s signature does not vouch for the file', async (form) => {
  const detached = write('other.xml', await sign(DATA, { signer, form }));
  expect(await codeOf(write('data.xml', DATA), { detached, allowPartial: true })).toBe('ERR_PARTIAL_COVERAGE');
});

test('nor does a reference that map sends elsewhere, or one in a signature that does not count', async () => {
  const forged = write('forged.xml', '<forged/>');
  const map = { 'data.xml': write('data.xml', DATA) };
  expect(await codeOf(forged, { detached: await signatureWith(), map })).toBe('ERR_PARTIAL_COVERAGE');
  const stranger = await sign('<forged/>', { signer: await testSigner('p256'), form: 'detached', uri: 'forged.xml' });
  const detached = write('both.sig', await sign(`<r>${stranger}</r>`, { signer }));
  expect(await codeOf(forged, { detached, minSigners: 1 })).toBe('ERR_TOO_FEW_SIGNERS');
});

test('the content is the file, even where another reference comes first', async () => {
  const detached = await signatureWith({
    objects: [{ id: 'note', text: 'note' }],
    references: [{ uri: '#note' }, { uri: 'data.xml', transforms: ['c14n'] }],
  });
  expect((await readSignedFile(write('data.xml', DATA), { keys, detached })).text()).toBe(DATA.replace('  ', ' '));
});

test('a signature over part of the file needs allowPartial', async () => {
  const detached = await signatureWith({
    references: [{ uri: 'data.xml', transforms: [{ xpath: 'ancestor-or-self::b' }] }],
  });
  const file = write('data.xml', DATA.replace('2', '3'));
  expect(await codeOf(file, { detached })).toBe('ERR_PARTIAL_COVERAGE');
  expect((await readSignedFile(file, { keys, detached, allowPartial: true })).text()).toBe('<b>1</b>');
});

test('of several signed files, it is the one of that name, and the others must be supplied', async () => {
  const detached = await signatureWith({ references: [{ uri: 'other.txt', data: 'other' }, { uri: 'data.xml' }] });
  const file = write('data.xml', DATA);
  expect((await readSignedFile(file, { keys, detached, resolve: () => 'other' })).text()).toBe(DATA);
  expect(await codeOf(file, { detached })).toBe('ERR_REFERENCE_UNRESOLVED');
  expect(await codeOf(write('third.xml', DATA), { detached })).toBe('ERR_REFERENCE_UNRESOLVED');
});

test('a reference with no URI is to the file, which is streamed if it is large', async () => {
  const data = 'a'.repeat(100_000);
  const detached = write(
    'no-uri.sig',
    await sign(template(reference()), { signer, template: true, resolve: () => data }),
  );
  const options = { keys, detached, limits: { maxDocumentBytes: 20_000 } };
  expect((await verifyFile(write('large.txt', data), options)).signatures).toHaveLength(1);
  expect((await refusal(verifyFile(write('large.txt', `${data}b`), options))).code).toBe('ERR_DIGEST_MISMATCH');
});

test('with verifyManifests, a signed Manifest may list the file, and an unsigned one may not', async () => {
  const after = `<ds:Object><ds:Manifest Id="m">${reference('data.xml')}</ds:Manifest></ds:Object><ds:Object Id="o"/>`;
  const signing = (uri) => sign(template(reference(uri), { after }), { signer, template: true, resolve: () => DATA });
  const options = { detached: write('manifest.sig', await signing('#m')), verifyManifests: true };
  const file = write('data.xml', DATA);
  expect((await readSignedFile(file, { keys, ...options })).text()).toBe(DATA);
  expect(await codeOf(write('forged.xml', '<forged/>'), options)).toBe('ERR_DIGEST_MISMATCH');
  expect(await codeOf(file, { ...options, verifyManifests: false })).toBe('ERR_PARTIAL_COVERAGE');
  write('manifest.sig', await signing('#o'));
  expect(await codeOf(file, options)).toBe('ERR_PARTIAL_COVERAGE');
});

test('counts the signers of a file that holds several detached signatures', async () => {
  const texts = [];
  for (const key of ['rsa', 'p256']) texts.push(readFileSync(await signatureWith({ signer: await testSigner(key) })));
  const options = {
    keys: [...keys, testKey('p256').certificate],
    detached: write('two.sig', `<all>${texts.join('')}</all>`),
  };
  expect((await verifyFile(write('data.xml', DATA), { ...options, minSigners: 2 })).signatures).toHaveLength(2);
});

test('verify refuses the option, and does not ignore it', async () => {
  expect((await refusal(verify(await sign(DATA, { signer }), { keys, detached: 'data.sig' }))).message).toMatch(
    /readSignedFile/,
  );
});
