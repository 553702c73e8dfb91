// Documents made to be expensive. Each shape gives `{ xml, options, call }`; the call is `verify` unless it says otherwise.
import { generateKeyPairSync } from 'node:crypto';
import {
  append,
  DSIG,
  ENVELOPED,
  enveloped,
  EXCLUSIVE,
  filter,
  INCLUSIVE,
  reference,
  signature,
  transform,
  xpath,
} from '../rules/handmade.mjs';
import { ENCRYPTED_BELOW_LIMITS, ENCRYPTED_PAST_LIMITS } from './encryption-shapes.mjs';

const MIB = 2 ** 20;

/** Joins `count` pieces, as bytes, so that making a document takes little of the heap. */
function many(count, make) {
  const parts = [];
  for (let start = 0; start < count; start += 1000) {
    const length = Math.min(1000, count - start);
    parts.push(Buffer.from(Array.from({ length }, (_, index) => make(start + index)).join('')));
  }
  return Buffer.concat(parts);
}

const repeated = (text, count) => Buffer.alloc(Buffer.byteLength(text) * Math.floor(count), text);
const join = (...parts) => Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
/** Names of one length, in no order. */
const name = (index) => (36 ** 5 + ((index * 7919) % 36 ** 5)).toString(36);
/** V8 hashes a string of more than 16,383 characters by its length alone. */
const colliding = (index) => 'x'.repeat(16_400) + name(index);

const TARGET = '<t Id="t"></t>';
const EXCLUSIVELY = [transform(EXCLUSIVE)];
const OF_TARGET = signature(reference('#t', TARGET, { transforms: EXCLUSIVELY }));

