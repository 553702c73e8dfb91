import { type SignatureAlgorithm, signsMessage } from '../../algorithms/signatures';
import { invalidArgument, reasonOf, XmlSealError } from '../../errors';
import { describeKey, type Key, type KeyBytes } from '../../keys/key';
import { exportKey } from '../../keys/native';
import type { Bytes } from '../../runtime/bytes';
import { IS_DENO } from '../../runtime/host';
import { isPlatformKey, platformCrypto } from '../../runtime/platform';
import type { Provider } from '../provider';
import { algorithmOfCryptoKey, hasWebAlgorithm, webAlgorithm } from './names';

/** Undefined in a page that is not a secure context. */
const platformSubtle = (): SubtleCrypto | undefined => platformCrypto()?.subtle;

/** @internal */
export class WebCryptoProvider implements Provider {
  readonly inProcess = true;
  private readonly imported = new WeakMap<Key, Map<string, CryptoKey>>();

  /** @param given - undefined for the platform's, which is not touched until it is needed */
  constructor(
    readonly name: string,
    readonly given: SubtleCrypto | undefined,
    private readonly fallback?: Provider,
  ) {}

  supports(algorithm: SignatureAlgorithm, key?: Key): boolean {
    if (!this.subtle) return false;
    const isOwn = key !== undefined && this.ownKey(algorithm, key) !== undefined;
    // An implementation that made a raw key, such as Ed448 or ML-DSA, has its plain algorithm.
    if (isOwn && signsMessage(algorithm)) return !algorithm.eddsa && !algorithm.context;
    if (!hasWebAlgorithm(algorithm, key, this.given !== undefined)) return false;
    // Deno refuses ECDSA with a hash that is less than half as long as the curve.
    if (IS_DENO && !this.given && key?.curve && 16 * (algorithm.digest?.length ?? 0) < key.bits) return false;
    // WebCrypto cannot import an RSASSA-PSS key.
    return !key || isOwn || (!key.pssOnly && (key.role === 'public' ? key.spki : exportKey(key)) !== undefined);
  }

  async sign(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array): Promise<Uint8Array> {
    const bytes = new Uint8Array(data);
    try {
      const cryptoKey = await this.cryptoKey(algorithm, key);
      return new Uint8Array(await this.subtle.sign(webAlgorithm(algorithm, key), cryptoKey, bytes));
    } catch (cause) {
      if (this.fallback?.supports(algorithm, key)) return this.fallback.sign(algorithm, key, bytes, {});
      throw isNotSupported(cause) ? lacks(algorithm, key, cause) : cause;
    }
  }

  async verify(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array, signature: Uint8Array): Promise<boolean> {
    let cryptoKey;
    try {
      cryptoKey = await this.cryptoKey(algorithm, key);
      return await this.subtle.verify(webAlgorithm(algorithm, key), cryptoKey, signature as Bytes, data as Bytes);
    } catch (cause) {
      if (this.fallback?.supports(algorithm, key)) return this.fallback.verify(algorithm, key, data, signature);
      if (!cryptoKey || isNotSupported(cause)) throw lacks(algorithm, key, cause);
      // Some implementations throw for a malformed value.
      return false;
    }
  }

  get subtle(): SubtleCrypto {
    return this.given ?? (platformSubtle() as SubtleCrypto);
  }

  /** A CryptoKey that could not be exported, if it is this implementation's and allows the algorithm. */
  private ownKey(algorithm: SignatureAlgorithm, { cryptoKey, handle, role }: Key): CryptoKey | undefined {
    if (handle !== cryptoKey || !cryptoKey?.usages.includes(role === 'public' ? 'verify' : 'sign')) return undefined;
    const isAllowed = !('hash' in cryptoKey.algorithm) || algorithmOfCryptoKey(cryptoKey)?.name === algorithm.name;
    return (this.given || isPlatformKey(cryptoKey)) && isAllowed ? cryptoKey : undefined;
  }

  private async cryptoKey(algorithm: SignatureAlgorithm, key: Key): Promise<CryptoKey> {
    const known = this.ownKey(algorithm, key) ?? this.imported.get(key)?.get(algorithm.name);
    if (known) return known;
    const isPublic = key.role === 'public';
    const { format, bytes } = (isPublic ? { format: 'spki', bytes: key.spki } : exportKey(key)) as KeyBytes;
    const usages: KeyUsage[] = [isPublic ? 'verify' : 'sign'];
    const made = await this.subtle.importKey(format, bytes, webAlgorithm(algorithm, key), false, usages);
    this.imported.set(key, (this.imported.get(key) ?? new Map<string, CryptoKey>()).set(algorithm.name, made));
    return made;
  }
}

export const isNotSupported = (error: unknown): boolean => (error as Error | undefined)?.name === 'NotSupportedError';

export function lacks({ name }: { name: string }, key: Key, cause: unknown): XmlSealError {
  const message = `This WebCrypto lacks ${name} with ${describeKey(key)} keys (${reasonOf(cause)}). Use another algorithm or provider.`;
  return new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message, { cause });
}

/** @param fallback - takes over whatever the platform turns out to lack */
export function platformWebCrypto(fallback?: Provider): Provider {
  return new WebCryptoProvider('webcrypto', undefined, fallback);
}

/**
 * A provider over any implementation of WebCrypto. It uses that implementation's CryptoKeys as they are, extractable
 * or not, and imports keys in any other form. The platform's own is already registered, as `webcrypto`.
 *
 * @example
 * ```ts
 * import { Crypto } from '@peculiar/webcrypto';
 * const signer = await createSigner(cryptoKey, { provider: createWebCryptoProvider(new Crypto()) });
 * ```
 */
export function createWebCryptoProvider(
  crypto: { readonly subtle: object } = platformCrypto(),
  options: { /** Its name in the registry. Default `webcrypto`. */ readonly name?: string } = {},
): Provider {
  const subtle = crypto?.subtle as SubtleCrypto | undefined;
  if (typeof subtle?.sign !== 'function')
    throw invalidArgument('This is not a Crypto object with subtle. A browser has that only on HTTPS and localhost.');
  const name = options?.name ?? 'webcrypto';
  if (typeof name !== 'string') throw invalidArgument('name must be a string.');
  return new WebCryptoProvider(name, subtle === platformSubtle() ? undefined : subtle);
}
