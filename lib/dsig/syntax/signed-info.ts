import { canonicalBytes } from '../../c14n/canonicalizer';
import { subtree } from '../../c14n/selection';
import type { Context } from '../context';
import { readCanonicalization } from './methods';
import type { SignatureSyntax } from './signature';

/** SignedInfo under its own CanonicalizationMethod: the bytes that a SignatureValue signs. */
export function canonicalSignedInfo({ tree, output }: Context, syntax: SignatureSyntax): Uint8Array {
  const method = readCanonicalization(tree, syntax.canonicalizationMethod);
  return canonicalBytes(subtree(tree, syntax.signedInfo, true), method, output);
}
