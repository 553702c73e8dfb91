// Distinguished names: as DER, as RFC 4514 text, and in a form for comparing.

import { excerpt, invalidArgument } from '../../errors';
import { toHex } from '../../runtime/bytes';
import { utf8Text } from '../../runtime/platform';
import { quietly } from '../../runtime/quietly';
import { Asn1, type Block, oid, sequence, set, text } from '../asn1';
import { Tag } from '../formats/shape';

export interface Attribute {
  readonly oid: string;
  /** Text, or for a value that is not a string, `#` and its DER in hexadecimal. */
  readonly value: string;
  readonly isText: boolean;
  /** The value as DER, if the name was read from DER. */
  readonly encoded?: Uint8Array;
}

/** Relative distinguished names in the order of the certificate: the widest first. */
export type Name = readonly (readonly Attribute[])[];

export const COMMON_NAME = '2.5.4.3';
export const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';
const COUNTRY = '2.5.4.6';

/** The OID, the string type to write, and the names: first OpenSSL's, which node:crypto shows too. */
const ATTRIBUTES: readonly (readonly [string, Tag, ...string[]])[] = [
  [COMMON_NAME, Tag.Utf8String, 'CN', 'commonName'],
  ['2.5.4.4', Tag.Utf8String, 'SN', 'surname'],
  ['2.5.4.5', Tag.PrintableString, 'serialNumber'],
  [COUNTRY, Tag.PrintableString, 'C', 'countryName'],
  ['2.5.4.7', Tag.Utf8String, 'L', 'localityName'],
  ['2.5.4.8', Tag.Utf8String, 'ST', 'S', 'stateOrProvinceName'],
  ['2.5.4.9', Tag.Utf8String, 'street'],
  ['2.5.4.10', Tag.Utf8String, 'O', 'organizationName'],
  ['2.5.4.11', Tag.Utf8String, 'OU', 'organizationalUnitName'],
  ['2.5.4.12', Tag.Utf8String, 'title', 'T'],
  ['2.5.4.13', Tag.Utf8String, 'description'],
  ['2.5.4.15', Tag.Utf8String, 'businessCategory'],
  ['2.5.4.17', Tag.Utf8String, 'postalCode'],
  ['2.5.4.41', Tag.Utf8String, 'name'],
  ['2.5.4.42', Tag.Utf8String, 'GN', 'G', 'givenName'],
  ['2.5.4.43', Tag.Utf8String, 'initials'],
  ['2.5.4.44', Tag.Utf8String, 'generationQualifier', 'generation'],
  ['2.5.4.46', Tag.PrintableString, 'dnQualifier', 'DNQ'],
  ['2.5.4.65', Tag.Utf8String, 'pseudonym'],
  ['2.5.4.97', Tag.Utf8String, 'organizationIdentifier'],
  ['0.9.2342.19200300.100.1.1', Tag.Utf8String, 'UID'],
  ['0.9.2342.19200300.100.1.25', Tag.Ia5String, 'DC'],
  [EMAIL_ADDRESS, Tag.Ia5String, 'emailAddress', 'E', 'email'],
  ['1.2.840.113549.1.9.2', Tag.Utf8String, 'unstructuredName'],
  ['1.3.6.1.4.1.311.60.2.1.1', Tag.Utf8String, 'jurisdictionL'],
  ['1.3.6.1.4.1.311.60.2.1.2', Tag.Utf8String, 'jurisdictionST'],
  ['1.3.6.1.4.1.311.60.2.1.3', Tag.PrintableString, 'jurisdictionC'],
];

const rowOf = (id: string): (typeof ATTRIBUTES)[number] | undefined => ATTRIBUTES.find(([known]) => known === id);

function attributeOf(oid: string, element: Asn1): Attribute {
  const [value, encoded] = [element.text(), element.encoded];
  if (value !== undefined) return { oid, value, isText: true, encoded };
  // OpenSSL shows other encodings as text too, so a name in one would look like a name that it does not equal.
  if (rowOf(oid) || ![Tag.BitString, Tag.Sequence].includes(element.tag)) throw new Error('a name is not a string');
  return { oid, value: `#${toHex(encoded)}`, isText: false, encoded };
}

function readAttribute(attribute: Asn1): Attribute {
  const [type, element] = attribute.items(2);
  return attributeOf(type.oid(), element);
}

export function readRdn(rdn: Asn1, tag: number = Tag.Set): Attribute[] {
  return rdn.items(1, tag).map(readAttribute);
}

export function readName(name: Asn1): Name {
  return name.items().map((rdn) => readRdn(rdn));
}

/** RFC 5280 §7.1, as OpenSSL applies it: the string type, ASCII case and runs of white space do not matter. */
function comparable({ oid, value, isText }: Attribute): string {
  const spaced = value.replace(/[ \t-\r]+/g, ' ').replace(/^ | $/g, '');
  return JSON.stringify([oid, isText, spaced.replace(/[A-Z]/g, (letter) => letter.toLowerCase())]);
}

/** Equal for equal names. The key of a name starts with the key of every name above it. */
export function nameKey(name: Name): string {
  return name.map((rdn) => `${rdn.map(comparable).sort().join('+')}\n`).join('');
}

