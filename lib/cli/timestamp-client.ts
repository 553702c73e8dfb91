// RFC 3161 §3.4: a time-stamping authority over HTTP. This is the only place where the command uses the network.

import { invalidArgument, reasonOf } from '../errors';
import { toBase64 } from '../runtime/base64';
import { concatBytes } from '../runtime/bytes';
import { utf8Bytes } from '../runtime/platform';
import { quietly } from '../runtime/quietly';
import type { TimestampFunction } from '../trust/timestamp/request';
import { MAX_TOKEN_BYTES } from '../trust/timestamp/token';

const LONGEST_SECONDS = 3600;

async function readBody(response: Response): Promise<Uint8Array> {
  if (response.status !== 200) throw new Error(`it answered with HTTP status ${response.status}`);
  const reader = response.body?.getReader();
  const chunks = [];
  for (let length = 0, next; (next = await reader?.read()) && !next.done;) {
    if ((length += next.value.length) > MAX_TOKEN_BYTES) throw new Error(`its answer exceeds ${MAX_TOKEN_BYTES} bytes`);
    chunks.push(next.value);
  }
  return concatBytes(chunks);
}

/** fetch gives its reason as a cause. If a host has several addresses, that has no message, but an error for each. */
function whyFailed(error: unknown): string {
  const { cause = error } = error as Error;
  const { errors = [cause] } = cause as Partial<AggregateError>;
  return reasonOf(errors[0]);
}

/** A user name and password in the URL become Basic authentication. Messages name the host alone, and so never hold them. */
export function timestampClient(address: string, seconds: number): TimestampFunction {
  const url = quietly(() => new URL(address));
  const credentials = quietly(() => decodeURIComponent(`${url?.username}:${url?.password}`));
  if (!url || !['http:', 'https:'].includes(url.protocol) || credentials === undefined)
    throw invalidArgument('--timestamp needs the http: or https: URL of a time-stamping authority.');
  if (seconds < 1 || seconds > LONGEST_SECONDS)
    throw invalidArgument(`--timestamp-timeout must be from 1 to ${LONGEST_SECONDS} seconds.`);
  const headers = {
    'content-type': 'application/timestamp-query',
    ...(credentials !== ':' && { authorization: `Basic ${toBase64(utf8Bytes(credentials))}` }),
  };
  url.username = url.password = '';
  return async (body, { signal: caller }) => {
    const [timeout, finished] = [AbortSignal.timeout(1000 * seconds), new AbortController()];
    const signal = AbortSignal.any([timeout, finished.signal, ...(caller ? [caller] : [])]);
    try {
      // A redirect is not followed, so that only the host that was named is ever asked.
      return await readBody(await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' }));
    } catch (cause) {
      const reason = timeout.aborted ? `it did not answer in ${seconds} s (--timestamp-timeout)` : whyFailed(cause);
      throw new Error(`the request to ${url.host} failed: ${reason}`, { cause });
    } finally {
      finished.abort();
    }
  };
}
