using System.Text;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tests.Reviewing;

public class FileRuleTests
{
    private const string KeyLine = "MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQC7VJTUt9Us8cKj";

    [Theory]
    [InlineData(true, ".env a/.Env.local .env-prod .env~ .envrc prod.env .env.example.bak .env/values ..env.swp #.env# .env.redist")]
    [InlineData(true, ".git sub/.GIT/config id_ed25519 .ssh/id_rsa_work tls.key store.p12 ssh_host_rsa_key")]
    [InlineData(false, ".env.example .env.local.sample example.env .env.dist .environment env.ts .gitignore .github/ci.yml id_rsa.pub cert.pem keys.ts")]
    public void A_name_closes_a_file(bool isClosed, string paths) =>
        Assert.All(paths.Split(' '), path => Assert.Equal(isClosed, ClosedFiles.KindOf(path) is not null));

    [Theory]
    [InlineData(true, $"{{\"private_key\": \"-----BEGIN PRIVATE KEY-----\\n{KeyLine}\\n")]
    [InlineData(true, $"+-----BEGIN RSA PRIVATE KEY-----\n+Proc-Type: 4,ENCRYPTED\n+\n+{KeyLine}")]
    [InlineData(true, $"@@ -20,3 +20,4 @@\n {KeyLine}\n AB==\n -----END PGP PRIVATE KEY BLOCK-----\n+more")]
    [InlineData(false, "if (text.StartsWith(\"-----BEGIN PRIVATE KEY-----\")) return Parse(text);")]
    [InlineData(false, $"-----BEGIN CERTIFICATE-----\n{KeyLine}\n-----END CERTIFICATE-----")]
    public void A_private_key_is_known_by_its_text(bool isKey, string text) => Assert.Equal(isKey, ClosedFiles.HoldsPrivateKey(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("utf-32BE", true)]
    [InlineData("iso-8859-1", false)]
    public void Text_is_decoded(string name, bool withMark)
    {
        const string Text = "Grüße aus Köln\r\n";
        var encoding = Encoding.GetEncoding(name);

        Assert.Equal(Text, TextDecoding.Decode([.. withMark ? encoding.Preamble : [], .. encoding.GetBytes(Text)])?.Text);
    }

    [Theory]
    [InlineData("image/gif", "474946383961 4B1F 2823", "8011×9000")]
    [InlineData("image/jpeg", "FFD8 FFE0 0004 0000 FFC4 0002 FFC2 0011 08 2328 0064 03", "100×9000")]
    [InlineData("image/webp", "52494646 00000000 57454250 56503858 0A000000 00000000 630000 272300", "100×9000")]
    [InlineData("image/webp", "52494646 00000000 57454250 5650384C 05000000 2F 63C0C908", "100×9000")]
    [InlineData("image/webp", "52494646 00000000 57454250 56503820 0A000000 000000 9D012A 6400 2823", "100×9000")]
    [InlineData("image/png", "89504E47 0D0A", "damaged")]
    public void A_picture_is_measured_by_its_header(string mediaType, string header, string complaint)
    {
        var picture = Picture.Recognise("picture", Convert.FromHexString(header.Replace(" ", "", StringComparison.Ordinal)));

        Assert.Equal(mediaType, picture.MediaType);
        Assert.Contains(complaint, picture.WhyNotShown(size: 100), StringComparison.Ordinal);
    }

    [Fact]
    public void A_cursor_keeps_any_path_and_one_that_was_copied_wrongly_is_refused()
    {
        var cursor = new ReviewCursor(IsOfChanges: true, "fix-cart", null, "a:b/50% \"日本\"\n.txt") { Cut = new(7, int.MaxValue, 9) };
        var text = cursor.ToString();

        Assert.Equal(cursor, ReviewCursor.Parse(text));
        Assert.All([text[..^2], text.Remove(9, 1), text + "A", "f.", "f.?"], wrong => Assert.Throws<UsageException>(() => ReviewCursor.Parse(wrong)));
    }
}
