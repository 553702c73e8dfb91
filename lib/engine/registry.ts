import type { SignatureAlgorithm } from '../algorithms/signatures';
import { XmlSealError } from '../errors';
import { describeKey, type Key } from '../keys/key';
import { nodeProvider } from '../providers/node';
import type { Provider } from '../providers/provider';

const providers: Provider[] = [nodeProvider];

/** The first provider that can use the key with the algorithm. */
export function providerFor(algorithm: SignatureAlgorithm, key: Key): Provider {
  const provider = providers.find((candidate) => candidate.supports(algorithm, key));
  if (provider) return provider;
  throw new XmlSealError(
    'ERR_ALGORITHM_UNSUPPORTED',
    `No provider has ${algorithm.name} for this ${describeKey(key)} key.`,
  );
}
