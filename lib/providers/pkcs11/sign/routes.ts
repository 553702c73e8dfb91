// The ways to do an algorithm on a token, best first: the token hashes and signs; we hash; we hash and pad.

import { KEY_TYPES } from '../../../algorithms/key-types';
import { isEdDsa, PKCS1_OVERHEAD, type SignatureAlgorithm } from '../../../algorithms/signatures';
import { invalidArgument, XmlSealError } from '../../../errors';
import { describeKey, type Key } from '../../../keys/key';
import { concatBytes } from '../../../runtime/bytes';
import { type Mechanism, type MechanismInfo, ULONG_BYTES } from '../binding';
import { Use } from '../constants';
import type { Slot } from '../slot';
import type { StoredKey } from '../stored-key';
import { digestInfoPrefix, ecdsaInput, fitToOrder, padPkcs1, padPss } from './encoding';
import { BY_HASH, CKM } from './mechanisms';

export interface Route {
  readonly how: Mechanism;
  /** Makes the token's input from the message's digest. Without it, the token gets the message. */
  readonly fromDigest?: (digest: Uint8Array) => Uint8Array;
}

/** The binding's number for CK_RSA_PKCS_PSS_PARAMS. */
const PSS_PARAMETERS = 5;

const route = (mechanism?: number, fromDigest?: Route['fromDigest'], parameter?: Mechanism['parameter']): Route[] =>
  mechanism === undefined ? [] : [{ how: { mechanism, parameter }, fromDigest }];

/** The mechanism that both hashes and signs, if PKCS#11 has one. */
export const hashingMechanism = ({ digest, keyType, pss }: SignatureAlgorithm): number | undefined =>
  digest && BY_HASH[digest.name][pss ? 'pss' : keyType];

function pkcs1Routes(algorithm: SignatureAlgorithm, { bits }: Key): Route[] {
  const { digest, prehashed } = algorithm;
  if (!digest && !prehashed) return route(CKM.MD2_RSA_PKCS);
  const digestInfo = (hash: Uint8Array): Uint8Array => {
    if (digest) return concatBytes([digestInfoPrefix(digest), hash]);
    const most = Math.ceil(bits / 8) - PKCS1_OVERHEAD;
    if (hash.length > most) throw invalidArgument(`This key signs at most ${most} bytes without a hash.`);
    return hash;
  };
  return [
    ...route(hashingMechanism(algorithm)),
    ...route(CKM.RSA_PKCS, digestInfo),
    ...route(CKM.RSA_X_509, (hash) => padPkcs1(digestInfo(hash), bits)),
  ];
}

function pssRoutes({ digest, pss }: SignatureAlgorithm, { bits, role }: Key): Route[] {
  if (!digest || !pss) return [];
  // The padding is salted, so a verifier cannot make it and have the token compare.
  const bare = role === 'public' ? [] : route(CKM.RSA_X_509, (hash) => padPss(hash, digest, pss, bits));
  const { hash: hashAlg, pss: whole } = BY_HASH[digest.name];
  const { mgf } = BY_HASH[pss.mgfDigest.name];
  if (hashAlg === undefined || mgf === undefined) return bare;
  const parameter = { type: PSS_PARAMETERS, hashAlg, mgf, saltLen: pss.saltLength };
  return [...route(whole, undefined, parameter), ...route(CKM.RSA_PKCS_PSS, (hash) => hash, parameter), ...bare];
}

