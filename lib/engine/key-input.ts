// Turns what a caller gives as a key into a Key and its certificates.

import type { SignatureAlgorithm } from '../algorithms/signatures';
import { excerpt, invalidArgument, XmlSealError } from '../errors';
import {
  importCertificates,
  importHmacKey,
  importPrivateKey,
  importPublicKeys,
  type KeyInput,
  type PublicKey,
} from '../keys/import';
import type { Certificate, Key } from '../keys/key';
import { heldKey } from '../providers/held-key';
import type { Provider } from '../providers/provider';
import { equalBytes } from '../runtime/bytes';
import { publicHalf } from './signing';

/** A private key, or a secret if the algorithm is an HMAC, with the certificates that came with it. */
export async function signingKey(
  input: KeyInput,
  algorithm: SignatureAlgorithm | undefined,
  passphrase: string | undefined,
): Promise<{ key: Key; certificates: readonly Certificate[]; provider?: Provider }> {
  const held = heldKey(input);
  const key =
    held?.key ?? (await (algorithm?.keyType === 'hmac' ? importHmacKey(input) : importPrivateKey(input, passphrase)));
  if (key.role === 'public')
    throw new XmlSealError('ERR_KEY_UNSUITABLE', 'This is a public key. Signing needs the private key.');
  return { key, certificates: held?.certificates ?? [], provider: held?.provider };
}

/** A public key, or a secret if the algorithm is an HMAC. */
export async function verifyingKey(input: KeyInput, algorithm: SignatureAlgorithm, chosen?: Provider): Promise<Key> {
  const held = heldKey(input);
  if (held) {
    if (held.key.role === 'secret') return held.key;
    const { publicKey } = held;
    if (publicKey && (chosen ?? held.provider).supports(algorithm, publicKey)) return publicKey;
    const key = (await publicHalf(held.key)) ?? held.certificates[0]?.publicKey;
    if (key) return key;
    throw new XmlSealError('ERR_KEY_UNSUITABLE', 'This key does not show its public half. Give its certificate.');
  }
  if (algorithm.keyType === 'hmac') return importHmacKey(input);
  const { key, certificate } = leafOf(await importPublicKeys(input));
  if (certificate) await (await import('./key-usage')).checkKeyUsage(certificate);
  return key;
}

/** The one key in a bundle that did not issue another. */
function leafOf(keys: readonly PublicKey[]): PublicKey {
  const isIssuer = (one: PublicKey): boolean =>
    keys.some((other) => other !== one && other.certificate && other.certificate.issuer === one.certificate?.subject);
  const [leaf, ...rest] = keys.filter((one) => !isIssuer(one));
  if (leaf && rest.every(({ key }) => isSameKey(key, leaf.key))) return leaf.certificate ? leaf : (rest[0] ?? leaf);
  throw new XmlSealError('ERR_KEY_UNSUITABLE', `This holds ${keys.length} keys that are not one chain. Give one.`);
}

/** The public side of a private key that is out of reach. */
export interface PublicKeyOptions {
  /** The key's certificate, alone or with its chain. */
  readonly certificate?: KeyInput | readonly KeyInput[];
  /** The public key, if there is no certificate. */
  readonly publicKey?: KeyInput;
}

/** Describes a private key by its public half. */
export async function outsideKey(
  options: PublicKeyOptions,
  handle: unknown,
): Promise<{ key: Key; publicKey: Key; certificates: readonly Certificate[] }> {
  const given = await readCertificates(options.certificate ?? []);
  const keys =
    options.publicKey === undefined
      ? given.map((certificate) => ({ key: certificate.publicKey, certificate }))
      : await importPublicKeys(options.publicKey);
  if (keys.length === 0) {
    const message = "Give the key's certificate or publicKey. Each signature is checked against it before it is used.";
    throw new XmlSealError('ERR_KEY_REQUIRED', message);
  }
  const { key: publicKey } = leafOf(keys);
  return { key: { ...publicKey, role: 'private', handle }, publicKey, certificates: chainOf(publicKey, given) };
}

export function checkOptionsObject(options: unknown, call: string, example: string): void {
  if (typeof options !== 'object' || options === null)
    throw invalidArgument(`The options of ${call} must be an object, such as ${example}.`);
}

const isSameKey = (a: Key, b: Key): boolean => !!a.spki && !!b.spki && equalBytes(a.spki, b.spki);

export async function readCertificates(given: KeyInput | readonly KeyInput[]): Promise<Certificate[]> {
  return (await Promise.all([given].flat().map((input) => importCertificates(input)))).flat();
}

/** The certificates with the key's own first. If the key does not show its public half, the first is taken as its own. */
export function chainOf(key: Key, certificates: readonly Certificate[]): readonly Certificate[] {
  if (certificates.length === 0 || !key.spki) return certificates;
  const own = certificates.find(({ publicKey }) => isSameKey(key, publicKey));
  if (own) return [own, ...certificates.filter((other) => other !== own)];
  throw new XmlSealError(
    'ERR_KEY_CERTIFICATE_MISMATCH',
    `The key does not match the certificate for "${excerpt(certificates[0].subject)}". Give the certificate of this key.`,
  );
}
