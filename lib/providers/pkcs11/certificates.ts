// The certificates on a token, and which of them belongs to a key.

import { importCertificates } from '../../keys/import';
import type { Certificate } from '../../keys/key';
import { equalBytes } from '../../runtime/bytes';
import { Attribute } from './constants';
import type { KeyFacts } from './key-facts';
import { findObjects, type TokenObject } from './objects';

/** Undefined if the object is not an X.509 certificate of a key that xmlseal knows. */
export async function certificateIn(object: TokenObject): Promise<Certificate | undefined> {
  const der = object.bytes(Attribute.Value);
  return der && (await importCertificates(der).catch(() => []))[0];
}

/**
 * A YubiKey also shows an attestation certificate with the key's ID and public key, which names the device and not the
 * signer. The module makes it up for the session, so its CKA_TOKEN is false.
 */
const isStored = (certificate: TokenObject): boolean => certificate.number(Attribute.Token) !== 0;

/** The certificate of a key. Of several, one that has started to be valid, and then the one that lasts longest. */
export async function certificateOf(key: TokenObject, { keyType, spki }: KeyFacts): Promise<Certificate | undefined> {
  const fits = ({ publicKey }: Certificate): boolean =>
    spki ? publicKey.spki !== undefined && equalBytes(publicKey.spki, spki) : publicKey.type === keyType;
  const hasStarted = ({ notBefore }: Certificate): number => Number(notBefore.getTime() <= Date.now());
  const best = async (objects: TokenObject[]): Promise<Certificate | undefined> =>
    (await Promise.all(objects.filter(isStored).map(certificateIn)))
      .flatMap((certificate) => (certificate && fits(certificate) ? certificate : []))
      .sort((a, b) => hasStarted(b) - hasStarted(a) || b.notAfter.getTime() - a.notAfter.getTime())[0];
  // A certificate that was stored under another ID is still known by its public key.
  return (await best(key.companions('cert'))) ?? (spki && (await best(findObjects(key.session, 'cert'))));
}
