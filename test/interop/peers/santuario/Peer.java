import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.*;
import java.security.Key;
import java.util.Base64;
import javax.crypto.KeyGenerator;
import javax.crypto.spec.SecretKeySpec;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.xml.security.algorithms.JCEMapper;
import org.apache.xml.security.encryption.XMLCipher;
import org.apache.xml.security.keys.KeyInfo;
import org.w3c.dom.*;

/** The Santuario peer, for XML Encryption. It answers one request a line; see ../process.cjs for the format. */
public final class Peer {
  private static final String XMLENC = "http://www.w3.org/2001/04/xmlenc#";

  public static void main(String[] args) throws IOException {
    org.apache.xml.security.Init.init();
    var input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    var base64 = Base64.getEncoder();
    for (String line; (line = input.readLine()) != null; ) {
      try {
        var request = new Request(line);
        var answer = request.text("op").equals("encrypt") ? encrypt(request) : decrypt(request);
        System.out.println("ok " + base64.encodeToString(answer));
      } catch (Exception error) {
        System.out.println("error " + base64.encodeToString(error.toString().getBytes(UTF_8)));
      }
    }
  }

  private static Key secret(Request request, String algorithm) {
    return new SecretKeySpec(request.bytes("secret"), JCEMapper.getJCEKeyAlgorithmFromURI(algorithm));
  }

  private static byte[] encrypt(Request request) throws Exception {
    var algorithm = request.text("algorithm");
    var keyAlgorithm = request.text("keyAlgorithm");
    var isBytes = request.text("part").equals("bytes");
    var document = isBytes ? Request.builder().newDocument() : request.document();
    var cipher = XMLCipher.getInstance(algorithm);
    if (keyAlgorithm == null) cipher.init(XMLCipher.ENCRYPT_MODE, secret(request, algorithm));
    else {
      var generator = KeyGenerator.getInstance(JCEMapper.getJCEKeyAlgorithmFromURI(algorithm));
      if (!algorithm.contains("tripledes")) generator.init(JCEMapper.getKeyLengthFromURI(algorithm));
      var contentKey = generator.generateKey();
      var wrapper = XMLCipher.getInstance(keyAlgorithm, null, request.text("hash"));
      wrapper.init(XMLCipher.WRAP_MODE, request.secret() == null ? request.publicKey() : secret(request, keyAlgorithm));
      var keyInfo = new KeyInfo(document);
      keyInfo.add(wrapper.encryptKey(document, contentKey, request.text("mgf"), request.bytes("label")));
      cipher.init(XMLCipher.ENCRYPT_MODE, contentKey);
      cipher.getEncryptedData().setKeyInfo(keyInfo);
    }
    if (isBytes) {
      var data = cipher.encryptData(document, null, new ByteArrayInputStream(request.bytes("xml")));
      document.appendChild(cipher.martial(document, data));
    } else {
      var target = (Element) document.getElementsByTagNameNS("*", request.text("target")).item(0);
      cipher.doFinal(document, target, request.text("part").equals("content"));
    }
    return serialize(document);
  }

  private static byte[] decrypt(Request request) throws Exception {
    var document = request.document();
    var data = (Element) document.getElementsByTagNameNS(XMLENC, "EncryptedData").item(0);
    var keyAlgorithm = request.text("keyAlgorithm");
    var cipher = XMLCipher.getInstance();
    cipher.init(XMLCipher.DECRYPT_MODE, keyAlgorithm == null ? secret(request, request.text("algorithm")) : null);
    if (keyAlgorithm != null) cipher.setKEK(request.secret() == null ? request.privateKey() : secret(request, keyAlgorithm));
    return request.text("part").equals("bytes") ? cipher.decryptToByteArray(data) : serialize(cipher.doFinal(document, data));
  }

  private static byte[] serialize(Document document) throws Exception {
    var output = new ByteArrayOutputStream();
    TransformerFactory.newDefaultInstance().newTransformer().transform(new DOMSource(document), new StreamResult(output));
    return output.toByteArray();
  }
}
