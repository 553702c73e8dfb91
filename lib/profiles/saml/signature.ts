// SAML Core §5.4: the XML Signature profile.

import { DSIG } from '../../algorithms/uris';
import { canonicalBytes } from '../../c14n/canonicalizer';
import { C14N } from '../../c14n/method';
import { subtree } from '../../c14n/selection';
import {
  type Context,
  nameSignature,
  type SignedContent,
  signedContent,
  type VerifiedSignature,
} from '../../dsig/profile-api';
import { XmlSealError } from '../../errors';
import { type ProfileOptions, type VerifiedElement, verifyEnveloped, whyNotEnveloped } from '../enveloped';
import type { SamlElement } from './element';

/** An element as it was signed, in canonical form. Read anything more from here, never from what you passed in. */
export type SignedXml = Pick<SignedContent, 'bytes' | 'text' | 'document'>;

/** The algorithm and the trusted key of a signature that verifies. */
export type SamlSignature = Pick<VerifiedSignature, 'algorithm' | 'key' | 'certificate' | 'chain'>;

export const signedXml = ({ bytes, text, document }: SignedXml): SignedXml => ({ bytes, text, document });

/** An element of a tree that is signed whole. Inclusive C14N keeps every prefix in scope, as all of those are signed. */
export function signedElement({ tree, row }: SamlElement, { output, parsing }: Context): SignedXml {
  const bytes = canonicalBytes(subtree(tree, row, false), C14N, output);
  const details = { uri: undefined, id: undefined, type: undefined, digest: '', coversDocument: false };
  return signedXml(signedContent(details, bytes, parsing));
}

export function samlSignature({ algorithm, key, certificate, chain }: SamlSignature): SamlSignature {
  return { algorithm, key, certificate, chain };
}

export function profileError(cause: string): XmlSealError {
  return new XmlSealError(
    'ERR_SAML_PROFILE',
    `${cause}. SAML's signature profile forbids that; the sender must fix it.`,
  );
}

export function unsigned(cause: string): XmlSealError {
  return new XmlSealError('ERR_SAML_UNSIGNED', `${cause}. Have the sender sign it.`);
}

/** An element's own Signature. */
export function signatureOf(element: SamlElement): number | undefined {
  const signatures = element.all('Signature', DSIG);
  if (signatures.length > 1) throw profileError(`${element.label} has ${signatures.length} signatures`);
  return signatures[0]?.row;
}

/** Verifies an element's own signature, if it has one. */
export async function verifyIfSigned(
  context: Context,
  element: SamlElement,
  options: ProfileOptions,
): Promise<VerifiedElement | undefined> {
  const signature = signatureOf(element);
  if (signature === undefined) return undefined;
  const fault = whyNotEnveloped(context, signature);
  if (fault !== undefined) throw profileError(`${nameSignature(context.tree, signature)} ${fault}`);
  return verifyEnveloped(context, signature, options);
}

export async function verifySigned(
  context: Context,
  element: SamlElement,
  options: ProfileOptions,
): Promise<VerifiedElement> {
  const verified = await verifyIfSigned(context, element, options);
  if (!verified) throw unsigned(`${element.label} has no signature of its own`);
  return verified;
}
