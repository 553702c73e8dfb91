import { VERIFY_OPTIONS, type VerifyOptions } from '../dsig/verify/options';
import type { Spelling } from '../errors';
import type { OptionTable } from '../options';
import type { XmlInput } from '../xml/parser/parse';
import type { ReceiverOptions } from '../xmlenc/decrypt/options';

/** Options of {@link explain}: those of `verify`, and some more. */
export interface ExplainOptions
  extends VerifyOptions, Pick<ReceiverOptions, 'secretKey' | 'password' | 'passphrase' | 'allowCbc'> {
  /** The document as it was signed, or before that, or the bytes that the signer hashed. Shows the first difference. */
  readonly original?: XmlInput;
  /** Include the bytes that were hashed for each SignedInfo and reference, as `unverifiedBytes`. */
  readonly canonical?: boolean;
  /** Search for the cause 16 times as long, which helps with large documents. */
  readonly thorough?: boolean;
  /**
   * The receiver's private keys, to decrypt with and to say why that fails. The result then tells a sender enough to
   * break the encryption, so never send it back.
   */
  readonly decryptionKeys?: ReceiverOptions['keys'];
  /**
   * Gives the verdict in place of `verify`, as `(xml) => verifySamlResponse(xml, options)` does. It gets the decoded
   * message, or a signed redirect's URL as it is, and throws an XmlSealError to refuse it.
   */
  readonly verifyWith?: (input: XmlInput) => Promise<unknown>;
  /** @internal What the messages call the options. */
  readonly spell?: Spelling;
}

export const EXPLAIN_OPTIONS: OptionTable<ExplainOptions> = {
  ...VERIFY_OPTIONS,
  original: 'guarded',
  canonical: 'guarded',
  thorough: 'open',
  decryptionKeys: 'guarded',
  secretKey: 'open',
  password: 'open',
  passphrase: 'open',
  allowCbc: 'open',
  verifyWith: 'guarded',
  spell: 'open',
};
