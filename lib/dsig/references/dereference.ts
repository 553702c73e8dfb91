// XMLDSig §4.4.3: from a Reference to the bytes that its digest is over.

import { subtree } from '../../c14n/selection';
import { checkAborted, excerpt, option, reasonOf, type Wording, words, XmlSealError } from '../../errors';
import { quietly } from '../../runtime/quietly';
import { Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import type { Context } from '../context';
import { nameReference, type ReferenceSyntax } from '../syntax/signature';
import { callerOctets } from './transforms/basic';
import { type Data, type Nodes, type Octets, toOctets } from './transforms/data';
import { requireTransform } from './transforms/table';

/** What a same-document URI names: the element with an ID, or else the document. */
export interface Target {
  readonly id: string | undefined;
  /** Only the XPointer forms keep comments. */
  readonly comments: boolean;
}

export const isSameDocument = (uri: string | undefined): uri is string => uri === '' || uri?.[0] === '#';

/** Undefined for an XPointer other than the two that XMLDSig names. */
export function parseTarget(uri: string): Target | undefined {
  if (uri === '') return { id: undefined, comments: false };
  const fragment = quietly(() => decodeURIComponent(uri.slice(1))) ?? uri.slice(1);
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

function sameDocument({ tree, ids }: Context, reference: ReferenceSyntax, uri: string): Nodes {
  const target = parseTarget(uri);
  if (!target) throw unresolved(tree, reference, "is an XPointer other than xpointer(/) and xpointer(id('…'))");
  const root = target.id === undefined ? Row.Document : target.id === '' ? undefined : ids.find(target.id);
  if (root === undefined) throw missingId(tree, reference, target.id ?? '');
  return { selection: subtree(tree, root, target.comments), ids, parsedFrom: undefined };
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
    (isSameDocument(reference.uri)
      ? sameDocument(context, reference, reference.uri)
      : await external(context, reference));
  for (const [index, { uri, element }] of reference.transforms.entries()) {
    data = await transforms[index](data, { context, reference, uri, element });
  }
  return data;
}

export async function referenceOctets(context: Context, reference: ReferenceSyntax, input?: Data): Promise<Octets> {
  return toOctets(await referenceData(context, reference, input), context);
}
