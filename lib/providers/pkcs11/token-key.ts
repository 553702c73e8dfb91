// A key on a token, as callers get it.

import { type EncryptionAlgorithm, KEY_AGREEMENTS, KEY_TRANSPORTS, RAW_RSA } from '../../algorithms/encryption';
import { SIGNATURE_ALGORITHMS } from '../../algorithms/signatures';
import { invalidArgument } from '../../errors';
import type { Certificate, Key } from '../../keys/key';
import { toHex } from '../../runtime/bytes';
import { holdKey } from '../held-key';
import { mechanismsOf, TRANSFORMATIONS } from './cipher/transformations';
import { type ObjectClass, Use } from './constants';
import type { TokenKeyType } from './key-facts';
import type { TokenProvider } from './provider';
import type { Slot } from './slot';
import type { StoredKey } from './stored-key';
import { formatUri } from './uri';

/** The names of an object on a token. */
export interface TokenObjectInfo {
  /** A PKCS#11 URI that names the object, without its module. */
  readonly uri: string;
  readonly label: string;
  /** Its CKA_ID in hexadecimal. */
  readonly id: string;
}

/**
 * A key that stays on its token. `createSigner`, `decrypt`, the Signature engine and {@link TokenCipher} take it as they take any
 * key, for as long as the token is open.
 */
export interface TokenKey extends TokenObjectInfo {
  readonly type: 'private' | 'public' | 'secret-key';
  readonly keyType: TokenKeyType;
  /** The size of the key, or 0 if the token does not say. */
  readonly bits: number;
  /** The curve of an EC key, such as `P-256`. */
  readonly curve?: string;
  /** The public half as a DER SubjectPublicKeyInfo, if the token shows it or has a certificate with it. */
  readonly publicKey?: Uint8Array;
  readonly certificate?: Certificate;
  /** The signature algorithms and ciphers that the token has for this key. */
  readonly algorithms: readonly string[];
  /** The key transports or key agreements of XML Encryption that the token has for this private key. */
  readonly keyAlgorithms: readonly string[];
}

/** A key that {@link TokenCipher.unwrap} made. It is not stored, and goes at the latest when its token is closed. */
export interface UnwrappedKey extends TokenKey, AsyncDisposable {
  /** Removes it from the token. */
  destroy(): Promise<void>;
}

const origins = new WeakMap<object, { stored: StoredKey; provider: TokenProvider }>();

export function objectInfo(
  { info }: Slot,
  { label, id, type }: { label: string; id: Uint8Array; type: ObjectClass },
): TokenObjectInfo {
  return { uri: `${info.uri};${formatUri({ object: label, id, type }).slice('pkcs11:'.length)}`, label, id: toHex(id) };
}

function ciphersFor(stored: StoredKey): string[] {
  const uses = [Use.Encrypt, Use.Decrypt, Use.Wrap, Use.Unwrap];
  return TRANSFORMATIONS.filter(
    (row) =>
      row.keyType === stored.facts.keyType &&
      mechanismsOf(row).some((mechanism) => uses.some((use) => stored.can(mechanism, use))),
  ).map(({ name }) => name);
}

function keyAlgorithmsFor(provider: TokenProvider, key: Key): string[] {
  const has = (algorithm: EncryptionAlgorithm): boolean => provider.supportsEncryption(algorithm, key);
  // The engine can remove any padding after the bare RSA operation.
  const transports = has(RAW_RSA) ? KEY_TRANSPORTS : KEY_TRANSPORTS.filter(has);
  return [...transports, ...KEY_AGREEMENTS.filter(has)].map(({ name }) => name);
}

export async function tokenKeyOf<Extra extends object>(
  stored: StoredKey,
  provider: TokenProvider,
  extra?: Extra,
): Promise<TokenKey & Extra> {
  const held = await provider.hold(stored);
  const { facts, certificate } = stored;
  const signatures = SIGNATURE_ALGORITHMS.filter((algorithm) => held && !provider.obstacle(algorithm, held.key));
  const { bits, curve, spki = certificate?.publicKey.spki } = held?.key ?? facts;
  const key = Object.freeze({
    ...objectInfo(stored.pool.slot, stored),
    type: stored.type,
    keyType: facts.keyType,
    bits,
    curve: curve?.name,
    publicKey: spki && new Uint8Array(spki),
    certificate,
    algorithms: Object.freeze([...signatures.map(({ name }) => name), ...ciphersFor(stored)]),
    keyAlgorithms: Object.freeze(held ? keyAlgorithmsFor(provider, held.key) : []),
    ...extra,
  }) as TokenKey & Extra;
  origins.set(key, { stored, provider });
  return held ? holdKey(key, held) : key;
}

/** What is behind a caller's key. */
export function originOf(key: TokenKey): { stored: StoredKey; provider: TokenProvider } {
  const origin = origins.get(key);
  if (origin) return origin;
  throw invalidArgument("The key must be one on a token. Get it with the token's findKey.");
}
