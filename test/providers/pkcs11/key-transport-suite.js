// Decrypting with an RSA key on any module. The documents are encrypted in the process, by OpenSSL.
import { decrypt, encrypt } from '../../../lib/xmlenc';
import { keyPair } from '../../support/keys';
import { refusal } from '../../support/run';

export const XML = '<order><card>4111</card></order>';
export const RSA_1_5 = { keyAlgorithm: 'rsa-1_5' };

const oaep = (parameters) => ({ keyAlgorithm: 'rsa-oaep', oaep: parameters });
export const SHA256_OAEP = oaep({ hash: 'sha256', mgfHash: 'sha256' });
export const LABELLED_OAEP = oaep({ hash: 'sha1', mgfHash: 'sha1', label: Buffer.from('label') });

export const encryptedForRsa = (options) => encrypt(XML, { recipients: [keyPair().publicKey], ...options });
export const decrypted = async (xml, options) =>
  (await decrypt(xml, { allowLegacy: true, allowCbc: true, ...options })).text();

/** The document with a bit changed in one byte of its first CipherValue. */
export const changed = (xml, index) =>
  xml.replace(/(?<=CipherValue>)[^<]+/, (text) =>
    Buffer.from(Buffer.from(text, 'base64').map((byte, at) => byte ^ (at === index))).toString('base64'),
  );

/** All that a sender could learn from the failure. */
export async function failureOf(xml, options) {
  const { code, message, cause } = await refusal(decrypted(xml, options));
  return { code, message, cause };
}

/** How decryption fails where no token has a part in it. */
export async function usualFailure() {
  const failure = await failureOf(changed(await encryptedForRsa(), 9), { keys: [keyPair().privateKey] });
  expect(failure).toMatchObject({ code: 'ERR_DECRYPTION_FAILED', cause: undefined });
  return failure;
}

/** Defines the tests. `findKey` gives the token's copy of `keyPair()`. */
export function keyTransportSuite(findKey) {
  test.each([
    ['rsa-oaep-mgf1p', {}],
    ['OAEP with SHA-256', SHA256_OAEP],
    ['OAEP with two hashes', oaep({ hash: 'sha256', mgfHash: 'sha1' })],
    ['OAEP with a label', LABELLED_OAEP],
    ['RSA 1.5', RSA_1_5],
  ])('%s decrypts, and a changed key fails like any other', async (_, options) => {
    const [xml, keys, usual] = [await encryptedForRsa(options), [await findKey()], await usualFailure()];
    for (const index of [1, 100, 255]) expect(await failureOf(changed(xml, index), { keys })).toEqual(usual);
    const aboveModulus = xml.replace(/(?<=CipherValue>)[^<]+/, Buffer.alloc(256, 255).toString('base64'));
    expect(await failureOf(aboveModulus, { keys })).toEqual(usual);
    expect(await decrypted(xml, { keys })).toBe(XML);
  });
}
