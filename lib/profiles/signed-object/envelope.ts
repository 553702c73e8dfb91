// Version 1 of the envelope, as schemas/signed-object.xsd describes it. Stored envelopes must open in every later
// release, so a change to what is read or written here needs a new version number.

import type { Context } from '../../dsig/profile-api';
import { type ErrorCode, excerpt, XmlSealError } from '../../errors';
import { parseDateTime } from '../../runtime/time';
import { trimSpace } from '../../xml/chars';
import { element, escapeXml } from '../../xml/escape';
import { Kind, Row } from '../../xml/tree/table';
import type { Tree } from '../../xml/tree/tree';
import { whyNotEnveloped } from '../enveloped';

const NAMESPACE = 'urn:xmlseal:signed-object';
const VERSION = '1';
const ATTRIBUTES = ['version', 'contentType', 'purpose', 'expires'];

/** The kinds of payload: the element that holds each, and its default content type. */
export const PAYLOADS = {
  json: { name: 'Json', contentType: 'application/json' },
  bytes: { name: 'Bytes', contentType: 'application/octet-stream' },
  xml: { name: 'Xml', contentType: 'application/xml' },
  'signed-object': { name: 'Nested', contentType: 'application/vnd.xmlseal.signed-object+xml' },
} as const;

/** What a SignedObject holds. */
export type PayloadKind = 'json' | 'bytes' | 'xml' | 'signed-object';

/** A payload is always text, never markup: its IDs, namespaces and signatures cannot mix with the envelope's. */
export interface Payload {
  readonly kind: PayloadKind;
  readonly text: string;
}

export interface Envelope extends Payload {
  readonly contentType: string;
  readonly purpose: string | undefined;
  readonly expires: Date | undefined;
}

export function malformed(cause: string, code: ErrorCode = 'ERR_OBJECT_MALFORMED'): XmlSealError {
  return new XmlSealError(code, `This is not a SignedObject that can be read: ${cause}.`);
}

/** The envelope before it is signed: one line of ASCII. */
export function writeEnvelope({ kind, text, contentType, purpose, expires }: Envelope): string {
  const attributes = { xmlns: NAMESPACE, version: VERSION, contentType, purpose, expires: expires?.toISOString() };
  const content = escapeXml(text).replaceAll('&quot;', '"');
  return element('SignedObject', attributes, element(PAYLOADS[kind].name, {}, content));
}

/** Checks the shape of a whole envelope, and returns its Signature. Nothing is verified. */
export function findSignature(context: Context): number {
  const { tree } = context;
  const { rest } = readEnvelope(tree);
  if (tree.signatureElements.length === 0) throw malformed('it has no Signature');
  if (rest.length > 1 || tree.signatureElements.length > 1 || rest[0] !== tree.signatureElements[0]) {
    throw malformed('its payload must be followed by one Signature and nothing else');
  }
  const fault = whyNotEnveloped(context, rest[0]);
  if (fault !== undefined) throw malformed(`its signature ${fault}`);
  return rest[0];
}

/** `rest` is the elements after the payload. */
export function readEnvelope(tree: Tree): Envelope & { rest: number[] } {
  const { root } = tree;
  checkVersion(tree);
  const unknown = tree.attributes(root).find((row) => !ATTRIBUTES.some((name) => tree.is(row, '', name)));
  if (unknown !== undefined) throw malformed(`it has the unknown attribute ${excerpt(tree.name(unknown))}`);
  for (let row = tree.contentStart(root), end = tree.after(root); row < end; row = tree.after(row)) {
    if (tree.isText(row) && trimSpace(tree.value(row)) !== '') throw malformed('it has text outside its payload');
  }
  for (let row = tree.next(Row.Document); row < tree.size; row = tree.next(row)) {
    if (tree.kind(row) === Kind.Instruction) throw malformed('it has a processing instruction');
  }
  const contentType = tree.attribute(root, 'contentType');
  if (!contentType) throw malformed('it has no contentType');
  const purpose = tree.attribute(root, 'purpose');
  if (purpose === '') throw malformed('its purpose is empty');
  const [payload, ...rest] = tree.children(root);
  return { ...readPayload(tree, payload), contentType, purpose, expires: readExpiry(tree), rest };
}

function checkVersion(tree: Tree): void {
  if (!tree.is(tree.root, NAMESPACE, 'SignedObject')) {
    throw malformed(`its root is <${excerpt(tree.name(tree.root))}>, not SignedObject in the namespace ${NAMESPACE}`);
  }
  const version = tree.attribute(tree.root, 'version');
  if (version === undefined) throw malformed('it has no version');
  if (version === VERSION) return;
  const cause = `it has version "${excerpt(version)}", and this release reads version ${VERSION}. Upgrade xmlseal`;
  throw malformed(cause, 'ERR_OBJECT_VERSION');
}

function readPayload(tree: Tree, payload: number | undefined): Payload {
  const kinds = Object.keys(PAYLOADS) as PayloadKind[];
  const kind = kinds.find((key) => payload !== undefined && tree.is(payload, NAMESPACE, PAYLOADS[key].name));
  if (payload === undefined || kind === undefined) throw malformed('it must start with Json, Bytes, Xml or Nested');
  if (tree.children(payload).length > 0 || tree.attributes(payload).length > 0) {
    throw malformed(`${PAYLOADS[kind].name} must hold only text, and have no attributes`);
  }
  return { kind, text: tree.text(payload) };
}

function readExpiry(tree: Tree): Date | undefined {
  const text = tree.attribute(tree.root, 'expires');
  if (text === undefined) return undefined;
  const expires = text.endsWith('Z') ? parseDateTime(text) : undefined;
  if (!expires) throw malformed(`expires is "${excerpt(text)}", not a time in UTC such as 2030-01-01T00:00:00Z`);
  return expires;
}
