import type { Asn1 as Element } from './asn1';
import { Tag } from './formats/shape';

/** The numbers in a SubjectPublicKeyInfo, big-endian and unsigned. */
export interface PublicNumbers {
  /** RSA: n and e. DSA: y. */
  readonly key: readonly Uint8Array[];
  /** DSA: p, q and g. */
  readonly parameters: readonly Uint8Array[];
  /** The content of subjectPublicKey: for EC, the point. */
  readonly raw: Uint8Array;
}

export async function publicNumbers(spki: Uint8Array, hasIntegers: boolean): Promise<PublicNumbers> {
  const { Asn1 } = await import('./asn1');
  const integers = (element: Element | undefined): Uint8Array[] =>
    (element?.tag === Tag.Sequence ? element.items() : [element]).flatMap((child) =>
      child?.tag === Tag.Integer ? [child.unsigned()] : [],
    );
  const [algorithm, bits] = Asn1.read(spki).items(2);
  const raw = bits.bits();
  return {
    key: hasIntegers ? integers(Asn1.read(raw)) : [],
    parameters: integers(algorithm.algorithm().parameters),
    raw,
  };
}
