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
import { isNcName } from '../../xml/chars';
import type { DomNode } from '../../xml/dom/from-dom';
import type { Draft } from '../../xml/edit/splice';
import type { XmlInput } from '../../xml/parser/parse';
import type { Tree } from '../../xml/tree/tree';
import { withoutDoctype } from '../enveloped';
import { typePrefixes } from '../type-prefixes';
import { SAML, SamlElement, SAMLP } from './element';
import { checkEncryption, ENCRYPTION_OPTIONS, encryptParts, type SamlEncryptionOptions } from './encryption';
import { isResponse, messageType } from './message';
import { isMetadata } from './metadata';
import { signatureOf } from './signature';
import { isTarget, type SamlTarget } from './target';

/** Options of {@link signSaml}. */
export interface SignSamlOptions
  extends
    Pick<SignOptions, 'signer' | 'digest' | 'prefix' | 'keyInfo' | 'compatibility' | 'limits' | 'signal'>,
    SamlEncryptionOptions {
  /** What to sign in a Response. By default both, or the response alone if it has no Assertion. */
  readonly target?: SamlTarget;
}

const SIGN_SAML_OPTIONS: OptionTable<SignSamlOptions> = {
  ...SIGNING_OPTIONS,
  ...KEY_INFO_HOLDER_OPTIONS,
  ...ENCRYPTION_OPTIONS,
  digest: 'guarded',
  prefix: 'guarded',
  compatibility: 'guarded',
  target: 'guarded',
};

/** An element to sign. It is found anew each time, since signatures come and go. */
type Part = (root: SamlElement) => SamlElement;

const ROOT: Part = (root) => root;

/**
 * Signs a SAML 2.0 Response, Assertion, other protocol message or metadata. Each Signature goes where the schema wants
 * it and replaces the element's earlier one; no other byte changes, but that metadata with no ID is given one. With
 * `encryptFor`, an assertion is signed, then encrypted, and then the response around it is signed.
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
  const { limits, target } = options ?? {};
  const open = (input: XmlInput): Draft => withoutDoctype(() => openDraft(input, { limits }), 'SAML');
  const draft = open(xml);
  const root = new SamlElement(draft.tree);
  const parts = chooseParts(root, target);
  if (!parts.includes(ROOT) && signatureOf(root) !== undefined) {
    const message = "Signing the assertion would break the response's signature. Pass target: 'both' to renew both.";
    throw new XmlSealError('ERR_WOULD_BREAK_SIGNATURE', message);
  }
  const steps = parts.map((part) => (current: Draft) => signPart(current, part, options));
  if (checkEncryption(root, options ?? {})) {
    const afterAssertions = parts.filter((part) => part(root).is(SAML, 'Assertion')).length;
    steps.splice(afterAssertions, 0, (current) => encryptParts(current, options));
  }
  let result = await steps[0](draft);
  for (const step of steps.slice(1)) result = await step(open(result));
  return result;
}

function signPart(draft: Draft, part: Part, options: SignSamlOptions): Promise<string | Uint8Array> {
  const { signer, digest, prefix, keyInfo, compatibility, limits, signal } = options ?? {};
  const element = part(new SamlElement(draft.tree));
  const id = element.token('ID');
  return signDocument(
    draft.write([]),
    { signer, digest, prefix, keyInfo, compatibility, limits, signal, ...layoutOf(element, part, id) },
    async ({ tree }, signature) => {
      const parent = new SamlElement(tree, tree.parent(signature));
      return parent.row === tree.root || (id !== undefined && parent.token('ID') === id);
    },
    draft,
  );
}

/** In the order of signing: a response's signature covers those of its assertions. */
function chooseParts(root: SamlElement, target: SamlTarget | undefined): Part[] {
  if (target !== undefined && !isTarget(target)) {
    throw invalidArgument('target must be "assertion", "response" or "both".');
  }
  if (!root.is(SAMLP, 'Response')) {
    const type = messageType(root);
    const isAssertion = root.is(SAML, 'Assertion');
    if (!type && !isAssertion && !isMetadata(root)) throw root.unexpected('a SAML 2.0 message, assertion or metadata');
    const fitting = isAssertion ? 'assertion' : type && isResponse(type) ? 'response' : undefined;
    if (target === undefined || target === fitting) return [ROOT];
    throw invalidArgument(`target "${target}" does not apply to ${root.label}. Leave it out to sign that element.`);
  }
  const assertions = root.all('Assertion').map(
    (_, i): Part =>
      (top) =>
        top.all('Assertion')[i],
  );
  if (assertions.length === 0 && (target === 'assertion' || target === 'both')) {
    throw invalidArgument(`${root.label} has no Assertion in the clear to sign. Pass target: 'response'.`);
  }
  return target === 'assertion' ? assertions : target === 'response' ? [ROOT] : [...assertions, ROOT];
}

/** Core §5.4, and the schemas: the Signature follows the Issuer, or comes first. */
function layoutOf(element: SamlElement, part: Part, id: string | undefined): Partial<SignOptions> {
  const locate = (tree: Tree): number => {
    const parent = part(new SamlElement(tree));
    return (parent.optional('Issuer') ?? parent).row;
  };
  return {
    references: [referenceTo(element, id)],
    placement: { locate, position: element.optional('Issuer') ? 'after' : 'first-child' },
    canonicalization: 'exc-c14n',
    inclusiveNamespaces: typePrefixes(element.tree, element.row),
  };
}

function referenceTo(element: SamlElement, id: string | undefined): ReferenceOptions {
  if (id === undefined && isMetadata(element)) return { xpath: '/*', addId: 'ID' };
  if (id === undefined) throw element.malformed('has no ID');
  // The schema forbids a leading digit too, but UUIDs are common as IDs and do no harm.
  if (!isNcName(`_${id}`)) throw element.malformed(`has the ID "${excerpt(id)}", which is not an XML name`);
  return { uri: `#${id}` };
}
