// Signing with `compatibility: 'dotnet'`.

import { forEachRow } from '../../c14n/selection';
import { equalBytes } from '../../runtime/bytes';
import { Kind } from '../../xml/tree/table';
import type { Context } from '../context';
import { referenceData, referenceOctets } from '../references/dereference';
import type { Octets } from '../references/transforms/data';
import {
  nameReference,
  readReferences,
  readSignature,
  type ReferenceSyntax,
  type SignatureSyntax,
} from '../syntax/signature';
import { dotnetOctets } from './inheritance';
import { dotnetNormalization, rewritten } from './normalization';
import { incompatible, lineOf } from './obstacles';

export { dotnetSignedInfo } from './inheritance';
export { checkAcceptable } from './obstacles';

/** Gives what .NET will digest for each reference of a signature, however the program there loads the document. */
export function dotnetDigester(
  context: Context,
  { element: signature, references: own }: SignatureSyntax,
): (reference: ReferenceSyntax) => Promise<Octets> {
  const { limits } = context.parsing;
  const [first, second] = (['XmlReader', 'XmlDocument'] as const).map((loader) => {
    const variant = dotnetNormalization(context, { loader, preserveWhitespace: true });
    const { tree } = variant;
    const syntax = readSignature(
      tree,
      tree.signatureElements[context.tree.signatureElements.indexOf(signature)],
      limits,
    );
    const references = readReferences(tree, syntax, limits);
    return ({ number }: ReferenceSyntax) => dotnetOctets(variant, references[number - 1]);
  });
  return async (reference) => {
    // .NET does not look into a Manifest.
    if (!own.includes(reference.element)) return referenceOctets(context, reference);
    const octets = await first(reference);
    if (equalBytes(octets.bytes, (await second(reference)).bytes)) return octets;
    throw incompatible(
      `${nameReference(context.tree, reference)} has ${await ambiguity(context, reference)}, which .NET digests one ` +
        'way after XmlDocument.Load and another through XmlReader',
      'Put each attribute value on one line, and end lines with a line feed',
    );
  };
}

/** Names the first place in a reference's target that the two loaders read differently. */
async function ambiguity(context: Context, reference: ReferenceSyntax): Promise<string> {
  const { tree } = context;
  const target = await referenceData(context, { ...reference, transforms: [] });
  let place: string | undefined;
  const visit = (row: number): void => {
    if (place !== undefined || rewritten(tree, row, 'XmlReader') === rewritten(tree, row, 'XmlDocument')) return;
    const what = tree.kind(row) === Kind.Text ? 'a half-escaped line end in the text' : 'a line break in the attribute';
    place = `${what} that starts on line ${lineOf(tree, row)}`;
  };
  if ('selection' in target) forEachRow(target.selection, visit);
  return place ?? 'a line break in an attribute that it inherits';
}
