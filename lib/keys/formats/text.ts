// Key files as editors, shells, consoles and environment variables leave them.

import { option, words, XmlSealError } from '../../errors';
import { fromBase64, toBase64 } from '../../runtime/base64';
import { identify, type Kind } from './shape';

/** One DER object. */
export interface DerObject {
  readonly kind: Kind;
  readonly der: Uint8Array;
  /** A certificate that came to vouch for a key beside it. Its own key was not given as one to trust. */
  readonly onlyVouches?: boolean;
}

/** A key under OpenSSL's traditional PEM encryption (RFC 1421). */
export interface LockedPem {
  readonly kind: 'LOCKED PEM';
  readonly label: string;
  readonly cipher: string;
  readonly iv: string;
  readonly der: Uint8Array;
}

const BEGIN = /-{3,5} ?BEGIN\s+([A-Z][A-Z\d #]{0,40}?) ?-{3,5}/g;
const END = /-{3,5} ?END\s/;
const DEK_INFO =
  /^\s*Proc-Type:\s*4,ENCRYPTED\s*DEK-Info:\s*(?:((?:DES|RC2)[\w-]*),([\dA-F]{16})|([\w-]+),([\dA-F]{32}))/i;

export const invalidKey = (message: string, cause?: unknown): XmlSealError =>
  new XmlSealError('ERR_KEY_INVALID', message, { cause });

export const secretMisplaced = (): XmlSealError =>
  new XmlSealError(
    'ERR_KEY_UNSUITABLE',
    words`This is a secret key, not a public one. To verify an HMAC, pass it as ${option('hmacKey')}.`,
  );

/**
 * All that matters in a key's text is ASCII. So dropping zeros and byte-order marks decodes UTF-16 and UTF-32, also
 * when the caller has read them as UTF-8. Other characters become "?", which is harmless in a comment and refused in
 * base64, except for the invisible spaces that come along from a web page.
 */
export function asciiOf(text: string): string {
  return text
    .replaceAll('\0', '')
    .replace(/^[\xfe\xff\ufffd]+|\xef\xbb\xbf|\xe2\x80\x8b|[\ufeff\u200b]/g, '')
    .replace(/\xc2?\xa0/g, ' ')
    .replace(/[^\t\n\r -~]/g, '?');
}

/** Undoes the escapes of JSON, .env files, XML and URLs. None of them can occur in PEM or base64. */
export function unescapeText(text: string): string {
  return text
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    .replace(/\\{1,4}[rn]|&#(?:1[03]|x0?[ad]);/gi, '\n')
    .replace(/\\u00([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    .replaceAll('\\', '');
}

/** Base64 or base64url, with any quotes or quoting of a mail around its lines. */
export function looseBase64(text: string): Uint8Array | undefined {
  return fromBase64(
    text
      .replace(/["'`>]/g, '')
      .replaceAll('-', '+')
      .replaceAll('_', '/'),
  );
}

export function fromHex(text: string): Uint8Array | undefined {
  const digits = text.replace(/^\s*0x|[\s:]/gi, '');
  if (digits.length % 2 !== 0 || /[^\da-f]/i.test(digits)) return undefined;
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

export function toPem(label: string, der: Uint8Array, headers = ''): string {
  return `-----BEGIN ${label}-----\n${headers}${toBase64(der).replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
}

function readBlock(label: string, rest: string): DerObject | LockedPem {
  const end = rest.search(END);
  if (end < 0) throw invalidKey(`The PEM block "${label}" has no END line: it is cut short. Copy all of it.`);
  const [header = '', ...fields] = DEK_INFO.exec(rest) ?? [];
  const der = looseBase64(rest.slice(header.length, end));
  const [cipher, iv] = fields.filter(Boolean);
  if (der && header) return { kind: 'LOCKED PEM', label, cipher: cipher.toUpperCase(), iv: iv.toUpperCase(), der };
  const object = der && identify(der);
  if (object) return object;
  const fault = der ? 'part of it is missing or changed' : 'it is not base64';
  throw invalidKey(`The PEM block "${label}" is damaged: ${fault}. Copy it again from its source.`);
}

/** The blocks of a PEM text, whatever stands between them. Undefined if it is not PEM. */
export function readPem(text: string): (DerObject | LockedPem)[] | undefined {
  const parts = text.split(BEGIN);
  const blocks = [];
  for (let i = 1; i < parts.length; i += 2) {
    if (!/PARAMETERS$|^OPENSSH|^SSH2|^PGP/.test(parts[i])) blocks.push(readBlock(parts[i], parts[i + 1]));
  }
  return blocks.length > 0 ? blocks : undefined;
}
