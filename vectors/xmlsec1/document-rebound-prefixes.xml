<?xml version="1.0" encoding="UTF-8"?>
<b:root xmlns:b="urn:b" xmlns:a="urn:z" xmlns:unused="urn:unused" é="v" a:k=""> <middle xmlns:b="urn:b" Id="middle"><target xmlns:Z="urn:zz" xmlns:unused="urn:unused" Id="target" é=""><item xmlns:unused="urn:unused">😀é<!-- <c> --><![CDATA[<&]]><leaf/></item><b:item/>the end</target>
  </middle><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
    <ds:Reference URI="#middle"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>OSKswTDmJcrarPv4pUFG49nUcyoqH/Staw3KnlsI3ac=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>jfEE04htiwBifqdLRTrQ3AUBy/1Y+WtnOUKp8QzTCWWMP9PgET02d0JUZvXORxK2
zHe21pwsWx2Taj+5xZB8LdbRIRO1o0CjRyq/6OLJV9yEvRFBMMK6IJ4JGU6MCNsX
oPgLvxb3+88J8mR8JX9tYqeAICJrr1dVx6kaCPiAcsAuCpEYCOQUTbD6njcdfDxp
WJpzc9Pz6IGid/lsIMPZ3bjk8brSsyHLO+QqPir6dK2vR42wIFeMD//KMqaw72cD
PuvJHDGCdPkywkO+X/OmXwuDOQzGI/S//j0Arr9KhRkPpm5Trpg+MeaBsDyKubfY
AR3CHflT346v0oDITA2ZKQ==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQEL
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
<!-- outside -->
