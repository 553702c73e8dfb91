<?xml version="1.0"?>
<order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Caf&#xE9; &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha224"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>QbNNf7YzbUf8j956Jo3/Y7cxK3GbJBkJ3yYBEIERna1pBFcvJGC5ceG9my1NDDxt
lF6EkiEfe8Oh1c4KD62jtA==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIB4zCCAYmgAwIBAgIUQr7DwFuVBVGMhwDh66OMcbMLQXcwCgYIKoZIzj0EAwIw
RjEeMBwGA1UECgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSQwIgYDVQQDDBtURVNU
IEtFWSBwMjU2IC0gbmV2ZXIgdHJ1c3QwIBcNMjYxMjIxMTE0NTQ1WhgPMjEyNjEx
MjcxMTQ1NDVaMEYxHjAcBgNVBAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEkMCIG
A1UEAwwbVEVTVCBLRVkgcDI1NiAtIG5ldmVyIHRydXN0MFkwEwYHKoZIzj0CAQYI
KoZIzj0DAQcDQgAESow2sPqiujLIbJlpbfrRp3YpUc446fgUpgCw+jwPxdqH2Iar
kpnXaMU/aLIFLYtkCQUsk3SWoYlhCDMvFNNH6qNTMFEwHQYDVR0OBBYEFNYjxh1I
r5/H8XCxhhlph3CGKmgxMB8GA1UdIwQYMBaAFNYjxh1Ir5/H8XCxhhlph3CGKmgx
MA8GA1UdEwEB/wQFMAMBAf8wCgYIKoZIzj0EAwIDSAAwRQIhANXurMquH7gXUcex
+DXxfJD1zY3p9o5UiOmenSGdXx4rAiBNKXlMrFPk7RBYQDIRRXQXgreO2aB2kRmi
Fe5XpUaAuQ==
</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
</ds:Signature></order>
