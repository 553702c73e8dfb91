import type { Certificate } from '../keys/key';
import { checkOptionNames } from '../options';
import { holdKey } from '../providers/held-key';
import type { Provider } from '../providers/provider';
import { checkOptionsObject, externalKey, PUBLIC_KEY_OPTIONS, type PublicKeyOptions } from './key-input';
import { checkProvider } from './registry';

/** A private key that one provider holds. `createSigner`, `initSign` and `initVerify` take it as they take any key. */
export interface ProviderKey {
  readonly provider: Provider;
  /** The key's own certificate, then the rest of its chain. */
  readonly certificates: readonly Certificate[];
}

/** Options of {@link createProviderKey}. */
export interface ProviderKeyOptions extends PublicKeyOptions {
  /** Whatever the provider needs to find the key. It gets this back as `key.handle`. */
  readonly handle: unknown;
}

/**
 * Names a private key that only `provider` can reach. The provider need not be registered.
 *
 * @example
 * ```ts
 * const key = await createProviderKey(vault, { handle: 'invoices', certificate });
 * const signer = await createSigner(key);
 * ```
 */
export async function createProviderKey(provider: Provider, options: ProviderKeyOptions): Promise<ProviderKey> {
  checkProvider(provider);
  checkOptionsObject(options, 'createProviderKey', '{ handle, certificate }');
  checkOptionNames(options, { ...PUBLIC_KEY_OPTIONS, handle: 'guarded' });
  const { key, certificates } = await externalKey(options, options.handle);
  return holdKey(Object.freeze({ provider, certificates }), { provider, key, certificates });
}
