import java.io.OutputStream;
import java.util.*;
import javax.xml.crypto.XMLStructure;
import javax.xml.crypto.dom.DOMStructure;
import javax.xml.crypto.dsig.*;
import javax.xml.crypto.dsig.dom.DOMSignContext;
import javax.xml.crypto.dsig.keyinfo.KeyInfo;
import javax.xml.crypto.dsig.spec.*;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.w3c.dom.Node;

final class Signing {
  private static final XMLSignatureFactory FACTORY = Request.FACTORY;

  static void sign(Request request, OutputStream output) throws Exception {
    var form = request.text("form");
    var document = form.equals("detached") ? Request.builder().newDocument() : request.document();
    Node parent = form.equals("enveloped") ? document.getDocumentElement() : document;
    if (request.text("parent") != null) parent = document.getElementById(request.text("parent"));
    var objects = new ArrayList<XMLObject>();
    if (form.equals("enveloping")) {
      var root = new DOMStructure(document.removeChild(document.getDocumentElement()));
      objects.add(FACTORY.newXMLObject(List.of(root), "object", null, null));
    }
    var references = new ArrayList<Reference>();
    for (var uri : request.list("uris")) references.add(reference(request, uri));
    if (request.text("manifest") != null) {
      objects.add(FACTORY.newXMLObject(List.of(FACTORY.newManifest(references, "manifest")), null, null, null));
      var digest = FACTORY.newDigestMethod(request.text("digest"), null);
      references = new ArrayList<>(List.of(FACTORY.newReference("#manifest", digest, null, Manifest.TYPE, null)));
    }
    var bits = request.text("hmacBits");
    var signedInfo = FACTORY.newSignedInfo(
        FACTORY.newCanonicalizationMethod(request.text("canonicalization"), (C14NMethodParameterSpec) null),
        FACTORY.newSignatureMethod(request.text("algorithm"), bits == null ? null : new HMACParameterSpec(Integer.parseInt(bits))),
        references);
    var context = new DOMSignContext(request.secret() == null ? request.privateKey() : request.secret(), parent);
    context.setDefaultNamespacePrefix(request.text("prefix"));
    context.putNamespacePrefix(CanonicalizationMethod.EXCLUSIVE, "ec");
    context.putNamespacePrefix(Transform.XPATH2, "filter");
    request.configure(context, "xml");
    FACTORY.newXMLSignature(signedInfo, keyInfo(request), objects, null, null).sign(context);
    TransformerFactory.newInstance().newTransformer().transform(new DOMSource(document), new StreamResult(output));
  }

  private static Reference reference(Request request, String uri) throws Exception {
    var transforms = new ArrayList<Transform>();
    for (var name : request.list("transforms")) transforms.add(FACTORY.newTransform(name, parameters(request, name)));
    return FACTORY.newReference(uri, FACTORY.newDigestMethod(request.text("digest"), null), transforms, null, null);
  }

  private static TransformParameterSpec parameters(Request request, String algorithm) {
    var prefixes = Map.of("ds", XMLSignature.XMLNS);
    var xpath = request.text("xpath");
    if (algorithm.equals(Transform.XPATH)) return new XPathFilterParameterSpec(xpath, prefixes);
    if (algorithm.equals(Transform.XPATH2)) {
      return new XPathFilter2ParameterSpec(List.of(new XPathType(xpath, XPathType.Filter.SUBTRACT, prefixes)));
    }
    var list = request.text("prefixList");
    var hasList = list != null && algorithm.startsWith(CanonicalizationMethod.EXCLUSIVE);
    return hasList ? new ExcC14NParameterSpec(List.of(list.split(" "))) : null;
  }

  private static KeyInfo keyInfo(Request request) throws Exception {
    var factory = FACTORY.getKeyInfoFactory();
    XMLStructure content = switch (request.text("keyInfo")) {
      case "certificate" -> factory.newX509Data(List.of(request.certificate()));
      case "subject-name" -> factory.newX509Data(List.of(request.certificate().getSubjectX500Principal().getName()));
      case "issuer-serial" -> factory.newX509Data(List.of(factory.newX509IssuerSerial(
          request.certificate().getIssuerX500Principal().getName(), request.certificate().getSerialNumber())));
      case "key-name" -> factory.newKeyName("test key");
      case "key-value" -> factory.newKeyValue(request.publicKey());
      case "none" -> null;
      default -> throw new UnsupportedOperationException("KeyInfoFactory cannot make this.");
    };
    return content == null ? null : factory.newKeyInfo(List.of(content));
  }
}
