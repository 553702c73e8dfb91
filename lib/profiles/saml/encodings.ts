// Recognizes the encodings in which SAML travels, as they are found in logs, in browsers' tools and in requests that a
// framework has decoded too little or too much. Nothing is verified here.

import { unlessRefused } from '../../errors';
import { resolveLimits } from '../../limits';
import { fromBase64 } from '../../runtime/base64';
import { inflateRaw } from '../../runtime/deflate';
import { utf8Bytes } from '../../runtime/platform';
import { quietly } from '../../runtime/quietly';
import { parse } from '../../xml/parser/parse';

/** The most that is inflated of a message, unless the caller sets a limit. */
export const MAX_INFLATED_BYTES = 1024 * 1024;

/** `url` and `form` take the message out of a URL, or out of a form's body or a query. `spaces` turns them into "+". */
export type DecodingStep = 'url' | 'form' | 'percent-encoding' | 'spaces' | 'base64' | 'deflate';

export interface DecodedMessage {
  /** It starts as XML does, but need not be well-formed. */
  readonly bytes: Uint8Array;
  /** In the order in which they were taken. After `url` and `form`, one round of percent-encoding is not listed. */
  readonly steps: readonly DecodingStep[];
}

/** A proxy or a log may have encoded an encoded value again. */
const MAX_PERCENT_ROUNDS = 3;

export const percentDecoded = (text: string): string | undefined => quietly(() => decodeURIComponent(text));

const startsAsXml = (bytes: Uint8Array): boolean =>
  /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff\0)?\s*</.test(String.fromCharCode(...bytes.subarray(0, 64)));

const isWellFormed = (bytes: Uint8Array): boolean =>
  unlessRefused(() => parse(bytes, { limits: resolveLimits(undefined), allowDtd: false })) !== undefined;

/** The XML within encoded text. Undefined if the text is XML already, or if no decoding leads to XML. */
export async function undoEncodings(given: string): Promise<DecodedMessage | undefined> {
  if (given.includes('<')) return undefined;
  const steps: DecodingStep[] = [];
  let text = given;
  const field = /(?:^|[?&])SAML(?:Request|Response)=([^&#]*)/.exec(text.trimStart());
  if (field) {
    steps.push(/^[^=&]*\?/.test(text) ? 'url' : 'form');
    text = percentDecoded(field[1]) ?? field[1];
  }
  for (let round = 0, decoded; round < MAX_PERCENT_ROUNDS && text.includes('%'); round++) {
    if ((decoded = percentDecoded(text)) === undefined) return undefined;
    steps.push('percent-encoding');
    text = decoded;
  }
  const decoded = text.includes('<') ? { bytes: utf8Bytes(text), steps: [] } : await undoBase64(text);
  return decoded && startsAsXml(decoded.bytes) ? { ...decoded, steps: [...steps, ...decoded.steps] } : undefined;
}

/** A space may be white space, or a "+" that a URL decoder has changed. Only the result tells which. */
async function undoBase64(text: string): Promise<DecodedMessage | undefined> {
  const plain = await undoDeflate(fromBase64(text), ['base64']);
  if (!text.includes(' ') || (plain && isWellFormed(plain.bytes))) return plain;
  // The base64 of XML often ends in "+", so a space at the end may be one.
  for (const spaced of [text.trimStart(), text.trim()]) {
    const repaired = await undoDeflate(fromBase64(spaced.replaceAll(' ', '+')), ['spaces', 'base64']);
    if (repaired && isWellFormed(repaired.bytes)) return repaired;
  }
  return plain;
}

async function undoDeflate(bytes: Uint8Array | undefined, steps: DecodingStep[]): Promise<DecodedMessage | undefined> {
  if (!bytes) return undefined;
  const inflated = await inflateRaw(bytes, MAX_INFLATED_BYTES).catch(() => undefined);
  return inflated && startsAsXml(inflated) ? { bytes: inflated, steps: [...steps, 'deflate'] } : { bytes, steps };
}
