// XMLDSig §4.4.3: from a Reference to the bytes that its digest is over.

import { forEachRow, subtree } from '../../c14n/selection';
import { checkAborted, excerpt, option, reasonOf, type Wording, words, XmlSealError } from '../../errors';
import { quietly } from '../../runtime/quietly';
import type { Awaitable } from '../../runtime/types';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { XPathError } from '../../xml/xpath/values';
import type { Context } from '../context';
import { nameReference, type ReferenceSyntax } from '../syntax/signature';
import { callerOctets } from './transforms/basic';
import { type Data, type Nodes, type Octets, toOctets } from './transforms/data';
import { requireTransform } from './transforms/table';
import { pointedTo, splitParts } from './transforms/xpointer';

/** What a same-document URI names: the element with an ID, or else the document. */
export interface Target {
  readonly id: string | undefined;
  /** Only the XPointer forms keep comments. */
  readonly comments: boolean;
}

export const isSameDocument = (uri: string | undefined): uri is string => uri === '' || uri?.[0] === '#';

const fragmentOf = (uri: string): string => quietly(() => decodeURIComponent(uri.slice(1))) ?? uri.slice(1);

/** Undefined for an XPointer other than the two that XMLDSig names. */
export function parseTarget(uri: string): Target | undefined {
  if (uri === '') return { id: undefined, comments: false };
  const fragment = fragmentOf(uri);
  if (!fragment.includes('(')) return { id: fragment, comments: false };
  if (fragment === 'xpointer(/)') return { id: undefined, comments: true };
  const id = /^xpointer\(id\((['"])([^'"]*)\1\)\)$/.exec(fragment)?.[2];
  return id === undefined ? undefined : { id, comments: true };
}

function unresolved(tree: Tree, reference: ReferenceSyntax, cause: Wording, error?: unknown): XmlSealError {
  return new XmlSealError('ERR_REFERENCE_UNRESOLVED', words`${nameReference(tree, reference)} ${cause}.`, {
    cause: error,
  });
}

export function missingId(tree: Tree, reference: ReferenceSyntax, id: string): XmlSealError {
  const advice = words`If its attribute is not Id, ID, id, xml:id or wsu:Id, name it in ${option('idAttributes')}`;
  return unresolved(tree, reference, words`points to the ID "${excerpt(id)}", which no element has. ${advice}`);
}

/** XMLDSig §4.4.3.3: a full XPointer gives the subtrees of the nodes that it identifies, with their comments. */
async function byXPointer(context: Context, reference: ReferenceSyntax, uri: string): Promise<Nodes> {
  const { tree, ids, steps } = context;
  const { element } = reference;
  steps.spend(uri.length);
  const parts = splitParts(fragmentOf(uri));
  if (!parts) throw unresolved(tree, reference, 'is not a well-formed XPointer');
  const all = { selection: subtree(tree, Row.Document, true), ids, parsedFrom: undefined };
  const nodes = await pointedTo(parts, element, all, { context, reference, uri, element }).catch((error) => {
    const fault = error instanceof XmlSealError && error.cause instanceof XPathError && error.cause;
    throw fault ? unresolved(tree, reference, `is an XPointer that fails, because ${fault.message}`, fault) : error;
  });
  if (!nodes) throw unresolved(tree, reference, 'is an XPointer that identifies nothing');
  return nodes;
}

function sameDocument(context: Context, reference: ReferenceSyntax, uri: string): Awaitable<Nodes> {
  const { tree, ids } = context;
  const target = parseTarget(uri);
  if (!target) return byXPointer(context, reference, uri);
  const root = target.id === undefined ? Row.Document : target.id === '' ? undefined : ids.find(target.id);
  if (root === undefined) throw missingId(tree, reference, target.id ?? '');
  return { selection: subtree(tree, root, target.comments), ids, parsedFrom: undefined };
}

/** The outermost elements that a same-document URI names. There are none if it names the document. */
export async function elementsNamed(context: Context, reference: ReferenceSyntax, uri: string): Promise<number[]> {
  const { selection } = await sameDocument(context, reference, uri);
  const { tree, root, filter } = selection;
  if (!filter) return root === Row.Document ? [] : [root];
  const elements: number[] = [];
  forEachRow(selection, (row) => {
    if (tree.kind(row) === Kind.Element && filter.has(row) && !filter.has(tree.parent(row))) elements.push(row);
  });
  return elements;
}

/** A Reference with no URI is left to the application, which is asked for "". */
async function external({ tree, options, output, steps }: Context, reference: ReferenceSyntax): Promise<Octets> {
  if (!options.resolve)
    throw unresolved(
      tree,
      reference,
      words`is outside the document, and xmlseal fetches nothing. Supply its bytes with ${option('resolve')}`,
    );
  let octets;
  try {
    octets = callerOctets(await options.resolve(reference.uri ?? ''));
  } catch (error) {
    if (error instanceof XmlSealError) throw error;
    throw unresolved(tree, reference, words`could not be read by ${option('resolve')}: ${reasonOf(error)}`, error);
  }
  if (!octets)
    throw unresolved(tree, reference, words`is outside the document, and ${option('resolve')} gave no bytes for it`);
  output.addInput(octets.bytes.length);
  steps.addInput(octets.bytes.length);
  return octets;
}

/**
 * Dereferences and transforms.
 *
 * @param input - what to transform in place of the target
 */
export async function referenceData(context: Context, reference: ReferenceSyntax, input?: Data): Promise<Data> {
  const { options } = context;
  checkAborted(options.signal);
  const transforms = reference.transforms.map(({ uri }) => requireTransform(uri, options));
  let data =
    input ??
    (await (isSameDocument(reference.uri)
      ? sameDocument(context, reference, reference.uri)
      : external(context, reference)));
  for (const [index, { uri, element }] of reference.transforms.entries()) {
    data = await transforms[index](data, { context, reference, uri, element });
  }
  return data;
}

export async function referenceOctets(context: Context, reference: ReferenceSyntax, input?: Data): Promise<Octets> {
  return toOctets(await referenceData(context, reference, input), context);
}
