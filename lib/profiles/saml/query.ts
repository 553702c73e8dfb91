// SAML Bindings §3.4.4.1: the query string of the HTTP-Redirect binding.

import { excerpt, invalidArgument, XmlSealError } from '../../errors';
import { fromBase64 } from '../../runtime/base64';
import { percentDecoded } from './encodings';
import { unsigned } from './signature';

const DEFLATE = 'urn:oasis:names:tc:SAML:2.0:bindings:URL-Encoding:DEFLATE';
const NAMES = ['SAMLRequest', 'SAMLResponse', 'RelayState', 'SigAlg', 'Signature', 'SAMLEncoding'] as const;

type Name = (typeof NAMES)[number];
/** Values as they stand in a URL, still percent-encoded. */
export type Parameters = Partial<Record<Name, string>>;

export interface Query {
  readonly isResponse: boolean;
  readonly deflated: Uint8Array;
  readonly relayState: string | undefined;
  readonly algorithmUri: string;
  readonly signature: Uint8Array;
  /** What the signature is over. */
  readonly signedText: string;
}

export function malformedQuery(cause: string): XmlSealError {
  return new XmlSealError('ERR_SAML_MALFORMED', `The redirect's query is malformed: ${cause}.`);
}

/** The signed parameters in the order that the binding fixes, whatever their order in the URL. */
export function signedText(parameters: Parameters): string {
  return NAMES.slice(0, 4)
    .filter((name) => parameters[name] !== undefined)
    .map((name) => `${name}=${parameters[name]}`)
    .join('&');
}

/** Leaves only RFC 3986's unreserved characters, which no browser or proxy has a reason to rewrite. */
export function encodeValue(value: string): string {
  return encodeURIComponent(value).replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** The binding's parameters in a URL, a path with its query, or a query alone. */
export function findParameters(url: string): Parameters {
  const [located] = url.split('#', 1);
  // A query alone may have a "?" of its own, in a value.
  const hasPath = /^([a-z][a-z\d+.-]*:\/)?\/|^[^=&]*\?/i.test(located);
  const parameters: Parameters = {};
  for (const pair of (hasPath ? located.replace(/^[^?]*\??/, '') : located).split('&')) {
    const [written] = pair.split('=', 1);
    // The application's own query parser decodes names, and must not find a value there that was not checked here.
    const decoded = percentDecoded(written);
    const name = NAMES.find((known) => known === decoded);
    if (name === undefined) continue;
    if (parameters[name] !== undefined) throw malformedQuery(`it has ${name} twice`);
    parameters[name] = pair.slice(written.length + 1);
  }
  return parameters;
}

function decodeValue(name: Name, value: string): string {
  const decoded = /^[!-~]*$/.test(value) ? percentDecoded(value) : undefined;
  if (decoded === undefined) throw malformedQuery(`${name} is not URL-encoded UTF-8. Pass the URL as it arrived`);
  return decoded;
}

/** Base64 has no spaces, so a "+" that the sender left unescaped is a "+". */
function decodeBase64(name: Name, value: string): Uint8Array {
  const bytes = fromBase64(decodeValue(name, value));
  if (!bytes?.length) throw malformedQuery(`${name} is empty or is not base64`);
  return bytes;
}

export function readQuery(url: string): Query {
  if (typeof url !== 'string') {
    throw invalidArgument('Pass the URL or query string as it arrived. Parsing it loses the bytes that were signed.');
  }
  const parameters = findParameters(url);
  const { SAMLRequest, SAMLResponse, RelayState, SigAlg, Signature, SAMLEncoding } = parameters;
  const message = SAMLRequest ?? SAMLResponse;
  if (message === undefined) throw malformedQuery('it has neither SAMLRequest nor SAMLResponse');
  const isResponse = SAMLResponse !== undefined;
  if (isResponse && SAMLRequest !== undefined) throw malformedQuery('it has both SAMLRequest and SAMLResponse');
  if (SAMLEncoding !== undefined && decodeValue('SAMLEncoding', SAMLEncoding) !== DEFLATE) {
    throw malformedQuery(`its SAMLEncoding is "${excerpt(SAMLEncoding)}", and only DEFLATE is supported`);
  }
  if (Signature === undefined) throw unsigned("The redirect's query has no Signature");
  if (SigAlg === undefined) throw malformedQuery('it has a Signature but no SigAlg');
  return {
    isResponse,
    deflated: decodeBase64(isResponse ? 'SAMLResponse' : 'SAMLRequest', message),
    relayState: RelayState === undefined ? undefined : decodeValue('RelayState', RelayState.replaceAll('+', '%20')),
    algorithmUri: decodeValue('SigAlg', SigAlg),
    signature: decodeBase64('Signature', Signature),
    signedText: signedText(parameters),
  };
}
