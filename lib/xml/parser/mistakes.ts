// What people hand in when they mean to hand in XML.

const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^(<!doctype\s+html|<html[\s>])/i, 'this looks like an HTML page, not XML; it may be a login or error page'],
  [/^-----BEGIN /, 'this is PEM, a key or certificate, not XML; the arguments may be swapped'],
  [
    /^(%3C|(SAMLResponse|SAMLRequest|RelayState)=)/i,
    'this looks URL-encoded, not like XML; decode it first, or give it to inspect, explain or, if it is a SAML login, verify --saml',
  ],
  [/^(&lt;|&#60;|&#x3c;|\\u003c)/i, 'this is escaped XML; unescape it first'],
  [/^[{["]/, 'this looks like JSON, not XML'],
  [/^\ufeff|^\xef\xbb\xbf/, 'there is a stray byte order mark, left by decoding or converting the file wrongly'],
  [/^[\w ./\\:~-]+\.[a-z]{3,6}$/i, 'this looks like a file name, not XML; read the file and pass its content'],
  [
    /^(P[A-H]|77u\/)[\w+/=%\s-]*$|^[\w+/=%\r\n-]{24,}$/,
    'this looks like base64, not XML; decode it first, or give it to inspect, explain or, if it is a SAML login, verify --saml',
  ],
];

/** Names the mistake that a malformed document starting with `head` most likely is. */
export function nameMistake(head: string): string | undefined {
  const text = head.replace(/^[ \t\r\n]+/, '');
  if (text === '') return 'the document is empty';
  return MISTAKES.find(([pattern]) => pattern.test(text))?.[1];
}
