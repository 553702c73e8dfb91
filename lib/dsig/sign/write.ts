// Writes a Signature element whose digests and value are blank.

import type { Digest } from '../../algorithms/digests';
import { KEY_TYPES } from '../../algorithms/key-types';
import { contextOf } from '../../algorithms/parameters';
import { RSA_PSS_URI, type SignatureAlgorithm } from '../../algorithms/signatures';
import { DSIG, MORE_2007 } from '../../algorithms/uris';
import { type CanonicalizationMethod, EXCLUSIVE, findCanonicalization } from '../../c14n/method';
import { invalidArgument, XmlSealError } from '../../errors';
import { toBase64 } from '../../runtime/base64';
import { asBytes } from '../../runtime/bytes';
import { checkedFragment, checkedId, checkPrefix, Markup } from '../../xml/edit/markup';
import { element, escapeXml } from '../../xml/escape';
import { BASE64, ENVELOPED } from '../references/transforms/table';
import { FILTER2, XPATH } from '../references/transforms/xpath';
import { MGF1 } from '../syntax/methods';
import { BLANK_VALUE, blankDigest } from './fill';
import type { ObjectOptions, ReferenceOptions, TransformOptions } from './options';

/** A reference with every choice made. */
export interface PlannedReference extends Pick<ReferenceOptions, 'id' | 'type'> {
  readonly uri: string;
  readonly digest: Digest;
  readonly transforms: readonly TransformOptions[];
  readonly inclusiveNamespaces: readonly string[];
}

export interface Plan {
  readonly ds: Markup;
  readonly signatureName: { readonly uri: string; readonly localName: string };
  readonly id: string | undefined;
  readonly algorithm: SignatureAlgorithm;
  readonly canonicalization: CanonicalizationMethod;
  /** Namespace declarations for SignedInfo to repeat. */
  readonly repeated: Readonly<Record<string, string>>;
  readonly references: readonly PlannedReference[];
  /** Prefixes for the references' XPath expressions. */
  readonly namespaces: Readonly<Record<string, string>>;
  /** KeyInfo and the Objects, as markup. */
  readonly trailer: string;
}

/** The Signature up to its end tag, and that end tag. */
export function writeBlankSignature(plan: Plan): [start: string, end: string] {
  const { ds, signatureName } = plan;
  const references = plan.references.map((reference) => {
    checkList(reference.transforms, "A reference's transforms");
    const transforms = reference.transforms.map((transform) => writeTransform(plan, transform, reference)).join('');
    return ds.element(
      'Reference',
      { Id: checkedId(reference.id), Type: reference.type, URI: reference.uri },
      (transforms && ds.element('Transforms', {}, transforms)) +
        ds.element('DigestMethod', { Algorithm: reference.digest.uri }) +
        ds.element('DigestValue', {}, blankDigest(reference.digest)),
    );
  });
  const methods =
    ds.element('CanonicalizationMethod', { Algorithm: plan.canonicalization.uri }) +
    writeSignatureMethod(ds, plan.algorithm);
  const content =
    ds.element('SignedInfo', plan.repeated, methods + references.join('')) +
    ds.element('SignatureValue', {}, BLANK_VALUE) +
    plan.trailer;
  const own = signatureName.uri === DSIG ? ds : new Markup(ds.prefix === '' ? 'sig' : '', signatureName.uri);
  const [start, end] = own.tags(signatureName.localName, {
    ...own.declaration,
    ...ds.declaration,
    Id: checkedId(plan.id),
  });
  return [start + content, end];
}

function checkList(list: readonly unknown[], name: string): void {
  if (!Array.isArray(list) || !list.every(Boolean))
    throw invalidArgument(`${name} must be an array with no empty item.`);
}

