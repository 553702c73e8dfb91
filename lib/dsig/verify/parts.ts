// Verification for a profile whose signatures each cover several parts of a document.

import type { Digest } from '../../algorithms/digests';
import { canonicalBytes } from '../../c14n/canonicalizer';
import { EXC_C14N } from '../../c14n/method';
import { identityOf } from '../../keys/chain';
import { limitError } from '../../limits';
import { concatBytes, toHex } from '../../runtime/bytes';
import { digest, utf8Bytes } from '../../runtime/platform';
import type { PolicyOptions } from '../../trust/algorithm-policy';
import type { TrustOptions } from '../../trust/trusted-keys';
import type { Context } from '../context';
import { isSameDocument, parseTarget, referenceOctets } from '../references/dereference';
import type { Origin } from '../references/transforms/data';
import type { ReferenceSyntax } from '../syntax/signature';
import { referenceCoveringElement } from './coverage';
import type { CheckedReference, CheckedSignature } from './references';
import { referenceDetails, resultOf, type SignedContent, signedContent, type VerifiedSignature } from './result';
import { type Digested, digestOctets, IN_MEMORY, type Supplier } from './supplier';
import { reachVerdict } from './verdict';

/** A reference whose digest matches. */
interface PartReference extends Pick<CheckedReference, 'syntax' | 'covers'> {
  readonly content: SignedContent;
  /** The element that its URI names by ID, or the root if it names the document. */
  readonly target: number | undefined;
  /** The nodes that were digested, if they are those of the document itself. */
  readonly origin: Origin | undefined;
}

/** Supplies a document in memory, and remembers which nodes each reference digested. */
class OriginKeeper implements Supplier {
  readonly origins = new Map<ReferenceSyntax, Origin | undefined>();
  readonly variants = IN_MEMORY.variants.bind(IN_MEMORY);
  readonly signedInfoForms = IN_MEMORY.signedInfoForms.bind(IN_MEMORY);

  async *digests(variant: Context, reference: ReferenceSyntax, method: Digest): AsyncIterable<Digested> {
    const octets = await referenceOctets(variant, reference);
    this.origins.set(reference, octets.origin);
    yield digestOctets(octets, method);
  }
}

/** A signature that verifies, and what it covers. */
export class SignedParts {
  readonly references: readonly PartReference[];

  constructor(
    private readonly context: Context,
    private readonly checked: CheckedSignature,
    readonly signature: VerifiedSignature,
    origins: OriginKeeper['origins'],
  ) {
    const { tree, ids } = context;
    this.references = checked.references.map(({ syntax, covers }, index) => {
      const named = isSameDocument(syntax.uri) ? parseTarget(syntax.uri) : undefined;
      const target = named && (named.id === undefined ? tree.root : ids.find(named.id));
      const origin = origins.get(syntax)?.selection.tree === tree ? origins.get(syntax) : undefined;
      // Once a transform has parsed bytes anew, it is not known which of them stand for an element within the target.
      const coversPart = origin ? covers : (element: number) => element === target && covers(element);
      return { syntax, covers: coversPart, content: signature.references[index], target, origin };
    });
  }

  /** The index of the reference that covers this very element whole, or -1. */
  indexOf(element: number): number {
    const reference = referenceCoveringElement(this.context, this.references, element);
    return reference ? this.references.indexOf(reference) : -1;
  }

  covers(element: number): boolean {
    return this.references.some(({ covers }) => covers(element));
  }

  /**
   * The signed form of an element, if it is covered. Where the reference holds more than this element, that is the
   * canonical form of those of the digested nodes that are within the element.
   */
  contentOf(element: number): SignedContent | undefined {
    const reference = referenceCoveringElement(this.context, this.references, element);
    if (!reference?.origin || reference.target === element) return reference?.content;
    const { selection, method } = reference.origin;
    // Inclusive C14N would inherit xml:lang and the like even from an ancestor on which the filter left them out.
    const safeMethod = selection.filter && method.name !== 'exc-c14n' ? EXC_C14N : method;
    const bytes = canonicalBytes({ ...selection, root: element }, safeMethod, this.context.output);
    return signedContent({ ...reference.content, coversDocument: false }, bytes, this.context.parsing);
  }

  /** A SHA-256 of the signer's key and all that it signed, which no change to unsigned markup can alter. */
  async identity(): Promise<string> {
    const { signer, references } = this.checked;
    const { spki } = signer.key;
    const key = utf8Bytes(spki ? await identityOf(signer.key, spki) : '');
    return toHex(await digest('sha256', concatBytes([key, ...references.map(({ digested }) => digested.value)])));
  }
}

/**
 * Verifies each of one or more Signatures, as the specifications say and never as .NET does. The profile must then ask
 * whether they cover the elements that it needs.
 *
 * @param elements - the Signatures to check
 */
export async function verifyParts(
  context: Context,
  options: TrustOptions & PolicyOptions,
  elements: readonly number[],
): Promise<SignedParts[]> {
  const { maxSignatures } = context.parsing.limits;
  if (elements.length > maxSignatures) throw limitError('The number of signatures', 'maxSignatures', maxSignatures);
  const supplier = new OriginKeeper();
  const { keys, hmacKey, trust, checkValidity, now, algorithms, allowLegacy } = options;
  const passed = { keys, hmacKey, trust, checkValidity, now, algorithms, allowLegacy, allowPartial: true };
  const verdict = await reachVerdict(context, passed, supplier, elements);
  const describe = (reference: CheckedReference): SignedContent =>
    signedContent(referenceDetails(reference, context), reference.digested.bytes as Uint8Array, context.parsing);
  return resultOf(verdict, describe).signatures.map(
    (signature, index) => new SignedParts(context, verdict.signatures[index], signature, supplier.origins),
  );
}
