// Reads a sample, which is untrusted input.

import { invalidArgument, wordingOf, words, XmlSealError } from '../../../errors';
import { Policy } from '../../../trust/algorithm-policy';
import type { XmlInput } from '../../../xml/parser/parse';
import { type Context, openDocument } from '../../context';
import { allReferences } from '../../references/all';
import { isSameDocument, missingId, parseTarget } from '../../references/dereference';
import { requireTransform } from '../../references/transforms/table';
import { readCanonicalization, readSignatureMethod } from '../../syntax/methods';
import { enclosingSignature, readSignature, type ReferenceSyntax, type SignatureSyntax } from '../../syntax/signature';
import { chooseSignatures } from '../../verify/choose';
import { acceptedDigest } from '../../verify/references';
import type { SignOptions } from '../options';

/** Each is looked up among the references, so their number needs a limit. */
const MOST_OBJECTS = 100;

/** One signature of the sample. */
export interface SampleSignature {
  readonly sample: Context;
  readonly syntax: SignatureSyntax;
  readonly references: readonly ReferenceSyntax[];
}

/** The signatures to follow, read under the limits and the algorithm policy of verification. No transform runs. */
export async function readSample(options: Omit<SignOptions, 'signer'>): Promise<SampleSignature[]> {
  try {
    const sample = openDocument(options.like as XmlInput, options);
    const { tree, parsing } = sample;
    const policy = new Policy({ allowLegacy: options.allowLegacy });
    const chosen = await chooseSignatures(sample, options.signature);
    // Countersignatures, and co-signatures beside the first, are other signers' work.
    const isOwn = (element: number): boolean =>
      enclosingSignature(tree, element) === undefined &&
      element === chosen.find((other) => tree.parent(other) === tree.parent(element));
    if (!chosen.some(isOwn)) throw invalidArgument('That Signature stands within another.');
    return chosen.filter(isOwn).map((element) => {
      const syntax = readSignature(tree, element, parsing.limits);
      if (syntax.objects.length > MOST_OBJECTS) throw invalidArgument(`It has more than ${MOST_OBJECTS} Objects.`);
      readCanonicalization(tree, syntax.canonicalizationMethod);
      policy.checkAlgorithm(readSignatureMethod(tree, syntax.signatureMethod).algorithm, () => 'It');
      const references = allReferences(sample, syntax);
      for (const reference of references) {
        acceptedDigest(tree, reference, policy);
        for (const { uri } of reference.transforms) requireTransform(uri, options);
        targetOf(sample, reference);
      }
      return { sample, syntax, references };
    });
  } catch (error) {
    if (!(error instanceof XmlSealError)) throw error;
    throw new XmlSealError(error.code, words`The sample cannot be followed. ${wordingOf(error)}`, { cause: error });
  }
}

/** The element that a reference names by its ID, if it does. */
export function targetOf({ tree, ids }: Context, reference: ReferenceSyntax): number | undefined {
  const id = isSameDocument(reference.uri) ? parseTarget(reference.uri)?.id : undefined;
  if (id === undefined) return undefined;
  const element = ids.find(id);
  if (element === undefined) throw missingId(tree, reference, id);
  return element;
}
