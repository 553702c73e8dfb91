import {
  checkSignOptions,
  KEY_INFO_HOLDER_OPTIONS,
  openDraft,
  type ReferenceOptions,
  signDocument,
  SIGNING_OPTIONS,
  type SignOptions,
} from '../../dsig/profile-api';
import { excerpt, invalidArgument, XmlSealError } from '../../errors';
import type { OptionTable } from '../../options';
import { isNcName, trimSpace } from '../../xml/chars';
import type { DomNode } from '../../xml/dom/from-dom';
import type { XmlInput } from '../../xml/parser/parse';
import { Kind } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { withoutDoctype } from '../enveloped';
import { SAML, SamlElement, SAMLP } from './element';
import { isResponse, messageType } from './message';
import { isMetadata } from './metadata';
import { signatureOf } from './signature';
import { isTarget, type SamlTarget } from './target';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

/** Options of {@link signSaml}. */
export interface SignSamlOptions extends Pick<
  SignOptions,
  'signer' | 'digest' | 'prefix' | 'keyInfo' | 'limits' | 'signal'
> {
  /** What to sign in a Response. By default both, or the response alone if it has no Assertion. */
  readonly target?: SamlTarget;
}

const SIGN_SAML_OPTIONS: OptionTable<SignSamlOptions> = {
  ...SIGNING_OPTIONS,
  ...KEY_INFO_HOLDER_OPTIONS,
  digest: 'guarded',
  prefix: 'guarded',
  target: 'guarded',
};

/** An element to sign, and how to find it again after signatures have come and gone. */
interface Part {
  readonly element: SamlElement;
  readonly find: (root: SamlElement) => SamlElement;
}

/**
 * Signs a SAML 2.0 Response, Assertion, other protocol message or metadata. Each Signature goes where the schema wants
 * it and replaces the element's earlier one; no other byte changes, but that metadata with no ID is given one.
 *
 * @example
 * ```ts
 * const signed = await signSaml(response, { signer, target: 'both' });
 * ```
 */
export function signSaml(xml: string | DomNode, options: SignSamlOptions): Promise<string>;
/** Signs SAML given as bytes, and returns bytes in the same encoding. */
export function signSaml(xml: Uint8Array | ArrayBuffer, options: SignSamlOptions): Promise<Uint8Array>;
/** Signs SAML: bytes give bytes, and a string or a DOM gives a string. */
export function signSaml(xml: XmlInput, options: SignSamlOptions): Promise<string | Uint8Array>;
export async function signSaml(xml: XmlInput, options: SignSamlOptions): Promise<string | Uint8Array> {
  checkSignOptions(options, SIGN_SAML_OPTIONS);
  const { signer, digest, prefix, keyInfo, limits, signal, target } = options ?? {};
  const draft = withoutDoctype(() => openDraft(xml, { limits }), 'SAML');
  const root = new SamlElement(draft.tree);
  const parts = chooseParts(root, target);
  const signsRoot = parts.some(({ element }) => element === root);
  if (!signsRoot && signatureOf(root) !== undefined) {
    const message = "Signing the assertion would break the response's signature. Pass target: 'both' to renew both.";
    throw new XmlSealError('ERR_WOULD_BREAK_SIGNATURE', message);
  }
  let signed = xml;
  // Worked out first, since the draft no longer matches the document after the first signature.
  const steps = parts.map((part) => {
    const id = part.element.token('ID');
    return { id, layout: layoutOf(part, id) };
  });
  for (const [index, { id, layout }] of steps.entries()) {
    signed = await signDocument(
      signed,
      { signer, digest, prefix, keyInfo, limits, signal, ...layout },
      async ({ tree }, signature) => {
        const parent = new SamlElement(tree, tree.parent(signature));
        return parent.row === tree.root || (id !== undefined && parent.token('ID') === id);
      },
      index === 0 ? draft : undefined,
    );
  }
  return signed as string | Uint8Array;
}

/** In the order of signing: a response's signature covers those of its assertions. */
function chooseParts(root: SamlElement, target: SamlTarget | undefined): Part[] {
  if (target !== undefined && !isTarget(target)) {
    throw invalidArgument('target must be "assertion", "response" or "both".');
  }
  const whole: Part = { element: root, find: (top) => top };
  if (!root.is(SAMLP, 'Response')) {
    const type = messageType(root);
    const isAssertion = root.is(SAML, 'Assertion');
    if (!type && !isAssertion && !isMetadata(root)) throw root.unexpected('a SAML 2.0 message, assertion or metadata');
    const fitting = isAssertion ? 'assertion' : type && isResponse(type) ? 'response' : undefined;
    if (target === undefined || target === fitting) return [whole];
    throw invalidArgument(`target "${target}" does not apply to ${root.label}. Leave it out to sign that element.`);
  }
  const assertions = root
    .all('Assertion')
    .map((element, i): Part => ({ element, find: (top) => top.all('Assertion')[i] }));
  if (assertions.length === 0 && (target === 'assertion' || target === 'both')) {
    throw invalidArgument(`${root.label} has no Assertion in the clear to sign. Pass target: 'response'.`);
  }
  return target === 'assertion' ? assertions : target === 'response' ? [whole] : [...assertions, whole];
}

/** Core §5.4, and the schemas: the Signature follows the Issuer, or comes first. */
function layoutOf({ element, find }: Part, id: string | undefined): Partial<SignOptions> {
  const locate = (tree: Tree): number => {
    const parent = find(new SamlElement(tree));
    return (parent.optional('Issuer') ?? parent).row;
  };
  return {
    references: [referenceTo(element, id)],
    placement: { locate, position: element.optional('Issuer') ? 'after' : 'first-child' },
    canonicalization: 'exc-c14n',
    inclusiveNamespaces: typePrefixes(element),
  };
}

function referenceTo(element: SamlElement, id: string | undefined): ReferenceOptions {
  if (id === undefined && isMetadata(element)) return { xpath: '/*', addId: 'ID' };
  if (id === undefined) throw element.malformed('has no ID');
  // The schema forbids a leading digit too, but UUIDs are common as IDs and do no harm.
  if (!isNcName(`_${id}`)) throw element.malformed(`has the ID "${excerpt(id)}", which is not an XML name`);
  return { uri: `#${id}` };
}

/** Exclusive C14N does not see a prefix inside an xsi:type value, and would leave its namespace unsigned. */
function typePrefixes({ tree, row: top }: SamlElement): string[] {
  const prefixes = new Set<string>();
  for (let row = top, end = tree.after(top); row < end; row = tree.next(row)) {
    const type = tree.kind(row) === Kind.Element ? tree.attribute(row, 'type', XSI) : undefined;
    if (type === undefined) continue;
    const prefix = trimSpace(type.slice(0, Math.max(0, type.indexOf(':'))));
    if (prefix === tree.binding(row).prefix.name) continue;
    if (prefix === '' || isNcName(prefix)) prefixes.add(prefix || '#default');
  }
  return [...prefixes];
}
