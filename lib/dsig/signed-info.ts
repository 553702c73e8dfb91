import type { SignatureAlgorithm } from '../algorithms/signatures';
import { canonicalBytes } from '../c14n/canonicalizer';
import { subtree } from '../c14n/selection';
import type { Context } from './context';
import { readCanonicalization, readSignatureMethod } from './methods';
import type { Policy } from './policy';
import { nameSignature, readSignature, readSignatureValue, type SignatureSyntax } from './syntax';
import type { TrustedKey, TrustedKeys } from './trusted-keys';

/** A signature whose SignedInfo is known to come from a trusted key. Its references have not been checked. */
export interface Authenticated {
  readonly syntax: SignatureSyntax;
  readonly algorithm: SignatureAlgorithm;
  readonly signer: TrustedKey;
}

export function canonicalSignedInfo({ tree, output }: Context, syntax: SignatureSyntax): Uint8Array {
  const method = readCanonicalization(tree, syntax.canonicalizationMethod);
  return canonicalBytes(subtree(tree, syntax.signedInfo, true), method, output);
}

/**
 * XMLDSig §3.2.2, signature validation.
 *
 * @param form - SignedInfo as a signer that does not conform canonicalized it
 */
export async function checkSignedInfo(
  context: Context,
  element: number,
  keys: TrustedKeys,
  policy: Policy,
  form?: Uint8Array,
): Promise<Authenticated> {
  const { tree } = context;
  const subject = (): string => nameSignature(tree, element);
  const syntax = readSignature(tree, element, context.parsing.limits);
  const { algorithm, hmacBits } = readSignatureMethod(tree, syntax.signatureMethod);
  policy.checkAlgorithm(algorithm, subject);
  const value = readSignatureValue(tree, syntax);
  const bytes = form ?? canonicalSignedInfo(context, syntax);
  const signer = await keys.findSigner({ tree, syntax, algorithm, hmacBits, bytes, value });
  policy.checkKey(signer.key, subject);
  return { syntax, algorithm, signer };
}
