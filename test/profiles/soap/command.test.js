// sign --soap, verify --soap and the example, as they are built.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { signSoap } from '../../../lib/profiles/soap';
import { ROOT } from '../../support/needs';
import { mustRun, scratchFolder, xmlseal } from '../../support/run';
import { envelope, ORDER, party } from './support';

const { folder, path, write } = scratchFolder();
const command = (line) => xmlseal(line.split(' '), { cwd: folder });
const SIGN = 'sign call.xml --soap --key key.pem --cert cert.pem';

beforeAll(async () => {
  const { privateKey, certificate } = await party();
  write('key.pem', privateKey);
  write('cert.pem', certificate);
  write('call.xml', envelope());
  write('scan.bin', 'scan');
  expect(command(`${SIGN} -o signed.xml`)).toMatchObject({ status: 0, stderr: '' });
});

test('verify says which parts are signed, and writes the Body', () => {
  const stdout = 'signed.xml: valid (ecdsa-sha256 by CN=Client; covers Body, Timestamp)\n';
  expect(command('verify signed.xml --soap --ca cert.pem -o body.xml')).toMatchObject({ status: 0, stdout });
  expect(readFileSync(path('body.xml'), 'utf8')).toMatch(new RegExp(`^<s:Body [^>]*>${ORDER}</s:Body>$`));
});

test('verify does not name one who signed something else as a signer of those parts', async () => {
  const other = await party('Other');
  write('other.pem', other.certificate);
  const signed = readFileSync(path('signed.xml'), 'utf8');
  write('both.xml', await signSoap(signed, { signer: other.signer, parts: ['Timestamp'] }));
  expect(command('verify both.xml --soap --key cert.pem --key other.pem').stdout).toBe(
    'both.xml: valid (ecdsa-sha256 by CN=Client; covers Body, Timestamp)\n',
  );
});

test('the flags choose the parts, the key form, the role and the lifetime', () => {
  const shared = '--role urn:gateway --map cid:scan=scan.bin';
  command(
    `${SIGN} --part To --part Timestamp --key-reference thumbprint --sign-token --lifetime 30 ${shared} -o to.xml`,
  );
  expect(readFileSync(path('to.xml'), 'utf8')).toMatch(/STR-Transform.*ThumbprintSHA1/);
  const verify = `verify to.xml --soap --key cert.pem --require-signed Timestamp ${shared}`;
  const [{ soap, signatures }] = JSON.parse(command(`${verify} --json`).stdout).files;
  expect(soap.parts).toEqual(['Timestamp', 'To', 'cid:scan']);
  expect(Date.parse(soap.timestamp.expires) - Date.parse(soap.timestamp.created)).toBe(30_000);
  expect(Object.keys(signatures[0].references[0])).toEqual(['uri', 'digest', 'coversDocument']);
  expect(command(`${verify} -o none.xml`)).toMatchObject({ status: 2, stderr: expect.stringContaining('not signed') });
  expect(existsSync(path('none.xml'))).toBe(false);
});

test.each([
  ['--now 2099-01-01T00:00:00Z', 1, /expired.*--clock-skew/],
  ['--now 2099-01-01T00:00:00Z --skip time', 0, /^$/],
  ['--max-age 0 --clock-skew 0', 1, /--max-age/],
  ['--require-signed To', 1, /<a:To> on line 1 is not signed.*--require-signed/],
  ['--min-signers 2', 2, /--min-signers cannot be used with --soap/],
])('verify %s', (flags, status, message) => {
  const stderr = expect.stringMatching(message);
  expect(command(`verify signed.xml --soap --key cert.pem ${flags}`)).toMatchObject({ status, stderr });
});

test('sign refuses a flag that it would have to ignore', () => {
  const stderr = expect.stringContaining('--reference cannot be used with --soap');
  expect(command(`${SIGN} --reference #a -o no.xml`)).toMatchObject({ status: 2, stderr });
});

test('the example makes a signed call with the soap package, and verifies the answer', () => {
  expect(mustRun(process.execPath, [join(ROOT, 'examples/soap.mjs')]).stdout.split('\n')).toEqual([
    'signed answer: tea costs 4.50',
    "a stranger's call: s:Client: Not authenticated",
    'an answer from the wrong server: ERR_SIGNATURE_MISMATCH',
    '',
  ]);
});
