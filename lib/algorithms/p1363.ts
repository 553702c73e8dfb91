// DSA and ECDSA values as IEEE P1363 writes them, r‖s with each as long as the group order, and as DER does:
// SEQUENCE { r INTEGER, s INTEGER }.

import { invalidArgument, XmlSealError } from '../errors';
import { asBytes, concatBytes, equalBytes, stripLeadingZeros } from '../runtime/bytes';
import { quietly } from '../runtime/quietly';

const SEQUENCE = 0x30;
const INTEGER = 0x02;
const LONG_FORM = 0x80;
const SIGN_BIT = 0x80;
/** Keeps an INTEGER's length in one byte and the SEQUENCE's in two. The longest order in use has 72 bytes. */
const MAX_ORDER_LENGTH = 124;

/** How a DSA or ECDSA value is written: as an ASN.1 sequence, or as r‖s. */
export type SignatureFormat = 'der' | 'p1363';

type Pair = readonly [r: Uint8Array, s: Uint8Array];

/**
 * A value at its full width, or undefined if it cannot be r‖s. Old Java wrote both halves only as wide as the longer
 * of the two numbers.
 */
export function widenP1363(value: Uint8Array, orderLength: number): Uint8Array | undefined {
  const half = value.length / 2;
  if (half === orderLength) return value;
  if (!Number.isInteger(half) || half === 0 || half > orderLength) return undefined;
  return join(split(value, half), orderLength);
}

/**
 * Converts a DSA or ECDSA signature from strict DER to r‖s.
 *
 * @param orderLength - the length of the group order in bytes: 32 for P-256, 66 for P-521, that of q for DSA
 * @throws `ERR_SIGNATURE_ENCODING` for trailing bytes, and for negative, zero, oversized or non-minimal integers
 * @example
 * ```ts
 * const value = derToP1363(der, 32); // 64 bytes
 * ```
 */
export function derToP1363(der: Uint8Array, orderLength: number): Uint8Array {
  const bytes = checkArguments(der, orderLength);
  const pair = readPair(bytes);
  if (typeof pair === 'string') throw badEncoding('DER', pair);
  for (const [index, integer] of pair.entries()) {
    const fault = integerFault(integer, orderLength);
    if (fault) throw badEncoding('DER', `${'rs'[index]} ${fault}`);
  }
  if (!equalBytes(writePair(pair), bytes)) throw badEncoding('DER', 'a length or an integer is not minimal');
  return join(pair, orderLength) as Uint8Array;
}

/** Like `derToP1363`, for a verifier: a value that is not strict DER gives undefined. */
export function fromStrictDer(der: Uint8Array, orderLength: number): Uint8Array | undefined {
  return quietly(() => derToP1363(der, orderLength));
}

/** A value as it is and, if it is strict DER, as r‖s. Only DSA and ECDSA keys have an `orderLength`. */
export function asGivenAndFromDer(value: Uint8Array, orderLength: number | undefined): Uint8Array[] {
  const converted = orderLength === undefined ? undefined : fromStrictDer(value, orderLength);
  return converted ? [value, converted] : [value];
}

/**
 * Converts a DSA or ECDSA signature from r‖s to DER.
 *
 * @param orderLength - the length of the group order in bytes. By default, half of the value.
 * @throws `ERR_SIGNATURE_ENCODING` if the value is not twice that long, or a half is zero
 */
export function p1363ToDer(value: Uint8Array, orderLength?: number): Uint8Array {
  const bytes = checkArguments(value, orderLength ?? 1);
  const half = orderLength ?? Math.min(Math.ceil(bytes.length / 2), MAX_ORDER_LENGTH);
  if (bytes.length !== 2 * half) throw badEncoding('r‖s', `it has ${bytes.length} bytes instead of ${2 * half}`);
  const pair = split(bytes, half);
  if (pair.some(isZero)) throw badEncoding('r‖s', 'r or s is zero');
  return writePair(pair);
}

