// CanonicalizationMethod, SignatureMethod and DigestMethod elements, with their parameters.

import { type Digest, digestByUri, DIGESTS } from '../../algorithms/digests';
import { KEY_TYPES } from '../../algorithms/key-types';
import { MAX_CONTEXT_LENGTH, takesContext, withParameters } from '../../algorithms/parameters';
import { algorithmByUri, RSA_PSS_URI, type SignatureAlgorithm, withPssParameters } from '../../algorithms/signatures';
import { MORE_2007 } from '../../algorithms/uris';
import { CANONICALIZATION_METHODS, type CanonicalizationMethod, EXCLUSIVE } from '../../c14n/method';
import { unsupported, XmlSealError } from '../../errors';
import { splitSpace } from '../../xml/chars';
import type { Tree } from '../../xml/tree/tree';
import { algorithmOf, base64Of, Children, integerOf, malformed } from './elements';

export const MGF1 = `${MORE_2007}MGF1`;
/** A PrefixList is read before any key has vouched for it. */
const MAX_PREFIXES = 4096;

export interface SignatureMethod {
  readonly algorithm: SignatureAlgorithm;
  /** HMACOutputLength. */
  readonly hmacBits?: number;
}

/** Reads a CanonicalizationMethod, or a Transform that canonicalizes. */
export function readCanonicalization(
  tree: Tree,
  element: number,
  uri = algorithmOf(tree, element),
): CanonicalizationMethod {
  const method = CANONICALIZATION_METHODS.find((row) => row.uri === uri);
  if (!method) throw unsupported('The canonicalization method', uri);
  const children = new Children(tree, element);
  const list = children.optional('InclusiveNamespaces', EXCLUSIVE);
  children.finish();
  if (list === undefined || method.name !== 'exc-c14n') return method;
  const inclusivePrefixes = splitSpace(tree.attribute(list, 'PrefixList') ?? '', MAX_PREFIXES + 1);
  if (inclusivePrefixes.length > MAX_PREFIXES) throw malformed(tree, list, `lists more than ${MAX_PREFIXES} prefixes`);
  return { ...method, inclusivePrefixes };
}

export function requireDigest(uri: string): Digest {
  const digest = digestByUri(uri);
  if (!digest) throw unsupported('The digest method', uri);
  return digest;
}

export function readSignatureMethod(tree: Tree, element: number): SignatureMethod {
  const uri = algorithmOf(tree, element);
  const children = new Children(tree, element);
  let algorithm =
    uri === RSA_PSS_URI ? readPss(tree, children.optional('RSAPSSParams', MORE_2007)) : algorithmByUri(uri);
  if (!algorithm) throw unsupported('The signature method', uri);
  const length = algorithm.keyType === 'hmac' ? children.optional('HMACOutputLength') : undefined;
  const context = takesContext(algorithm) ? contextElement(children, algorithm) : undefined;
  children.finish();
  if (context !== undefined) {
    const bytes = base64Of(tree, context);
    if (bytes.length > MAX_CONTEXT_LENGTH) throw malformed(tree, context, `is longer than ${MAX_CONTEXT_LENGTH} bytes`);
    algorithm = withParameters(algorithm, { context: bytes });
  }
  return { algorithm, hmacBits: length === undefined ? undefined : readHmacBits(tree, length, algorithm) };
}

function contextElement(children: Children, { keyType }: SignatureAlgorithm): number | undefined {
  for (const { localName, namespace } of KEY_TYPES[keyType].contextElements ?? []) {
    const element = children.optional(localName, namespace);
    if (element !== undefined) return element;
  }
  return undefined;
}

// XMLDSig 1.1 §4.4.2 and §6.3.1.
function readHmacBits(tree: Tree, element: number, { digest, name }: SignatureAlgorithm): number {
  const bits = integerOf(tree, element);
  const full = 8 * (digest?.length ?? 0);
  const least = Math.max(80, full / 2);
  if (bits < least) {
    const message = `The ${name} value is truncated to ${bits} bits, which can be guessed. Ask the signer for ${least} or more.`;
    throw new XmlSealError('ERR_HMAC_TRUNCATED', message);
  }
  if (bits > full || bits % 8 !== 0) throw malformed(tree, element, `must be a multiple of 8, up to ${full}`);
  return bits;
}

// RFC 9231 §2.3.9: the hash defaults to SHA-256, and the other parameters follow the hash.
function readPss(tree: Tree, element: number | undefined): SignatureAlgorithm {
  if (element === undefined) return withPssParameters(DIGESTS.sha256, DIGESTS.sha256, DIGESTS.sha256.length);
  const children = new Children(tree, element);
  const digest = optionalDigest(tree, children) ?? DIGESTS.sha256;
  const mask = children.optional('MaskGenerationFunction', MORE_2007);
  const salt = children.optional('SaltLength', MORE_2007);
  const trailer = children.optional('TrailerField', MORE_2007);
  children.finish();
  if (trailer !== undefined && integerOf(tree, trailer) !== 1) throw malformed(tree, trailer, 'must be 1');
  const maskDigest = mask === undefined ? undefined : readMaskDigest(tree, mask);
  return withPssParameters(digest, maskDigest ?? digest, salt === undefined ? digest.length : integerOf(tree, salt));
}

function readMaskDigest(tree: Tree, mask: number): Digest | undefined {
  const uri = tree.attribute(mask, 'Algorithm') ?? MGF1;
  if (uri !== MGF1) throw unsupported('The mask generation function', uri);
  const children = new Children(tree, mask);
  const digest = optionalDigest(tree, children);
  children.finish();
  return digest;
}

function optionalDigest(tree: Tree, children: Children): Digest | undefined {
  const element = children.optional('DigestMethod');
  return element === undefined ? undefined : requireDigest(algorithmOf(tree, element));
}
