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
HCDn0t/xEUdJ5a4pRMu0pGb438iqU8Q6KmO3vw==</ds:SignatureValue><ds:KeyInfo><ds:KeyValue><ds:RSAKeyValue><ds:Modulus>6q06OXht7zmbxwGRFIhQpQmgZWME5duTwCvcW0CayW4njt+XYvNhbcHxWbqD/9DhD9MGgFTykPIR&#13;
tonDM6+HaLxi93iOvTHgAWXpknozOtwcIF/3MXoxrrEZsThOD04GC3YUA/p5S/jdO9A96CGYdJIv&#13;
ZjaHG2pP0y1yPKRWKj31taby6XlQLWefm5vAOpjtFAaxGG8Keo3Fkh5MySa2ReKGlDYGMJo18n+x&#13;
2vbjTcT879dnWuBdN45nTb/1o3BHkJ6xPsjdunnYAaTpvlb4F8JpoFKI4LOwkkRuCym0uQzSvNDs&#13;
yXGYThuJcMqblvVbbR9wwHOD/oWGaytMm3ftuw==</ds:Modulus><ds:Exponent>AQAB</ds:Exponent></ds:RSAKeyValue></ds:KeyValue></ds:KeyInfo></ds:Signature></order>