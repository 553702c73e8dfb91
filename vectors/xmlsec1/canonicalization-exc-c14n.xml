<?xml version="1.0"?>
<order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Caf&#xE9; &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>wM0b3EjM3ltHFpUHARmO0CKUw91OoJdzGPI0NuF6DWPsT3+I2En7n4HeCOojHvpB
D+HqYkQ48QpTW6qn9PU5Gm2IXZBjuy3Dq/TFVeISGBS6cO+oDFQRak/+pC7z42Yo
KasGl3+RuHB+sXzGwcskb7ewxRKC+//AughFoImBHBfH6rjyuuEsb4g7TORCN62x
+4VAn8TcJ30XsBWrgBNn88RcEJqvAMLXWknmIQ1ulWu0QxjjaQAiLSwCAmNv9vQx
cciZQdX/DurV37pJjSYM6fG0yBhJqIFoJZggdcq1+/ViC1fB16ro5shnxNNNuI6d
wmiGF46D9TVnjY5ekQU4fQ==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQEL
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
</ds:Signature></order>
