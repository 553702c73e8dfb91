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
    <ds:SignatureMethod Algorithm="http://www.w3.org/2009/xmldsig11#dsa-sha256"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>k7n8kTeOlzkhbVQ2ZJ2r9XxwhljThTncDb51fA5iXi+nExBa/PgBlDdJIy0eomDl
EIiLLdhZ+zA4tCF25Deb4A==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIE0jCCBHegAwIBAgIUZuixcd+YVIZaHbweTnCjpqKym/EwCwYJYIZIAWUDBAMC
MEUxHjAcBgNVBAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEjMCEGA1UEAwwaVEVT
VCBLRVkgZHNhIC0gbmV2ZXIgdHJ1c3QwIBcNMjYxMjIxMTE0NTQ0WhgPMjEyNjEx
MjcxMTQ1NDRaMEUxHjAcBgNVBAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEjMCEG
A1UEAwwaVEVTVCBLRVkgZHNhIC0gbmV2ZXIgdHJ1c3QwggNGMIICOQYHKoZIzjgE
ATCCAiwCggEBAMyZ+8AnIO0Gu1MVymCGWN4n0QFoD64ZXYH9M6niIi2Hym9JlZ+J
WC2OiXH/5yOIqV4sr0qOEJ0uztjwDQN7tAd51UPhi+hLNrbThoqH/ViCRj2eRng5
ZF4Lcxe8zSBKsVf8eHZrRW61g9s05Tfi2y0aYbBQ8NLemXjwWXZh+RxxAm7e30zA
GaJmyH0+rJsl55/7SZKm0DnpdLaIP4y21F5by1B1e3P1T104HOhMckZ65d5XPxTf
bpRvRIlkVKBMTbYjuPSRuDak9agdQ5FZ07iRGKxaP3HHrENwzy1xqu1FFx98FdE0
RS+nJUMZdoMCS9FDRR5tUrjQh0uSPpPymiUCIQDKRegC9jRJyxkgCNgO/bOnvzs2
Tm9AuzwR8QjwqYeY3wKCAQBy0nKszHY0fuggwegMfdv1OkGcd4EmNbSpeoDWzVJf
6y5ehy4W36Ka/J/04U+R9kxt8wPk3Twc5wUn9YL7eLbQ/4wjufwdhlpoIlhjDZzn
EeQcHGSz+y5MTYTdpjebjY/sGO1e+a8BcWczzJ74moHfwjlmhb49WOOM/+oKNGjr
pLovKJRswjmMycur73MFwPmv8cCuPDdcvczKx3o5R99CC0Laio4CIq0MbXRJtW//
h5df4UgxNMPhes+cH2hN/EuTIZ95qgCgolFqhUgN9+UAAEW+KYiJeRrgrAzAmVHM
5NBn3D1kWZwgX4eHQgNZJ6S0cbTmEp8YfyvkX8k+hr+BA4IBBQACggEAJ1d5nObU
NIU3CQjuitLNb+hHC5yMYnwb5zrjj212kjH+mdszizjZhztffKryvG+sYiPpyaYz
fBYCMZg0m8lG3sGl4yeXb6yEgbtDFNMFHXPi7Yaq8Wrh4cNR9OmHci102+PSTU5l
i0eGu0u4VXWTEZYIl9lpuvGoU7nPD1a1w3F0o4X7tRMlXAre+J8d0fcolwARg08c
Qt/eQlBnvzSGfTLS18OJp2wyMeSfsnJly5eKpidp81EgD3SD6LySxjINTLtg2eyA
WciSksgz5CyhkDvSZeBfyFP0qQ8R+6BfCklkHo+rPkBiHygkIPoc1JXYi4E4Aske
UJ02miMwg7ngbKNTMFEwHQYDVR0OBBYEFAedye1ei6oACJFABwo3DlNJ1IiTMB8G
A1UdIwQYMBaAFAedye1ei6oACJFABwo3DlNJ1IiTMA8GA1UdEwEB/wQFMAMBAf8w
CwYJYIZIAWUDBAMCA0gAMEUCIQCFBmKqxUSi7ioU8/fbl7AX3JSCa+uBQljgO9HY
AtlcWwIgf+ikfE+soZ7y/nP/sOGxb3Sw8aVSbrpEVbnNugSOkNk=
</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
</ds:Signature></order>
