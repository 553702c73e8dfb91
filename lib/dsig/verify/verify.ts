import { checkOptionNames } from '../../options';
import type { XmlInput } from '../../xml/parser/parse';
import type { Context } from '../context';
import { openInTurns } from '../open';
import { type VerdictOptions, VERIFY_OPTIONS, type VerifyOptions } from './options';
import type { ProfileRules } from './profile-rules';
import { referenceDetails, resultOf, signedContent, type Verdict, type Verified } from './result';
import { IN_MEMORY } from './supplier';
import { reachVerdict } from './verdict';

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
  checkOptionNames(options, VERIFY_OPTIONS);
  return verifyDocument(await openInTurns(xml, options), options);
}

/** @param elements - the Signatures to check, for a profile that chooses them itself */
export async function verifyDocument(
  context: Context,
  options: VerdictOptions,
  elements?: readonly number[],
  rules?: ProfileRules,
): Promise<Verified> {
  const verdict = await verdictInMemory(context, options, elements, rules);
  return resultOf(verdict, (reference) => {
    const details = referenceDetails(reference, context);
    return signedContent(details, reference.digested.bytes as Uint8Array, context.parsing);
  });
}

export async function verdictInMemory(
  context: Context,
  options: VerdictOptions,
  elements?: readonly number[],
  rules?: ProfileRules,
): Promise<Verdict> {
  const supplier = options.compatibility === 'dotnet' ? (await import('../dotnet/supplier')).LIKE_DOTNET : IN_MEMORY;
  return reachVerdict(context, options, supplier, elements, rules);
}
