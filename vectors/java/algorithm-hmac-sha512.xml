<?xml version="1.0" encoding="UTF-8" standalone="no"?><order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha512"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>jOtaO1O1ZyWUgtJhadzVb93CFiiX41R3eJBYIzz1hPQ=</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>LGP1dNg5NoBXck5/DLv3JGUkHNiHnA0qZ72t1LX9hdwqFxTYV7z9jMGz5fAYF0/4u03F6Yb40oVJ&#13;
L3L98O34tw==</ds:SignatureValue></ds:Signature></order>