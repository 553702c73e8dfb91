// What a new signature does to those that the document already has.

import { option, type Wording, wordingOf, words, XmlSealError } from '../../errors';
import { equalBytes } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import type { Context } from '../context';
import { isSameDocument, referenceOctets } from '../references/dereference';
import { nameReference, nameSignature, readReferences, readSignature } from '../syntax/signature';
import { canonicalSignedInfo } from '../syntax/signed-info';

/** What a signature depends on within its document. No key is needed to see that it has changed. */
type Dependencies = { name: () => string; hash: Uint8Array }[];

async function dependenciesOf(context: Context, element: number): Promise<Dependencies | XmlSealError> {
  const { tree, parsing } = context;
  try {
    const syntax = readSignature(tree, element, parsing.limits);
    const parts = [
      { name: () => 'Its SignedInfo', hash: await digest('sha256', canonicalSignedInfo(context, syntax)) },
    ];
    for (const reference of readReferences(tree, syntax, parsing.limits)) {
      if (!isSameDocument(reference.uri)) continue;
      const { bytes } = await referenceOctets(context, reference);
      parts.push({ name: () => nameReference(tree, reference), hash: await digest('sha256', bytes) });
    }
    return parts;
  } catch (error) {
    if (error instanceof XmlSealError && error.code !== 'ERR_LIMIT' && error.code !== 'ERR_ABORTED') return error;
    throw error;
  }
}

/** Why the signature `element` of `before` does not survive as `successor` in `after`, if it does not. */
export async function whyBroken(
  before: Context,
  element: number,
  after: Context,
  successor: number,
): Promise<Wording | undefined> {
  const old = await dependenciesOf(before, element);
  if (old instanceof XmlSealError) return words`What it covers cannot be worked out. ${wordingOf(old)}`;
  const now = await dependenciesOf(after, successor);
  if (now instanceof XmlSealError) return wordingOf(now);
  const changed = old.find(({ hash }, index) => !equalBytes(hash, now[index].hash));
  return changed && `${changed.name()} covers what signing changes.`;
}

export function wouldBreak({ tree }: Context, element: number, reason: Wording): XmlSealError {
  const advice = words`Pass ${option('replace')} to remove it, sign inner elements before outer ones, or have every signer pass ${option('cosign')}.`;
  const message = words`${nameSignature(tree, element)} would break. ${reason} ${advice}`;
  return new XmlSealError('ERR_WOULD_BREAK_SIGNATURE', message);
}
