import type { HashName } from '../runtime/types';
import { DSIG, MORE, MORE_2007, XMLENC } from './uris';

/** A hash function. */
export interface Digest {
  readonly name: HashName;
  /** The DigestMethod URI. It is empty for SHA-512/224 and SHA-512/256, which XML has no name for. */
  readonly uri: string;
  /** As Java and the standards write it, such as `SHA-256`. */
  readonly jcaName: string;
  readonly oid: string;
  /** The length of a digest in bytes. */
  readonly length: number;
  /** Whether verifying with it needs `allowLegacy`. */
  readonly legacy: boolean;
}

const NIST = '2.16.840.1.101.3.4.2';

const row = (name: HashName, uri: string, jcaName: string, oid: string, length: number): Digest =>
  Object.freeze({ name, uri, jcaName, oid, length, legacy: length <= 20 });

export const DIGESTS: Readonly<Record<HashName, Digest>> = {
  sha256: row('sha256', `${XMLENC}sha256`, 'SHA-256', `${NIST}.1`, 32),
  sha384: row('sha384', `${MORE}sha384`, 'SHA-384', `${NIST}.2`, 48),
  sha512: row('sha512', `${XMLENC}sha512`, 'SHA-512', `${NIST}.3`, 64),
  sha224: row('sha224', `${MORE}sha224`, 'SHA-224', `${NIST}.4`, 28),
  'sha3-224': row('sha3-224', `${MORE_2007}sha3-224`, 'SHA3-224', `${NIST}.7`, 28),
  'sha3-256': row('sha3-256', `${MORE_2007}sha3-256`, 'SHA3-256', `${NIST}.8`, 32),
  'sha3-384': row('sha3-384', `${MORE_2007}sha3-384`, 'SHA3-384', `${NIST}.9`, 48),
  'sha3-512': row('sha3-512', `${MORE_2007}sha3-512`, 'SHA3-512', `${NIST}.10`, 64),
  'sha512-224': row('sha512-224', '', 'SHA-512/224', `${NIST}.5`, 28),
  'sha512-256': row('sha512-256', '', 'SHA-512/256', `${NIST}.6`, 32),
  sha1: row('sha1', `${DSIG}sha1`, 'SHA-1', '1.3.14.3.2.26', 20),
  ripemd160: row('ripemd160', `${XMLENC}ripemd160`, 'RIPEMD-160', '1.3.36.3.2.1', 20),
  md5: row('md5', `${MORE}md5`, 'MD5', '1.2.840.113549.2.5', 16),
};

/** The hashes that Microsoft has URIs of its own for, alone and with RSA. */
export const MICROSOFT_HASHES = ['sha256', 'sha384', 'sha512'] as const;

/** The hashes that a document can name. */
export const XML_DIGESTS: readonly Digest[] = Object.values(DIGESTS).filter(({ uri }) => uri);

export function digestByUri(uri: string): Digest | undefined {
  // XML Encryption 1.1 gave SHA-384 a second URI.
  if (uri === `${XMLENC}sha384`) return DIGESTS.sha384;
  // Microsoft's ClickOnce puts SHA-2 in the namespace of XMLDSig 1.0.
  return (
    XML_DIGESTS.find((digest) => digest.uri === uri) ??
    MICROSOFT_HASHES.map((name) => DIGESTS[name]).find(({ name }) => uri === DSIG + name)
  );
}

/** By short name, JCA name or URI. */
export function findDigest(name: string, among = XML_DIGESTS): Digest | undefined {
  const lower = name.toLowerCase();
  return among.find((digest) => digest.name === lower || digest.jcaName.toLowerCase() === lower) ?? digestByUri(name);
}
