// What certificates and CRLs share: a signed body, extensions and general names.

import { latin1Text, toHex } from '../../runtime/bytes';
import { Asn1 } from '../asn1';
import { Tag } from '../formats/shape';
import { type Name, nameKey, readName } from './names';
import { Extension } from './oids';

/** RFC 5280 §4.1.1 and §5.1.1. */
export interface Signed {
  readonly body: Uint8Array;
  /** The DER of an AlgorithmIdentifier. */
  readonly algorithm: Uint8Array;
  readonly signature: Uint8Array;
  /** Whether the body names the same algorithm, as it must. */
  readonly isConsistent: boolean;
}

/** RFC 5280 §4.2.1.6: the numbers of the kinds of GeneralName. */
export const enum NameForm {
  Other = 0,
  Email = 1,
  Dns = 2,
  Directory = 4,
  Uri = 6,
  Ip = 7,
}

export interface GeneralName {
  readonly form: NameForm;
  /** The text, the key of a directory name, or else hexadecimal. */
  readonly value: string;
  /** Present for a directory name. */
  readonly name?: Name;
}

export function readSigned(outer: Asn1, innerAlgorithm: Asn1): Signed {
  const [body, algorithm, signature] = outer.items(3);
  const isConsistent = toHex(algorithm.encoded) === toHex(innerAlgorithm.encoded) && signature.content[0] === 0;
  return { body: body.encoded, algorithm: algorithm.encoded, signature: signature.content.subarray(1), isConsistent };
}

export class Extensions {
  private readonly byOid = new Map<string, { critical: boolean; der: Uint8Array }>();
  /** RFC 5280 §4.2 forbids it, and readers differ in which one they take. */
  readonly hasRepeats: boolean;

  constructor(list: Asn1 | undefined) {
    const all = list?.items() ?? [];
    for (const extension of all) {
      const fields = extension.items(2);
      const critical = fields.length > 2 && fields[1].boolean();
      this.byOid.set(fields[0].oid(), { critical, der: fields[fields.length - 1].octets() });
    }
    this.hasRepeats = this.byOid.size < all.length;
  }

  get(id: string): Asn1 | undefined {
    const der = this.byOid.get(id)?.der;
    return der && Asn1.read(der);
  }

  has(id: string): boolean {
    return this.byOid.has(id);
  }

  isCritical(id: string): boolean {
    return this.byOid.get(id)?.critical === true;
  }

  /** The first critical extension that is not among `known`. */
  unknownCritical(known: readonly string[]): string | undefined {
    return [...this.byOid].find(([id, { critical }]) => critical && !known.includes(id))?.[0];
  }
}

export const tagged = (fields: readonly Asn1[], tag: number): Asn1 | undefined =>
  fields.find((field) => field.tag === tag);

export const directoryName = (name: Name): GeneralName => ({ form: NameForm.Directory, value: nameKey(name), name });

export function readGeneralName(element: Asn1): GeneralName {
  if ((element.tag & 0xc0) !== Tag.Implicit) throw new Error('a general name has no context tag');
  const form: NameForm = element.tag & 0x1f;
  if (form === NameForm.Directory) return directoryName(readName(element.explicit(form)));
  const isText = form === NameForm.Email || form === NameForm.Dns || form === NameForm.Uri;
  const { content } = isText || form === NameForm.Ip ? element.expect(Tag.Implicit + form) : element;
  return { form, value: isText ? latin1Text(content) : toHex(content) };
}

/** RFC 5280 §4.2.1.1: the key identifier of the issuer, in hexadecimal. */
export function authorityKeyId(extensions: Extensions): string | undefined {
  const id = tagged(extensions.get(Extension.AuthorityKeyIdentifier)?.items() ?? [], Tag.Implicit);
  return id && toHex(id.content);
}

/** A bit string of named flags as a number, whose low byte is the first byte and whose high byte is the second. */
export function readFlags(element: Asn1 | undefined, tag: number = Tag.BitString): number | undefined {
  if (!element) return undefined;
  const { content } = element.expect(tag);
  const byte = (index: number): number =>
    (content[index] ?? 0) & (index === content.length - 1 ? 0xff << content[0] : 0xff);
  return byte(1) | (byte(2) << 8);
}
