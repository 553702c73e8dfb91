<order xmlns="urn:example:order" xmlns:unit="urn:example:unit" number="7">
  <!-- A comment -->
  <lines Id="middle">
    <line Id="target" kind="unit:box">Café &amp; tea, the end</line>
  </lines>
  <note Id="note">ZW5k</note>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha384"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#sha384"/><ds:DigestValue>+IFjzPHQU0WY/u8DA3LB+RKQSRKQCSXt8pyYuqePumvc9VrDn+JZp7nU1Z8ZPJpd</ds:DigestValue></ds:Reference></ds:SignedInfo><ds:SignatureValue>HTgMa6X7yAaTBEGn5qONuxm6+74o5N70yX8YKkKvK21uGmAIdHHSEReD9XUwE0qr</ds:SignatureValue></ds:Signature></order>