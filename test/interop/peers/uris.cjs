// Identifiers from XMLDSig 1.1 and RFC 9231. They are kept apart from the library's so that the peers check those.
const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const DSIG11 = 'http://www.w3.org/2009/xmldsig11#';
const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const MORE_2007 = 'http://www.w3.org/2007/05/xmldsig-more#';
const MORE_2021 = 'http://www.w3.org/2021/04/xmldsig-more#';

const RULES = [
  [/^(sha1|[rd]sa-sha1|hmac-sha1|base64|enveloped-signature)$/, `${DSIG}$1`],
  [/^(sha256|sha512|ripemd160)$/, `${XMLENC}$1`],
  [/^(dsa-sha256)$/, `${DSIG11}$1`],
  [/^(sha3-\d+|ecdsa-ripemd160|rsa-pss)$/, `${MORE_2007}$1`],
  [/^rsa-pss-(.+)$/, `${MORE_2007}$1-rsa-MGF1`],
  [/^(ecdsa-sha3-\d+)$/, `${MORE_2021}$1`],
  [/^(ed\d+\w*)$/, `${MORE_2021}eddsa-$1`],
  [/^c14n$/, 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315'],
  [/^c14n11$/, 'http://www.w3.org/2006/12/xml-c14n11'],
  [/^exc-c14n$/, 'http://www.w3.org/2001/10/xml-exc-c14n#'],
  [/^xpath$/, 'http://www.w3.org/TR/1999/REC-xpath-19991116'],
  [/^filter2$/, 'http://www.w3.org/2002/06/xmldsig-filter2'],
  [/^(.+)$/, `${MORE}$1`],
];

/** The URI of an algorithm's short name. */
function uriOf(name) {
  const [base, comments] = name.split('-with-');
  if (comments) return `${uriOf(base).replace(/#$/, '')}#WithComments`;
  return name.replace(...RULES.find(([pattern]) => pattern.test(name)));
}

module.exports = { DSIG, DSIG11, uriOf };
