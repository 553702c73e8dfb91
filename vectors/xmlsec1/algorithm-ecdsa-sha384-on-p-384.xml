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
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha384"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue>
    </ds:Reference>
  </ds:SignedInfo>
  <ds:SignatureValue>wfuaWBevYaEwq31UIa9Jr3PPqrmezPG/0OSignQ3Z6KnQA0MKOkA2U4n/uGMpZHP
dm1WO8VN8m2ccFWuAL2BYIQd6yET3I1VLjWo4fru/lw+VnbC7x1yNa7lP/z+znyh</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIICIDCCAaagAwIBAgIUM7X76+VKFzp+DSCW2j6+JF6wy18wCgYIKoZIzj0EAwIw
RjEeMBwGA1UECgwVeG1sc2VhbCwgdGVzdCB2ZWN0b3JzMSQwIgYDVQQDDBtURVNU
IEtFWSBwMzg0IC0gbmV2ZXIgdHJ1c3QwIBcNMjYxMjIxMTE0NTQ1WhgPMjEyNjEx
MjcxMTQ1NDVaMEYxHjAcBgNVBAoMFXhtbHNlYWwsIHRlc3QgdmVjdG9yczEkMCIG
A1UEAwwbVEVTVCBLRVkgcDM4NCAtIG5ldmVyIHRydXN0MHYwEAYHKoZIzj0CAQYF
K4EEACIDYgAEXJohAXH9PgHggK1LE0D+92FW+wFNuArW+9Le/fWNGXkwI5L5Omtz
PfBNV62qYXL96IB3bSF/b91TneeB4bZqpsCgoBtJ605sqRjzhfv2edW1PmHJ/oHr
gaEVXQfBCeMvo1MwUTAdBgNVHQ4EFgQUWDpBA8LMS5+iCJYhNWPA7r+bOQ4wHwYD
VR0jBBgwFoAUWDpBA8LMS5+iCJYhNWPA7r+bOQ4wDwYDVR0TAQH/BAUwAwEB/zAK
BggqhkjOPQQDAgNoADBlAjAOlhKn/Ztu/xz2ndB5kGITje+DeZhWfZIwJF/mOowB
Ct6vX14GPABdQTgba8rDFCkCMQDpEAZedaZSnKulHYjo03S46Ji9iBUtgTC9tzhg
j+9BbCuyn+h5BMSijGlV8hB4Aho=
</ds:X509Certificate></ds:X509Data></ds:KeyInfo>
</ds:Signature></order>
