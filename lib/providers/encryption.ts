// The providers that browsers load keep their encryption apart, so that a page that only signs does not download it.

import { nobleEncryption } from './noble/encryption';
import { nobleProvider } from './noble/provider';
import type { EncryptionMethods, Provider } from './provider';
import { WebCryptoEncryption } from './webcrypto/encryption';
import { WebCryptoProvider } from './webcrypto/provider';

const APART = new WeakMap<Provider, EncryptionMethods>([[nobleProvider, nobleEncryption]]);

export function encryptionOf(provider: Provider): EncryptionMethods {
  if (provider instanceof WebCryptoProvider && !APART.has(provider))
    APART.set(provider, new WebCryptoEncryption(provider));
  return APART.get(provider) ?? provider;
}
