// Puts a Signature with blank digests into the document, in one of the three forms.

import { invalidArgument } from '../../errors';
import { utf8Length } from '../../runtime/platform';
import { checkedId } from '../../xml/edit/markup';
import { type Draft, type Edit, insertion, removal } from '../../xml/edit/splice';
import { type Context, createContext } from '../context';
import type { ReferenceOptions, SignOptions } from './options';
import { chosenCanonicalization, findInsertionPoint, nameReferences, planSignature } from './plan';
import { createTemplate, objectTags, type Plan } from './write';

/** Stands for the SignatureValue until there is one. */
export const BLANK_VALUE = 'AAAA';

export interface Layout {
  /** The document with the blank Signature in it. */
  readonly context: Context;
  readonly signature: number;
  /** The Signature elements that were there before, in document order. */
  readonly others: readonly number[];
  readonly plan: Plan;
  /** The document without the Signature, and the edits that add the finished one. */
  readonly draft: Draft;
  edits(digests: readonly string[], value: string): Edit[];
}

/** The reference to the whole input. */
function defaultReference(options: SignOptions): ReferenceOptions {
  if (options.form === 'enveloping' || options.form === 'detached') return { uri: options.uri ?? '#object' };
  // URI="" drops comments whatever the method.
  return { uri: chosenCanonicalization(options).comments ? '#xpointer(/)' : '' };
}

/** @param unnamed - for a detached signature, a document whose root stands in for it */
export async function layOut(unnamed: Draft, first: Context, options: SignOptions): Promise<Layout> {
  const { form = 'enveloped' } = options;
  const open = ({ tree }: Draft): Context => createContext(tree, first.options, first.parsing);
  const { references, edits: idEdits } = await nameReferences(first, options.references ?? [defaultReference(options)]);
  const draft = unnamed.edit(idEdits);
  const base = draft === unnamed ? first : open(draft);
  const { tree } = base;
  const point = form === 'enveloped' ? await findInsertionPoint(base, options.placement) : undefined;
  const plan = await planSignature(base, references, point, options);
  const template = createTemplate(plan);
  const end = `</${plan.ds.name('Signature')}>`;

  const edits = (digests: readonly string[], value: string): Edit[] => {
    const start = template(digests, value);
    if (point) return [insertion(tree, point.element, point.place, start + end)];
    if (form === 'detached') return [{ ...removal(tree, tree.root), text: start + end }];
    const tags = objectTags(plan.ds, { Id: objectId(options.uri ?? '#object') });
    return [insertion(tree, tree.root, 'before', start + tags[0]), insertion(tree, tree.root, 'after', tags[1] + end)];
  };

  const blankDigests = plan.references.map(({ digest }) => 'A'.repeat(4 * Math.ceil(digest.length / 3)));
  const blank = edits(blankDigests, BLANK_VALUE);
  const context = open(draft.edit(blank));
  const [{ start, text }] = blank;
  const inserted = (element: number): boolean => {
    const offset = context.tree.start(element) - start;
    return offset >= 0 && offset < utf8Length(text);
  };
  const [signature] = context.tree.signatureElements.filter(inserted);
  if (signature === undefined) throw invalidArgument("The document's DTD takes the Signature out of its namespace.");
  return {
    context,
    signature,
    others: context.tree.signatureElements.filter((other) => !inserted(other)),
    plan,
    draft,
    edits,
  };
}

function objectId(uri: string): string | undefined {
  if (!uri.startsWith('#')) throw invalidArgument('For an enveloping signature, uri is "#" and the Id of its Object.');
  return checkedId(uri.slice(1));
}
