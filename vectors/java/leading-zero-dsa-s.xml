<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="267">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2000/09/xmldsig#dsa-sha1"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>BDJ3ZLGC6M1JPX4pg/mNrwAEdiZq+xcHPG0cr+W2RK0=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>4+h7aYUhc2CuRTv/lGD/EiwRGgIA/HUvleL54NNidj9y8XQWBeq6Fw==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDMzCCAu+gAwIBAgIUTwelc/kH+wxy2XPZJy4oreAzm7MwCwYJYIZIAWUDBAMCMEkxHjAcBgNV&#13;
BAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEnMCUGA1UEAwweVEVTVCBLRVkgZHNhMTAyNCAtIG5l&#13;
dmVyIHRydXN0MCAXDTI2MTIyMTExNDU0NVoYDzIxMjYxMTI3MTE0NTQ1WjBJMR4wHAYDVQQKDBV4&#13;
bWxzZWFsLCB0ZXN0IHZlY3RvcnMxJzAlBgNVBAMMHlRFU1QgS0VZIGRzYTEwMjQgLSBuZXZlciB0&#13;
cnVzdDCCAbYwggErBgcqhkjOOAQBMIIBHgKBgQCL4F+O0EIyNm8HqVBg4jvplxcOmd5Y9DvUAxb0&#13;
DeiJUfZn+RdLbIwSt9WeHFKq38SHrHiKHF1wH5nJHyM+prwsMjn73T9GLFJS6k1ju/+zpfH8jWgq&#13;
ZcCWSGfddqk5ZqLjMj2jT+82TPIvFa+JViZge7CQ7tzHMxTJqN0+PWTG3QIVAPjIbgDsDve4mvAi&#13;
e/jsAs3O4L8pAoGAXb7TpfrL2MIhw6X73ekc6IqT12gpwOFacBLw98xgnKHMpwcW/pzcuq8H7jUR&#13;
UKskydpml1/RLSjZ5a0xMTBHmlL3GzUTvfItUWrBEN9rEECUMDuBeoGpVIQKl9ibbCnG6a1EnOXU&#13;
RB44LF0/kcFPipcpqP3UPyTRszdiQ3/qEroDgYQAAoGAQ7dyEbIF248RgUypIUEgVEsRPLKbAd9z&#13;
QqDsiAT9xELJ+PZu7rc0u/pVU6J27GWAM5r1AzyS26Tq17XYC+q0oZJsm2uEguXDRkZp2uRsqb04&#13;
UVnGBrTE+GyHP0PyRajmDt7q7ZPx/9t6UjI1LIf/lyAAOdm7ieSdxk1Dd+bqaVmjUzBRMB0GA1Ud&#13;
DgQWBBSAXrMor4uqvbuod2SvQiiQPProoTAfBgNVHSMEGDAWgBSAXrMor4uqvbuod2SvQiiQPPro&#13;
oTAPBgNVHRMBAf8EBTADAQH/MAsGCWCGSAFlAwQDAgMxADAuAhUAiCS0TGIXB61YikPABD4gVwpn&#13;
z/cCFQDFZAoaBKbtpnpdVxD7jveUYlTDqg==</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>