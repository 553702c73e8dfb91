<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>CN7s6uKyWyhnqu526W7c6AzBk1nrX6L2gwSzQBoowcfzYmllBiR2y06Bb8e5Of+804lV2xQFqZv1&#13;
dJpEk428RBmMsSmkTj8xHuYCEOIuxmpVou+dijqjYm1YQbRHpn6VXNaFPKCNJZ6WEmzh6LSMSWNe&#13;
PYGtMLZeTEkfWBR4OzMbRxC0yi6IEpQQtYcSUPjTYG8sz2VP3IviuOjGLXStSXt87vECYlBszokZ&#13;
sQFM2OGjRRWDricC36hbtjg4sGX/sD6HMm1JTyjMQsbv9JwwtlU51XbKrdUsdwHICWLXO29c0kFp&#13;
HCDn0t/xEUdJ5a4pRMu0pGb438iqU8Q6KmO3vw==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509IssuerSerial><ds:X509IssuerName>CN=TEST KEY rsa - never trust,O=xmlseal\, test vectors</ds:X509IssuerName><ds:X509SerialNumber>619538106659237815359629989343656601912028748081</ds:X509SerialNumber></ds:X509IssuerSerial></ds:X509Data></ds:KeyInfo></ds:Signature></order>