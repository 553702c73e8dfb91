// XMLDSig §4: the Signature element and its References.

import { DSIG, XMLENC } from '../../algorithms/uris';
import { excerpt } from '../../errors';
import { limitError, type Limits } from '../../limits';
import type { Tree } from '../../xml/tree/tree';
import { algorithmOf, base64Of, Children, malformed } from './elements';

/** The elements of one signature. */
export interface SignatureSyntax {
  readonly element: number;
  readonly signedInfo: number;
  readonly canonicalizationMethod: number;
  readonly signatureMethod: number;
  readonly references: readonly number[];
  readonly signatureValue: number;
  readonly keyInfo: number | undefined;
  readonly objects: readonly number[];
}

export interface ReferenceSyntax {
  readonly element: number;
  /** The Signature element that holds it. */
  readonly signature: number;
  /** Its place among its siblings, from 1. */
  readonly number: number;
  /** Its URI attribute. If there is none, the enveloped-signature transform can only mean this document, or `""`. */
  readonly uri: string | undefined;
  readonly transforms: readonly { readonly uri: string; readonly element: number }[];
  readonly digestUri: string;
  readonly digestValue: number;
}

export function readSignature(tree: Tree, element: number, limits: Limits): SignatureSyntax {
  const parts = new Children(tree, element);
  const signedInfo = parts.required('SignedInfo');
  const signatureValue = parts.required('SignatureValue');
  const keyInfo = parts.optional('KeyInfo');
  const objects = parts.many('Object');
  parts.finish();
  const info = new Children(tree, signedInfo);
  const canonicalizationMethod = info.required('CanonicalizationMethod');
  const signatureMethod = info.required('SignatureMethod');
  const references = takeReferences(info, limits);
  return { element, signedInfo, canonicalizationMethod, signatureMethod, references, signatureValue, keyInfo, objects };
}

/** The References that end a SignedInfo or make up a Manifest. */
export function takeReferences(children: Children, { maxReferences }: Limits): number[] {
  const references = [children.required('Reference')].concat(children.many('Reference'));
  if (references.length > maxReferences) throw limitError('The number of references', 'maxReferences', maxReferences);
  children.finish();
  return references;
}

export function readReferences(
  tree: Tree,
  signature: Pick<SignatureSyntax, 'element' | 'references'>,
  limits: Limits,
): ReferenceSyntax[] {
  return signature.references.map((element, index) => {
    const parts = new Children(tree, element);
    const list = parts.optional('Transforms');
    const digestUri = algorithmOf(tree, parts.required('DigestMethod'));
    const digestValue = parts.required('DigestValue');
    parts.finish();
    const transforms = list === undefined ? [] : readTransforms(tree, list, limits);
    const isEnveloped = transforms.some((step) => step.uri === `${DSIG}enveloped-signature`);
    const uri = tree.attribute(element, 'URI') ?? (isEnveloped ? '' : undefined);
    return { element, signature: signature.element, number: index + 1, uri, transforms, digestUri, digestValue };
  });
}

function readTransforms(tree: Tree, list: number, { maxTransforms }: Limits): ReferenceSyntax['transforms'] {
  const children = new Children(tree, list);
  const elements = children.many('Transform');
  children.finish();
  if (elements.length > maxTransforms) throw limitError('The number of transforms', 'maxTransforms', maxTransforms);
  return elements.map((element) => ({ uri: algorithmOf(tree, element), element }));
}

export function readSignatureValue(tree: Tree, { signatureValue }: SignatureSyntax): Uint8Array {
  const value = base64Of(tree, signatureValue);
  if (value.length === 0) throw malformed(tree, signatureValue, 'is empty; this is a template that was never signed');
  return value;
}

/** Whether a Signature is a template: one whose SignatureValue is empty. */
export function isTemplate(tree: Tree, signature: number): boolean {
  return tree.childrenNamed(signature, DSIG, 'SignatureValue').some((value) => tree.text(value).trim() === '');
}

/** The nearest Signature around an element. */
export function enclosingSignature(tree: Tree, element: number): number | undefined {
  return tree.signatureElements.findLast((signature) => signature !== element && tree.contains(signature, element));
}

/** How messages name a signature, as the subject of a sentence. */
export function nameSignature(tree: Tree, element: number): string {
  return `The signature on line ${tree.line(element)}`;
}

/** How messages name a reference, as the subject of a sentence. */
export function nameReference(tree: Tree, { element, number, uri, signature }: ReferenceSyntax): string {
  const target = uri === undefined ? 'no URI' : uri === '' ? 'the whole document' : excerpt(uri);
  if (tree.is(element, XMLENC, 'CipherReference')) return `The CipherReference (${target})`;
  const list = tree.parent(element);
  if (tree.is(list, DSIG, 'Manifest'))
    return `Reference ${number} (${target}) of the Manifest on line ${tree.line(list)}`;
  const owner = tree.signatureElements.length > 1 ? ` of signature ${tree.signatureElements.indexOf(signature)}` : '';
  return `Reference ${number} (${target})${owner}`;
}
