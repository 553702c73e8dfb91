// The algorithms that a sender's options ask for.

import { type Digest, DIGESTS, findDigest, XML_DIGESTS } from '../../algorithms/digests';
import {
  CIPHERS,
  ENCRYPTION_ALGORITHMS,
  type EncryptionAlgorithm,
  KEY_TRANSPORTS,
  type KeyTransport,
  type SymmetricCipher,
} from '../../algorithms/encryption';
import { asName, invalidArgument, option, unsupported, words } from '../../errors';
import type { Key } from '../../keys/key';
import { checkOptionNames } from '../../options';
import { asBytes } from '../../runtime/bytes';
import { MGF_DIGESTS } from '../syntax/encryption-method';
import { OAEP_OPTIONS, type OaepOptions } from './options';

const [MGF1P, OAEP] = KEY_TRANSPORTS;

const isKeyWrap = (row: EncryptionAlgorithm): boolean => row.kind === 'cipher' && row.mode === 'kw';
export const CONTENT_CIPHERS = CIPHERS.filter((row) => !isKeyWrap(row));
export const KEY_ALGORITHMS = ENCRYPTION_ALGORITHMS.filter((row) => row.kind !== 'cipher' || isKeyWrap(row));

/** By URI, or by name in any case and with or without hyphens. */
export function requireAlgorithm<Row extends EncryptionAlgorithm>(
  rows: readonly Row[],
  given: string,
  what: string,
): Row {
  const simple = (name: string): string => name.toLowerCase().replace(/[-_.]/g, '');
  const name = asName(given);
  const row = rows.find((one) => one.uri === name || simple(one.name) === simple(name));
  if (row) return row;
  throw unsupported(what, name, `Choose from ${rows.map((one) => one.name).join(', ')}.`);
}

/** AES in this mode, with the size of `key` if AES has that size, and otherwise with 256 bits. */
export function aesFor(mode: SymmetricCipher['mode'], key?: Key): SymmetricCipher {
  const rows = CIPHERS.filter((row) => row.cipher === 'aes' && row.mode === mode);
  return rows.find(({ keyLength }) => 8 * keyLength === key?.bits) ?? rows[0];
}

function requireDigest(name: string | undefined): Digest | undefined {
  const digest = name === undefined ? undefined : findDigest(asName(name));
  if (digest?.uri || name === undefined) return digest;
  throw unsupported('The hash', asName(name), `Choose from ${XML_DIGESTS.map((one) => one.name).join(', ')}.`);
}

/** The key transport for an RSA key. A CryptoKey's private half works with only one hash, which is then the default. */
export function transportFor(
  { cryptoKey }: Key,
  chosen: KeyTransport | undefined,
  options: OaepOptions | undefined,
): KeyTransport {
  checkOptionNames(options, OAEP_OPTIONS, 'oaep');
  if (chosen && !chosen.oaep) {
    if (options === undefined) return chosen;
    throw invalidArgument(words`${option('oaep')} does not apply to ${chosen.name}.`);
  }
  const hash = requireDigest(options?.hash ?? (cryptoKey?.algorithm as RsaHashedKeyAlgorithm | undefined)?.hash.name);
  const mask = requireDigest(options?.mgfHash);
  const row = chosen ?? ([hash, mask].some((digest) => digest && digest !== DIGESTS.sha1) ? OAEP : MGF1P);
  const digest = hash ?? (row === OAEP ? DIGESTS.sha256 : DIGESTS.sha1);
  const mgfDigest = mask ?? (row === OAEP ? digest : DIGESTS.sha1);
  const masks = row === OAEP ? MGF_DIGESTS : [DIGESTS.sha1];
  if (!masks.includes(mgfDigest)) {
    throw invalidArgument(
      words`With ${row.name}, ${option('oaep.mgfHash')} must be ${masks.map(({ name }) => name).join(' or ')}.`,
    );
  }
  const label = asBytes(options?.label ?? new Uint8Array(0));
  if (!label) throw invalidArgument(words`${option('oaep.label')} must be bytes.`);
  return { ...row, oaep: { digest, mgfDigest, label } };
}
