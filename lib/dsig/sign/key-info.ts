// XMLDSig §4.5: writes KeyInfo.

import { DIGESTS } from '../../algorithms/digests';
import { DSIG11 } from '../../algorithms/uris';
import type { Signer } from '../../engine/signer';
import { invalidArgument } from '../../errors';
import type { Certificate, Key } from '../../keys/key';
import { publicNumbers } from '../../keys/public-numbers';
import { toBase64 } from '../../runtime/base64';
import { digest } from '../../runtime/platform';
import { element, escapeXml } from '../../xml/escape';
import { checkedFragment, checkedId, Markup } from './markup';
import type { KeyInfoOptions } from './options';

const DSIG11_PREFIX = { 'xmlns:dsig11': DSIG11 };

export async function writeKeyInfo(ds: Markup, signer: Signer, options: KeyInfoOptions | false = {}): Promise<string> {
  if (options === false) return '';
  const { keyName, keyValue, xml } = options;
  const content =
    (keyName === undefined ? '' : ds.element('KeyName', {}, escapeXml(String(keyName)))) +
    (keyValue ? await writeKeyValue(ds, signer.publicKey, keyValue === 'der') : '') +
    (await writeX509Data(ds, signer.certificates, options)) +
    (xml === undefined ? '' : checkedFragment(xml, 'keyInfo.xml'));
  if (content !== '') return ds.element('KeyInfo', { Id: checkedId(options.id) }, content);
  if (options.id !== undefined)
    throw invalidArgument('keyInfo has an id but nothing to hold. Give the signer a certificate.');
  return '';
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
  if (issuerSerial) {
    const issuer = ds.element('X509IssuerName', {}, escapeXml(leaf.issuer));
    content += ds.element('X509IssuerSerial', {}, issuer + ds.element('X509SerialNumber', {}, leaf.serialNumber));
  }
  if (subjectName) content += ds.element('X509SubjectName', {}, escapeXml(leaf.subject));
  if (x509Digest) {
    const value = toBase64(await digest('sha256', leaf.der));
    content += element('dsig11:X509Digest', { ...DSIG11_PREFIX, Algorithm: DIGESTS.sha256.uri }, value);
  }
  for (const { der } of chain.slice(0, count)) content += ds.element('X509Certificate', {}, toBase64(der));
  return content && ds.element('X509Data', {}, content);
}

async function writeKeyValue(ds: Markup, { type, spki, curve }: Key, asDer: boolean): Promise<string> {
  if (!spki) throw invalidArgument('keyInfo.keyValue needs a public key, and this signer has none.');
  // XMLDSig has no KeyValue for EdDSA.
  if (asDer || type.startsWith('ed')) return element('dsig11:DEREncodedKeyValue', DSIG11_PREFIX, toBase64(spki));
  const { key, parameters, raw } = await publicNumbers(spki, !curve);
  if (curve) {
    const named = element('dsig11:NamedCurve', { URI: `urn:oid:${curve.oid}` });
    const point = element('dsig11:PublicKey', {}, toBase64(raw));
    return ds.element('KeyValue', {}, element('dsig11:ECKeyValue', DSIG11_PREFIX, named + point));
  }
  const [names, numbers] =
    type === 'rsa'
      ? [['Modulus', 'Exponent'], key]
      : [
          ['P', 'Q', 'G', 'Y'],
          [...parameters, ...key],
        ];
  // .NET refuses the whole signature if the KeyValue of a DSA key has a prefix.
  const own = type === 'dsa' && ds.prefix !== '' ? new Markup('') : ds;
  const content = names.map((name, index) => own.element(name, {}, toBase64(numbers[index]))).join('');
  return own.element(
    'KeyValue',
    own === ds ? {} : own.declaration,
    own.element(type === 'rsa' ? 'RSAKeyValue' : 'DSAKeyValue', {}, content),
  );
}
