import type { HashName } from '../runtime/types';

/** A named elliptic curve for ECDSA. */
export interface Curve {
  /** As JOSE and WebCrypto name it, where they do. */
  readonly name: string;
  readonly opensslName: string;
  readonly oid: string;
  /** The length of the group order in bits. */
  readonly bits: number;
}

const row = (name: string, bits: number, oid: string, opensslName = name): Curve =>
  Object.freeze({ name, opensslName, oid, bits });

const brainpool = (bits: number, arc: number): Curve[] => [
  row(`brainpoolP${bits}r1`, bits, `1.3.36.3.3.2.8.1.1.${arc}`),
  row(`brainpoolP${bits}t1`, bits, `1.3.36.3.3.2.8.1.1.${arc + 1}`),
];

export const CURVES: readonly Curve[] = [
  row('P-256', 256, '1.2.840.10045.3.1.7', 'prime256v1'),
  row('P-384', 384, '1.3.132.0.34', 'secp384r1'),
  row('P-521', 521, '1.3.132.0.35', 'secp521r1'),
  row('P-224', 224, '1.3.132.0.33', 'secp224r1'),
  row('P-192', 192, '1.2.840.10045.3.1.1', 'prime192v1'),
  row('secp256k1', 256, '1.3.132.0.10'),
  ...[160, 192, 224, 256, 320, 384, 512].flatMap((bits, index) => brainpool(bits, 1 + 2 * index)),
];

/** The SHA-2 hash that is as strong as a curve. */
export function hashForCurve({ bits }: Curve): HashName {
  return bits <= 256 ? 'sha256' : bits <= 384 ? 'sha384' : 'sha512';
}
