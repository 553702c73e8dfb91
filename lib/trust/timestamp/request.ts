// RFC 3161 §2.4: asks an authority for a token, through the caller's function, and checks the answer.

import { AsnConvert, OctetString } from '@peculiar/asn1-schema';
import { PKIStatus, type PKIStatusInfo, TimeStampReq } from '@peculiar/asn1-tsp';
import { DIGESTS } from '../../algorithms/digests';
import { untilAborted } from '../../engine/signing';
import { checkAborted, excerpt, reasonOf, XmlSealError } from '../../errors';
import type { Limits } from '../../limits';
import { asBytes, equalBytes, randomBytes } from '../../runtime/bytes';
import { digest } from '../../runtime/platform';
import type { Awaitable } from '../../runtime/types';
import type { TimestampTrust } from './authority';
import { decode, RawResponse } from './schemas';
import { checkTokenSignature, invalidTimestamp, MAX_TOKEN_BYTES, readToken } from './token';

/**
 * Takes an RFC 3161 request to a time-stamping authority, and gives its response. Both are DER. `signal` is that of the
 * caller who is waiting.
 */
export type TimestampFunction = (
  request: Uint8Array<ArrayBuffer>,
  options: { readonly signal: AbortSignal | undefined },
) => Awaitable<Uint8Array | ArrayBuffer>;

const NAME = "The authority's timestamp";

function unavailable(fault: string, cause?: unknown): XmlSealError {
  return new XmlSealError('ERR_TIMESTAMP_UNAVAILABLE', `No timestamp was obtained: ${fault}.`, { cause });
}

function writeRequest(imprint: Uint8Array, nonce: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  const request = new TimeStampReq({ nonce: nonce.buffer, certReq: true });
  Object.assign(request.messageImprint.hashAlgorithm, { algorithm: DIGESTS.sha256.oid, parameters: null });
  request.messageImprint.hashedMessage = new OctetString(imprint);
  return new Uint8Array(AsnConvert.serialize(request));
}

/** Its first byte makes it a positive INTEGER in the shortest form, so that the token holds the same bytes. */
function newNonce(): Uint8Array<ArrayBuffer> {
  return randomBytes(9).fill(1, 0, 1);
}

function describeRefusal({ status, statusString, failInfo }: PKIStatusInfo): string {
  const reasons = [PKIStatus[status] ?? 'unknown status', ...(failInfo?.toJSON() ?? []), ...(statusString ?? [])];
  return `the authority refused (${excerpt(reasons.join('; '), 300)})`;
}

function tokenIn(answer: unknown): Uint8Array {
  const bytes = asBytes(answer);
  if (!bytes) throw unavailable('the timestamp function must return the bytes of the response');
  if (bytes.length > MAX_TOKEN_BYTES) throw unavailable(`the response is larger than ${MAX_TOKEN_BYTES} bytes`);
  let response;
  try {
    response = decode(bytes, RawResponse);
  } catch (error) {
    throw unavailable('the answer is not an RFC 3161 response', error);
  }
  const { status, timeStampToken } = response;
  const isGranted = status.status === PKIStatus.granted || status.status === PKIStatus.grantedWithMods;
  if (!isGranted) throw unavailable(describeRefusal(status));
  if (!timeStampToken) throw unavailable('the response holds no token');
  return new Uint8Array(timeStampToken);
}

/** A token over `data`, as the authority encoded it. Its imprint, nonce and signature have been checked. */
export async function requestToken(
  data: Uint8Array,
  ask: TimestampFunction,
  { limits, signal, trust }: { limits: Limits; signal?: AbortSignal; trust?: TimestampTrust },
): Promise<Uint8Array> {
  const [imprint, nonce] = [await digest('sha256', data), newNonce()];
  let answer;
  try {
    checkAborted(signal);
    answer = await untilAborted(ask(writeRequest(imprint, nonce), { signal }), signal);
  } catch (error) {
    checkAborted(signal);
    throw unavailable(reasonOf(error), error);
  }
  const bytes = tokenIn(answer);
  const token = readToken(bytes, () => NAME, limits);
  if (token.imprint.digest !== DIGESTS.sha256 || !equalBytes(token.imprint.value, imprint))
    throw invalidTimestamp(NAME, 'is for other bytes than those that were asked for');
  if (!token.nonce || !equalBytes(token.nonce, nonce))
    throw invalidTimestamp(NAME, "lacks the request's nonce, so it may be an old answer");
  const authority = await checkTokenSignature(token, trust?.certificates ?? []);
  const reason = await trust?.distrust(token, authority, []);
  if (reason) throw new XmlSealError('ERR_TIMESTAMP_INVALID', reason);
  return bytes;
}
