import { isPostQuantum } from '../../algorithms/key-types';
import { type SignatureAlgorithm, signsMessage } from '../../algorithms/signatures';
import type { Key } from '../../keys/key';
import { exportKey } from '../../keys/native';
import { digest } from '../../runtime/platform';
import type { Awaitable } from '../../runtime/types';
import { digestOperation } from '../digest-operation';
import { beginHash } from '../begin-hash';
import type { Provider } from '../provider';
import type * as Schemes from './schemes';

const CURVES: readonly Schemes.CurveName[] = [
  'P-256',
  'P-384',
  'P-521',
  'secp256k1',
  'brainpoolP256r1',
  'brainpoolP384r1',
  'brainpoolP512r1',
];

const schemes = (): Promise<typeof Schemes> => import('./schemes');

export function canUse(key: Key): boolean {
  if (key.curve && !CURVES.some((name) => name === key.curve?.name)) return false;
  return key.role === 'public' ? key.spki !== undefined : exportKey(key) !== undefined;
}

/** What the scheme itself takes: for ECDSA a digest, and otherwise the message. */
function inputOf(algorithm: SignatureAlgorithm, data: Uint8Array): Awaitable<Uint8Array> {
  return algorithm.keyType === 'ec' && algorithm.digest ? digest(algorithm.digest.name, data) : data;
}

/** The @noble libraries, loaded on first use, for what the runtime's own cryptography lacks. */
export const nobleProvider: Provider = Object.freeze<Provider>({
  name: 'noble',
  inProcess: true,

  supports: (algorithm, key) =>
    (signsMessage(algorithm) || algorithm.keyType === 'ec' || algorithm.keyType === 'hmac') && (!key || canUse(key)),

  usesRandom: ({ keyType }) => keyType === 'ec' || isPostQuantum(keyType),

  // The data is copied before the first wait, after which the caller may change it.
  async sign(algorithm, key, data, { random }) {
    const input = await inputOf(algorithm, new Uint8Array(data));
    return (await schemes()).sign(algorithm, key, input, random);
  },

  async verify(algorithm, key, data, signature) {
    const input = await inputOf(algorithm, data);
    return (await schemes()).verify(algorithm, key, input, signature);
  },

  begin(algorithm, key, { random }) {
    if (algorithm.keyType !== 'ec' || !algorithm.digest) return undefined;
    return digestOperation(beginHash(algorithm.digest.name), {
      sign: async (hash) => (await schemes()).sign(algorithm, key, hash, random),
      verify: async (hash, signature) => (await schemes()).verify(algorithm, key, hash, signature),
    });
  },
});
