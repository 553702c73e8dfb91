// The namespaces that algorithm URIs live in: XMLDSig 1.0 and 1.1, XML Encryption and RFC 9231.

export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
export const DSIG11 = 'http://www.w3.org/2009/xmldsig11#';
export const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
export const XMLENC11 = 'http://www.w3.org/2009/xmlenc11#';
export const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
export const MORE_2007 = 'http://www.w3.org/2007/05/xmldsig-more#';
export const MORE_2021 = 'http://www.w3.org/2021/04/xmldsig-more#';
/** From draft-eastlake-rfc9231bis-xmlsec-uris-11, which may still change. */
export const MORE_2026 = 'http://www.w3.org/2026/08/xmldsig-more#';
/** xmlsec's own, for what no standard has a place for. */
export const XMLSEC_MORE = 'http://www.aleksey.com/xmlsec/2025/12/xmldsig-more#';

/** OASIS WS-Security, whose SecurityTokenReference can stand in a KeyInfo. */
export const WSSE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
