import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { canonicalize, sign, verify } from '../../../lib';
import { resolveLimits } from '../../../lib/limits';
import { parse } from '../../../lib/xml/parser/parse';
import { toDom } from '../../../lib/xml/dom/to-dom';
import { windowsOf } from '../../../lib/xml/stream/window';
import { awkwardDocument } from '../../support/documents';
import { askLibxml2 } from '../libxml2';
import { checkStreamed } from '../subjects';
import { limits, outcome, range, signer, textOf, trusted } from '../support';

const WORDS = [
  ...['<!--', '-->', '<![CDATA[', ']]>', '<?', '?>', '</a>', '<a>', '<a/>', '&#x', '&amp;', '&#13;', '\r\n', '\ufeff'],
  ...[' xmlns=""', ' xmlns:p="urn:p"', ' p:a=""', ' xml:base="', ' xmlns:xml="http://www.w3.org/XML/1998/namespace"'],
  ...['<?xml version="1.0"', ' encoding="', 'ISO-8859-1', 'UTF-16', 'Shift_JIS', ' standalone="yes"', '<!DOCTYPE a'],
];
const DTD_WORDS = [
  ...['<!ENTITY ', '<!ATTLIST ', '<!ELEMENT ', '<!NOTATION ', '% ', '%p;', '&e;', '&#38;', '&#60;', '&#37;', 'NDATA'],
  ...['CDATA', 'ID', 'NMTOKENS', '#IMPLIED', '#FIXED', '#REQUIRED', '#PCDATA', 'EMPTY', 'ANY', 'SYSTEM', 'PUBLIC'],
];

const documents = () => [
  ...range(40).map((seed) => awkwardDocument(seed, { size: 4 })),
  Buffer.from('\ufeff<a b="é">\u{1f600}</a>', 'utf16le'),
  Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1'),
];
const dtdDocuments = () =>
  [
    ['<!ENTITY e "x&#9;y"><!ENTITY f "&e;<b c=\'&e;\'>&#38;#60;</b>">', '<a b=" &e; ">&f;&e;</a>'],
    ['<!ATTLIST a b NMTOKENS " x  y " c ID #IMPLIED d (x|y) #FIXED "x">', '<a c=" i "><a b="z"/></a>'],
    ['<!ATTLIST a xmlns CDATA "urn:a" xmlns:p CDATA "urn:p" p:b CDATA "1">', '<a><p:c/></a>'],
    ['<!ELEMENT a (#PCDATA|b)*><!ELEMENT b ((c,d?)+|e)><!ELEMENT c EMPTY><!--c--><?p d?>', '<a> <b> </b></a>'],
    ['<!ENTITY % p "<!ENTITY e \'<![CDATA[x]]><!--c--><?p?>\'>">%p;', '<a>&e;</a>'],
    ['<!NOTATION n PUBLIC "n"><!ATTLIST a b NOTATION (n) #IMPLIED>', '<a b="n"/>'],
  ].map(([subset, root]) => `<!DOCTYPE a [${subset}]>${root}`);

const canonical = (xml, method) => canonicalize(xml, { method, comments: true, allowDtd: true, limits });

/** A canonical form is its own canonical form, and the DOM says the same as the bytes. */
async function checkCanonical(bytes) {
  const { value, refusal } = await outcome(() => canonical(bytes, 'c14n'));
  if (refusal) return refusal;
  // C14N §2.3 writes a comment or instruction as it is, also with a carriage return that an entity put there.
  if (value.includes(0x0d)) return assert.match(bytes.toString('latin1').replaceAll('\0', ''), /<!ENTITY/);
  assert.equal(textOf(canonical(value, 'c14n')), textOf(value));
  assert.equal(textOf(canonical(value, 'exc-c14n')), textOf(canonical(bytes, 'exc-c14n')));
  const dom = await toDom(parse(bytes, { limits: resolveLimits(limits), allowDtd: true }));
  assert.equal(textOf(canonical(dom, 'c14n')), textOf(value));
}

