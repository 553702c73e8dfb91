import type { Curve } from '../algorithms/curves';
import type { KeyType } from '../algorithms/signatures';

/** A key as providers see it: what kind it is, and a handle that only some of them understand. */
export interface Key {
  readonly type: KeyType;
  readonly role: 'private' | 'public' | 'secret';
  /** The size of the RSA modulus, the DSA prime p, the curve's order or the secret. */
  readonly bits: number;
  /** DSA and ECDSA: the length of the group order in bytes, which is half of a signature. */
  readonly orderLength?: number;
  readonly curve?: Curve;
  /** The public half, as a DER SubjectPublicKeyInfo. */
  readonly spki?: Uint8Array;
  /** A KeyObject, a CryptoKey, or an object of the provider that holds the key. */
  readonly handle: unknown;
}

/** An X.509 certificate. */
export interface Certificate {
  readonly der: Uint8Array;
  readonly pem: string;
  /** Distinguished names, as RFC 4514 writes them. */
  readonly subject: string;
  readonly issuer: string;
  /** In decimal. */
  readonly serialNumber: string;
  readonly notBefore: Date;
  readonly notAfter: Date;
  /** The SHA-256 of `der`, as pairs of hexadecimal digits between colons. */
  readonly fingerprint: string;
  readonly publicKey: Key;
}

const NAMES = { rsa: 'RSA', dsa: 'DSA', ec: 'EC', ed25519: 'Ed25519', ed448: 'Ed448', hmac: 'HMAC' };

export const keyTypeName = (type: KeyType): string => NAMES[type];

/** Such as "RSA-2048" or "EC P-256". */
export function describeKey({ type, bits, curve }: Key): string {
  if (curve) return `EC ${curve.name}`;
  return type === 'rsa' || type === 'dsa' ? `${NAMES[type]}-${bits}` : NAMES[type];
}

/** Whether verifying with the key needs `allowLegacy`. */
export function isLegacyKey({ type, bits }: Key): boolean {
  return type === 'ec' ? bits < 224 : (type === 'rsa' || type === 'dsa') && bits < 2048;
}
