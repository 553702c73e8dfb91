<order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha512"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha512"/><ds:DigestValue>K5jsryAFKLOM/nBy8TbDOCPd57UWD/dBBE/sIZTC5gjHySu+1KjIlKiaiWlcUgH5MsLD3c7dtLwdASKRy9PsuQ==</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>pmT0c7PUXH3IUPUNXDG06WEw/BjU0NVo2DSPCzWIfRvtvqwp8TR5NXKfukR0mcSavpwaOUafizb8y3BnsV8Tog==</ds:SignatureValue></ds:Signature></order>