function writeSignatureMethod(ds: Markup, algorithm: SignatureAlgorithm): string {
  const { name, uri, digest, pss, keyType } = algorithm;
  const [context, holder] = [contextOf(algorithm), KEY_TYPES[keyType].contextElements?.[0]];
  if (uri === undefined)
    throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', `${name} has no URI, so it cannot sign XML.`);
  let parameters = '';
  if (uri === RSA_PSS_URI && pss && digest) {
    const prefix = ds.prefix === 'pss' ? 'more' : 'pss';
    const mask = element(
      `${prefix}:MaskGenerationFunction`,
      { Algorithm: MGF1 },
      ds.element('DigestMethod', { Algorithm: pss.mgfDigest.uri }),
    );
    const salt = element(`${prefix}:SaltLength`, {}, String(pss.saltLength));
    const content = ds.element('DigestMethod', { Algorithm: digest.uri }) + mask + salt;
    parameters = element(`${prefix}:RSAPSSParams`, { [`xmlns:${prefix}`]: MORE_2007 }, content);
  } else if (context && holder) parameters = element(holder.localName, { xmlns: holder.namespace }, toBase64(context));
  return ds.element('SignatureMethod', { Algorithm: uri }, parameters);
}

function writeTransform({ ds, namespaces }: Plan, options: TransformOptions, reference: PlannedReference): string {
  const transform = (uri: string, content?: string): string => ds.element('Transform', { Algorithm: uri }, content);
  if (typeof options === 'string') {
    const method = findCanonicalization(options);
    if (method?.name === 'exc-c14n')
      return transform(method.uri, writeInclusiveNamespaces(reference.inclusiveNamespaces));
    return transform(
      method?.uri ?? (options === 'enveloped-signature' ? ENVELOPED : options === 'base64' ? BASE64 : options),
    );
  }
  if (typeof options !== 'object' || options === null)
    throw invalidArgument('A transform must be a name, a URI or an object.');
  if ('xpath' in options) {
    return transform(XPATH, ds.element('XPath', prefixesFor(options.xpath, ds, namespaces), escapeXml(options.xpath)));
  }
  if ('filters' in options) {
    checkList(options.filters, "A transform's filters");
    const filters = options.filters.map(({ filter, xpath }) =>
      element('XPath', { xmlns: FILTER2, ...prefixesFor(xpath, ds, namespaces), Filter: filter }, escapeXml(xpath)),
    );
    return transform(FILTER2, filters.join(''));
  }
  return transform(String(options.algorithm), checkedFragment(options.xml ?? '', "A transform's xml"));
}

/** Declarations for the prefixes that an expression may use. */
function prefixesFor(xpath: string, ds: Markup, namespaces: Plan['namespaces']): Record<string, string> {
  if (typeof xpath !== 'string') throw invalidArgument("A transform's xpath must be a string.");
  const used = Object.entries({ ds: DSIG, ...namespaces }).filter(([prefix]) => xpath.includes(`${prefix}:`));
  for (const [prefix, uri] of used) {
    checkPrefix(prefix);
    if (prefix === ds.prefix && uri !== DSIG)
      throw invalidArgument(`namespaces cannot rebind the signature's prefix ${prefix}.`);
  }
  return Object.fromEntries(used.map(([prefix, uri]) => [`xmlns:${prefix}`, uri]));
}

function writeInclusiveNamespaces(prefixes: readonly string[]): string {
  if (!Array.isArray(prefixes)) throw invalidArgument('inclusiveNamespaces must be an array of prefixes.');
  if (prefixes.length === 0) return '';
  for (const prefix of prefixes as string[]) if (prefix !== '#default') checkPrefix(prefix);
  return element('ec:InclusiveNamespaces', { 'xmlns:ec': EXCLUSIVE, PrefixList: prefixes.join(' ') });
}

/** The start and end tags of an Object for markup. That markup must not fall into an XMLDSig default namespace. */
export function objectTags(ds: Markup, attributes: Record<string, string | undefined>): [start: string, end: string] {
  const own = ds.prefix === '' ? new Markup('ds', DSIG) : ds;
  const declarations = own === ds ? {} : { ...own.declaration, xmlns: '' };
  return own.tags('Object', { ...declarations, ...attributes });
}

export function writeObject(ds: Markup, { id, mimeType, xml, text, bytes }: ObjectOptions): string {
  const attributes = { Id: checkedId(id), MimeType: mimeType };
  const data = asBytes(bytes);
  if ([xml, text, data].filter((content) => content !== undefined).length !== 1) {
    throw invalidArgument('An object needs exactly one of xml, text and bytes.');
  }
  if (xml !== undefined) return objectTags(ds, attributes).join(checkedFragment(xml, "An object's xml"));
  if (data) return ds.element('Object', { Encoding: BASE64, ...attributes }, toBase64(data));
  return ds.element('Object', attributes, escapeXml(String(text)));
}
