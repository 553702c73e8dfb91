import type { Curve } from '../algorithms/curves';
import { KEY_TYPES, type KeyType, type KeyTypeRow } from '../algorithms/key-types';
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

/** A copy of the same class: `slice` on a Buffer would give a view. */
const copyOf = (bytes: Uint8Array): Uint8Array => Uint8Array.prototype.slice.call(bytes);

/** Public keys are cached and reach callers, so each reader of `spki` gets bytes of its own. */
export function frozenKey(fields: Omit<Key, 'spki'>, spki: Uint8Array): Key {
  return Object.freeze({
    ...fields,
    get spki() {
      return copyOf(spki);
    },
  });
}

/** Certificates are cached and reach callers, so each reader gets bytes and Dates of its own. */
export function frozenCertificate(
  fields: Omit<Certificate, 'notBefore' | 'notAfter'>,
  from: number,
  to: number,
): Certificate {
  return Object.freeze({
    ...fields,
    get der() {
      return copyOf(fields.der);
    },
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

export function rawKeyFacts({ type, raw }: KeyTypeRow): KeyFacts {
  return { type, bits: 8 * (raw?.publicKeyLength ?? (type === 'x448' ? 56 : 32)) };
}

const UNSUITABLE_KINDS = new WeakMap<object, string>();

/** @param what - completes "A key of", as "the type x25519" does */
export function unsuitableKey(what: string): XmlSealError {
  const advice = 'Use RSA, DSA, Ed25519, Ed448, ML-DSA, SLH-DSA, or EC on a NIST, brainpool or secp256k1 curve.';
  const error = new XmlSealError('ERR_KEY_UNSUITABLE', `A key of ${what} cannot be used for XML signatures. ${advice}`);
  UNSUITABLE_KINDS.set(error, what);
  return error;
}

/** What `unsuitableKey` was told, if it made this error, so that encryption can give advice of its own. */
export const unsuitableKind = (error: unknown): string | undefined => UNSUITABLE_KINDS.get(error as object);

/** Such as "RSA-2048" or "EC P-256". */
export function describeKey({ type, bits, curve }: Key): string {
  const { title, minimumBits } = KEY_TYPES[type];
  return curve ? `${title} ${curve.name}` : minimumBits ? `${title}-${bits}` : title;
}

/** Whether verifying with the key needs `allowLegacy`. */
export function isLegacyKey({ type, bits }: Key): boolean {
  return bits < (KEY_TYPES[type].minimumBits ?? 0);
}
