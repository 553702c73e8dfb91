import { stripLeadingZeros } from '../runtime/bytes';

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
  const asn1 = await import('asn1js');
  const children = (block: unknown): unknown[] => (block instanceof asn1.Sequence ? block.valueBlock.value : [block]);
  const integers = (block: unknown): Uint8Array[] =>
    children(block).flatMap((child) =>
      child instanceof asn1.Integer ? [stripLeadingZeros(child.valueBlock.valueHexView)] : [],
    );
  const [algorithm, bits] = children(asn1.fromBER(spki).result);
  const raw = bits instanceof asn1.BitString ? bits.valueBlock.valueHexView : new Uint8Array(0);
  return {
    key: hasIntegers ? integers(asn1.fromBER(raw).result) : [],
    parameters: integers(children(algorithm)[1]),
    raw,
  };
}
