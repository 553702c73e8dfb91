export type { Curve } from '../algorithms/curves';
export type { Digest } from '../algorithms/digests';
export type {
  EncryptionAlgorithm,
  KeyAgreement,
  KeyTransport,
  OaepParameters,
  SymmetricCipher,
} from '../algorithms/encryption';
export { derToP1363, p1363ToDer } from '../algorithms/p1363';
export type { EdDsaParameters, PssParameters, SignatureParameters } from '../algorithms/parameters';
export type { KeyType } from '../algorithms/key-types';
export type { SignatureAlgorithm } from '../algorithms/signatures';
export type { Key } from '../keys/key';
export type { CipherOptions, Operation, OperationOptions, Provider, RandomSource } from '../providers/provider';
export { createWebCryptoProvider } from '../providers/webcrypto/provider';
export type { InitOptions, InitSignOptions } from './init-options';
export { createProviderKey, type ProviderKey, type ProviderKeyOptions } from './provider-key';
export { addProvider, getProviders, removeProvider } from './registry';
export { Signature } from './signature';
