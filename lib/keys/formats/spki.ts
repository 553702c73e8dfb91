// SubjectPublicKeyInfo (RFC 5280) and PrivateKeyInfo (PKCS#8): written from a key's numbers, and read.

import { type Curve, CURVES } from '../../algorithms/curves';
import {
  isPostQuantum,
  KEY_TYPES,
  type KeyType,
  type KeyUse,
  type PostQuantumKeyType,
  rawKeyType,
} from '../../algorithms/key-types';
import { bitLength, concatBytes, stripLeadingZeros } from '../../runtime/bytes';
import { Asn1, bits, type Block, encode, explicit, integer, nothing, octets, oid, sequence } from '../asn1';
import { curveFacts, type KeyFacts, rawKeyFacts, unsuitableKey } from '../key';
import { type PrivateKeyKind, Tag } from './shape';

export const KeyOid = {
  rsa: KEY_TYPES.rsa.oid as string,
  pss: '1.2.840.113549.1.1.10',
  dsa: KEY_TYPES.dsa.oid as string,
  ec: KEY_TYPES.ec.oid as string,
} as const;

/** RFC 4055 §2.2. */
export const MGF1_OID = '1.2.840.113549.1.1.8';

type Numbers = readonly Uint8Array[];

const integers = (numbers: Numbers): Block => sequence(...numbers.map(integer));
const rsaAlgorithm = (): Block => sequence(oid(KeyOid.rsa), nothing());
const dsaAlgorithm = (pqg: Numbers): Block => sequence(oid(KeyOid.dsa), integers(pqg));
const ecAlgorithm = (curve: string): Block => sequence(oid(KeyOid.ec), oid(curve));
const rawAlgorithm = (type: KeyType): Block => sequence(oid(KEY_TYPES[type].oid as string));
const spki = (algorithm: Block, key: Uint8Array): Uint8Array => encode(sequence(algorithm, bits(key)));
const pkcs8 = (algorithm: Block, key: Block): Uint8Array =>
  encode(sequence(integer(0), algorithm, octets(encode(key))));

export const rsaSpki = (n: Uint8Array, e: Uint8Array): Uint8Array => pkcs1Spki(encode(integers([n, e])));
export const pkcs1Spki = (rsaPublicKey: Uint8Array): Uint8Array => spki(rsaAlgorithm(), rsaPublicKey);
export const dsaSpki = (pqg: Numbers, y: Uint8Array): Uint8Array => spki(dsaAlgorithm(pqg), encode(integer(y)));
export const ecSpki = (curve: string, point: Uint8Array): Uint8Array => spki(ecAlgorithm(curve), point);
export const rawSpki = (type: KeyType, key: Uint8Array): Uint8Array => spki(rawAlgorithm(type), key);

/** @param numbers - n, e, d, p, q, dp, dq and qi */
export const rsaPkcs8 = (numbers: Numbers): Uint8Array =>
  pkcs8(rsaAlgorithm(), integers([Uint8Array.of(), ...numbers]));
export const dsaPkcs8 = (pqg: Numbers, x: Uint8Array): Uint8Array => pkcs8(dsaAlgorithm(pqg), integer(x));
export const edwardsPkcs8 = (type: KeyType, seed: Uint8Array): Uint8Array => pkcs8(rawAlgorithm(type), octets(seed));

/** @param secret - the seed of an ML-DSA key, or all of an SLH-DSA key */
export function postQuantumPkcs8(type: PostQuantumKeyType, secret: Uint8Array): Uint8Array {
  const isSeed = KEY_TYPES[type].family === 'ml-dsa';
  const content = isSeed ? concatBytes([Uint8Array.of(Tag.Implicit, secret.length), secret]) : secret;
  return encode(sequence(integer(0), rawAlgorithm(type), octets(content)));
}

export function ecPkcs8(curve: string, d: Uint8Array, point: Uint8Array | undefined): Uint8Array {
  return pkcs8(ecAlgorithm(curve), sequence(integer(1), octets(d), ...(point ? [explicit(1, bits(point))] : [])));
}

/** SEC 1 §2.3.3, uncompressed. Some writers of JWK and XML drop a coordinate's leading zeros. */
export function ecPoint(curve: Curve, x: Uint8Array, y: Uint8Array): Uint8Array {
  return concatBytes([Uint8Array.of(4), padded(curve, x), padded(curve, y)]);
}

