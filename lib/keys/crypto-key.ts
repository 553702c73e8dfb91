// WebCrypto's keys: the platform's or a library's, extractable or not.

import { CURVES } from '../algorithms/curves';
import { type KeyType, type KeyUse, rawKeyType } from '../algorithms/key-types';
import { excerpt } from '../errors';
import { platformCrypto } from '../runtime/platform';
import { curveFacts, type Key, type KeyFacts, rawKeyFacts, unsuitableKey } from './key';
import { readPrivateKey, readPublicKey, readSecretKey } from './native';

interface Algorithm {
  readonly name: string;
  readonly modulusLength?: number;
  readonly namedCurve?: string;
  readonly length?: number;
}

/** By its shape, since a library's CryptoKey is not the platform's. */
export function isCryptoKey(input: object): input is CryptoKey {
  const { type, algorithm, usages } = input as Partial<CryptoKey>;
  return typeof algorithm?.name === 'string' && Array.isArray(usages) && /^(private|public|secret)$/.test(type ?? '');
}

/** The types of key of the algorithms that are not named after one, by what they are for. */
const TYPES: Readonly<Record<KeyUse, Partial<Record<string, KeyType>>>> = {
  sig: { 'rsassa-pkcs1-v1_5': 'rsa', 'rsa-pss': 'rsa', ecdsa: 'ec', hmac: 'hmac' },
  enc: { 'rsa-oaep': 'rsa', ecdh: 'ec', 'aes-gcm': 'secret', 'aes-cbc': 'secret', 'aes-kw': 'secret' },
};

function factsOf({ name, modulusLength, namedCurve = '', length = 0 }: Algorithm, use: KeyUse): KeyFacts {
  const lower = (name.toLowerCase() === 'eddsa' ? namedCurve : name).toLowerCase();
  const raw = rawKeyType(lower, use);
  if (raw) return rawKeyFacts(raw);
  const type = Object.hasOwn(TYPES[use], lower) && TYPES[use][lower];
  if (!type) throw unsuitableKey(`the WebCrypto algorithm ${excerpt(name, 40)}`);
  if (type !== 'ec') return { type, bits: modulusLength ?? length };
  const curve = CURVES.find((row) => row.name === (namedCurve === 'K-256' ? 'secp256k1' : namedCurve));
  if (!curve) throw unsuitableKey(`the curve ${excerpt(namedCurve, 40)}`);
  return curveFacts(curve);
}

async function exported(cryptoKey: CryptoKey, use: KeyUse): Promise<Key | undefined> {
  const format = ({ private: 'pkcs8', public: 'spki', secret: 'raw' } as const)[cryptoKey.type];
  let bytes;
  try {
    bytes = new Uint8Array(await platformCrypto().subtle.exportKey(format, cryptoKey));
  } catch {
    // It is not extractable, or belongs to another Crypto object.
    return undefined;
  }
  if (format === 'raw') return readSecretKey(bytes);
  return format === 'spki' ? readPublicKey('PUBLIC KEY', bytes, use) : readPrivateKey('PRIVATE KEY', bytes, use);
}

export async function readCryptoKey(cryptoKey: CryptoKey, use: KeyUse): Promise<Key> {
  const facts = factsOf(cryptoKey.algorithm, use);
  const key = (await exported(cryptoKey, use)) ?? { ...facts, role: cryptoKey.type, handle: cryptoKey };
  return Object.freeze({ ...key, type: facts.type, cryptoKey });
}
