import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.*;
import java.security.KeyStore;
import java.security.cert.*;
import java.util.*;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.ws.security.*;
import org.apache.ws.security.components.crypto.Merlin;
import org.apache.ws.security.message.*;
import org.w3c.dom.Document;

/** Apache WSS4J. It answers one request a line, in the format of test/interop/peers/process.cjs. */
public final class Peer {
  public static void main(String[] args) throws IOException {
    WSSConfig.init();
    var input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    var base64 = Base64.getEncoder();
    for (String line; (line = input.readLine()) != null; ) {
      try {
        var request = new Request(line);
        var document = Request.builder().parse(new ByteArrayInputStream(request.bytes("xml")));
        var answer = request.text("op").equals("sign") ? sign(request, document) : verify(request, document);
        System.out.println("ok " + base64.encodeToString(answer));
      } catch (Exception error) {
        System.out.println("error " + base64.encodeToString((error + " " + error.getCause()).getBytes(UTF_8)));
      }
    }
  }

  private static Certificate[] certificates(Request request) throws Exception {
    var pem = new ByteArrayInputStream(request.bytes("certificates"));
    return CertificateFactory.getInstance("X.509").generateCertificates(pem).toArray(Certificate[]::new);
  }

  private static KeyStore emptyStore() throws Exception {
    var store = KeyStore.getInstance("JKS");
    store.load(null, null);
    return store;
  }

  private static byte[] sign(Request request, Document document) throws Exception {
    var store = emptyStore();
    store.setKeyEntry("own", request.privateKey(), "secret".toCharArray(), certificates(request));
    var crypto = new Merlin();
    crypto.setKeyStore(store);
    var header = new WSSecHeader(request.text("role"));
    header.insertSecurityHeader(document);
    new WSSecTimestamp().build(document, header);

    var signature = new WSSecSignature();
    signature.setUserInfo("own", "secret");
    signature.setKeyIdentifierType(WSConstants.class.getField(request.text("form")).getInt(null));
    signature.setUseSingleCertificate(request.text("path") == null);
    signature.setSignatureAlgorithm(request.text("algorithm"));
    signature.setDigestAlgo(WSConstants.SHA256);
    var parts = new ArrayList<WSEncryptionPart>();
    for (var part : request.list("parts")) {
      var name = javax.xml.namespace.QName.valueOf(part);
      parts.add(new WSEncryptionPart(name.getLocalPart(), name.getNamespaceURI(), "Element"));
    }
    signature.setParts(parts);
    signature.build(document, crypto, header);
    var output = new ByteArrayOutputStream();
    TransformerFactory.newDefaultInstance().newTransformer().transform(new DOMSource(document), new StreamResult(output));
    return output.toByteArray();
  }

  /** Enforces the WS-I Basic Security Profile, unless `lax` is given. Answers with the names of what is signed. */
  private static byte[] verify(Request request, Document document) throws Exception {
    var store = emptyStore();
    for (var certificate : certificates(request)) store.setCertificateEntry("trusted" + store.size(), certificate);
    var crypto = new Merlin();
    crypto.setTrustStore(store);
    var engine = new WSSecurityEngine();
    engine.getWssConfig().setWsiBSPCompliant(request.text("lax") == null);
    var names = new ArrayList<String>();
    for (var result : engine.processSecurityHeader(document, request.text("role"), null, crypto)) {
      if (!result.get(WSSecurityEngineResult.TAG_ACTION).equals(WSConstants.SIGN)) continue;
      for (var reference : (List<?>) result.get(WSSecurityEngineResult.TAG_DATA_REF_URIS)) {
        names.add(((WSDataRef) reference).getName().getLocalPart());
      }
    }
    return String.join(" ", names).getBytes(UTF_8);
  }
}
