<?xml version="1.0" encoding="UTF-8"?>
<b:root xmlns:b="urn:b" xmlns:a="urn:z">😀é&amp;&lt;&gt;<!-- <c> --><middle xmlns:a="urn:z" Id="middle"><a:target Id="target"><item/><a:item xmlns:unused="urn:unused"/><item xmlns:a="urn:z">texté漢😀</item>the end</a:target><![CDATA[<&]]>
  text</middle>😀é<!-- <c> --><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>ay2cdskOaG7YVW+oa5/B/bUkbgFk4W/5aDeZGQUEif0=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>iN00+/4DkdOeh5FazLxkgRDEJAKYBnoJMk+Q6wTWeTKOjtGwQGtVwDmjPUNpZ/Gy
t1CxEDtkSRgEoUNIHNhp9Jvfon3PddGaa9bfdDI/bE9SREptREUWH2EWVtS9PXck
/b7k8/bV4Q7WTfiML4FUAysgxZEKJDJO6dCTaQ+Fga3Z1tRAkCNRoWVBQcO4U+ui
E/24MwnBLB2UOEMZ5l+57Ltn89SXb7p2S1cPxcmDoe1cX5LjE4L94wuKiS/tlBOn
uETCnwy6oc5VhmeWHPl0hbaHUvF9MV/OdXay0oCp0KAEhfAPafQzQLQL+0RCYUJ4
Mz/sji/PXiFHv81Kda+OcQ==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQEL
BQAwRTEeMBwGA1UECgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSMwIQYDVQQDDBpU
RVNUIEtFWSByc2EgLSBuZXZlciB0cnVzdDAgFw0yNjEyMjExMTQ1NDRaGA8yMTI2
MTEyNzExNDU0NFowRTEeMBwGA1UECgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSMw
IQYDVQQDDBpURVNUIEtFWSByc2EgLSBuZXZlciB0cnVzdDCCASIwDQYJKoZIhvcN
AQEBBQADggEPADCCAQoCggEBAOqtOjl4be85m8cBkRSIUKUJoGVjBOXbk8Ar3FtA
msluJ47fl2LzYW3B8Vm6g//Q4Q/TBoBU8pDyEbaJwzOvh2i8Yvd4jr0x4AFl6ZJ6
MzrcHCBf9zF6Ma6xGbE4Tg9OBgt2FAP6eUv43TvQPeghmHSSL2Y2hxtqT9Mtcjyk
Vio99bWm8ul5UC1nn5ubwDqY7RQGsRhvCnqNxZIeTMkmtkXihpQ2BjCaNfJ/sdr2
403E/O/XZ1rgXTeOZ02/9aNwR5CesT7I3bp52AGk6b5W+BfCaaBSiOCzsJJEbgsp
tLkM0rzQ7MlxmE4biXDKm5b1W20fcMBzg/6FhmsrTJt37bsCAwEAAaNTMFEwHQYD
VR0OBBYEFGikNxo6A+LyXPJHNdBf8WubYKksMB8GA1UdIwQYMBaAFGikNxo6A+Ly
XPJHNdBf8WubYKksMA8GA1UdEwEB/wQFMAMBAf8wDQYJKoZIhvcNAQELBQADggEB
AORx/BT5vjYxMva7mautAgN66N6/uvO5MkC3V3fpPl8KrFHDU9oqX/GssIe+oxTg
6r3fNf+DFxBg7kuFvqUvLercOKCzB8fHxmEQcJflf1dSb8TXaVHPsL5N6gy15dUR
D0wDDyA5gcxJ0cEP+dKB2vax28TRRvK7AtmxYDCubPlPpofCUQjIFf8cL7904GWB
OKOuSpVmZsJK0uSSAPhqPcmXPdQLc09qjU+cou0XieIVlYLnKb46JMg2SSNtNFeQ
IvlPfTcH1wxOm+fTGHLpvpMCM4lIk90yAnU8PAiJGfE7KevFza2dELcRxSi/yhFS
cvct/TCPtOkrxLHm0Gi5n28=
</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
</ds:Signature></b:root>
