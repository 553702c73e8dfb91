// ETSI EN 319 132-1 §5.3: adds a SignatureTimeStamp, which makes level T of level B.

import { DSIG } from '../../algorithms/uris';
import { EXC_C14N } from '../../c14n/method';
import {
  chooseSignatures,
  type Context,
  DOCUMENT_OPTIONS,
  type DocumentOptions,
  editUnbroken,
  nameSignature,
  openToSign,
  outlineSignature,
  type VerifyOptions,
} from '../../dsig/profile-api';
import { invalidArgument, option, unlessRefused, words, XmlSealError } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import { toBase64 } from '../../runtime/base64';
import { asBytes } from '../../runtime/bytes';
import type { TimestampTrust } from '../../trust/timestamp/authority';
import type { TimestampFunction } from '../../trust/timestamp/request';
import type { DomNode } from '../../xml/dom/from-dom';
import { Markup } from '../../xml/edit/markup';
import { type Edit, insertion } from '../../xml/edit/splice';
import type { XmlInput } from '../../xml/parser/parse';
import { findProperties, levelOf, type QualifyingProperties } from './syntax';
import { signatureValueBytes } from './timestamp-properties';
import { loadTimestampTrust } from './timestamp-trust';

/** Options of {@link timestampXades}. */
export interface TimestampXadesOptions extends DocumentOptions {
  /** Takes the request to a time-stamping authority. xmlseal itself opens no connection. */
  readonly timestamp: TimestampFunction;
  /** Refuse a token unless its authority leads to one of these CAs. */
  readonly timestampTrust?: VerifyOptions['trust'];
  /** With `timestampTrust`: accept an authority that uses SHA-1 or a short key. */
  readonly allowLegacy?: boolean;
  /** Which signature, if there are several: an index from 0, `#id` or an XPath. */
  readonly signature?: number | string;
}

const TIMESTAMP_OPTIONS: OptionTable<TimestampXadesOptions> = {
  ...DOCUMENT_OPTIONS,
  timestamp: 'guarded',
  timestampTrust: 'guarded',
  allowLegacy: 'open',
  signature: 'guarded',
};

/**
 * Adds a signature timestamp to a XAdES signature, and changes no other byte. The token's imprint, nonce and signature
 * are checked first. The signature itself is not verified.
 *
 * @example
 * ```ts
 * const levelT = await timestampXades(levelB, { timestamp: (request) => postToAuthority(request) });
 * ```
 */
export function timestampXades(xml: string | DomNode, options: TimestampXadesOptions): Promise<string>;
/** Adds a signature timestamp to a document given as bytes, and returns bytes in the same encoding. */
export function timestampXades(xml: Uint8Array | ArrayBuffer, options: TimestampXadesOptions): Promise<Uint8Array>;
/** Adds a signature timestamp: bytes give bytes, and a string or a DOM gives a string. */
export function timestampXades(xml: XmlInput, options: TimestampXadesOptions): Promise<string | Uint8Array>;
export async function timestampXades(xml: XmlInput, options: TimestampXadesOptions): Promise<string | Uint8Array> {
  checkOptionNames(options, TIMESTAMP_OPTIONS);
  checkTimestampFunction(options?.timestamp);
  return addTimestamp(snapshot(xml), options, await loadTimestampTrust(options));
}

/** Other work comes before the document is read, and meanwhile the caller may reuse its buffer. */
export function snapshot(xml: XmlInput): XmlInput {
  const bytes = asBytes(xml);
  return bytes ? new Uint8Array(bytes) : xml;
}

export function checkTimestampFunction(timestamp: unknown): void {
  if (typeof timestamp === 'function') return;
  throw invalidArgument('timestamp must be a function from the bytes of an RFC 3161 request to those of the response.');
}

export async function addTimestamp(
  xml: XmlInput,
  options: TimestampXadesOptions,
  trust: TimestampTrust | undefined,
): Promise<string | Uint8Array> {
  // Whatever its form, the signature is by now a document to add to.
  const { draft, context } = openToSign(xml, { ...options, form: undefined });
  const [signature, second] = await chooseSignatures(context, options.signature);
  if (second !== undefined)
    throw invalidArgument(words`The document has several signatures. Choose one with ${option('signature')}.`);
  const qualifying = findProperties(context, signature);
  checkUnarchived(context, signature);
  // This refuses a template, whose value is empty.
  outlineSignature(context, signature).value();
  const { requestToken } = await import('../../trust/timestamp/request');
  const data = signatureValueBytes(context, signature, EXC_C14N);
  const terms = { limits: context.parsing.limits, signal: options.signal, trust };
  const edit = timestampInsertion(context, qualifying, await requestToken(data, options.timestamp, terms));
  return (await editUnbroken(draft, { ...options, replace: false }, () => [edit])).write([]);
}

/** An archive timestamp is over the signatures within its own, such as countersignatures, and no reference shows that. */
function checkUnarchived(context: Context, signature: number): void {
  const { tree } = context;
  const archived = tree.signatureElements
    .filter((outer) => outer !== signature && tree.contains(outer, signature))
    .find((outer) => unlessRefused(() => levelOf(tree, findProperties(context, outer))) === 'LTA');
  if (archived === undefined) return;
  const message = `${nameSignature(tree, archived)} has an archive timestamp, which a change to a signature within it would break.`;
  throw new XmlSealError('ERR_WOULD_BREAK_SIGNATURE', message);
}

function timestampInsertion({ tree }: Context, qualifying: QualifyingProperties, token: Uint8Array): Edit {
  const { element, signed, unsigned, unsignedSignature } = qualifying;
  const parent = unsignedSignature ?? unsigned ?? element;
  const { prefix, uri } = tree.binding(parent);
  const [xades, ds] = [new Markup(prefix.name, uri), new Markup('ds', DSIG)];
  const declaration = tree.namespacesAt(parent).get(ds.prefix) === DSIG ? {} : ds.declaration;
  const property = xades.element(
    'SignatureTimeStamp',
    {},
    ds.element('CanonicalizationMethod', { ...declaration, Algorithm: EXC_C14N.uri }) +
      xades.element('EncapsulatedTimeStamp', {}, toBase64(token)),
  );
  if (unsignedSignature !== undefined) return insertion(tree, unsignedSignature, 'last-child', property);
  const list = xades.element('UnsignedSignatureProperties', {}, property);
  if (unsigned !== undefined) return insertion(tree, unsigned, 'first-child', list);
  return insertion(tree, signed, 'after', xades.element('UnsignedProperties', {}, list));
}
