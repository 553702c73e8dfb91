<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2009/xmldsig11#dsa-sha256"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>iCjZrNcZJ372NedRi3gv+iTQmaKY5omlKYQ13iLM9/8PN0WFsZLd0YD1VGaLN44ztOcSf8hE4k2K&#13;
143I/sebuA==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIE0jCCBHegAwIBAgIUZuixcd+YVIZaHbweTnCjpqKym/EwCwYJYIZIAWUDBAMCMEUxHjAcBgNV&#13;
BAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEjMCEGA1UEAwwaVEVTVCBLRVkgZHNhIC0gbmV2ZXIg&#13;
dHJ1c3QwIBcNMjYxMjIxMTE0NTQ0WhgPMjEyNjExMjcxMTQ1NDRaMEUxHjAcBgNVBAoMFXhtbHNl&#13;
YWwsIHRlc3QgdmVjdG9yczEjMCEGA1UEAwwaVEVTVCBLRVkgZHNhIC0gbmV2ZXIgdHJ1c3QwggNG&#13;
MIICOQYHKoZIzjgEATCCAiwCggEBAMyZ+8AnIO0Gu1MVymCGWN4n0QFoD64ZXYH9M6niIi2Hym9J&#13;
lZ+JWC2OiXH/5yOIqV4sr0qOEJ0uztjwDQN7tAd51UPhi+hLNrbThoqH/ViCRj2eRng5ZF4Lcxe8&#13;
zSBKsVf8eHZrRW61g9s05Tfi2y0aYbBQ8NLemXjwWXZh+RxxAm7e30zAGaJmyH0+rJsl55/7SZKm&#13;
0DnpdLaIP4y21F5by1B1e3P1T104HOhMckZ65d5XPxTfbpRvRIlkVKBMTbYjuPSRuDak9agdQ5FZ&#13;
07iRGKxaP3HHrENwzy1xqu1FFx98FdE0RS+nJUMZdoMCS9FDRR5tUrjQh0uSPpPymiUCIQDKRegC&#13;
9jRJyxkgCNgO/bOnvzs2Tm9AuzwR8QjwqYeY3wKCAQBy0nKszHY0fuggwegMfdv1OkGcd4EmNbSp&#13;
eoDWzVJf6y5ehy4W36Ka/J/04U+R9kxt8wPk3Twc5wUn9YL7eLbQ/4wjufwdhlpoIlhjDZznEeQc&#13;
HGSz+y5MTYTdpjebjY/sGO1e+a8BcWczzJ74moHfwjlmhb49WOOM/+oKNGjrpLovKJRswjmMycur&#13;
73MFwPmv8cCuPDdcvczKx3o5R99CC0Laio4CIq0MbXRJtW//h5df4UgxNMPhes+cH2hN/EuTIZ95&#13;
qgCgolFqhUgN9+UAAEW+KYiJeRrgrAzAmVHM5NBn3D1kWZwgX4eHQgNZJ6S0cbTmEp8YfyvkX8k+&#13;
hr+BA4IBBQACggEAJ1d5nObUNIU3CQjuitLNb+hHC5yMYnwb5zrjj212kjH+mdszizjZhztffKry&#13;
vG+sYiPpyaYzfBYCMZg0m8lG3sGl4yeXb6yEgbtDFNMFHXPi7Yaq8Wrh4cNR9OmHci102+PSTU5l&#13;
i0eGu0u4VXWTEZYIl9lpuvGoU7nPD1a1w3F0o4X7tRMlXAre+J8d0fcolwARg08cQt/eQlBnvzSG&#13;
fTLS18OJp2wyMeSfsnJly5eKpidp81EgD3SD6LySxjINTLtg2eyAWciSksgz5CyhkDvSZeBfyFP0&#13;
qQ8R+6BfCklkHo+rPkBiHygkIPoc1JXYi4E4AskeUJ02miMwg7ngbKNTMFEwHQYDVR0OBBYEFAed&#13;
ye1ei6oACJFABwo3DlNJ1IiTMB8GA1UdIwQYMBaAFAedye1ei6oACJFABwo3DlNJ1IiTMA8GA1Ud&#13;
EwEB/wQFMAMBAf8wCwYJYIZIAWUDBAMCA0gAMEUCIQCFBmKqxUSi7ioU8/fbl7AX3JSCa+uBQljg&#13;
O9HYAtlcWwIgf+ikfE+soZ7y/nP/sOGxb3Sw8aVSbrpEVbnNugSOkNk=</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>