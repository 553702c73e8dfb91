// Documents to try. They are made on the spot with a new key, so their times are current and the page holds no key.

import { sign } from '../dsig/sign/sign';
import { createSigner, type Signer } from '../engine/signer';
import { selfSignedCertificate } from '../keys/x509/self-signed';
import { SAML, SAMLP } from '../profiles/saml/element';
import { signSaml } from '../profiles/saml/sign';
import { toBase64 } from '../runtime/base64';
import { utf8Bytes } from '../runtime/platform';
import { element } from '../xml/escape';

export interface Sample {
  readonly document: string;
  readonly key: string;
  readonly original?: string;
}

interface Party {
  readonly signer: Signer;
  readonly certificate: string;
}

const [IDP, SP] = ['https://login.example.com', 'https://app.example.com'];
const URN = 'urn:oasis:names:tc:SAML:2.0';
const ORDER = '<order id="1042"><item>Green tea</item><total currency="EUR">12.50</total></order>';

const parties = new Map<string, Promise<Party>>();

async function newParty(name: string): Promise<Party> {
  const algorithm = {
    name: 'RSASSA-PKCS1-v1_5',
    hash: 'SHA-256',
    modulusLength: 2048,
    publicExponent: Uint8Array.of(1, 0, 1),
  };
  const { privateKey } = await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify']);
  const pkcs8 = new Uint8Array(await crypto.subtle.exportKey('pkcs8', privateKey));
  const { pem } = await selfSignedCertificate(await createSigner(pkcs8), `CN=${name}`, 365);
  return { signer: await createSigner(pkcs8, { certificate: pem }), certificate: pem };
}

function party(name: string): Promise<Party> {
  const made = parties.get(name) ?? newParty(name);
  parties.set(name, made);
  return made;
}

function response(): string {
  const inMinutes = (minutes: number): string =>
    new Date(Date.now() + minutes * 60_000).toISOString().replace(/\.\d+/, '');
  const saml = (name: string, attributes: Record<string, string>, ...content: string[]): string =>
    element(`saml:${name}`, attributes, content.join(''));
  const header = (ID: string): Record<string, string> => ({ ID, Version: '2.0', IssueInstant: inMinutes(0) });
  const data = saml('SubjectConfirmationData', { NotOnOrAfter: inMinutes(60), Recipient: `${SP}/acs` });
  const assertion = saml(
    'Assertion',
    header('_assertion'),
    saml('Issuer', {}, IDP),
    saml(
      'Subject',
      {},
      saml('NameID', {}, 'user@example.com'),
      saml('SubjectConfirmation', { Method: `${URN}:cm:bearer` }, data),
    ),
    saml(
      'Conditions',
      { NotBefore: inMinutes(-1), NotOnOrAfter: inMinutes(60) },
      saml('AudienceRestriction', {}, saml('Audience', {}, SP)),
    ),
    saml(
      'AuthnStatement',
      { AuthnInstant: inMinutes(0) },
      saml('AuthnContext', {}, saml('AuthnContextClassRef', {}, `${URN}:ac:classes:Password`)),
    ),
    saml('AttributeStatement', {}, saml('Attribute', { Name: 'role' }, saml('AttributeValue', {}, 'reader'))),
  );
  const status = element('samlp:Status', {}, element('samlp:StatusCode', { Value: `${URN}:status:Success` }));
  const attributes = { 'xmlns:samlp': SAMLP, 'xmlns:saml': SAML, ...header('_response'), Destination: `${SP}/acs` };
  return element('samlp:Response', attributes, saml('Issuer', {}, IDP) + status + assertion);
}

const asForm = (xml: string): string => `SAMLResponse=${encodeURIComponent(toBase64(utf8Bytes(xml)))}`;

async function login(encryptFor?: string): Promise<Sample> {
  const { signer, certificate } = await party('Sample identity provider');
  return { document: await signSaml(response(), { signer, target: 'assertion', encryptFor }), key: certificate };
}

/** By the label of its button. */
export const SAMPLES: Readonly<Record<string, () => Promise<Sample>>> = {
  async 'Good login'() {
    const { document, key } = await login();
    return { document: asForm(document), key };
  },
  async 'Edited login'() {
    const { document, key } = await login();
    return { document: asForm(document.replace('>reader<', '>admin<')), key, original: document };
  },
  async 'Encrypted login'() {
    const { document, key } = await login((await party('Sample application')).certificate);
    return { document: asForm(document), key };
  },
  async 'Wrong certificate'() {
    return { document: asForm((await login()).document), key: (await party('Sample application')).certificate };
  },
  async 'Indented order'() {
    const { signer, certificate } = await party('Sample application');
    return { document: (await sign(ORDER, { signer })).replaceAll('><', '>\n<'), key: certificate };
  },
};
