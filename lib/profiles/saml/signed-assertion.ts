// From an Assertion or EncryptedAssertion as it arrived, to the assertion within bytes that a signature was checked over.

import type { Context } from '../../dsig/profile-api';
import { XmlSealError } from '../../errors';
import type { ProfileOptions, VerifiedElement } from '../enveloped';
import type { Plaintext, SamlDecryption } from './decryption';
import { SamlElement } from './element';
import { findAssertion, isEncrypted } from './layout';
import {
  type SamlSignature,
  samlSignature,
  signedElement,
  type SignedXml,
  signedXml,
  unsigned,
  verifyIfSigned,
} from './signature';

/** An assertion in signed bytes. */
export interface SignedAssertion {
  readonly context: Context;
  readonly element: SamlElement;
  readonly assertion: SignedXml;
  readonly signatures: { readonly response?: SamlSignature; readonly assertion?: SamlSignature };
}

/** @param outer - the Response around `assertion`, if it has a signature, which has verified */
export async function authenticateAssertion(
  context: Context,
  assertion: SamlElement,
  outer: VerifiedElement | undefined,
  options: ProfileOptions,
  decryption: SamlDecryption,
): Promise<SignedAssertion> {
  /** For bytes that `outer` does not vouch for. */
  const byOwnSignature = async (plain: Plaintext): Promise<SignedAssertion> => {
    const inner = await verifyIfSigned(plain.context, plain.element, options);
    if (inner) return fromSignature(inner, outer);
    const isAlone = assertion.row === context.tree.root;
    throw unsigned(
      isAlone ? 'The assertion has no signature of its own' : 'Neither the response nor its assertion is signed',
    );
  };
  const byEitherSignature = async (
    plain: Plaintext,
    signed: Plaintext,
    response: VerifiedElement,
  ): Promise<SignedAssertion> => {
    const inner = await verifyIfSigned(plain.context, plain.element, options);
    return inner ? fromSignature(inner, response) : fromResponse(signed, response);
  };
  const decryptAsItArrived = async (): Promise<SignedAssertion> => {
    const plain = await decryption.decrypt(context, assertion, 'Assertion', outer !== undefined);
    return decryption.whileUnauthenticated(() => byOwnSignature(checkLayout(plain)));
  };

  const arrived = { context, element: assertion };
  if (!outer) return isEncrypted(assertion) ? decryptAsItArrived() : byOwnSignature(arrived);
  const element = new SamlElement(outer.tree).required(assertion.localName);
  if (!isEncrypted(assertion)) return byEitherSignature(arrived, { context: outer.context, element }, outer);
  try {
    const plain = checkLayout(await decryption.decrypt(outer.context, element, 'Assertion', true));
    return await byEitherSignature(plain, plain, outer);
  } catch (error) {
    // Exclusive C14N leaves out a namespace declaration that only the plaintext uses, so anyone can change it. The
    // plaintext may rely on such a declaration only if it has a signature of its own.
    if (!(error instanceof XmlSealError) || namespaceCount(element) === namespaceCount(assertion)) throw error;
    return decryptAsItArrived().catch(() => Promise.reject(error));
  }
}

const namespaceCount = ({ tree, row }: SamlElement): number => tree.namespacesAt(row).size;

/** Anyone can encrypt, so the rules for the document apply to the plaintext again. */
function checkLayout(plain: Plaintext): Plaintext {
  const { context, element } = plain;
  findAssertion(element);
  for (const id of [new SamlElement(context.tree).token('ID'), element.token('ID')]) {
    // Looking an ID up refuses one that occurs twice.
    if (id !== undefined) context.ids.find(id);
  }
  return plain;
}

function fromSignature(inner: VerifiedElement, outer: VerifiedElement | undefined): SignedAssertion {
  return {
    context: inner.context,
    element: new SamlElement(inner.tree),
    assertion: signedXml(inner.content),
    signatures: {
      ...(outer && { response: samlSignature(outer.signature) }),
      assertion: samlSignature(inner.signature),
    },
  };
}

function fromResponse({ context, element }: Plaintext, outer: VerifiedElement): SignedAssertion {
  const signatures = { response: samlSignature(outer.signature) };
  return { context, element, assertion: signedElement(element, context), signatures };
}
