import type { Misplaced, OptionTable } from '../../options';
import { POLICY_OPTIONS, type PolicyOptions } from '../../trust/algorithm-policy';
import { TRUST_OPTIONS, type TrustOptions } from '../../trust/trusted-keys';
import { DOCUMENT_OPTIONS, type DocumentOptions } from '../context';

/** Options of {@link verify}. */
export interface VerifyOptions extends TrustOptions, PolicyOptions, DocumentOptions {
  /** Which signature to check: a zero-based index in document order, `#id`, or an XPath. By default all must verify. */
  readonly signature?: number | string;
  /**
   * The elements that must be signed, in place of the root: each `#id` or an XPath that selects exactly one. A verified
   * reference must cover that very element whole, and `content` is the reference that covers the first.
   */
  readonly mustCover?: string | readonly string[];
  /** Accept signatures that cover any part of the document. `mustCover` is safer, since it checks which part. */
  readonly allowPartial?: boolean;
  /** Also check the references in each signed Manifest, and return them as the signature's `manifestReferences`. */
  readonly verifyManifests?: boolean;
}

/** What the file functions add to those. */
export interface VerdictOptions extends VerifyOptions {
  readonly minSigners?: number;
  /** For a detached signature: the URI of the file that must be covered in place of the root. `""` is no URI. */
  readonly detachedUri?: string;
}

/** Ignoring minSigners would accept one signer where the caller requires several. */
export const MIN_SIGNERS_MISPLACED: Misplaced = () =>
  'minSigners is an option of verifyFile and readSignedFile, from xmlseal/file';

export const VERIFY_OPTIONS: OptionTable<VerifyOptions> = {
  ...TRUST_OPTIONS,
  ...POLICY_OPTIONS,
  ...DOCUMENT_OPTIONS,
  mustCover: 'guarded',
  allowPartial: 'open',
  signature: 'guarded',
  verifyManifests: 'guarded',
  minSigners: MIN_SIGNERS_MISPLACED,
  detached: (value) =>
    value === false
      ? undefined
      : 'detached is an option of verifyFile and readSignedFile, from xmlseal/file. Here, pass resolve',
};
