// The parameters of RSASSA-PSS (RFC 8017 §9.1) and of EdDSA (RFC 8032 §5), and the context of ML-DSA and SLH-DSA.

import { asName, excerpt, invalidArgument, XmlSealError } from '../errors';
import { asBytes } from '../runtime/bytes';
import { type Digest, DIGESTS, findDigest } from './digests';
import { isEdDsa, requireAlgorithm, type SignatureAlgorithm, signsMessage, withPssParameters } from './signatures';

/** The parameters of RSASSA-PSS. */
export interface PssParameters {
  /** The hash of the message, such as `SHA-256`. By default the algorithm's. */
  readonly hash?: string;
  /** The hash inside MGF1. By default `hash`. */
  readonly mgfHash?: string;
  /** In bytes. By default the length of `hash`. */
  readonly saltLength?: number;
}

/** The parameters of Ed25519 and Ed448. */
export interface EdDsaParameters {
  /** Sign a hash of the message: Ed25519ph or Ed448ph. */
  readonly prehash?: boolean;
  /** Up to 255 bytes that bind the signature to one use. ML-DSA and SLH-DSA take this too. */
  readonly context?: Uint8Array;
}

/** The parameters of an algorithm that has any. */
export type SignatureParameters = PssParameters & EdDsaParameters;

export function parametersOf(algorithm: SignatureAlgorithm): SignatureParameters | undefined {
  const { pss, digest, eddsa } = algorithm;
  if (pss) return { hash: digest?.jcaName, mgfHash: pss.mgfDigest.jcaName, saltLength: pss.saltLength };
  if (algorithm.context) return { context: algorithm.context.slice() };
  return eddsa && { prehash: eddsa.prehash, context: eddsa.context.slice() };
}

/** The longest context string, in bytes. */
export const MAX_CONTEXT_LENGTH = 255;

/** Plain Ed25519 is the one algorithm of a raw key that has no context. */
export const takesContext = (algorithm: SignatureAlgorithm): boolean =>
  signsMessage(algorithm) && algorithm.name !== 'ed25519';

/** The algorithm's context string, unless that is absent or empty. */
export function contextOf({ eddsa, context = eddsa?.context }: SignatureAlgorithm): Uint8Array | undefined {
  return context?.length ? context : undefined;
}

export function withParameters(algorithm: SignatureAlgorithm, parameters: SignatureParameters): SignatureAlgorithm {
  const known = parameterNames(algorithm);
  if (known.length === 0)
    throw invalidArgument(`${algorithm.jcaName} has no parameters. Only PSS, EdDSA, ML-DSA and SLH-DSA do.`);
  if (typeof parameters !== 'object' || !parameters || Object.keys(parameters).some((key) => !known.includes(key))) {
    throw invalidArgument(`The parameters of ${algorithm.jcaName} are an object with any of ${known.join(', ')}.`);
  }
  if (algorithm.pss) return withPss(algorithm, parameters);
  if (isEdDsa(algorithm)) return withEdDsa(algorithm, parameters);
  const [row, context] = [requireAlgorithm(algorithm.name), readContext(parameters)];
  return context.length > 0 ? { ...row, context } : row;
}

function parameterNames(algorithm: SignatureAlgorithm): string[] {
  if (algorithm.pss) return ['hash', 'mgfHash', 'saltLength'];
  return isEdDsa(algorithm) ? ['prehash', 'context'] : takesContext(algorithm) ? ['context'] : [];
}

function readContext(parameters: EdDsaParameters): Uint8Array {
  const context = asBytes(parameters.context ?? new Uint8Array(0));
  if (context && context.length <= MAX_CONTEXT_LENGTH) return Uint8Array.from(context);
  throw invalidArgument(`context must be at most ${MAX_CONTEXT_LENGTH} bytes.`);
}

function withPss(algorithm: SignatureAlgorithm, parameters: PssParameters): SignatureAlgorithm {
  const digest = digestNamed(parameters.hash ?? algorithm.digest?.name);
  const { mgfHash = digest.name, saltLength = digest.length } = parameters;
  if (!Number.isInteger(saltLength) || saltLength < 0 || saltLength > 0xffff) {
    throw invalidArgument('saltLength must be a number of bytes, 0 or more.');
  }
  return withPssParameters(digest, digestNamed(mgfHash), saltLength);
}

function digestNamed(name: string | undefined): Digest {
  const text = asName(name);
  const digest = findDigest(text, Object.values(DIGESTS));
  if (digest) return digest;
  const message = `There is no hash "${excerpt(text)}". Use a name such as SHA-256.`;
  throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
}

function withEdDsa({ keyType, eddsa }: SignatureAlgorithm, parameters: EdDsaParameters): SignatureAlgorithm {
  const { prehash = eddsa?.prehash ?? false } = parameters;
  const context = readContext(parameters);
  if (typeof prehash !== 'boolean') throw invalidArgument('prehash must be true or false.');
  if (!prehash && !eddsa && context.length === 0) return requireAlgorithm(keyType);
  // Ed448 always has a context. Ed25519 with one is another algorithm.
  const row = requireAlgorithm(keyType + (prehash ? 'ph' : keyType === 'ed25519' ? 'ctx' : ''));
  return row.eddsa || context.length > 0 ? { ...row, eddsa: { prehash, context } } : row;
}
