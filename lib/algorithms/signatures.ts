import { asName, excerpt, XmlSealError } from '../errors';
import type { HashName } from '../runtime/types';
import { unalias } from './aliases';
import { type Digest, DIGESTS, MICROSOFT_HASHES, XML_DIGESTS } from './digests';
import { isPostQuantum, KEY_TYPE_ROWS, KEY_TYPES, type KeyType, type KeyTypeRow } from './key-types';
import { DSIG, DSIG11, MORE, MORE_2007, MORE_2021, MORE_2026, XMLSEC_MORE } from './uris';

/** All that is known about a signature algorithm. */
export interface SignatureAlgorithm {
  /** The short name, such as `ecdsa-sha256`. */
  readonly name: string;
  /** The SignatureMethod URI. An algorithm without one cannot sign XML. */
  readonly uri: string | undefined;
  readonly jcaName: string;
  readonly keyType: KeyType;
  /** The hash of the message. There is none for raw keys, the NONE forms, and MD2, which only a token can compute. */
  readonly digest: Digest | undefined;
  /** Present for the NONE forms, whose input is a ready digest: for RSA, a whole DigestInfo. */
  readonly prehashed?: true;
  /** Present for RSASSA-PSS. */
  readonly pss?: { readonly mgfDigest: Digest; readonly saltLength: number };
  /** Present for the RFC 8032 variants Ed25519ph, Ed25519ctx and Ed448ph, and for Ed448 with a context. */
  readonly eddsa?: { readonly prehash: boolean; readonly context: Uint8Array };
  /** Present for ML-DSA and SLH-DSA with a context string. */
  readonly context?: Uint8Array;
  /** Whether verifying with it needs `allowLegacy`. */
  readonly legacy: boolean;
}

/** RFC 9231 §2.3.9: RSASSA-PSS with its parameters in an RSAPSSParams element. */
export const RSA_PSS_URI = `${MORE_2007}rsa-pss`;

/** RFC 8017 §9.2: the least that padding adds to a DigestInfo. It is 00 01, eight FF, and 00. */
export const PKCS1_OVERHEAD = 11;

/** `SHA256` and `SHA3-256`, as they stand in a JCA signature name. */
const jca = (hash: HashName): string => DIGESTS[hash].jcaName.replace(/^(SHA|RIPEMD)-/, '$1');

const hashed =
  (prefix: string, keyType: KeyType, jcaName: (hash: string) => string) =>
  (hash: HashName, uri?: string): SignatureAlgorithm => ({
    name: `${prefix}-${hash}`,
    uri,
    jcaName: jcaName(jca(hash)),
    keyType,
    digest: DIGESTS[hash],
    legacy: DIGESTS[hash].legacy,
  });

const rsa = hashed('rsa', 'rsa', (hash) => `${hash}withRSA`);
const dsa = hashed('dsa', 'dsa', (hash) => `${hash}withDSA`);
const ecdsa = hashed('ecdsa', 'ec', (hash) => `${hash}withECDSA`);
const hmac = hashed('hmac', 'hmac', (hash) => `Hmac${hash}`);

const none = (prefix: string, keyType: KeyType): SignatureAlgorithm => ({
  name: `${prefix}-none`,
  uri: undefined,
  jcaName: `NONEwith${prefix.toUpperCase()}`,
  keyType,
  digest: undefined,
  prehashed: true,
  legacy: false,
});

const SHA3 = ['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'] as const;

// RFC 9231 §2.3.10: MGF1 with the same hash, and a salt as long as the hash.
const pss = (hash: HashName): SignatureAlgorithm => ({
  ...hashed('rsa-pss', 'rsa', (name) => `${name}withRSAandMGF1`)(hash, `${MORE_2007}${hash}-rsa-MGF1`),
  pss: { mgfDigest: DIGESTS[hash], saltLength: DIGESTS[hash].length },
});

const eddsa = (keyType: 'ed25519' | 'ed448', variant: '' | 'ph' | 'ctx' = ''): SignatureAlgorithm => ({
  name: keyType + variant,
  uri: `${MORE_2021}eddsa-${keyType}${variant}`,
  jcaName: KEY_TYPES[keyType].title + variant,
  keyType,
  digest: undefined,
  ...(variant && { eddsa: { prehash: variant === 'ph', context: new Uint8Array(0) } }),
  legacy: false,
});

/** The pure form, not the one over a hash of the message. */
const postQuantum = ({ type, title }: KeyTypeRow): SignatureAlgorithm => ({
  name: type,
  uri: MORE_2026 + type,
  jcaName: title,
  keyType: type,
  digest: undefined,
  legacy: false,
});

