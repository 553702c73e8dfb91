import { createSigner } from '../../../lib';
import { certificateFor } from '../../support/certificates';
import { keyPair } from '../../support/keys';
import { CA, createPki, LEAF } from '../../trust/pki';

export const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
export const WSA = 'http://www.w3.org/2005/08/addressing';
export const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-';
export const WSSE = `${WSS}wssecurity-secext-1.0.xsd`;
export const WSU = `${WSS}wssecurity-utility-1.0.xsd`;

export const FORMS = ['certificate', 'path', 'issuer-serial', 'subject-key-identifier', 'thumbprint'];
export const ORDER = '<order xmlns="urn:example:shop"><item>tea</item></order>';
export const ADDRESSING = '<a:Action>urn:example:order</a:Action><a:To>https://shop.example.com/</a:To>';

export function envelope({ soap = SOAP_11, headers = ADDRESSING, body = ORDER } = {}) {
  return `<s:Envelope xmlns:s="${soap}" xmlns:a="${WSA}"><s:Header>${headers}</s:Header><s:Body>${body}</s:Body></s:Envelope>`;
}

export const security = (content = '', attributes = '') =>
  `<wsse:Security xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}"${attributes}>${content}</wsse:Security>`;

/** A signer with a self-signed certificate. It needs no system tool. */
export async function party(name = 'Client') {
  const { privateKey } = keyPair('P-256', name);
  const certificate = await certificateFor(privateKey, `CN=${name}`);
  return { privateKey, certificate, signer: await createSigner(privateKey, { certificate }) };
}

/** An RSA signer under an intermediate and a root, made by openssl. */
export async function certified(scratch) {
  const pki = createPki(scratch);
  const root = pki.issue('Root', undefined, CA);
  const issuing = pki.issue('/C=SE/O=Example, Inc./CN=Issuing', root, CA);
  const leaf = pki.issue('Client', issuing, `${LEAF}\nsubjectKeyIdentifier=hash`, { key: keyPair().privateKey });
  const signer = await createSigner(leaf.key, { certificate: [leaf.pem, issuing.pem] });
  return { pki, root, issuing, leaf, signer };
}

/** `valid`, or the code of the refusal. */
export async function codeOf(call) {
  try {
    await call;
    return 'valid';
  } catch (error) {
    if (error.name !== 'XmlSealError') throw error;
    return error.code;
  }
}

/** The markup of the first element with this qualified name. */
export const part = (xml, name) => new RegExp(`<${name}[ >][^]*?</${name}>`).exec(xml)[0];

export const namesOf = (headers) => headers.map(({ localName }) => localName);

export const secondsAfter = (time, seconds) => new Date(time.getTime() + seconds * 1000);

/** For a header written by {@link security}. */
export const timestamp = (created, expires = secondsAfter(created, 300)) =>
  `<wsu:Timestamp><wsu:Created>${created.toISOString()}</wsu:Created>` +
  `${expires ? `<wsu:Expires>${expires.toISOString()}</wsu:Expires>` : ''}</wsu:Timestamp>`;
