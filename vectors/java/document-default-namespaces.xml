<?xml version="1.0" encoding="UTF-8" standalone="no"?><b:root xmlns:b="urn:b" xmlns:a="urn:z">&#128512;é&amp;&lt;&gt;<!-- <c> --><middle Id="middle"><a:target Id="target"><item/><a:item xmlns:unused="urn:unused"/><item>texté漢&#128512;</item>the end</a:target><![CDATA[<&]]>
  text</middle>&#128512;é<!-- <c> --><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>ay2cdskOaG7YVW+oa5/B/bUkbgFk4W/5aDeZGQUEif0=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>cdhSjb0wNDXIOt7zf+L2xt+yMBd+MraOl+Asd31hIetVCi1JIgdxncYHq4DKKh3KCYcLNcNvPoLg&#13;
NbcnKVrqkqGPubrWgtGD1oYtFeoN5LH6akJImOoaaprSOHb0ZyLKKpy26n48LqGJqeLwS5TI5KXO&#13;
HoMbXmK2YprGtLcdqmu348giqYjMr3a+thHQgKrnUIHNPdoNgDYUuNFZQv/uK7bBELXF417ri/1B&#13;
7f+vr0/U/y/7NxVICBSDQcwbnGldvsGP9XXdy8DB0Co4Tiy9qcM98wMN1rrbJtCsNv+oI9ktWea6&#13;
PzC3SK9u+zAOP2T3QZ26e/jTXmNp+pNv0GbGiA==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQELBQAwRTEeMBwG&#13;
A1UECgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSMwIQYDVQQDDBpURVNUIEtFWSByc2EgLSBuZXZl&#13;
ciB0cnVzdDAgFw0yNjEyMjExMTQ1NDRaGA8yMTI2MTEyNzExNDU0NFowRTEeMBwGA1UECgwVeG1s&#13;
c2VhbCwgdGVzdCB2ZWN0b3JzMSMwIQYDVQQDDBpURVNUIEtFWSByc2EgLSBuZXZlciB0cnVzdDCC&#13;
ASIwDQYJKoZIhvcNAQEBBQADggEPADCCAQoCggEBAOqtOjl4be85m8cBkRSIUKUJoGVjBOXbk8Ar&#13;
3FtAmsluJ47fl2LzYW3B8Vm6g//Q4Q/TBoBU8pDyEbaJwzOvh2i8Yvd4jr0x4AFl6ZJ6MzrcHCBf&#13;
9zF6Ma6xGbE4Tg9OBgt2FAP6eUv43TvQPeghmHSSL2Y2hxtqT9MtcjykVio99bWm8ul5UC1nn5ub&#13;
wDqY7RQGsRhvCnqNxZIeTMkmtkXihpQ2BjCaNfJ/sdr2403E/O/XZ1rgXTeOZ02/9aNwR5CesT7I&#13;
3bp52AGk6b5W+BfCaaBSiOCzsJJEbgsptLkM0rzQ7MlxmE4biXDKm5b1W20fcMBzg/6FhmsrTJt3&#13;
7bsCAwEAAaNTMFEwHQYDVR0OBBYEFGikNxo6A+LyXPJHNdBf8WubYKksMB8GA1UdIwQYMBaAFGik&#13;
Nxo6A+LyXPJHNdBf8WubYKksMA8GA1UdEwEB/wQFMAMBAf8wDQYJKoZIhvcNAQELBQADggEBAORx&#13;
/BT5vjYxMva7mautAgN66N6/uvO5MkC3V3fpPl8KrFHDU9oqX/GssIe+oxTg6r3fNf+DFxBg7kuF&#13;
vqUvLercOKCzB8fHxmEQcJflf1dSb8TXaVHPsL5N6gy15dURD0wDDyA5gcxJ0cEP+dKB2vax28TR&#13;
RvK7AtmxYDCubPlPpofCUQjIFf8cL7904GWBOKOuSpVmZsJK0uSSAPhqPcmXPdQLc09qjU+cou0X&#13;
ieIVlYLnKb46JMg2SSNtNFeQIvlPfTcH1wxOm+fTGHLpvpMCM4lIk90yAnU8PAiJGfE7KevFza2d&#13;
ELcRxSi/yhFScvct/TCPtOkrxLHm0Gi5n28=</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></b:root>