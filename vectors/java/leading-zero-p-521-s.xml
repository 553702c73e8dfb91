<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="9">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha512"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>bGddM6VIgYtTvtN3O5zx9DIEYFOFdlfuhElDY4B/+UA=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>AF615ZpRl9zf818i7RUGOg59F1jTYwJQinrBjEvS5SPkGHZ+msAGWXzReQOEu/w2VVyLHLcHhz5o&#13;
1jrMT2PFi5F4AI7FMsQzRr7E9quF7hvwZjlQQxLnZF76rQ4YOJbEnu0uZ7otp/DwHhOz1J9eSapV&#13;
GTl8gglAtMvSW9pytzQvQevy</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIICajCCAcygAwIBAgIUIFtZBd1i72pq68wEmQf31u7BSSwwCgYIKoZIzj0EAwIwRjEeMBwGA1UE&#13;
CgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSQwIgYDVQQDDBtURVNUIEtFWSBwNTIxIC0gbmV2ZXIg&#13;
dHJ1c3QwIBcNMjYxMjIxMTE0NTQ1WhgPMjEyNjExMjcxMTQ1NDVaMEYxHjAcBgNVBAoMFXhtbHNl&#13;
YWwsIHRlc3QgdmVjdG9yczEkMCIGA1UEAwwbVEVTVCBLRVkgcDUyMSAtIG5ldmVyIHRydXN0MIGb&#13;
MBAGByqGSM49AgEGBSuBBAAjA4GGAAQBIFo+MrpCb978Bxw5I5BjM4dwUnkMOCJ2Gg7dbUKg/ZzS&#13;
ndItnQxxOULkW3LPJph3/24f/b3pl0A0JIpjS5veQ0IBNGyi+D24enutxIkz0NfoiyJkRrCM+FJ/&#13;
WvaNgrjoewngdXiT5hwmPx+ekhNWVnIgUEiGeF/Cg3cMOJrtetI/UKijUzBRMB0GA1UdDgQWBBTS&#13;
bpBoD2veTv6WMxlPg31xCinpwzAfBgNVHSMEGDAWgBTSbpBoD2veTv6WMxlPg31xCinpwzAPBgNV&#13;
HRMBAf8EBTADAQH/MAoGCCqGSM49BAMCA4GLADCBhwJCAKvYpCWNFxXKmTLwsaZ0DhKxDCenHjaE&#13;
mdhFEG+AmMd7LIo5x/8dop5CDBOon7xgNYrtV0qptKQf5Ybba7kal5iEAkFzxNcTlfe07Y2xxfHl&#13;
JZ98EOfiKPun+ZrLrq+3/bo3cFtG48gIk/QvSCr6Lwrr4dEkTnk+le3dMEKixA+dFABpgg==</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>