/** Unsigned content beside a small signed element: what anyone can add to a genuine document. */
const beside = (...content) => ({ xml: join('<r>', ...content, TARGET, OF_TARGET, '</r>') });
/** Content under a genuine signature that it does not match, which shows only once all of it has been digested. */
function under(transforms, ...content) {
  return { xml: join('<r>', ...content, signature(reference('', '', { transforms })), '</r>') };
}
const whole = (...content) => under([ENVELOPED, ...EXCLUSIVELY], ...content);
/** A genuine signature with `content` put in at `mark`: work that comes before the key is consulted. */
function within(mark, ...content) {
  const at = OF_TARGET.indexOf(mark);
  return { xml: join(`<r>${TARGET}`, OF_TARGET.slice(0, at), ...content, OF_TARGET.slice(at), '</r>') };
}
function withDtd(subset, { xml }) {
  return { xml: join('<!DOCTYPE r [', subset, ']>', xml), options: { allowDtd: true } };
}
const withOptions = (options, shape) => ({ ...shape, options });
const calling = (call, shape) => ({ ...shape, call });
const laughs = (text) =>
  `<!ENTITY e0 "${text}">${many(12, (level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`)}`;
const saml = (...content) => ({
  call: 'saml',
  xml: join('<Response xmlns="urn:oasis:names:tc:SAML:2.0:protocol" Id="t">', OF_TARGET, ...content, '</Response>'),
});

/** By name: the limit that it passes, and the shape. */
export const PAST_LIMITS = {
  'a document of 513 MiB': ['maxDocumentBytes', () => ({ xml: Buffer.alloc(513 * MIB) })],
  'a million open elements': ['maxDepth', () => beside(repeated('<e>', 1e6))],
  'a chain of 10,000 entities': [
    'maxDepth',
    () =>
      withDtd(
        many(1e4, (i) => `<!ENTITY e${i} "&e${i + 1};">`),
        beside('&e0;'),
      ),
  ],
  'a million attributes': [
    'maxAttributes',
    () =>
      beside(
        '<e',
        many(1e6, (i) => ` a${i}=""`),
        '/>',
      ),
  ],
  '100,000 attribute defaults': [
    'maxAttributes',
    () => withDtd(`<!ATTLIST e${many(1e5, (i) => ` a${i} CDATA ""`)}>`, beside('<e/>')),
  ],
  'a million declarations on one element': [
    'maxNamespaces',
    () =>
      beside(
        '<e',
        many(1e6, (i) => ` xmlns:p${i}="u"`),
        '/>',
      ),
  ],
  'declarations that add up over the depth': [
    'maxNamespaces',
    () => beside(many(500, (i) => `<e${many(10, (j) => ` xmlns:p${i}_${j}="u"`)}>`)),
  ],
  'a new prefix on each element': [
    'maxDocumentBytes',
    () => beside(many(2e7 / 22, (i) => `<e xmlns:p${name(i)}="u"/>`)),
  ],
  'a new namespace on each element': [
    'maxDocumentBytes',
    () => beside(many(2e7 / 19, (i) => `<e xmlns="${name(i)}"/>`)),
  ],
  'long prefixes of one length': [
    'maxDocumentBytes',
    () => beside(many(2e7 / 16_400, (i) => `<e xmlns:${colliding(i)}="u"/>`)),
  ],
  'an element name of 100 MiB': ['maxNameLength', () => beside('<', repeated('e', 100 * MIB), '/>')],
  'an attribute name of 100 MiB': ['maxNameLength', () => beside('<e ', repeated('a', 100 * MIB), '=""/>')],
  'a namespace URI of 100 MiB': ['maxNameLength', () => beside('<e xmlns="', repeated('u', 100 * MIB), '"/>')],
  '50,000 signatures': ['maxSignatures', () => beside(repeated(OF_TARGET, 5e4))],
  'three million Signature elements in a streamed file': [
    'maxDocumentBytes',
    () => calling('file', beside(`<e xmlns="${DSIG}">`, repeated('<Signature/>', 3e6), '</e>')),
  ],
  '100,000 references': ['maxReferences', () => within('</SignedInfo>', repeated(reference('#t', TARGET), 1e5))],
  '100,000 transforms': ['maxTransforms', () => under(Array(1e5).fill(ENVELOPED))],
  'nested entities in text': ['maxEntityBytes', () => withDtd(laughs('ha'), beside('&e12;'))],
  'nested entities in an attribute': ['maxEntityBytes', () => withDtd(laughs('h&#9;'), beside('<e a="&e12;"/>'))],
  'nested entities that are empty': ['maxEntityBytes', () => withDtd(laughs(''), beside('&e12;'))],
  'an entity of white space, used often in an attribute': [
    'maxEntityBytes',
    () => withDtd(`<!ENTITY e "${'a\t'.repeat(5e4)}">`, beside('<e a="', repeated('&e;', 1e4), '"/>')),
  ],
  'a long attribute default, used often': [
    'maxEntityBytes',
    () => withDtd(`<!ATTLIST e a CDATA "${'x'.repeat(1e5)}">`, beside(repeated('<e/>', 1e5))),
  ],
  'a long URI that every element declares again': [
    'maxOutputBytes',
    () => whole(`<e xmlns:p="${'u'.repeat(6e4)}">`, repeated('<p:e/>', 1e5), '</e>'),
  ],
  'a long URI that is declared again within SignedInfo': [
    'maxOutputBytes',
    () => within('</DigestValue>', `<e xmlns:p="${'u'.repeat(6e4)}">`, repeated('<p:e/>', 1e5), '</e>'),
  ],
  '1,000 references to one large element': [
    'maxOutputBytes',
    () => {
      const large = `<t Id="t">${'x'.repeat(MIB)}</t>`;
      return { xml: `<r>${large}${signature(Array(1000).fill(reference('#t', large)))}</r>` };
    },
  ],
  '100 copies of a signature over a large element': [
    'maxOutputBytes',
    () => {
      const large = `<t Id="t">${'x'.repeat(2 * MIB)}</t>`;
      return { xml: `<r>${large}${signature(reference('#t', large)).repeat(100)}</r>` };
    },
  ],
  'xml:base on every ancestor of SignedInfo': [
    'maxOutputBytes',
    () => ({
      xml: join(
        repeated(`<e xml:base="${'a/'.repeat(5e4)}">`, 20),
        OF_TARGET.replace(EXCLUSIVE, 'http://www.w3.org/2006/12/xml-c14n11'),
        '</e>'.repeat(20),
      ),
    }),
  ],
  'an XPath of cubic cost': [
    'maxXPathSteps',
    () => under([xpath('count(//*[count(//*) = 1]) = 0')], repeated('<e/>', 5000)),
  ],
  'an XPath that reads all text for each node': [
    'maxXPathSteps',
    () => under([xpath('contains(/, "y")')], repeated(`<e>${'x'.repeat(100)}</e>`, 2e4)),
  ],
  'an XPath over many namespace nodes': [
    'maxXPathSteps',
    () => under([xpath('self::*')], `<e${many(4000, (i) => ` xmlns:p${i}="u"`)}>`, repeated('<e/>', 2e4), '</e>'),
  ],
  'a filter that joins the following nodes of each node': [
    'maxXPathSteps',
    () => under([filter('subtract', '//*/following::*/preceding::*')], repeated('<e/>', 5e4)),
  ],
  ...ENCRYPTED_PAST_LIMITS,
};

const [VALID, CHANGED, FORGED] = ['valid', 'ERR_DIGEST_MISMATCH', 'ERR_SIGNATURE_MISMATCH'];

/** By name: the outcome, and the shape of about `size` bytes. All stay below the limits. */
export const BELOW_LIMITS = {
  'ordinary records': [CHANGED, (size) => whole(repeated('<e b="1" a="2">some text</e>\n', size / 29))],
  'empty elements': [CHANGED, (size) => whole(repeated('<e/>', size / 4))],
  'elements 500 deep': [CHANGED, (size) => whole(repeated('<e>'.repeat(500) + '</e>'.repeat(500), size / 3500))],
  '4,000 attributes on each element': [
    CHANGED,
    (size) => whole(repeated(`<e${many(4000, (i) => ` a${name(i)}=""`)}/>`, size / 44e3)),
  ],
  'attribute names that differ only at the end': [
    CHANGED,
    (size) => whole(repeated(`<e${many(100, (i) => ` ${'a'.repeat(1000)}${name(i)}=""`)}/>`, size / 1e5)),
  ],
  'attributes in long namespaces that differ only at the end': [
    VALID,
    (size) =>
      beside(
        `<e${many(4, (i) => ` xmlns:p${i}="${'u'.repeat(Math.min(size / 100, 6e4))}${i}"`)}>`,
        repeated('<e p3:a="" p1:a="" p2:a="" p0:a=""/>', size / 36),
        '</e>',
      ),
  ],
  'long namespaces of one length': [
    VALID,
    (size) => beside(many(size / 16_400, (i) => `<e xmlns="${colliding(i)}"/>`)),
  ],
  'long IDs of one length': [VALID, (size) => beside(many(size / 16_400, (i) => `<e Id="${colliding(i)}"/>`))],
  'long entity names of one length': [
    VALID,
    (size) =>
      withDtd(
        many(size / 16_400, (i) => `<!ENTITY ${colliding(i)} "">`),
        beside(),
      ),
  ],
  'short IDs': [VALID, (size) => beside(many(size / 16, (i) => `<e Id="${name(i)}"/>`))],
  'an ID of white space': [VALID, (size) => beside('<e Id="x', repeated('\t', size), 'x"/>')],
  'an ID of character references': [VALID, (size) => beside('<e Id="', repeated('&lt;', size / 4), '"/>')],
  '4,000 namespaces in scope, canonicalized inclusively': [
    CHANGED,
    (size) =>
      under(
        [ENVELOPED, transform(INCLUSIVE)],
        many(400, (i) => `<e${many(10, (j) => ` xmlns:p${i}_${j}="u"`)}>`),
        repeated('<p0_0:e xmlns:q="v"/>', size / 21),
        '</e>'.repeat(400),
      ),
  ],
  'Signature elements, of which one is chosen': [
    VALID,
    (size) =>
      withOptions(
        { signature: 0 },
        { xml: join(`<r>${TARGET}${OF_TARGET}<e xmlns="${DSIG}">`, repeated('<Signature/>', size / 12), '</e></r>') },
      ),
  ],
  '100 signatures by the last of up to 100 keys': [
    VALID,
    (size) => {
      const pairs = Array.from({ length: size / 2e5 }, () => generateKeyPairSync('ec', { namedCurve: 'P-256' }));
      const signed = signature(reference('#t', TARGET), { algorithm: 'ecdsa-sha256', key: pairs.at(-1).privateKey });
      return { xml: `<r>${TARGET}${signed.repeat(100)}</r>`, options: { keys: pairs.map((pair) => pair.publicKey) } };
    },
  ],
  'Objects in a Signature': [VALID, (size) => within('</Signature>', repeated('<Object/>', size / 9))],
  'comments in a SignatureValue': [VALID, (size) => within('</SignatureValue>', repeated(' <!---->', size / 8))],
  'line ends in a SignatureValue': [VALID, (size) => within('</SignatureValue>', repeated('\r', size))],
  'white space in SignedInfo': [FORGED, (size) => within('</SignedInfo>', repeated('&#9;', size / 4))],
  'a long PrefixList in SignedInfo': [
    'ERR_SIGNATURE_MALFORMED',
    (size) =>
      within(
        '</CanonicalizationMethod>',
        `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="`,
        many(size / 7, (i) => `${name(i)} `),
        '"/>',
      ),
  ],
  'a simple XPath for each node': [
    CHANGED,
    (size) => under([xpath('not(self::x)')], repeated('<e>text</e>', size / 11)),
  ],
  'a filter that subtracts every other element': [
    CHANGED,
    (size) => under([filter('subtract', '//x')], repeated('<e>text</e><x/>', size / 15)),
  ],
  'short IDs in a file': [VALID, (size) => calling('file', beside(many(size / 16, (i) => `<e Id="${name(i)}"/>`)))],
  'elements in a SAML response': ['ERR_SAML_PROFILE', (size) => saml(repeated('<e/>', size / 4))],
  'Signature elements in a SAML response': [
    'ERR_SAML_PROFILE',
    (size) => saml(repeated(`<Signature xmlns="${DSIG}"/>`, size / 55)),
  ],
  'changed records, explained': [
    CHANGED,
    (size) => calling('explain', { xml: append(enveloped('<r></r>'), '\n  <e b="1">text</e>'.repeat(size / 20)) }),
  ],
  ...ENCRYPTED_BELOW_LIMITS,
};
