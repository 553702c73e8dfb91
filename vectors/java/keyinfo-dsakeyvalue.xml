<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2000/09/xmldsig#dsa-sha1"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>sUr7uY/tcfr2oeOpsKBJsr5LqGNQCjhxgKmUrobZLKXTUIoSKlP5rQ==</ds:SignatureValue><ds:KeyInfo><ds:KeyValue><ds:DSAKeyValue><ds:P>i+BfjtBCMjZvB6lQYOI76ZcXDpneWPQ71AMW9A3oiVH2Z/kXS2yMErfVnhxSqt/Eh6x4ihxdcB+Z&#13;
yR8jPqa8LDI5+90/RixSUupNY7v/s6Xx/I1oKmXAlkhn3XapOWai4zI9o0/vNkzyLxWviVYmYHuw&#13;
kO7cxzMUyajdPj1kxt0=</ds:P><ds:Q>+MhuAOwO97ia8CJ7+OwCzc7gvyk=</ds:Q><ds:G>Xb7TpfrL2MIhw6X73ekc6IqT12gpwOFacBLw98xgnKHMpwcW/pzcuq8H7jURUKskydpml1/RLSjZ&#13;
5a0xMTBHmlL3GzUTvfItUWrBEN9rEECUMDuBeoGpVIQKl9ibbCnG6a1EnOXURB44LF0/kcFPipcp&#13;
qP3UPyTRszdiQ3/qEro=</ds:G><ds:Y>Q7dyEbIF248RgUypIUEgVEsRPLKbAd9zQqDsiAT9xELJ+PZu7rc0u/pVU6J27GWAM5r1AzyS26Tq&#13;
17XYC+q0oZJsm2uEguXDRkZp2uRsqb04UVnGBrTE+GyHP0PyRajmDt7q7ZPx/9t6UjI1LIf/lyAA&#13;
Odm7ieSdxk1Dd+bqaVk=</ds:Y></ds:DSAKeyValue></ds:KeyValue></ds:KeyInfo></ds:Signature></order>