<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha512"/><ds:DigestValue>K5jsryAFKLOM/nBy8TbDOCPd57UWD/dBBE/sIZTC5gjHySu+1KjIlKiaiWlcUgH5MsLD3c7dtLwd&#13;
ASKRy9PsuQ==</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>Ac/0C/nGeb/0Fr8xmZdqsKt0sfstPQtj1Myx40xaMHL2yhp0i9ozSGi+oEGLeVer2BpI5HsKoWtH&#13;
IwkqNDR1qkiufIpO/P3L9wYBU8mI1PHmH/ia97r9T5xalPVo0GQ/oV11iOwyCOTeWC7LB3UWlKJg&#13;
pgN13HYi+ko+afQLrRuGcEXVC/Xe5NnqeJGbrkNK7CQt7SwtsJQjIwFgQ1/UmhwS1s2YMq4ghJYC&#13;
S7eK+8dOnoQM8T9oBwZ9GsETLtcRZZKqqKZ1O+qFJXgRVud3xR61U0UPa/IWlN7HP1knqQT5buCl&#13;
mFesYp2+sjIuZpq/TYzrb1z4qpby4cdL2WiADQ==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIDbTCCAlWgAwIBAgIUbIUMrT4f7ZG+OtNWB1w1kdFs2TEwDQYJKoZIhvcNAQELBQAwRTEeMBwG&#13;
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
ELcRxSi/yhFScvct/TCPtOkrxLHm0Gi5n28=</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>