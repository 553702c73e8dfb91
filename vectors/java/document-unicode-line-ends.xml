<?xml version="1.0" encoding="UTF-8" standalone="no"?><!-- outside --><a:root xmlns:a="urn:z" xmlns:b="urn:b" b:a=""><b:middle Id="middle"><target Id="target">&amp;&lt;&gt;<item xmlns:unused="urn:unused" b:k="é漢&#128512;" é=""><a:leaf a="v" a:k="&amp;&lt;&gt;">&#128512;é é漢&#128512;</a:leaf><leaf _="" é=""/></item>the end</target>
  </b:middle><ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/><ds:Reference URI="#middle"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>KT4oeSTnuNfn5IRufkk8TUGS9OkL+PWOc1nEr/cSGa8=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>JFx0joyB+QFdHxgJ5EE+qZBbq6pufO+uUZSRDZnmV3BWE3uKk/PkMDaHsrCuhUWLiX3V2s14s+Fu&#13;
VLXUqLxUbaHUGUlBj6bu43o8ea1zS3nHXHxSpZCq3oaggFb2bSKObR3PPwW/8mvBMREIuw0YLEIw&#13;
twWIILYejy9lJBJbVWyij7Hwz8+ClmxihHxgH8VYA4SHGJvAYAddNMqhDXUcXe/S6/XIgYrSi6GF&#13;
dz6TNHdjSC1M3SgjNjvCnX1IR+2QFkhGVPCADTF1bRfxRJuXWXNcMN1x8nxX9WunHkD5kP1mSQ2X&#13;
gG4XVfJfNLo0LJnzBOynydEEccQhR2yx1uIFXQ==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQELBQAwRTEeMBwG&#13;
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
ELcRxSi/yhFScvct/TCPtOkrxLHm0Gi5n28=</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></a:root>