// All that a profile may use of dsig/. What a profile lacks is added here, for every profile.

import type { SignatureAlgorithm } from '../algorithms/signatures';
import { Draft } from '../xml/edit/splice';
import type { XmlInput } from '../xml/parser/parse';
import { type Context, type DocumentOptions, parsingOptions } from './context';
import { isSameDocument, parseTarget } from './references/dereference';
import type { SignOptions } from './sign/options';
import { prepare, type Supersedes } from './sign/prepare';
import { signPrepared } from './sign/sign';
import { readSignatureMethod } from './syntax/methods';
import { readReferences, readSignature, readSignatureValue, type SignatureSyntax } from './syntax/signature';

export { type Context, DOCUMENT_OPTIONS, type DocumentOptions, openDocument } from './context';
export { ENVELOPED, STR_TRANSFORM } from './references/transforms/table';
export { editUnbroken } from './sign/edit';
export { checkSignOptions, KEY_INFO_HOLDER_OPTIONS, SIGN_OPTIONS, SIGNING_OPTIONS } from './sign/option-names';
export type { ReferenceOptions, SignOptions } from './sign/options';
export { openInTurns } from './open';
export { openToSign, prepare as prepareDocument, type Prepared } from './sign/prepare';
export { signPrepared } from './sign/sign';
export { type PreparedSignature, prepareForKey } from './sign/two-step';
export { readCanonicalization } from './syntax/methods';
export { nameSignature } from './syntax/signature';
export { chooseSignatures } from './verify/choose';
export { MIN_SIGNERS_MISPLACED, VERIFY_OPTIONS, type VerifyOptions } from './verify/options';
export { type SignedParts, verifyParts } from './verify/parts';
export { elementNamedBy, type MatchedReference, type MatchedSignature } from './verify/profile-rules';
export { type SignedContent, signedContent, type VerifiedSignature } from './verify/result';
export { verifyDocument } from './verify/verify';

/** A Reference as it is written. */
export interface ReferenceOutline {
  readonly uri: string | undefined;
  /** The element that a URI of the form `""` or `#id` names, if there is one. */
  readonly target: number | undefined;
  /** Their Algorithm URIs. */
  readonly transforms: readonly string[];
}

/** What a Signature says of itself. Nothing in it is verified, and each function may refuse the part that it reads. */
export interface SignatureOutline {
  readonly syntax: SignatureSyntax;
  references(): ReferenceOutline[];
  algorithm(): SignatureAlgorithm;
  value(): Uint8Array;
}

export function outlineSignature({ tree, ids, parsing }: Context, element: number): SignatureOutline {
  const syntax = readSignature(tree, element, parsing.limits);
  const targetOf = (uri: string | undefined): number | undefined => {
    const target = isSameDocument(uri) ? parseTarget(uri) : undefined;
    if (!target || target.comments) return undefined;
    return target.id === undefined ? tree.root : ids.find(target.id);
  };
  return {
    syntax,
    references: () =>
      readReferences(tree, syntax, parsing.limits).map(({ element: reference, transforms }) => {
        const uri = tree.attribute(reference, 'URI');
        return { uri, target: targetOf(uri), transforms: transforms.map((step) => step.uri) };
      }),
    algorithm: () => readSignatureMethod(tree, syntax.signatureMethod).algorithm,
    value: () => readSignatureValue(tree, syntax),
  };
}

/** Parses a document that a profile will read before it signs it. */
export function openDraft(xml: XmlInput, options: DocumentOptions): Draft {
  return Draft.parse(xml, parsingOptions(options));
}

/** @param draft - `xml`, if {@link openDraft} has parsed it already */
export async function signDocument(
  xml: XmlInput,
  options: SignOptions,
  supersedes?: Supersedes,
  draft?: Draft,
): Promise<string | Uint8Array> {
  return signPrepared(await prepare(xml, options, supersedes, draft), options);
}
