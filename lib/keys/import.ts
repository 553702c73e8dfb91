// Turns whatever a caller gives as a key or certificate into ours.

import type { KeyUse } from '../algorithms/key-types';
import { invalidArgument, type Wording, wordingOf, words, XmlSealError } from '../errors';
import { asBytes } from '../runtime/bytes';
import { toBase64, utf8Bytes } from '../runtime/platform';
import type { Awaitable } from '../runtime/types';
import { Cache } from './cache';
import { certificateOf, isSameKey, withIssuers } from './chain';
import { Contents, publicHalf, readContents } from './contents';
import { isCryptoKey, readCryptoKey } from './crypto-key';
import { orInvalid } from './formats/source';
import { invalidKey, looseBase64 } from './formats/text';
import { type Certificate, type Key, PublicKey } from './key';
import { binaryText, exportKey, readKeyObject, readSecretKey } from './native';
import { checkSecret, notASecret } from './secret';

/**
 * A key or certificate. As a string or bytes: PEM, DER, bare base64, PKCS#12, PKCS#7, JWK or .NET's `<RSAKeyValue>`.
 * As an object: a JWK, KeyObject, CryptoKey, key pair, X509Certificate or {@link Certificate}.
 */
export type KeyInput = string | Uint8Array | ArrayBuffer | object;

export type { PublicKey };

const MAX_ENTRIES = 1024;
const MAX_LENGTH = 32 * 1024 * 1024;

const createCaches = () => ({
  // Apart, because a string and bytes with the same codes can be different files.
  fromStrings: new Cache<Contents>(MAX_ENTRIES, MAX_LENGTH),
  fromBytes: new Cache<Contents>(MAX_ENTRIES, MAX_LENGTH),
  /** Only for objects that cannot change. */
  fromObjects: new WeakMap<object, Contents>(),
});
/** Apart, so that a key that was accepted for encryption is never found when one is wanted for signatures. */
const CACHES = { sig: createCaches(), enc: createCaches() };

function fileContents(file: string | Uint8Array, passphrase: string | undefined, use: KeyUse): Awaitable<Contents> {
  const isString = typeof file === 'string';
  const cache = isString ? CACHES[use].fromStrings : CACHES[use].fromBytes;
  const text = isString ? file : binaryText(file);
  // The cache lasts as long as the process, so it takes nothing private: no key, and no file that may hold one.
  const keep = (contents: Contents): Contents =>
    contents.isEncrypted || contents.privateKeys.length > 0 || contents.fault ? contents : cache.set(text, contents);
  return cache.get(text) ?? readContents(file, passphrase, use).then(keep);
}

async function keyContents(key: Key): Promise<Contents> {
  const contents = new Contents();
  if (key.role !== 'public') contents.privateKeys.push(key);
  contents.publicKeys.push({ key: await publicHalf(key) });
  return contents;
}

async function pairContents(
  privateKey: KeyInput,
  publicKey: KeyInput,
  passphrase: string | undefined,
  use: KeyUse,
): Promise<Contents> {
  const [own, shown] = [await contentsOf(privateKey, passphrase, use), await contentsOf(publicKey, undefined, use)];
  const spki = shown.publicKeys[0]?.key.spki;
  const contents = Object.assign(new Contents(), { fault: own.fault });
  contents.privateKeys.push(...own.privateKeys.map((key) => (key.spki ? key : { ...key, spki })));
  contents.publicKeys.push(...shown.publicKeys);
  return contents;
}

/** Azure Key Vault's SDK gives a JWK's members as bytes. A Buffer's own `toJSON` has already replaced `value`. */
function bytesAsBase64(this: Record<string, unknown>, name: string, value: unknown): unknown {
  const bytes = asBytes(this[name]);
  return bytes ? toBase64(bytes) : value;
}

async function objectContents(input: object, passphrase: string | undefined, use: KeyUse): Promise<Contents> {
  const key = await orInvalid(
    'The key',
    () => readKeyObject(input, use) ?? (isCryptoKey(input) ? readCryptoKey(input, use) : undefined),
  );
  if (key) {
    const contents = await keyContents(key);
    CACHES[use].fromObjects.set(input, contents);
    return contents;
  }
  const { der, raw, rawData, kty, k, key: inner, keys, privateKey, publicKey, then } = input as Record<string, unknown>;
  // Our Certificate, node:crypto's X509Certificate, and that of @peculiar/x509.
  const certificate = asBytes(der ?? raw ?? rawData);
  if (certificate) return fileContents(certificate, passphrase, use);
  if (kty === 'oct') {
    const secret = typeof k === 'string' ? looseBase64(k) : asBytes(k);
    if (secret) return keyContents(readSecretKey(secret));
    throw invalidKey('The JWK\'s "k" is missing or not base64url. Export the key again.');
  }
  if (kty !== undefined || Array.isArray(keys) || (inner as { kty?: unknown } | undefined)?.kty) {
    return fileContents(await orInvalid('The JWK', () => JSON.stringify(input, bytesAsBase64)), passphrase, use);
  }
  if (privateKey && publicKey) return pairContents(privateKey, publicKey, passphrase, use);
  if (typeof then === 'function') throw invalidArgument('The key is a promise. Await it first.');
  throw wrongType(Array.isArray(input) ? 'an array' : 'an object of another kind');
}

