// What SAML and SignedObject share: a signature that signs its parent, and reading only what it signed.

import { CANONICALIZATION_METHODS } from '../c14n/method';
import {
  type Context,
  type DocumentOptions,
  ENVELOPED,
  MIN_SIGNERS_MISPLACED,
  openDocument,
  openInTurns,
  outlineSignature,
  type SignedContent,
  type VerifiedSignature,
  verifyDocument,
} from '../dsig/profile-api';
import { excerpt, XmlSealError } from '../errors';
import { LIMIT_OPTIONS } from '../limits';
import type { OptionTable } from '../options';
import { POLICY_OPTIONS, type PolicyOptions } from '../trust/algorithm-policy';
import { TRUST_OPTIONS, type TrustOptions } from '../trust/trusted-keys';
import type { XmlInput } from '../xml/parser/parse';
import type { Tree } from '../xml/tree/tree';

/** The options of `verify` that a profile takes. The others could weaken it, and are ignored. */
export interface ProfileOptions extends TrustOptions, PolicyOptions, Pick<DocumentOptions, 'limits' | 'signal'> {
  /** The time to check the document and any certificates against. By default the present. */
  readonly now?: Date;
}

export const PROFILE_OPTIONS: OptionTable<ProfileOptions> = {
  ...TRUST_OPTIONS,
  ...POLICY_OPTIONS,
  ...LIMIT_OPTIONS,
  signal: 'open',
  minSigners: MIN_SIGNERS_MISPLACED,
  mustCover: () => 'Here the profile decides what must be signed; mustCover is an option of verify',
};

/** An element whose signature verifies. */
export interface VerifiedElement {
  /** The digested bytes, parsed anew. Its root is the element, less its Signature. */
  readonly tree: Tree;
  /** That of `tree`. */
  readonly context: Context;
  readonly content: SignedContent;
  readonly signature: VerifiedSignature;
}

/**
 * Parses a document that may have no DOCTYPE.
 *
 * @param kind - what the document should be, as the subject of a sentence
 */
export function parseWithoutDoctype(xml: XmlInput, { limits, signal }: DocumentOptions, kind: string): Context {
  return withoutDoctype(() => openDocument(xml, { limits, signal }), kind);
}

/** Like `parseWithoutDoctype`, but a large document lets the event loop run. */
export async function parseInTurnsWithoutDoctype(
  xml: XmlInput,
  { limits, signal }: DocumentOptions,
  kind: string,
): Promise<Context> {
  const context = await openInTurns(xml, { limits, signal }).catch((error) => refuseDoctype(error, kind));
  return withoutDoctype(() => context, kind);
}

export function withoutDoctype<Parsed extends { readonly tree: Tree }>(parse: () => Parsed, kind: string): Parsed {
  try {
    const parsed = parse();
    if (!parsed.tree.hasDoctype) return parsed;
  } catch (error) {
    refuseDoctype(error, kind);
  }
  throw doctypeError(kind);
}

/** The parser's message advises allowDtd, which does not apply here. */
export function refuseDoctype(error: unknown, kind: string): never {
  throw error instanceof XmlSealError && error.code === 'ERR_DTD_REFUSED' ? doctypeError(kind) : error;
}

function doctypeError(kind: string): XmlSealError {
  return new XmlSealError('ERR_DTD_REFUSED', `${kind} may not have a DOCTYPE (DTD). The sender must leave it out.`);
}

/** How a Signature departs from signing its parent whole and nothing else, as the rest of a sentence. */
export function whyNotEnveloped(context: Context, element: number): string | undefined {
  const { tree } = context;
  const outline = outlineSignature(context, element);
  const { references, objects } = outline.syntax;
  if (references.length > 1) return `has ${references.length} references, and must have one`;
  if (objects.length > 0) return 'has an Object, in which anyone could put unsigned content';
  const [{ uri, target, transforms }] = outline.references();
  const parent = tree.parent(element);
  if (target !== parent) {
    const reference = uri === undefined ? 'no URI' : `the URI "${excerpt(uri)}"`;
    return `has a reference with ${reference}, and must refer to its parent <${excerpt(tree.name(parent))}>`;
  }
  if (transforms[0] !== ENVELOPED) return 'must have enveloped-signature as its first transform';
  const other = transforms
    .slice(1)
    .find((step, index) => index > 0 || !CANONICALIZATION_METHODS.some((method) => method.uri === step));
  return other === undefined
    ? undefined
    : `has the transform "${excerpt(other)}", but only one canonicalization may follow the first`;
}

/** Verifies a Signature in which `whyNotEnveloped` has found no fault. */
export async function verifyEnveloped(
  context: Context,
  element: number,
  options: ProfileOptions,
): Promise<VerifiedElement> {
  const { keys, hmacKey, trust, checkValidity, now, algorithms, allowLegacy, limits } = options;
  const passed = { keys, hmacKey, trust, checkValidity, now, algorithms, allowLegacy, limits, allowPartial: true };
  const { content, signatures } = await verifyDocument(context, passed, [element]);
  const signed = await openInTurns(content.bytes, context.options);
  return { tree: signed.tree, context: signed, content, signature: signatures[0] };
}
