// From an Assertion or EncryptedAssertion as it arrived, to the assertion within bytes that a signature was checked over.

import { XmlSealError } from '../../errors';
import type { ProfileOptions, VerifiedElement } from '../enveloped';
import type { SamlDecryption } from './decryption';
import { type Located, SamlElement } from './element';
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
export interface SignedAssertion extends Located {
  readonly assertion: SignedXml;
  readonly signatures: { readonly response?: SamlSignature; readonly assertion?: SamlSignature };
}

/** What is known when the assertion's turn comes. */
export interface Surroundings {
  /** The Response, if it has a signature, which has then verified. */
  readonly outer: VerifiedElement | undefined;
  readonly options: ProfileOptions;
  readonly decryption: SamlDecryption;
}

/** @param arrived - the Assertion or EncryptedAssertion, in the document as it arrived */
export async function authenticateAssertion(arrived: Located, around: Surroundings): Promise<SignedAssertion> {
  const { outer, decryption } = around;
  const isClear = !isEncrypted(arrived.element);
  if (!outer) return isClear ? authenticate(arrived, undefined, around) : decryptUnsigned(arrived, around);
  const covered = { context: outer.context, element: new SamlElement(outer.tree).required(arrived.element.localName) };
  if (isClear) return authenticate(arrived, covered, around);
  try {
    const plain = checkLayout(await decryption.decrypt(covered, 'Assertion', true));
    return await authenticate(plain, plain, around);
  } catch (error) {
    // Exclusive C14N leaves out a namespace declaration that only the plaintext uses, so anyone can change it. The
    // plaintext may rely on such a declaration only if it has a signature of its own.
    if (!(error instanceof XmlSealError) || !hasUnsignedDeclaration(arrived.element, covered.element)) throw error;
    return decryptUnsigned(arrived, around).catch(() => {
      throw error;
    });
  }
}

/** Decrypts among bytes that are not all signed, so only the plaintext's own signature can vouch for it. */
async function decryptUnsigned(encrypted: Located, around: Surroundings): Promise<SignedAssertion> {
  const { outer, decryption } = around;
  const plain = await decryption.decrypt(encrypted, 'Assertion', outer !== undefined);
  return decryption.whileUnauthenticated(() => authenticate(checkLayout(plain), undefined, around));
}

/** @param covered - the same assertion within what the Response's signature covers, if that vouches for it */
async function authenticate(
  { context, element }: Located,
  covered: Located | undefined,
  { outer, options }: Surroundings,
): Promise<SignedAssertion> {
  const inner = await verifyIfSigned(context, element, options);
  const signatures: { response?: SamlSignature; assertion?: SamlSignature } = {};
  if (outer) signatures.response = samlSignature(outer.signature);
  if (inner) {
    signatures.assertion = samlSignature(inner.signature);
    return {
      context: inner.context,
      element: new SamlElement(inner.tree),
      assertion: signedXml(inner.content),
      signatures,
    };
  }
  if (!covered) throw unsigned('The assertion has no signature, and is not in a signed response');
  const assertion = signedElement(covered.element, covered.context);
  return { context: covered.context, element: covered.element, assertion, signatures };
}

/** Whether a prefix is bound where the element arrived, and unbound or bound otherwise in the signed bytes. */
function hasUnsignedDeclaration(arrived: SamlElement, covered: SamlElement): boolean {
  const signed = covered.tree.namespacesAt(covered.row);
  return [...arrived.tree.namespacesAt(arrived.row)].some(([prefix, uri]) => signed.get(prefix) !== uri);
}

/** Anyone can encrypt, so the rules for the document apply to the plaintext again. */
function checkLayout(plain: Located): Located {
  const { context, element } = plain;
  findAssertion(element);
  for (const id of [new SamlElement(context.tree).token('ID'), element.token('ID')]) {
    // Looking an ID up refuses one that occurs twice.
    if (id !== undefined) context.ids.find(id);
  }
  return plain;
}
