// Encrypted documents made to be expensive, in the form of shapes.mjs. Anyone can encrypt, so their keys are right.
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import {
  encryptedData,
  encryptedKey,
  GCM,
  gcm,
  KEY,
  KEY_WRAP,
  keyWrap,
  OAEP,
  pbkdf2Key,
  sealed,
} from '../xmlenc/handmade.mjs';

const many = (count, make) => Buffer.concat(Array.from({ length: count }, (_, index) => Buffer.from(make(index))));
const repeated = (text, size) => Buffer.alloc(text.length * Math.floor(size / text.length), text);

function decrypting(content, options) {
  const xml = Buffer.concat(['<r>', ...content, '</r>'].map((part) => Buffer.from(part)));
  return { call: 'decrypt', xml, options: { secretKey: KEY, password: 'p', ...options } };
}

const rsaKeys = (count) => ({
  keys: Array(count).fill(generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey),
});
const wrapped = (details) => encryptedKey(KEY_WRAP, keyWrap(KEY), details);
const chain = (depth) => (depth === 0 ? '' : wrapped({ key: chain(depth - 1) }));
const CARRIED = { after: '<CarriedKeyName>n</CarriedKeyName>' };

export const ENCRYPTED_PAST_LIMITS = {
  '10,000 parts, each with an RSA key of its own': [
    'maxKeyOperations',
    () => decrypting([many(1e4, () => sealed('<a/>', { key: encryptedKey(OAEP, randomBytes(128)) }))], rsaKeys(1)),
  ],
  '1,000 wrapped keys to try on one ciphertext': [
    'maxKeyOperations',
    () => decrypting([sealed('<a/>'), many(1000, () => encryptedKey(KEY_WRAP, randomBytes(24)))]),
  ],
  '1,000 parts that each carry the same 1,000 keys by name': [
    'maxReferences',
    () =>
      decrypting([
        many(1000, () => sealed('<a/>', { key: '<KeyName>n</KeyName>' })),
        many(1000, () => wrapped(CARRIED)),
      ]),
  ],
  '1,000 long wrapped keys, each under the same 64 keys': [
    'maxKeyOperations',
    () =>
      decrypting([
        sealed('<a/>', {
          key: many(1000, () => encryptedKey(KEY_WRAP, randomBytes(4096), { key: '<KeyName>n</KeyName>' })),
        }),
        many(64, () => encryptedKey(KEY_WRAP, randomBytes(24), CARRIED)),
      ]),
  ],
  '10,000 different keys named in KeyInfo': [
    'maxReferences',
    () => {
      const value = randomBytes(128);
      return decrypting(
        [many(1e4, (i) => sealed('<a/>', { key: encryptedKey(OAEP, value, { key: `<KeyName>${i}</KeyName>` }) }))],
        rsaKeys(2),
      );
    },
  ],
  'a trillion iterations of PBKDF2': ['maxKdfIterations', () => decrypting([sealed('<a/>', { key: pbkdf2Key(1e12) })])],
  'a chain of 200 wrapped keys': ['maxEncryptionDepth', () => decrypting([sealed('<a/>', { key: chain(200) })])],
  '1,000 references to one ciphertext of 1 MB': [
    'maxDocumentBytes',
    () => {
      const ciphertext = gcm(repeated('<e/>', 1e6));
      const parts = many(1000, () => encryptedData(GCM, '<CipherReference URI="big"/>'));
      return decrypting([parts], { resolve: () => ciphertext, limits: { maxDocumentBytes: 5e7 } });
    },
  ],
};

const content = (size) => sealed(repeated('<e/>', size), { type: 'Content' });

export const ENCRYPTED_BELOW_LIMITS = {
  'elements in one plaintext': ['valid', (size) => decrypting([content(size * 0.75)])],
  'small encrypted parts': [
    'valid',
    (size) => decrypting([repeated(sealed('<a/>'.repeat(50), { type: 'Content' }), size)]),
  ],
  'plaintext that is encrypted four times over': [
    'valid',
    (size) => decrypting([sealed(sealed(sealed(content(size * 0.75 ** 4), { type: 'Content' })))]),
  ],
};
