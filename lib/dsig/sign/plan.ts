// Turns the caller's options into a Signature to write and a place for it.

import { type Digest, DIGESTS, findDigest } from '../../algorithms/digests';
import { KEY_TYPES } from '../../algorithms/key-types';
import { DSIG } from '../../algorithms/uris';
import { inheritedAttributes, xmlAttributes } from '../../c14n/inherited';
import { C14N, type CanonicalizationMethod, findCanonicalization } from '../../c14n/method';
import { asName, excerpt, invalidArgument, option, unsupported, words } from '../../errors';
import { writeKeyInfo } from '../../keyinfo/write';
import { randomBytes, toHex } from '../../runtime/bytes';
import { isNcName } from '../../xml/chars';
import { Markup } from '../../xml/edit/markup';
import { attributeInsertion, type Edit, type Place } from '../../xml/edit/splice';
import { WSU } from '../../xml/tree/ids';
import { Row } from '../../xml/tree/table';
import { type Context, signatureName } from '../context';
import { isSameDocument, parseTarget } from '../references/dereference';
import { selectElements } from '../selector';
import type { ReferenceOptions, SignOptions, TransformOptions } from './options';
import { type Plan, type PlannedReference, writeObject } from './write';

/** Where an enveloped Signature goes. */
export interface InsertionPoint {
  readonly element: number;
  readonly place: Place;
  /** The element that becomes its parent. */
  readonly parent: number;
}

const PLACES: readonly Place[] = ['first-child', 'last-child', 'before', 'after'];

/** The caller is signing this document, so its own prefixes can be relied on. */
async function select(context: Context, selector: string): Promise<readonly number[]> {
  const { tree } = context;
  const prefixes = tree.namespaces.bindings.map(({ prefix, uri }): [string, string] => [prefix.name, uri]).reverse();
  const elements = await selectElements(context, selector, prefixes);
  if (elements.length > 0) return elements;
  const advice = selector.startsWith('#')
    ? ''
    : words` An element in a default namespace needs a prefix from ${option('namespaces')}.`;
  throw invalidArgument(words`"${excerpt(selector)}" selects no element.${advice}`);
}

export async function findInsertionPoint(
  context: Context,
  placement: SignOptions['placement'] = {},
): Promise<InsertionPoint> {
  const { tree } = context;
  const { target, locate, position: place = 'last-child' } = placement;
  if (!PLACES.includes(place))
    throw invalidArgument(words`${option('placement.position')} must be one of ${PLACES.join(', ')}.`);
  const elements = target === undefined ? [locate?.(tree) ?? tree.root] : await select(context, target);
  if (elements.length > 1)
    throw invalidArgument(
      words`${option('placement.target')} selects ${elements.length} elements, and must select one.`,
    );
  const [element] = elements;
  const parent = place.endsWith('child') ? element : tree.parent(element);
  if (parent === Row.Document) throw invalidArgument(`A Signature cannot stand ${place} the root element.`);
  return { element, place, parent };
}

/** Gives every reference a URI. The edits add the IDs that the caller asked for. */
export async function nameReferences(
  context: Context,
  given: readonly ReferenceOptions[],
): Promise<{ references: (ReferenceOptions & { uri: string })[]; edits: Edit[] }> {
  const references = [];
  const added = new Map<number, string>();
  const edits = [];
  for (const reference of given) {
    const { uri, xpath, addId } = reference ?? {};
    if (typeof uri === 'string' && xpath === undefined) references.push({ ...reference, uri });
    else if (xpath === undefined || uri !== undefined) throw invalidArgument('A reference needs either uri or xpath.');
    for (const element of xpath === undefined ? [] : await select(context, xpath)) {
      let id = context.ids.of(element) ?? added.get(element);
      if (id === undefined) {
        added.set(element, (id = `_${toHex(randomBytes(16))}`));
        edits.push(attributeInsertion(context.tree, element, idAttribute(context, element, addId, id)));
      }
      references.push({ ...reference, uri: `#${id}` });
    }
  }
  return { references, edits: edits.sort((a, b) => a.start - b.start) };
}

function idAttribute({ tree }: Context, element: number, addId: ReferenceOptions['addId'], id: string): string {
  if (!addId) {
    const where = `<${excerpt(tree.name(element))}> on line ${tree.line(element)}`;
    throw invalidArgument(
      words`${where} has no ID to refer to. Pass ${option('addId')} to give it one, or name its attribute in ${option('idAttributes')}.`,
    );
  }
  const name = addId === true ? 'Id' : addId;
  if (!asName(name).split(':').every(isNcName))
    throw invalidArgument(words`${option('addId')} must be true or the name of an attribute.`);
  const needsWsu = name === 'wsu:Id' && !tree.namespacesAt(element).has('wsu');
  return `${needsWsu ? ` xmlns:wsu="${WSU}"` : ''} ${name}="${id}"`;
}

