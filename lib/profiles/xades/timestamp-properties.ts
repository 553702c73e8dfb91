// The properties that hold timestamps, and the bytes that each is over: ETSI EN 319 132-1 §5.2.8, §5.3, §5.5.2 and A.1.5.

import { DSIG } from '../../algorithms/uris';
import { canonicalBytes } from '../../c14n/canonicalizer';
import { C14N, type CanonicalizationMethod } from '../../c14n/method';
import { subtree } from '../../c14n/selection';
import {
  type Context,
  elementNamedBy,
  type MatchedReference,
  type MatchedSignature,
  readCanonicalization,
} from '../../dsig/profile-api';
import { excerpt, option, words, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import { fromBase64 } from '../../runtime/base64';
import { concatBytes } from '../../runtime/bytes';
import type { Tree } from '../../xml/tree/tree';
import type { SignedProperties } from './properties';
import { children, isSignedPropertiesType, malformed, type QualifyingProperties, XADES_141, xadesName } from './syntax';

/** What a timestamp is over: the signature's value, the signed data, the references to validation data, or all. */
export type XadesTimestampKind = 'signature' | 'content' | 'refs' | 'archive';

/** A property that holds one or more tokens. */
export interface TimestampProperty {
  readonly kind: XadesTimestampKind;
  /** For a content timestamp that of the signed bytes, and otherwise the document's. */
  readonly tree: Tree;
  readonly element: number;
  readonly tokens: readonly Uint8Array[];
}

const SIGNED_KINDS = { AllDataObjectsTimeStamp: 'content', IndividualDataObjectsTimeStamp: 'content' } as const;
const UNSIGNED_KINDS = {
  SignatureTimeStamp: 'signature',
  SigAndRefsTimeStamp: 'refs',
  SigAndRefsTimeStampV2: 'refs',
  RefsOnlyTimeStamp: 'refs',
  RefsOnlyTimeStampV2: 'refs',
  ArchiveTimeStamp: 'archive',
} as const;

const VALIDATION_REFERENCES = /^(Complete|Attribute)(Certificate|Revocation)Refs(V2)?$/;

function propertiesIn(
  tree: Tree,
  parent: number | undefined,
  kinds: Readonly<Record<string, XadesTimestampKind>>,
): TimestampProperty[] {
  return children(tree, parent, ...Object.keys(kinds)).map((element) => {
    if (children(tree, element, 'XMLTimeStamp').length > 0)
      throw malformed(tree, element, 'holds an XMLTimeStamp, and only RFC 3161 tokens can be checked');
    const tokens = children(tree, element, 'EncapsulatedTimeStamp').map((token) => fromBase64(tree.text(token)));
    if (tokens.length === 0 || !tokens.every((token) => token !== undefined))
      throw malformed(tree, element, 'must hold one or more tokens in base64');
    return { kind: kinds[xadesName(tree, element)], tree, element, tokens };
  });
}

/** A signature's timestamps in document order. Without `signed`, content timestamps are left out. */
export function timestampProperties(
  { tree, parsing }: Context,
  { unsignedSignature }: QualifyingProperties,
  signed?: SignedProperties,
): TimestampProperty[] {
  const properties = [
    ...(signed ? propertiesIn(signed.tree, signed.ofData, SIGNED_KINDS) : []),
    ...propertiesIn(tree, unsignedSignature, UNSIGNED_KINDS),
  ];
  const { maxTimestamps } = parsing.limits;
  if (properties.reduce((count, { tokens }) => count + tokens.length, 0) > maxTimestamps)
    throw limitError('The number of timestamps', 'maxTimestamps', maxTimestamps);
  return properties;
}

function methodOf({ tree, element }: TimestampProperty): CanonicalizationMethod {
  const [method] = tree.childrenNamed(element, DSIG, 'CanonicalizationMethod');
  return method === undefined ? C14N : readCanonicalization(tree, method);
}

function canonical({ tree, output }: Context, elements: readonly number[], method: CanonicalizationMethod): Uint8Array {
  return concatBytes(elements.map((element) => canonicalBytes(subtree(tree, element, true), method, output)));
}

/** What a SignatureTimeStamp is over. */
export function signatureValueBytes(context: Context, signature: number, method: CanonicalizationMethod): Uint8Array {
  return canonical(context, context.tree.childrenNamed(signature, DSIG, 'SignatureValue'), method);
}

/** The elements that a timestamp is over, in their order. */
function coveredElements(
  context: Context,
  qualifying: QualifyingProperties,
  property: TimestampProperty,
  references: readonly MatchedReference[],
): number[] {
  const { tree } = context;
  const { kind, element } = property;
  const own = (...names: string[]): number[] =>
    names.flatMap((name) => tree.childrenNamed(qualifying.signature, DSIG, name));
  if (kind === 'content') return [];
  if (kind === 'signature') return own('SignatureValue');
  const earlier = tree.children(tree.parent(element)).filter((other) => other < element);
  if (kind === 'refs') {
    const withSignature = xadesName(tree, element).startsWith('SigAndRefs');
    const isCovered = (name: string): boolean =>
      VALIDATION_REFERENCES.test(name) || (withSignature && name === 'SignatureTimeStamp');
    const properties = earlier.filter((other) => isCovered(xadesName(tree, other)));
    return withSignature ? own('SignatureValue').concat(properties) : properties;
  }
  // Before 1.4.1, an Object that a reference names is left out.
  const leftOut = new Set(tree.binding(element).uri === XADES_141 ? [] : references.map(({ target }) => target));
  leftOut.add(tree.parent(qualifying.element));
  const objects = own('Object').filter((object) => !leftOut.has(object));
  return own('SignedInfo', 'SignatureValue', 'KeyInfo').concat(earlier, objects);
}

/** The references whose data a timestamp is over. That data comes before any elements. */
function coveredReferences(
  context: Context,
  { kind, tree, element }: TimestampProperty,
  { references, manifestReferences }: SignedReferences,
): readonly MatchedReference[] {
  if (kind !== 'content') return kind === 'archive' ? references : [];
  if (xadesName(tree, element) === 'AllDataObjectsTimeStamp')
    return references.filter(({ type }) => !isSignedPropertiesType(type));
  const byId = new Map([...manifestReferences, ...references].map((reference) => [reference.id, reference]));
  return children(tree, element, 'Include').map((include) => {
    const uri = tree.attribute(include, 'URI') ?? '';
    const named = elementNamedBy(context, uri);
    const reference = named === undefined ? undefined : byId.get(context.tree.attribute(named, 'Id') ?? '');
    if (reference) return reference;
    const advice = words`If it is in a Manifest, pass ${option('verifyManifests')}.`;
    const fault = `A content timestamp is over "${excerpt(uri)}", which is not a reference of its signature.`;
    throw new XmlSealError('ERR_TIMESTAMP_INVALID', words`${fault} ${advice}`);
  });
}

export type SignedReferences = Pick<MatchedSignature, 'references' | 'manifestReferences'>;

/**
 * The bytes that a property's tokens may be over. Where a reference ends in nodes, XAdES has the timestamp's method
 * canonicalize them, but many signers take the bytes that were digested. Both are the signed data, so both are offered.
 */
export async function* timestampInputs(
  context: Context,
  qualifying: QualifyingProperties,
  property: TimestampProperty,
  signature: SignedReferences,
): AsyncGenerator<Uint8Array> {
  const method = methodOf(property);
  const references = coveredReferences(context, property, signature);
  const elements = canonical(context, coveredElements(context, qualifying, property, signature.references), method);
  // Anyone could add such a token, from any time, to any signature.
  if (references.length === 0 && elements.length === 0)
    throw malformed(property.tree, property.element, 'is over nothing');
  for (const { bytes } of references) context.output.spend(bytes.length);
  yield concatBytes([...references.map(({ bytes }) => bytes), elements]);
  if (references.length === 0 || method === C14N) return;
  const parts = [];
  for (const reference of references) parts.push(await reference.canonicalizedBy(method));
  yield concatBytes([...parts, elements]);
}
