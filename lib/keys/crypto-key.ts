// WebCrypto's keys: the platform's or a library's, extractable or not.

import { CURVES } from '../algorithms/curves';
import { rawKeyType } from '../algorithms/key-types';
import { excerpt } from '../errors';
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

function factsOf({ name, modulusLength = 0, namedCurve = '', length = 0 }: Algorithm): KeyFacts {
  const lower = (name.toLowerCase() === 'eddsa' ? namedCurve : name).toLowerCase();
  if (lower === 'rsassa-pkcs1-v1_5' || lower === 'rsa-pss') return { type: 'rsa', bits: modulusLength };
  const raw = rawKeyType(lower);
  if (raw) return rawKeyFacts(raw);
  if (lower === 'hmac') return { type: 'hmac', bits: length };
  if (lower !== 'ecdsa') throw unsuitableKey(`the WebCrypto algorithm ${excerpt(name, 40)}`);
  const curve = CURVES.find((row) => row.name === (namedCurve === 'K-256' ? 'secp256k1' : namedCurve));
  if (!curve) throw unsuitableKey(`the curve ${excerpt(namedCurve, 40)}`);
  return curveFacts(curve);
}

async function exported(cryptoKey: CryptoKey): Promise<Key | undefined> {
  const format = ({ private: 'pkcs8', public: 'spki', secret: 'raw' } as const)[cryptoKey.type];
  let bytes;
  try {
    bytes = new Uint8Array(await crypto.subtle.exportKey(format, cryptoKey));
  } catch {
    // It is not extractable, or belongs to another Crypto object.
    return undefined;
  }
  if (format === 'raw') return readSecretKey(bytes);
  return format === 'spki' ? readPublicKey('PUBLIC KEY', bytes) : readPrivateKey('PRIVATE KEY', bytes);
}

export async function readCryptoKey(cryptoKey: CryptoKey): Promise<Key> {
  const facts = factsOf(cryptoKey.algorithm);
  const key = (await exported(cryptoKey)) ?? { ...facts, role: cryptoKey.type, handle: cryptoKey };
  return Object.freeze({ ...key, type: facts.type, cryptoKey });
}
