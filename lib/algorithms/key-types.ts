import type { HashName } from '../runtime/types';
import { MORE_2026, XMLSEC_MORE } from './uris';

/** ML-DSA (FIPS 204) and SLH-DSA (FIPS 205), by parameter set. */
export type PostQuantumKeyType =
  `ml-dsa-${44 | 65 | 87}` | `slh-dsa-${'sha2' | 'shake'}-${128 | 192 | 256}${'s' | 'f'}`;

/** The kinds of key. A `secret` becomes an `hmac` key when it is used as one. */
export type KeyType =
  'rsa' | 'dsa' | 'ec' | 'ed25519' | 'ed448' | 'x25519' | 'x448' | 'hmac' | 'secret' | PostQuantumKeyType;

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
  readonly family: 'rsa' | 'dsa' | 'ec' | 'eddsa' | 'xdh' | 'ml-dsa' | 'slh-dsa' | 'secret';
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

/** @param arc - the last of its OID, among NIST's signature algorithms */
function postQuantum(type: PostQuantumKeyType, arc: number, raw: KeyTypeRow['raw']): KeyTypeRow {
  const family = type.startsWith('ml-dsa') ? 'ml-dsa' : 'slh-dsa';
  return {
    type,
    title: type.replace(/[a-z]{2,}/g, (letters) => letters.toUpperCase()),
    family,
    oid: `2.16.840.1.101.3.4.3.${arc}`,
    raw,
    contextElements: [
      { namespace: MORE_2026, localName: 'SignatureContext' },
      { namespace: XMLSEC_MORE, localName: family === 'ml-dsa' ? 'MLDSAContextString' : 'SLHDSAContextString' },
    ],
  };
}

/** FIPS 205, table 2, in the order of the OIDs. */
const SLH_DSA_SETS = [
  ['128s', { publicKeyLength: 32, signatureLength: 7856, digest: 'sha256' }],
  ['128f', { publicKeyLength: 32, signatureLength: 17088, digest: 'sha256' }],
  ['192s', { publicKeyLength: 48, signatureLength: 16224, digest: 'sha384' }],
  ['192f', { publicKeyLength: 48, signatureLength: 35664, digest: 'sha384' }],
  ['256s', { publicKeyLength: 64, signatureLength: 29792, digest: 'sha512' }],
  ['256f', { publicKeyLength: 64, signatureLength: 49856, digest: 'sha512' }],
] as const;

export const KEY_TYPE_ROWS: readonly KeyTypeRow[] = [
  { type: 'rsa', title: 'RSA', family: 'rsa', oid: '1.2.840.113549.1.1.1', minimumBits: 2048 },
  { type: 'dsa', title: 'DSA', family: 'dsa', oid: '1.2.840.10040.4.1', minimumBits: 2048 },
  { type: 'ec', title: 'EC', family: 'ec', oid: '1.2.840.10045.2.1', minimumBits: 224 },
  eddsa('ed25519', '1.3.101.112', 32, 'sha256'),
  eddsa('ed448', '1.3.101.113', 57, 'sha512'),
  { type: 'x25519', title: 'X25519', family: 'xdh', oid: '1.3.101.110' },
  { type: 'x448', title: 'X448', family: 'xdh', oid: '1.3.101.111' },
  postQuantum('ml-dsa-44', 17, { publicKeyLength: 1312, signatureLength: 2420, digest: 'sha256' }),
  postQuantum('ml-dsa-65', 18, { publicKeyLength: 1952, signatureLength: 3309, digest: 'sha384' }),
  postQuantum('ml-dsa-87', 19, { publicKeyLength: 2592, signatureLength: 4627, digest: 'sha512' }),
  ...SLH_DSA_SETS.map(([set, raw], index) => postQuantum(`slh-dsa-sha2-${set}`, 20 + index, raw)),
  ...SLH_DSA_SETS.map(([set, raw], index) => postQuantum(`slh-dsa-shake-${set}`, 26 + index, raw)),
  { type: 'hmac', title: 'HMAC', family: 'secret' },
  { type: 'secret', title: 'secret', family: 'secret' },
];

export const KEY_TYPES = Object.fromEntries(KEY_TYPE_ROWS.map((row) => [row.type, row])) as Readonly<
  Record<KeyType, KeyTypeRow>
>;

/** What a key is read for, in the words of a JWK's `use`. A key that serves only the other purpose is refused. */
export type KeyUse = 'sig' | 'enc';

/** The type of raw key that has this name, in any case, or this OID. X25519 and X448 count only for encryption. */
export function rawKeyType(nameOrOid: string, use?: KeyUse): KeyTypeRow | undefined {
  const lower = nameOrOid.toLowerCase();
  const row = KEY_TYPE_ROWS.find(({ type, oid }) => type === lower || oid === lower);
  return row?.raw || (use === 'enc' && row?.family === 'xdh') ? row : undefined;
}

export function isPostQuantum(type: KeyType): type is PostQuantumKeyType {
  const { family } = KEY_TYPES[type];
  return family === 'ml-dsa' || family === 'slh-dsa';
}