function allRoutes(algorithm: SignatureAlgorithm, key: Key): Route[] {
  const { keyType, pss, eddsa } = algorithm;
  const { orderLength = 0 } = key;
  if (keyType === 'rsa') return pss ? pssRoutes(algorithm, key) : pkcs1Routes(algorithm, key);
  const whole = route(hashingMechanism(algorithm));
  if (keyType === 'hmac') return whole;
  // For DSA, some tokens take nothing but the length of q.
  if (keyType === 'dsa') return [...whole, ...route(CKM.DSA, (hash) => fitToOrder(hash, orderLength))];
  if (keyType === 'ec') return [...whole, ...route(CKM.ECDSA, (hash) => ecdsaInput(hash, orderLength))];
  // The binding cannot pass a context, and SoftHSM would ignore the prehash flag and make a plain signature.
  if (eddsa || !isEdDsa(algorithm)) return [];
  // PKCS#11 3.0 wants an empty CK_EDDSA_PARAMS for Ed448, which earlier modules do not know.
  return [
    ...route(CKM.EDDSA),
    ...(keyType === 'ed448' ? route(CKM.EDDSA, undefined, new Uint8Array(3 * ULONG_BYTES)) : []),
  ];
}

/** The sizes of key, in bits, that a mechanism takes. Where a token's figures cannot be relied on, it decides itself. */
function rangeOf({ minKeySize: least, maxKeySize: most }: MechanismInfo, { type }: Key): [number, number] {
  // Modules count secrets in bytes or in bits. None asks for 64 bits or less.
  if (type === 'hmac') return [least <= 64 ? 8 * least : least, Infinity];
  // Ed25519 is given as 32, 255 or 256.
  if (KEY_TYPES[type].raw) return [0, Infinity];
  // 1,024 bits was PKCS#11 2.20's limit for DSA. SoftHSM still reports it, and signs with longer keys.
  return [least, most === 0 || (type === 'dsa' && most === 1024) ? Infinity : most];
}

/** The least size in bits of an RSA key that has room for the padding. RFC 8017 §9.1.1 and §9.2, step 3. */
function bitsToPad({ keyType, digest, pss }: SignatureAlgorithm): number {
  if (keyType !== 'rsa' || !digest) return 0;
  if (pss) return 8 * (digest.length + pss.saltLength + 1) + 2;
  return 8 * (digestInfoPrefix(digest).length + digest.length + PKCS1_OVERHEAD - 1) + 1;
}

/** The routes that the token has for this key, or the reason why there are none. */
export function findRoutes(algorithm: SignatureAlgorithm, key: Key, stored: StoredKey): Route[] | XmlSealError {
  const use = key.role === 'public' ? Use.Verify : Use.Sign;
  const unsuitable = (reason: string): XmlSealError =>
    new XmlSealError(
      'ERR_KEY_UNSUITABLE',
      `${stored.title} (${describeKey(key)}) cannot do ${algorithm.name}: ${reason}.`,
    );
  if (algorithm.keyType !== key.type) return unsuitable('that needs another kind of key');
  if (!stored.allows(use)) return unsuitable('its CKA_SIGN or CKA_VERIFY forbids it. Choose another key');
  if (key.bits < bitsToPad(algorithm)) return unsuitable(`the padding needs ${bitsToPad(algorithm)} bits or more`);
  const offered = allRoutes(algorithm, key).flatMap((candidate) => {
    const info = stored.mechanism(candidate.how.mechanism, use);
    return info ? { candidate, range: rangeOf(info, key) } : [];
  });
  if (offered.length === 0) {
    const message = `${stored.pool.slot.title} has no mechanism for ${algorithm.name} with this key. Choose another algorithm.`;
    return new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
  }
  const fitting = offered.filter(
    ({ range: [least, most] }) => key.bits === 0 || (key.bits >= least && key.bits <= most),
  );
  if (fitting.length > 0) return fitting.map(({ candidate }) => candidate);
  const [least, most] = offered[0].range;
  return unsuitable(
    `the token takes keys of ${least} ${most === Infinity ? 'bits or more' : `to ${most} bits`} for it`,
  );
}

/** Whether a token has any route for the algorithm, whatever the key. */
export function hasMechanism(algorithm: SignatureAlgorithm, slot: Slot): boolean {
  const anyKey = { type: algorithm.keyType, role: 'private', bits: 0, handle: undefined } as const;
  return allRoutes(algorithm, anyKey).some(({ how }) => slot.mechanism(how.mechanism, Use.Sign));
}
