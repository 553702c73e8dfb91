// XMLDSig §4.5.4.1: distinguished names, in the spelling that Java's X500Principal and .NET's X500DistinguishedName share.

import { Tag } from '../keys/formats/shape';
import type { Certificate } from '../keys/key';
import type { Attribute, Name } from '../keys/x509/names';
import { toHex } from '../runtime/bytes';

/** RFC 4514 §3. Java refuses most other keywords, so any other attribute is written as its dotted OID. */
const KEYWORDS: Partial<Record<string, string>> = {
  '2.5.4.3': 'CN',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '0.9.2342.19200300.100.1.1': 'UID',
  '0.9.2342.19200300.100.1.25': 'DC',
};

const IA5_ATTRIBUTES = ['1.2.840.113549.1.9.1', '0.9.2342.19200300.100.1.25'];

/** Java compares an attribute that has no keyword by its DER, and chooses the string type of text in this way. */
function stringTypeInJava({ oid, value }: Attribute): Tag {
  if (IA5_ATTRIBUTES.includes(oid)) return Tag.Ia5String;
  return /^[a-z\d '()+,./:=?-]*$/i.test(value) ? Tag.PrintableString : Tag.Utf8String;
}

/** Text wherever both read it rightly. Otherwise the DER of RFC 4514 §2.4, which Java reads and .NET takes for text. */
function writeValue(attribute: Attribute): string {
  const { oid, value, isText, encoded } = attribute;
  const isMisread = /["\\\p{Cc}]/u.test(value) || (!KEYWORDS[oid] && encoded?.[0] !== stringTypeInJava(attribute));
  if (encoded && (!isText || isMisread)) return `#${toHex(encoded)}`;
  // .NET knows no backslash escapes, and both read the quoted form of RFC 2253 §4.
  return /[,+=<>#;]|^ | $|^$/.test(value) ? `"${value}"` : value;
}

const writeAttribute = (attribute: Attribute): string =>
  `${KEYWORDS[attribute.oid] ?? attribute.oid}=${writeValue(attribute)}`;

const writeName = (name: Name): string =>
  name
    .map((rdn) => rdn.map(writeAttribute).join('+'))
    .reverse()
    .join(',');

/** The text of a certificate's X509IssuerName and X509SubjectName. It still has to be escaped as XML. */
export async function distinguishedNames({ der }: Certificate): Promise<{ issuer: string; subject: string }> {
  const { issuer, subject } = (await import('../keys/x509/certificate')).readX509(der);
  return { issuer: writeName(issuer), subject: writeName(subject) };
}
