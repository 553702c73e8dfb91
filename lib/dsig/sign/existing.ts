// What a new signature does to those that the document already has.

import { option, type Wording, wordingOf, words, XmlSealError } from '../../errors';
import { limitError } from '../../limits';
import { equalBytes } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import { type Draft, removal } from '../../xml/edit/splice';
import { type Context, reopen } from '../context';
import { isSameDocument, referenceOctets } from '../references/dereference';
import { isTemplate, nameReference, nameSignature, readReferences, readSignature } from '../syntax/signature';
import { canonicalSignedInfo } from '../syntax/signed-info';
import type { SignOptions } from './options';

/** For a profile: whether to take out an existing signature even though the new one would not break it. */
export type Supersedes = (context: Context, element: number) => Promise<boolean>;

/** A document after a change. */
export interface Changed {
  readonly context: Context;
  /** The Signature elements that were there before, in document order. */
  readonly others: readonly number[];
}

/**
 * Makes a change so that no signature breaks: by refusing, or with `replace` by first removing those that would.
 *
 * @returns also the Signature elements of `original` that were removed: the outermost ones, in document order
 */
export async function withoutBreaking<Result extends Changed>(
  draft: Draft,
  original: Context,
  { replace, template }: Pick<SignOptions, 'replace' | 'template'>,
  change: (draft: Draft, context: Context) => Promise<Result>,
  supersedes?: Supersedes,
): Promise<{ result: Result; removed: number[] }> {
  const { tree, parsing } = original;
  const { maxSignatures } = parsing.limits;
  if (tree.signatureElements.length > maxSignatures)
    throw limitError('The number of signatures', 'maxSignatures', maxSignatures);
  const removed = new Set<number>();
  for (const element of tree.signatureElements) if (await supersedes?.(original, element)) removed.add(element);
  for (;;) {
    const isGone = (element: number, strictly = false): boolean =>
      [...removed].some((outer) => tree.contains(outer, element) && !(strictly && outer === element));
    const outermost = tree.signatureElements.filter((element) => removed.has(element) && !isGone(element, true));
    const remaining = draft.edit(outermost.map((element) => removal(tree, element)));
    const result = await change(remaining, reopen(original, remaining));
    const count = removed.size;
    for (const [index, element] of tree.signatureElements.filter((other) => !isGone(other)).entries()) {
      if (template && isTemplate(tree, element)) continue;
      const reason = await whyBroken(original, element, result.context, result.others[index]);
      if (reason === undefined) continue;
      if (replace !== true || element === tree.root) throw wouldBreak(original, element, reason);
      removed.add(element);
    }
    if (removed.size === count) return { result, removed: outermost };
  }
}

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
async function whyBroken(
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

function wouldBreak({ tree }: Context, element: number, reason: Wording): XmlSealError {
  const name = nameSignature(tree, element);
  const advice = words`Pass ${option('replace')} to remove it, sign inner elements before outer ones, or have every signer pass ${option('cosign')}.`;
  const message = isTemplate(tree, element)
    ? words`${name} is a template: its SignatureValue is empty. Pass ${option('template')} to fill it in, or ${option('replace')} to remove it.`
    : words`${name} would break. ${reason} ${advice}`;
  return new XmlSealError('ERR_WOULD_BREAK_SIGNATURE', message);
}
