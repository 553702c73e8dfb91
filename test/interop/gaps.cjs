// The cells of the matrix that do not work, and why. Every other cell must work, and these must not.

/** Which way a cell goes, from the peer's side. */
const DIRECTIONS = ['signs', 'verifies'];

const PEERS = { dotnet: '.NET 10', java: 'Java 17', xmlsec1: 'xmlsec1 1.2', 'xml-crypto': 'xml-crypto 6' };

const LACKS = 'It does not have this algorithm.';
const CHANGED = /^ERR_DIGEST_MISMATCH$/;
/** The difference can lie in SignedInfo or in the content. */
const MISMATCH = /^ERR_(DIGEST|SIGNATURE)_MISMATCH$/;
const KEY_INFO = 'It cannot write this form of KeyInfo.';

/**
 * Each is `[rows, reason, direction, remedy, code]`. `rows` is matched against a row's whole name. Without a direction
 * it is both. The remedy `compatibility` means that the cell works with that option. `code` is that of our refusal,
 * where the peer does sign.
 */
const GAPS = {
  dotnet: [
    [/rsa-(sha224|md5|ripemd160|pss-.*)|dsa-sha256|ecdsa-(sha224|sha1|ripemd160|sha3-.*)|ed\d.*/, LACKS],
    [/(hmac-)?(sha224|ripemd160)|sha3-.*|c14n11.*|XPath Filter 2.0/, LACKS],
    [/detached/, '`SignedXml` follows no URI out of the document.', 'verifies'],
    [/XPath.*/, '`SignedXml` refuses the XPath transform as unsafe.', 'verifies'],
    [
      /XPath over a comment/,
      'Its XPath transform leaves out the text that follows a comment.',
      'signs',
      undefined,
      CHANGED,
    ],
    [/ECKeyValue|DEREncodedKeyValue|X509Digest/, KEY_INFO, 'signs'],
    [/X509Digest/, 'It refuses an X509Data that holds nothing else.', 'verifies'],
    [/escaped-(return|tab)/, 'It digests a line feed and a space in their place.', undefined, 'compatibility', CHANGED],
    [
      /xml-attributes/,
      "It adds ancestors' `xml:*` attributes under exclusive C14N too.",
      'signs',
      'compatibility',
      MISMATCH,
    ],
    [/multi-line-attribute/, '`XmlDocument.Load` keeps the line break. Through `XmlReader` it works.', 'verifies'],
  ],
  java: [
    [/.*(md5|ripemd160)|ecdsa-sha3-.*|ed\d+ph/, LACKS],
    [/DEREncodedKeyValue|X509Digest/, KEY_INFO, 'signs'],
  ],
  xmlsec1: [
    [/rsa-pss-.*|ecdsa-ripemd160|.*sha3-.*|ed\d.*/, LACKS],
    [/ECKeyValue|DEREncodedKeyValue|X509Digest/, KEY_INFO, 'signs'],
  ],
  'xml-crypto': [
    [/(rsa-|hmac-)?(sha224|sha384|md5|ripemd160|sha3-.*)|rsa-pss-(?!sha256).*|hmac-sha(256|512)/, LACKS],
    [/(ec)?dsa-.*|ed\d.*|P-521 .|DSA s|(DSA|EC)KeyValue|c14n11.*|base64|XPath.*/, LACKS],
    [/#xpointer.*|detached/, 'It resolves no URI but `""` and `#id`.'],
    [/enveloping/, 'It signs only in place, and cannot wrap a document.', 'signs'],
    [/X509(IssuerSerial|SubjectName|Digest)|KeyName|(RSA|DEREncoded)KeyValue/, KEY_INFO, 'signs'],
    [/unicode-line-ends/, 'Its parser turns U+0085 and U+2028 into line feeds.', 'verifies'],
    [
      /rebound-prefixes/,
      'It sorts the prefix `Z` after `a`, where C14N sorts by code point.',
      undefined,
      undefined,
      MISMATCH,
    ],
  ],
};

/** `{ reason, remedy, code }`, or undefined if the cell works. */
function gapIn(gaps, { name }, direction) {
  const gap = gaps.find(
    ([rows, , only = direction]) => only === direction && new RegExp(`^(${rows.source})$`).test(name),
  );
  return gap && { reason: gap[1], remedy: gap[3], code: gap[4] };
}

const gapAt = (peer, row, direction) => gapIn(GAPS[peer], row, direction);

module.exports = { DIRECTIONS, GAPS, PEERS, gapAt, gapIn };
