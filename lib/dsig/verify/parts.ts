// Verification for a profile whose signatures each cover several parts of a document.

import { canonicalBytes } from '../../c14n/canonicalizer';
import { EXC_C14N } from '../../c14n/method';
import { subtree, without } from '../../c14n/selection';
import { limitError } from '../../limits';
import { concatBytes, toHex } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import type { Context } from '../context';
import { isSameDocument, parseTarget } from '../references/dereference';
import { referenceCoveringElement } from './coverage';
import type { VerifyOptions } from './options';
import type { CheckedReference, CheckedSignature } from './references';
import { referenceDetails, resultOf, type SignedContent, signedContent, type VerifiedSignature } from './result';
import { verdictInMemory } from './verify';

/** A signature that verifies, and what it covers. */
export class SignedParts {
  /** For each reference, the element that its URI names by ID, or the root if it names the document. */
  readonly targets: readonly (number | undefined)[];

  constructor(
    private readonly context: Context,
    private readonly checked: CheckedSignature,
    readonly signature: VerifiedSignature,
  ) {
    this.targets = checked.references.map(({ syntax: { uri } }) => {
      const target = isSameDocument(uri) ? parseTarget(uri) : undefined;
      return target && (target.id === undefined ? context.tree.root : context.ids.find(target.id));
    });
  }

  /** The index of the reference that covers this very element whole, or -1. */
  indexOf(element: number): number {
    const { references } = this.checked;
    const reference = referenceCoveringElement(this.context, references, element);
    return reference ? references.indexOf(reference) : -1;
  }

  covers(element: number): boolean {
    return this.checked.references.some(({ covers }) => covers(element));
  }

  /**
   * The signed form of an element, if it is covered. Where the reference holds more than this element, that is the
   * element's exclusive canonical form, which has nothing in it that was not digested.
   */
  contentOf(element: number): SignedContent | undefined {
    const index = this.indexOf(element);
    if (index < 0) return undefined;
    const content = this.signature.references[index];
    if (this.targets[index] === element) return content;
    const { tree, output, parsing } = this.context;
    const { covers } = this.checked.references[index];
    const unsigned = tree.signatureElements.filter((other) => tree.contains(element, other) && !covers(other));
    const bytes = canonicalBytes(without(subtree(tree, element, false), unsigned), EXC_C14N, output);
    return signedContent({ ...content, coversDocument: false }, bytes, parsing);
  }

  /** A SHA-256 of the signer's key and all that it signed, which no change to unsigned markup can alter. */
  async identity(): Promise<string> {
    const { signer, references } = this.checked;
    const parts = [signer.key.spki ?? new Uint8Array(0), ...references.map(({ digested }) => digested.value)];
    return toHex(await digest('sha256', concatBytes(parts)));
  }
}

/**
 * Verifies each of one or more Signatures. The profile must then ask whether they cover the elements that it needs.
 *
 * @param elements - the Signatures to check
 */
export async function verifyParts(
  context: Context,
  options: VerifyOptions,
  elements: readonly number[],
): Promise<SignedParts[]> {
  const { maxSignatures } = context.parsing.limits;
  if (elements.length > maxSignatures) throw limitError('The number of signatures', 'maxSignatures', maxSignatures);
  const verdict = await verdictInMemory(context, Object.assign({}, options, { allowPartial: true }), elements);
  const describe = (reference: CheckedReference): SignedContent =>
    signedContent(referenceDetails(reference, context), reference.digested.bytes as Uint8Array, context.parsing);
  return resultOf(verdict, describe).signatures.map(
    (signature, index) => new SignedParts(context, verdict.signatures[index], signature),
  );
}
