// Encrypts a private key for keygen. node:crypto's own export is fixed at 2,048 rounds, which invites guessing.

import { createCipheriv, pbkdf2Sync, randomBytes } from 'node:crypto';
import { concatBytes } from '../../runtime/bytes';
import { encode, integer, nothing, octets, oid, sequence } from '../asn1';
import { toPem } from './text';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const HMAC_SHA256 = '1.2.840.113549.2.9';
const AES_256_CBC = '2.16.840.1.101.3.4.1.42';
const ROUNDS = 600_000;

/** An EncryptedPrivateKeyInfo under PBES2 (RFC 8018 §6.2), as PEM. */
export function encryptPrivateKey(pkcs8: Uint8Array, passphrase: string): string {
  const [salt, iv] = [randomBytes(16), randomBytes(16)];
  const cipher = createCipheriv('aes-256-cbc', pbkdf2Sync(passphrase, salt, ROUNDS, 32, 'sha256'), iv);
  const encrypted = concatBytes([cipher.update(pkcs8), cipher.final()]);
  const derivation = sequence(
    oid(PBKDF2),
    sequence(octets(salt), integer(ROUNDS), sequence(oid(HMAC_SHA256), nothing())),
  );
  const scheme = sequence(oid(PBES2), sequence(derivation, sequence(oid(AES_256_CBC), octets(iv))));
  return toPem('ENCRYPTED PRIVATE KEY', encode(sequence(scheme, octets(encrypted))));
}