/** RFC 4518 §2.2 and §2.3: without the differences of Unicode case, compatibility forms and invisible characters. */
export function foldedName(name: Name): Name {
  const fold = (value: string): string =>
    value
      .replace(/[\t-\r\x85\p{Z}]/gu, ' ')
      .replace(/[\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}\u1806\ufffc]/gu, '')
      .normalize('NFKC')
      .toLowerCase()
      .toUpperCase()
      .normalize('NFKC');
  return name.map((rdn) => rdn.map((attribute) => ({ ...attribute, value: fold(attribute.value) })));
}

function escapeValue(value: string): string {
  return value
    .replace(/[,+"\\<>;]|^[ #]| $/g, '\\$&')
    .replace(/[^ -~\x80-\uffff]/g, (char) => `\\${toHex(Uint8Array.of(char.charCodeAt(0))).toUpperCase()}`);
}

/** RFC 4514 §2. */
export function formatName(name: Name): string {
  const format = ({ oid, value, isText }: Attribute): string =>
    `${rowOf(oid)?.[2] ?? oid}=${isText ? escapeValue(value) : value}`;
  return name
    .map((rdn) => rdn.map(format).join('+'))
    .reverse()
    .join(',');
}

const hexBytes = (hex: string): Uint8Array =>
  Uint8Array.from(hex.match(/[\da-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));

function unescapeValue(value: string): string {
  return value.replace(/((?:\\[\da-f]{2})+)|\\([^])/gi, (_, hex: string | undefined, char: string) => {
    if (hex === undefined) return char;
    return utf8Text(hexBytes(hex));
  });
}

/** RFC 4514 §2.4: a value may be written as `#` and its DER, as Java does for a mail address. */
function hexAttribute(oid: string, written = ''): Attribute | undefined {
  return /^#([\da-f]{2})+$/i.test(written) ? quietly(() => attributeOf(oid, Asn1.read(hexBytes(written)))) : undefined;
}

function oidOfLabel(label: string): string | undefined {
  const lower = label.toLowerCase();
  const row = ATTRIBUTES.find(([, , ...labels]) => labels.some((known) => known.toLowerCase() === lower));
  return row?.[0] ?? /^(?:oid\.)?([012](?:\.\d{1,15})+)$/.exec(lower)?.[1];
}

/** Reads `CN=Orders,O=Example` (RFC 4514), OpenSSL's `/O=Example/CN=Orders`, or a bare common name. */
export function parseName(given: string): Name {
  const source = given.trimStart();
  if (source !== '' && !source.includes('=')) return [[{ oid: COMMON_NAME, value: source.trim(), isText: true }]];
  const isSlashed = source.startsWith('/');
  const end = isSlashed ? '/+' : ',+';
  const part = new RegExp(
    String.raw`\s*([\w.]+)\s*=\s*(?!\s)(?:"((?:\\.|[^\\"])*)"|((?:\s*(?:\\.|[^\\${end}\s]))+))\s*([${end}]|$)`,
    'sy',
  );
  const rdns: Attribute[][] = [[]];
  for (part.lastIndex = isSlashed ? 1 : 0; ;) {
    const [, label = '', quoted, plain, separator]: (string | undefined)[] = part.exec(source) ?? [];
    const id = oidOfLabel(label);
    if (id === undefined) {
      const fault = label ? `has the unknown attribute ${excerpt(label)}` : 'is not a distinguished name';
      const advice = 'Write it as "CN=Orders,O=Example,C=SE", with a backslash before a comma or plus sign in a value.';
      throw invalidArgument(`The subject "${excerpt(given)}" ${fault}. ${advice}`);
    }
    const value = unescapeValue(quoted ?? plain ?? '');
    rdns[rdns.length - 1].push(hexAttribute(id, plain) ?? { oid: id, value, isText: true });
    if (!separator) return isSlashed ? rdns : rdns.reverse();
    if (separator !== '+') rdns.push([]);
  }
}

/** RFC 4514 writes the narrowest part of a name first, and OpenSSL by default the widest. */
export function nameKeysInEitherOrder(written: string): string[] {
  const name = parseName(written);
  return [nameKey(name), nameKey(name.toReversed())];
}

function writeAttribute({ oid: id, value }: Attribute): Block {
  const [, type = Tag.Utf8String, label = id] = rowOf(id) ?? [];
  const allowed = type === Tag.PrintableString ? /^[a-z\d '()+,./:=?-]+$/i : type === Tag.Ia5String ? /^[ -~]+$/ : /\S/;
  if (id === COUNTRY && !/^[a-z]{2}$/i.test(value)) throw invalidArgument("The subject's C must be two letters.");
  if (!allowed.test(value)) throw invalidArgument(`The subject's ${label} cannot be "${excerpt(value)}".`);
  return sequence(oid(id), text(type, value));
}

export function writeName(name: Name): Block {
  // DER sorts the members of a set by their encodings.
  const order = (block: Block): string => toHex(new Uint8Array(block.toBER()));
  const sorted = (blocks: Block[]): Block[] => blocks.sort((a, b) => (order(a) < order(b) ? -1 : 1));
  return sequence(...name.map((rdn) => set(...sorted(rdn.map(writeAttribute)))));
}
