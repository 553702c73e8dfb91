// k of n: how many different trusted keys have signed the very same bytes.

import { option, wordingOf, words, XmlSealError } from '../../errors';
import { isSameKey } from '../../keys/chain';
import type { Key } from '../../keys/key';
import { beginHash } from '../../providers/begin-hash';
import { toHex } from '../../runtime/bytes';
import type { CheckedReference, CheckedSignature } from './references';

/** A signature that verifies and covers enough by itself. */
export interface Vote {
  readonly signature: CheckedSignature;
  readonly content: CheckedReference;
}

/** The SHA-256 of the content, since signers may each have used another DigestMethod. */
async function identityOf({ digest, digested }: CheckedReference): Promise<string> {
  if (digest.name === 'sha256') return toHex(digested.value);
  const hasher = beginHash('sha256');
  await digested.replay(async (bytes) => void hasher.update(bytes));
  return toHex(await hasher.digest());
}

/** Keys that show no public half, as the HMAC secret does not, cannot be told apart and count as one. */
async function hasVoted(key: Key, votes: readonly Vote[]): Promise<boolean> {
  for (const { signature } of votes) {
    const other = signature.signer.key;
    if ((!key.spki && !other.spki) || (await isSameKey(key, other))) return true;
  }
  return false;
}

/**
 * The votes of the most keys that agree, one for each key.
 *
 * @param failures - why other signatures did not count
 */
export async function countSigners(
  votes: readonly Vote[],
  minSigners: number,
  failures: readonly XmlSealError[],
): Promise<Vote[]> {
  const byContent = new Map<string, Vote[]>();
  for (const vote of votes) {
    const identity = await identityOf(vote.content);
    const group = byContent.get(identity) ?? [];
    if (!(await hasVoted(vote.signature.signer.key, group))) byContent.set(identity, [...group, vote]);
  }
  const [agreed = []] = [...byContent.values()].sort((a, b) => b.length - a.length);
  if (agreed.length >= minSigners) return agreed;
  const differing = byContent.size > 1 ? ' Some valid signatures are over other content.' : '';
  const count = words`${minSigners} different trusted keys must sign the same content (${option('minSigners')}), and ${agreed.length} did.`;
  const message = failures
    .slice(0, 3)
    .reduce((sentences, failure) => words`${sentences} ${wordingOf(failure)}`, words`${count}${differing}`);
  throw new XmlSealError('ERR_TOO_FEW_SIGNERS', message);
}
