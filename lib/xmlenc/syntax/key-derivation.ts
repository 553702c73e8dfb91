// XML Encryption 1.1 §5.4 and RFC 9231 §2.8.1: KeyDerivationMethod, read and written.

import type { Digest } from '../../algorithms/digests';
import { SIGNATURE_ALGORITHMS } from '../../algorithms/signatures';
import { DSIG, MORE_2021, XMLENC11 } from '../../algorithms/uris';
import { XmlSealError } from '../../errors';
import { fromHex } from '../../keys/formats/text';
import { createHasher } from '../../providers/hash';
import { hkdf, pbkdf2 } from '../../providers/kdf';
import { toBase64 } from '../../runtime/base64';
import { concatBytes, toHex } from '../../runtime/bytes';
import type { Awaitable } from '../../runtime/types';
import { trimSpace } from '../../xml/chars';
import type { Tree } from '../../xml/tree/tree';
import {
  algorithmOf,
  base64Of,
  malformed,
  optionalChild,
  positiveIntegerOf,
  requiredChild,
  unsupportedBySender,
} from './elements';
import { readDigestMethod, writeDigestMethod, xenc11 } from './encryption-method';

const CONCAT_KDF = `${XMLENC11}ConcatKDF`;
const PBKDF2 = `${XMLENC11}pbkdf2`;
const HKDF = `${MORE_2021}hkdf`;

const OTHER_INFO = ['AlgorithmID', 'PartyUInfo', 'PartyVInfo', 'SuppPubInfo', 'SuppPrivInfo'];
const HMACS = SIGNATURE_ALGORITHMS.filter(({ keyType }) => keyType === 'hmac');

/** A key derivation function with all of its parameters but the secret and the length of the key. */
export interface KeyDerivation {
  readonly name: 'concatkdf' | 'hkdf' | 'pbkdf2';
  readonly digest: Digest;
  /** PBKDF2's salt, HKDF's salt, or no bytes. */
  readonly salt: Uint8Array;
  /** ConcatKDF's OtherInfo, HKDF's info, or no bytes. */
  readonly info: Uint8Array;
  /** 0 except for PBKDF2. */
  readonly iterations: number;
  /** The length of the key in bytes, if the parameters state it. */
  readonly keyLength?: number;
}

const EMPTY = new Uint8Array(0);

function readPrf(tree: Tree, element: number): Digest {
  const uri = algorithmOf(tree, element);
  const digest = HMACS.find((row) => row.uri === uri)?.digest;
  if (!digest) throw unsupportedBySender('The pseudorandom function', uri);
  return digest;
}

/** §5.4.1: a bit string in hexadecimal, whose first byte counts the bits of padding at its end. */
function readBitString(tree: Tree, parameters: number, name: string): Uint8Array {
  const bytes = fromHex(trimSpace(tree.attribute(parameters, name) ?? ''));
  if (!bytes) throw malformed(tree, parameters, `has a ${name} that is not hexadecimal`);
  if (!bytes[0]) return bytes.subarray(1);
  const message = `ConcatKDF's ${name} does not start with 00, so it is not whole bytes, which is not supported. Ask the sender to correct it.`;
  throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
}

function readConcatKdf(tree: Tree, method: number): KeyDerivation {
  const parameters = requiredChild(tree, method, XMLENC11, 'ConcatKDFParams');
  const digest = readDigestMethod(tree, requiredChild(tree, parameters, DSIG, 'DigestMethod'));
  const info = concatBytes(OTHER_INFO.map((name) => readBitString(tree, parameters, name)));
  return { name: 'concatkdf', digest, salt: EMPTY, info, iterations: 0 };
}

function readPbkdf2(tree: Tree, method: number): KeyDerivation {
  const parameters = requiredChild(tree, method, XMLENC11, 'PBKDF2-params');
  const field = (name: string, parent = parameters): number => requiredChild(tree, parent, XMLENC11, name);
  return {
    name: 'pbkdf2',
    digest: readPrf(tree, field('PRF')),
    salt: base64Of(tree, field('Specified', field('Salt'))),
    info: EMPTY,
    iterations: positiveIntegerOf(tree, field('IterationCount')),
    keyLength: positiveIntegerOf(tree, field('KeyLength')),
  };
}

