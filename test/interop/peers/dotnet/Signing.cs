using System.Security.Cryptography;
using System.Security.Cryptography.Xml;
using System.Text;
using System.Xml;

static class Signing
{
    public static byte[] Sign(Request request)
    {
        var form = request["form"];
        var document = form == "enveloped" ? request.Document() : new XmlDocument { PreserveWhitespace = true };
        var parent = request["parent"] is { } id ? new SignedXml().GetIdElement(document, id) : document.DocumentElement;
        var signed = request["context"] == "parent" ? new SignedXml(parent!) : new SignedXml(document);
        signed.SignedInfo!.CanonicalizationMethod = request["canonicalization"]!;
        if (form == "enveloping") signed.AddObject(new DataObject("object", "", "", request.Document().DocumentElement!));
        foreach (var uri in request.List("uris")) signed.AddReference(Reference(request, uri));
        if (KeyInfo(request) is { } clause) signed.KeyInfo.AddClause(clause);
        if (request["keyType"] == "hmac")
        {
            signed.SignedInfo.SignatureLength = request["hmacBits"];
            signed.ComputeSignature(request.Hmac(request["algorithm"]!));
        }
        else
        {
            signed.SigningKey = request.Key("privateKey");
            signed.SignedInfo.SignatureMethod = request["algorithm"];
            signed.ComputeSignature();
        }
        ((XmlNode?)parent ?? document).AppendChild(document.ImportNode(signed.GetXml(), true));
        return Save(document, request["save"]);
    }

    static Reference Reference(Request request, string uri)
    {
        var reference = request["form"] == "detached" ? new Reference(new MemoryStream(request.Bytes("xml"))) { Uri = uri } : new Reference(uri);
        reference.DigestMethod = request["digest"]!;
        foreach (var algorithm in request.List("transforms"))
        {
            Transform transform = algorithm switch
            {
                SignedXml.XmlDsigEnvelopedSignatureTransformUrl => new XmlDsigEnvelopedSignatureTransform(),
                SignedXml.XmlDsigBase64TransformUrl => new XmlDsigBase64Transform(),
                SignedXml.XmlDsigC14NTransformUrl => new XmlDsigC14NTransform(),
                SignedXml.XmlDsigC14NWithCommentsTransformUrl => new XmlDsigC14NWithCommentsTransform(),
                SignedXml.XmlDsigExcC14NTransformUrl => new XmlDsigExcC14NTransform(),
                SignedXml.XmlDsigExcC14NWithCommentsTransformUrl => new XmlDsigExcC14NWithCommentsTransform(),
                SignedXml.XmlDsigXPathTransformUrl => XPath(request["xpath"]!),
                _ => throw new NotSupportedException($"There is no Transform class for {algorithm}."),
            };
            if (transform is XmlDsigExcC14NTransform exclusive) exclusive.InclusiveNamespacesPrefixList = request["prefixList"]!;
            reference.AddTransform(transform);
        }
        return reference;
    }

    static Transform XPath(string expression)
    {
        var holder = new XmlDocument();
        holder.LoadXml($"<XPath xmlns='{SignedXml.XmlDsigNamespaceUrl}' xmlns:ds='{SignedXml.XmlDsigNamespaceUrl}'/>");
        holder.DocumentElement!.InnerText = expression;
        var transform = new XmlDsigXPathTransform();
        transform.LoadInnerXml(holder.ChildNodes);
        return transform;
    }

    static KeyInfoClause? KeyInfo(Request request)
    {
        switch (request["keyInfo"])
        {
            case "certificate": return new KeyInfoX509Data(request.Certificate());
            case "key-name": return new KeyInfoName("test key");
            case "issuer-serial":
                var data = new KeyInfoX509Data();
                data.AddIssuerSerial(request.Certificate().Issuer, request.Certificate().SerialNumber);
                return data;
            case "subject-name":
                var subject = new KeyInfoX509Data();
                subject.AddSubjectName(request.Certificate().Subject);
                return subject;
            case "key-value" when request.Key("publicKey") is RSA rsa: return new RSAKeyValue(rsa);
            case "key-value" when request.Key("publicKey") is DSA dsa: return new DSAKeyValue(dsa);
            case "none": return null;
            default: throw new NotSupportedException("There is no KeyInfoClause for this.");
        }
    }

    /// <summary>By default every character survives, which only NewLineHandling.Entitize sees to.</summary>
    static byte[] Save(XmlDocument document, string? how)
    {
        var stream = new MemoryStream();
        if (how == "document") document.Save(stream);
        else
        {
            using var writer = XmlWriter.Create(stream, new() { Encoding = new UTF8Encoding(false), NewLineHandling = NewLineHandling.Entitize });
            document.Save(writer);
        }
        return stream.ToArray();
    }
}
