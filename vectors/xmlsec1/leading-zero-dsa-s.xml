<?xml version="1.0"?>
<order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="712">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Caf&#xE9; &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2000/09/xmldsig#dsa-sha1"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>DB0ChIR+lL4prjya3LVTzGIZnQLMshbFpAuBNdZ/JDM=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>IZ47UScf21Jx9mXzIaSKrW/TtBoA7BLn1iHPjvNCPa+GVvKqCn6EUw==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDMzCCAu+gAwIBAgIUTwelc/kH+wxy2XPZJy4oreAzm7MwCwYJYIZIAWUDBAMC
MEkxHjAcBgNVBAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEnMCUGA1UEAwweVEVT
VCBLRVkgZHNhMTAyNCAtIG5ldmVyIHRydXN0MCAXDTI2MTIyMTExNDU0NVoYDzIx
MjYxMTI3MTE0NTQ1WjBJMR4wHAYDVQQKDBV4bWxzZWFsLCB0ZXN0IHZlY3RvcnMx
JzAlBgNVBAMMHlRFU1QgS0VZIGRzYTEwMjQgLSBuZXZlciB0cnVzdDCCAbYwggEr
BgcqhkjOOAQBMIIBHgKBgQCL4F+O0EIyNm8HqVBg4jvplxcOmd5Y9DvUAxb0DeiJ
UfZn+RdLbIwSt9WeHFKq38SHrHiKHF1wH5nJHyM+prwsMjn73T9GLFJS6k1ju/+z
pfH8jWgqZcCWSGfddqk5ZqLjMj2jT+82TPIvFa+JViZge7CQ7tzHMxTJqN0+PWTG
3QIVAPjIbgDsDve4mvAie/jsAs3O4L8pAoGAXb7TpfrL2MIhw6X73ekc6IqT12gp
wOFacBLw98xgnKHMpwcW/pzcuq8H7jURUKskydpml1/RLSjZ5a0xMTBHmlL3GzUT
vfItUWrBEN9rEECUMDuBeoGpVIQKl9ibbCnG6a1EnOXURB44LF0/kcFPipcpqP3U
PyTRszdiQ3/qEroDgYQAAoGAQ7dyEbIF248RgUypIUEgVEsRPLKbAd9zQqDsiAT9
xELJ+PZu7rc0u/pVU6J27GWAM5r1AzyS26Tq17XYC+q0oZJsm2uEguXDRkZp2uRs
qb04UVnGBrTE+GyHP0PyRajmDt7q7ZPx/9t6UjI1LIf/lyAAOdm7ieSdxk1Dd+bq
aVmjUzBRMB0GA1UdDgQWBBSAXrMor4uqvbuod2SvQiiQPProoTAfBgNVHSMEGDAW
gBSAXrMor4uqvbuod2SvQiiQPProoTAPBgNVHRMBAf8EBTADAQH/MAsGCWCGSAFl
AwQDAgMxADAuAhUAiCS0TGIXB61YikPABD4gVwpnz/cCFQDFZAoaBKbtpnpdVxD7
jveUYlTDqg==
</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
</ds:Signature></order>
