// Attachments: data beside the envelope, which a Reference names by a cid: URI (RFC 2392).

import { findCanonicalization } from '../../c14n/method';
import type { SignedParts } from '../../dsig/profile-api';
import { invalidArgument, option, words } from '../../errors';
import { asBytes } from '../../runtime/bytes';

/** The content of attachments, by a URI such as `cid:scan@example.com`. A string is taken as UTF-8. */
export type SoapAttachments = Readonly<Record<string, Uint8Array | string>>;

/** The SwA profile §5.4.2 canonicalizes XML and text by their MIME type, and leaves other content as it is. */
const ATTACHMENT_CONTENT =
  'http://docs.oasis-open.org/wss/oasis-wss-SwAProfile-1.1#Attachment-Content-Signature-Transform';
export const ATTACHMENT_TRANSFORMS = { [ATTACHMENT_CONTENT]: (bytes: Uint8Array) => bytes };

/** Any transform but canonicalization may leave part of an attachment out. */
export function coversAttachment({ references }: SignedParts, attachment: string): boolean {
  return references.some(
    ({ content, syntax }) =>
      content.uri === attachment &&
      syntax.transforms.every(({ uri }) => uri === ATTACHMENT_CONTENT || findCanonicalization(uri)),
  );
}

export function readAttachments(attachments: SoapAttachments = {}): Map<string, Uint8Array | string> {
  const isRecord = Object.prototype.toString.call(attachments) === '[object Object]';
  const entries = isRecord ? Object.entries(attachments) : [];
  if (isRecord && entries.every(([uri, data]) => /^cid:./.test(uri) && (typeof data === 'string' || asBytes(data)))) {
    return new Map(entries);
  }
  throw invalidArgument(
    words`${option('attachments')} must give bytes for each URI, and each URI must start with "cid:".`,
  );
}
