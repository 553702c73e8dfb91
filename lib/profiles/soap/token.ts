// The X.509 token profile 1.1 §3: writes the token, and the SecurityTokenReference that names the signer's key.

import { DSIG, WSSE } from '../../algorithms/uris';
import { invalidArgument, option, words } from '../../errors';
import { keyIdentifierOf, ValueType } from '../../keyinfo/token-reference';
import { writeIssuerSerial } from '../../keyinfo/write';
import { withIssuers } from '../../keys/chain';
import type { Certificate } from '../../keys/key';
import { toBase64 } from '../../runtime/base64';
import { randomBytes, toHex } from '../../runtime/bytes';
import { Markup } from '../../xml/edit/markup';
import { element } from '../../xml/escape';
import { WSU } from '../../xml/tree/ids';

const WSSE11 = 'http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd';
const BASE64_BINARY = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-soap-message-security-1.0#Base64Binary';
const DECLARATIONS = { 'xmlns:wsse': WSSE, 'xmlns:wsu': WSU };

const FORMS = [
  'certificate',
  'path',
  'issuer-serial',
  'subject-key-identifier',
  'thumbprint',
  'x509-key-identifier',
  'key-value',
  'none',
] as const;

/**
 * How a signature names its key. `certificate` and `path` send a BinarySecurityToken with the signer's certificate or
 * its whole chain. `issuer-serial`, `subject-key-identifier` and `thumbprint` name a certificate that the receiver has.
 * `x509-key-identifier` and `key-value` put the certificate or the bare key into KeyInfo, as WSS4J can.
 */
export type SoapKeyReference = (typeof FORMS)[number];

/** An element as markup, with its wsu:Id. */
export interface Written {
  readonly id: string;
  readonly xml: string;
}

export interface KeyMarkup {
  readonly token?: Written;
  readonly reference?: Written;
}

export const newId = (kind: string): string => `${kind}-${toHex(randomBytes(16))}`;

function writeReference(content: string, attributes?: Record<string, string>): Written {
  const id = newId('STR');
  return { id, xml: element('wsse:SecurityTokenReference', { ...DECLARATIONS, ...attributes, 'wsu:Id': id }, content) };
}

function writeKeyIdentifier(type: string, value: Uint8Array): KeyMarkup {
  const attributes = { EncodingType: BASE64_BINARY, ValueType: type };
  return { reference: writeReference(element('wsse:KeyIdentifier', attributes, toBase64(value))) };
}

function writeToken(type: string, der: Uint8Array): KeyMarkup {
  const id = newId('X509');
  const attributes = { ...DECLARATIONS, EncodingType: BASE64_BINARY, ValueType: type, 'wsu:Id': id };
  // The WS-I Basic Security Profile (R5215) requires the TokenType of a path, and WSS4J enforces that.
  const tokenType = type === ValueType.Path ? { 'xmlns:wsse11': WSSE11, 'wsse11:TokenType': type } : undefined;
  return {
    token: { id, xml: element('wsse:BinarySecurityToken', attributes, toBase64(der)) },
    reference: writeReference(element('wsse:Reference', { URI: `#${id}`, ValueType: type }), tokenType),
  };
}

/** A PkiPath starts nearest to the root, and each certificate is the issuer of the next. */
async function encodePath(chain: readonly Certificate[]): Promise<Uint8Array> {
  const { Asn1, encode, sequence } = await import('../../keys/asn1');
  return encode(sequence(...chain.map(({ der }) => Asn1.read(der).block).reverse()));
}

/** @param certificates - the signer's, its own first */
export async function writeKeyMarkup(
  certificates: readonly Certificate[],
  form: SoapKeyReference = certificates.length > 0 ? 'certificate' : 'none',
): Promise<KeyMarkup> {
  const name = option('keyReference');
  if (!FORMS.includes(form)) throw invalidArgument(words`${name} must be one of ${FORMS.join(', ')}.`);
  if (form === 'none' || form === 'key-value') return {};
  const [own] = certificates;
  if (!own) throw invalidArgument(words`${name} "${form}" needs a signer with a certificate.`);
  if (form === 'certificate') return writeToken(ValueType.Certificate, own.der);
  if (form === 'path') return writeToken(ValueType.Path, await encodePath(withIssuers(own, certificates)));
  if (form === 'issuer-serial') {
    const ds = new Markup('ds', DSIG);
    const pair = ds.element('X509IssuerSerial', {}, await writeIssuerSerial(ds, own));
    return { reference: writeReference(ds.element('X509Data', ds.declaration, pair)) };
  }
  if (form === 'x509-key-identifier') return writeKeyIdentifier(ValueType.Certificate, own.der);
  const value = await keyIdentifierOf(own, form);
  if (!value) throw invalidArgument(words`The certificate has no subject key identifier. Choose another ${name}.`);
  return writeKeyIdentifier(form === 'thumbprint' ? ValueType.Thumbprint : ValueType.SubjectKeyIdentifier, value);
}
