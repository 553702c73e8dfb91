// The CKM_ numbers of signature mechanisms.

import type { KeyType } from '../../../algorithms/key-types';
import type { HashName } from '../../../runtime/types';

/** For one hash: its own mechanism, its CKG_MGF1_ number, and the mechanisms that hash with it and then sign. */
export type HashMechanisms = Readonly<Partial<Record<'hash' | 'mgf' | 'pss' | KeyType, number>>>;

export const BY_HASH: Readonly<Record<HashName, HashMechanisms>> = {
  md5: { rsa: 0x05, hmac: 0x211 },
  ripemd160: { rsa: 0x08, hmac: 0x241 },
  sha1: { hash: 0x220, mgf: 1, rsa: 0x06, pss: 0x0e, dsa: 0x12, ec: 0x1042, hmac: 0x221 },
  sha224: { hash: 0x255, mgf: 5, rsa: 0x46, pss: 0x47, dsa: 0x13, ec: 0x1043, hmac: 0x256 },
  sha256: { hash: 0x250, mgf: 2, rsa: 0x40, pss: 0x43, dsa: 0x14, ec: 0x1044, hmac: 0x251 },
  sha384: { hash: 0x260, mgf: 3, rsa: 0x41, pss: 0x44, dsa: 0x15, ec: 0x1045, hmac: 0x261 },
  sha512: { hash: 0x270, mgf: 4, rsa: 0x42, pss: 0x45, dsa: 0x16, ec: 0x1046, hmac: 0x271 },
  'sha512-224': {},
  'sha512-256': {},
  'sha3-224': { hash: 0x2b5, mgf: 6, rsa: 0x66, pss: 0x67, dsa: 0x18, ec: 0x1047, hmac: 0x2b6 },
  'sha3-256': { hash: 0x2b0, mgf: 7, rsa: 0x60, pss: 0x63, dsa: 0x19, ec: 0x1048, hmac: 0x2b1 },
  'sha3-384': { hash: 0x2c0, mgf: 8, rsa: 0x61, pss: 0x64, dsa: 0x1a, ec: 0x1049, hmac: 0x2c1 },
  'sha3-512': { hash: 0x2d0, mgf: 9, rsa: 0x62, pss: 0x65, dsa: 0x1b, ec: 0x104a, hmac: 0x2d1 },
};

export const CKM = {
  RSA_PKCS: 0x01,
  RSA_X_509: 0x03,
  MD2_RSA_PKCS: 0x04,
  RSA_PKCS_PSS: 0x0d,
  DSA: 0x11,
  ECDSA: 0x1041,
  EDDSA: 0x1057,
} as const;

export const SIGNATURE_MECHANISMS: readonly number[] = [
  ...Object.values(CKM),
  ...Object.values(BY_HASH).flatMap(({ rsa, pss, dsa, ec, hmac }) =>
    [rsa, pss, dsa, ec, hmac].flatMap((one) => one ?? []),
  ),
];
