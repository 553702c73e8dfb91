// Tells what a piece of DER is from its first few tags, with no ASN.1 library. PEM labels are often wrong or missing.

export const enum Tag {
  Boolean = 0x01,
  Integer = 0x02,
  BitString = 0x03,
  OctetString = 0x04,
  Oid = 0x06,
  Enumerated = 0x0a,
  Utf8String = 0x0c,
  NumericString = 0x12,
  PrintableString = 0x13,
  TeletexString = 0x14,
  Ia5String = 0x16,
  UtcTime = 0x17,
  GeneralizedTime = 0x18,
  VisibleString = 0x1a,
  UniversalString = 0x1c,
  BmpString = 0x1e,
  Sequence = 0x30,
  Set = 0x31,
  /** Add the number in brackets to these two. */
  Implicit = 0x80,
  Explicit = 0xa0,
}

export type PublicKeyKind = 'PUBLIC KEY' | 'RSA PUBLIC KEY';
export type PrivateKeyKind = 'PRIVATE KEY' | 'RSA PRIVATE KEY' | 'EC PRIVATE KEY' | 'DSA PRIVATE KEY';

/** Each is named by its PEM label. */
export type Kind =
  | PublicKeyKind
  | PrivateKeyKind
  | 'ENCRYPTED PRIVATE KEY'
  | 'CERTIFICATE'
  | 'CERTIFICATE REQUEST'
  | 'X509 CRL'
  | 'PKCS7'
  | 'PKCS12';

export const isPrivateKind = (kind: Kind): kind is PrivateKeyKind => /^(|RSA |EC |DSA )PRIVATE KEY$/.test(kind);

/** The tags of a sequence's fields in hexadecimal. Those of a leading sequence's own fields follow it in brackets. */
const SHAPES: readonly (readonly [RegExp, Kind])[] = [
  [/^30\((a0 )?02 30 30 30 30 30.*\) 30 03$/, 'CERTIFICATE'],
  [/^30\((02 )?30 30 1[78].*\) 30 03$/, 'X509 CRL'],
  [/^30\(02 30 30( a0)?\) 30 03$/, 'CERTIFICATE REQUEST'],
  [/^30\(06.*\) 03$/, 'PUBLIC KEY'],
  [/^30\(06.*\) 04$/, 'ENCRYPTED PRIVATE KEY'],
  [/^02 30 04( a0)?( 81| a1)?$/, 'PRIVATE KEY'],
  [/^02 04( a0)?( a1)?$/, 'EC PRIVATE KEY'],
  [/^02 02$/, 'RSA PUBLIC KEY'],
  [/^02( 02){5}$/, 'DSA PRIVATE KEY'],
  [/^02( 02){8}( 30)?$/, 'RSA PRIVATE KEY'],
  [/^02 30( 30)?$/, 'PKCS12'],
  [/^06 a0$/, 'PKCS7'],
];

const MAX_FIELDS = 12;
const INDEFINITE = 0x80;

/** Where the content of the element at `at` lies. One of indefinite length is taken to reach `limit`. */
function contentAt(bytes: Uint8Array, at: number, limit: number): { start: number; end: number } | undefined {
  let start = at + 2;
  let length = bytes[at + 1];
  if (length === INDEFINITE) return { start, end: limit };
  if (length > INDEFINITE) {
    const digits = bytes.subarray(start, (start += length - INDEFINITE));
    length = digits.reduce((sum, byte) => sum * 256 + byte, 0);
  }
  return start + length <= limit ? { start, end: start + length } : undefined;
}

function outline(bytes: Uint8Array, start: number, end: number, isOuter: boolean): string {
  const fields: string[] = [];
  for (let at = start; at < end && fields.length < MAX_FIELDS;) {
    const content = contentAt(bytes, at, end);
    if (!content) return '';
    const opens = isOuter && at === start && bytes[at] === Tag.Sequence;
    const inner = opens ? `(${outline(bytes, content.start, content.end, false)})` : '';
    fields.push(bytes[at].toString(16).padStart(2, '0') + inner);
    at = content.end;
  }
  return fields.join(' ');
}

/** What `bytes` starts with, and its own bytes without whatever follows it. */
export function identify(bytes: Uint8Array): { kind: Kind; der: Uint8Array } | undefined {
  const content = bytes[0] === Tag.Sequence ? contentAt(bytes, 0, bytes.length) : undefined;
  if (!content) return undefined;
  const fields = outline(bytes, content.start, content.end, true);
  const kind = SHAPES.find(([shape]) => shape.test(fields))?.[1];
  return kind && { kind, der: bytes.subarray(0, content.end) };
}

export const CONSTRUCTED = 0x20;
const LONG_TAG = 0x1f;
export const MAX_DEPTH = 32;

/**
 * About how many elements a parser would make of `bytes`, with those inside octet strings, where extensions are.
 * What is not plain DER counts as the most elements that it could hold.
 */
export function elementCount(bytes: Uint8Array, start = 0, end = bytes.length, depth = 0): number {
  let count = 0;
  for (let at = start; at < end;) {
    const tag: Tag = bytes[at];
    const isPlain = (tag & LONG_TAG) !== LONG_TAG && bytes[at] !== (Tag.OctetString | CONSTRUCTED);
    const content = isPlain && bytes[at + 1] !== INDEFINITE && depth < MAX_DEPTH && contentAt(bytes, at, end);
    if (!content) return count + (end - at) / 2;
    count++;
    if (tag & CONSTRUCTED || tag === Tag.OctetString)
      count += elementCount(bytes, content.start, content.end, depth + 1);
    // Each arc of an identifier is an object too, but a cheaper one.
    else if (tag === Tag.Oid) count += (content.end - content.start) / 8;
    at = content.end;
  }
  return count;
}
