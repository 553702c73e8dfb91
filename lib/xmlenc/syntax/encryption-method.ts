// XML Encryption §3.2: EncryptionMethod, read and written.

import { type Digest, digestByUri, DIGESTS } from '../../algorithms/digests';
import {
  CIPHERS,
  KEY_TRANSPORTS,
  type KeyTransport,
  type OaepParameters,
  type SymmetricCipher,
} from '../../algorithms/encryption';
import { DSIG, MORE_2021, XMLENC, XMLENC11 } from '../../algorithms/uris';
import { toBase64 } from '../../runtime/base64';
import { concatBytes, toHex } from '../../runtime/bytes';
import { utf8Bytes } from '../../runtime/platform';
import { Markup } from '../../xml/edit/markup';
import type { Tree } from '../../xml/tree/tree';
import {
  algorithmOf,
  base64Of,
  hexOf,
  malformed,
  optionalChild,
  positiveIntegerOf,
  requiredChild,
  unsupportedBySender,
} from './elements';

export const xenc = new Markup('xenc', XMLENC);
export const xenc11 = new Markup('xenc11', XMLENC11);
export const ds = new Markup('ds', DSIG);
const more = new Markup('more', MORE_2021);

const NONCE_LENGTH = 12;
const COUNTER_LENGTH = 4;

/** XML Encryption 1.1 §5.5.2: the hashes that MGF1 has a URI for. */
export const MGF_DIGESTS = [DIGESTS.sha1, DIGESTS.sha224, DIGESTS.sha256, DIGESTS.sha384, DIGESTS.sha512];
const mgfUri = ({ name }: Digest): string => `${XMLENC11}mgf1${name}`;

export interface CipherMethod {
  readonly algorithm: SymmetricCipher;
  /** ChaCha20 has its nonce here. The other ciphers start the ciphertext with their IV. */
  readonly iv?: Uint8Array;
  readonly additionalData?: Uint8Array;
}

export interface TransportMethod {
  readonly algorithm: KeyTransport;
  /** What the sender may have used instead. Some give MGF1 the hash of DigestMethod, where the default is SHA-1. */
  readonly alternative?: KeyTransport;
}

export const isCipherMethod = (method: CipherMethod | TransportMethod): method is CipherMethod =>
  method.algorithm.kind === 'cipher';

export function readDigestMethod(tree: Tree, element: number): Digest {
  const uri = algorithmOf(tree, element);
  const digest = digestByUri(uri);
  if (!digest) throw unsupportedBySender('The digest', uri);
  return digest;
}

function readCipher(tree: Tree, method: number, algorithm: SymmetricCipher): CipherMethod {
  const size = optionalChild(tree, method, XMLENC, 'KeySize');
  if (size !== undefined && positiveIntegerOf(tree, size) !== 8 * algorithm.keyLength) {
    throw malformed(tree, size, `is not the ${8 * algorithm.keyLength} bits of ${algorithm.name}`);
  }
  if (algorithm.cipher !== 'chacha20') return { algorithm };
  // RFC 9231 §2.6.7 and §2.6.8.
  const field = (name: string, length: number): Uint8Array =>
    hexOf(tree, requiredChild(tree, method, MORE_2021, name), length);
  const nonce = field('Nonce', NONCE_LENGTH);
  if (algorithm.mode === 'stream') return { algorithm, iv: concatBytes([field('Counter', COUNTER_LENGTH), nonce]) };
  const additional = optionalChild(tree, method, MORE_2021, 'AAD');
  return {
    algorithm,
    iv: nonce,
    additionalData: additional === undefined ? undefined : utf8Bytes(tree.text(additional)),
  };
}

function readOaep(tree: Tree, method: number, row: KeyTransport, defaults: OaepParameters): TransportMethod {
  const digestMethod = optionalChild(tree, method, DSIG, 'DigestMethod');
  const digest = digestMethod === undefined ? defaults.digest : readDigestMethod(tree, digestMethod);
  const label = base64Of(tree, optionalChild(tree, method, XMLENC, 'OAEPparams'));
  const withMask = (mgfDigest: Digest): KeyTransport => ({ ...row, oaep: { digest, mgfDigest, label } });
  // §5.5.2 forbids an MGF under rsa-oaep-mgf1p, but xmlsec writes one there and means it.
  const mgf = optionalChild(tree, method, XMLENC11, 'MGF');
  if (mgf === undefined) {
    return {
      algorithm: withMask(defaults.mgfDigest),
      alternative: digest === defaults.mgfDigest ? undefined : withMask(digest),
    };
  }
  const uri = algorithmOf(tree, mgf);
  const mgfDigest = MGF_DIGESTS.find((one) => mgfUri(one) === uri);
  if (!mgfDigest) throw unsupportedBySender('The mask generation function', uri);
  return { algorithm: withMask(mgfDigest) };
}

/** The method of an EncryptedData or EncryptedKey. */
export function readEncryptionMethod(tree: Tree, encrypted: number): CipherMethod | TransportMethod {
  const method = requiredChild(tree, encrypted, XMLENC, 'EncryptionMethod');
  const uri = algorithmOf(tree, method);
  const isKey = tree.is(encrypted, XMLENC, 'EncryptedKey');
  const cipher = CIPHERS.find((row) => row.uri === uri && (isKey || row.mode !== 'kw'));
  if (cipher) return readCipher(tree, method, cipher);
  const transport = isKey && KEY_TRANSPORTS.find((row) => row.uri === uri);
  if (!transport)
    throw unsupportedBySender(isKey ? 'The key encryption algorithm' : 'The content encryption algorithm', uri);
  return transport.oaep ? readOaep(tree, method, transport, transport.oaep) : { algorithm: transport };
}

export const writeDigestMethod = ({ uri }: Digest): string => ds.element('DigestMethod', { Algorithm: uri });

function writeParameters(method: CipherMethod | TransportMethod): string {
  if (isCipherMethod(method)) {
    const { iv } = method;
    const field = (name: string, bytes: Uint8Array): string =>
      bytes.length > 0 ? more.element(name, more.declaration, toHex(bytes)) : '';
    return iv ? field('Nonce', iv.subarray(-NONCE_LENGTH)) + field('Counter', iv.subarray(0, -NONCE_LENGTH)) : '';
  }
  const { oaep, name } = method.algorithm;
  if (!oaep) return '';
  const label = oaep.label.length > 0 ? xenc.element('OAEPparams', {}, toBase64(oaep.label)) : '';
  const mgf =
    name === 'rsa-oaep' ? xenc11.element('MGF', { ...xenc11.declaration, Algorithm: mgfUri(oaep.mgfDigest) }) : '';
  return label + writeDigestMethod(oaep.digest) + mgf;
}

export function writeEncryptionMethod(method: CipherMethod | TransportMethod): string {
  return xenc.element('EncryptionMethod', { Algorithm: method.algorithm.uri }, writeParameters(method));
}
