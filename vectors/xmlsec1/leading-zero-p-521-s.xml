<?xml version="1.0"?>
<order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="8">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Caf&#xE9; &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha512"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>4bcM6Sw9qVMtII74+U/eA4XM0vzEt7sH6I/X8wzXdFE=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>AFRiU/4z9YJwIIri+kGCBbvcwf5dzRS0KV07aM0kGM2feWSnmY4aLXUXFwsctFVn
+27wwLwro487HtCs05wAuVIKAFpDOqGBbKfXAGZE5K0ZHUOAmuC9/cGCCYEgFp3j
8qF5iy9sFvB803LfpgD+EbcaiTYdOKdi7YuPViYXWXbXUXsV</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIICajCCAcygAwIBAgIUIFtZBd1i72pq68wEmQf31u7BSSwwCgYIKoZIzj0EAwIw
RjEeMBwGA1UECgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSQwIgYDVQQDDBtURVNU
IEtFWSBwNTIxIC0gbmV2ZXIgdHJ1c3QwIBcNMjYxMjIxMTE0NTQ1WhgPMjEyNjEx
MjcxMTQ1NDVaMEYxHjAcBgNVBAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEkMCIG
A1UEAwwbVEVTVCBLRVkgcDUyMSAtIG5ldmVyIHRydXN0MIGbMBAGByqGSM49AgEG
BSuBBAAjA4GGAAQBIFo+MrpCb978Bxw5I5BjM4dwUnkMOCJ2Gg7dbUKg/ZzSndIt
nQxxOULkW3LPJph3/24f/b3pl0A0JIpjS5veQ0IBNGyi+D24enutxIkz0NfoiyJk
RrCM+FJ/WvaNgrjoewngdXiT5hwmPx+ekhNWVnIgUEiGeF/Cg3cMOJrtetI/UKij
UzBRMB0GA1UdDgQWBBTSbpBoD2veTv6WMxlPg31xCinpwzAfBgNVHSMEGDAWgBTS
bpBoD2veTv6WMxlPg31xCinpwzAPBgNVHRMBAf8EBTADAQH/MAoGCCqGSM49BAMC
A4GLADCBhwJCAKvYpCWNFxXKmTLwsaZ0DhKxDCenHjaEmdhFEG+AmMd7LIo5x/8d
op5CDBOon7xgNYrtV0qptKQf5Ybba7kal5iEAkFzxNcTlfe07Y2xxfHlJZ98EOfi
KPun+ZrLrq+3/bo3cFtG48gIk/QvSCr6Lwrr4dEkTnk+le3dMEKixA+dFABpgg==
</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
</ds:Signature></order>
