// XMLDSig §5.1: the Manifest element.

import { DSIG } from '../../algorithms/uris';
import type { Limits } from '../../limits';
import type { Tree } from '../../xml/tree/tree';
import { Children } from './elements';
import { enclosingSignature, readReferences, type ReferenceSyntax, takeReferences } from './signature';

/** An element if it is a Manifest, or its Manifests if it is an Object. */
export function manifestsAt(tree: Tree, element: number | undefined): number[] {
  if (element === undefined) return [];
  if (tree.is(element, DSIG, 'Object')) return tree.childrenNamed(element, DSIG, 'Manifest');
  return tree.is(element, DSIG, 'Manifest') ? [element] : [];
}

export function readManifest(tree: Tree, manifest: number, limits: Limits): ReferenceSyntax[] {
  const references = takeReferences(new Children(tree, manifest), limits);
  return readReferences(tree, { element: enclosingSignature(tree, manifest) ?? manifest, references }, limits);
}
