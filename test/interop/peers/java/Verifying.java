import java.security.Key;
import java.security.cert.X509Certificate;
import javax.security.auth.x500.X500Principal;
import javax.xml.crypto.dom.DOMStructure;
import javax.xml.crypto.dsig.*;
import javax.xml.crypto.dsig.dom.DOMValidateContext;
import javax.xml.crypto.dsig.keyinfo.*;
import org.w3c.dom.Node;

final class Verifying {
  static void verify(Request request) throws Exception {
    var signatures = request.document().getElementsByTagNameNS(XMLSignature.XMLNS, "Signature");
    var element = signatures.item(Integer.parseInt(request.text("signature")));
    var key = request.text("useKeyInfo") != null ? keyIn(element, request)
        : request.secret() != null ? request.secret() : request.publicKey();
    var context = new DOMValidateContext(key, element);
    request.configure(context, "data");
    var signature = Request.FACTORY.unmarshalXMLSignature(context);
    if (!signature.getSignatureValue().validate(context)) throw new XMLSignatureException("SignatureValue does not match.");
    if (!signature.validate(context)) throw new XMLSignatureException("A Reference does not match.");
  }

  /** The key that KeyInfo holds, or that of the request's certificate if KeyInfo names it. */
  private static Key keyIn(Node element, Request request) throws Exception {
    var known = request.certificate();
    for (var item : Request.FACTORY.unmarshalXMLSignature(new DOMStructure(element)).getKeyInfo().getContent()) {
      if (item instanceof KeyValue value) return value.getPublicKey();
      if (!(item instanceof X509Data data)) continue;
      for (var entry : data.getContent()) {
        if (entry instanceof X509Certificate certificate) return certificate.getPublicKey();
        var isNamed = entry instanceof X509IssuerSerial id
            ? id.getSerialNumber().equals(known.getSerialNumber())
                && new X500Principal(id.getIssuerName()).equals(known.getIssuerX500Principal())
            : entry instanceof String subject && new X500Principal(subject).equals(known.getSubjectX500Principal());
        if (isNamed) return known.getPublicKey();
      }
    }
    throw new XMLSignatureException("KeyInfo leads to no key.");
  }
}
