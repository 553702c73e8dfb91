// XMLDSig §4.5: writes KeyInfo.

import { DIGESTS } from '../algorithms/digests';
import { KEY_TYPES } from '../algorithms/key-types';
import { DSIG, DSIG11 } from '../algorithms/uris';
import type { Signer } from '../engine/signer';
import { invalidArgument } from '../errors';
import type { Certificate, Key } from '../keys/key';
import { publicNumbers } from '../keys/public-numbers';
import type { OptionTable } from '../options';
import { toBase64 } from '../runtime/base64';
import { digest } from '../runtime/platform';
import { checkedFragment, checkedId, Markup } from '../xml/edit/markup';
import { element, escapeXml } from '../xml/escape';
import { distinguishedNames } from './distinguished-names';

/** What KeyInfo holds. */
export interface KeyInfoOptions {
  readonly id?: string;
  /** Which of the signer's certificates to include. Default `chain`: all that it has. */
  readonly certificates?: 'chain' | 'leaf' | 'none';
  /** Name the certificate by X509IssuerSerial, X509SubjectName or its SHA-256 X509Digest. */
  readonly issuerSerial?: boolean;
  readonly subjectName?: boolean;
  readonly x509Digest?: boolean;
  readonly keyName?: string;
  /** The public key: `true` for RSAKeyValue, DSAKeyValue or ECKeyValue, `der` for DEREncodedKeyValue. */
  readonly keyValue?: boolean | 'der';
  /** More markup, such as a SecurityTokenReference, inserted as it is. */
  readonly xml?: string;
}

export const KEY_INFO_OPTIONS: OptionTable<KeyInfoOptions> = {
  id: 'guarded',
  certificates: 'guarded',
  issuerSerial: 'guarded',
  subjectName: 'guarded',
  x509Digest: 'guarded',
  keyName: 'guarded',
  keyValue: 'guarded',
  xml: 'guarded',
};

const DSIG11_PREFIX = { 'xmlns:dsig11': DSIG11 };

export async function writeKeyInfo(ds: Markup, signer: Signer, options: KeyInfoOptions | false = {}): Promise<string> {
  if (options === false) return '';
  const content = await writeKeyInfoContent(ds, signer, options);
  if (content !== '') return ds.element('KeyInfo', { Id: checkedId(options.id) }, content);
  if (options.id !== undefined)
    throw invalidArgument('keyInfo has an id but nothing to hold. Give the signer a certificate.');
  return '';
}

/** The content of KeyInfo, or of an element of its type such as RecipientKeyInfo. */
export async function writeKeyInfoContent(
  ds: Markup,
  signer: { readonly publicKey: Key; readonly certificates: readonly Certificate[] },
  options: KeyInfoOptions,
): Promise<string> {
  const { keyName, keyValue, xml } = options;
  return (
    (keyName === undefined ? '' : ds.element('KeyName', {}, escapeXml(String(keyName)))) +
    (keyValue ? await writeKeyValue(ds, signer.publicKey, keyValue === 'der') : '') +
    (await writeX509Data(ds, signer.certificates, options)) +
    (xml === undefined ? '' : checkedFragment(xml, 'keyInfo.xml'))
  );
}

async function writeX509Data(ds: Markup, chain: readonly Certificate[], options: KeyInfoOptions): Promise<string> {
  const { certificates = 'chain', issuerSerial, subjectName, x509Digest } = options;
  const count = new Map([
    ['chain', chain.length],
    ['leaf', 1],
    ['none', 0],
  ]).get(certificates);
  if (count === undefined) throw invalidArgument('keyInfo.certificates must be "chain", "leaf" or "none".');
  if (chain.length === 0) {
    if (issuerSerial || subjectName || x509Digest)
      throw invalidArgument('This keyInfo needs a signer with a certificate.');
    return '';
  }
  const [leaf] = chain;
  let content = '';
  if (issuerSerial) content += ds.element('X509IssuerSerial', {}, await writeIssuerSerial(ds, leaf));
  if (subjectName) content += ds.element('X509SubjectName', {}, escapeXml((await distinguishedNames(leaf)).subject));
  if (x509Digest) {
    const value = toBase64(await digest('sha256', leaf.der));
    content += element('dsig11:X509Digest', { ...DSIG11_PREFIX, Algorithm: DIGESTS.sha256.uri }, value);
  }
  content += writeCertificates(ds, chain.slice(0, count));
  return content && ds.element('X509Data', {}, content);
}

export function writeCertificates(ds: Markup, chain: readonly Certificate[]): string {
  return chain.map(({ der }) => ds.element('X509Certificate', {}, toBase64(der))).join('');
}

/** The content of an X509IssuerSerial. */
export async function writeIssuerSerial(ds: Markup, certificate: Certificate): Promise<string> {
  const issuer = ds.element('X509IssuerName', {}, escapeXml((await distinguishedNames(certificate)).issuer));
  return issuer + ds.element('X509SerialNumber', {}, certificate.serialNumber);
}

async function writeKeyValue(ds: Markup, key: Key, asDer: boolean): Promise<string> {
  const { type, spki } = key;
  if (!spki) throw invalidArgument('keyInfo.keyValue needs a public key, and this signer has none.');
  if (asDer || KEY_TYPES[type].raw || KEY_TYPES[type].family === 'xdh')
    return element('dsig11:DEREncodedKeyValue', DSIG11_PREFIX, toBase64(spki));
  // .NET refuses the whole signature if the KeyValue of a DSA key has a prefix.
  const own = type === 'dsa' && ds.prefix !== '' ? new Markup('', DSIG) : ds;
  return own.element('KeyValue', own === ds ? {} : own.declaration, writeKeyValueContent(own, await keyValueOf(key)));
}

/** The element within a KeyValue, and its children. */
interface KeyValue {
  readonly localName: string;
  readonly parts: readonly { name: string; attributes?: { URI: string }; text?: string }[];
}

export async function keyValueOf({ type, spki, curve }: Key): Promise<KeyValue> {
  if (!spki || KEY_TYPES[type].raw) throw invalidArgument('A KeyValue needs the public half of an RSA, DSA or EC key.');
  const { key, parameters, raw } = await publicNumbers(spki, !curve);
  if (curve) {
    const named = { name: 'NamedCurve', attributes: { URI: `urn:oid:${curve.oid}` } };
    return { localName: 'ECKeyValue', parts: [named, { name: 'PublicKey', text: toBase64(raw) }] };
  }
  const [names, numbers] =
    type === 'rsa'
      ? [['Modulus', 'Exponent'], key]
      : [
          ['P', 'Q', 'G', 'Y'],
          [...parameters, ...key],
        ];
  const parts = names.map((name, index) => ({ name, text: toBase64(numbers[index]) }));
  return { localName: type === 'rsa' ? 'RSAKeyValue' : 'DSAKeyValue', parts };
}

export function writeKeyValueContent(ds: Markup, { localName, parts }: KeyValue): string {
  const own = localName === 'ECKeyValue' ? new Markup('dsig11', DSIG11) : ds;
  const content = parts.map(({ name, attributes, text }) => own.element(name, attributes, text)).join('');
  return own.element(localName, own === ds ? {} : own.declaration, content);
}
