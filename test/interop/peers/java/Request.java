import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.security.*;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.*;
import java.util.*;
import javax.crypto.spec.SecretKeySpec;
import javax.xml.crypto.*;
import javax.xml.crypto.dsig.XMLSignatureFactory;
import javax.xml.parsers.*;
import org.w3c.dom.*;

final class Request {
  static final XMLSignatureFactory FACTORY = XMLSignatureFactory.getInstance("DOM");
  private final Map<String, byte[]> fields = new HashMap<>();

  Request(String line) {
    for (var field : line.split(" ")) {
      var parts = field.split(":", -1);
      fields.put(parts[0], Base64.getDecoder().decode(parts[1]));
    }
  }

  byte[] bytes(String name) {
    return fields.get(name);
  }

  String text(String name) {
    return fields.containsKey(name) ? new String(bytes(name), UTF_8) : null;
  }

  List<String> list(String name) {
    return fields.containsKey(name) ? List.of(text(name).split("\n", -1)) : List.of();
  }

  private byte[] der(String name) {
    return Base64.getMimeDecoder().decode(text(name).split("-----")[2]);
  }

  X509Certificate certificate() throws GeneralSecurityException {
    var der = new ByteArrayInputStream(der("certificate"));
    return (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(der);
  }

  PrivateKey privateKey() throws GeneralSecurityException {
    return KeyFactory.getInstance(text("keyType")).generatePrivate(new PKCS8EncodedKeySpec(der("privateKey")));
  }

  PublicKey publicKey() throws GeneralSecurityException {
    return KeyFactory.getInstance(text("keyType")).generatePublic(new X509EncodedKeySpec(der("publicKey")));
  }

  /** The HMAC key, or null. */
  Key secret() {
    return fields.containsKey("secret") ? new SecretKeySpec(bytes("secret"), "HMAC") : null;
  }

  static DocumentBuilder builder() throws ParserConfigurationException {
    return DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder();
  }

  /** Java knows no ID attribute until it is told. */
  Document document() throws Exception {
    var document = builder().parse(new ByteArrayInputStream(bytes("xml")));
    var elements = document.getElementsByTagName("*");
    for (int i = 0, count = elements.getLength(); i < count; i++) {
      var attributes = elements.item(i).getAttributes();
      for (int j = 0; j < attributes.getLength(); j++) {
        var attribute = (Attr) attributes.item(j);
        if (attribute.getLocalName().equalsIgnoreCase("id")) attribute.getOwnerElement().setIdAttributeNode(attribute, true);
      }
    }
    return document;
  }

  /** Allows the legacy algorithms, and answers every external URI with the field of this name, fetching nothing. */
  void configure(XMLCryptoContext context, String external) {
    context.setProperty("org.jcp.xml.dsig.secureValidation", false);
    context.setURIDereferencer((reference, within) ->
        reference.getURI() != null && (reference.getURI().isEmpty() || reference.getURI().startsWith("#"))
            ? FACTORY.getURIDereferencer().dereference(reference, within)
            : new OctetStreamData(new ByteArrayInputStream(bytes(external))));
  }
}
