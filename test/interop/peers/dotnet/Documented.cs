using System.Configuration;
using System.Security.Cryptography.X509Certificates;
using System.Text;

/// <summary>Runs the C# of docs/interop.md, which is compiled into this program.</summary>
static class Documented
{
    public static byte[] Sign(Request request)
    {
        var output = new MemoryStream();
        XmlSigner.Sign(new MemoryStream(request.Bytes("xml")), output, X509Certificate2.CreateFromPem(request["certificate"], request["privateKey"]));
        return output.ToArray();
    }

    public static byte[] Verify(Request request) =>
        Encoding.UTF8.GetBytes(XmlVerifier.Verify(new MemoryStream(request.Bytes("xml")), request.Certificate()).OuterXml);

    public static byte[] AppSetting(Request request)
    {
        var file = new ExeConfigurationFileMap { ExeConfigFilename = request["path"] };
        var configuration = ConfigurationManager.OpenMappedExeConfiguration(file, ConfigurationUserLevel.None);
        // This loads the type that the file declares for the section, if it declares one.
        configuration.GetSection("Signature");
        return Encoding.UTF8.GetBytes(configuration.AppSettings.Settings[request["name"]].Value);
    }
}
