// What .NET's SignedXml would have hashed in place of a SignedInfo or a reference.

import { type Context, createContext } from '../../context';
import { dotnetSignedInfo, octetsWithInherited, usualDonors } from '../../dotnet/inheritance';
import { dotnetReading } from '../../dotnet/readings';
import { referenceOctets } from '../../dereference';
import { readReferences, readSignature, type SignatureSyntax } from '../../syntax';
import { noting } from '../refusals';
import type { Trial } from '../specimen';

const CHARACTERS = 'its carriage returns, and the tabs and line ends in its attributes, are read as .NET reads them';
const INHERITED = "it is given its ancestors' xml:* attributes, as .NET does under any canonicalization";
const DONATED = "it is given the namespaces and xml:* attributes of the element that .NET's SignedXml was made with";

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
  private get readings(): readonly Context[] {
    const { context } = this;
    const settings = this.mayDropIndentation ? [true, false] : [true];
    const read = (preserveWhitespace: boolean): Context[] =>
      (['XmlReader', 'XmlDocument'] as const).map((loader) => dotnetReading(context, { loader, preserveWhitespace }));
    return (this.made ??= [...new Set(settings.flatMap(read))]);
  }

  private async inEachReading(
    signature: number,
    forms: (reading: Context, syntax: SignatureSyntax) => Promise<Trial[]>,
  ): Promise<Trial[]> {
    const index = this.context.tree.watched.indexOf(signature);
    const trials: Trial[] = [];
    await noting([], async () => {
      for (const reading of this.readings) {
        const { tree, parsing } = reading;
        trials.push(...(await forms(reading, readSignature(tree, tree.watched[index], parsing.limits))));
      }
    });
    return trials;
  }

  ofSignedInfo(signature: number): Promise<Trial[]> {
    return this.inEachReading(signature, async (reading, syntax) =>
      usualDonors(reading, syntax).map((donor) => ({
        undoing: DONATED,
        make: () => dotnetSignedInfo(reading, syntax, donor),
      })),
    );
  }

  /** @param number - from 1 */
  ofReference(signature: number, number: number): Promise<Trial[]> {
    return this.inEachReading(signature, async (reading, syntax) => {
      const own = { element: syntax.element, references: [syntax.references[number - 1]] };
      const [reference] = readReferences(reading.tree, own, reading.parsing.limits);
      const plain = reading === this.context ? undefined : await referenceOctets(reading, reference);
      const inherited = await octetsWithInherited(reading, reference);
      return [
        ...(plain ? [{ undoing: CHARACTERS, make: () => plain.bytes }] : []),
        ...(inherited ? [{ undoing: INHERITED, make: () => inherited.bytes }] : []),
      ];
    });
  }
}
