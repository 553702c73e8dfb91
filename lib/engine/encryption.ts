// One encryption, decryption or key agreement, by the first provider that can do it.

import {
  type EncryptionAlgorithm,
  type KeyAgreement,
  type KeyTransport,
  RAW_RSA,
  type SymmetricCipher,
} from '../algorithms/encryption';
import { checkAborted, excerpt, reasonOf, XmlSealError } from '../errors';
import { describeKey, type Key } from '../keys/key';
import { encryptionOf } from '../providers/encryption';
import type { CipherOptions, EncryptionMethods, Provider } from '../providers/provider';
import { asBytes, concatBytes, randomBytes } from '../runtime/bytes';
import type { Awaitable } from '../runtime/types';
import { candidatesFor, getProviders } from './registry';
import { acceptedLengths, addPadding, removePadding, type UnwrappedKey } from './rsa-padding';
import { untilAborted } from './signing';

/** A key, and the provider that it came with, if that is not a registered one. */
export interface ProvidedKey {
  readonly key: Key;
  readonly provider?: Provider;
}

/** A provider, and the algorithm to ask it for: the one that is wanted, or bare RSA in place of a padding. */
interface Route<A> {
  readonly methods: EncryptionMethods;
  readonly algorithm: A;
}

function providersOf(provided: ProvidedKey | undefined): readonly Provider[] {
  if (!provided) return getProviders();
  return provided.provider
    ? [...new Set([provided.provider, ...candidatesFor(provided.key)])]
    : candidatesFor(provided.key);
}

/** Lazily, since another route is needed only if the first turns out to lack the algorithm. */
function* routesFor<A extends EncryptionAlgorithm>(wanted: A, provided: ProvidedKey | undefined): Generator<Route<A>> {
  // Providers differ in what they reveal of wrong PKCS#1 v1.5 padding, so that is removed here where possible.
  const algorithms = wanted.kind !== 'key-transport' ? [wanted] : wanted.oaep ? [wanted, RAW_RSA] : [RAW_RSA, wanted];
  for (const algorithm of algorithms as A[]) {
    for (const provider of providersOf(provided)) {
      const methods = encryptionOf(provider);
      if (methods.supportsEncryption?.(algorithm, provided?.key)) yield { methods, algorithm };
    }
  }
}

const hasRoute = (algorithm: EncryptionAlgorithm, provided?: ProvidedKey): boolean =>
  !routesFor(algorithm, provided).next().done;

function titleOf(algorithm: EncryptionAlgorithm): string {
  const oaep = algorithm.kind === 'key-transport' && algorithm.oaep;
  return algorithm.name + (oaep ? ` with ${oaep.digest.jcaName} and MGF1 over ${oaep.mgfDigest.jcaName}` : '');
}

/** Why no provider can use the algorithm, with the key if one is given. Undefined if one can. */
export function obstacleTo(algorithm: EncryptionAlgorithm, provided?: ProvidedKey): XmlSealError | undefined {
  return hasRoute(algorithm, provided) ? undefined : whyNoRoute(algorithm, provided);
}

function whyNoRoute(algorithm: EncryptionAlgorithm, provided: ProvidedKey | undefined): XmlSealError {
  if (!provided || !hasRoute(algorithm)) {
    const message = `No provider has ${titleOf(algorithm)}. Use another algorithm, or a provider or runtime that has this one.`;
    return new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
  }
  const tried = providersOf(provided).map(({ name }) => `"${excerpt(name)}"`);
  const advice = provided.key.cryptoKey
    ? 'A CryptoKey that cannot be exported keeps to its own algorithm and hash.'
    : 'Check that the key is not reserved for signing, and that its provider has this algorithm.';
  const message = `This ${describeKey(provided.key)} key cannot be used for ${titleOf(algorithm)}: tried ${tried.join(', ')}. ${advice}`;
  return new XmlSealError('ERR_KEY_UNSUITABLE', message);
}

