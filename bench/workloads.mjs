// The benchmark's unsigned documents. The same arguments give the same bytes.
import { createHash } from 'node:crypto';

const SAML = 'urn:oasis:names:tc:SAML:2.0';
const NAMES = [
  'École Normale',
  'Q&amp;A Systems',
  '大阪 Sample',
  'Widgets &lt;UK&gt;',
  'Sample Institute',
  'Bäcker und Co',
];

const noise = (seed, length) => createHash('shake128', { outputLength: length }).update(String(seed)).digest();
const varying = (index, limit) => (Math.imul(index + 1, 0x9e3779b1) >>> 7) % limit;
const nameAt = (index) => NAMES[varying(index, NAMES.length)];

function tag(name, attributes, ...children) {
  const start = Object.entries(attributes).reduce((text, [key, value]) => `${text} ${key}="${value}"`, `<${name}`);
  return children.length === 0 ? `${start}/>` : `${start}>${children.join('')}</${name}>`;
}

/** A SAML response of about 5 KB with 16 attributes. */
function response() {
  const saml = (name, ...rest) => tag(`saml:${name}`, ...rest);
  const [now, until, acs] = ['2026-03-02T08:30:00Z', '2026-03-02T08:35:00Z', 'https://app.example.net/acs'];
  const header = (seed) => ({ ID: `_${noise(seed, 16).toString('hex')}`, Version: '2.0', IssueInstant: now });
  const issuer = saml('Issuer', {}, 'https://login.example.net');
  const claim = (_, index) =>
    saml(
      'Attribute',
      { NameFormat: `${SAML}:attrname-format:uri`, Name: `urn:sample:claims:${index}` },
      saml('AttributeValue', { 'xsi:type': 'xs:string' }, nameAt(index)),
    );
  const confirmation = saml('SubjectConfirmationData', {
    NotOnOrAfter: until,
    Recipient: acs,
    InResponseTo: '_pending',
  });
  const assertion = saml(
    'Assertion',
    {
      'xmlns:xs': 'http://www.w3.org/2001/XMLSchema',
      'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
      ...header(1),
    },
    issuer,
    saml(
      'Subject',
      {},
      saml('NameID', { Format: `${SAML}:nameid-format:persistent` }, noise(2, 20).toString('hex')),
      saml('SubjectConfirmation', { Method: `${SAML}:cm:bearer` }, confirmation),
    ),
    saml(
      'Conditions',
      { NotBefore: now, NotOnOrAfter: until },
      saml('AudienceRestriction', {}, saml('Audience', {}, 'https://app.example.net')),
    ),
    saml(
      'AuthnStatement',
      { AuthnInstant: now, SessionIndex: '_7' },
      saml('AuthnContext', {}, saml('AuthnContextClassRef', {}, `${SAML}:ac:classes:Password`)),
    ),
    saml('AttributeStatement', {}, ...Array.from({ length: 16 }, claim)),
  );
  const status = tag('samlp:Status', {}, tag('samlp:StatusCode', { Value: `${SAML}:status:Success` }));
  const namespaces = { 'xmlns:samlp': `${SAML}:protocol`, 'xmlns:saml': `${SAML}:assertion` };
  return [
    tag(
      'samlp:Response',
      { ...namespaces, ...header(3), Destination: acs, InResponseTo: '_pending' },
      issuer,
      status,
      assertion,
    ),
  ];
}

/** One service of a federation: indented, with three namespaces, a certificate and a comment. */
function entity(index) {
  const block = (depth, name, attributes, ...children) => {
    const line = (level) => `\n${'  '.repeat(level)}`;
    return tag(name, attributes, ...children.map((child) => line(depth + 1) + child), line(depth));
  };
  const site = `https://app${index}.example.net`;
  const info = block(
    4,
    'mdui:UIInfo',
    {},
    tag('mdui:DisplayName', { 'xml:lang': 'en' }, nameAt(index)),
    tag('mdui:Logo', { width: 64, height: 48 }, `${site}/icon.png?v=2&amp;s=1`),
  );
  const base64 = `\n${noise(index, 900)
    .toString('base64')
    .match(/.{1,64}/g)
    .join('\n')}\n        `;
  const key = tag('ds:KeyInfo', {}, tag('ds:X509Data', {}, tag('ds:X509Certificate', {}, base64)));
  const service = (_, n) =>
    tag('md:AssertionConsumerService', {
      index: n,
      Location: `${site}/acs/${n}`,
      Binding: `${SAML}:bindings:HTTP-POST`,
    });
  const role = block(
    2,
    'md:SPSSODescriptor',
    { protocolSupportEnumeration: `${SAML}:protocol` },
    block(3, 'md:Extensions', {}, info),
    block(3, 'md:KeyDescriptor', { use: 'signing' }, key),
    ...Array.from({ length: 4 }, service),
  );
  const contact = tag(
    'md:ContactPerson',
    { contactType: 'technical' },
    tag('md:EmailAddress', {}, `mailto:help@app${index}.example.net`),
  );
  return `  ${block(1, 'md:EntityDescriptor', { entityID: `${site}/federation` }, role, `<!-- approved in ${2005 + varying(index, 20)} -->`, contact)}\n`;
}

/** One booking: small elements, attributes out of order and in both quotes, and escapes. */
function booking(index) {
  const amount = tag('Amount', { currency: index % 3 ? 'CHF' : 'GBP' }, (varying(index, 9e6) / 100).toFixed(2));
  const rate = tag('vat:Rate', { 'vat:band': 'A', basis: 'net' }, varying(index, 27));
  return `<Entry serial="${index}" day='2026-03-${10 + varying(index, 21)}' account="${varying(index, 9000)}">${tag('Payee', {}, nameAt(index))}${amount}${rate}<Closed/></Entry>\n`;
}

function* filled(name, attributes, item, megabytes) {
  const [start, end] = tag(name, attributes, '\n\0').split('\0');
  yield `<?xml version="1.0" encoding="UTF-8"?>\n${start}`;
  for (let index = 0, left = megabytes * 1e6; left > 0;) {
    const items = Array.from({ length: 20 }, () => item(index++)).join('');
    left -= Buffer.byteLength(items);
    yield items;
  }
  yield `${end}\n`;
}

const FEDERATION = {
  'xmlns:md': `${SAML}:metadata`,
  'xmlns:ds': 'http://www.w3.org/2000/09/xmldsig#',
  'xmlns:mdui': 'urn:oasis:names:tc:SAML:metadata:ui',
  ID: '_all',
  Name: 'urn:sample:federation',
};
const BOOKS = { xmlns: 'urn:sample:books', 'xmlns:vat': 'urn:sample:vat', ID: '_books' };

/** The pieces of `response`, `metadata MB` or `ledger MB`. */
export function workload(name) {
  const [kind, megabytes] = name.split(' ');
  if (kind === 'response') return response();
  return kind === 'metadata'
    ? filled('md:EntitiesDescriptor', FEDERATION, entity, megabytes)
    : filled('Books', BOOKS, booking, megabytes);
}
