export { decrypt, type Decrypted } from './decrypt/decrypt';
export type { DecryptionKey, DecryptOptions, RemoteDecryption, RemoteDecryptionDetails } from './decrypt/options';
export { encrypt } from './encrypt/encrypt';
export type { EncryptOptions, OaepOptions } from './encrypt/options';
export { createDecryptionKey } from './keys';
