// What makes SignedXml refuse a signature, whatever its digests are. The tests show each on .NET 10.

import { DSIG } from '../../algorithms/uris';
import { CANONICALIZATION_METHODS, findCanonicalization } from '../../c14n/method';
import { forEachRow, type Selection, subtree, without } from '../../c14n/selection';
import { excerpt, option, type Wording, words, XmlSealError } from '../../errors';
import { isNcName } from '../../xml/chars';
import { XML_NAMESPACE } from '../../xml/tree/namespaces';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import type { Context } from '../context';
import { isSameDocument, parseTarget } from '../references/dereference';
import { BASE64, ENVELOPED } from '../references/transforms/table';
import { algorithmOf } from '../syntax/elements';
import { readSignatureMethod, requireDigest } from '../syntax/methods';
import { nameReference, readReferences, type ReferenceSyntax, type SignatureSyntax } from '../syntax/signature';
import { rewritten } from './normalization';

// ECDSA is there once its SignatureDescription is registered.
const ALGORITHMS = /^(rsa-sha(1|256|384|512)|dsa-sha1|ecdsa-sha(256|384|512)|hmac-(md5|sha(1|256|384|512)))$/;
const DIGESTS = /^(md5|sha(1|256|384|512))$/;
const METHODS = CANONICALIZATION_METHODS.filter(({ name }) => name !== 'c14n11').map(({ uri }) => uri);
const TRANSFORMS = [ENVELOPED, BASE64, ...METHODS];
const X509_ITEMS = ['X509Certificate', 'X509IssuerSerial', 'X509SubjectName', 'X509SKI', 'X509CRL'];
const MAX_REFERENCES = 100;
const MAX_DEPTH = 64;

export function incompatible(cause: string, advice: Wording): XmlSealError {
  return new XmlSealError(
    'ERR_INCOMPATIBLE',
    words`.NET's SignedXml would not accept this signature: ${cause}. ${advice}.`,
  );
}

/** Refuses a blank Signature that no digests or value could make .NET accept. */
export function checkAcceptable(context: Context, syntax: SignatureSyntax): void {
  const { tree, parsing } = context;
  const references = readReferences(tree, syntax, parsing.limits);
  const { name } = readSignatureMethod(tree, syntax.signatureMethod).algorithm;
  if (!ALGORITHMS.test(name)) {
    throw incompatible(`it does not have ${name}`, 'Use RSA or ECDSA with SHA-256, SHA-384 or SHA-512, or dsa-sha1');
  }
  const method = algorithmOf(tree, syntax.canonicalizationMethod);
  if (!METHODS.includes(method)) throw incompatible('it does not have C14N 1.1', 'Use exc-c14n or c14n');
  if (references.length > MAX_REFERENCES) {
    const cause = `it reads at most ${MAX_REFERENCES} references, and there are ${references.length}`;
    throw incompatible(cause, 'Sign an element that holds them all');
  }
  for (const data of syntax.keyInfo === undefined ? [] : tree.childrenNamed(syntax.keyInfo, DSIG, 'X509Data')) {
    if (X509_ITEMS.some((item) => tree.childrenNamed(data, DSIG, item).length > 0)) continue;
    throw incompatible('it refuses an X509Data with nothing in it that it knows', 'Include the certificate in keyInfo');
  }
  forEachRow(subtree(tree, syntax.signedInfo, false), (row) => {
    if (rewritten(tree, row, 'XmlReader') === undefined) return;
    throw incompatible(
      `it changes the tab in the attribute ${excerpt(tree.name(row))} of a Reference`,
      'Remove the tab',
    );
  });
  checkXmlPrefix(context, subtree(tree, syntax.signedInfo, false), tree.root, method);
  for (const reference of references) checkReference(context, reference);
}

