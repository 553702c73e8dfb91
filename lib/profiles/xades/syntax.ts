// ETSI EN 319 132-1 §4.3: where a Signature keeps its qualifying properties.

import { DSIG } from '../../algorithms/uris';
import { type Context, elementNamedBy, nameSignature } from '../../dsig/profile-api';
import { excerpt, XmlSealError } from '../../errors';
import type { Tree } from '../../xml/tree/tree';

export const ETSI = 'http://uri.etsi.org/01903';
export const XADES = `${ETSI}/v1.3.2#`;
export const XADES_141 = `${ETSI}/v1.4.1#`;
export const SIGNED_PROPERTIES_TYPE = `${ETSI}#SignedProperties`;

const NAMESPACES = [XADES, XADES_141, `${ETSI}/v1.2.2#`, `${ETSI}/v1.1.1#`];

/** Before 1.3.2, the Type had the version in it. */
export const isSignedPropertiesType = (type: string | undefined): boolean =>
  type === SIGNED_PROPERTIES_TYPE || NAMESPACES.some((namespace) => type === `${namespace}SignedProperties`);

/** The local name of an element of any version of XAdES, and otherwise `""`. */
export function xadesName(tree: Tree, element: number): string {
  return NAMESPACES.includes(tree.binding(element).uri) ? tree.localName(element) : '';
}

export function malformed(tree: Tree, element: number, fault: string): XmlSealError {
  return new XmlSealError('ERR_XADES_MALFORMED', `The XAdES element <${excerpt(tree.name(element))}> ${fault}.`);
}

/** The XAdES children that have one of these names. An element that is absent has none. */
export function children(tree: Tree, parent: number | undefined, ...names: readonly string[]): number[] {
  return parent === undefined ? [] : tree.children(parent).filter((one) => names.includes(xadesName(tree, one)));
}

/** The one such child, if there is one. A second is refused, since readers would differ in which they take. */
export function child(tree: Tree, parent: number | undefined, ...names: readonly string[]): number | undefined {
  const [first, second] = children(tree, parent, ...names);
  if (second !== undefined) throw malformed(tree, second, 'may appear only once');
  return first;
}

/** The elements that hold a signature's properties. */
export interface QualifyingProperties {
  readonly signature: number;
  readonly element: number;
  readonly signed: number;
  readonly unsigned: number | undefined;
  /** UnsignedSignatureProperties, which is within `unsigned`. */
  readonly unsignedSignature: number | undefined;
}

/** The QualifyingProperties elements in a Signature's own Objects. A XAdES signature has one. */
export function qualifyingElements(tree: Tree, signature: number): number[] {
  const objects = tree.childrenNamed(signature, DSIG, 'Object');
  return objects.flatMap((object) => children(tree, object, 'QualifyingProperties'));
}

export function notXades(tree: Tree, signature: number, fault: string): XmlSealError {
  return new XmlSealError('ERR_XADES_MALFORMED', `${nameSignature(tree, signature)} ${fault}.`);
}

export function findProperties(context: Context, signature: number): QualifyingProperties {
  const { tree } = context;
  const [element, second] = qualifyingElements(tree, signature);
  if (element === undefined) throw notXades(tree, signature, 'is not XAdES: it has no QualifyingProperties');
  if (second !== undefined) throw notXades(tree, signature, 'has more than one QualifyingProperties');
  const target = tree.attribute(element, 'Target') ?? '';
  // Some signers leave out the "#".
  if (elementNamedBy(context, target.replace(/^#?/, '#')) !== signature)
    throw notXades(tree, signature, `has QualifyingProperties whose Target, "${excerpt(target)}", is not its Id`);
  const signed = child(tree, element, 'SignedProperties');
  if (signed === undefined) throw notXades(tree, signature, 'has no SignedProperties');
  const unsigned = child(tree, element, 'UnsignedProperties');
  const unsignedSignature = child(tree, unsigned, 'UnsignedSignatureProperties');
  return { signature, element, signed, unsigned, unsignedSignature };
}

/** Which properties a signature has: B, with a timestamp, with validation data too, or with an archive timestamp. */
export type XadesLevel = 'B' | 'T' | 'LT' | 'LTA';

export function levelOf(tree: Tree, { unsignedSignature }: QualifyingProperties): XadesLevel {
  const has = (name: string): boolean => children(tree, unsignedSignature, name).length > 0;
  if (has('ArchiveTimeStamp')) return 'LTA';
  if (!has('SignatureTimeStamp')) return 'B';
  return has('CertificateValues') && has('RevocationValues') ? 'LT' : 'T';
}

/** The Signature that holds this one in a CounterSignature property, if any does. */
export function countersignedBy(tree: Tree, signature: number): number | undefined {
  if (signature === tree.root || xadesName(tree, tree.parent(signature)) !== 'CounterSignature') return undefined;
  return tree.signatureElements.findLast((outer) => outer !== signature && tree.contains(outer, signature));
}
