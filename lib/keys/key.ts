import type { Curve } from '../algorithms/curves';
import type { KeyType } from '../algorithms/signatures';
import { XmlSealError } from '../errors';
import { toHex } from '../runtime/bytes';
import { digest } from '../runtime/platform';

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
  /** Whether an RSA key is marked as being for RSASSA-PSS alone. */
  readonly pssOnly?: boolean;
  /** A KeyObject, a CryptoKey, the key's bytes where there is no node:crypto, or an object of the key's provider. */
  readonly handle: unknown;
  /** The CryptoKey that it was given as. If that cannot be exported, it is the handle too. @internal */
  readonly cryptoKey?: CryptoKey;
}

/** What kind of key it is. */
export type KeyFacts = Pick<Key, 'type' | 'bits' | 'orderLength' | 'curve' | 'pssOnly'>;

/** A key in the form that WebCrypto imports. */
export interface KeyBytes {
  readonly format: 'pkcs8' | 'spki' | 'raw';
  readonly bytes: Uint8Array<ArrayBuffer>;
}

/** A public key, with the certificate that it came in. */
export interface PublicKey {
  readonly key: Key;
  readonly certificate?: Certificate;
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

/** Certificates are cached and a Date can be changed, so each reader gets Dates of its own. */
export function withPeriod(fields: Omit<Certificate, 'notBefore' | 'notAfter'>, from: number, to: number): Certificate {
  return Object.freeze({
    ...fields,
    get notBefore() {
      return new Date(from);
    },
    get notAfter() {
      return new Date(to);
    },
  });
}

/** In the form of a certificate's `fingerprint`. */
export async function fingerprintOf(der: Uint8Array): Promise<string> {
  const hex = toHex(await digest('sha256', der)).toUpperCase();
  return hex.replace(/..\B/g, '$&:');
}

export function curveFacts(curve: Curve): KeyFacts {
  return { type: 'ec', bits: curve.bits, orderLength: Math.ceil(curve.bits / 8), curve };
}

export function edwardsFacts(type: 'ed25519' | 'ed448'): KeyFacts {
  return { type, bits: type === 'ed448' ? 456 : 256 };
}

/** @param what - completes "A key of", as "the type x25519" does */
export function unsuitableKey(what: string): XmlSealError {
  const advice = 'Use RSA, DSA, Ed25519, Ed448, or EC on a NIST, brainpool or secp256k1 curve.';
  return new XmlSealError('ERR_KEY_UNSUITABLE', `A key of ${what} cannot be used for XML signatures. ${advice}`);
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
