// What is public about a key object: its kind, its size, and its public half as a SubjectPublicKeyInfo.

import { type Curve, CURVES } from '../../algorithms/curves';
import { KEY_TYPES } from '../../algorithms/key-types';
import { Asn1 } from '../../keys/asn1';
import { dsaSpki, ecSpki, rawSpki, rsaSpki } from '../../keys/formats/spki';
import { bitLength, stripLeadingZeros } from '../../runtime/bytes';
import { quietly } from '../../runtime/quietly';
import { Attribute } from './constants';
import type { TokenObject } from './objects';

/** The kinds of key on a token. `hmac` is any generic secret, and `other` is a kind that xmlseal cannot use. */
export type TokenKeyType =
  | ('rsa' | 'dsa' | 'ec' | 'ed25519' | 'ed448' | 'x25519' | 'x448')
  | ('hmac' | 'aes' | 'des3' | 'des' | 'blowfish' | 'rc4')
  | 'other';

export interface KeyFacts {
  readonly keyType: TokenKeyType;
  /** 0 if the token does not say. */
  readonly bits: number;
  readonly orderLength?: number;
  readonly curve?: Curve;
  readonly spki?: Uint8Array;
}

/** CKK_ numbers of secret keys. The first of each is the one to create. */
export const SECRET_KEY_TYPES = {
  hmac: [0x10, 0x27, 0x28, 0x2a, 0x2b, 0x2c, 0x2d, 0x2e, 0x36, 0x37, 0x38, 0x39],
  aes: [0x1f],
  des3: [0x15, 0x14],
  des: [0x13],
  blowfish: [0x20],
  rc4: [0x12],
} satisfies Partial<Record<TokenKeyType, number[]>>;
export type SecretKeyType = keyof typeof SECRET_KEY_TYPES;

/** CKK_ numbers of key pairs. */
export const PAIR_KEY_TYPES = {
  rsa: 0x0,
  dsa: 0x1,
  ec: 0x3,
  ed25519: 0x40,
  ed448: 0x40,
  x25519: 0x41,
  x448: 0x41,
} satisfies Partial<Record<TokenKeyType, number>>;
export type PairKeyType = keyof typeof PAIR_KEY_TYPES;

/** DES keys have no CKA_VALUE_LEN. */
const FIXED_BYTES: Partial<Record<number, number>> = { 0x13: 8, 0x14: 16, 0x15: 24 };

/** The Edwards and Montgomery curves: the length of a public key, and what modules call each beside its OID and name. */
const RAW_CURVES = [
  { keyType: 'ed25519', length: 32, names: ['edwards25519', '1.3.6.1.4.1.11591.15.1'] },
  { keyType: 'ed448', length: 57, names: ['edwards448'] },
  { keyType: 'x25519', length: 32, names: ['curve25519', '1.3.6.1.4.1.3029.1.5.1'] },
  { keyType: 'x448', length: 56, names: ['curve448'] },
] as const;

const OTHER: KeyFacts = { keyType: 'other', bits: 0 };

/** CKA_EC_PARAMS is an OID or a printable name. */
function curveName(object: TokenObject): string {
  const given = object.bytes(Attribute.EcParams);
  return (given && quietly(() => Asn1.read(given).text() ?? Asn1.read(given).oid())) ?? '';
}

/** CKA_EC_POINT should be in an OCTET STRING, and some modules give it bare. Only its length tells which. */
function pointOf(object: TokenObject, lengths: number[]): Uint8Array | undefined {
  const given = object.bytes(Attribute.EcPoint);
  if (!given || lengths.includes(given.length)) return given;
  const point = quietly(() => Asn1.read(given).octets());
  return point && lengths.includes(point.length) ? point : undefined;
}

function readRsa(object: TokenObject): KeyFacts {
  const [n, e] = [object.bytes(Attribute.Modulus), object.bytes(Attribute.PublicExponent)];
  const spki = n && e && rsaSpki(n, e);
  return { keyType: 'rsa', bits: n ? bitLength(n) : 0, spki };
}

function readDsa(object: TokenObject): KeyFacts {
  const [p, q, g] = [Attribute.Prime, Attribute.Subprime, Attribute.Base].map((type) => object.bytes(type));
  // CKA_VALUE of a private key is the secret itself.
  const y = object.type === 'public' ? object.bytes(Attribute.Value) : undefined;
  const spki = p && q && g && y && dsaSpki([p, q, g], y);
  return { keyType: 'dsa', bits: p && q ? bitLength(p) : 0, orderLength: q && stripLeadingZeros(q).length, spki };
}

function readEc(object: TokenObject): KeyFacts {
  const name = curveName(object);
  const curve = CURVES.find((row) => [row.oid, row.name, row.opensslName].includes(name));
  if (!curve) return { keyType: 'ec', bits: 0 };
  const orderLength = Math.ceil(curve.bits / 8);
  const point = pointOf(object, [1 + 2 * orderLength, 1 + orderLength]);
  const spki = point && ecSpki(curve.oid, point);
  return { keyType: 'ec', bits: curve.bits, orderLength, curve, spki };
}

/** SoftHSM stores a Montgomery key as an Edwards one, so the curve decides and not the CKK_ number. */
function readRaw(object: TokenObject): KeyFacts {
  const name = curveName(object).toLowerCase();
  const curve = RAW_CURVES.find(({ keyType, names }) => [keyType, KEY_TYPES[keyType].oid, ...names].includes(name));
  if (!curve) return OTHER;
  const { keyType, length } = curve;
  const point = pointOf(object, [length]);
  return { keyType, bits: 8 * length, spki: point && rawSpki(keyType, point) };
}

const READERS: Partial<Record<number, typeof readRsa>> = {
  [PAIR_KEY_TYPES.rsa]: readRsa,
  [PAIR_KEY_TYPES.dsa]: readDsa,
  [PAIR_KEY_TYPES.ec]: readEc,
  [PAIR_KEY_TYPES.ed25519]: readRaw,
  [PAIR_KEY_TYPES.x25519]: readRaw,
};

export function readFacts(object: TokenObject): KeyFacts {
  const number = object.number(Attribute.KeyType) ?? -1;
  if (object.type !== 'secret-key') {
    const facts = READERS[number]?.(object) ?? OTHER;
    return facts === OTHER || facts.spki ? facts : { ...facts, spki: object.bytes(Attribute.PublicKeyInfo) };
  }
  const [keyType = 'other'] = Object.entries(SECRET_KEY_TYPES).find(([, numbers]) => numbers.includes(number)) ?? [];
  const bytes = FIXED_BYTES[number] ?? object.number(Attribute.ValueLength) ?? 0;
  return { keyType: keyType as TokenKeyType, bits: 8 * bytes };
}
