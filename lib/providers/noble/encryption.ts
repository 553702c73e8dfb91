import type { EncryptionMethods } from '../provider';
import { canUse } from './provider';

/** Key agreement on the curves that the runtime's own cryptography lacks. */
export const nobleEncryption: EncryptionMethods = {
  supportsEncryption: ({ kind }, key) => kind === 'key-agreement' && (!key || canUse(key)),
  agree: async (_algorithm, privateKey, publicKey) => (await import('./schemes')).agree(privateKey, publicKey),
};
