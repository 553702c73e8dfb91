// The algorithms of XML Encryption 1.1 §5 and RFC 9231 that use a key: ciphers, key wraps, key transport and agreement.

import type { Curve } from './curves';
import { type Digest, DIGESTS } from './digests';
import type { KeyType } from './key-types';
import { MORE, MORE_2021, XMLENC, XMLENC11 } from './uris';

interface Row {
  /** The fragment of its URI in lower case, such as `aes256-gcm`. */
  readonly name: string;
  readonly uri: string;
  /** Whether it needs `allowLegacy`. */
  readonly legacy: boolean;
}

/** A cipher or key wrap under a secret key. Lengths are in bytes. */
export interface SymmetricCipher extends Row {
  readonly kind: 'cipher';
  readonly cipher: 'aes' | 'camellia' | 'tripledes' | 'chacha20';
  /** `kw` is the key wrap of RFC 3394 or, for Triple DES, of RFC 3217. */
  readonly mode: 'gcm' | 'cbc' | 'kw' | 'poly1305' | 'stream';
  readonly keyLength: number;
  /** For CBC, this is also the size of a block. */
  readonly ivLength: number;
  readonly tagLength: number;
  /** Whether decrypting detects a changed ciphertext. */
  readonly authenticated: boolean;
}

/** The parameters of RSAES-OAEP (RFC 8017 §7.1). */
export interface OaepParameters {
  readonly digest: Digest;
  /** The hash within MGF1. */
  readonly mgfDigest: Digest;
  readonly label: Uint8Array;
}

/** RSA encryption of a key. */
export interface KeyTransport extends Row {
  readonly kind: 'key-transport';
  /** `none` is the bare RSA operation, on a number as long as the modulus. No document can ask for it. */
  readonly padding: 'oaep' | 'pkcs1' | 'none';
  /** Present if the padding is `oaep`. */
  readonly oaep?: OaepParameters;
}

/** Diffie-Hellman on an elliptic curve. */
export interface KeyAgreement extends Row {
  readonly kind: 'key-agreement';
  readonly keyType: KeyType;
}

/** What a provider may have besides signatures. */
export type EncryptionAlgorithm = SymmetricCipher | KeyTransport | KeyAgreement;

const named = (uri: string, legacy = false): Row => ({ name: uri.split('#')[1].toLowerCase(), uri, legacy });

function symmetric(
  uri: string,
  cipher: SymmetricCipher['cipher'],
  mode: SymmetricCipher['mode'],
  keyBits: number,
  ivLength = 0,
): SymmetricCipher {
  const tagLength = mode === 'gcm' || mode === 'poly1305' ? 16 : 0;
  const authenticated = tagLength > 0 || mode === 'kw';
  const lengths = { keyLength: keyBits / 8, ivLength, tagLength };
  return Object.freeze({
    ...named(uri, cipher === 'tripledes'),
    kind: 'cipher',
    cipher,
    mode,
    ...lengths,
    authenticated,
  });
}

export const CIPHERS: readonly SymmetricCipher[] = [
  ...[256, 192, 128].flatMap((bits) => [
    symmetric(`${XMLENC11}aes${bits}-gcm`, 'aes', 'gcm', bits, 12),
    symmetric(`${XMLENC}aes${bits}-cbc`, 'aes', 'cbc', bits, 16),
    symmetric(`${XMLENC}kw-aes${bits}`, 'aes', 'kw', bits),
    symmetric(`${MORE}camellia${bits}-cbc`, 'camellia', 'cbc', bits, 16),
    symmetric(`${MORE}kw-camellia${bits}`, 'camellia', 'kw', bits),
  ]),
  symmetric(`${MORE_2021}chacha20poly1305`, 'chacha20', 'poly1305', 256, 12),
  symmetric(`${MORE_2021}chacha20`, 'chacha20', 'stream', 256, 16),
  symmetric(`${XMLENC}tripledes-cbc`, 'tripledes', 'cbc', 192, 8),
  symmetric(`${XMLENC}kw-tripledes`, 'tripledes', 'kw', 192),
];

function transport(uri: string, padding: KeyTransport['padding']): KeyTransport {
  const oaep = { digest: DIGESTS.sha1, mgfDigest: DIGESTS.sha1, label: new Uint8Array(0) };
  return Object.freeze({
    ...named(uri, padding === 'pkcs1'),
    kind: 'key-transport',
    padding,
    ...(padding === 'oaep' && { oaep }),
  });
}

/** Each with its default parameters. */
export const KEY_TRANSPORTS: readonly KeyTransport[] = [
  transport(`${XMLENC}rsa-oaep-mgf1p`, 'oaep'),
  transport(`${XMLENC11}rsa-oaep`, 'oaep'),
  transport(`${XMLENC}rsa-1_5`, 'pkcs1'),
];

/** For a provider that lacks a padding, which the engine then adds or removes itself. */
export const RAW_RSA: KeyTransport = Object.freeze({
  name: 'rsa',
  uri: '',
  legacy: false,
  kind: 'key-transport',
  padding: 'none',
});

const agreement = (uri: string, keyType: KeyType): KeyAgreement =>
  Object.freeze({ ...named(uri), kind: 'key-agreement', keyType });

export const KEY_AGREEMENTS: readonly KeyAgreement[] = [
  agreement(`${XMLENC11}ECDH-ES`, 'ec'),
  agreement(`${MORE_2021}x25519`, 'x25519'),
  agreement(`${MORE_2021}x448`, 'x448'),
];

/** The curves that every implementation of ECDH-ES has. */
export const isNistCurve = ({ name }: Curve): boolean => /^P-(256|384|521)$/.test(name);

export const ENCRYPTION_ALGORITHMS: readonly EncryptionAlgorithm[] = [...CIPHERS, ...KEY_TRANSPORTS, ...KEY_AGREEMENTS];
