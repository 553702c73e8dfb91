// JSON Web Keys and key sets: RFC 7517, RFC 7518 §6, RFC 8037, and AKP for post-quantum keys.

import { CURVES } from '../../algorithms/curves';
import { isPostQuantum, type KeyUse, type PostQuantumKeyType, rawKeyType } from '../../algorithms/key-types';
import { asName, excerpt } from '../../errors';
import { unsuitableKey } from '../key';
import { ecPkcs8, ecPoint, ecSpki, edwardsPkcs8, padded, postQuantumPkcs8, rawSpki, rsaPkcs8, rsaSpki } from './spki';
import { type DerObject, invalidKey, looseBase64, secretMisplaced } from './text';

type Jwk = Readonly<Record<string, unknown>>;

const JWK_TYPES: readonly unknown[] = ['RSA', 'EC', 'OKP', 'AKP', 'oct'];
const FOR_ENCRYPTION = /^(RSA-OAEP|RSA1_5|ECDH-|X25519|X448)/;
const OPERATIONS = { sig: /^(sign|verify)$/, enc: /crypt$|wrapKey$|^derive/ };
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

/** Azure Key Vault adds "-HSM" to the type of a key that is in hardware. */
const typeOf = ({ kty }: Jwk): string => (typeof kty === 'string' ? kty.replace(/-HSM$/, '') : '');

function keyDer(jwk: Jwk, isPrivate: boolean, use: KeyUse | undefined): Uint8Array {
  const member = (name: string): Uint8Array => decode(jwk[name], name);
  const kty = typeOf(jwk);
  // Azure Key Vault has a name of its own for secp256k1.
  const crv = jwk.crv === 'P-256K' ? 'secp256k1' : typeof jwk.crv === 'string' ? jwk.crv : '';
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
  const row = kty === 'OKP' ? rawKeyType(crv, use) : undefined;
  if (row?.title === crv && !isPostQuantum(row.type))
    return isPrivate ? edwardsPkcs8(row.type, member('d')) : rawSpki(row.type, member('x'));
  const curve = kty === 'EC' ? CURVES.find(({ name }) => name === crv) : undefined;
  if (!curve) throw unsuitableKey(`the curve ${excerpt(crv, 40)}`);
  const point = ecPoint(curve, member('x'), member('y'));
  return isPrivate ? ecPkcs8(curve.oid, padded(curve, member('d')), point) : ecSpki(curve.oid, point);
}

/** The key, then any certificates of its `x5c`. */
export function readJwk(jwk: Jwk, use?: KeyUse): DerObject[] {
  const isPrivate = (jwk.d ?? jwk.priv) !== undefined;
  const chain: unknown[] = Array.isArray(jwk.x5c) ? jwk.x5c : [];
  return [
    { kind: isPrivate ? 'PRIVATE KEY' : 'PUBLIC KEY', der: keyDer(jwk, isPrivate, use) },
    ...chain.map((text): DerObject => ({ kind: 'CERTIFICATE', der: decode(text, 'x5c'), onlyVouches: true })),
  ];
}

/** RFC 7517 §4.2 to §4.4, and §5: a set's keys of a type that is not understood are ignored. */
function isFor(wanted: KeyUse, jwk: Jwk): boolean {
  const { use, key_ops: operations, alg, crv } = jwk;
  const kty = typeOf(jwk);
  const encrypts = [alg, crv].some((name) => typeof name === 'string' && FOR_ENCRYPTION.test(name));
  const isUnderstood = kty === 'AKP' ? postQuantumType(alg) !== undefined : JWK_TYPES.includes(kty);
  const isAllowed = !Array.isArray(operations) || operations.some((name) => OPERATIONS[wanted].test(asName(name)));
  const fits = wanted === 'sig' ? use !== 'enc' && !encrypts : use !== 'sig' && (encrypts || alg === undefined);
  return isUnderstood && isAllowed && fits;
}

export function readJwkText(text: string, use: KeyUse = 'sig'): DerObject[] {
  let json: Jwk;
  try {
    json = JSON.parse(text) as Jwk;
  } catch {
    // The parser's own message would quote the key.
    throw invalidKey('The JWK is not well-formed JSON. Copy it again from its source.');
  }
  // Azure Key Vault's answers hold the JWK as "key".
  if (!Array.isArray(json.keys)) return readJwk((json.kty === undefined && (json.key as Jwk | undefined)) || json, use);
  return (json.keys as (Jwk | null)[]).flatMap((jwk) => (jwk && isFor(use, jwk) ? readJwk(jwk, use) : []));
}
