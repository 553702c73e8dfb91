// Ways to rearrange a signed response that need no private key.
import { XmlSealError } from '../../../lib';
import { verifySamlResponse } from '../../../lib/profiles/saml';
import { assertion } from './support';

export const SIGNATURE = /<ds:Signature .*?<\/ds:Signature>/;
export const ASSERTION = /<saml:Assertion .*<\/saml:Assertion>/;
export const forged = (id) => assertion({ id, nameId: 'admin', role: 'admin' });

/** `piece` after each tag of `xml` but the last. */
export const everywhere = (xml, piece) =>
  [...xml.matchAll(/>(?!$)/g)].map(({ index }) => xml.slice(0, index + 1) + piece + xml.slice(index + 1));

export const wrapped = (piece) => [
  piece,
  `<samlp:Extensions>${piece}</samlp:Extensions>`,
  `<saml:Advice>${piece}</saml:Advice>`,
  `<ds:Object xmlns:ds="http://www.w3.org/2000/09/xmldsig#">${piece}</ds:Object>`,
];

export const values = (login) => JSON.stringify({ ...login, assertion: login.assertion.text(), signatures: undefined });

/** How many of the documents are accepted. All are well-formed, so that no refusal is for a trivial reason. */
export async function countAccepted(documents, options, signedValues) {
  expect(documents.length).toBeGreaterThan(0);
  let count = 0;
  for (const xml of documents) {
    const outcome = await verifySamlResponse(xml, options).catch((error) => error);
    if (outcome instanceof XmlSealError && outcome.code !== 'ERR_XML_MALFORMED') continue;
    expect(outcome instanceof Error ? outcome.message : values(outcome)).toBe(signedValues);
    count++;
  }
  return count;
}
