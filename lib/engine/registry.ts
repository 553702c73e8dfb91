// The providers in order of preference, and the choice among them.

import { type SignatureAlgorithm, signsMessage } from '../algorithms/signatures';
import { excerpt, invalidArgument, XmlSealError } from '../errors';
import { describeKey, type Key } from '../keys/key';
import { DEFAULT_PROVIDERS } from '../providers/defaults';
import { heldKey } from '../providers/held-key';
import type { Provider } from '../providers/provider';

let providers = DEFAULT_PROVIDERS;

/** The registered providers, most preferred first. */
export function getProviders(): Provider[] {
  return [...providers];
}

/**
 * Registers a provider for the whole process, for signing and for verifying.
 *
 * @param position - its index in the order of preference: 0 is first. By default it comes last.
 */
export function addProvider(provider: Provider, position = providers.length): void {
  checkProvider(provider);
  if (!Number.isInteger(position) || position < 0) throw invalidArgument('position must be an index, 0 or more.');
  if (named(provider.name)) {
    throw invalidArgument(`A provider "${excerpt(provider.name)}" is already registered. Remove that one first.`);
  }
  providers = providers.toSpliced(position, 0, provider);
}

/** Takes a provider out of the registry, and says whether it was there. Signers that already use it go on doing so. */
export function removeProvider(name: string): boolean {
  const provider = typeof name === 'string' ? named(name) : undefined;
  providers = providers.filter((other) => other !== provider);
  return provider !== undefined;
}

function named(name: string): Provider | undefined {
  return providers.find((provider) => provider.name.toLowerCase() === name.toLowerCase());
}

export function checkProvider(provider: Provider): Provider {
  const methods = ['supports', 'sign', 'verify'] as const;
  if (typeof provider?.name === 'string' && methods.every((name) => typeof provider[name] === 'function'))
    return provider;
  throw invalidArgument('A provider is an object with a name and the methods supports, sign and verify.');
}

/** The provider that a caller chose, by name or as an object, if it chose one. */
export function chosenProvider(choice: string | Provider | undefined): Provider | undefined {
  if (choice === undefined) return undefined;
  const provider = typeof choice === 'string' ? named(choice) : checkProvider(choice);
  if (provider) return provider;
  const message = `There is no provider "${excerpt(choice as string)}". Use one of ${names(providers)}, or register it with addProvider.`;
  throw new XmlSealError('ERR_PROVIDER_NOT_FOUND', message);
}

/** The providers to try for a key: the caller's choice, else the one that holds the key, else all in order. */
export function candidatesFor(key: Key, chosen?: Provider): readonly Provider[] {
  const only = chosen ?? heldKey(key)?.provider;
  return only ? [only] : providers;
}

/** The first of `candidates` that can use the key with the algorithm. */
export function providerFor(algorithm: SignatureAlgorithm, key: Key, candidates = candidatesFor(key)): Provider {
  for (const provider of candidates) if (provider.supports(algorithm, key)) return provider;
  const able = candidates.filter((provider) => provider.supports(algorithm));
  if (able.length === 0) throw noProviderHas(algorithm, candidates);
  const advice = key.cryptoKey
    ? 'A CryptoKey that cannot be exported keeps to its own algorithm and usages, and needs a provider over its own ' +
      'Crypto object: see createWebCryptoProvider.'
    : 'Check that the key is not bound to another algorithm or provider, and that its size or curve is on offer.';
  const message = `This ${describeKey(key)} key cannot be used for ${algorithm.name}: tried ${names(able)}. ${advice}`;
  throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
}

/** Like `providerFor`, among those that would draw on a caller's random source. */
export function providerWithRandom(algorithm: SignatureAlgorithm, key: Key, candidates: readonly Provider[]): Provider {
  const found = candidates.find((provider) => provider.usesRandom?.(algorithm) && provider.supports(algorithm, key));
  if (found) return found;
  throw invalidArgument(
    `The provider ${names([providerFor(algorithm, key, candidates)])} would not draw on a random source of yours for ` +
      `${algorithm.name} with this key. Leave random out, or use a provider that would.`,
  );
}

export function noProviderHas(algorithm: SignatureAlgorithm, tried: readonly Provider[]): XmlSealError {
  const { name, jcaName, digest, pss } = algorithm;
  const mask = pss && pss.mgfDigest !== digest ? ` with MGF1 over ${pss.mgfDigest.jcaName}` : '';
  const advice =
    digest || signsMessage(algorithm)
      ? 'Use another algorithm, or a provider or runtime that has this one.'
      : 'No library here has it, so it takes a key on a token that does, or a provider of your own.';
  const message = `No provider has ${name} (${jcaName})${mask}: tried ${names(tried) || 'none'}. ${advice}`;
  return new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
}

function names(list: readonly Provider[]): string {
  return list.map(({ name }) => `"${excerpt(name)}"`).join(', ');
}
