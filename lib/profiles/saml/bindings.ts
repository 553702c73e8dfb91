// SAML Bindings §3.4 and §3.5: what the two bindings that go through a browser share.

import { invalidArgument } from '../../errors';

/** HTTP-Redirect or HTTP-POST. */
export type SamlBinding = 'redirect' | 'post';

export const BINDINGS: Record<SamlBinding, string> = {
  redirect: 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect',
  post: 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST',
};

/** Only such a URL is safe to send a browser to: `javascript:` would run in the sender's own origin. */
export function isHttpUrl(url: unknown): url is string {
  // The flags i and u together would let U+017F pass for an "s".
  return typeof url === 'string' && /^https?:\/\/./i.test(url) && !/[\s#\p{Cc}]/u.test(url);
}

export function checkRelayState(relayState: unknown): void {
  if (relayState === undefined || (typeof relayState === 'string' && relayState.isWellFormed())) return;
  throw invalidArgument('relayState must be a string, with no lone surrogate.');
}

export function checkUrl(url: unknown, option: string): string {
  if (isHttpUrl(url)) return url;
  throw invalidArgument(`${option} must be an http or https URL with no fragment or spaces.`);
}
