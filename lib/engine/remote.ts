import type { SignatureFormat } from '../algorithms/p1363';
import { parametersOf, type SignatureParameters } from '../algorithms/parameters';
import { requireAlgorithm, type SignatureAlgorithm } from '../algorithms/signatures';
import { invalidArgument } from '../errors';
import { checkOptionNames, type OptionTable } from '../options';
import { digestOperation } from '../providers/digest-operation';
import { beginHash } from '../providers/begin-hash';
import type { OperationOptions, Provider } from '../providers/provider';
import { digest } from '../runtime/platform';
import type { Awaitable } from '../runtime/types';
import { checkOptionsObject, externalKey, PUBLIC_KEY_OPTIONS, type PublicKeyOptions } from './key-input';
import { candidatesFor, providerFor } from './registry';
import { ALGORITHM_OPTIONS, chooseAlgorithm, type Signer, signerFor } from './signer';

/** A key that is somewhere else, and how it signs. */
export interface RemoteKeyOptions extends PublicKeyOptions {
  /** A short name, URI or JCA name. By default the one that fits the key. */
  readonly algorithm?: string;
  /** For RSASSA-PSS: the hashes and the salt length. For EdDSA, ML-DSA and SLH-DSA: the context. */
  readonly parameters?: SignatureParameters;
}

/** Options of {@link createRemoteSigner}. */
export interface RemoteSignerOptions extends RemoteKeyOptions {
  /** How `sign` writes a DSA or ECDSA value. By default either is recognized. */
  readonly format?: SignatureFormat;
  /**
   * What `sign` is given: the data (default), or its digest under the algorithm's hash. AWS KMS takes at most 4,096 bytes
   * of data, so give it the digest.
   */
  readonly input?: 'data' | 'digest';
  /** Has the service sign. `algorithm` is the short name, and `signal` is that of the caller who is waiting. */
  readonly sign: (
    input: Uint8Array,
    details: { readonly algorithm: string; readonly signal?: AbortSignal },
  ) => Awaitable<Uint8Array | ArrayBuffer>;
}

export const REMOTE_KEY_OPTIONS: OptionTable<RemoteKeyOptions> = { ...PUBLIC_KEY_OPTIONS, ...ALGORITHM_OPTIONS };
const REMOTE_OPTIONS: OptionTable<RemoteSignerOptions> = {
  ...REMOTE_KEY_OPTIONS,
  format: 'guarded',
  input: 'guarded',
  sign: 'open',
};

/**
 * Makes a signer from a function that signs somewhere else: a KMS, a signing service, a smart card's middleware. Each
 * value that it returns is converted to what XML needs and checked against the public key.
 *
 * @example
 * ```ts
 * const signer = await createRemoteSigner({
 *   algorithm: 'ecdsa-sha256',
 *   certificate,
 *   format: 'der',
 *   input: 'digest',
 *   sign: (digest, { signal }) => kms.sign(keyId, digest, signal),
 * });
 * ```
 */
export async function createRemoteSigner(options: RemoteSignerOptions): Promise<Signer> {
  checkOptionsObject(options, 'createRemoteSigner', '{ algorithm, certificate, sign }');
  checkOptionNames(options, REMOTE_OPTIONS);
  const { format, input = 'data' } = options;
  if (typeof options.sign !== 'function') throw invalidArgument('sign must be a function from bytes to a signature.');
  if (![undefined, 'der', 'p1363'].includes(format)) throw invalidArgument('format must be "der" or "p1363".');
  if (input !== 'data' && input !== 'digest') throw invalidArgument('input must be "data" or "digest".');
  const named = options.algorithm === undefined ? undefined : requireAlgorithm(options.algorithm);
  const { key, publicKey, certificates } = await externalKey(options, undefined);
  const method = chooseAlgorithm(
    named,
    options.parameters,
    { ...publicKey, role: 'private' },
    candidatesFor(publicKey),
  );
  const hash = input === 'digest' ? method.digest?.name : undefined;
  if (input === 'digest' && !hash && !method.prehashed)
    throw invalidArgument(`${method.name} signs the data itself, so input cannot be "digest".`);
  // Better to learn now than after the service has signed that nothing here could check the value.
  if (method.uri !== undefined) providerFor(method, publicKey);

  // Whatever comes back is looked at by the engine, as for any outside provider.
  const call = (bytes: Uint8Array, { signal }: OperationOptions): Awaitable<Uint8Array> =>
    options.sign(bytes, { algorithm: method.name, signal }) as Awaitable<Uint8Array>;
  const provider: Provider = {
    name: 'remote',
    supports: (algorithm, other = key) => other === key && describe(algorithm) === describe(method),
    sign: async (_algorithm, _key, data, asked) => call(hash ? await digest(hash, data) : data, asked),
    verify: () => false,
    begin: (_algorithm, _key, asked) =>
      hash && digestOperation(beginHash(hash), { sign: (bytes) => call(bytes, asked), verify: () => false }),
  };
  return signerFor(method, { provider, key, certificates }, format);
}

const describe = (algorithm: SignatureAlgorithm): string => JSON.stringify([algorithm.name, parametersOf(algorithm)]);
