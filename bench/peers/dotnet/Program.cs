// .NET's SignedXml. bench/verify.mjs describes what a contestant does.
using System.Diagnostics;
using System.Security.Cryptography.X509Certificates;
using System.Security.Cryptography.Xml;
using System.Xml;

var key = X509Certificate2.CreateFromPem(File.ReadAllText(args[0])).GetRSAPublicKey();
var valid = File.ReadAllBytes(args[1]);

bool Check(byte[] bytes)
{
    var document = new XmlDocument { PreserveWhitespace = true };
    document.Load(new MemoryStream(bytes));
    var signed = new SignedXml(document);
    signed.LoadXml((XmlElement)document.DocumentElement.LastChild);
    return signed.CheckSignature(key);
}

if (Check(File.ReadAllBytes(args[2]))) throw new InvalidOperationException("accepted a changed document");
while (Console.ReadLine() is string line)
{
    var (duration, watch, count) = (double.Parse(line), Stopwatch.StartNew(), 0);
    do
    {
        if (!Check(valid)) throw new InvalidOperationException("refused a valid document");
        count++;
    } while (watch.Elapsed.TotalMilliseconds < duration);
    Console.WriteLine(watch.Elapsed.TotalMilliseconds / count);
}
