import java.io.*;
import java.nio.file.*;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import javax.xml.crypto.dsig.*;
import javax.xml.crypto.dsig.dom.DOMValidateContext;
import javax.xml.parsers.*;

/** Java's javax.xml.crypto, with its parser and factory reused. bench/verify.mjs describes what a contestant does. */
public class Contestant {
  static final XMLSignatureFactory FACTORY = XMLSignatureFactory.getInstance("DOM");
  static DocumentBuilder parser;
  static PublicKey key;

  static boolean check(byte[] bytes) throws Exception {
    var signature = parser.parse(new ByteArrayInputStream(bytes)).getDocumentElement().getLastChild();
    var context = new DOMValidateContext(key, signature);
    return FACTORY.unmarshalXMLSignature(context).validate(context);
  }

  public static void main(String[] args) throws Exception {
    parser = DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder();
    key = CertificateFactory.getInstance("X.509").generateCertificate(new FileInputStream(args[0])).getPublicKey();
    byte[] valid = Files.readAllBytes(Path.of(args[1]));
    if (check(Files.readAllBytes(Path.of(args[2])))) throw new IllegalStateException("accepted a changed document");
    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      double duration = Double.parseDouble(line), elapsed;
      long start = System.nanoTime(), count = 0;
      do {
        if (!check(valid)) throw new IllegalStateException("refused a valid document");
        count++;
      } while ((elapsed = (System.nanoTime() - start) / 1e6) < duration);
      System.out.println(elapsed / count);
    }
  }
}
