// What .NET's SignedXml would have hashed in place of a SignedInfo or a reference.

import { type Context, createContext } from '../../dsig/context';
import { dotnetSignedInfo, octetsWithInherited, usualContextElements } from '../../dsig/dotnet/inheritance';
import { dotnetNormalization, type Loading } from '../../dsig/dotnet/normalization';
import { referenceOctets } from '../../dsig/references/dereference';
import { readReferences, readSignature, type SignatureSyntax } from '../../dsig/syntax/signature';
import { Row } from '../../xml/tree/table';
import type { Trial } from '../digest-input';
import { collectErrors } from '../refusals';

const CHARACTERS = 'its carriage returns, and the tabs and line ends in its attributes, are read as .NET reads them';
const INHERITED = "it is given its ancestors' xml:* attributes, as .NET does under any canonicalization";
const PROPAGATED = "it is given the namespaces and xml:* attributes of the element that .NET's SignedXml was made with";
const UNINDENTED = 'it is read as .NET reads it without PreserveWhitespace';

export class DotnetForms {
  private readonly context: Context;
  private readonly made = new Map<boolean, readonly Context[]>();

  /** It has budgets of its own, and never calls the caller's resolver or transforms. */
  constructor({ tree, options, parsing }: Context) {
    this.context = createContext(tree, { ...options, resolve: undefined, transforms: undefined }, parsing);
  }

  private variants(preserveWhitespace: boolean): readonly Context[] {
    const read = (loader: Loading['loader']): Context =>
      dotnetNormalization(this.context, { loader, preserveWhitespace });
    const variants = this.made.get(preserveWhitespace) ?? [...new Set([read('XmlReader'), read('XmlDocument')])];
    this.made.set(preserveWhitespace, variants);
    return variants;
  }

  private async inEachVariant(
    signature: number,
    preserveWhitespace: boolean,
    forms: (variant: Context, syntax: SignatureSyntax) => Promise<Trial[]>,
  ): Promise<Trial[]> {
    const index = this.context.tree.signatureElements.indexOf(signature);
    const trials: Trial[] = [];
    await collectErrors([], async () => {
      for (const variant of this.variants(preserveWhitespace)) {
        const { tree, parsing } = variant;
        trials.push(...(await forms(variant, readSignature(tree, tree.signatureElements[index], parsing.limits))));
      }
    });
    return preserveWhitespace ? trials : trials.map((trial) => ({ ...trial, undoing: UNINDENTED }));
  }

  ofSignedInfo(signature: number, preserveWhitespace: boolean): Promise<Trial[]> {
    return this.inEachVariant(signature, preserveWhitespace, async (variant, syntax) =>
      usualContextElements(variant, syntax).map((contextElement) => ({
        undoing: PROPAGATED,
        // Any signer can hash SignedInfo with no context, so that is no sign of .NET.
        evidence: contextElement === Row.Document ? -1 : 0,
        make: () => dotnetSignedInfo(variant, syntax, contextElement),
      })),
    );
  }

  /** @param number - from 1 */
  ofReference(signature: number, number: number, preserveWhitespace: boolean): Promise<Trial[]> {
    return this.inEachVariant(signature, preserveWhitespace, async (variant, syntax) => {
      const own = { element: syntax.element, references: [syntax.references[number - 1]] };
      const [reference] = readReferences(variant.tree, own, variant.parsing.limits);
      const plain = variant === this.context ? undefined : await referenceOctets(variant, reference);
      const inherited = await octetsWithInherited(variant, reference);
      return [
        ...(plain ? [{ undoing: CHARACTERS, make: () => plain.bytes }] : []),
        ...(inherited ? [{ undoing: INHERITED, make: () => inherited.bytes }] : []),
      ];
    });
  }
}
