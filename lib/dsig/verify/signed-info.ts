// XMLDSig §3.2.2, signature validation.

import type { SignatureAlgorithm } from '../../algorithms/signatures';
import type { SignatureInput, TrustedKey } from '../../trust/trusted-keys';
import type { Context } from '../context';
import { readSignatureMethod, type SignatureMethod } from '../syntax/methods';
import { nameSignature, readSignature, readSignatureValue, type SignatureSyntax } from '../syntax/signature';
import { firstMatch, type Terms } from './terms';

/** A signature whose SignedInfo is known to come from a trusted key. Its references have not been checked. */
export interface Authenticated {
  /** Its zero-based place among the document's signatures. */
  readonly index: number;
  /** The variant of the document in which it verifies, and which `syntax` points into. */
  readonly variant: Context;
  readonly syntax: SignatureSyntax;
  readonly algorithm: SignatureAlgorithm;
  readonly signer: TrustedKey;
}

/** What a signature says of itself, for finding its key. */
export function signatureInput(
  context: Context,
  syntax: SignatureSyntax,
  { algorithm, hmacBits }: SignatureMethod,
  value: Uint8Array,
  bytes: Uint8Array,
): SignatureInput {
  return {
    algorithm,
    hmacBits,
    value,
    bytes,
    name: () => nameSignature(context.tree, syntax.element),
    change: 'its SignedInfo has changed since',
    certificates: async (known) =>
      (await import('../../keyinfo/read')).embeddedCertificates(context, syntax.keyInfo, known),
  };
}

/** Authenticates the signature at `index` within one variant of the document. */
export function checkSignedInfo(
  { supplier, keys, policy }: Terms,
  variant: Context,
  index: number,
): Promise<Authenticated> {
  const { tree, parsing } = variant;
  const element = tree.signatureElements[index];
  const name = (): string => nameSignature(tree, element);
  const syntax = readSignature(tree, element, parsing.limits);
  const method = readSignatureMethod(tree, syntax.signatureMethod);
  policy.checkAlgorithm(method.algorithm, name);
  const value = readSignatureValue(tree, syntax);
  return firstMatch(supplier.signedInfoForms(variant, syntax), async (bytes) => {
    const signer = await keys.findSigner(signatureInput(variant, syntax, method, value, bytes));
    policy.checkKey(signer.key, name);
    return { index, variant, syntax, algorithm: method.algorithm, signer };
  });
}

/** Authenticates a Signature element of the caller's document, in the first variant in which that succeeds. */
export function authenticate(terms: Terms, element: number): Promise<Authenticated> {
  const index = terms.context.tree.signatureElements.indexOf(element);
  return firstMatch(terms.variants, (variant) => checkSignedInfo(terms, variant, index));
}
