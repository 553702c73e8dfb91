import type { XmlInput } from '../../xml/parse';
import type { VerifyOptions } from '../verify';
import type { Explanation } from './report';

/** Options of {@link explain}: those of `verify`, and two more. */
export interface ExplainOptions extends VerifyOptions {
  /** The document as it was signed, or before that, or the bytes that the signer hashed. Shows the first difference. */
  readonly original?: XmlInput;
  /** Include the bytes that were hashed for each SignedInfo and reference, as `unverifiedBytes`. */
  readonly canonical?: boolean;
}

/**
 * Says why a document's signatures fail. `valid` is the verdict of `verify`, and nothing in the result is verified
 * content. It throws only for a fault of the call, such as a wrong option or a key that does not load.
 *
 * @example
 * ```ts
 * const { valid, causes } = await explain(xml, { keys: [certificate] });
 * if (!valid) console.log(causes[0].cause, causes[0].message);
 * ```
 */
export async function explain(xml: XmlInput, options: ExplainOptions = {}): Promise<Explanation> {
  const { investigate } = await import('./investigate');
  return investigate(xml, options ?? {});
}
