import { createPrivateKey, generateKeyPairSync, privateDecrypt } from 'node:crypto';
import { keyPair } from '../support/keys';
import { refusal } from '../support/run';

/** All that a caller, a log or a response could show of an error. */
export const traceOf = (error) => ({
  ...error,
  message: error.message,
  stack: error.stack,
  hasCause: 'cause' in error,
});

const MESSAGE =
  'Decryption failed: the key is not the right one, or the data is damaged or not acceptable. For safety the reason ' +
  "is not given here. The key's owner can find it with explain.";

export const UNIFORM = {
  name: 'XmlSealError',
  code: 'ERR_DECRYPTION_FAILED',
  message: MESSAGE,
  stack: `XmlSealError: ${MESSAGE}`,
  hasCause: false,
};

export const expectUniformFailure = async (call) => expect(traceOf(await refusal(call))).toEqual(UNIFORM);

/** A remote function over an RSA key, which records what it is asked. */
export function remoteKey(privateKey = keyPair().privateKey) {
  const key = createPrivateKey(privateKey);
  return jest.fn(async (ciphertext, { hash, label }) =>
    privateDecrypt({ key, oaepHash: hash, oaepLabel: label }, ciphertext),
  );
}

/** Like `keyPair`, also for `x25519` and `x448`. */
export function anyKeyPair(kind) {
  if (!kind.startsWith('x')) return keyPair(kind);
  return generateKeyPairSync(kind, {
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
}
