// Fills in the children of a template's KeyInfo that were left empty.

import { digestByUri } from '../algorithms/digests';
import { DSIG, DSIG11, WSSE } from '../algorithms/uris';
import type { Signer } from '../engine/signer';
import { excerpt, invalidArgument, type XmlSealError } from '../errors';
import { type Certificate, describeKey } from '../keys/key';
import { readX509 } from '../keys/x509/certificate';
import { Extension } from '../keys/x509/oids';
import { toBase64 } from '../runtime/base64';
import { digest } from '../runtime/platform';
import type { Awaitable } from '../runtime/types';
import { Markup } from '../xml/edit/markup';
import { contentReplacement, type Edit } from '../xml/edit/splice';
import { escapeXml } from '../xml/escape';
import type { Tree } from '../xml/tree/tree';
import { distinguishedNames } from './distinguished-names';
import { keyValueOf, writeCertificates, writeIssuerSerial, writeKeyValueContent } from './write';

/** What there is to write. */
interface Details {
  readonly signer: Signer;
  readonly keyName?: string;
}

/** An empty element, and the means to fill it. */
interface Gap extends Details {
  readonly tree: Tree;
  readonly element: number;
  /** Writes XMLDSig elements within it. */
  readonly ds: Markup;
  /** Which certificate of the signer's chain it is about. */
  readonly certificate: () => Certificate;
}

/** Gives the content of an empty element, as markup. */
type Filler = (gap: Gap) => Awaitable<string>;

const FILLERS: Partial<Record<string, Filler>> = {
  KeyName: ({ keyName = '' }) => escapeXml(String(keyName)),
  X509Data: ({ ds, signer, certificate }) => writeCertificates(ds, [certificate(), ...signer.certificates.slice(1)]),
  X509Certificate: ({ certificate }) => toBase64(certificate().der),
  X509IssuerSerial: ({ ds, certificate }) => writeIssuerSerial(ds, certificate()),
  X509IssuerName: async ({ certificate }) => escapeXml((await distinguishedNames(certificate())).issuer),
  X509SerialNumber: ({ certificate }) => certificate().serialNumber,
  X509SubjectName: async ({ certificate }) => escapeXml((await distinguishedNames(certificate())).subject),
  X509SKI({ tree, element, certificate }) {
    const identifier = readX509(certificate().der).extensions.get(Extension.SubjectKeyIdentifier);
    if (!identifier) throw cannotFill(tree, element, 'The certificate has no subject key identifier');
    return toBase64(identifier.octets());
  },
  async X509Digest({ tree, element, certificate }) {
    const method = digestByUri(tree.attribute(element, 'Algorithm') ?? '');
    if (!method) throw cannotFill(tree, element, 'Its Algorithm must be the URI of a digest');
    return toBase64(await digest(method.name, certificate().der));
  },
  KeyValue: async ({ ds, signer }) => writeKeyValueContent(ds, await keyValueOf(signer.publicKey)),
  DEREncodedKeyValue({ tree, element, signer: { publicKey } }) {
    if (!publicKey.spki) throw cannotFill(tree, element, 'The signer has no public key');
    return toBase64(publicKey.spki);
  },
};

export const isEmpty = (tree: Tree, element: number): boolean =>
  !tree.hasChildElements(element) && tree.text(element).trim() === '';

export function cannotFill(tree: Tree, element: number, cause: string): XmlSealError {
  const where = `<${excerpt(tree.name(element))}> on line ${tree.line(element)}`;
  return invalidArgument(`The template's ${where} cannot be filled in. ${cause}.`);
}

/** The certificate of the signer's chain that an element asks for. */
export function certificateAt(tree: Tree, element: number, { certificates }: Signer, index: number): Certificate {
  if (index < certificates.length) return certificates[index];
  const cause = `It stands for certificate ${index + 1} of the chain, and the signer has ${certificates.length}`;
  throw cannotFill(tree, element, certificates.length === 0 ? 'Give the signer its certificate' : cause);
}

const markupAt = (tree: Tree, element: number): Markup =>
  new Markup(tree.binding(element).prefix.name, tree.binding(element).uri);

export function fillKeyInfo(tree: Tree, keyInfo: number, details: Details): Promise<Edit[]> {
  // The first X509Certificate is the signer's own, and any others follow its chain.
  const certificates = tree
    .childrenNamed(keyInfo, DSIG, 'X509Data')
    .flatMap((data) => tree.childrenNamed(data, DSIG, 'X509Certificate'));
  return fillChildren(tree, keyInfo, details, (element) => Math.max(0, certificates.indexOf(element)));
}

/** Fills an element of another namespace that holds X509IssuerName and X509SerialNumber. */
export function fillIssuerSerial(tree: Tree, holder: number, signer: Signer, index: number): Promise<Edit[]> {
  if (isEmpty(tree, holder)) throw cannotFill(tree, holder, 'Give it an empty X509IssuerName and X509SerialNumber');
  return fillChildren(tree, holder, { signer }, () => index);
}

/** @param indexOf - which certificate of the chain an element is about */
async function fillChildren(
  tree: Tree,
  parent: number,
  details: Details,
  indexOf: (element: number) => number,
): Promise<Edit[]> {
  const edits = [];
  for (const element of tree.children(parent)) {
    const name = tree.localName(element);
    const filler = [DSIG, DSIG11].includes(tree.binding(element).uri) && Object.hasOwn(FILLERS, name) && FILLERS[name];
    if (filler && isEmpty(tree, element)) {
      const certificate = (): Certificate => certificateAt(tree, element, details.signer, indexOf(element));
      const content = await filler({ ...details, tree, element, ds: markupAt(tree, element), certificate });
      if (content !== '') edits.push(contentReplacement(tree, element, content));
    } else if (tree.is(element, DSIG, 'KeyValue')) edits.push(...(await fillKeyValue(tree, element, details.signer)));
    else if (filler || tree.is(element, WSSE, 'SecurityTokenReference'))
      edits.push(...(await fillChildren(tree, element, details, indexOf)));
  }
  return edits;
}

/** Fills a KeyValue that spells out its kind, as `<KeyValue><RSAKeyValue/></KeyValue>` does. */
async function fillKeyValue(tree: Tree, keyValue: number, { publicKey }: Signer): Promise<Edit[]> {
  const [kind] = tree.children(keyValue);
  if (tree.text(keyValue).trim() !== '') return [];
  const { localName, parts } = await keyValueOf(publicKey);
  const misfit = (element: number): XmlSealError => cannotFill(tree, element, `The key is ${describeKey(publicKey)}`);
  if (tree.localName(kind) !== localName) throw misfit(kind);
  const own = markupAt(tree, kind);
  if (isEmpty(tree, kind)) {
    const content = parts.map(({ name, attributes, text }) => own.element(name, attributes, text));
    return [contentReplacement(tree, kind, content.join(''))];
  }
  return tree.children(kind).flatMap((element) => {
    const part = parts.find(({ name }) => name === tree.localName(element));
    if (!part || part.attributes?.URI !== tree.attribute(element, 'URI')) throw misfit(element);
    return part.text === undefined ? [] : contentReplacement(tree, element, part.text);
  });
}
