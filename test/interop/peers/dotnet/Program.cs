// The .NET peer. It answers one request a line until its input ends; see ../process.cjs for the format.
using System.Text;

EcdsaDescription.Register();
for (string? line; (line = Console.ReadLine()) != null;)
{
    try
    {
        var request = new Request(line);
        var answer = request["op"] switch
        {
            "sign" => Signing.Sign(request),
            "verify" => Verifying.Verify(request),
            "documented-sign" => Documented.Sign(request),
            "documented-verify" => Documented.Verify(request),
            "app-setting" => Documented.AppSetting(request),
            "own-app-setting" => Documented.OwnAppSetting(request),
            "read-name" => Verifying.ReadName(request),
            "encrypt" => Encrypting.Encrypt(request),
            "decrypt" => Encrypting.Decrypt(request),
            "protect-section" => Encrypting.ProtectSection(request),
            "export-key" => Encrypting.ExportKey(request),
            var op => throw new ArgumentException($"There is no operation {op}."),
        };
        Console.WriteLine($"ok {Convert.ToBase64String(answer)}");
    }
    catch (Exception error)
    {
        Console.WriteLine($"error {Convert.ToBase64String(Encoding.UTF8.GetBytes(error.Message))}");
    }
}