export const xml = {
  seeds: documents,
  words: WORDS,
  corpus: 'c14n',
  async run(bytes) {
    const refusal = await checkCanonical(bytes);
    if (bytes.includes('DOCTYPE')) return;
    const streamed = await outcome(async () => {
      const pieces = (async function* () {
        for (let start = 0; start < bytes.length; start += 7) yield bytes.subarray(start, start + 7);
      })();
      for await (const window of windowsOf(pieces, { limits: resolveLimits(limits), allowDtd: false })) void window;
    });
    assert.equal(Boolean(streamed.refusal), Boolean(refusal), (refusal ?? streamed.refusal)?.message);
  },
};

export const dtd = { seeds: dtdDocuments, words: [...WORDS, ...DTD_WORDS], run: checkCanonical };

/** Whatever is signed verifies, in memory and streamed, and yields its canonical form. */
export const roundtrip = {
  seeds: () => [...documents(), ...dtdDocuments()],
  words: WORDS,
  async run(bytes) {
    const options = { ...trusted, limits, allowDtd: true };
    const { value: signed } = await outcome(async () =>
      sign(bytes, { signer: await signer(), limits, allowDtd: true }),
    );
    if (!signed || bytes.includes('xmldsig')) return;
    const { content } = await verify(signed, options);
    assert.equal(content.text(), textOf(canonicalize(bytes, options)));
    await checkStreamed(Buffer.from(signed), options, content);
  },
};

