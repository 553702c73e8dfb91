// Turns what a caller gives as a key into a Key and its certificates.

import type { SignatureAlgorithm } from '../algorithms/signatures';
import { excerpt, XmlSealError } from '../errors';
import { importCertificates, importHmacKey, importPrivateKey, type KeyInput } from '../keys/import';
import type { Certificate, Key } from '../keys/key';
import { heldKey } from '../providers/held-key';
import { equalBytes } from '../runtime/bytes';

/** A private key, or a secret if the algorithm is an HMAC, with the certificates that came with it. */
export async function signingKey(
  input: KeyInput,
  algorithm: SignatureAlgorithm | undefined,
  passphrase: string | undefined,
): Promise<{ key: Key; certificates: readonly Certificate[] }> {
  const held = heldKey(input);
  const key =
    held?.key ?? (await (algorithm?.keyType === 'hmac' ? importHmacKey(input) : importPrivateKey(input, passphrase)));
  if (key.role === 'public')
    throw new XmlSealError('ERR_KEY_UNSUITABLE', 'This is a public key. Signing needs the private key.');
  return { key, certificates: held?.certificates ?? [] };
}

export async function readCertificates(given: KeyInput | readonly KeyInput[]): Promise<Certificate[]> {
  return (await Promise.all([given].flat().map((input) => importCertificates(input)))).flat();
}

/** The certificates with the key's own first. If the key does not show its public half, the first is taken as its own. */
export function chainOf({ spki }: Key, certificates: readonly Certificate[]): readonly Certificate[] {
  if (certificates.length === 0 || !spki) return certificates;
  const own = certificates.find(({ publicKey }) => publicKey.spki && equalBytes(spki, publicKey.spki));
  if (own) return [own, ...certificates.filter((other) => other !== own)];
  throw new XmlSealError(
    'ERR_KEY_CERTIFICATE_MISMATCH',
    `The key does not match the certificate for "${excerpt(certificates[0].subject)}". Give the certificate of this key.`,
  );
}
