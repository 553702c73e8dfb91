import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.security.KeyFactory;
import java.security.Provider;
import java.security.Security;
import java.security.Signature;
import java.security.spec.EdDSAParameterSpec;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.PSSParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import java.util.StringJoiner;

/**
 * Answers each line of standard input with one line. Fields are separated by tabs, and bytes are base64.
 *
 * <pre>
 * names                                                   gives name=name and alias=name for every Signature service
 * sign    name parameters keyType pkcs8 data              gives the signature
 * verify  name parameters keyType spki  data signature    gives true or false
 * </pre>
 */
public class EnginePeer {
  public static void main(String[] args) throws Exception {
    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      try {
        System.out.println(line.equals("names") ? names() : run(line.split("\t", -1)));
      } catch (Exception error) {
        System.out.println("error: " + error);
      }
    }
  }

  static String names() {
    var names = new StringJoiner("\t");
    var aliasPrefix = "Alg.Alias.Signature.";
    for (Provider provider : Security.getProviders()) {
      for (Provider.Service service : provider.getServices()) {
        if (service.getType().equals("Signature")) names.add(service.getAlgorithm() + "=" + service.getAlgorithm());
      }
      for (String key : provider.stringPropertyNames()) {
        if (key.startsWith(aliasPrefix)) names.add(key.substring(aliasPrefix.length()) + "=" + provider.getProperty(key));
      }
    }
    return names.toString();
  }

  static String run(String[] fields) throws Exception {
    var signature = Signature.getInstance(fields[1]);
    var parameters = fields[2].split(" ", -1);
    if (parameters[0].equals("pss")) {
      var mask = new MGF1ParameterSpec(parameters[2]);
      signature.setParameter(new PSSParameterSpec(parameters[1], "MGF1", mask, Integer.parseInt(parameters[3]), 1));
    } else if (parameters[0].equals("eddsa")) {
      signature.setParameter(new EdDSAParameterSpec(Boolean.parseBoolean(parameters[1]), bytes(parameters[2])));
    }
    var keys = KeyFactory.getInstance(fields[3]);
    var signs = fields[0].equals("sign");
    if (signs) signature.initSign(keys.generatePrivate(new PKCS8EncodedKeySpec(bytes(fields[4]))));
    else signature.initVerify(keys.generatePublic(new X509EncodedKeySpec(bytes(fields[4]))));
    signature.update(bytes(fields[5]));
    if (signs) return Base64.getEncoder().encodeToString(signature.sign());
    return String.valueOf(signature.verify(bytes(fields[6])));
  }

  static byte[] bytes(String base64) {
    return Base64.getDecoder().decode(base64);
  }
}
