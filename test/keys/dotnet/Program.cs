// Writes keys in each form that .NET exports, into the working directory. The argument is the password.
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

var password = args[0];
var (from, to) = (DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(30));
var sha256 = HashAlgorithmName.SHA256;
using var rsa = RSA.Create(2048);
using var ec = ECDsa.Create(ECCurve.NamedCurves.nistP384);
using var dsa = DSA.Create(2048);
var rsaCertificate = new CertificateRequest("CN=rsa", rsa, sha256, RSASignaturePadding.Pkcs1).CreateSelfSigned(from, to);
var ecCertificate = new CertificateRequest("CN=ec", ec, sha256).CreateSelfSigned(from, to);

foreach (var (name, key) in new (string, AsymmetricAlgorithm)[] { ("rsa", rsa), ("ec", ec), ("dsa", dsa) })
{
    File.WriteAllText($"{name}.pub", key.ExportSubjectPublicKeyInfoPem());
    File.WriteAllBytes($"{name}.p8", key.ExportPkcs8PrivateKey());
    var aes = new PbeParameters(PbeEncryptionAlgorithm.Aes192Cbc, HashAlgorithmName.SHA384, 1000);
    var des = new PbeParameters(PbeEncryptionAlgorithm.TripleDes3KeyPkcs12, HashAlgorithmName.SHA1, 1000);
    File.WriteAllText($"{name}.aes.pem", key.ExportEncryptedPkcs8PrivateKeyPem(password, aes));
    File.WriteAllBytes($"{name}.3des.p8", key.ExportEncryptedPkcs8PrivateKey(password, des));
    if (key == ec) continue;
    File.WriteAllText($"{name}.xml", key.ToXmlString(true));
    File.WriteAllText($"{name}.utf16.xml", key.ToXmlString(true), Encoding.Unicode);
    File.WriteAllText($"{name}.public.xml", key.ToXmlString(false), Encoding.UTF8);
}

foreach (var (name, certificate) in new[] { ("rsa", rsaCertificate), ("ec", ecCertificate) })
{
    File.WriteAllBytes($"{name}.pfx", certificate.Export(X509ContentType.Pfx, password));
    File.WriteAllBytes($"{name}.aes.pfx", certificate.ExportPkcs12(Pkcs12ExportPbeParameters.Pbes2Aes256Sha256, password));
    File.WriteAllBytes($"{name}.null.pfx", certificate.Export(X509ContentType.Pfx));
    File.WriteAllBytes($"{name}.empty.pfx", certificate.Export(X509ContentType.Pfx, ""));
    File.WriteAllBytes($"{name}.cer", certificate.Export(X509ContentType.Cert));
    File.WriteAllBytes($"{name}.p7b", new X509Certificate2Collection(certificate).Export(X509ContentType.Pkcs7));
}

File.WriteAllBytes("rsa.pkcs1", rsa.ExportRSAPrivateKey());
File.WriteAllBytes("ec.sec1", ec.ExportECPrivateKey());
File.WriteAllBytes("both.pfx", new X509Certificate2Collection { rsaCertificate, ecCertificate }.Export(X509ContentType.Pfx, password));
