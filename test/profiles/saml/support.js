import { createCipheriv, publicEncrypt, randomBytes } from 'node:crypto';
import { createSigner } from '../../../lib';
import { certificateFor } from '../../support/certificates';
import { keyPair } from '../../support/keys';
import { refusal } from '../../support/run';

export const URN = 'urn:oasis:names:tc:SAML:2.0';
export const NAMESPACES = `xmlns:samlp="${URN}:protocol" xmlns:saml="${URN}:assertion"`;
export const IDP = 'https://idp.example.com';
export const SP = 'https://sp.example.com';
export const ACS = `${SP}/acs`;
export const SLO = `${SP}/logout`;
export const START = new Date('2026-01-15T10:00:00Z');
export const SUCCESS = `<samlp:Status><samlp:StatusCode Value="${URN}:status:Success"/></samlp:Status>`;
export const ISSUER = `<saml:Issuer>${IDP}</saml:Issuer>`;

export const codeOf = async (call) => (await refusal(call)).code;
export const minutesAfter = (start, minutes) => new Date(start.getTime() + minutes * 60_000);

/** An object that has a key, its certificate and their signer once the tests start. */
export function party(kind = 'rsa', label = '') {
  const self = { ...keyPair(kind, label) };
  beforeAll(async () => {
    self.certificate = await certificateFor(self.privateKey, `CN=Test ${kind}${label}`);
    self.signer = await createSigner(self.privateKey, { certificate: self.certificate });
  });
  return self;
}

/** The options under which `response()` is good. */
export const expecting = ({ certificate }, changes) => ({
  keys: [certificate],
  audience: SP,
  recipient: ACS,
  inResponseTo: '_request',
  now: minutesAfter(START, 1),
  ...changes,
});

const header = (id, start) => `ID="${id}" Version="2.0" IssueInstant="${start.toISOString()}"`;

export function assertion({ id = '_assertion', nameId = 'ada@example.com.test', role = 'reader', start = START } = {}) {
  const end = minutesAfter(start, 5).toISOString();
  return (
    '<saml:Assertion xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ' +
    `${header(id, start)}>${ISSUER}<saml:Subject>` +
    `<saml:NameID Format="${URN}:nameid-format:persistent" SPNameQualifier="${SP}">${nameId}</saml:NameID>` +
    `<saml:SubjectConfirmation Method="${URN}:cm:bearer">` +
    `<saml:SubjectConfirmationData NotOnOrAfter="${end}" Recipient="${ACS}" InResponseTo="_request"/>` +
    `</saml:SubjectConfirmation></saml:Subject><saml:Conditions NotBefore="${start.toISOString()}" NotOnOrAfter="${end}">` +
    `<saml:AudienceRestriction><saml:Audience>${SP}</saml:Audience></saml:AudienceRestriction></saml:Conditions>` +
    `<saml:AuthnStatement AuthnInstant="${start.toISOString()}" SessionIndex="_session"><saml:AuthnContext>` +
    `<saml:AuthnContextClassRef>${URN}:ac:classes:Password</saml:AuthnContextClassRef></saml:AuthnContext>` +
    '</saml:AuthnStatement><saml:AttributeStatement><saml:Attribute Name="role">' +
    `<saml:AttributeValue xsi:type="xs:string">${role}</saml:AttributeValue>` +
    '<saml:AttributeValue xsi:type="xs:string">R&amp;D 東京</saml:AttributeValue>' +
    '</saml:Attribute></saml:AttributeStatement></saml:Assertion>'
  );
}

export function message(type, content = '', { id = '_message', start = START, attributes = '', to = SLO } = {}) {
  const tag = `samlp:${type} ${NAMESPACES} ${header(id, start)} Destination="${to}"${attributes}`;
  return `<${tag}>${ISSUER}${content}</samlp:${type}>`;
}

export function response({ id = '_response', start = START, content = assertion({ start }) } = {}) {
  return message('Response', SUCCESS + content, { id, start, to: ACS, attributes: ' InResponseTo="_request"' });
}

export const logoutRequest = (options) =>
  message('LogoutRequest', '<saml:NameID>ada</saml:NameID><samlp:SessionIndex>_session</samlp:SessionIndex>', options);

export const logoutResponse = (options) =>
  message('LogoutResponse', SUCCESS, { attributes: ' InResponseTo="_request"', ...options });

const XENC = 'http://www.w3.org/2001/04/xmlenc#';

/** XML Encryption §5.2 and §5.5.2 with node:crypto alone, so that any text can be the plaintext. */
export function encrypted(plaintext, { publicKey }, { name = 'EncryptedAssertion', mode = 'gcm' } = {}) {
  const [key, iv] = [randomBytes(16), randomBytes(mode === 'gcm' ? 12 : 16)];
  const cipher = createCipheriv(`aes-128-${mode}`, key, iv);
  const parts = [iv, cipher.update(plaintext), cipher.final(), ...(mode === 'gcm' ? [cipher.getAuthTag()] : [])];
  const data = (bytes) => `<e:CipherData><e:CipherValue>${bytes.toString('base64')}</e:CipherValue></e:CipherData>`;
  const method = (uri) => `<e:EncryptionMethod Algorithm="${uri}"/>`;
  return (
    `<saml:${name}><e:EncryptedData xmlns:e="${XENC}" Type="${XENC}Element">` +
    method(mode === 'gcm' ? 'http://www.w3.org/2009/xmlenc11#aes128-gcm' : `${XENC}aes128-cbc`) +
    `<KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><e:EncryptedKey>${method(`${XENC}rsa-oaep-mgf1p`)}` +
    `${data(publicEncrypt(publicKey, key))}</e:EncryptedKey></KeyInfo>${data(Buffer.concat(parts))}` +
    `</e:EncryptedData></saml:${name}>`
  );
}

export const base64 = (xml) => Buffer.from(xml).toString('base64');

export function keyDescriptor(use, ...certificates) {
  const elements = certificates.map((pem) => `<X509Certificate>${pem.replace(/-----.*-----/g, '')}</X509Certificate>`);
  const info = `<KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data>${elements.join('')}</X509Data></KeyInfo>`;
  return `<KeyDescriptor${use ? ` use="${use}"` : ''}>${info}</KeyDescriptor>`;
}

export function entity(entityId, keyDescriptors, attributes = '') {
  return (
    `<EntityDescriptor xmlns="${URN}:metadata" entityID="${entityId}"${attributes}>` +
    `<IDPSSODescriptor protocolSupportEnumeration="${URN}:protocol">${keyDescriptors}` +
    `<SingleSignOnService Binding="${URN}:bindings:HTTP-Redirect" Location="${entityId}/sso"/>` +
    '</IDPSSODescriptor></EntityDescriptor>'
  );
}
