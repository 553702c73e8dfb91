// JSON Web Keys and key sets: RFC 7517, RFC 7518 §6, RFC 8037, and AKP for post-quantum keys.

import { CURVES } from '../../algorithms/curves';
import { isPostQuantum, KEY_TYPE_ROWS, type PostQuantumKeyType, rawKeyType } from '../../algorithms/key-types';
import { asName, excerpt } from '../../errors';
import { unsuitableKey } from '../key';
import { ecPkcs8, ecPoint, ecSpki, edwardsPkcs8, padded, postQuantumPkcs8, rawSpki, rsaPkcs8, rsaSpki } from './spki';
import { type DerObject, invalidKey, looseBase64, secretMisplaced } from './text';

type Jwk = Readonly<Record<string, unknown>>;

const JWK_TYPES: readonly unknown[] = ['RSA', 'EC', 'OKP', 'AKP', 'oct'];
const FOR_ENCRYPTION = /^(RSA-OAEP|RSA1_5|ECDH-|X25519|X448)/;
const RSA_MEMBERS = ['n', 'e', 'd', 'p', 'q', 'dp', 'dq', 'qi'];

function decode(value: unknown, name: string): Uint8Array {
  const bytes = typeof value === 'string' ? looseBase64(value) : undefined;
  if (bytes?.length) return bytes;
  throw invalidKey(
    `The JWK's "${name}" is ${value === undefined ? 'missing' : 'not base64url'}. Export the key again.`,
  );
}

function postQuantumType(alg: unknown): PostQuantumKeyType | undefined {
  const type = rawKeyType(asName(alg))?.type;
  return type && isPostQuantum(type) ? type : undefined;
}

function keyDer(jwk: Jwk, isPrivate: boolean): Uint8Array {
  const member = (name: string): Uint8Array => decode(jwk[name], name);
  const [kty, crv] = [jwk.kty, jwk.crv].map((value) => (typeof value === 'string' ? value : ''));
  if (!JWK_TYPES.includes(kty)) {
    throw invalidKey(`The JWK's "kty" is "${excerpt(kty, 20)}", and must be exactly "RSA", "EC", "OKP" or "AKP".`);
  }
  if (kty === 'oct') throw secretMisplaced();
  if (kty === 'RSA') return isPrivate ? rsaPkcs8(RSA_MEMBERS.map(member)) : rsaSpki(member('n'), member('e'));
  if (kty === 'AKP') {
    const type = postQuantumType(jwk.alg);
    if (!type) throw unsuitableKey(`the algorithm ${excerpt(asName(jwk.alg), 40)}`);
    return isPrivate ? postQuantumPkcs8(type, member('priv')) : rawSpki(type, member('pub'));
  }
  const edwards = kty === 'OKP' && KEY_TYPE_ROWS.find(({ family, title }) => family === 'eddsa' && title === crv);
  if (edwards) return isPrivate ? edwardsPkcs8(edwards.type, member('d')) : rawSpki(edwards.type, member('x'));
  const curve = kty === 'EC' ? CURVES.find(({ name }) => name === crv) : undefined;
  if (!curve) throw unsuitableKey(`the curve ${excerpt(crv, 40)}`);
  const point = ecPoint(curve, member('x'), member('y'));
  return isPrivate ? ecPkcs8(curve.oid, padded(curve, member('d')), point) : ecSpki(curve.oid, point);
}

/** The key, then any certificates of its `x5c`. */
export function readJwk(jwk: Jwk): DerObject[] {
  const isPrivate = (jwk.d ?? jwk.priv) !== undefined;
  const chain: unknown[] = Array.isArray(jwk.x5c) ? jwk.x5c : [];
  return [
    { kind: isPrivate ? 'PRIVATE KEY' : 'PUBLIC KEY', der: keyDer(jwk, isPrivate) },
    ...chain.map((text): DerObject => ({ kind: 'CERTIFICATE', der: decode(text, 'x5c'), onlyVouches: true })),
  ];
}

/** RFC 7517 §4.2 to §4.4, and §5: a set's keys of a type that is not understood are ignored. */
function isForSignatures(jwk: Jwk | null): jwk is Jwk {
  const { kty, use, key_ops: operations, alg, crv } = jwk ?? {};
  const encrypts = [alg, crv].some((name) => typeof name === 'string' && FOR_ENCRYPTION.test(name));
  const mayVerify = !Array.isArray(operations) || operations.includes('verify') || operations.includes('sign');
  const isUnderstood = kty === 'AKP' ? postQuantumType(alg) !== undefined : JWK_TYPES.includes(kty);
  return isUnderstood && use !== 'enc' && !encrypts && mayVerify;
}

export function readJwkText(text: string): DerObject[] {
  let json: Jwk;
  try {
    json = JSON.parse(text) as Jwk;
  } catch {
    // The parser's own message would quote the key.
    throw invalidKey('The JWK is not well-formed JSON. Copy it again from its source.');
  }
  if (!Array.isArray(json.keys)) return readJwk(json);
  return (json.keys as (Jwk | null)[]).filter(isForSignatures).flatMap(readJwk);
}
