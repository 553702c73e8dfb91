import type { HashName } from '../runtime/types';
import { XMLSEC_MORE } from './uris';

/** The kinds of key. A `secret` becomes an `hmac` key when it is used as one. */
export type KeyType = 'rsa' | 'dsa' | 'ec' | 'ed25519' | 'ed448' | 'hmac' | 'secret';

/** The name of an element. */
export interface ElementName {
  readonly namespace: string;
  readonly localName: string;
}

/** All that is known about a kind of key. */
export interface KeyTypeRow {
  readonly type: KeyType;
  /** As messages, JOSE and WebCrypto write it. */
  readonly title: string;
  readonly family: 'rsa' | 'dsa' | 'ec' | 'eddsa' | 'secret';
  /** The algorithm of its SubjectPublicKeyInfo. */
  readonly oid?: string;
  /** Verifying with a key of fewer bits needs `allowLegacy`. */
  readonly minimumBits?: number;
  /**
   * Present for a raw key: a string of bytes with no parameters, whose algorithm has the type's own name and signs the
   * message itself. The lengths are in bytes, and `digest` is a hash as strong as the key.
   */
  readonly raw?: { readonly publicKeyLength: number; readonly signatureLength: number; readonly digest: HashName };
  /** The children of SignatureMethod that can hold a context string. The first is the one that is written. */
  readonly contextElements?: readonly ElementName[];
}

const eddsa = (type: KeyType, oid: string, publicKeyLength: number, digest: HashName): KeyTypeRow => ({
  type,
  title: `E${type.slice(1)}`,
  family: 'eddsa',
  oid,
  raw: { publicKeyLength, signatureLength: 2 * publicKeyLength, digest },
  // No standard carries an EdDSA context.
  contextElements: [{ namespace: XMLSEC_MORE, localName: 'EdDSAContextString' }],
});

export const KEY_TYPE_ROWS: readonly KeyTypeRow[] = [
  { type: 'rsa', title: 'RSA', family: 'rsa', oid: '1.2.840.113549.1.1.1', minimumBits: 2048 },
  { type: 'dsa', title: 'DSA', family: 'dsa', oid: '1.2.840.10040.4.1', minimumBits: 2048 },
  { type: 'ec', title: 'EC', family: 'ec', oid: '1.2.840.10045.2.1', minimumBits: 224 },
  eddsa('ed25519', '1.3.101.112', 32, 'sha256'),
  eddsa('ed448', '1.3.101.113', 57, 'sha512'),
  { type: 'hmac', title: 'HMAC', family: 'secret' },
  { type: 'secret', title: 'secret', family: 'secret' },
];

export const KEY_TYPES = Object.fromEntries(KEY_TYPE_ROWS.map((row) => [row.type, row])) as Readonly<
  Record<KeyType, KeyTypeRow>
>;

/** The type of raw key that has this name, in any case, or this OID. */
export function rawKeyType(nameOrOid: string): KeyTypeRow | undefined {
  const lower = nameOrOid.toLowerCase();
  return KEY_TYPE_ROWS.find(({ raw, type, oid }) => raw && (type === lower || oid === lower));
}
