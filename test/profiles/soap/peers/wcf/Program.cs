// A WCF client that authenticates with a certificate over TLS. It calls the port once for each binding, and prints
// each answer. Its contract is written here, so no WSDL is loaded.
using System.IdentityModel.Selectors;
using System.Security.Cryptography.X509Certificates;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.ServiceModel.Security;

var (port, certificateFile, keyFile, serverFile) = (int.Parse(args[0]), args[1], args[2], args[3]);

var basic = new BasicHttpBinding(BasicHttpSecurityMode.TransportWithMessageCredential) { UseDefaultWebProxy = false };
basic.Security.Message.ClientCredentialType = BasicHttpMessageCredentialType.Certificate;
var ws = new WSHttpBinding(SecurityMode.TransportWithMessageCredential) { UseDefaultWebProxy = false };
ws.Security.Message.ClientCredentialType = MessageCredentialType.Certificate;
ws.Security.Message.EstablishSecurityContext = false;
ws.Security.Message.AlgorithmSuite = SecurityAlgorithmSuite.Basic256Sha256;

foreach (var (name, binding) in new (string, Binding)[] { ("basic", basic), ("ws", ws) })
{
    var factory = new ChannelFactory<IEcho>(binding, new EndpointAddress($"https://127.0.0.1:{port}/{name}"));
    factory.Credentials.ClientCertificate.Certificate = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
    factory.Credentials.ServiceCertificate.SslCertificateAuthentication = new X509ServiceCertificateAuthentication
    {
        CertificateValidationMode = X509CertificateValidationMode.Custom,
        CustomCertificateValidator = new Pinned(X509CertificateLoader.LoadCertificateFromFile(serverFile)),
        RevocationMode = X509RevocationMode.NoCheck,
    };
    try
    {
        Console.WriteLine($"{name}: {factory.CreateChannel().Echo("tea")}");
    }
    catch (CommunicationException error)
    {
        Console.WriteLine($"{name} failed: {error}");
    }
}

[ServiceContract(Namespace = "urn:example:echo")]
public interface IEcho
{
    [OperationContract]
    string Echo(string text);
}

class Pinned(X509Certificate2 expected) : X509CertificateValidator
{
    public override void Validate(X509Certificate2 certificate)
    {
        if (!certificate.RawData.SequenceEqual(expected.RawData)) throw new SecurityNegotiationException("Another server.");
    }
}
