<?xml version="1.0" encoding="UTF-8" standalone="no"?><b:root xmlns:b="urn:b" xmlns:a="urn:z" xmlns:unused="urn:unused" a:k="" é="v"> <middle Id="middle"><target xmlns:Z="urn:zz" Id="target" é=""><item>&#128512;é<!-- <c> --><![CDATA[<&]]><leaf/></item><b:item/>the end</target>
  </middle><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/><ds:Reference URI="#middle"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>OSKswTDmJcrarPv4pUFG49nUcyoqH/Staw3KnlsI3ac=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>cV+x8TdPTBrMQaOgEdJ3ZV5W1c322s6f6P9y8NZts9pcQiHU+8C3w2jAHEcJxvz5mIHQ4aAPU37k&#13;
jVKbYE+SnwlSr3XdnzYcQvLUifzM0ECGDr+G2th5quGmr8LQVt5G+RrIqkrj9DZ1L5yAknqTUaj4&#13;
hwxQ162vrIXSjile7f2MWGrnYpWgoRxYS/Fh7mptzSCA/Ng2OwqvX7jp5i+D+0TQZf5GtHQ6wrxt&#13;
Ip2jEL2x5vcvfRHPNiWJyKGY0fEcT0Vc6Cy4ym+MvyoQVCyGApMPAnGCMobqNn/JXJ2YmIBbFEmn&#13;
fXo+Kn/XmQYtXz2ctrSeq2t6El6tm3PdzkMvSg==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQELBQAwRTEeMBwG&#13;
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
ELcRxSi/yhFScvct/TCPtOkrxLHm0Gi5n28=</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></b:root><!-- outside -->