/** Tries each route until one does not say that it lacks the algorithm after all. */
async function run<A extends EncryptionAlgorithm, T>(
  algorithm: A,
  provided: ProvidedKey,
  { signal }: CipherOptions,
  work: (route: Route<A>) => Awaitable<T>,
): Promise<T> {
  let refusal;
  for (const route of routesFor(algorithm, provided)) {
    try {
      return await untilAborted(work(route), signal);
    } catch (error) {
      checkAborted(signal);
      if (!(error instanceof XmlSealError) || error.code !== 'ERR_ALGORITHM_UNSUPPORTED') throw error;
      refusal ??= error;
    }
  }
  throw refusal ?? whyNoRoute(algorithm, provided);
}

const sizeOf = ({ bits }: Key): number => Math.ceil(bits / 8);

/** An RSA value is a number, and some writers drop its leading zeros. */
const atFullWidth = (value: Uint8Array, size: number): Uint8Array =>
  value.length >= size ? value : concatBytes([new Uint8Array(size - value.length), value]);

export function encryptWith(
  wanted: SymmetricCipher | KeyTransport,
  provided: ProvidedKey,
  plaintext: Uint8Array,
  options: CipherOptions,
): Promise<Uint8Array> {
  const { key } = provided;
  return run(wanted, provided, options, async ({ methods, algorithm }) => {
    const data = algorithm === wanted ? plaintext : addPadding(wanted as KeyTransport, plaintext, sizeOf(key));
    const ciphertext = asBytes(await methods.encrypt?.(algorithm, key, data, options));
    if (ciphertext) return ciphertext;
    throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', `The key's provider does not encrypt with ${wanted.name}.`);
  }).catch((cause) => {
    if (cause instanceof XmlSealError) throw cause;
    const message = `Encrypting with ${wanted.name} and this ${describeKey(key)} key failed: ${reasonOf(cause)}.`;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', message, { cause });
  });
}

/** Undefined if a tag or an integrity check is wrong. */
export function decryptWith(
  cipher: SymmetricCipher,
  provided: ProvidedKey,
  ciphertext: Uint8Array,
  options: CipherOptions,
): Promise<Uint8Array | undefined> {
  return run(cipher, provided, options, async ({ methods }) =>
    asBytes(await methods.decrypt?.(cipher, provided.key, ciphertext, options)),
  );
}

/** `bytes` if they are a key of the right length, and otherwise a random key. */
export function orRandomKey(bytes: Uint8Array | undefined, keyLength: number, isAuthenticated = false): UnwrappedKey {
  const fits = bytes && acceptedLengths(keyLength, isAuthenticated).includes(bytes.length);
  return fits ? { bytes: bytes.subarray(0, keyLength), isGenuine: 1 } : { bytes: randomBytes(keyLength), isGenuine: 0 };
}

/** Decrypts a key of `keyLength` bytes with an RSA key, in whose modulus it must fit. */
export function decryptKey(
  wanted: KeyTransport,
  provided: ProvidedKey,
  ciphertext: Uint8Array,
  keyLength: number,
  options: CipherOptions,
): Promise<UnwrappedKey> {
  const { key } = provided;
  const size = sizeOf(key);
  return run(wanted, provided, options, async ({ methods, algorithm }) => {
    const result = asBytes(await methods.decrypt?.(algorithm, key, atFullWidth(ciphertext, size), options));
    // The bare operation fails only for a value above the modulus, which anyone can see.
    return algorithm === wanted || !result
      ? orRandomKey(result, keyLength, wanted.oaep !== undefined)
      : removePadding(wanted, atFullWidth(result, size), keyLength);
  });
}

/** The shared secret. Undefined if `publicKey` is not a valid point. */
export function agreeWith(
  agreement: KeyAgreement,
  provided: ProvidedKey,
  publicKey: Key,
  options: CipherOptions,
): Promise<Uint8Array | undefined> {
  return run(agreement, provided, options, async ({ methods }) => {
    const secret = asBytes(await methods.agree?.(agreement, provided.key, publicKey, options));
    // RFC 7748 §6.1: a point of small order gives all zeros.
    return secret?.reduce((bits, byte) => bits | byte, 0) ? secret : undefined;
  });
}
