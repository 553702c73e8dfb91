// Signatures made with node:crypto alone. The markup is written in canonical form, so no canonicalizer is involved.
import { createHash, createHmac, sign } from 'node:crypto';

export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
export const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
export const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
export const FILTER2 = 'http://www.w3.org/2002/06/xmldsig-filter2';
export const SECRET = 'a secret that only the tests know';

const DIGESTS = {
  md5: `${MORE}md5`,
  sha1: `${DSIG}sha1`,
  ripemd160: 'http://www.w3.org/2001/04/xmlenc#ripemd160',
  sha256: 'http://www.w3.org/2001/04/xmlenc#sha256',
  sha512: 'http://www.w3.org/2001/04/xmlenc#sha512',
};

export function algorithmUri(name) {
  if (name === 'dsa-sha256') return `http://www.w3.org/2009/xmldsig11#${name}`;
  return (/^(rsa|dsa|hmac)-sha1$/.test(name) ? DSIG : MORE) + name;
}

export const transform = (uri, content = '') => `<Transform Algorithm="${uri}">${content}</Transform>`;
export const ENVELOPED = transform(`${DSIG}enveloped-signature`);
export const xpath = (expression) =>
  transform('http://www.w3.org/TR/1999/REC-xpath-19991116', `<XPath>${expression}</XPath>`);
export const filter = (operation, expression) =>
  transform(FILTER2, `<XPath xmlns="${FILTER2}" Filter="${operation}">${expression}</XPath>`);

/** @param content - the bytes that the reference should yield */
export function reference(uri, content, { transforms = [], digest = 'sha256', attributes = '' } = {}) {
  return (
    `<Reference${attributes}${uri === undefined ? '' : ` URI="${uri}"`}>` +
    (transforms.length > 0 ? `<Transforms>${transforms.join('')}</Transforms>` : '') +
    `<DigestMethod Algorithm="${DIGESTS[digest]}"></DigestMethod>` +
    `<DigestValue>${createHash(digest).update(content).digest('base64')}</DigestValue></Reference>`
  );
}

/**
 * An HMAC with SECRET, unless `algorithm` and `key` say otherwise.
 *
 * @param options.edit - changes SignedInfo before it is signed, and must keep it canonical
 * @param options.encode - changes the value
 * @param options.after - markup to follow SignatureValue
 */
export function signature(references, options = {}) {
  const { algorithm = 'hmac-sha256', key = SECRET, parameters = '', attributes = '', after = '' } = options;
  const { uri = algorithmUri(algorithm), edit = (text) => text, encode = (bytes) => bytes } = options;
  const signedInfo = edit(
    `<SignedInfo xmlns="${DSIG}"><CanonicalizationMethod Algorithm="${EXCLUSIVE}"></CanonicalizationMethod>` +
      `<SignatureMethod Algorithm="${uri}">${parameters}</SignatureMethod>${[references].flat().join('')}</SignedInfo>`,
  );
  const [family, hash] = algorithm.split('-');
  const value =
    family === 'hmac'
      ? createHmac(hash, key).update(signedInfo).digest()
      : sign(hash, Buffer.from(signedInfo), { key, dsaEncoding: 'ieee-p1363', ...options.signing });
  const signatureValue = `<SignatureValue>${encode(value).toString('base64')}</SignatureValue>`;
  return `<Signature xmlns="${DSIG}"${attributes}>${signedInfo}${signatureValue}${after}</Signature>`;
}

/** Puts markup before the root's end tag. */
export function append(xml, markup) {
  const at = xml.lastIndexOf('</');
  return xml.slice(0, at) + markup + xml.slice(at);
}

/** A canonical document with a signature over the whole of it. */
export function enveloped(xml, { digest, ...options } = {}) {
  return append(xml, signature(reference('', xml, { transforms: [ENVELOPED], digest }), options));
}
