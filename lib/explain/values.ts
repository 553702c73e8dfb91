// A SignatureValue or DigestValue that is right, but is written in another way than XMLDSig says.

import { DIGESTS, type Digest } from '../algorithms/digests';
import { readingsOf } from '../algorithms/p1363';
import type { Key } from '../keys/key';
import { fromBase64, toBase64 } from '../runtime/base64';
import { concatBytes, equalBytes, latin1Text, stripLeadingZeros } from '../runtime/bytes';
import { digest as hash } from '../runtime/platform';

/** How a value departs from what was declared. */
export interface Slip {
  readonly cause: 'der-signature' | 'signature-encoding' | 'wrong-algorithm';
  /** Completes "The value …". */
  readonly fact: string;
}

/** A value as XMLDSig would have it, and the slip that was undone to get it. */
export interface Reading {
  readonly value: Uint8Array;
  readonly slip?: Slip;
}

const MOST_WIDTHS = 4;
const DER_SEQUENCE = 0x30;
const DER: Slip = { cause: 'der-signature', fact: 'is in DER, where XMLDSig requires r‖s (IEEE P1363)' };

const encoded = (value: Uint8Array, fact: string): Reading => ({ value, slip: { cause: 'signature-encoding', fact } });

function fromHex(text: string): Uint8Array | undefined {
  if (text.length % 2 !== 0 || !/^[\da-f]+$/i.test(text)) return undefined;
  return Uint8Array.from({ length: text.length / 2 }, (_, index) => parseInt(text.slice(2 * index, 2 * index + 2), 16));
}

/** The readings of a value that went through a second encoding, or through another one. */
function decodings(value: Uint8Array): Reading[] {
  const readings = [
    [fromHex(latin1Text(value)), 'is the base64 of hexadecimal digits, not of the bytes themselves'],
    [fromHex(toBase64(value)), 'is in hexadecimal, not in base64'],
    [fromBase64(value), 'was encoded in base64 twice'],
  ] as const;
  return readings.flatMap(([bytes, fact]) => (bytes?.length ? encoded(bytes, fact) : []));
}

function widths(value: Uint8Array, { type, bits, orderLength }: Key): Reading[] {
  const fact = (length: number, rule: string): string =>
    `has ${value.length} bytes, where it must have ${length}: ${rule}`;
  if (orderLength !== undefined) {
    const fromDer = value[0] === DER_SEQUENCE ? readingsOf(value, orderLength, 'der') : [];
    const pairs = value.length === 2 * orderLength ? [] : readingsOf(value, orderLength, 'p1363');
    const rule = `r and s take exactly ${orderLength} bytes each`;
    return [
      ...fromDer.map((pair) => ({ value: pair, slip: DER })),
      ...[...pairs.slice(0, MOST_WIDTHS), ...withSignByte(value, orderLength)].map((pair) =>
        encoded(pair, fact(2 * orderLength, rule)),
      ),
    ];
  }
  const length = Math.ceil(bits / 8);
  const digits = stripLeadingZeros(value);
  if (type !== 'rsa' || value.length === length || digits.length > length) return [];
  const padded = concatBytes([new Uint8Array(length - digits.length), digits]);
  return [encoded(padded, fact(length, "it is exactly as long as the key's modulus"))];
}

/** Java's BigInteger puts a zero before a number whose first bit is set, so one half can be longer than the other. */
function withSignByte(value: Uint8Array, orderLength: number): Uint8Array[] {
  if (value.length !== 2 * orderLength + 1) return [];
  return [0, orderLength]
    .filter((index) => value[index] === 0)
    .map((index) => concatBytes([value.subarray(0, index), value.subarray(index + 1)]));
}

/** A SignatureValue as it is, and then the readings that its length or its bytes suggest. */
export function signatureReadings(value: Uint8Array, key: Key): Reading[] {
  return [{ value }, ...widths(value, key), ...decodings(value)];
}

/** Windows' CryptoAPI gives an RSA signature with its least significant byte first. */
export const reversed = (value: Uint8Array): Reading =>
  encoded(Uint8Array.from(value).reverse(), 'has its bytes in reverse order, as CryptoAPI returns them');

export const madeWith = (used: string, declared: string): Slip => ({
  cause: 'wrong-algorithm',
  fact: `was made with ${used}, not with the declared ${declared}`,
});

/** The slip, if any, under which a DigestValue is that of these bytes. */
export async function digestSlip(
  expected: Uint8Array,
  bytes: Uint8Array,
  declared: Digest,
  actual: Uint8Array,
): Promise<Slip | undefined> {
  if (expected.length === declared.length) return undefined;
  const reading = decodings(expected).find(({ value }) => equalBytes(value, actual));
  if (reading) return reading.slip;
  for (const other of Object.values(DIGESTS)) {
    if (other.length === expected.length && equalBytes(await hash(other.name, bytes), expected))
      return madeWith(other.name, declared.name);
  }
  return undefined;
}
