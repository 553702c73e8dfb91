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
wmiGF46D9TVnjY5ekQU4fQ==</ds:SignatureValue><ds:KeyInfo><ds:X509Data><ds:X509SubjectName>CN=TEST KEY rsa - never trust,O=xmlseal\, test vectors</ds:X509SubjectName></ds:X509Data></ds:KeyInfo>
</ds:Signature></order>
