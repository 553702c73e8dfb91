// Attachments: data beside the envelope, which a Reference names by a cid: URI (RFC 2392).

import { invalidArgument, option, words } from '../../errors';
import { asBytes } from '../../runtime/bytes';

/** The content of attachments, by a URI such as `cid:scan@example.com`. A string is taken as UTF-8. */
export type SoapAttachments = Readonly<Record<string, Uint8Array | string>>;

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
