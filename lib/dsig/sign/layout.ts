// Puts a Signature with blank digests into the document, in one of the three forms.

import { invalidArgument } from '../../errors';
import { utf8Length } from '../../runtime/platform';
import { checkedId } from '../../xml/edit/markup';
import { type Draft, type Edit, insertion, removal } from '../../xml/edit/splice';
import { type Context, reopen } from '../context';
import { readReferences, readSignature } from '../syntax/signature';
import { type Changed, type Supersedes, withoutBreaking } from './existing';
import type { Blank } from './fill';
import type { ReferenceOptions, SignOptions } from './options';
import { chosenCanonicalization, findInsertionPoint, nameReferences, planSignature } from './plan';
import { objectTags, writeBlankSignature } from './write';

export interface Layout extends Blank, Changed {
  /** Those that put the blank Signature in. */
  readonly edits: readonly Edit[];
  /** The Ids that were asked for within it. */
  readonly ownIds: readonly string[];
}

/** The reference to the whole input. */
function defaultReference(options: SignOptions): ReferenceOptions {
  if (options.form === 'enveloping' || options.form === 'detached') return { uri: options.uri ?? '#object' };
  // URI="" drops comments whatever the method.
  return { uri: chosenCanonicalization(options).comments ? '#xpointer(/)' : '' };
}

/**
 * Lays the Signature out so that no other breaks.
 *
 * @param draft - for a detached signature, a document whose root stands in for it
 * @returns also the Signature elements of `context` that were removed
 */
export async function layOut(
  draft: Draft,
  context: Context,
  options: SignOptions,
  supersedes?: Supersedes,
): Promise<{ layout: Layout; removed: number[] }> {
  const change = (remaining: Draft, before: Context): Promise<Layout> => insertBlank(remaining, before, options);
  const { result: layout, removed } = await withoutBreaking(draft, context, options, change, supersedes);
  // Looking an ID up refuses it if it is on two elements. This comes last, as a replaced Signature may have had it too.
  for (const id of layout.ownIds) layout.context.ids.find(id);
  return { layout, removed };
}

async function insertBlank(unnamed: Draft, first: Context, options: SignOptions): Promise<Layout> {
  const { form = 'enveloped' } = options;
  const named = await nameReferences(first, options.references ?? [defaultReference(options)]);
  const base = unnamed.edit(named.edits);
  const before = reopen(first, base);
  const point = form === 'enveloped' ? await findInsertionPoint(before, options.placement) : undefined;
  const { references, objects = [] } = options.qualify?.(named.references) ?? {
    references: named.references,
    objects: options.objects,
  };
  const plan = await planSignature(before, references, point, { ...options, objects });
  const [start, end] = writeBlankSignature(plan);
  let edits;
  if (point) edits = [insertion(base.tree, point.element, point.place, start + end)];
  else if (form === 'detached') edits = inPlaceOfRoot(base, start + end);
  else {
    const tags = objectTags(plan.ds, { Id: objectId(options.uri ?? '#object') });
    edits = aroundRoot(base, start + tags[0], tags[1] + end);
  }
  const { draft, context, inserted, others } = insertSignatures(base, before, edits);
  const { tree, parsing } = context;
  const ownIds = [options, options.keyInfo || {}, ...references, ...objects].flatMap(({ id }) => id ?? []);
  const syntax = readSignature(tree, inserted[0], parsing.limits);
  return { draft, context, others, edits, ownIds, syntax, references: readReferences(tree, syntax, parsing.limits) };
}

export const inPlaceOfRoot = ({ tree }: Draft, text: string): Edit[] => [{ ...removal(tree, tree.root), text }];

export function aroundRoot({ tree }: Draft, before: string, after: string): Edit[] {
  return [insertion(tree, tree.root, 'before', before), insertion(tree, tree.root, 'after', after)];
}

/** Applies edits that add Signatures, and tells those from the ones that were there. */
export function insertSignatures(
  base: Draft,
  before: Context,
  edits: readonly Edit[],
): Changed & { draft: Draft; inserted: number[] } {
  const draft = base.edit(edits);
  const { tree } = draft;
  let shift = 0;
  const spans = edits.map(({ start, end, text }) => {
    const [from, length] = [start + shift, utf8Length(text)];
    shift += length - (end - start);
    return { from, to: from + length };
  });
  const isInserted = (element: number): boolean =>
    spans.some(({ from, to }) => tree.start(element) >= from && tree.start(element) < to);
  const inserted = tree.signatureElements.filter(isInserted);
  if (inserted.length === 0) throw invalidArgument("The document's DTD takes the Signature out of its namespace.");
  const others = tree.signatureElements.filter((element) => !isInserted(element));
  return { draft, context: reopen(before, draft), inserted, others };
}

function objectId(uri: string): string | undefined {
  if (!uri.startsWith('#')) throw invalidArgument('For an enveloping signature, uri is "#" and the Id of its Object.');
  return checkedId(uri.slice(1));
}