export const SIGNATURE_ALGORITHMS: readonly SignatureAlgorithm[] = [
  rsa('sha256', `${MORE}rsa-sha256`),
  rsa('sha384', `${MORE}rsa-sha384`),
  rsa('sha512', `${MORE}rsa-sha512`),
  rsa('sha224', `${MORE}rsa-sha224`),
  rsa('sha1', `${DSIG}rsa-sha1`),
  rsa('ripemd160', `${MORE}rsa-ripemd160`),
  rsa('md5', `${MORE}rsa-md5`),
  ...([...SHA3, 'sha512-224', 'sha512-256'] as const).map((hash) => rsa(hash)),
  { ...rsa('md5'), name: 'rsa-md2', jcaName: 'MD2withRSA', digest: undefined },
  none('rsa', 'rsa'),
  ...XML_DIGESTS.map(({ name }) => pss(name)),
  ecdsa('sha256', `${MORE}ecdsa-sha256`),
  ecdsa('sha384', `${MORE}ecdsa-sha384`),
  ecdsa('sha512', `${MORE}ecdsa-sha512`),
  ecdsa('sha224', `${MORE}ecdsa-sha224`),
  ecdsa('sha3-224', `${MORE_2021}ecdsa-sha3-224`),
  ecdsa('sha3-256', `${MORE_2021}ecdsa-sha3-256`),
  ecdsa('sha3-384', `${MORE_2021}ecdsa-sha3-384`),
  ecdsa('sha3-512', `${MORE_2021}ecdsa-sha3-512`),
  ecdsa('sha1', `${MORE}ecdsa-sha1`),
  ecdsa('ripemd160', `${MORE_2007}ecdsa-ripemd160`),
  none('ecdsa', 'ec'),
  dsa('sha256', `${DSIG11}dsa-sha256`),
  dsa('sha1', `${DSIG}dsa-sha1`),
  ...(['sha224', 'sha384', 'sha512', ...SHA3] as const).map((hash) => dsa(hash)),
  none('dsa', 'dsa'),
  eddsa('ed25519'),
  eddsa('ed25519', 'ph'),
  eddsa('ed25519', 'ctx'),
  eddsa('ed448'),
  eddsa('ed448', 'ph'),
  ...KEY_TYPE_ROWS.filter(({ type }) => isPostQuantum(type)).map(postQuantum),
  hmac('sha256', `${MORE}hmac-sha256`),
  hmac('sha384', `${MORE}hmac-sha384`),
  hmac('sha512', `${MORE}hmac-sha512`),
  hmac('sha224', `${MORE}hmac-sha224`),
  hmac('sha1', `${DSIG}hmac-sha1`),
  hmac('ripemd160', `${MORE}hmac-ripemd160`),
  hmac('md5', `${MORE}hmac-md5`),
].map((algorithm) => Object.freeze(algorithm));

const BY_URI = new Map(SIGNATURE_ALGORITHMS.map((algorithm) => [algorithm.uri, algorithm]));
for (const hash of MICROSOFT_HASHES)
  BY_URI.set(`${DSIG}rsa-${hash}`, BY_URI.get(`${MORE}rsa-${hash}`) as SignatureAlgorithm);
// xmlsec had URIs of its own before the draft did.
for (const algorithm of SIGNATURE_ALGORITHMS)
  if (isPostQuantum(algorithm.keyType)) BY_URI.set(XMLSEC_MORE + algorithm.name, algorithm);

export function algorithmByUri(uri: string): SignatureAlgorithm | undefined {
  return BY_URI.get(uri);
}

export const isEdDsa = ({ keyType }: SignatureAlgorithm): boolean => KEY_TYPES[keyType].family === 'eddsa';

/** Whether the algorithm takes the message itself, with no hash of the caller's choice before it. */
export const signsMessage = ({ keyType }: SignatureAlgorithm): boolean => KEY_TYPES[keyType].raw !== undefined;

/** Whether a name asks for r‖s. Any other name of DSA or ECDSA gives DER outside XML, as in Java. */
export const isP1363Name = (name: string): boolean => /inp1363format$/i.test(name);

function findAlgorithm(text: string): SignatureAlgorithm | undefined {
  const lower = unalias(text.toLowerCase());
  if (text === RSA_PSS_URI || lower === 'rsassa-pss') return withPssParameters(DIGESTS.sha256, DIGESTS.sha256, 32);
  return (
    algorithmByUri(text) ??
    SIGNATURE_ALGORITHMS.find(({ name, jcaName, keyType }) => {
      const suffix = isP1363Name(lower) && (keyType === 'dsa' || keyType === 'ec') ? 'inp1363format' : '';
      return name === lower || jcaName.toLowerCase() + suffix === lower;
    })
  );
}

/** By short name, URI, JCA name, JCA alias or OID. */
export function requireAlgorithm(name: string): SignatureAlgorithm {
  const text = asName(name);
  const found = findAlgorithm(text);
  if (found) return found;
  throw new XmlSealError(
    'ERR_ALGORITHM_UNSUPPORTED',
    `There is no algorithm "${excerpt(text)}". Use a name such as rsa-sha256, rsa-pss-sha256, ecdsa-sha256 or ed25519.`,
  );
}

/** RSASSA-PSS with explicit parameters. */
export function withPssParameters(digest: Digest, mgfDigest: Digest, saltLength: number): SignatureAlgorithm {
  const legacy = digest.legacy || mgfDigest.legacy;
  const uri = digest.uri && mgfDigest.uri ? RSA_PSS_URI : undefined;
  return { ...pss(digest.name), uri, pss: { mgfDigest, saltLength }, legacy };
}
