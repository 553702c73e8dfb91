import { hashForCurve } from '../algorithms/curves';
import { KEY_TYPES } from '../algorithms/key-types';
import type { SignatureFormat } from '../algorithms/p1363';
import { type SignatureParameters, withParameters } from '../algorithms/parameters';
import { requireAlgorithm, SIGNATURE_ALGORITHMS, type SignatureAlgorithm } from '../algorithms/signatures';
import { invalidArgument, XmlSealError } from '../errors';
import type { KeyInput } from '../keys/import';
import type { Certificate, Key } from '../keys/key';
import { belongIn, checkOptionNames, type OptionTable } from '../options';
import { type HeldKey, standFor } from '../providers/held-key';
import type { Provider } from '../providers/provider';
import { algorithmOfCryptoKey } from '../providers/webcrypto/names';
import { asBytes } from '../runtime/bytes';
import { chainOf, checkOptionsObject, readCertificates, signingKey } from './key-input';
import { candidatesFor, chosenProvider, providerFor } from './registry';
import { checkKeyFits, publicHalf, signWith } from './signing';

/**
 * A key that is ready to sign, with its algorithm and certificates. Make one and reuse it. An object of your own with
 * these members works too, and what it signs is checked against its first certificate.
 */
export interface Signer {
  /** The algorithm's short name, such as `rsa-sha256`. */
  readonly algorithm: string;
  /** The signer's own certificate, then the rest of its chain. */
  readonly certificates: readonly Certificate[];
  /** Signs bytes. A DSA or ECDSA value is r‖s. */
  sign(data: Uint8Array, options?: { signal?: AbortSignal }): Promise<Uint8Array>;
  /** @internal */
  readonly method: SignatureAlgorithm;
  /** @internal What is public about the key. */
  readonly publicKey: Key;
}

/** Options of {@link createSigner}. */
export interface SignerOptions {
  /** The key's certificate, alone or with its chain. By default those that came with the key. */
  readonly certificate?: KeyInput | readonly KeyInput[];
  readonly passphrase?: string;
  /** A short name, URI or JCA name. By default the one that fits the key. */
  readonly algorithm?: string;
  /** For RSASSA-PSS: the hashes and the salt length. For EdDSA, ML-DSA and SLH-DSA: the context. */
  readonly parameters?: SignatureParameters;
  /** A provider, or the name of a registered one. By default the first that can use the key. */
  readonly provider?: string | Provider;
}

export const ALGORITHM_OPTIONS: OptionTable<Pick<SignerOptions, 'algorithm' | 'parameters'>> = {
  algorithm: 'guarded',
  parameters: 'guarded',
  ...belongIn('parameters', ['saltLength', 'mgfHash', 'prehash']),
  // A list is verify's.
  algorithms: (value, { algorithm }) =>
    typeof value === 'string' && algorithm === undefined ? 'Pass it as algorithm' : undefined,
};

const SIGNER_OPTIONS: OptionTable<SignerOptions> = {
  ...ALGORITHM_OPTIONS,
  certificate: 'guarded',
  passphrase: 'open',
  provider: 'guarded',
};

/**
 * Makes a signer from a private key, a token's key, or a secret if `algorithm` is an HMAC.
 *
 * @example
 * ```ts
 * const signer = await createSigner(privateKey, { certificate });
 * ```
 */
export async function createSigner(privateKey: KeyInput, options: SignerOptions = {}): Promise<Signer> {
  checkOptionsObject(options, 'createSigner', '{ certificate }');
  checkOptionNames(options, SIGNER_OPTIONS);
  const { algorithm, certificate, passphrase } = options;
  const named = algorithm === undefined ? undefined : requireAlgorithm(algorithm);
  const chosen = chosenProvider(options.provider);
  const given = certificate === undefined ? undefined : await readCertificates(certificate, passphrase);
  const { key, certificates, provider } = await signingKey(privateKey, named, passphrase, given);
  const candidates = candidatesFor(key, chosen ?? provider);
  // A Signer stands for its key, and brings its algorithm along.
  const own = provider && (privateKey as Partial<Signer>).method;
  const method = chooseAlgorithm(named ?? own, options.parameters, key, candidates);
  return signerFor(method, {
    key,
    provider: providerFor(method, key, candidates),
    certificates: given ?? certificates,
  });
}

export function chooseAlgorithm(
  named: SignatureAlgorithm | undefined,
  parameters: SignatureParameters | undefined,
  key: Key,
  providers: readonly Provider[],
): SignatureAlgorithm {
  const base = named ?? defaultAlgorithm(key, providers);
  const method = parameters === undefined ? base : withParameters(base, parameters);
  checkKeyFits(method, key);
  return method;
}

/** The usual algorithm for a key or, if the key is bound to another, that one. */
function defaultAlgorithm(key: Key, providers: readonly Provider[]): SignatureAlgorithm {
  const { type, curve, cryptoKey } = key;
  const bound = cryptoKey && algorithmOfCryptoKey(cryptoKey);
  if (bound) return bound;
  const others = SIGNATURE_ALGORITHMS.filter((row) => row.keyType === type && row.uri && !row.legacy && !row.eddsa);
  if (others.length === 0) {
    const message = `A ${KEY_TYPES[type].title} key that is made for encryption cannot sign. Give a signing key.`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
  }
  const usual = requireAlgorithm(
    curve ? `ecdsa-${hashForCurve(curve)}` : KEY_TYPES[type].raw ? type : `${type}-sha256`,
  );
  const first = (test: 'prefers' | 'supports'): SignatureAlgorithm | undefined =>
    [usual, ...others].find((row) => providers.some((provider) => provider[test]?.(row, key)));
  return first('prefers') ?? first('supports') ?? usual;
}

/** A Signer over a provider that is known to support the key with the algorithm. */
export async function signerFor(method: SignatureAlgorithm, held: HeldKey, format?: SignatureFormat): Promise<Signer> {
  const { key, provider } = held;
  const certificates = Object.freeze(await chainOf(key, held.certificates));
  const publicKey = {
    ...key,
    spki: key.spki ?? certificates[0]?.publicKey.spki,
    handle: undefined,
    cryptoKey: undefined,
  };
  // A key that hides its public half can only be matched with its certificate by what it signs.
  const checkKey = provider.inProcess && key.spki ? undefined : await publicHalf(publicKey);
  const binding = { algorithm: method, key, provider, checkKey, format };
  const signer: Signer = {
    algorithm: method.name,
    certificates,
    method,
    publicKey,
    sign(data, options) {
      const bytes = asBytes(data);
      if (bytes) return signWith(binding, bytes, { signal: options?.signal });
      return Promise.reject(invalidArgument('A signer signs bytes. For XML, call sign(xml, { signer }).'));
    },
  };
  return standFor(Object.freeze(signer), { ...held, certificates });
}
