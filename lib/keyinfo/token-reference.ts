// WS-Security 1.1 §7 and its X.509 token profile §3: the ways in which a SecurityTokenReference points at a token.

import { DSIG, WSSE } from '../algorithms/uris';
import { unlessRefused } from '../errors';
import type { Certificate } from '../keys/key';
import { fromBase64 } from '../runtime/base64';
import { equalBytes } from '../runtime/bytes';
import { digest } from '../runtime/platform';
import { trimSpace } from '../xml/chars';
import type { Ids } from '../xml/tree/ids';
import type { Tree } from '../xml/tree/tree';

const WSS = 'http://docs.oasis-open.org/wss/';
const X509_PROFILE = `${WSS}2004/01/oasis-200401-wss-x509-token-profile-1.0#`;

/** The values of the ValueType attribute. */
export const ValueType = {
  Certificate: `${X509_PROFILE}X509v3`,
  Path: `${X509_PROFILE}X509PKIPathv1`,
  Pkcs7: `${X509_PROFILE}PKCS7`,
  SubjectKeyIdentifier: `${X509_PROFILE}X509SubjectKeyIdentifier`,
  Thumbprint: `${WSS}oasis-wss-soap-message-security-1.1#ThumbprintSHA1`,
  SamlAssertionId: `${WSS}oasis-wss-saml-token-profile-1.1#SAMLID`,
  Saml1AssertionId: `${WSS}oasis-wss-saml-token-profile-1.0#SAMLAssertionID`,
} as const;

/** A certificate that is named, and that the receiver may have to know already. */
export type CertificateName =
  | { readonly form: 'issuer-serial'; readonly issuer: string; readonly serialNumber: string }
  | { readonly form: 'subject-key-identifier' | 'thumbprint'; readonly value: Uint8Array };

export type TokenReference =
  /** `element` is a token in the document, such as a BinarySecurityToken. */
  | { readonly form: 'token'; readonly element: number }
  /** `element` is a part of the reference itself, and its text is a certificate. */
  | { readonly form: 'certificate'; readonly element: number }
  | CertificateName;

interface Document {
  readonly tree: Tree;
  readonly ids: Ids;
}

const token = (element: number | undefined): TokenReference | undefined =>
  element === undefined ? undefined : { form: 'token', element };

const tokenWithId = ({ ids }: Document, id: string): TokenReference | undefined =>
  token(unlessRefused(() => ids.find(id)));

function readKeyIdentifier(document: Document, element: number): TokenReference | undefined {
  const { tree } = document;
  const type = tree.attribute(element, 'ValueType');
  if (type === ValueType.Certificate) return { form: 'certificate', element };
  if (type === ValueType.SamlAssertionId || type === ValueType.Saml1AssertionId) {
    return tokenWithId(document, trimSpace(tree.text(element)));
  }
  const value = fromBase64(tree.text(element));
  if (value && type === ValueType.Thumbprint) return { form: 'thumbprint', value };
  return value && type === ValueType.SubjectKeyIdentifier ? { form: 'subject-key-identifier', value } : undefined;
}

function readX509Data(tree: Tree, data: number): TokenReference | undefined {
  const [element] = tree.childrenNamed(data, DSIG, 'X509Certificate');
  if (element !== undefined) return { form: 'certificate', element };
  const [pair] = tree.childrenNamed(data, DSIG, 'X509IssuerSerial');
  if (pair === undefined) return undefined;
  const [issuer, serialNumber] = ['X509IssuerName', 'X509SerialNumber'].map((name) =>
    trimSpace(tree.childrenNamed(pair, DSIG, name).reduce((text, child) => text + tree.text(child), '')),
  );
  return { form: 'issuer-serial', issuer, serialNumber };
}

/** What a SecurityTokenReference points at. Undefined if it has another form, or its token is not in the document. */
export function readTokenReference(document: Document, tokenReference: number): TokenReference | undefined {
  const { tree } = document;
  for (const child of tree.children(tokenReference)) {
    if (tree.is(child, WSSE, 'KeyIdentifier')) return readKeyIdentifier(document, child);
    if (tree.is(child, DSIG, 'X509Data')) return readX509Data(tree, child);
    if (tree.is(child, WSSE, 'Embedded')) return token(tree.children(child)[0]);
    if (tree.is(child, WSSE, 'Reference')) {
      const uri = tree.attribute(child, 'URI');
      return uri?.[0] === '#' ? tokenWithId(document, uri.slice(1)) : undefined;
    }
  }
  return undefined;
}

/** The octets by which a KeyIdentifier names a certificate. Not every certificate has a subject key identifier. */
export async function keyIdentifierOf(
  certificate: Certificate,
  form: 'subject-key-identifier' | 'thumbprint',
): Promise<Uint8Array | undefined> {
  if (form === 'thumbprint') return digest('sha1', certificate.der);
  return (await import('../keys/x509/identifiers')).subjectKeyIdentifier(certificate);
}

export async function hasName(certificate: Certificate, name: CertificateName): Promise<boolean> {
  if (name.form === 'issuer-serial') {
    return (await import('../keys/x509/identifiers')).hasIssuerSerial(certificate, name.issuer, name.serialNumber);
  }
  const value = await keyIdentifierOf(certificate, name.form);
  return value !== undefined && equalBytes(value, name.value);
}
