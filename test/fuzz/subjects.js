// Genuine documents, and for each the property that every change to it must keep: it is refused, or yields what was signed.

import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { sign, verify } from '../../lib';
import { NeedsMemory } from '../../lib/dsig/stream/source';
import { openStreamed, verifyStreamed } from '../../lib/dsig/stream/verify';
import { resolveLimits } from '../../lib/limits';
import { signSaml, verifySamlResponse } from '../../lib/profiles/saml';
import { SignedObject } from '../../lib/profiles/signed-object';
import { signSoap, verifySoap } from '../../lib/profiles/soap';
import { parse } from '../../lib/xml/parser/parse';
import { toDom } from '../../lib/xml/dom/to-dom';
import { expecting, response } from '../profiles/saml/support';
import { envelope, WSU } from '../profiles/soap/support';
import {
  append,
  DSIG,
  ENVELOPED,
  EXCLUSIVE,
  filter,
  reference,
  signature,
  transform,
  xpath,
} from '../rules/handmade.mjs';
import { limits, once, outcome, signer, textOf, trusted } from './support';

const ITEM = '<item Id="i">tea &amp; 東京</item>';
const NOTE = '<p:note xmlns:p="urn:p" Id="n" p:a="1">soon</p:note>';
const ORDER = `<order Id="o">${ITEM}\n${NOTE}</order>`;
const OBJECT = `<Object xmlns="${DSIG}" Id="b">tea</Object>`;
/** One key signs for all subjects, so each may be shown what was signed for another. By URI. */
const SIGNED = { '': ORDER, '#o': ORDER, '#i': ITEM, '#n': NOTE, '#b': OBJECT };
const EXCLUSIVELY = transform(EXCLUSIVE);
const over = (uri, content, ...transforms) => reference(uri, content, { transforms });
const BINDS_DS = { attributes: ` xmlns:ds="${DSIG}"` };

/** What an application could read from an element, but for Signatures. */
function outline(element) {
  const attributes = Array.from(element.attributes)
    .filter(({ name }) => !/^xmlns(:|$)/.test(name))
    .map(({ namespaceURI, localName, value }) => `${namespaceURI} ${localName}=${value}`);
  const content = Array.from(element.childNodes, (node) => {
    if (node.nodeType === node.COMMENT_NODE || (node.namespaceURI === DSIG && node.localName === 'Signature'))
      return '';
    if (node.nodeType === node.ELEMENT_NODE) return outline(node);
    return node.nodeType === node.TEXT_NODE ? node.data : `<?${node.target} ${node.data}?>`;
  });
  return `<${element.namespaceURI} ${element.localName} ${attributes.sort()}>${content.join('')}</>`;
}

async function streamedContent(bytes, options) {
  const size = 1 + (bytes.length % 97);
  async function* chunks() {
    for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
  }
  const parts = [];
  const document = await openStreamed({ name: 'the input', size: bytes.length, chunks }, new Map(), options);
  const { content } = await verifyStreamed(document, options, async (part) => parts.push(Buffer.from(part)));
  return [textOf(Buffer.concat(parts)), content.coversDocument];
}

/** The streamed verifier either asks for memory, or agrees with `content`, which is undefined for a refusal. */
export async function checkStreamed(bytes, options, content) {
  try {
    const { value, refusal } = await outcome(() => streamedContent(bytes, options));
    assert.deepEqual(value, content && [content.text(), content.coversDocument], refusal?.message);
  } catch (error) {
    if (!(error instanceof NeedsMemory)) throw error;
  }
}

function document(xml, extra) {
  const options = { ...trusted, limits, allowDtd: true, ...extra };
  async function check(bytes) {
    const { value } = await outcome(() => verify(bytes, options));
    await checkStreamed(bytes, options, value?.content);
    if (!value) return false;
    for (const { references } of value.signatures) {
      for (const content of references) assert.equal(content.text(), SIGNED[content.uri]);
    }
    const { documentElement } = await toDom(parse(bytes, { limits: resolveLimits(limits), allowDtd: true }));
    if (value.content.coversDocument) {
      // What .NET digests can differ from the document in white space, as docs/interop.md says.
      const read = (element) => (options.compatibility ? outline(element).replace(/[ \t\r\n]/g, '') : outline(element));
      assert.equal(read(documentElement), read((await value.content.document()).documentElement));
    } else assert.ok(options.allowPartial || documentElement.localName === 'Signature');
    return true;
  }
  return { xml, check };
}