export function padded({ bits }: Curve, number: Uint8Array): Uint8Array {
  const length = Math.ceil(bits / 8);
  return concatBytes([new Uint8Array(Math.max(0, length - number.length)), number]);
}

export function curveByOid(id: string): Curve {
  const curve = CURVES.find((row) => row.oid === id);
  if (curve) return curve;
  throw unsuitableKey(`the curve ${id}`);
}

export function describeSpki(der: Uint8Array, use?: KeyUse): KeyFacts {
  const [algorithm, key] = Asn1.read(der).items(2);
  const content = key.bits();
  const facts = describeAlgorithm(algorithm, () => Asn1.read(content).items(2)[0], use);
  if (rawKeyType(facts.type, use) && 8 * content.length !== facts.bits) throw new Error('the key has the wrong length');
  return facts;
}

function describeAlgorithm(algorithm: Asn1, modulus: () => Asn1, use?: KeyUse): KeyFacts {
  const { oid: id, parameters } = algorithm.algorithm();
  if (id === KeyOid.rsa) return { type: 'rsa', bits: bitLength(modulus().unsigned()) };
  if (id === KeyOid.pss) return { type: 'rsa', bits: bitLength(modulus().unsigned()), pssOnly: true };
  const raw = rawKeyType(id, use);
  if (raw) return rawKeyFacts(raw);
  if (id === KeyOid.ec && parameters?.tag === Tag.Oid) return curveFacts(curveByOid(parameters.oid()));
  if (id !== KeyOid.dsa || !parameters) throw unsuitableKey(id === KeyOid.ec ? 'an unnamed curve' : `the type ${id}`);
  const [p, q] = parameters.items(3);
  return { type: 'dsa', bits: bitLength(p.unsigned()), orderLength: q.unsigned().length };
}

const field = (fields: readonly Asn1[], number: number): Asn1 | undefined =>
  fields.find(({ tag }) => tag === Tag.Explicit + number)?.explicit(number);

/** A private key as PKCS#8, with its public half if the file shows it. */
export function readPrivateKey(
  kind: PrivateKeyKind,
  der: Uint8Array,
  use?: KeyUse,
): { facts: KeyFacts; pkcs8: Uint8Array; spki: Uint8Array | undefined } {
  const fields = Asn1.read(der).items(2);
  const numbers = (): Uint8Array[] => fields.slice(1, 9).map((number) => number.unsigned());
  if (kind === 'RSA PRIVATE KEY') return readPrivateKey('PRIVATE KEY', rsaPkcs8(numbers()));
  if (kind === 'DSA PRIVATE KEY') {
    const [p, q, g, y, x] = numbers();
    return { ...readPrivateKey('PRIVATE KEY', dsaPkcs8([p, q, g], x)), spki: dsaSpki([p, q, g], y) };
  }
  if (kind === 'EC PRIVATE KEY') {
    const curve = field(fields, 0);
    if (curve?.tag !== Tag.Oid) throw unsuitableKey('an unnamed curve');
    return readPrivateKey('PRIVATE KEY', ecPkcs8(curve.oid(), fields[1].octets(), field(fields, 1)?.bits()));
  }
  const [, algorithm, content] = fields;
  const facts = describeAlgorithm(algorithm, () => Asn1.read(content.octets()).items(9)[1], use);
  // An SLH-DSA key is bare bytes, with no ASN.1 within.
  if (isPostQuantum(facts.type))
    return { facts, pkcs8: encode(sequence(integer(0), algorithm.block, content.block)), spki: undefined };
  const key = Asn1.read(content.octets());
  const point = facts.curve && field(key.items(2), 1)?.bits();
  const rsa = facts.type === 'rsa' ? encode(sequence(key.items()[1].block, key.items()[2].block)) : undefined;
  const half = point ?? rsa;
  // Attributes, such as Windows adds, and the public key of RFC 5958 are more than some browsers take.
  return { facts, pkcs8: pkcs8(algorithm.block, key.block), spki: half && spki(algorithm.block, half) };
}

/**
 * The secret in a PKCS#8 structure that holds an ECPrivateKey (RFC 5915 §3) or a CurvePrivateKey (RFC 8410 §7).
 *
 * @param curve - that of an EC key, whose secret is given at full width
 */
export function privateScalar(der: Uint8Array, curve?: Curve): Uint8Array {
  const inner = Asn1.read(Asn1.read(der).items(3)[2].octets());
  return curve ? padded(curve, stripLeadingZeros(inner.items(2)[1].octets())) : inner.octets();
}
