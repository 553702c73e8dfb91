<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha384"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>KYy72LqGnX4JN3taJZaNyYbdm3sSb0IEoaCTDIiT4h5ZtFC8+NO1y0SvXHqDyJBG3VAj8cbWm/iX&#13;
lAeHYZGKFCrio64OcsxaUELwIN23QJ4gQhYlg5JDn/pgaRvUuUbL</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIICIDCCAaagAwIBAgIUM7X76+VKFzp+DSCW2j6+JF6wy18wCgYIKoZIzj0EAwIwRjEeMBwGA1UE&#13;
CgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSQwIgYDVQQDDBtURVNUIEtFWSBwMzg0IC0gbmV2ZXIg&#13;
dHJ1c3QwIBcNMjYxMjIxMTE0NTQ1WhgPMjEyNjExMjcxMTQ1NDVaMEYxHjAcBgNVBAoMFXhtbHNl&#13;
YWwsIHRlc3QgdmVjdG9yczEkMCIGA1UEAwwbVEVTVCBLRVkgcDM4NCAtIG5ldmVyIHRydXN0MHYw&#13;
EAYHKoZIzj0CAQYFK4EEACIDYgAEXJohAXH9PgHggK1LE0D+92FW+wFNuArW+9Le/fWNGXkwI5L5&#13;
OmtzPfBNV62qYXL96IB3bSF/b91TneeB4bZqpsCgoBtJ605sqRjzhfv2edW1PmHJ/oHrgaEVXQfB&#13;
CeMvo1MwUTAdBgNVHQ4EFgQUWDpBA8LMS5+iCJYhNWPA7r+bOQ4wHwYDVR0jBBgwFoAUWDpBA8LM&#13;
S5+iCJYhNWPA7r+bOQ4wDwYDVR0TAQH/BAUwAwEB/zAKBggqhkjOPQQDAgNoADBlAjAOlhKn/Ztu&#13;
/xz2ndB5kGITje+DeZhWfZIwJF/mOowBCt6vX14GPABdQTgba8rDFCkCMQDpEAZedaZSnKulHYjo&#13;
03S46Ji9iBUtgTC9tzhgj+9BbCuyn+h5BMSijGlV8hB4Aho=</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature></order>