function checkReference(context: Context, reference: ReferenceSyntax): void {
  const { tree } = context;
  const { uri, transforms, signature } = reference;
  const name = nameReference(tree, reference);
  if (tree.attribute(reference.element, 'URI') === undefined) {
    throw incompatible(`it follows no Reference without a URI, as ${name} is`, 'Write URI="" for the document');
  }
  if (!isSameDocument(uri)) {
    throw incompatible(`it follows no URI out of the document, as that of ${name} is`, 'Put the data in an Object');
  }
  const digest = requireDigest(reference.digestUri).name;
  if (!DIGESTS.test(digest)) throw incompatible(`it does not have ${digest}, the digest of ${name}`, 'Use sha256');
  const refused = transforms.find((transform) => !TRANSFORMS.includes(transform.uri));
  if (refused) {
    const advice = 'Use only enveloped-signature, base64, c14n and exc-c14n. That rules out cosign, which needs XPath';
    throw incompatible(`it refuses the transform ${excerpt(refused.uri)} of ${name}`, advice);
  }
  const root = targetOf(context, uri, name);
  const target = without(
    subtree(tree, root, false),
    transforms.some((step) => step.uri === ENVELOPED) ? [signature] : [],
  );
  checkContent(target, name);
  const method = transforms.findLast((step) => step.uri !== ENVELOPED)?.uri;
  if (method !== BASE64) checkXmlPrefix(context, target, root === Row.Document ? root : tree.parent(root), method);
}

function targetOf({ tree, ids }: Context, uri: string, name: string): number {
  if (uri === '' || uri === '#xpointer(/)') return Row.Document;
  const id = parseTarget(uri)?.id;
  if (id === undefined || !uri.includes(id)) {
    throw incompatible(`it follows only a plain #id, with no escapes, and ${name} is not one`, 'Write the ID as it is');
  }
  const element = ids.find(id) ?? Row.Document;
  const isIn = (attribute: string): boolean => tree.attribute(element, attribute) === id;
  // A missing ID is reported when the reference is followed.
  if (element === Row.Document || isIn('Id')) return element;
  if (!isIn('id') && !isIn('ID')) {
    throw incompatible(
      `it finds an ID only in an attribute named Id, id or ID, and the target of ${name} has it in another`,
      words`Rename the attribute, or sign without ${option('compatibility')} for a verifier that overrides GetIdElement`,
    );
  }
  if (isNcName(id)) return element;
  throw incompatible(
    `the ID of ${name} is not an XML name`,
    'Start it with a letter or "_", and use no spaces or colons',
  );
}

function checkContent(target: Selection, name: string): void {
  const { tree, root } = target;
  const ends: number[] = [];
  forEachRow(target, (row) => {
    const kind = tree.kind(row);
    while (row >= (ends.at(-1) ?? Infinity)) ends.pop();
    if (ends.length > MAX_DEPTH && kind > Kind.Attribute && kind !== Kind.Comment) {
      const cause = `it stops at ${MAX_DEPTH} levels of elements, and ${name} has more on line ${tree.line(row)}`;
      throw incompatible(cause, 'Sign the content as bytes in an Object');
    }
    if (kind === Kind.Element) ends.push(tree.after(row));
    if (root !== Row.Document && tree.isFromDtd(row)) {
      throw incompatible(`it reads the target of ${name} without the DTD, which changes it`, 'Sign the whole document');
    }
  });
}

/** C14N never writes a declaration of the prefix xml. .NET treats it as any other. */
function checkXmlPrefix(context: Context, target: Selection, contextElement: number, method: string | undefined): void {
  const { tree } = context;
  const isXml = (row: number, kind: Kind): boolean =>
    tree.kind(row) === kind && tree.binding(row).uri === XML_NAMESPACE;
  let declaration: number | undefined;
  let isWritten = findCanonicalization(method ?? '')?.name !== 'exc-c14n';
  const visit = (row: number): void => {
    if (isXml(row, Kind.Declaration)) declaration ??= row;
    isWritten ||= isXml(row, Kind.Attribute);
  };
  forEachRow(target, visit);
  for (let element = contextElement; element !== Row.Document; element = tree.parent(element)) {
    for (let row = element, end = tree.contentStart(element); row < end; row = tree.next(row)) visit(row);
  }
  if (declaration === undefined || !isWritten) return;
  const cause = `it digests the declaration xmlns:xml on line ${lineOf(tree, declaration)}, which canonical XML never has`;
  throw incompatible(cause, 'Remove the declaration; it means nothing');
}

/** The line on which any row starts. */
export const lineOf = (tree: Tree, row: number): number => tree.positionAt(tree.start(row)).line;
