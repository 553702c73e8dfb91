using System.Security.Cryptography;
using System.Security.Cryptography.Xml;
using System.Xml;

/// <summary>XML Encryption through EncryptedXml. Keys are found by the KeyName that the request gives.</summary>
static class Encrypting
{
    static SymmetricAlgorithm Cipher(string uri, byte[]? key)
    {
        SymmetricAlgorithm cipher = uri.Split('#')[1] switch
        {
            "tripledes-cbc" or "kw-tripledes" => TripleDES.Create(),
            "aes128-cbc" or "aes192-cbc" or "aes256-cbc" or "kw-aes128" or "kw-aes192" or "kw-aes256" => Aes.Create(),
            _ => throw new NotSupportedException($"EncryptedXml has no {uri}."),
        };
        if (key != null) cipher.Key = key;
        else if (cipher is Aes) cipher.KeySize = int.Parse(uri.Split("aes")[1][..3]);
        return cipher;
    }

    static EncryptedKey Wrap(Request request, string uri, byte[] key)
    {
        if (request["hash"] != null || request["label"] != null) throw new NotSupportedException("EncryptedXml has no parameters for OAEP.");
        var value = uri switch
        {
            EncryptedXml.XmlEncRSA15Url => EncryptedXml.EncryptKey(key, (RSA)request.Key("publicKey"), useOAEP: false),
            EncryptedXml.XmlEncRSAOAEPUrl => EncryptedXml.EncryptKey(key, (RSA)request.Key("publicKey"), useOAEP: true),
            _ => EncryptedXml.EncryptKey(key, Cipher(uri, request["secret"] == null ? null : request.Bytes("secret"))),
        };
        var wrapped = new EncryptedKey { EncryptionMethod = new(uri), CipherData = new(value) };
        wrapped.KeyInfo.AddClause(new KeyInfoName(request["keyName"]));
        return wrapped;
    }

    public static byte[] Encrypt(Request request)
    {
        var (algorithm, keyAlgorithm, part) = (request["algorithm"]!, request["keyAlgorithm"], request["part"]);
        var cipher = Cipher(algorithm, keyAlgorithm == null ? request.Bytes("secret") : null);
        var data = new EncryptedData { EncryptionMethod = new(algorithm) };
        data.KeyInfo.AddClause(keyAlgorithm == null
            ? new KeyInfoName(request["keyName"])
            : new KeyInfoEncryptedKey(Wrap(request, keyAlgorithm, cipher.Key)));
        if (part == "bytes")
        {
            data.CipherData = new(new EncryptedXml().EncryptData(request.Bytes("xml"), cipher));
            return Serialize(data.GetXml());
        }
        var document = request.Document();
        var isContent = part == "content";
        data.Type = isContent ? EncryptedXml.XmlEncElementContentUrl : EncryptedXml.XmlEncElementUrl;
        data.CipherData = new(new EncryptedXml().EncryptData(Target(request, document), cipher, isContent));
        EncryptedXml.ReplaceElement(Target(request, document), data, isContent);
        return Serialize(document);
    }

    public static byte[] Decrypt(Request request)
    {
        var document = request.Document();
        var xml = WithKey(request, document);
        if (request["part"] != "bytes")
        {
            xml.DecryptDocument();
            return Serialize(document);
        }
        var data = new EncryptedData();
        data.LoadXml(document.DocumentElement!);
        return xml.DecryptData(data, xml.GetDecryptionKey(data, null)!);
    }

    /// <summary>The two steps of RsaProtectedConfigurationProvider, which itself runs only on the .NET Framework.</summary>
    public static byte[] ProtectSection(Request request)
    {
        var document = new XmlDocument { PreserveWhitespace = true };
        document.LoadXml($"<foo>{request["xml"]}</foo>");
        var section = (XmlElement)document.DocumentElement!.FirstChild!;
        EncryptedXml.ReplaceElement(section, WithKey(request, document).Encrypt(section, request["keyName"]!), content: false);
        return System.Text.Encoding.UTF8.GetBytes(document.DocumentElement.InnerXml);
    }

    public static byte[] ExportKey(Request request) =>
        System.Text.Encoding.UTF8.GetBytes(request.Key("privateKey").ToXmlString(request["part"] == "private"));

    static EncryptedXml WithKey(Request request, XmlDocument document)
    {
        var xml = new EncryptedXml(document);
        xml.AddKeyNameMapping(request["keyName"]!, request["secret"] == null
            ? request.Key("privateKey")
            : Cipher(request["keyAlgorithm"] ?? request["algorithm"]!, request.Bytes("secret")));
        return xml;
    }

    static XmlElement Target(Request request, XmlDocument document) =>
        (XmlElement)document.GetElementsByTagName(request["target"]!, "*")[0]!;

    static byte[] Serialize(XmlNode node) => System.Text.Encoding.UTF8.GetBytes(node.OuterXml);
}