function readHkdf(tree: Tree, method: number): KeyDerivation {
  const parameters = requiredChild(tree, method, MORE_2021, 'HKDFParams');
  const [salt, info, length] = ['Salt', 'Info', 'KeyLength'].map((name) =>
    optionalChild(tree, parameters, MORE_2021, name),
  );
  return {
    name: 'hkdf',
    digest: readPrf(tree, requiredChild(tree, parameters, MORE_2021, 'PRF')),
    salt: base64Of(tree, salt),
    info: base64Of(tree, info),
    iterations: 0,
    keyLength: length === undefined ? undefined : positiveIntegerOf(tree, length),
  };
}

const READERS = new Map([
  [CONCAT_KDF, readConcatKdf],
  [PBKDF2, readPbkdf2],
  [HKDF, readHkdf],
]);

/** The KeyDerivationMethod of a DerivedKey or AgreementMethod. */
export function readKeyDerivation(tree: Tree, parent: number): KeyDerivation {
  const method = requiredChild(tree, parent, XMLENC11, 'KeyDerivationMethod');
  const uri = algorithmOf(tree, method);
  const read = READERS.get(uri);
  if (!read) throw unsupportedBySender('The key derivation', uri);
  return read(tree, method);
}

/** NIST SP 800-56A §5.8.1. */
function concatKdf({ digest, info }: KeyDerivation, secret: Uint8Array, length: number): Uint8Array {
  const blocks = Array.from({ length: Math.ceil(length / digest.length) }, (_, index) => {
    const hasher = createHasher(digest.name);
    for (const part of [Uint8Array.of(0, 0, 0, index + 1), secret, info]) hasher.update(part);
    return hasher.digest();
  });
  return concatBytes(blocks).subarray(0, length);
}

export function deriveKey(derivation: KeyDerivation, secret: Uint8Array, length: number): Awaitable<Uint8Array> {
  const { name, digest, salt, info, iterations } = derivation;
  if (name === 'concatkdf') return concatKdf(derivation, secret, length);
  return name === 'hkdf' ? hkdf(digest, secret, salt, info, length) : pbkdf2(digest, secret, salt, iterations, length);
}

/** A derivation that is about to be used, and the KeyDerivationMethod that says so. */
export interface WrittenDerivation {
  readonly derivation: KeyDerivation;
  readonly markup: string;
}

const writeMethod = (uri: string, parameters: string): string =>
  xenc11.element('KeyDerivationMethod', { ...xenc11.declaration, Algorithm: uri }, parameters);

/** @param fields - AlgorithmID, PartyUInfo and PartyVInfo */
export function writeConcatKdf(digest: Digest, fields: readonly Uint8Array[]): WrittenDerivation {
  const attributes = Object.fromEntries(
    fields.map((bytes, index) => [OTHER_INFO[index], `00${toHex(bytes).toUpperCase()}`]),
  );
  return {
    derivation: { name: 'concatkdf', digest, salt: EMPTY, info: concatBytes(fields), iterations: 0 },
    markup: writeMethod(CONCAT_KDF, xenc11.element('ConcatKDFParams', attributes, writeDigestMethod(digest))),
  };
}

export function writePbkdf2(
  digest: Digest,
  salt: Uint8Array,
  iterations: number,
  keyLength: number,
): WrittenDerivation {
  const fields =
    xenc11.element('Salt', {}, xenc11.element('Specified', {}, toBase64(salt))) +
    xenc11.element('IterationCount', {}, String(iterations)) +
    xenc11.element('KeyLength', {}, String(keyLength)) +
    xenc11.element('PRF', { Algorithm: HMACS.find((row) => row.digest === digest)?.uri });
  return {
    derivation: { name: 'pbkdf2', digest, salt, info: EMPTY, iterations },
    markup: writeMethod(PBKDF2, xenc11.element('PBKDF2-params', {}, fields)),
  };
}
