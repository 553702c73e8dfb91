// .NET canonicalizes an element by copying it into a document of its own, and giving it the namespace declarations and
// xml:* attributes of a context element, whatever the method. The context element of a reference's target is its
// parent. That of SignedInfo is the argument of SignedXml's constructor: the root if that was the document, and none if
// there was none.

import { canonicalBytes } from '../../c14n/canonicalizer';
import { inheritedAttributes, xmlAttributes } from '../../c14n/inherited';
import { EXC_C14N } from '../../c14n/method';
import { type Selection, subtree } from '../../c14n/selection';
import { attributeInsertion } from '../../xml/edit/splice';
import { element as markup } from '../../xml/escape';
import { parseUtf8 } from '../../xml/parser/parse';
import { Ids } from '../../xml/tree/ids';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import type { Context } from '../context';
import { type Coverage, selectsWhole } from '../references/coverage';
import { referenceData, referenceOctets } from '../references/dereference';
import type { Octets } from '../references/transforms/data';
import { ENVELOPED } from '../references/transforms/table';
import { readCanonicalization } from '../syntax/methods';
import type { ReferenceSyntax, SignatureSyntax } from '../syntax/signature';
import { parseEdited } from './normalization';

/** The xml:* attributes of an element's ancestors that it does not have itself, by local name. */
function inheritedXmlAttributes({ tree, output }: Context, element: number): Map<string, string | undefined> {
  return inheritedAttributes(tree, element, 'c14n', () => false, output);
}

function propagatedAttributes(context: Context, contextElement: number): Map<string, string | undefined> {
  const { tree } = context;
  const attributes = new Map<string, string | undefined>();
  if (contextElement === Row.Document) return attributes;
  for (const [prefix, uri] of tree.namespacesAt(contextElement))
    attributes.set(prefix ? `xmlns:${prefix}` : 'xmlns', uri);
  for (const [name, value] of [
    ...inheritedXmlAttributes(context, contextElement),
    ...xmlAttributes(tree, contextElement),
  ]) {
    attributes.set(`xml:${name}`, value);
  }
  return attributes;
}

/** An element as a document, with the declarations that it uses or contains, as OuterXml writes it. */
function outerXml({ output, parsing }: Context, selection: Selection): Tree {
  const { tree, root } = selection;
  const declared = new Set<string>();
  for (let row = root, end = tree.after(root); row < end; row = tree.next(row)) {
    if (tree.kind(row) === Kind.Declaration) declared.add(tree.binding(row).prefix.name || '#default');
  }
  const method = { ...EXC_C14N, comments: true, inclusivePrefixes: [...declared] };
  return parseUtf8([canonicalBytes(selection, method, output)], parsing);
}

function copiedOut(context: Context, selection: Selection, contextElement: number): Selection {
  const copy = outerXml(context, selection);
  const attributes = propagatedAttributes(context, contextElement);
  // The original is asked too, because the copy has lost any xmlns="".
  for (const { tree, root } of [selection, { tree: copy, root: copy.root }]) {
    for (let row = tree.next(root), end = tree.contentStart(root); row < end; row = tree.next(row)) {
      attributes.delete(tree.name(row));
    }
  }
  if (copy.binding(copy.root).prefix.name === '') attributes.delete('xmlns');
  const text = markup('', Object.fromEntries(attributes)).slice('<'.length, -'/>'.length);
  return subtree(parseEdited(copy, [attributeInsertion(copy, copy.root, text)], context.parsing), Row.Document, true);
}

/** SignedInfo in .NET's canonical form. */
export function dotnetSignedInfo(
  context: Context,
  syntax: SignatureSyntax,
  contextElement = context.tree.root,
): Uint8Array {
  const { tree, output } = context;
  const method = readCanonicalization(tree, syntax.canonicalizationMethod);
  return canonicalBytes(copiedOut(context, subtree(tree, syntax.signedInfo, true), contextElement), method, output);
}

/** The context elements of SignedInfo that programs use: the root, the Signature's parent, and none. */
export function usualContextElements({ tree }: Context, { element }: SignatureSyntax): number[] {
  return [...new Set([tree.root, tree.parent(element), Row.Document])];
}

/** What .NET digests for a reference to an element that inherits xml:* attributes. Undefined for any other reference. */
export async function octetsWithInherited(context: Context, reference: ReferenceSyntax): Promise<Octets | undefined> {
  const { uri, transforms } = reference;
  if (uri?.[0] !== '#') return undefined;
  // The enveloped transform knows its Signature by identity, so it must run before the copy is made.
  const early = transforms.slice(0, transforms[0]?.uri === ENVELOPED ? 1 : 0);
  const data = await referenceData(context, { ...reference, transforms: early });
  if (!('selection' in data)) return undefined;
  const { root, filter, omit, tree } = data.selection;
  const isWholeElement = root !== Row.Document && !filter && !omit.some((outer) => tree.contains(outer, root));
  const late = transforms.slice(early.length);
  if (!isWholeElement || late.some((step) => step.uri === ENVELOPED)) return undefined;
  if (inheritedXmlAttributes(context, root).size === 0) return undefined;
  const covers: Coverage = (element) => selectsWhole(data.selection, element);
  const selection = copiedOut(context, data.selection, tree.parent(root));
  const copy = { selection, ids: new Ids(selection.tree, context.ids.isId), parsedFrom: covers };
  return referenceOctets(context, { ...reference, transforms: late }, copy);
}

/** What .NET digests for a reference, in a document that {@link dotnetNormalization} gave. */
export async function dotnetOctets(context: Context, reference: ReferenceSyntax): Promise<Octets> {
  return (await octetsWithInherited(context, reference)) ?? referenceOctets(context, reference);
}
