// Writes templates as xmlsec1's users do.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSigner } from '../../../lib';
import { testKey } from '../../interop/test-keys.cjs';
import { algorithmUri, DSIG, EXCLUSIVE, INCLUSIVE } from '../../rules/handmade.mjs';
import { CORPUS, file } from '../../support/needs';

const CASES = join(CORPUS, '../cases');
export const cases = file('the reported cases', CASES, 'put them in ../shared/cases');
export const caseFile = (path) => readFileSync(join(CASES, path));

export { DSIG, EXCLUSIVE, INCLUSIVE };
export const DIGESTS = {
  sha1: `${DSIG}sha1`,
  sha256: 'http://www.w3.org/2001/04/xmlenc#sha256',
  sha384: 'http://www.w3.org/2001/04/xmldsig-more#sha384',
  sha512: 'http://www.w3.org/2001/04/xmlenc#sha512',
};

export const step = (uri, content = '') => `<ds:Transform Algorithm="${uri}">${content}</ds:Transform>`;
export const ENVELOPED = step(`${DSIG}enveloped-signature`);
export const xpath = (text) => step('http://www.w3.org/TR/1999/REC-xpath-19991116', `<ds:XPath>${text}</ds:XPath>`);
export const prefixList = (list) => `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE}" PrefixList="${list}"/>`;

export function reference(uri, transforms = [], { digest = 'sha256', attributes = '', value } = {}) {
  return (
    `<ds:Reference${attributes}${uri === undefined ? '' : ` URI="${uri}"`}>` +
    (transforms.length > 0 ? `<ds:Transforms>${transforms.join('')}</ds:Transforms>` : '') +
    `<ds:DigestMethod Algorithm="${DIGESTS[digest]}"/>` +
    `${value === undefined ? '<ds:DigestValue/>' : `<ds:DigestValue>${value}</ds:DigestValue>`}</ds:Reference>`
  );
}

/** @param options.after - markup to follow SignatureValue */
export function template(references, options = {}) {
  const { algorithm = 'rsa-sha256', uri = algorithmUri(algorithm), parameters = '', prefix = 'ds' } = options;
  const { method = EXCLUSIVE, methodContent = '', attributes = '', after = '' } = options;
  const markup =
    `<ds:Signature xmlns:ds="${DSIG}"${attributes}>\n <ds:SignedInfo>` +
    `<ds:CanonicalizationMethod Algorithm="${method}">${methodContent}</ds:CanonicalizationMethod>` +
    `<ds:SignatureMethod Algorithm="${uri}">${parameters}</ds:SignatureMethod>\n  ${[references].flat().join('')}` +
    `</ds:SignedInfo>\n <ds:SignatureValue/>${after}</ds:Signature>`;
  return prefix === 'ds' ? markup : markup.replace(/(?<=<\/?)ds:/g, '').replace('xmlns:ds', 'xmlns');
}

export const WHOLE = reference('', [ENVELOPED]);
export const keyInfo = (content, attributes = '') => `<ds:KeyInfo${attributes}>${content}</ds:KeyInfo>`;

/** A signer with one of the published test keys and its certificate. */
export function testSigner(name = 'rsa', options = {}) {
  const { privateKey, certificate } = testKey(name);
  return createSigner(privateKey, { certificate, ...options });
}

/** The text of every element with this local name, less white space. */
export const valuesOf = (xml, name) =>
  [...String(xml).matchAll(new RegExp(`<(?:\\w+:)?${name}(?: [^>]*)?>([^<]*)</`, 'g'))].map(([, text]) =>
    text.replace(/\s/g, ''),
  );
