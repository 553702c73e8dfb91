using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Xml;

sealed class Request(string line)
{
    readonly Dictionary<string, byte[]> fields = line.Split(' ')
        .Select(field => field.Split(':'))
        .ToDictionary(field => field[0], field => Convert.FromBase64String(field[1]));

    public string? this[string name] => fields.TryGetValue(name, out var value) ? Encoding.UTF8.GetString(value) : null;

    public byte[] Bytes(string name) => fields[name];

    public string[] List(string name) => this[name]?.Split('\n') ?? [];

    public X509Certificate2 Certificate() => X509Certificate2.CreateFromPem(this["certificate"]);

    public AsymmetricAlgorithm Key(string name)
    {
        AsymmetricAlgorithm key = this["keyType"] switch
        {
            "rsa" => RSA.Create(),
            "dsa" => DSA.Create(),
            "ec" => ECDsa.Create(),
            var type => throw new NotSupportedException($"There are no {type} keys."),
        };
        key.ImportFromPem(this[name]);
        return key;
    }

    public HMAC Hmac(string algorithm)
    {
        var hmac = CryptoConfig.CreateFromName("HMAC" + algorithm.Split("hmac-")[^1].ToUpperInvariant()) as HMAC
            ?? throw new NotSupportedException($"There is no HMAC for {algorithm}.");
        hmac.Key = Bytes("secret");
        return hmac;
    }

    /// <summary>Loads as most programs do, with XmlDocument.Load, or on request through XmlReader.Create.</summary>
    public XmlDocument Document()
    {
        var document = new XmlDocument { PreserveWhitespace = this["preserveWhitespace"] != "false" };
        var stream = new MemoryStream(Bytes("xml"));
        if (this["load"] == "reader") document.Load(XmlReader.Create(stream, new() { DtdProcessing = DtdProcessing.Parse }));
        else document.Load(stream);
        return document;
    }
}
