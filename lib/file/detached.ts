// Verifying a file against a detached signature: which of the signature's URIs stands for that file.

import { basename } from 'node:path';
import type { Context } from '../dsig/context';
import { allReferences } from '../dsig/references/all';
import { isSameDocument } from '../dsig/references/dereference';
import { readReferences, readSignature, type ReferenceSyntax } from '../dsig/syntax/signature';
import { chooseSignatures } from '../dsig/verify/choose';
import type { VerifyOptions } from '../dsig/verify/options';
import { excerpt, option, unlessRefused, words, XmlSealError } from '../errors';
import { quietly } from '../runtime/quietly';

/**
 * A signature over one file is over the file given, whatever either is called. Of several, it is the one of that name.
 * Nothing is verified yet. The verdict then demands a verified reference to the URI that is returned.
 *
 * @param mapped - the URIs for which the caller has named other files
 */
export async function uriOfFile(
  context: Context,
  path: string,
  mapped: ReadonlyMap<string, unknown>,
  options: VerifyOptions,
): Promise<string> {
  const { tree, parsing } = context;
  const referencesOf = (element: number): ReferenceSyntax[] => {
    const syntax = readSignature(tree, element, parsing.limits);
    return options.verifyManifests ? allReferences(context, syntax) : readReferences(tree, syntax, parsing.limits);
  };
  const chosen = await chooseSignatures(context, options.signature);
  const references = chosen.flatMap((element) => unlessRefused(() => referencesOf(element)) ?? []);
  const external = new Set(references.flatMap(({ uri }) => (isSameDocument(uri) ? [] : [uri ?? ''])));
  const uris = [...external].filter((uri) => !mapped.has(uri));
  // With none, the verdict says what is wrong with the signature, or what it covers instead.
  if (uris.length <= 1) return uris[0] ?? '#';
  const name = basename(path);
  const named = uris.filter((uri) => basename(quietly(() => decodeURIComponent(uri)) ?? uri) === name);
  if (named.length === 1) return named[0];
  const listed = uris
    .slice(0, 5)
    .map((uri) => `"${excerpt(uri)}"`)
    .join(', ');
  throw new XmlSealError(
    'ERR_REFERENCE_UNRESOLVED',
    words`The signature is over ${uris.length} files (${listed}), and which is ${excerpt(name)} is not clear. Supply the others with ${option('resolve', 'map')}.`,
  );
}
