import { invalidArgument } from '../errors';
import type { XmlInput } from '../xml/parse';
import type { Tree } from '../xml/tree';
import { release } from '../xml/workspace';
import { chooseSignatures } from './choose';
import { type Context, type DocumentOptions, openDocument } from './context';
import { partialCoverage } from './coverage';
import { Policy, type PolicyOptions } from './policy';
import { checkReferences } from './references';
import { type ReferenceDetails, type Verified, type VerifiedSignature } from './result';
import { type Authenticated, checkSignedInfo } from './signed-info';
import { TrustedKeys, type TrustOptions } from './trusted-keys';

/** Options of {@link verify}. */
export interface VerifyOptions extends TrustOptions, PolicyOptions, DocumentOptions {
  /** Which signature to check: a zero-based index in document order, `#id`, or an XPath. By default all must hold. */
  readonly signature?: number | string;
  /** Accept signatures that cover only part of the document. */
  readonly allowPartial?: boolean;
  /** Also check the references in each signed Manifest, and return them as the signature's `manifestReferences`. */
  readonly verifyManifests?: boolean;
}

/**
 * Verifies a document's signatures, and returns what they signed. It throws an XmlSealError unless all is valid.
 *
 * @example
 * ```ts
 * const { content } = await verify(signed, { keys: [certificate] });
 * const order = await content.document();
 * ```
 */
export async function verify(xml: XmlInput, options: VerifyOptions): Promise<Verified> {
  options ??= {};
  // Passed over, it would let one signer do for a caller who demands several.
  if ((options as { minSigners?: unknown }).minSigners !== undefined) {
    throw invalidArgument('minSigners is an option of verifyFile and readSignedFile, from xmlseal/file.');
  }
  const context = openDocument(xml, options);
  try {
    return await verifyDocument(context, options);
  } finally {
    release(context.tree);
  }
}

/** @param elements - the Signatures to check, for a profile that chooses them itself */
export async function verifyDocument(
  context: Context,
  options: VerifyOptions,
  elements?: readonly number[],
): Promise<Verified> {
  const { tree } = context;
  const policy = new Policy(options);
  if (options.compatibility === 'dotnet') {
    const { verifyLikeDotnet } = await import('./dotnet/verify');
    return conclude(tree, await verifyLikeDotnet(context, options, policy, elements), options);
  }
  const signatures = [];
  for (const signature of await authenticate(context, options, policy, elements)) {
    signatures.push(await checkReferences(context, signature, policy, options));
  }
  return conclude(tree, signatures, options);
}

/** Checks every SignedInfo. No transform runs and no resolver is called until all of them hold. */
export async function authenticate(
  context: Context,
  options: VerifyOptions,
  policy: Policy,
  elements?: readonly number[],
): Promise<Authenticated[]> {
  const keys = await TrustedKeys.load(options);
  const signatures = [];
  for (const element of elements ?? (await chooseSignatures(context, options.signature))) {
    signatures.push(await checkSignedInfo(context, element, keys, policy));
  }
  return signatures;
}

/** Chooses the content, and refuses a document that is only partly signed. */
export function conclude<Reference extends ReferenceDetails>(
  tree: Tree,
  signatures: readonly VerifiedSignature<Reference>[],
  { allowPartial }: VerifyOptions,
): Verified<Reference> {
  const covers = (reference: Reference): boolean => reference.coversDocument;
  for (const { references, manifestReferences } of signatures) {
    const content = references.find(covers) ?? manifestReferences?.find(covers);
    if (content) return { content, signatures };
  }
  const rootIsSignature = tree.watched[signatures[0].index] === tree.root;
  if (rootIsSignature || allowPartial === true) return { content: signatures[0].references[0], signatures };
  throw partialCoverage(
    tree,
    signatures.flatMap(({ references, manifestReferences = [] }) =>
      [...references, ...manifestReferences].map(({ uri }) => uri),
    ),
  );
}
