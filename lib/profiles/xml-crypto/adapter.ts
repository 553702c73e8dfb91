// Puts our algorithms and signers into a SignedXml of xml-crypto, whose parser and canonicalizer go on doing the rest.

import { DIGESTS } from '../../algorithms/digests';
import { contextOf } from '../../algorithms/parameters';
import { RSA_PSS_URI, SIGNATURE_ALGORITHMS } from '../../algorithms/signatures';
import { checkSigner, methodOf } from '../../engine/custom-signer';
import type { Signer } from '../../engine/signer';
import { invalidArgument, XmlSealError } from '../../errors';
import { nodeProvider } from '../../providers/node/provider';
import { hashPlugin, signaturePlugin, signerPlugin } from './plugins';

/** What the adapter uses of xml-crypto's `SignedXml`. */
export interface SignedXmlLike {
  SignatureAlgorithms: object;
  HashAlgorithms: object;
  signatureAlgorithm?: string;
  privateKey?: unknown;
  publicCert?: unknown;
}

/** Options of {@link addAlgorithms}. */
export interface AddAlgorithmsOptions {
  /** Also add the methods with SHA-1, MD5 and RIPEMD-160, and let the added methods verify with short keys. */
  readonly allowLegacy?: boolean;
}

/**
 * Gives a `SignedXml` the ECDSA, RSA-PSS, EdDSA, RSA, DSA and digest methods that it lacks. They take its `privateKey`
 * and `publicCert`, and work in its synchronous calls.
 *
 * @example
 * ```ts
 * const signedXml = addAlgorithms(new SignedXml({ publicCert }));
 * ```
 */
export function addAlgorithms<T extends SignedXmlLike>(signedXml: T, options: AddAlgorithmsOptions = {}): T {
  checkSignedXml(signedXml, false);
  const allowLegacy = options?.allowLegacy === true;
  const methods = SIGNATURE_ALGORITHMS.filter(
    (row) => row.uri && row.keyType !== 'hmac' && (allowLegacy || !row.legacy) && nodeProvider.supports(row),
  ).map((row) => [row.uri, signaturePlugin(row, allowLegacy)]);
  signedXml.SignatureAlgorithms = { ...(Object.fromEntries(methods) as object), ...signedXml.SignatureAlgorithms };
  addDigests(signedXml, allowLegacy);
  return signedXml;
}

/**
 * Makes a `SignedXml` sign with a Signer: sets its `signatureAlgorithm`, its `privateKey` and, unless it has one, its
 * `publicCert`. A remote or token signer needs `computeSignatureAsync`, or `computeSignature` with a callback.
 *
 * @example
 * ```ts
 * const signedXml = useSigner(new SignedXml({ canonicalizationAlgorithm }), signer);
 * ```
 */
export function useSigner<T extends SignedXmlLike>(signedXml: T, signer: Signer): T {
  checkSigner(signer, 'useSigner');
  const method = methodOf(signer);
  const { uri, name, keyType } = method;
  checkSignedXml(signedXml, keyType === 'hmac');
  if (uri === undefined || uri === RSA_PSS_URI || contextOf(method)) {
    throw new XmlSealError(
      'ERR_ALGORITHM_UNSUPPORTED',
      `xml-crypto can only write a method that is a plain URI, and this ${name} has ${uri ? 'parameters' : 'none'}. ` +
        'Make the signer with an algorithm such as rsa-pss-sha256 and no parameters.',
    );
  }
  signedXml.SignatureAlgorithms = { ...signedXml.SignatureAlgorithms, [uri]: signerPlugin(signer) };
  addDigests(signedXml, false);
  signedXml.signatureAlgorithm = uri;
  // xml-crypto insists on one, and falls back on it to verify. This is a key to nothing.
  signedXml.privateKey = Object.freeze({});
  if (signer.certificates.length > 0) signedXml.publicCert ??= signer.certificates.map(({ pem }) => pem).join('');
  return signedXml;
}

function addDigests(signedXml: SignedXmlLike, allowLegacy: boolean): void {
  const digests = Object.values(DIGESTS).filter(({ uri, legacy }) => uri && (allowLegacy || !legacy));
  const plugins = Object.fromEntries(digests.map((digest) => [digest.uri, hashPlugin(digest)]));
  signedXml.HashAlgorithms = { ...plugins, ...signedXml.HashAlgorithms };
}

function checkSignedXml(signedXml: SignedXmlLike, allowsHmac: boolean): void {
  if (!signedXml?.SignatureAlgorithms || !signedXml.HashAlgorithms)
    throw invalidArgument("The first argument must be an instance of xml-crypto's SignedXml.");
  if (allowsHmac || !Object.keys(signedXml.SignatureAlgorithms).some((uri) => uri.includes('#hmac-'))) return;
  throw invalidArgument(
    'This SignedXml has HMAC enabled. Beside a public-key method, that would let anyone sign with the certificate as ' +
      'the secret. Use a second SignedXml.',
  );
}
