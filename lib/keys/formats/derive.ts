// Keys from passphrases: PBKDF2 (RFC 8018), scrypt (RFC 7914) and the derivation of PKCS#12 (RFC 7292 appendix B).

import { DIGESTS } from '../../algorithms/digests';
import { excerpt, type XmlSealError } from '../../errors';
import { type Bytes, latin1Text } from '../../runtime/bytes';
import { utf8Bytes } from '../../runtime/platform';
import type { Asn1 } from '../asn1';
import { forge, type Hash } from './forge';
import type { HashFunction } from './hash-function';
import { findHashFunction } from './hashes';
import { Tag } from './shape';
import { invalidKey } from './text';

/** PKCS#12 tells no password (null) from an empty one, and exporters differ in which they use. */
export type Password = string | null;

export const enum Purpose {
  Key = 1,
  Iv = 2,
  Mac = 3,
}

/** The lengths are those of a digest and of a block, in bytes. */
interface HashRow {
  readonly name: string;
  readonly oid: string;
  readonly length: number;
  readonly blockLength: number;
  readonly hmacOid?: string;
}

export type FileHash = HashRow & HashFunction;

export const PKCS5 = '1.2.840.113549.1.5';
const PBKDF2 = `${PKCS5}.12`;
const SCRYPT = '1.3.6.1.4.1.11591.4.11';
const RSADSI_HASH = '1.2.840.113549.2';
const NIST_HASH = '2.16.840.1.101.3.4.2';
const BLAKE2 = '1.3.6.1.4.1.1722.12.2';
const SM3 = '1.2.156.10197.1.401';

/** Every hash of fixed length that OpenSSL 3 has without its legacy provider. Java has SHA-1 and SHA-2. */
const HASHES: readonly HashRow[] = [
  { ...DIGESTS.md5, blockLength: 64, hmacOid: `${RSADSI_HASH}.6` },
  { ...DIGESTS.sha1, blockLength: 64, hmacOid: `${RSADSI_HASH}.7` },
  { ...DIGESTS.sha224, blockLength: 64, hmacOid: `${RSADSI_HASH}.8` },
  { ...DIGESTS.sha256, blockLength: 64, hmacOid: `${RSADSI_HASH}.9` },
  { ...DIGESTS.sha384, blockLength: 128, hmacOid: `${RSADSI_HASH}.10` },
  { ...DIGESTS.sha512, blockLength: 128, hmacOid: `${RSADSI_HASH}.11` },
  { ...DIGESTS['sha512-224'], blockLength: 128, hmacOid: `${RSADSI_HASH}.12` },
  { ...DIGESTS['sha512-256'], blockLength: 128, hmacOid: `${RSADSI_HASH}.13` },
  { ...DIGESTS['sha3-224'], blockLength: 144, hmacOid: `${NIST_HASH}.13` },
  { ...DIGESTS['sha3-256'], blockLength: 136, hmacOid: `${NIST_HASH}.14` },
  { ...DIGESTS['sha3-384'], blockLength: 104, hmacOid: `${NIST_HASH}.15` },
  { ...DIGESTS['sha3-512'], blockLength: 72, hmacOid: `${NIST_HASH}.16` },
  { ...DIGESTS.ripemd160, blockLength: 64 },
  { name: 'blake2b512', oid: `${BLAKE2}.1.16`, length: 64, blockLength: 128 },
  { name: 'blake2s256', oid: `${BLAKE2}.2.8`, length: 32, blockLength: 64 },
  { name: 'sm3', oid: SM3, length: 32, blockLength: 64, hmacOid: `${SM3}.3.1` },
];

const MAX_ITERATIONS = 10_000_000;

export const bytesOf = (binary: string): Bytes => Uint8Array.from(binary, (char) => char.charCodeAt(0));
export const utf8 = (password: Password): Bytes => utf8Bytes(password ?? '') as Bytes;

export function unsupported(scheme: string): XmlSealError {
  return invalidKey(
    `The file is protected with ${excerpt(scheme, 60)}, which is not supported. Export it with AES-CBC and SHA-256.`,
  );
}

/** The hash that has this value in a field. */
export function hashWith(field: 'name' | 'oid' | 'hmacOid', value: string): FileHash {
  const row = HASHES.find((each) => each[field] === value);
  const functions = row && findHashFunction(row.name);
  if (!functions) throw unsupported(row?.name ?? value);
  return { ...row, ...functions };
}

export function iterationsOf(element: Asn1 | undefined): number {
  const count = element?.count() ?? 1;
  if (count >= 1 && count <= MAX_ITERATIONS) return count;
  throw unsupported(`${count} iterations`);
}

export function fieldsOf(parameters: Asn1 | undefined, least: number): Asn1[] {
  if (!parameters) throw new Error('its protection has no parameters');
  return parameters.items(least);
}

/** node-forge has few hashes of its own, and derives with any that has this shape. */
function forgeHash(fileHash: FileHash): Hash {
  let input = '';
  return {
    digestLength: fileHash.length,
    blockLength: fileHash.blockLength,
    start: () => void (input = ''),
    update: (bytes) => void (input += bytes),
    digest: () => forge().util.createBuffer(latin1Text(fileHash.hash(bytesOf(input)))),
  };
}

export function pkcs12Key(
  password: Password,
  [salt, iterations]: readonly Asn1[],
  purpose: Purpose,
  length: number,
  hash: FileHash,
): string {
  const { util, pbe } = forge();
  const saltBuffer = util.createBuffer(latin1Text(salt.octets()));
  return pbe
    .generatePkcs12Key(password, saltBuffer, purpose, iterationsOf(iterations), length, forgeHash(hash))
    .getBytes();
}

/** RFC 9579 §9: a shorter key could be guessed. No MAC needs a longer one, which only costs time. */
const MAC_KEY_BYTES = { least: 20, most: 256 };

function macKeyLength(field: Asn1 | undefined): number {
  const length = field?.tag === Tag.Integer ? field.count() : 0;
  if (length >= MAC_KEY_BYTES.least && length <= MAC_KEY_BYTES.most) return length;
  throw unsupported(`a MAC key of ${length} bytes`);
}

/**
 * The key of PBES2 or PBMAC1.
 *
 * @param keyLength - that of the cipher. A MAC has none of its own, so the derivation must state one.
 */
export async function deriveKey(derivation: Asn1, password: Password, keyLength?: number): Promise<Uint8Array> {
  const { oid, parameters } = derivation.algorithm();
  if (oid !== PBKDF2 && oid !== SCRYPT) throw unsupported(oid);
  const [saltField, cost, ...rest] = fieldsOf(parameters, oid === SCRYPT ? 4 : 2);
  const salt = new Uint8Array(saltField.octets());
  const length = keyLength ?? macKeyLength(rest[oid === SCRYPT ? 2 : 0]);
  if (oid === SCRYPT) {
    const { scrypt } = await import('@noble/hashes/scrypt.js');
    const [N, r, p] = [cost, ...rest].map(iterationsOf);
    if (N * r * p > MAX_ITERATIONS) throw unsupported('so costly a scrypt');
    return scrypt(utf8(password), salt, { N, r, p, dkLen: length });
  }
  const prf = rest.find(({ tag }) => tag === Tag.Sequence);
  const hash = prf ? hashWith('hmacOid', prf.algorithm().oid) : hashWith('name', 'sha1');
  return hash.pbkdf2(utf8(password), salt, iterationsOf(cost), length);
}
