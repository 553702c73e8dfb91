// XML Encryption §3.3: the ciphertext, in a CipherValue or behind a CipherReference.

import { DSIG, XMLENC } from '../../algorithms/uris';
import type { Context } from '../../dsig/context';
import { referenceOctets } from '../../dsig/references/dereference';
import { limitError } from '../../limits';
import { toBase64 } from '../../runtime/base64';
import type { Tree } from '../../xml/tree/tree';
import { algorithmOf, base64Of, malformed, optionalChild, requiredChild } from './elements';
import { xenc } from './encryption-method';

/** The CipherValue or CipherReference of an EncryptedData or EncryptedKey. */
export function findCipherData(tree: Tree, encrypted: number): { element: number; isReference: boolean } {
  const cipherData = requiredChild(tree, encrypted, XMLENC, 'CipherData');
  const [element, other] = tree.children(cipherData);
  const isReference = element !== undefined && tree.is(element, XMLENC, 'CipherReference');
  if (other === undefined && (isReference || (element !== undefined && tree.is(element, XMLENC, 'CipherValue'))))
    return { element, isReference };
  throw malformed(tree, cipherData, 'must hold one CipherValue or one CipherReference');
}

/** §3.3.1: a CipherReference is dereferenced and transformed as a signature's Reference is. */
async function dereference(context: Context, element: number): Promise<Uint8Array> {
  const { tree, parsing } = context;
  const uri = tree.attribute(element, 'URI');
  if (uri === undefined) throw malformed(tree, element, 'has no URI');
  const list = optionalChild(tree, element, XMLENC, 'Transforms');
  const steps = list === undefined ? [] : tree.childrenNamed(list, DSIG, 'Transform');
  const { maxTransforms } = parsing.limits;
  if (steps.length > maxTransforms) throw limitError('The number of transforms', 'maxTransforms', maxTransforms);
  const transforms = steps.map((step) => ({ uri: algorithmOf(tree, step), element: step }));
  const reference = { element, signature: element, number: 1, uri, transforms, digestUri: '', digestValue: element };
  return (await referenceOctets(context, reference)).bytes;
}

export async function readCiphertext(context: Context, encrypted: number): Promise<Uint8Array> {
  const { element, isReference } = findCipherData(context.tree, encrypted);
  return isReference ? dereference(context, element) : base64Of(context.tree, element);
}

export const writeCipherData = (ciphertext: Uint8Array): string =>
  xenc.element('CipherData', {}, xenc.element('CipherValue', {}, toBase64(ciphertext)));
