import type { EdDSA } from '@noble/curves/abstract/edwards.js';
import type { ECDSA } from '@noble/curves/abstract/weierstrass.js';
import { hmac } from '@noble/hashes/hmac.js';
import { isPostQuantum } from '../../algorithms/key-types';
import type { SignatureAlgorithm } from '../../algorithms/signatures';
import { Asn1 } from '../../keys/asn1';
import { privateScalar } from '../../keys/formats/spki';
import type { Key, KeyBytes } from '../../keys/key';
import { exportKey } from '../../keys/native';
import { NOBLE_HASHES } from '../../runtime/noble-hashes';
import { quietly } from '../../runtime/quietly';
import type { RandomSource } from '../provider';

const CURVES = {
  'P-256': async () => (await import('@noble/curves/nist.js')).p256,
  'P-384': async () => (await import('@noble/curves/nist.js')).p384,
  'P-521': async () => (await import('@noble/curves/nist.js')).p521,
  secp256k1: async () => (await import('@noble/curves/secp256k1.js')).secp256k1,
  brainpoolP256r1: async () => (await import('@noble/curves/misc.js')).brainpoolP256r1,
  brainpoolP384r1: async () => (await import('@noble/curves/misc.js')).brainpoolP384r1,
  brainpoolP512r1: async () => (await import('@noble/curves/misc.js')).brainpoolP512r1,
};

export type CurveName = keyof typeof CURVES;

// ECDSA as the standards have it: either s is valid, and the input is the digest.
const PLAIN_ECDSA = { prehash: false, lowS: false, format: 'compact' } as const;

const ecdsaFor = ({ curve }: Key): Promise<ECDSA> => CURVES[curve?.name as CurveName]();

const pointOf = ({ spki }: Key): Uint8Array =>
  Asn1.read(spki as Uint8Array)
    .items(2)[1]
    .bits();

async function eddsaFor({ keyType, eddsa }: SignatureAlgorithm): Promise<EdDSA> {
  if (keyType === 'ed448') return (await import('@noble/curves/ed448.js'))[eddsa?.prehash ? 'ed448ph' : 'ed448'];
  const variants = await import('@noble/curves/ed25519.js');
  return eddsa ? variants[eddsa.prehash ? 'ed25519ph' : 'ed25519ctx'] : variants.ed25519;
}

export async function sign(
  algorithm: SignatureAlgorithm,
  key: Key,
  input: Uint8Array,
  random: RandomSource | undefined,
): Promise<Uint8Array> {
  const { bytes: material } = exportKey(key) as KeyBytes;
  if (key.type === 'hmac' && algorithm.digest) return hmac(NOBLE_HASHES[algorithm.digest.name], material, input);
  if (isPostQuantum(key.type)) {
    const { schemeOf, secretKeyOf } = await import('../../keys/post-quantum');
    const scheme = await schemeOf(key.type);
    const extraEntropy = random?.(scheme.lengths.signRand as number);
    return scheme.sign(input, secretKeyOf(key.type, scheme, material), { context: algorithm.context, extraEntropy });
  }
  const secret = privateScalar(material, key.curve);
  const { orderLength } = key;
  if (orderLength === undefined)
    return (await eddsaFor(algorithm)).sign(input, secret, { context: algorithm.eddsa?.context });
  // RFC 6979 §3.6: the random bytes are mixed with the key and the digest, so a poor source cannot leak the key.
  return (await ecdsaFor(key)).sign(input, secret, { ...PLAIN_ECDSA, extraEntropy: random?.(orderLength) ?? true });
}

export async function verify(
  algorithm: SignatureAlgorithm,
  key: Key,
  input: Uint8Array,
  signature: Uint8Array,
): Promise<boolean> {
  const point = pointOf(key);
  if (isPostQuantum(key.type)) {
    const scheme = await (await import('../../keys/post-quantum')).schemeOf(key.type);
    return quietly(() => scheme.verify(signature, input, point, { context: algorithm.context })) === true;
  }
  const scheme = await (key.curve ? ecdsaFor(key) : eddsaFor(algorithm));
  // RFC 8032 rather than ZIP 215, which also accepts encodings that are not canonical.
  const options = key.curve ? PLAIN_ECDSA : { context: algorithm.eddsa?.context, zip215: false };
  try {
    return scheme.verify(signature, input, point, options);
  } catch {
    // The library throws for a value of the wrong length or range.
    return false;
  }
}

export async function agree(privateKey: Key, publicKey: Key): Promise<Uint8Array | undefined> {
  const { curve, type } = privateKey;
  const scheme = await (curve ? ecdsaFor(privateKey) : (await import('../../keys/xdh')).xdhFor(type));
  const secret = privateScalar((exportKey(privateKey) as KeyBytes).bytes, curve);
  // The library throws for a point that is off the curve or of small order. For ECDH it gives a compressed point.
  return quietly(() => scheme.getSharedSecret(secret, pointOf(publicKey)))?.subarray(curve ? 1 : 0);
}
