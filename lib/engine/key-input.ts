// Turns what a caller gives as a key into a Key and its certificates.

import type { SignatureAlgorithm } from '../algorithms/signatures';
import { excerpt, invalidArgument, XmlSealError } from '../errors';
import { chainFor, isSameKey } from '../keys/chain';
import {
  importCertificates,
  importHmacKey,
  importPublicKeys,
  importSigningKey,
  type KeyInput,
  type PublicKey,
} from '../keys/import';
import type { Certificate, Key } from '../keys/key';
import type { OptionTable } from '../options';
import { heldKey } from '../providers/held-key';
import type { Provider } from '../providers/provider';
import { publicHalf } from './signing';

/**
 * A private key, or a secret if the algorithm is an HMAC, with the certificates that came with it.
 *
 * @param wanted - certificates that say which key is meant, should `input` hold several
 */
export async function signingKey(
  input: KeyInput,
  algorithm: SignatureAlgorithm | undefined,
  passphrase: string | undefined,
  wanted?: readonly Certificate[],
): Promise<{ key: Key; certificates: readonly Certificate[]; provider?: Provider }> {
  const held = heldKey(input);
  if (held?.key.role === 'public')
    throw new XmlSealError('ERR_KEY_UNSUITABLE', 'This is a public key. Signing needs the private key.');
  if (held) return held;
  if (algorithm?.keyType === 'hmac') return { key: await importHmacKey(input), certificates: [] };
  return importSigningKey(input, passphrase, wanted);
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
  const { key, certificate } = await leafOf(await importPublicKeys(input));
  if (certificate && (await import('../keys/x509/certificate')).forbidsSigning(certificate.der)) {
    throw new XmlSealError(
      'ERR_KEY_UNSUITABLE',
      `The certificate for "${excerpt(certificate.subject)}" has a critical key usage without digitalSignature. ` +
        'Use a signing certificate.',
    );
  }
  return key;
}

const asPublicKey = (certificate: Certificate): PublicKey => ({ key: certificate.publicKey, certificate });

/** The one key in a bundle that did not issue another, with its certificate if that is there. */
export async function leafOf(keys: readonly PublicKey[]): Promise<PublicKey> {
  const issued = ({ certificate }: PublicKey, { certificate: other }: PublicKey): boolean =>
    other !== undefined && other.issuer === certificate?.subject && other.issuer !== other.subject;
  const leaves = keys.filter((one) => !keys.some((other) => issued(one, other)));
  const leaf = leaves.find(({ certificate }) => certificate) ?? leaves[0];
  const same = await Promise.all(leaves.map(async (other) => other === leaf || isSameKey(other.key, leaf.key)));
  if (leaf && !same.includes(false)) return leaf;
  throw new XmlSealError('ERR_KEY_UNSUITABLE', `This holds ${keys.length} keys that are not one chain. Give one.`);
}

/** The public side of a private key that is out of reach. */
export interface PublicKeyOptions {
  /** The key's certificate, alone or with its chain. */
  readonly certificate?: KeyInput | readonly KeyInput[];
  /** The public key, if there is no certificate. */
  readonly publicKey?: KeyInput;
}

export const PUBLIC_KEY_OPTIONS: OptionTable<PublicKeyOptions> = { certificate: 'guarded', publicKey: 'open' };

/** Describes a private key by its public half. */
export async function externalKey(
  options: PublicKeyOptions,
  handle: unknown,
): Promise<{ key: Key; publicKey: Key; certificates: readonly Certificate[] }> {
  const given = await readCertificates(options.certificate ?? []);
  const keys = options.publicKey === undefined ? given.map(asPublicKey) : await importPublicKeys(options.publicKey);
  if (keys.length === 0) {
    const message = "Give the key's certificate or publicKey. Each signature is checked against it before it is used.";
    throw new XmlSealError('ERR_KEY_REQUIRED', message);
  }
  const publicKey = await publicHalf((await leafOf(keys)).key);
  if (!publicKey) throw new XmlSealError('ERR_KEY_UNSUITABLE', 'publicKey must be a public key that can be exported.');
  const key: Key = { ...publicKey, role: 'private', handle };
  return { key, publicKey, certificates: await chainOf(publicKey, given) };
}

export function checkOptionsObject(options: unknown, call: string, example: string): void {
  if (typeof options !== 'object' || options === null)
    throw invalidArgument(`The options of ${call} must be an object, such as ${example}.`);
}

export async function readCertificates(
  given: KeyInput | readonly KeyInput[],
  passphrase?: string,
): Promise<Certificate[]> {
  return (await Promise.all([given].flat().map((input) => importCertificates(input, passphrase)))).flat();
}

/** The certificates in order, the key's own first. If the key does not show its public half, that is their leaf. */
export async function chainOf(key: Key, certificates: readonly Certificate[]): Promise<Certificate[]> {
  if (certificates.length === 0) return [];
  const shown = key.spki ? key : (await leafOf(certificates.map(asPublicKey))).key;
  const chain = shown.type === key.type ? await chainFor(shown, certificates) : undefined;
  if (chain) return chain;
  throw new XmlSealError(
    'ERR_KEY_CERTIFICATE_MISMATCH',
    `The key does not match the certificate for "${excerpt(certificates[0].subject)}". Give the certificate of this key.`,
  );
}
