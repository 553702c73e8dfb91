// The parameters of RSASSA-PSS (RFC 8017 §9.1) and of EdDSA (RFC 8032 §5), as callers give them.

import { asName, excerpt, invalidArgument, XmlSealError } from '../errors';
import { asBytes } from '../runtime/bytes';
import { type Digest, findDigest } from './digests';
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
  /** Up to 255 bytes that bind the signature to one use. */
  readonly context?: Uint8Array;
}

/** The parameters of an algorithm that has any. */
export type SignatureParameters = PssParameters & EdDsaParameters;

export function parametersOf(algorithm: SignatureAlgorithm): SignatureParameters | undefined {
  const { pss, digest, eddsa } = algorithm;
  if (pss) return { hash: digest?.jcaName, mgfHash: pss.mgfDigest.jcaName, saltLength: pss.saltLength };
  return eddsa && { prehash: eddsa.prehash, context: eddsa.context.slice() };
}

/** The longest context string, in bytes. */
export const MAX_CONTEXT_LENGTH = 255;

/** Plain Ed25519 is the one algorithm of a raw key that has no context. */
export const takesContext = (algorithm: SignatureAlgorithm): boolean =>
  signsMessage(algorithm) && algorithm.name !== 'ed25519';

/** The algorithm's context string, unless that is absent or empty. */
export function contextOf({ eddsa }: SignatureAlgorithm): Uint8Array | undefined {
  return eddsa?.context.length ? eddsa.context : undefined;
}

export function withParameters(algorithm: SignatureAlgorithm, parameters: SignatureParameters): SignatureAlgorithm {
  const known = algorithm.pss ? ['hash', 'mgfHash', 'saltLength'] : isEdDsa(algorithm) ? ['prehash', 'context'] : [];
  if (known.length === 0) throw invalidArgument(`${algorithm.jcaName} has no parameters. Only PSS and EdDSA do.`);
  if (typeof parameters !== 'object' || !parameters || Object.keys(parameters).some((key) => !known.includes(key))) {
    throw invalidArgument(`The parameters of ${algorithm.jcaName} are an object with any of ${known.join(', ')}.`);
  }
  return algorithm.pss ? withPss(algorithm, parameters) : withEdDsa(algorithm, parameters);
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
  const digest = findDigest(text);
  if (digest) return digest;
  const message = `There is no hash "${excerpt(text)}". Use a name such as SHA-256.`;
  throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', message);
}

function withEdDsa({ keyType, eddsa }: SignatureAlgorithm, parameters: EdDsaParameters): SignatureAlgorithm {
  const { prehash = eddsa?.prehash ?? false } = parameters;
  const context = asBytes(parameters.context ?? new Uint8Array(0));
  if (typeof prehash !== 'boolean') throw invalidArgument('prehash must be true or false.');
  if (!context || context.length > MAX_CONTEXT_LENGTH) throw invalidArgument('context must be at most 255 bytes.');
  if (!prehash && !eddsa && context.length === 0) return requireAlgorithm(keyType);
  // Ed448 always has a context. Ed25519 with one is another algorithm.
  const row = requireAlgorithm(keyType + (prehash ? 'ph' : keyType === 'ed25519' ? 'ctx' : ''));
  return row.eddsa || context.length > 0 ? { ...row, eddsa: { prehash, context: Uint8Array.from(context) } } : row;
}
