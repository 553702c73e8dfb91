import javax.xml.transform.OutputKeys;
import javax.xml.transform.Transformer;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamResult;
import javax.xml.transform.stream.StreamSource;
import java.io.File;

/** Writes an indented copy of each file beside it, as the JDK's Transformer does it. */
public class Indent {
  public static void main(String[] files) throws Exception {
    Transformer transformer = TransformerFactory.newInstance().newTransformer();
    transformer.setOutputProperty(OutputKeys.INDENT, "yes");
    for (String file : files) {
      transformer.transform(new StreamSource(new File(file)), new StreamResult(new File(file + ".indented")));
    }
  }
}