function wrongType(what: string): XmlSealError {
  return invalidArgument(
    `A key or certificate must be a string, bytes, a JWK, a KeyObject or a CryptoKey, not ${what}.`,
  );
}

/** All that is in `input`. The same public input again comes from a cache, without a promise. */
export function contentsOf(input: KeyInput, passphrase?: string, use: KeyUse = 'sig'): Awaitable<Contents> {
  if (passphrase !== undefined && typeof passphrase !== 'string') throw invalidArgument('passphrase must be a string.');
  const file = typeof input === 'string' ? input : asBytes(input);
  if (file !== undefined) return fileContents(file, passphrase, use);
  if (typeof input !== 'object' || input === null) throw wrongType(input === null ? 'null' : typeof input);
  return CACHES[use].fromObjects.get(input) ?? objectContents(input, passphrase, use);
}

/** The error for an input that lacks what is `needed`. */
export function lacking(
  { fault, privateKeys, certificates, publicKeys, crls }: Contents,
  needed: string,
): XmlSealError {
  if (fault) return fault;
  const found = [
    privateKeys.length > 0 && `a ${privateKeys[0].role} key`,
    certificates.length > 0 && 'a certificate, which holds only a public key',
    publicKeys.length > 0 && 'a public key',
    crls.length > 0 && 'a revocation list (CRL)',
  ].find(Boolean);
  if (!found) return invalidKey(`This holds no key or certificate. Give ${needed}.`);
  return new XmlSealError('ERR_KEY_UNSUITABLE', `This is ${found}. Give ${needed}.`);
}

/** The certificates in `input`: one or more. */
export async function importCertificates(input: KeyInput, passphrase?: string): Promise<Certificate[]> {
  const contents = await contentsOf(input, passphrase);
  if (contents.certificates.length > 0) return [...contents.certificates];
  throw lacking(contents, 'an X.509 certificate here');
}

/** The keys to verify with in `input`: one, or several if it is a bundle. */
export async function importPublicKeys(input: KeyInput, passphrase?: string): Promise<readonly PublicKey[]> {
  const found = contentsOf(input, passphrase);
  const contents = found instanceof Contents ? found : await found;
  if (contents.publicKeys.length > 0) return contents.publicKeys;
  throw lacking(contents, 'a certificate or a public key');
}

async function chooseKey(keys: readonly Key[], wanted: readonly Certificate[]): Promise<Key> {
  if (keys.length === 1 || (await Promise.all(keys.map((key) => isSameKey(key, keys[0])))).every(Boolean))
    return keys[0];
  for (const { publicKey } of wanted) {
    for (const key of keys) if (await isSameKey(key, publicKey)) return key;
  }
  const message = `This holds ${keys.length} private keys. Give the certificate of the one to sign with, or that key alone.`;
  throw new XmlSealError('ERR_KEY_UNSUITABLE', message);
}

/**
 * A private key, with the chain that came with it: its own certificate first. If none of the certificates is its own,
 * they are returned as they are.
 *
 * @param wanted - certificates that say which key is meant, should there be several
 */
export async function importSigningKey(
  input: KeyInput,
  passphrase?: string,
  wanted: readonly Certificate[] = [],
): Promise<{ key: Key; certificates: readonly Certificate[] }> {
  const contents = await contentsOf(input, passphrase);
  const { privateKeys, certificates, fault } = contents;
  if (privateKeys.length === 0 || fault?.code === 'ERR_KEY_PASSPHRASE')
    throw lacking(contents, 'the private key to sign with');
  const key = await chooseKey(privateKeys, wanted);
  if (key.role === 'secret') return { key: asHmacKey(key), certificates: [] };
  const own = await certificateOf(key, certificates);
  return { key, certificates: own ? withIssuers(own, certificates) : [...certificates] };
}

/** A string is taken as UTF-8, and bytes as they are. */
export async function importHmacKey(input: KeyInput): Promise<Key> {
  if (typeof input === 'string') return hmacKeyOf(readSecretKey(utf8Bytes(checkSecret(input))));
  const secret = asBytes(input);
  if (secret) return hmacKeyOf(readSecretKey(checkSecret(secret)));
  const [key] = (await contentsOf(input)).privateKeys;
  if (key?.role !== 'secret') throw notASecret();
  return asHmacKey(key);
}

const hmacKeyOf = (secret: Key): Key => Object.freeze({ ...secret, type: 'hmac' });

/** A secret that is about to be used as an HMAC key, once its bytes are known to be fit for that. */
function asHmacKey(secret: Key): Key {
  const bytes = exportKey(secret)?.bytes;
  if (bytes) checkSecret(bytes);
  return hmacKeyOf(secret);
}

/** Says in an error which option or file held the key. */
export function inOption(error: unknown, place: Wording): unknown {
  if (!(error instanceof XmlSealError)) return error;
  return new XmlSealError(error.code, words`${place}: ${wordingOf(error)}`, { cause: error.cause });
}
