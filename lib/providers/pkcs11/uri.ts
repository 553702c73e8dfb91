// PKCS#11 URIs (RFC 7512). No message quotes a value from one, since a mistyped URI can put a PIN anywhere in it.

import { invalidArgument, type XmlSealError } from '../../errors';
import { isUtf8, utf8Bytes, utf8Text } from '../../runtime/platform';
import { exactId } from './binding';
import { OBJECT_CLASSES, type ObjectClass } from './constants';

/** Which object on a token. The names are those of a PKCS#11 URI. */
export interface ObjectSelector {
  /** The object's label. */
  readonly object?: string;
  /** Its CKA_ID: bytes, or hexadecimal digits. */
  readonly id?: Uint8Array | string;
  /** Its class. By default a private key if there is one, then a secret key, then a public key. */
  readonly type?: ObjectClass;
}

/** Which module and token. The names are those of a PKCS#11 URI, in camel case. */
export interface TokenSelector {
  /** The module's shared library. */
  readonly modulePath?: string;
  /** The name of a library in one of the usual folders, such as `softhsm2` or `opensc-pkcs11`. */
  readonly moduleName?: string;
  /** Text for C_Initialize, such as NSS's `configdir='sql:/path'`. In a URI it is `module-parameters`. */
  readonly moduleParameters?: string;
  /** The token's label. */
  readonly token?: string;
  readonly serial?: string;
  readonly manufacturer?: string;
  readonly model?: string;
  readonly slotId?: number | bigint;
  readonly slotDescription?: string;
  readonly slotManufacturer?: string;
  readonly libraryDescription?: string;
  readonly libraryManufacturer?: string;
  /** Such as `2.6`. */
  readonly libraryVersion?: string;
  /** A file that holds the PIN, as a path or a `file:` URI. */
  readonly pinSource?: string;
}

/** All that a URI can say. */
export type Uri = TokenSelector & ObjectSelector & { readonly pinValue?: string };

const PATH_NAMES = [
  ...['token', 'serial', 'manufacturer', 'model', 'object', 'id', 'type'],
  ...['slot-id', 'slot-description', 'slot-manufacturer'],
  ...['library-description', 'library-manufacturer', 'library-version'],
];
const QUERY_NAMES = ['module-path', 'module-name', 'module-parameters', 'pin-source', 'pin-value'];

const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** The fields of a {@link Uri} whose value is text. */
export const TEXT_FIELDS = [...PATH_NAMES, ...QUERY_NAMES].map(camelCase).filter((name) => !/^(id|slotId)$/.test(name));

const malformed = (problem: string): XmlSealError => invalidArgument(`The PKCS#11 URI is malformed: ${problem}.`);

function percentDecode(name: string, text: string): Uint8Array {
  if (/%(?![0-9a-f]{2})/i.test(text)) throw malformed(`in ${name}, "%" needs two hexadecimal digits. Write "%" as %25`);
  const parts = text.split(/(%..)/);
  return Buffer.concat(parts.map((part, index) => (index % 2 ? Buffer.from(part.slice(1), 'hex') : utf8Bytes(part))));
}

/** After a wrong separator, a PIN would show in a message about another attribute, or be tried with that attached. */
function checkSeparate(name: string, encoded: string): void {
  const advice = 'Attributes are separated by ";" before the "?", and by "&" after it';
  if (name !== 'pin-value') {
    if (/pin-value=|[?;&]pin[\w-]*=/i.test(encoded)) throw malformed(`a PIN stands inside ${name}. ${advice}`);
    return;
  }
  const inner = encoded.toLowerCase().split(/[?;&]/).slice(1);
  const joined = [...PATH_NAMES, ...QUERY_NAMES].find((other) => inner.some((part) => part.startsWith(`${other}=`)));
  if (joined) throw malformed(`${joined} stands inside pin-value. ${advice}`);
}

function readValue(name: string, encoded: string): unknown {
  checkSeparate(name, encoded);
  const bytes = percentDecode(name, encoded);
  if (name === 'id') return bytes;
  if (!isUtf8(bytes) || bytes.includes(0)) throw malformed(`${name} is not UTF-8 text`);
  const text = utf8Text(bytes);
  if (name === 'type' && !Object.hasOwn(OBJECT_CLASSES, text)) {
    throw malformed(`type must be one of ${Object.keys(OBJECT_CLASSES).join(', ')}`);
  }
  if (name === 'library-version' && !/^\d{1,3}(\.\d{1,3})?$/.test(text)) throw malformed(`${name} must look like 2.6`);
  if (name !== 'slot-id') return text;
  if (!/^\d{1,20}$/.test(text)) throw malformed('slot-id must be a decimal number');
  return exactId(BigInt(text));
}

function* attributes(part: string, separator: string): Generator<[name: string, value: string]> {
  for (const attribute of part.split(separator).filter(Boolean)) {
    const equals = attribute.indexOf('=');
    if (equals < 1) throw malformed('each attribute must be name=value');
    yield [attribute.slice(0, equals).toLowerCase(), attribute.slice(equals + 1)];
  }
}

export function parseUri(uri: string): Uri {
  if (typeof uri !== 'string' || !/^pkcs11:/i.test(uri)) throw malformed('it must start with "pkcs11:"');
  const [, path, query = ''] = /^.{7}([^?]*)(?:\?([^]*))?$/.exec(uri) ?? [];
  const fields: Record<string, unknown> = {};
  const add = (name: string, value: string): void => {
    if (camelCase(name) in fields) throw malformed(`${name} is given twice`);
    fields[camelCase(name)] = readValue(name, value);
  };
  for (const [name, value] of attributes(path, ';')) {
    // §2.5: an unknown path attribute matches nothing. Drafts had the PIN in the path, and tools still write it there.
    if (PATH_NAMES.includes(name) || name === 'pin-source' || name === 'pin-value') add(name, value);
    else if (QUERY_NAMES.includes(name)) throw malformed(`${name} belongs after "?"`);
    else throw malformed(`before "?" it can have only ${PATH_NAMES.join(', ')}`);
  }
  for (const [name, value] of attributes(query, '&')) {
    // §2.5: an unknown query attribute is ignored.
    if (QUERY_NAMES.includes(name)) add(name, value);
    else if (PATH_NAMES.includes(name)) throw malformed(`${name} belongs before "?"`);
  }
  if ('pinSource' in fields && 'pinValue' in fields) throw malformed('it has both pin-source and pin-value');
  return fields;
}

function percentEncode(value: string | Uint8Array): string {
  const isText = typeof value === 'string';
  return Array.from(isText ? utf8Bytes(value) : value, (byte) => {
    const char = String.fromCharCode(byte);
    return isText && /[\w.~-]/.test(char) ? char : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  }).join('');
}

/** A URI with these path attributes, less the empty ones. It needs no further escaping between single quotes. */
export function formatUri(path: Readonly<Record<string, string | Uint8Array>>): string {
  const given = Object.entries(path).filter(([, value]) => value.length > 0);
  return `pkcs11:${given.map(([name, value]) => `${name}=${percentEncode(value)}`).join(';')}`;
}
