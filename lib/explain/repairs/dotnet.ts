// What .NET's SignedXml would have hashed in place of a SignedInfo or a reference.

import { type Context, createContext } from '../../dsig/context';
import { dotnetSignedInfo, octetsWithInherited, usualContextElements } from '../../dsig/dotnet/inheritance';
import { dotnetNormalization } from '../../dsig/dotnet/normalization';
import { referenceOctets } from '../../dsig/references/dereference';
import { readReferences, readSignature, type SignatureSyntax } from '../../dsig/syntax/signature';
import type { Trial } from '../digest-input';
import { collectErrors } from '../refusals';

const CHARACTERS = 'its carriage returns, and the tabs and line ends in its attributes, are read as .NET reads them';
const INHERITED = "it is given its ancestors' xml:* attributes, as .NET does under any canonicalization";
const PROPAGATED = "it is given the namespaces and xml:* attributes of the element that .NET's SignedXml was made with";

export class DotnetForms {
  private readonly context: Context;
  private made?: readonly Context[];

  /** It has budgets of its own, and never calls the caller's resolver or transforms. */
  constructor(
    { tree, options, parsing }: Context,
    private readonly mayDropIndentation: boolean,
  ) {
    this.context = createContext(tree, { ...options, resolve: undefined, transforms: undefined }, parsing);
  }

  /** Dropping indentation is a reading only for a caller who accepts it. For others it is `reformatted`. */
  private get variants(): readonly Context[] {
    const { context } = this;
    const settings = this.mayDropIndentation ? [true, false] : [true];
    const read = (preserveWhitespace: boolean): Context[] =>
      (['XmlReader', 'XmlDocument'] as const).map((loader) =>
        dotnetNormalization(context, { loader, preserveWhitespace }),
      );
    return (this.made ??= [...new Set(settings.flatMap(read))]);
  }

  private async inEachVariant(
    signature: number,
    forms: (variant: Context, syntax: SignatureSyntax) => Promise<Trial[]>,
  ): Promise<Trial[]> {
    const index = this.context.tree.signatureElements.indexOf(signature);
    const trials: Trial[] = [];
    await collectErrors([], async () => {
      for (const variant of this.variants) {
        const { tree, parsing } = variant;
        trials.push(...(await forms(variant, readSignature(tree, tree.signatureElements[index], parsing.limits))));
      }
    });
    return trials;
  }

  ofSignedInfo(signature: number): Promise<Trial[]> {
    return this.inEachVariant(signature, async (variant, syntax) =>
      usualContextElements(variant, syntax).map((contextElement) => ({
        undoing: PROPAGATED,
        make: () => dotnetSignedInfo(variant, syntax, contextElement),
      })),
    );
  }

  /** @param number - from 1 */
  ofReference(signature: number, number: number): Promise<Trial[]> {
    return this.inEachVariant(signature, async (variant, syntax) => {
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
