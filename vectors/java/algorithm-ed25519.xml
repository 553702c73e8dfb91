<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2021/04/xmldsig-more#eddsa-ed25519"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>k1XGDOhnJU/O83sG8ebTk6jyrKi2K6RiID1u2x81DeRZ1pHR/23DzdbBreHPjmzdi/nkFowQJRRc&#13;
k6YWJNzgBA==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIBqTCCAVugAwIBAgIUeCBvauEmTcyTV2Sh8vKa7JmHt/EwBQYDK2VwMEkxHjAcBgNVBAoMFXht&#13;
bHNlYWwsIHRlc3QgdmVjdG9yczEnMCUGA1UEAwweVEVTVCBLRVkgZWQyNTUxOSAtIG5ldmVyIHRy&#13;
dXN0MCAXDTI2MTIyMTExNDU0NVoYDzIxMjYxMTI3MTE0NTQ1WjBJMR4wHAYDVQQKDBV4bWxzZWFs&#13;
LCB0ZXN0IHZlY3RvcnMxJzAlBgNVBAMMHlRFU1QgS0VZIGVkMjU1MTkgLSBuZXZlciB0cnVzdDAq&#13;
MAUGAytlcAMhAFowbS/YH5DRJleiBPbzTZQ8rrbF+avku8W0l6jq9qT1o1MwUTAdBgNVHQ4EFgQU&#13;
NW+Pd8mtQW7g5DTnE2QY+ruvCHwwHwYDVR0jBBgwFoAUNW+Pd8mtQW7g5DTnE2QY+ruvCHwwDwYD&#13;
VR0TAQH/BAUwAwEB/zAFBgMrZXADQQBZYKbEmb/+vonKOu5e0DTp8lIBqiC5ULwZOzQJsDSqqaTO&#13;
09C67VGgo39EIsidTANLNUKXPVqJa5pGRZ9EyPsP</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>