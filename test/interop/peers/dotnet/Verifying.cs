using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Security.Cryptography.Xml;
using System.Text;
using System.Xml;

static class Verifying
{
    public static byte[] Verify(Request request)
    {
        var document = request.Document();
        var element = (XmlElement)document.GetElementsByTagName("Signature", SignedXml.XmlDsigNamespaceUrl)[int.Parse(request["signature"]!)]!;
        var signed = request["context"] == "parent" ? new SignedXml((XmlElement)element.ParentNode!) : new SignedXml(document);
        signed.LoadXml(element);
        var isValid = request["useKeyInfo"] == "true" ? signed.CheckSignature()
            : request["keyType"] == "hmac" ? signed.CheckSignature(request.Hmac(signed.SignatureMethod!))
            : signed.CheckSignature(request.Key("publicKey"));
        return isValid ? [] : throw new CryptographicException("CheckSignature returned false.");
    }

    /// <summary>Parses an X509IssuerName, and gives each of its attributes on a line as OID=value.</summary>
    public static byte[] ReadName(Request request)
    {
        var parts = new X500DistinguishedName(request["name"]!).EnumerateRelativeDistinguishedNames();
        return Encoding.UTF8.GetBytes(string.Join('\n', parts.Select(part => $"{part.GetSingleElementType().Value}={part.GetSingleElementValue()}")));
    }
}
