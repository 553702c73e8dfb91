import * as crypto from 'node:crypto';
import { completeSignature, createSigner, prepareSignature, sign, verify } from '../../../lib';
import { certificateFor } from '../../support/certificates';
import { keyPair } from '../../support/keys';
import { ROOT } from '../../support/needs';
import { mustRun, refusal } from '../../support/run';

const XML = '<order>café</order>';
const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${XML}`;
const utf16 = () => Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le');
const rsaSign = (data) => crypto.sign('sha256', data, keyPair().privateKey);
const prepareRsa = (xml = XML, options = {}) => prepareSignature(xml, { publicKey: keyPair().publicKey, ...options });

test.each([
  ['a string', XML, {}],
  ['a string with a BOM', `\ufeff${XML}`, {}],
  ['UTF-8', Buffer.from(XML), {}],
  ['Latin-1', Buffer.from(declared('ISO-8859-1'), 'latin1'), {}],
  ['UTF-16LE', utf16(), {}],
  ['UTF-16BE', utf16().swap16(), {}],
  ['an enveloping signature', XML, { form: 'enveloping' }],
  ['a detached signature', Buffer.of(1, 2, 3), { form: 'detached', uri: 'data.bin' }],
  ['a placed signature', XML, { prefix: '', placement: { position: 'first-child' } }],
])('two steps give what one gives for %s', async (_title, xml, options) => {
  const certificate = await certificateFor(keyPair().privateKey);
  const expected = await sign(xml, { ...options, signer: await createSigner(keyPair().privateKey, { certificate }) });
  const { data, state } = await prepareSignature(xml, { ...options, certificate });
  const signed = await completeSignature(state, rsaSign(data));
  expect(typeof signed).toBe(typeof expected);
  expect(Buffer.from(signed)).toEqual(Buffer.from(expected));
});

test.each([
  ['P-256', 'ecdsa-sha256', 'sha256'],
  ['P-384', 'ecdsa-sha384', 'sha384'],
  ['P-521', 'ecdsa-sha512', 'sha512'],
  ['dsa', 'dsa-sha256', 'sha256'],
  ['ed25519', 'ed25519', null],
])('a %s key is asked for %s, and may answer in DER', async (kind, algorithm, hash) => {
  const { privateKey, publicKey } = keyPair(kind);
  const prepared = await prepareSignature(XML, { publicKey });
  expect(prepared.algorithm).toBe(algorithm);
  expect(prepared.digest).toEqual(hash ? crypto.createHash(hash).update(prepared.data).digest() : undefined);
  const signed = await completeSignature(prepared.state, crypto.sign(hash, prepared.data, privateKey));
  expect((await verify(signed, { keys: [publicKey] })).content.text()).toBe(XML);
});

test.each([
  ['rsa', { algorithm: 'RSASSA-PSS', parameters: { hash: 'SHA-384', mgfHash: 'SHA-256', saltLength: 5 } }],
  ['ed25519', { parameters: { context: Buffer.from('orders') } }],
  ['ed448', { algorithm: 'ed448ph' }],
])('the state keeps the parameters of %s', async (kind, options) => {
  const { privateKey, publicKey } = keyPair(kind);
  const { data, state } = await prepareSignature(XML, { publicKey, ...options });
  const signed = await completeSignature(state, await (await createSigner(privateKey, options)).sign(data));
  expect((await verify(signed, { keys: [publicKey] })).content.text()).toBe(XML);
});

test('another process completes from the state alone', async () => {
  const { data, state } = await prepareRsa();
  const script = `
    const { state, value } = JSON.parse(require('node:fs').readFileSync(0));
    require('xmlseal').completeSignature(state, Buffer.from(value, 'base64')).then((xml) => process.stdout.write(xml));`;
  const input = JSON.stringify({ state, value: rsaSign(data).toString('base64') });
  const { stdout } = mustRun(process.execPath, ['-e', script], { cwd: ROOT, input });
  expect((await verify(stdout, { keys: [keyPair().publicKey] })).content.text()).toBe(XML);
});

test('a version 1 state that was written by its description can be completed', async () => {
  const { privateKey, publicKey } = keyPair('ed25519');
  const signedInfo = Buffer.from('<SignedInfo></SignedInfo>');
  const header = { algorithm: 'ed25519', isText: true, offset: 3, stride: 1 };
  const spki = crypto.createPublicKey(publicKey).export({ type: 'spki', format: 'der' });
  const fields = [JSON.stringify(header), spki, signedInfo, `<v>${'A'.repeat(86)}==</v>`];
  const text = `xmlseal-prepared.1.${fields.map((field) => Buffer.from(field).toString('base64')).join('.')}.`;
  const value = crypto.sign(null, signedInfo, privateKey);
  const signed = await completeSignature(text + crypto.createHash('sha256').update(text).digest('base64'), value);
  expect(signed).toBe(`<v>${value.toString('base64')}</v>`);
});

test("another document's value is refused, and the state can still be used", async () => {
  const [one, other] = [await prepareRsa(), await prepareRsa('<other/>')];
  expect((await refusal(completeSignature(one.state, rsaSign(other.data)))).code).toBe('ERR_SIGNER_FAILED');
  expect(await completeSignature(one.state, rsaSign(one.data))).toContain('café');
});

test.each([
  ['cut short', (state) => state.slice(0, -50), /cut short or changed/],
  ['changed', (state) => `${state.slice(0, -80)}AAAA${state.slice(-76)}`, /cut short or changed/],
  ['from a later release', (state) => state.replace('.1.', '.2.'), /version 2/],
  ['not a state', () => '{}', /prepareSignature/],
  ['an object', (state) => ({ state }), /prepareSignature/],
])('a state that is %s is refused', async (_title, damage, message) => {
  const { data, state } = await prepareRsa();
  const error = await refusal(completeSignature(damage(state), rsaSign(data)));
  expect(error).toMatchObject({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringMatching(message) });
});

test('preparing needs the public key, and completing needs bytes', async () => {
  expect((await refusal(prepareSignature(XML, {}))).code).toBe('ERR_KEY_REQUIRED');
  expect((await refusal(prepareSignature(XML))).code).toBe('ERR_INVALID_ARGUMENT');
  expect((await refusal(completeSignature((await prepareRsa()).state, 'AAAA'))).code).toBe('ERR_INVALID_ARGUMENT');
});