const whole = (transforms, options) => append(ORDER, signature(over('', ORDER, ...transforms), options));

/** Subjects whose every accepted form must read as one of the genuine ones does. */
async function readingTheSame(documents, read) {
  const genuine = await Promise.all(documents.map(read));
  async function check(bytes) {
    const { value } = await outcome(() => read(bytes));
    if (value) assert.deepEqual(value, genuine.find((one) => isDeepStrictEqual(one, value)) ?? genuine[0]);
    return value !== undefined;
  }
  return documents.map((xml) => ({ xml, check }));
}

const samlResponses = once(async () => {
  const signed = async (target) => signSaml(response(), { signer: await signer(), target });
  return readingTheSame(await Promise.all(['assertion', 'response', 'both'].map(signed)), async (xml) => {
    const login = await verifySamlResponse(xml, expecting({}, trusted));
    return { ...login, assertion: login.assertion.text(), signatures: undefined };
  });
});

const signedObjects = once(async () => {
  const inner = await SignedObject.sign({ item: 'tea', count: 2 }, await signer(), { purpose: 'order' });
  const outer = await SignedObject.sign(inner, await signer(), { purpose: 'order' });
  const read = (xml) => SignedObject.parse(xml).verifyChain({ ...trusted, purpose: 'order' });
  return readingTheSame([inner, outer].map(String), read);
});

const soapMessages = once(async () => {
  const now = new Date('2030-01-31T12:00:00Z');
  // Inputs are kept between runs, so the parts must not get random IDs.
  const named = envelope().replace(/<\w:(To|Body)/g, `$& xmlns:wsu="${WSU}" wsu:Id="$1"`);
  return readingTheSame([await signSoap(named, { signer: await signer(), now, parts: ['To'] })], async (xml) => {
    const { body, headers, timestamp } = await verifySoap(xml, { ...trusted, limits, now });
    return [timestamp, ...[body, ...headers].map((part) => part.text())];
  });
});

const partly = { allowPartial: true };
const [item, note] = [over('#i', ITEM, EXCLUSIVELY), over('#n', NOTE, EXCLUSIVELY)];

/** By name: the genuine `xml`, and `check(bytes)`, which says whether they were accepted and throws if wrongly. */
export const SUBJECTS = Object.fromEntries(
  Object.entries({
    enveloped: () => document(whole([ENVELOPED, EXCLUSIVELY])),
    'enveloped, inclusive, first of its signatures': () => document(whole([ENVELOPED]), { signature: 0 }),
    'enveloped, read as .NET would': () => document(whole([ENVELOPED]), { compatibility: 'dotnet' }),
    'the root by its ID': () => document(append(ORDER, signature(over('#o', ORDER, ENVELOPED, EXCLUSIVELY)))),
    'two elements': () => document(append(ORDER, signature([item, note])), partly),
    'two signatures': () => document(append(ORDER, signature(item) + signature(note)), partly),
    enveloping: () => document(signature(over('#b', OBJECT, EXCLUSIVELY), { after: OBJECT })),
    XPath: () =>
      document(whole([xpath('not(ancestor-or-self::ds:Signature)'), EXCLUSIVELY], BINDS_DS), { signature: 0 }),
    'Filter 2.0': () => document(whole([filter('subtract', '//ds:Signature | //evil'), EXCLUSIVELY], BINDS_DS)),
    'signed here, with KeyInfo': async () =>
      document(await sign(ORDER, { signer: await signer(), keyInfo: { keyName: 'k', keyValue: 'der' } })),
    'SAML, assertion signed': async () => (await samlResponses())[0],
    'SAML, response signed': async () => (await samlResponses())[1],
    'SAML, both signed': async () => (await samlResponses())[2],
    SOAP: async () => (await soapMessages())[0],
    SignedObject: async () => (await signedObjects())[0],
    'SignedObject, nested': async () => (await signedObjects())[1],
  }).map(([name, make]) => [name, once(make)]),
);
