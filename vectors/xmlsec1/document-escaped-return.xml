<?xml version="1.0"?>
<!-- outside -->
<a:root xmlns:b="urn:b" xmlns:a="urn:z" b:a=""><b:middle xmlns:a="urn:z" Id="middle"><target xmlns:a="urn:z" Id="target">
  <item xmlns:unused="urn:unused" é="" b:k="v"><a:leaf a="&#13;" a:k="&#xE9;&#x6F22;&#x1F600;">&amp;&lt;&gt;<![CDATA[<&]]>&#xE9;&#x6F22;&#x1F600;</a:leaf><leaf xmlns:a="urn:z" _="" é=""/></item>the end</target>&#xD;
</b:middle><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
    <ds:Reference URI="#middle"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>J1MdxsXcM9SYDtmBdrReU9FzsmGLX3oddXCSkWK0slU=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>CuABagYA61gMj2RWayL7gJGtQ2ktJEZan/35noUOj8IVPEFe1r1nG/p1id3I3igN
TBpGn5OdwxTEdEfvOGYajY5hOCNsISoAmONyEf9cdtubCcwIql8hQt5EBErYkpqh
bCDjAqiSnBg+sQXpPlSKOXuoOy+t85+WgL29FYlNxoyyVsxvc5hdHbQBszyFeubJ
vyUwPHYWC+4nZnZWfj7uyJyYfzsjNVSz1itnaH1u2jAb1u/7N7FS0Xmry9UtA4Vv
vwsQTa0NxoW6ofcZtiie9YNhVn7zpVlgXRD4vndciwM9uu7lzXCmDo1YCfgAG/6R
B4yCLqiprEmwkwptTRLdRA==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQEL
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
</ds:Signature></a:root>
