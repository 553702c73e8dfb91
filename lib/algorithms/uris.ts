// The namespaces that algorithm URIs live in: XMLDSig 1.0 and 1.1, XML Encryption and RFC 9231.

export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
export const DSIG11 = 'http://www.w3.org/2009/xmldsig11#';
export const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
export const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
export const MORE_2007 = 'http://www.w3.org/2007/05/xmldsig-more#';
export const MORE_2021 = 'http://www.w3.org/2021/04/xmldsig-more#';
