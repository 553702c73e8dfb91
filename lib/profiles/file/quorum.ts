// k of n: how many different trusted keys have signed the very same bytes.

import { createHash } from 'node:crypto';
import { chooseSignatures } from '../../dsig/choose';
import type { Context } from '../../dsig/context';
import { Policy } from '../../dsig/policy';
import type { ReferenceDetails, Verified } from '../../dsig/result';
import type { Write } from '../../dsig/stream/source';
import { authenticate } from '../../dsig/verify';
import { invalidArgument, isVerdict, XmlSealError } from '../../errors';
import { isSameKey } from '../../keys/chain';
import type { Key } from '../../keys/key';
import type { ReadSignedFileOptions, Verifier } from './verify';

/** A result names the option that matched, which may hold several keys. This gives the very key. */
async function keyOf(context: Context, options: ReadSignedFileOptions, element: number): Promise<Key> {
  const policy = new Policy(options);
  if (options.compatibility !== 'dotnet')
    return (await authenticate(context, options, policy, [element]))[0].signer.key;
  const { dotnetSigner } = await import('../../dsig/dotnet/verify');
  return (await dotnetSigner(context, options, policy, element)).key;
}

/** Keys that show no public half, as the HMAC secret does not, cannot be told apart and count as one. */
async function isAmong(key: Key, others: Iterable<Key>): Promise<boolean> {
  for (const other of others) if ((!key.spki && !other.spki) || (await isSameKey(key, other))) return true;
  return false;
}

export async function verifyQuorum<Reference extends ReferenceDetails>(
  context: Context,
  verifier: Verifier<Reference>,
  options: ReadSignedFileOptions,
  write?: Write,
): Promise<Verified<Reference>> {
  const { minSigners = 1, signature } = options;
  if (!Number.isInteger(minSigners) || minSigners < 1)
    throw invalidArgument('minSigners must be a whole number from 1.');
  /** By the hash of the content, and then by key. */
  const groups = new Map<string, Map<Key, Verified<Reference>>>();
  const failures = [];
  for (const element of await chooseSignatures(context, signature)) {
    const hash = createHash('sha256');
    try {
      const verified = await verifier([element], async (bytes) => void hash.update(bytes));
      const key = await keyOf(context, options, element);
      const content = hash.digest('hex');
      const group = groups.get(content) ?? new Map<Key, Verified<Reference>>();
      if (!(await isAmong(key, group.keys()))) groups.set(content, group.set(key, verified));
    } catch (error) {
      if (!isVerdict(error)) throw error;
      failures.push(error.message);
    }
  }
  const [agreed = []] = [...groups.values()].map((group) => [...group.values()]).sort((a, b) => b.length - a.length);
  if (agreed.length < minSigners) {
    const differing = groups.size > 1 ? ['Some valid signatures are over other content.'] : [];
    const count = `${minSigners} different trusted keys must sign the same content, and ${agreed.length} did.`;
    throw new XmlSealError('ERR_TOO_FEW_SIGNERS', [count, ...differing, ...failures.slice(0, 3)].join(' '));
  }
  const signatures = agreed.map((verified) => verified.signatures[0]);
  if (write) await verifier([context.tree.watched[signatures[0].index]], write);
  return { content: agreed[0].content, signatures };
}