/**
 * Each r‖s that a device or service may have meant by `value`, likeliest first. They return DER, sloppy DER, halves
 * with extra zeros and halves without their leading zeros, and only the public key can tell some of these apart.
 * Never use this on a signature that is being verified.
 */
export function readingsOf(value: Uint8Array, orderLength: number, format?: SignatureFormat): Uint8Array[] {
  const der = readPair(value);
  const pairs = typeof der === 'string' || format === 'p1363' ? [] : [der];
  if (format !== 'der') {
    const half = value.length / 2;
    if (Number.isInteger(half)) pairs.push(split(value, half));
    for (let cut = Math.max(1, value.length - orderLength); cut <= orderLength; cut++) {
      if (cut !== half) pairs.push(split(value, cut));
    }
  }
  return pairs.flatMap((pair) => (pair.some(isZero) ? [] : (join(pair, orderLength) ?? [])));
}

const split = (value: Uint8Array, cut: number): Pair => [value.subarray(0, cut), value.subarray(cut)];
const isZero = (integer: Uint8Array): boolean => integer.every((byte) => byte === 0);

function join(pair: Pair, orderLength: number): Uint8Array | undefined {
  const [r, s] = pair.map(stripLeadingZeros);
  if (r.length > orderLength || s.length > orderLength) return undefined;
  const value = new Uint8Array(2 * orderLength);
  value.set(r, orderLength - r.length);
  value.set(s, 2 * orderLength - s.length);
  return value;
}

/** The contents of the two integers, or why there are none. */
function readPair(der: Uint8Array): Pair | string {
  const sequence = readElement(der, SEQUENCE);
  const r = sequence && readElement(sequence.content, INTEGER);
  const s = r && readElement(r.rest, INTEGER);
  if (!sequence || !r || !s) return 'it is not a whole SEQUENCE of two INTEGERs';
  return sequence.rest.length + s.rest.length > 0 ? 'it has trailing bytes' : [r.content, s.content];
}

function readElement(bytes: Uint8Array, tag: number): { content: Uint8Array; rest: Uint8Array } | undefined {
  if (bytes.length < 2 || bytes[0] !== tag || bytes[1] === LONG_FORM) return undefined;
  const isLong = bytes[1] > LONG_FORM;
  const start = isLong ? 2 + bytes[1] - LONG_FORM : 2;
  const end = start + (isLong ? bytes.subarray(2, start).reduce((sum, byte) => 256 * sum + byte, 0) : bytes[1]);
  return end > bytes.length ? undefined : { content: bytes.subarray(start, end), rest: bytes.subarray(end) };
}

function integerFault(integer: Uint8Array, orderLength: number): string | undefined {
  if (isZero(integer)) return 'is zero';
  if (integer[0] & SIGN_BIT) return 'is negative';
  return stripLeadingZeros(integer).length > orderLength ? `is longer than the ${orderLength}-byte order` : undefined;
}

function writePair(pair: Pair): Uint8Array {
  const content = concatBytes(
    pair.map(stripLeadingZeros).flatMap((number) => {
      const head = number[0] & SIGN_BIT ? [INTEGER, number.length + 1, 0] : [INTEGER, number.length];
      return [Uint8Array.from(head), number];
    }),
  );
  const length = content.length < LONG_FORM ? [content.length] : [LONG_FORM + 1, content.length];
  return concatBytes([Uint8Array.of(SEQUENCE, ...length), content]);
}

function checkArguments(signature: unknown, orderLength: number): Uint8Array {
  const bytes = asBytes(signature);
  if (!bytes) throw invalidArgument('The signature must be bytes. Decode base64 or hex first.');
  if (Number.isInteger(orderLength) && orderLength > 0 && orderLength <= MAX_ORDER_LENGTH) return bytes;
  throw invalidArgument('orderLength is the length of the group order in bytes, such as 32 for P-256 or 66 for P-521.');
}

function badEncoding(format: string, fault: string): XmlSealError {
  const message = `The signature is not valid ${format}: ${fault}. Check the signer's format and the size of its key.`;
  return new XmlSealError('ERR_SIGNATURE_ENCODING', message);
}
