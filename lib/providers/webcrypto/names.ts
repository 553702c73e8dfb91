// What WebCrypto calls our algorithms and keys.

import { KEY_TYPES, type KeyType } from '../../algorithms/key-types';
import { SIGNATURE_ALGORITHMS, type SignatureAlgorithm, signsMessage } from '../../algorithms/signatures';
import type { Key } from '../../keys/key';

/** One object that serves as the algorithm of importKey, sign and verify. */
export interface WebAlgorithm {
  readonly name: string;
  readonly hash?: string;
  readonly namedCurve?: string;
  readonly saltLength?: number;
}

/** The others go by the title of their key type. */
const NAMES: Partial<Record<KeyType, string>> = { rsa: 'RSASSA-PKCS1-v1_5', ec: 'ECDSA' };

/** What the WebCrypto standard has, and what @peculiar/webcrypto adds. */
const STANDARD = /^(SHA-(1|256|384|512)|P-(256|384|521)|Ed25519)$/;
const EXTRA = /^(SHA3-(256|384|512)|K-256|brainpoolP\d+[rt]1)$/;

export function webAlgorithm({ keyType, digest, pss }: SignatureAlgorithm, key?: Key): WebAlgorithm {
  const curve = key?.curve?.name;
  // @peculiar/webcrypto calls Ed25519 and Ed448 "EdDSA", and uses such a key only under that name.
  const own = key?.cryptoKey?.algorithm;
  if (own?.name === 'EdDSA' && key?.handle === key?.cryptoKey) return own;
  return {
    name: pss ? 'RSA-PSS' : (NAMES[keyType] ?? KEY_TYPES[keyType].title),
    ...(digest && { hash: digest.jcaName }),
    ...(curve && { namedCurve: curve === 'secp256k1' ? 'K-256' : curve }),
    ...(pss && { saltLength: pss.saltLength }),
  };
}

/** @param extended - whether to count on more than the standard has */
export function hasWebAlgorithm(algorithm: SignatureAlgorithm, key: Key | undefined, extended: boolean): boolean {
  const { keyType, digest, pss, eddsa } = algorithm;
  const { name, hash, namedCurve } = webAlgorithm(algorithm, key);
  if (signsMessage(algorithm)) return !eddsa && STANDARD.test(name);
  if (keyType === 'dsa' || hash === undefined || (pss && pss.mgfDigest !== digest)) return false;
  const has = (part: string): boolean => STANDARD.test(part) || (extended && keyType !== 'hmac' && EXTRA.test(part));
  return has(hash) && (namedCurve === undefined || has(namedCurve));
}

/** An RSA or HMAC CryptoKey works with one algorithm only, which this gives. */
export function algorithmOfCryptoKey({ algorithm }: CryptoKey): SignatureAlgorithm | undefined {
  const { name, hash } = algorithm as Partial<RsaHashedKeyAlgorithm>;
  if (!hash) return undefined;
  return SIGNATURE_ALGORITHMS.find((row) => row.digest?.jcaName === hash.name && webAlgorithm(row).name === name);
}
