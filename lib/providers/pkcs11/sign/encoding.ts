// What stands between a digest and a token's bare operation: the encodings of RFC 8017 §9 and the cut of FIPS 186.

import { hash, randomBytes } from 'node:crypto';
import { type Digest, DIGESTS } from '../../../algorithms/digests';
import type { SignatureAlgorithm } from '../../../algorithms/signatures';
import { encode, nothing, octets, oid, sequence } from '../../../keys/asn1';
import { concatBytes } from '../../../runtime/bytes';

const prefixes = new Map<Digest, Uint8Array>();

/** A DigestInfo up to its digest. */
export function digestInfoPrefix(digest: Digest): Uint8Array {
  let prefix = prefixes.get(digest);
  if (prefix) return prefix;
  const whole = encode(sequence(sequence(oid(digest.oid), nothing()), octets(new Uint8Array(digest.length))));
  prefixes.set(digest, (prefix = whole.subarray(0, -digest.length)));
  return prefix;
}

/** EMSA-PKCS1-v1_5, §9.2 step 5. */
export function padPkcs1(digestInfo: Uint8Array, modulusBits: number): Uint8Array {
  const filler = new Uint8Array(Math.ceil(modulusBits / 8) - digestInfo.length - 3).fill(0xff);
  return concatBytes([Uint8Array.of(0, 1), filler, Uint8Array.of(0), digestInfo]);
}

const hashOf = ({ name }: Digest, ...parts: Uint8Array[]): Uint8Array => hash(name, concatBytes(parts), 'buffer');

/** Appendix B.2.1. */
function mgf1(digest: Digest, seed: Uint8Array, length: number): Uint8Array {
  const blocks = Array.from({ length: Math.ceil(length / digest.length) }, (_, index) =>
    hashOf(digest, seed, Uint8Array.of(0, 0, index >> 8, index & 0xff)),
  );
  return concatBytes(blocks).subarray(0, length);
}

/** EMSA-PSS, §9.1.1, widened to the length of the modulus. */
export function padPss(
  messageHash: Uint8Array,
  digest: Digest,
  { mgfDigest, saltLength }: NonNullable<SignatureAlgorithm['pss']>,
  modulusBits: number,
): Uint8Array {
  const emBits = modulusBits - 1;
  const emLength = Math.ceil(emBits / 8);
  const salt = randomBytes(saltLength);
  const h = hashOf(digest, new Uint8Array(8), messageHash, salt);
  const db = concatBytes([new Uint8Array(emLength - saltLength - h.length - 2), Uint8Array.of(1), salt]);
  const masked = mgf1(mgfDigest, h, db.length).map((byte, index) => byte ^ db[index]);
  masked[0] &= 0xff >> (8 * emLength - emBits);
  return concatBytes([new Uint8Array(Math.ceil(modulusBits / 8) - emLength), masked, h, Uint8Array.of(0xbc)]);
}

/** The leftmost bytes of a digest, as many as the group order has, with zeros before them if there are fewer. */
export function fitToOrder(digest: Uint8Array, orderLength: number): Uint8Array {
  const cut = digest.subarray(0, orderLength);
  return concatBytes([new Uint8Array(orderLength - cut.length), cut]);
}

/**
 * A digest for ECDSA, cut to the group order. A TPM takes only the lengths of its own hashes, so one of 224 bits goes as
 * the same number in 256, where the curve is long enough not to cut that.
 */
export function ecdsaInput(digest: Uint8Array, orderLength: number): Uint8Array {
  const length = digest.length === DIGESTS.sha224.length ? DIGESTS.sha256.length : digest.length;
  return fitToOrder(digest, Math.min(length, orderLength));
}