export function chosenCanonicalization({ canonicalization = 'exc-c14n' }: SignOptions): CanonicalizationMethod {
  const method = findCanonicalization(canonicalization);
  if (method) return method;
  throw unsupported('The canonicalization', asName(canonicalization), 'Use exc-c14n, c14n or c14n11.');
}

/**
 * .NET gives SignedInfo the xml:* attributes of the root under every method. Inclusive C14N does so too, which makes it
 * the one method on which .NET and the specification agree when there are any.
 */
function signedInfoMethod(
  { tree }: Context,
  point: InsertionPoint | undefined,
  options: SignOptions,
): CanonicalizationMethod {
  const inherits = options.canonicalization === undefined && point && xmlAttributes(tree, tree.root).size > 0;
  return inherits ? C14N : chosenCanonicalization(options);
}

/**
 * Under inclusive C14N, .NET gives SignedInfo the namespaces of the root, not those of its ancestors. Declaring the
 * difference on SignedInfo puts that right, and changes nothing for other verifiers.
 */
function repeatedDeclarations(
  { tree }: Context,
  point: InsertionPoint | undefined,
  ds: Markup,
): Record<string, string> {
  if (!point) return {};
  const atRoot = tree.namespacesAt(tree.root);
  const differing = [...new Map([['', ''], ...tree.namespacesAt(point.parent)])].filter(
    ([prefix, uri]) => prefix !== ds.prefix && uri !== (atRoot.get(prefix) ?? ''),
  );
  return Object.fromEntries(differing.map(([prefix, uri]) => [prefix ? `xmlns:${prefix}` : 'xmlns', uri]));
}

/**
 * .NET gives a reference's target the xml:* attributes of its ancestors too, so the same choice is made for it.
 *
 * @param target - undefined for an element within the Signature
 */
function targetMethod(
  context: Context,
  target: number | undefined,
  point: InsertionPoint | undefined,
  options: SignOptions,
): CanonicalizationMethod {
  const { tree, output } = context;
  const element = target ?? point?.parent ?? Row.Document;
  if (options.canonicalization !== undefined || element === Row.Document) return chosenCanonicalization(options);
  const inherits =
    inheritedAttributes(tree, element, 'c14n', () => false, output).size > 0 ||
    (target === undefined && xmlAttributes(tree, element).size > 0);
  return inherits ? C14N : chosenCanonicalization(options);
}

function chosenDigest(name: string | undefined, { signer: { method } }: SignOptions): Digest {
  if (name === undefined) return method.digest ?? DIGESTS[KEY_TYPES[method.keyType].raw?.digest ?? 'sha256'];
  const digest = findDigest(asName(name));
  if (digest) return digest;
  throw unsupported('The digest', asName(name), 'Use a name such as sha256.');
}

function defaultTransforms(
  context: Context,
  uri: string,
  point: InsertionPoint | undefined,
  options: SignOptions,
): TransformOptions[] {
  if (!isSameDocument(uri)) return [];
  const { tree, ids } = context;
  const id = parseTarget(uri)?.id;
  const target = id === undefined ? Row.Document : ids.find(id);
  const holdsSignature =
    target === Row.Document || (point && target !== undefined && tree.contains(target, point.parent));
  const leaveOut = options.cosign ? { xpath: 'not(ancestor-or-self::ds:Signature)' } : 'enveloped-signature';
  const { uri: canonicalization } = targetMethod(context, target, point, options);
  return holdsSignature ? [leaveOut, canonicalization] : [canonicalization];
}

export async function planSignature(
  context: Context,
  references: readonly (ReferenceOptions & { uri: string })[],
  point: InsertionPoint | undefined,
  options: SignOptions,
): Promise<Plan> {
  const { signer, objects = [] } = options;
  const ds = new Markup(options.prefix ?? 'ds', DSIG);
  const planned = references.map(({ uri, id, type, digest, transforms, inclusiveNamespaces }): PlannedReference => ({
    uri,
    id,
    type,
    digest: chosenDigest(digest ?? options.digest, options),
    transforms: transforms ?? defaultTransforms(context, uri, point, options),
    inclusiveNamespaces: inclusiveNamespaces ?? options.inclusiveNamespaces ?? [],
  }));
  const canonicalization = signedInfoMethod(context, point, options);
  return {
    ds,
    signatureName: signatureName(context),
    id: options.id,
    algorithm: signer.method,
    canonicalization,
    repeated: canonicalization.name === 'c14n' ? repeatedDeclarations(context, point, ds) : {},
    references: planned,
    namespaces: options.namespaces ?? {},
    trailer:
      (await writeKeyInfo(ds, signer, options.keyInfo)) + objects.map((object) => writeObject(ds, object)).join(''),
  };
}
