// The signer left out a transform that it declared, or applied one that it did not.

import { C14N, EXC_C14N, findCanonicalization, shortName } from '../../c14n/method';
import { subtree, without } from '../../c14n/selection';
import { isSameDocument, referenceOctets } from '../../dsig/references/dereference';
import type { Data, Origin } from '../../dsig/references/transforms/data';
import { BASE64, ENVELOPED, transformName } from '../../dsig/references/transforms/table';
import type { ReferenceSyntax } from '../../dsig/syntax/signature';
import { excerpt } from '../../errors';
import { Budget } from '../../limits';
import { parse } from '../../xml/parser/parse';
import { Row } from '../../xml/tree/table';
import type { Dereferencing, Repair } from '../digest-input';

/** What a reference would give with other transforms, or with other input. The search counts the bytes itself. */
export async function transformed(
  { context, syntax }: Dereferencing,
  transforms: ReferenceSyntax['transforms'],
  input?: Data,
): Promise<Uint8Array> {
  const output = new Budget('maxOutputBytes', context.parsing.limits).addInput(context.tree.sourceEnd);
  return (await referenceOctets({ ...context, output }, { ...syntax, transforms }, input)).bytes;
}

export const otherTransforms = (reference: Dereferencing): Repair =>
  function* ({ origin, bytes, parsing }) {
    const { syntax, context } = reference;
    const { transforms, signature, element } = syntax;
    const isLocal = isSameDocument(syntax.uri);
    const enveloped = { uri: ENVELOPED, element };
    // Nodes are canonicalized in any case, so a method that was left out is a matter for wrong-c14n.
    const optional = transforms.filter(({ uri }) => uri !== ENVELOPED && !(isLocal && findCanonicalization(uri)));
    for (const dropped of [...optional.map((one) => [one]), ...(optional.length > 1 ? [optional] : [])]) {
      const names = excerpt(dropped.map(({ uri }) => transformName(uri)).join(', '));
      const kept = transforms.filter((step) => !dropped.includes(step));
      yield { undoing: `its declared ${names} transform is left out`, make: () => transformed(reference, kept) };
      if (!isLocal || kept.some(({ uri }) => uri === ENVELOPED)) continue;
      const undoing = `enveloped-signature is applied in place of its declared ${names} transform`;
      yield { undoing, make: () => transformed(reference, [enveloped, ...kept]) };
    }
    const selection = origin?.selection;
    if (origin && selection?.tree === context.tree) {
      const { tree, root, omit } = selection;
      if (tree.contains(root, signature) && !omit.includes(signature)) {
        const undoing = 'the enveloped-signature transform is applied, which it does not declare';
        yield { undoing, make: () => ({ ...origin, selection: without(selection, [signature]) }) };
      }
      if (tree.hasChildElements(root)) return;
    }
    const undoing = 'it is decoded from base64, for which it declares no transform';
    yield { undoing, make: () => transformed(reference, [{ uri: BASE64, element }]) };
    for (const method of origin ? [] : [C14N, EXC_C14N]) {
      const make = (): Origin => ({ selection: subtree(parse(bytes, parsing), Row.Document, true), method });
      yield { undoing: `it is canonicalized with ${shortName(method)}, for which it declares no transform`, make };
    }
  };
