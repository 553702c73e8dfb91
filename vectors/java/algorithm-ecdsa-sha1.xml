<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha1"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>XpmbE5LdSJfLcHCzMyJ1cisgND4bD0uToVsJgfZjZpk3mvVBxvlNCYp3kfzy5H341WeBY1JGPQNE&#13;
j1UulJ6f7A==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIB4zCCAYmgAwIBAgIUQr7DwFuVBVGMhwDh66OMcbMLQXcwCgYIKoZIzj0EAwIwRjEeMBwGA1UE&#13;
CgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSQwIgYDVQQDDBtURVNUIEtFWSBwMjU2IC0gbmV2ZXIg&#13;
dHJ1c3QwIBcNMjYxMjIxMTE0NTQ1WhgPMjEyNjExMjcxMTQ1NDVaMEYxHjAcBgNVBAoMFXhtbHNl&#13;
YWwsIHRlc3QgdmVjdG9yczEkMCIGA1UEAwwbVEVTVCBLRVkgcDI1NiAtIG5ldmVyIHRydXN0MFkw&#13;
EwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAESow2sPqiujLIbJlpbfrRp3YpUc446fgUpgCw+jwPxdqH&#13;
2IarkpnXaMU/aLIFLYtkCQUsk3SWoYlhCDMvFNNH6qNTMFEwHQYDVR0OBBYEFNYjxh1Ir5/H8XCx&#13;
hhlph3CGKmgxMB8GA1UdIwQYMBaAFNYjxh1Ir5/H8XCxhhlph3CGKmgxMA8GA1UdEwEB/wQFMAMB&#13;
Af8wCgYIKoZIzj0EAwIDSAAwRQIhANXurMquH7gXUcex+DXxfJD1zY3p9o5UiOmenSGdXx4rAiBN&#13;
KXlMrFPk7RBYQDIRRXQXgreO2aB2kRmiFe5XpUaAuQ==</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>