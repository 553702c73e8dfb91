import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.*;
import java.util.Base64;

/** The Java peer. It answers one request a line until its input ends; see ../process.cjs for the format. */
public final class Peer {
  public static void main(String[] args) throws IOException {
    var input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    var base64 = Base64.getEncoder();
    for (String line; (line = input.readLine()) != null; ) {
      try {
        System.out.println("ok " + base64.encodeToString(answer(new Request(line))));
      } catch (Exception error) {
        System.out.println("error " + base64.encodeToString(error.toString().getBytes(UTF_8)));
      }
    }
  }

  private static byte[] answer(Request request) throws Exception {
    var output = new ByteArrayOutputStream();
    var xml = new ByteArrayInputStream(request.bytes("xml"));
    switch (request.text("op")) {
      case "sign" -> Signing.sign(request, output);
      case "verify" -> Verifying.verify(request);
      // These two classes are the Java of docs/interop.md.
      case "documented-sign" -> XmlSigner.sign(xml, output, request.privateKey(), request.certificate());
      case "documented-verify" -> output.write(XmlVerifier.verify(xml, request.certificate()));
      default -> throw new IllegalArgumentException("There is no operation " + request.text("op"));
    }
    return output.toByteArray();
  }
}
