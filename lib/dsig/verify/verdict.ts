// The one function that says "valid".

import { invalidArgument, isVerdict, option, words, type XmlSealError } from '../../errors';
import type { Context } from '../context';
import { chooseSignatures } from './choose';
import { enforceCoverage, mustCoverSelectors } from './coverage';
import type { VerdictOptions } from './options';
import type { ProfileRules } from './profile-rules';
import { type CheckedReference, type CheckedSignature, checkReferences } from './references';
import type { Verdict } from './result';
import { authenticate } from './signed-info';
import type { Supplier } from './supplier';
import { loadTerms } from './terms';

/**
 * Applies the rules of verification in their order, and throws unless the document is valid. Each step ends for all
 * signatures before the next begins, so no transform runs and no resolver is called before every SignedInfo is judged.
 *
 * @param elements - the Signatures to check, for a profile that chooses them itself
 * @param rules - what a profile adds to the steps
 */
export async function reachVerdict(
  context: Context,
  options: VerdictOptions,
  supplier: Supplier,
  elements?: readonly number[],
  rules?: ProfileRules,
): Promise<Verdict> {
  const { minSigners } = options;
  if (minSigners !== undefined && !(Number.isInteger(minSigners) && minSigners >= 1)) {
    throw invalidArgument(words`${option('minSigners')} must be a whole number from 1.`);
  }
  mustCoverSelectors(options);
  const terms = await loadTerms(context, options, supplier);
  const failures = minSigners === undefined ? undefined : [];
  const profile = rules && (await import('./profile-rules')).stepsUnder(rules, options);

  const chosen = elements ?? (await chooseSignatures(context, options.signature));
  const authenticated = await survivors(chosen, failures, (element) =>
    (profile?.authenticate ?? authenticate)(terms, element),
  );
  await supplier.prepare?.(authenticated.map(({ syntax }) => syntax));
  const signatures = await survivors(authenticated, failures, (signature) =>
    checkReferences(terms, signature, Boolean(options.verifyManifests)),
  );
  const contentOf = async (some: readonly CheckedSignature[]): Promise<CheckedReference> =>
    enforceCoverage(context, profile ? await profile.check(context, some) : some, options);
  if (minSigners === undefined) return { content: await contentOf(signatures), signatures };

  const votes = await survivors(signatures, failures, async (signature) => ({
    signature,
    content: await contentOf([signature]),
  }));
  const { countSigners } = await import('./signers');
  const agreed = await countSigners(votes, minSigners, failures ?? []);
  return { content: agreed[0].content, signatures: agreed.map(({ signature }) => signature) };
}

/**
 * Takes one step for each signature.
 *
 * @param failures - under k of n, collects the refusals of signatures that then drop out. Without it, one is final.
 */
async function survivors<T, Result>(
  signatures: readonly T[],
  failures: XmlSealError[] | undefined,
  step: (signature: T) => Promise<Result>,
): Promise<Result[]> {
  const results = [];
  for (const signature of signatures) {
    try {
      results.push(await step(signature));
    } catch (error) {
      if (!failures || !isVerdict(error)) throw error;
      failures.push(error);
    }
  }
  return results;
}
