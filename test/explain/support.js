import { sign } from 'node:crypto';
import { explain } from '../../lib';
import { openDocument } from '../../lib/dsig/context';
import { readSignature } from '../../lib/dsig/syntax/signature';
import { canonicalSignedInfo } from '../../lib/dsig/syntax/signed-info';
import { DSIG } from '../interop/peers/uris.cjs';
import { testKey } from '../interop/test-keys.cjs';
import { mustRun } from '../support/run';

export const INDENTED = `<order xmlns="urn:orders" xmlns:x="urn:extra" Id="order">
  <!-- urgent -->
  <buyer x:kind="person">
    <name>Zoë Müller</name>
    <phone/>
  </buyer>
  <items>
    <item>5 € of tea</item>
    <item>milk</item>
  </items>
</order>`;

export const stripped = (xml) => xml.replace(/>\s+</g, '><');
export const COMPACT = stripped(INDENTED);
export const trusted = (key = 'rsa') => ({ keys: [testKey(key).certificate] });

export const withoutDeclaration = (xml) => xml.replace(/^<\?xml.*?\?>\s*/, '');
export const xmllintOutput = (flags, xml, env) =>
  mustRun('xmllint', [...flags, '--encode', 'utf-8', '-'], { input: xml, env }).stdout;

/** A peer's signature as a string, with its characters written out. */
export async function signedBy(peer, xml, recipe) {
  const signed = String(await peer.sign(xml, recipe));
  return signed.replace(/&#x([\dA-F]{2,});/g, (_, hex) => String.fromCodePoint(parseInt(hex, 16)));
}

/** Each cause by name, with "?" after those that are not confirmed. */
export async function causesOf(xml, options) {
  const { causes } = await explain(xml, { ...trusted(), ...options });
  return causes.map(({ cause, confirmed }) => (confirmed ? cause : `${cause}?`));
}

/** Gives a document a new SignatureValue, over its SignedInfo in xmllint's exclusive canonical form. */
export function signedAgain(xml, { key = 'rsa', dsaEncoding } = {}) {
  const [signedInfo] = /<ds:SignedInfo>[^]*<\/ds:SignedInfo>/.exec(xml);
  const input = signedInfo.replace('>', ` xmlns:ds="${DSIG}">`);
  const { bytes } = mustRun('xmllint', ['--exc-c14n', '-'], { input });
  const value = sign('sha256', bytes, { key: testKey(key).privateKey, dsaEncoding });
  return xml.replace(/(?<=<ds:SignatureValue>)[^<]*/, value.toString('base64'));
}

/** Gives one Signature the value that `signBytes` makes of its SignedInfo as that now stands. */
export async function withNewValue(xml, signBytes = (bytes) => sign('sha256', bytes, testKey('rsa').privateKey)) {
  const context = openDocument(xml, {});
  const { tree, parsing } = context;
  const bytes = canonicalSignedInfo(context, readSignature(tree, tree.signatureElements[0], parsing.limits));
  return xml.replace(/(?<=<(ds:)?SignatureValue>)[^<]*/, Buffer.from(await signBytes(bytes)).toString('base64'));
}
