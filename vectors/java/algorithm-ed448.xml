<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2021/04/xmldsig-more#eddsa-ed448"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>tBggjc3gysIahcpkdHSe8mgoQx00bpz5ApqepBOsMZAFBifO7zXhhdhfTZ2041Dgc4oank3gL8UA&#13;
6mBwIhn8Ywv/BTsCAp55W+H4PdZ477w6v/jpVzx6bFy5xiWg0yMSa1HjTD8ARv7GgkIpZuM/tjQA</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIB8DCCAXCgAwIBAgIUZp1LDzHontz6g3r3OSHw++U7uFcwBQYDK2VxMEcxHjAcBgNVBAoMFXht&#13;
bHNlYWwsIHRlc3QgdmVjdG9yczElMCMGA1UEAwwcVEVTVCBLRVkgZWQ0NDggLSBuZXZlciB0cnVz&#13;
dDAgFw0yNjEyMjExMTQ1NDVaGA8yMTI2MTEyNzExNDU0NVowRzEeMBwGA1UECgwVeG1sc2VhbCwg&#13;
dGVzdCB2ZWN0b3JzMSUwIwYDVQQDDBxURVNUIEtFWSBlZDQ0OCAtIG5ldmVyIHRydXN0MEMwBQYD&#13;
K2VxAzoAmqQDVJFEaUUjCmzVT3lgV/8UGReOEGDOnJM7kol1D/NpqGLCeJfYf4G13N+fAhGYjnpQ&#13;
GxzKS+sAo1MwUTAdBgNVHQ4EFgQUOkgwuxbplQhZ6C315kkR/bGsVbAwHwYDVR0jBBgwFoAUOkgw&#13;
uxbplQhZ6C315kkR/bGsVbAwDwYDVR0TAQH/BAUwAwEB/zAFBgMrZXEDcwAOyFk92yRwdbCxAA7C&#13;
mwIxpq8Q9U3ABrSeZ44miRxRBHQZ6nzDSJ66W7STynu1uA10IVEGwf+5sgBUplQqZNiMHqpeQWql&#13;
K+dIH3VO04+cmed5AocDKIfw5boU4pJq0HGLaXchrKE0/YSjzEMQqMA9GwA=</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>