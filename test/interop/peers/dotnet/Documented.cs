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

    /// <summary>Loads the file as this program's own, which is stricter than opening it. That works once in a process.</summary>
    public static byte[] OwnAppSetting(Request request)
    {
        AppDomain.CurrentDomain.SetData("APP_CONFIG_FILE", request["path"]);
        try
        {
            ConfigurationManager.GetSection("Signature");
            return Encoding.UTF8.GetBytes(ConfigurationManager.AppSettings[request["name"]]!);
        }
        catch (ConfigurationErrorsException error) when (error.InnerException != null)
        {
            throw error.InnerException;
        }
    }

    public static byte[] AppSetting(Request request)
    {
        var file = new ExeConfigurationFileMap { ExeConfigFilename = request["path"] };
        var configuration = ConfigurationManager.OpenMappedExeConfiguration(file, ConfigurationUserLevel.None);
        return Encoding.UTF8.GetBytes(configuration.AppSettings.Settings[request["name"]].Value);
    }
}
