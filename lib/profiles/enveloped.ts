// What SAML and SignedObject share: a signature that signs its parent, and reading only what it signed.

import { CANONICALIZATION_METHODS } from '../c14n/method';
import { type Context, type DocumentOptions, openDocument } from '../dsig/context';
import { isSameDocument, parseTarget } from '../dsig/dereference';
import type { PolicyOptions } from '../dsig/policy';
import type { SignedContent, VerifiedSignature } from '../dsig/result';
import { readReferences, readSignature } from '../dsig/syntax';
import { ENVELOPED } from '../dsig/transforms/table';
import type { TrustOptions } from '../dsig/trusted-keys';
import { verifyDocument } from '../dsig/verify';
import { excerpt, XmlSealError } from '../errors';
import { parseUtf8, type XmlInput } from '../xml/parse';
import type { Tree } from '../xml/tree';

/** The options of `verify` that a profile takes. The others could weaken it, and are ignored. */
export interface ProfileOptions extends TrustOptions, PolicyOptions, Pick<DocumentOptions, 'limits' | 'signal'> {
  /** The time to check the document and any certificates against. By default the present. */
  readonly now?: Date;
}

/** An element whose signature holds. */
export interface Sealed {
  /** The digested bytes, parsed anew. Its root is the element, less its Signature. */
  readonly tree: Tree;
  readonly content: SignedContent;
  readonly signature: VerifiedSignature;
}

/**
 * Parses a document that may have no DOCTYPE.
 *
 * @param kind - what the document should be, as the subject of a sentence
 */
export function openPlain(xml: XmlInput, { limits, signal }: DocumentOptions, kind: string): Context {
  return withoutDoctype(() => openDocument(xml, { limits, signal }), kind);
}

export function withoutDoctype<Parsed extends { readonly tree: Tree }>(parse: () => Parsed, kind: string): Parsed {
  try {
    const parsed = parse();
    if (!parsed.tree.hasDoctype) return parsed;
  } catch (error) {
    // The parser's message advises allowDtd, which does not apply here.
    if (!(error instanceof XmlSealError) || error.code !== 'ERR_DTD_REFUSED') throw error;
  }
  throw new XmlSealError('ERR_DTD_REFUSED', `${kind} may not have a DOCTYPE (DTD). The sender must leave it out.`);
}

/** How a Signature departs from signing its parent whole and nothing else, as the rest of a sentence. */
export function whyNotEnveloped({ tree, ids, parsing }: Context, element: number): string | undefined {
  const syntax = readSignature(tree, element, parsing.limits);
  if (syntax.references.length > 1) return `has ${syntax.references.length} references, and must have one`;
  if (syntax.objects.length > 0) return 'has an Object, in which anyone could put unsigned content';
  const [{ uri, transforms }] = readReferences(tree, syntax, parsing.limits);
  const parent = tree.parent(element);
  const target = isSameDocument(uri) ? parseTarget(uri) : undefined;
  if (!target || target.comments || parent !== (target.id === undefined ? tree.root : ids.find(target.id))) {
    const reference = uri === undefined ? 'no URI' : `the URI "${excerpt(uri)}"`;
    return `has a reference with ${reference}, and must refer to its parent <${excerpt(tree.name(parent))}>`;
  }
  if (transforms[0]?.uri !== ENVELOPED) return 'must have enveloped-signature as its first transform';
  const other = transforms
    .slice(1)
    .find((transform, index) => index > 0 || !CANONICALIZATION_METHODS.some((method) => method.uri === transform.uri));
  return other && `has the transform "${excerpt(other.uri)}", but only one canonicalization may follow the first`;
}

/** Verifies a Signature in which `whyNotEnveloped` has found no fault. */
export async function verifyEnveloped(context: Context, element: number, options: ProfileOptions): Promise<Sealed> {
  const { keys, hmacKey, trust, checkValidity, now, algorithms, allowLegacy, limits } = options;
  const passed = { keys, hmacKey, trust, checkValidity, now, algorithms, allowLegacy, limits, allowPartial: true };
  const { content, signatures } = await verifyDocument(context, passed, [element]);
  return { tree: parseUtf8([content.bytes], context.parsing), content, signature: signatures[0] };
}
