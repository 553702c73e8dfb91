// Which references can be digested without the whole tree.

import { C14N, CANONICALIZATION_METHODS, type CanonicalizationMethod } from '../../c14n/method';
import { excerpt } from '../../errors';
import type { Context } from '../context';
import { isSameDocument, parseTarget, type Target } from '../references/dereference';
import { ENVELOPED, requireTransform } from '../references/transforms/table';
import { signaturesLeftOut, XPATH, xpathElement } from '../references/transforms/xpath';
import { readCanonicalization } from '../syntax/methods';
import type { ReferenceSyntax } from '../syntax/signature';
import { NeedsMemory } from './source';

/** A subtree, less some Signatures, in canonical form. */
export interface StreamableReference extends Target {
  readonly method: CanonicalizationMethod;
  /** The Signatures to leave out: all, or those with these indexes in document order. */
  readonly leaveOut: 'all' | readonly number[];
}

/** A reference to XML as streaming can digest it. It throws NeedsMemory if it cannot. */
export function asStreamable(context: Context, reference: ReferenceSyntax): StreamableReference {
  const { tree, options } = context;
  const isOwn = isSameDocument(reference.uri);
  const target = isOwn ? parseTarget(reference.uri) : { id: undefined, comments: true };
  if (!target || target.id === '') throw new NeedsMemory(`the reference ${excerpt(reference.uri ?? '')}`);
  let method: CanonicalizationMethod | undefined;
  let leaveOut: StreamableReference['leaveOut'] = [];
  for (const { uri, element } of reference.transforms) {
    requireTransform(uri, options);
    const leftOut =
      uri === XPATH ? signaturesLeftOut(context, xpathElement(tree, element)) : uri === ENVELOPED && 'own';
    if (method) throw new NeedsMemory('a transform that follows canonicalization');
    if (leftOut === 'all') leaveOut = 'all';
    else if (leftOut === 'own' && isOwn)
      leaveOut = leaveOut === 'all' ? 'all' : [tree.signatureElements.indexOf(reference.signature)];
    else if (CANONICALIZATION_METHODS.some((row) => row.uri === uri)) method = readCanonicalization(tree, element, uri);
    else throw new NeedsMemory(`the transform ${excerpt(uri)}`);
  }
  return { ...target, method: method ?? C14N, leaveOut };
}
