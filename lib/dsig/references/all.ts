import { limitError } from '../../limits';
import type { Context } from '../context';
import { manifestsAt, readManifest } from '../syntax/manifest';
import { enclosingSignature, readReferences, type ReferenceSyntax, type SignatureSyntax } from '../syntax/signature';
import { isSameDocument, parseTarget } from './dereference';

/**
 * The references of SignedInfo, after those of the Manifests in its Objects and of the Manifests that any of them names.
 * It does not ask whether those Manifests are signed.
 */
export function allReferences({ tree, ids, parsing }: Context, syntax: SignatureSyntax): ReferenceSyntax[] {
  const { limits } = parsing;
  const manifests = new Set(syntax.objects.flatMap((object) => manifestsAt(tree, object)));
  const follow = (references: ReferenceSyntax[]): ReferenceSyntax[] => {
    for (const { uri } of references) {
      const id = isSameDocument(uri) ? parseTarget(uri)?.id : undefined;
      // A Manifest within another Signature is that signer's to fill.
      for (const manifest of manifestsAt(tree, id === undefined ? undefined : ids.find(id)))
        if ((enclosingSignature(tree, manifest) ?? syntax.element) === syntax.element) manifests.add(manifest);
    }
    return references;
  };
  const own = follow(readReferences(tree, syntax, limits));
  const listed = [];
  for (const manifest of manifests) {
    listed.unshift(...follow(readManifest(tree, manifest, limits)));
    if (listed.length > limits.maxReferences)
      throw limitError("The number of references in a signature's Manifests", 'maxReferences', limits.maxReferences);
  }
  return [...listed, ...own];
}