/** Differences from libxml2 in which the specification, or a stated rule of ours, is on our side. */
const SETTLED = [
  // We refuse these by design.
  ({ ours }) => /^ERR_(EXTERNAL_ENTITY|LIMIT)$/.test(ours?.code) || /this is XML 1\.1/.test(ours?.message),
  // Namespaces in XML §8: a processor need not check that a namespace name is a URI.
  ({ theirs }) => /is not a valid URI/.test(theirs),
  // XML §2.2 and §2.8: libxml2 stops at a NUL after the root, and takes "1." as a version.
  ({ ours, text }) => ours && (text.includes('\0') || /^.{0,3}<\?xml\s+version\s*=\s*.1\.['"]/.test(text)),
  // XML §5.1: a processor that does not validate need not report a broken validity constraint.
  ({ theirs }) => theirs?.startsWith('Not valid: '),
  // XML §2.8: a space must follow "<!DOCTYPE", and the internal subset stands before its ">".
  ({ ours, text }) => ours && /<!DOCTYPE([^ \t\r\n]|[^[]*>\[)/.test(text),
  // XML §5.1 forbids using the declarations that follow an unread parameter entity. libxml2 uses them, and we refuse.
  ({ ours, text }) => {
    const [, name] = /the entity %([\w.-]*).* is not declared/.exec(ours?.message) ?? [];
    const declaration = new RegExp(`<!ENTITY\\s+%\\s+${name}\\s`);
    // The reference must come before any declaration of its name that stands in the subset itself.
    return (
      name !== undefined &&
      !declaration.test(text.split(`%${name};`)[0].replace(/"[^"]*"|'[^']*'|<!--.*?-->|<\?.*?\?>/gs, ''))
    );
  },
  // Namespaces in XML §3 and §6.3 hold for the attributes that a DTD supplies too.
  ({ ours, text }) =>
    text.includes('<!ATTLIST') && /cannot be undeclared|are reserved|appears twice/.test(ours?.message),
  // XML §3.1: no attribute may appear twice. libxml2 drops a declaration of the prefix xml before it looks.
  ({ ours }) => /the attribute xmlns:xml appears twice/.test(ours?.message),
  // XML §2.8 lets only external entities refer to a parameter entity within a declaration. libxml2 lets internal ones too.
  ({ ours, text }) =>
    /in what the DTD adds.*cannot contain "%"/s.test(ours?.message) &&
    /<!ENTITY\s+%[^]*<!ENTITY[^]*&#(0*37|x0*25);/.test(text),
  // XML §2.3: the fifth edition lets a local name start with more characters than libxml2 takes in a DTD.
  ({ theirs }) => /:[^\0-\x7f].* is not XML Namespace compliant/s.test(theirs),
  // We read UTF-16 with no byte order mark by design. libxml2 does only if it starts with a declaration or a tag.
  ({ ours, theirs, text }) => !ours && theirs && text.slice(0, 2).includes('\0'),
  // XML §4.3.3: it is a fatal error to declare another encoding than the byte order mark shows.
  ({ ours, text }) => ours?.code === 'ERR_XML_ENCODING' && /^\xef\xbb\xbf[^>]*ISO-8859-1/i.test(text),
  // C14N §2.3: a namespace node is escaped as an attribute is. libxml2 writes its "&" bare, which is not even XML.
  ({ form, theirs }) => form && !theirs && / xmlns[^=]*="[^"]*&/.test(textOf(form)),
  // XML §4.3.3 leaves it to each processor which other encodings it knows, and by what names.
  ({ text }) => /encoding\s*=\s*['"](?!(UTF-8|ISO-8859-1)['"])/i.test(text),
];

/** Kinds of difference that a pattern cannot pin down. Each is settled only where expat reads the document as we do. */
const SETTLED_BY_EXPAT = [
  // XML §2.11 and §4.5: a carriage return that a character reference put in an entity stays one. libxml2 makes it a line feed.
  ({ ours, theirs, text }) => !ours && !theirs && /<!ENTITY.*&#(0*13|x0*d);/is.test(text),
  // XML §3.3.3: a character reference in an entity's replacement text puts its own white space in an attribute, and
  // libxml2 makes that a space.
  ({ form, theirs, text }) =>
    form && !theirs && /<!ENTITY.*&#(0*38|x0*26);#/s.test(text) && /="[^"]*&#x[9AD];/.test(textOf(form)),
  // Namespaces in XML §5 and §7: in a DTD too, elements and attributes have QNames, and entities and notations no colon.
  ({ ours, text }) =>
    ours &&
    text.includes('<!DOCTYPE') &&
    (/found ":"/.test(ours.message) ||
      (/expected a name/.test(ours.message) && /:(?![A-Za-z_])/.test(text)) ||
      /[&%][^\s;&]*:/.test(text)),
  // XML §4.4.7 and §4.4.8: within a parameter entity libxml2 follows references that are to be bypassed, and it cannot
  // include one twice in a row.
  ({ theirs, text }) => /not defined|in Markup declaration/.test(theirs) && /<!ENTITY\s+%/.test(text),
];

/** @param form - our canonical form, or undefined if we refuse the document */
async function isExpatOnOurSide(bytes, form) {
  const { error, events } = await askLibxml2(bytes, { expat: true });
  if (!form) return error !== undefined;
  // expat keeps to the names of the fourth edition of XML, so it cannot judge a document with others.
  if (error) return /invalid token/.test(error) && bytes.some((byte) => byte > 0x7f);
  return isDeepStrictEqual(events, (await askLibxml2(Buffer.from(form), { expat: true })).events);
}

export const libxml2 = {
  seeds: () => [...documents(), ...dtdDocuments()],
  words: [...WORDS, ...DTD_WORDS],
  corpus: 'c14n',
  needsLibxml2: true,
  async run(bytes) {
    const { value: form, refusal: ours } = await outcome(() => canonical(bytes, 'c14n'));
    const { error: theirs, ...forms } = await askLibxml2(bytes);
    const applies = (rule) => rule({ form, ours, theirs, text: bytes.toString('latin1') });
    if ((ours && theirs) || SETTLED.some(applies)) return;
    const isSame = !ours && !theirs && (forms.c14n ?? textOf(form)) === textOf(form);
    if (!isSame && SETTLED_BY_EXPAT.some(applies) && (await isExpatOnOurSide(bytes, form))) return;
    assert.ok(!ours && !theirs, `Only ${ours ? `xmlseal refuses: ${ours.message}` : `libxml2 refuses: ${theirs}`}`);
    for (const [method, other] of Object.entries(forms)) assert.equal(textOf(canonical(bytes, method)), other);
  },
};
