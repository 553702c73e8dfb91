// Reads and writes ASN.1 with asn1js. The usual PEM key on Node needs neither, so import this module's users lazily.

import * as asn1js from 'asn1js';
import { type Bytes, concatBytes, latin1Text, stripLeadingZeros, toBigInt } from '../runtime/bytes';
import { isUtf8, utf8Bytes, utf8Text } from '../runtime/platform';
import { CONSTRUCTED, MAX_DEPTH, Tag } from './formats/shape';

/** An element that can be written. */
export type Block = asn1js.BaseBlock;

const TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.\d+)?Z$/;

const BYTE_STRINGS = [Tag.NumericString, Tag.PrintableString, Tag.TeletexString, Tag.Ia5String, Tag.VisibleString];

/** Big-endian characters of `width` bytes each. */
function wideText(bytes: Uint8Array, width: number): string {
  if (bytes.length % width !== 0) throw new Error('a string ends within a character');
  let text = '';
  for (let at = 0; at < bytes.length; at += width)
    text += String.fromCodePoint(toNumber(bytes.subarray(at, at + width)));
  return text;
}

const toNumber = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum * 256 + byte, 0);

/** An element that has been read. Asking it for what it is not throws. */
export class Asn1 {
  private constructor(readonly block: Block) {}

  /** Reads BER, which must fill `bytes`. */
  static read(bytes: Uint8Array): Asn1 {
    const { length } = bytes;
    const limits = { maxDepth: MAX_DEPTH, maxNodes: length, maxContentLength: length };
    const { offset, result } = asn1js.fromBER(bytes, { ...limits, parseEmbedded: false, copyInput: false });
    if (offset !== length) throw new Error(result.error || 'bytes follow its end');
    return new Asn1(result);
  }

  /** The whole element, as it was read. */
  get encoded(): Uint8Array {
    return this.block.valueBeforeDecodeView;
  }

  get tag(): number {
    return this.encoded[0];
  }

  get content(): Uint8Array {
    return this.encoded.subarray(this.block.idBlock.blockLength + this.block.lenBlock.blockLength);
  }

  expect(tag: number): this {
    if (this.tag !== tag) throw new Error(`it has the tag ${this.tag} where ${tag} should be`);
    return this;
  }

  /** The elements within, of which there must be `least` or more. */
  items(least = 0, tag: number = Tag.Sequence): Asn1[] {
    const { value } = (this.expect(tag).block as asn1js.Constructed).valueBlock;
    if (value.length < least) throw new Error('a field is missing');
    return value.map((block) => new Asn1(block));
  }

  /** What an explicit `[number]` holds. */
  explicit(number: number): Asn1 {
    return this.items(1, Tag.Explicit + number)[0];
  }

  oid(): string {
    return (this.expect(Tag.Oid).block as asn1js.ObjectIdentifier).getValue();
  }

  boolean(): boolean {
    return this.expect(Tag.Boolean).content.some((byte) => byte !== 0);
  }

  /** An integer's magnitude, big-endian. */
  unsigned(): Uint8Array {
    return stripLeadingZeros(this.expect(Tag.Integer).content);
  }

  bigint(): bigint {
    // The library's own conversion takes time that grows with the square of the length.
    const { content } = this.expect(Tag.Integer);
    return BigInt.asIntN(8 * content.length, toBigInt(content));
  }

  /** An integer that counts something. */
  count(tag: number = Tag.Integer): number {
    const { content } = this.expect(tag);
    if (content.length === 0 || content[0] >= 0x80) throw new Error('a count is negative');
    return toNumber(content);
  }

  /** An octet string, which BER may split into pieces. */
  octets(tag: number = Tag.OctetString): Uint8Array {
    if (this.tag !== (tag | CONSTRUCTED)) return this.expect(tag).content;
    return concatBytes(this.items(0, this.tag).map((piece) => piece.octets()));
  }

  /** A bit string of whole bytes. */
  bits(): Uint8Array {
    const { content } = this.expect(Tag.BitString);
    if (content[0] !== 0) throw new Error('a bit string ends within a byte');
    return content.subarray(1);
  }

  get isTime(): boolean {
    return this.tag === Tag.UtcTime || this.tag === Tag.GeneralizedTime;
  }

  /** In milliseconds since 1970. RFC 5280 §4.1.2.5: two-digit years run from 1950 to 2049. */
  time(): number {
    const text = latin1Text(this.content);
    const full = this.tag === Tag.UtcTime ? (text < '50' ? '20' : '19') + text : text;
    const iso = full.replace(TIME, '$1-$2-$3T$4:$5:$6.000Z');
    const time = new Date(this.isTime && TIME.test(full) ? iso : NaN);
    // Date rolls 30 February over into March.
    if (time.toJSON() !== iso) throw new Error('a time is malformed');
    return time.getTime();
  }

  /** Undefined unless this is a string in one piece. The library's own reading can give two strings one text. */
  text(): string | undefined {
    const { content } = this;
    const tag: Tag = this.tag;
    if (tag === Tag.Utf8String) return strictUtf8Text(content);
    if (tag === Tag.BmpString) return wideText(content, 2);
    if (tag === Tag.UniversalString) return wideText(content, 4);
    return BYTE_STRINGS.includes(tag) ? latin1Text(content) : undefined;
  }

  /** An AlgorithmIdentifier. */
  algorithm(): { oid: string; parameters: Asn1 | undefined } {
    const [id, parameters] = this.items(1);
    return { oid: id.oid(), parameters };
  }
}

export const encode = (block: Block): Bytes => new Uint8Array(block.toBER());

export const sequence = (...value: Block[]): Block => new asn1js.Sequence({ value });
export const set = (...value: Block[]): Block => new asn1js.Set({ value });
export const oid = (value: string): Block => new asn1js.ObjectIdentifier({ value });
export const nothing = (): Block => new asn1js.Null();
export const boolean = (value: boolean): Block => new asn1js.Boolean({ value });
export const octets = (valueHex: Uint8Array): Block => new asn1js.OctetString({ valueHex });
export const bits = (valueHex: Uint8Array, unusedBits = 0): Block => new asn1js.BitString({ valueHex, unusedBits });

export function explicit(tagNumber: number, block: Block): Block {
  return new asn1js.Constructed({ idBlock: { tagClass: 3, tagNumber }, value: [block] });
}

/** A string or time of the type `tagNumber`, in UTF-8. */
export function text(tagNumber: Tag, value: string): Block {
  return new asn1js.Primitive({ idBlock: { tagClass: 1, tagNumber }, valueHex: utf8Bytes(value) });
}

/** From a small number or a big-endian magnitude. */
export function integer(value: number | Uint8Array): Block {
  if (typeof value === 'number') return new asn1js.Integer({ value });
  const magnitude = stripLeadingZeros(value);
  const sign = new Uint8Array(magnitude[0] < 0x80 ? 0 : 1);
  return new asn1js.Integer({ valueHex: concatBytes([sign, magnitude]) });
}

function strictUtf8Text(content: Uint8Array): string {
  if (!isUtf8(content)) throw new TypeError('A UTF8String is not UTF-8.');
  return utf8Text(content);
}
