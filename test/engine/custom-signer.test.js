// An object with only the published members of Signer.
import { sign as signBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSigner, sign, verify } from '../../lib';
import { signFile } from '../../lib/file';
import { SignedObject } from '../../lib/profiles/signed-object';
import { certificateFor } from '../support/certificates';
import { keyPair } from '../support/keys';
import { refusal, scratchFolder } from '../support/run';

const { privateKey, publicKey } = keyPair('P-256');
const keys = [publicKey];
const { write } = scratchFolder();
let certificates;
beforeAll(
  async () => ({ certificates } = await createSigner(privateKey, { certificate: await certificateFor(privateKey) })),
);

const signerOf = (list, dsaEncoding, key = privateKey) => ({
  algorithm: 'ecdsa-sha256',
  certificates: list,
  sign: async (data) => signBytes('sha256', data, { key, dsaEncoding }),
});

test('signs documents, files and objects', async () => {
  for (const signer of [signerOf(certificates, 'ieee-p1363'), signerOf([], 'ieee-p1363')]) {
    expect((await verify(await sign('<a/>', { signer }), { keys })).content.text()).toBe('<a></a>');
    const file = write('a.xml', '<a/>');
    await signFile(file, { signer });
    await signFile(file, { signer, replace: true });
    expect((await verify(readFileSync(file), { keys })).signatures).toHaveLength(1);
    expect(await (await SignedObject.sign(7, signer)).getObject({ keys })).toBe(7);
  }
});

test('with a certificate, DER is converted and a value by another key is refused', async () => {
  const signed = await sign('<a/>', { signer: signerOf(certificates, 'der') });
  expect((await verify(signed, { trust: certificates })).signatures).toHaveLength(1);
  const signer = signerOf(certificates, 'der', keyPair('P-256', 'other').privateKey);
  expect((await refusal(sign('<a/>', { signer }))).code).toBe('ERR_SIGNER_FAILED');
});

test('with no certificate, DER and what is not bytes are refused', async () => {
  for (const signer of [signerOf([], 'der'), { ...signerOf([]), sign: async () => 'AAAA' }]) {
    expect((await refusal(sign('<a/>', { signer }))).code).toBe('ERR_SIGNER_FAILED');
  }
});
