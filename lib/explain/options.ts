import { VERIFY_OPTIONS, type VerifyOptions } from '../dsig/verify/options';
import type { Spelling } from '../errors';
import type { OptionTable } from '../options';
import type { XmlInput } from '../xml/parser/parse';

/** Options of {@link explain}: those of `verify`, and some more. */
export interface ExplainOptions extends VerifyOptions {
  /** The document as it was signed, or before that, or the bytes that the signer hashed. Shows the first difference. */
  readonly original?: XmlInput;
  /** Include the bytes that were hashed for each SignedInfo and reference, as `unverifiedBytes`. */
  readonly canonical?: boolean;
  /** Search for the cause 16 times as long, which helps with large documents. */
  readonly thorough?: boolean;
  /** @internal What the messages call the options. */
  readonly spell?: Spelling;
}

export const EXPLAIN_OPTIONS: OptionTable<ExplainOptions> = {
  ...VERIFY_OPTIONS,
  original: 'guarded',
  canonical: 'guarded',
  thorough: 'open',
  spell: 'open',
};
