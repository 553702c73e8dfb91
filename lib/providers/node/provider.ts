import { Buffer } from 'node:buffer';
import * as crypto from 'node:crypto';
import { types } from 'node:util';
import { isPostQuantum } from '../../algorithms/key-types';
import { isEdDsa, type SignatureAlgorithm } from '../../algorithms/signatures';
import type { Key } from '../../keys/key';
import { equalBytes } from '../../runtime/bytes';
import { IS_BUN, IS_DENO, NODE_HAS_POST_QUANTUM } from '../../runtime/host';
import type { Awaitable } from '../../runtime/types';
import type { Operation, Provider } from '../provider';
import { nodeEncryption } from './encryption';
import { aloneOrOnPool } from './turn';

/** The hashes that OpenSSL accepts in the parameters of an RSASSA-PSS key. */
const PSS_KEY_HASH = /^sha\d+$/;
/** Up to this length, a P-256 or Ed25519 signature takes less time than a trip to the thread pool. */
const QUICK_BYTES = 8192;
/** Up to this size, an RSA signature holds the event loop for well under a millisecond. */
const SHORT_RSA_BITS = 2048;

const hasOwnMask = ({ pss, digest }: SignatureAlgorithm): boolean => pss !== undefined && pss.mgfDigest !== digest;

function hasAlgorithm(algorithm: SignatureAlgorithm): boolean {
  const { digest, pss, eddsa, prehashed, keyType } = algorithm;
  if (IS_BUN && keyType === 'dsa') return false;
  if (prehashed) return keyType === 'rsa';
  if (isPostQuantum(keyType)) return NODE_HAS_POST_QUANTUM;
  if (!digest) return isEdDsa(algorithm) && !eddsa;
  return !hasOwnMask(algorithm) || [digest, pss?.mgfDigest].every((hash) => PSS_KEY_HASH.test(String(hash?.name)));
}

/** Deno and Bun can be relied on for ECDSA only on a NIST curve, with a SHA-2 hash that fills it. */
function isReliable({ digest }: SignatureAlgorithm, { curve }: Key): boolean {
  if (!curve || !(IS_DENO || IS_BUN)) return true;
  if (!digest || !curve.name.startsWith('P-')) return false;
  return /^sha\d{3}$/.test(digest.name) && 8 * digest.length >= Math.min(curve.bits, 512);
}

/** With an RSASSA-PSS key, OpenSSL takes the padding and the mask from the key, whatever the call asks for. */
function keyAllows({ pss, digest }: SignatureAlgorithm, { pssOnly, handle }: Key): boolean {
  if (!pssOnly) return true;
  if (!pss) return false;
  const { hashAlgorithm, mgf1HashAlgorithm, saltLength = 0 } = (handle as crypto.KeyObject).asymmetricKeyDetails ?? {};
  if (hashAlgorithm === undefined) return true;
  return hashAlgorithm === digest?.name && mgf1HashAlgorithm === pss.mgfDigest.name && saltLength <= pss.saltLength;
}

/** Calls `use` with the key as node:crypto wants it for the algorithm. Only a mask with its own hash makes it wait. */
function withKey<T>(
  algorithm: SignatureAlgorithm,
  { handle }: Key,
  use: (options: crypto.SignKeyObjectInput) => Awaitable<T>,
): Awaitable<T> {
  const { pss, digest, context } = algorithm;
  const key = handle as crypto.KeyObject;
  if (context) return use({ key, context } as crypto.SignKeyObjectInput);
  if (!pss || !digest) return use({ key, dsaEncoding: 'ieee-p1363' });
  const options = { key, padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: pss.saltLength };
  if (!hasOwnMask(algorithm)) return use(options);
  return import('./pss-key').then(({ pssKey }) => use({ ...options, key: pssKey(key, digest, pss.mgfDigest) }));
}

function verifyWith(
  algorithm: SignatureAlgorithm,
  key: Key,
  check: (options: crypto.SignKeyObjectInput) => boolean,
): Awaitable<boolean> {
  if (!keyAllows(algorithm, key)) return false;
  return withKey(algorithm, key, (options) => {
    try {
      return check(options);
    } catch {
      // OpenSSL throws for a value of the wrong length, and when the key is too short for the algorithm.
      return false;
    }
  });
}

/** Signs without leaving this thread. */
export function signInPlace(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array): Awaitable<Uint8Array> {
  const hash = algorithm.digest?.name;
  const handle = key.handle as crypto.KeyObject;
  if (algorithm.prehashed) return crypto.privateEncrypt(handle, data);
  if (hash && key.type === 'hmac') return crypto.createHmac(hash, handle).update(data).digest();
  return withKey(algorithm, key, (options) => crypto.sign(hash, data, options));
}

function signOnPool(algorithm: SignatureAlgorithm, key: Key, data: Uint8Array): Awaitable<Uint8Array> {
  return withKey(algorithm, key, (options) => {
    return new Promise<Uint8Array>((resolve, reject) => {
      crypto.sign(algorithm.digest?.name, data, options, (error, value) => (error ? reject(error) : resolve(value)));
    });
  });
}

function begin(algorithm: SignatureAlgorithm, key: Key): Operation | undefined {
  const hash = algorithm.digest?.name;
  if (!hash) return undefined;
  const start = key.role === 'public' ? crypto.createVerify : crypto.createSign;
  const state = key.type === 'hmac' ? crypto.createHmac(hash, key.handle as crypto.KeyObject) : start(hash);
  return {
    update: (chunk) => void state.update(chunk),
    sign: () =>
      'digest' in state ? state.digest() : withKey(algorithm, key, (options) => (state as crypto.Sign).sign(options)),
    verify: (signature) => verifyWith(algorithm, key, (options) => (state as crypto.Verify).verify(options, signature)),
  };
}

/** node:crypto. It signs on the thread pool, and verifies in place because that is quicker than handing over. */
export const nodeProvider: Provider = Object.freeze<Provider>({
  name: 'node',
  inProcess: true,

  supports(algorithm, key) {
    if (!key) return hasAlgorithm(algorithm);
    if (!isReliable(algorithm, key)) return false;
    const { handle, role } = key;
    // A public key that forbids the algorithm is just not the signer's, and others may be waiting to be tried.
    return types.isKeyObject(handle) && hasAlgorithm(algorithm) && (role === 'public' || keyAllows(algorithm, key));
  },

  sign(algorithm, key, data) {
    const isQuick = (key.type === 'ed25519' || key.curve?.name === 'P-256') && data.length <= QUICK_BYTES;
    if (isQuick || algorithm.prehashed || key.type === 'hmac') return signInPlace(algorithm, key, data);
    if (key.type !== 'rsa' || key.bits > SHORT_RSA_BITS || data.length > QUICK_BYTES)
      return signOnPool(algorithm, key, data);
    // The caller may reuse its buffer as soon as this returns.
    const message = Buffer.from(data);
    return aloneOrOnPool(
      () => signInPlace(algorithm, key, message),
      () => signOnPool(algorithm, key, message),
    );
  },

  verify: (algorithm, key, data, signature) =>
    verifyWith(algorithm, key, (options) =>
      algorithm.prehashed
        ? equalBytes(crypto.publicDecrypt(options.key, signature), data)
        : crypto.verify(algorithm.digest?.name, data, options, signature),
    ),

  begin,
  ...nodeEncryption,
});
