// Keys as XML: XMLDSig §4.5.2, RFC 4050, and the private forms that .NET's ToXmlString writes.

import { excerpt } from '../../errors';
import { resolveLimits } from '../../limits';
import { fromBase64 } from '../../runtime/base64';
import { parse } from '../../xml/parser/parse';
import type { Tree } from '../../xml/tree/tree';
import { curveByOid, dsaPkcs8, dsaSpki, ecPoint, ecSpki, rsaPkcs8, rsaSpki } from './spki';
import { type DerObject, fromHex, invalidKey } from './text';

const RSA_FIELDS = ['Modulus', 'Exponent', 'D', 'P', 'Q', 'DP', 'DQ', 'InverseQ'];

/** An RSAKeyValue, DSAKeyValue, ECKeyValue, ECDSAKeyValue or DEREncodedKeyValue. Undefined for any other element. */
export function readKeyValue(tree: Tree, element: number): DerObject | undefined {
  const type = tree.localName(element);
  const find = (name: string, parent = element): number | undefined =>
    tree.children(parent).find((child) => tree.localName(child) === name);
  const broken = (name: string): never => {
    throw invalidKey(`The ${type}'s ${name} is missing or malformed. Export the key again.`);
  };
  const child = (name: string, parent = element): number => find(name, parent) ?? broken(name);
  const number = (name: string): Uint8Array => fromBase64(tree.text(child(name))) ?? broken(name);
  const curveOid = (named: number, attribute: string): string =>
    /^urn:oid:([\d.]{1,60})$/.exec(tree.attribute(named, attribute) ?? '')?.[1] ?? broken('NamedCurve');
  const decimal = (name: string): Uint8Array => {
    const value = tree.attribute(child(name, child('PublicKey')), 'Value') ?? '';
    const hex = /^\d{1,200}$/.test(value) ? BigInt(value).toString(16) : broken(name);
    return fromHex(hex.padStart(hex.length + (hex.length % 2), '0')) ?? broken(name);
  };
  const publicKey = (der: Uint8Array): DerObject => ({ kind: 'PUBLIC KEY', der });

  switch (type) {
    case 'RSAKeyValue':
      if (find('D') !== undefined) return { kind: 'PRIVATE KEY', der: rsaPkcs8(RSA_FIELDS.map(number)) };
      return publicKey(rsaSpki(number('Modulus'), number('Exponent')));
    case 'DSAKeyValue': {
      const pqg = ['P', 'Q', 'G'].map(number);
      if (find('X') !== undefined) return { kind: 'PRIVATE KEY', der: dsaPkcs8(pqg, number('X')) };
      return publicKey(dsaSpki(pqg, number('Y')));
    }
    case 'ECKeyValue':
      return publicKey(ecSpki(curveByOid(curveOid(child('NamedCurve'), 'URI')).oid, number('PublicKey')));
    case 'ECDSAKeyValue': {
      const curve = curveByOid(curveOid(child('NamedCurve', child('DomainParameters')), 'URN'));
      return publicKey(ecSpki(curve.oid, ecPoint(curve, decimal('X'), decimal('Y'))));
    }
    case 'DEREncodedKeyValue':
      return publicKey(fromBase64(tree.text(element)) ?? broken('content'));
    default:
      return undefined;
  }
}

/** Only a file that is one key is taken. A key that is merely somewhere in a document may be anyone's. */
export function readKeyValueText(text: string): DerObject[] {
  let tree;
  try {
    tree = parse(text, { limits: resolveLimits(undefined), allowDtd: false });
  } catch (error) {
    const line = (error as { line?: number }).line;
    throw invalidKey(
      `The key starts like XML, but is not well-formed${line ? ` on line ${line}` : ''}. Export it again.`,
    );
  }
  const name = tree.localName(tree.root);
  const object = readKeyValue(tree, (name === 'KeyValue' ? tree.children(tree.root)[0] : undefined) ?? tree.root);
  if (object) return [object];
  const advice = /^Entit(y|ies)Descriptor$/.test(name)
    ? 'Read the certificates from SAML metadata with xmlseal/saml.'
    : 'Give a certificate, a key in PEM, or an <RSAKeyValue>.';
  throw invalidKey(`This is an XML document (<${excerpt(name, 40)}>), not a key. ${advice}`);
}
