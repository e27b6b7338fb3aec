using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using OpenCodeRelayMcp.Attaching;
using OpenCodeRelayMcp.Tools.Mcp;

namespace OpenCodeRelayMcp.Tests.Attaching;

public class AttachedFileTests
{
    private const string Prose = "Größe und Straße: für die Übung wählen wir schöne, süße Äpfel.\r\n";

    [Fact]
    public void A_kind_is_known_by_its_bytes_and_a_nameless_file_is_named_after_it()
    {
        Assert.All(SampleFiles.EachKindButText, kind => Assert.Equal(kind.MediaType, AttachedFile.Of("notes.txt", kind.Bytes).Content.MediaType));
        Assert.Equal("text/plain", AttachedFile.Of("logo.png", "<svg/>"u8.ToArray()).Content.MediaType);
        Assert.Equal("text/plain", AttachedFile.Of("empty.pdf", Array.Empty<byte>()).Content.MediaType);
        Assert.Equal("\"empty.pdf\" is empty.", AttachedFile.Of("empty.pdf", Array.Empty<byte>()).Remark);
        Assert.Equal("picture.webp", AttachedFile.Of(null, SampleFiles.Webp).Content.Name);
        Assert.Equal("a b.pdf", AttachedFile.Of("/tmp/a\nb.pdf", SampleFiles.Pdf).Content.Name);
    }

    [Fact]
    public void A_picture_that_is_cut_anywhere_is_refused_and_one_with_more_behind_it_is_not()
    {
        foreach (var picture in new[] { SampleFiles.Png, SampleFiles.Jpeg, SampleFiles.Gif, SampleFiles.Webp })
        {
            for (var length = 13; length < picture.Length; length++)
                Assert.Contains("damaged or cut short", Refusal("cut", picture[..length]));
            Assert.Equal(picture.Length + 5, AttachedFile.Of("motion", (byte[])[.. picture, .. "video"u8]).Size);
        }
    }

    [Fact]
    public void Any_damage_to_a_PNG_is_found()
    {
        for (var at = 4; at < SampleFiles.Png.Length; at++)
        {
            var damaged = SampleFiles.Png.ToArray();
            damaged[at] ^= 1;
            Assert.Contains("damaged or cut short", Refusal("flipped", damaged));
        }
    }

    [Fact]
    public void No_bytes_after_a_signature_cause_anything_but_a_refusal() =>
        Seeded.Check(Gen.Select(Gen.Int[0, 4], Gen.Int[3, 60], Gen.Byte.Array[0, 80]), given =>
        {
            var (kind, kept, rest) = given;
            var failure = Record.Exception(() => AttachedFile.Of("odd", (byte[])[.. SampleFiles.EachKindButText[kind].Bytes[..kept], .. rest]));
            Assert.True(failure is null or CallException, $"{failure}");
        });

    [Theory]
    [InlineData("utf-8", true, false)]
    [InlineData("utf-16", true, false)]
    [InlineData("utf-16", false, false)]
    [InlineData("utf-16BE", true, false)]
    [InlineData("utf-32", true, false)]
    [InlineData("iso-8859-1", false, true)]
    public void Text_in_any_encoding_goes_as_UTF_8_and_a_guess_is_owned_up_to(string name, bool isMarked, bool isGuess)
    {
        var encoding = Encoding.GetEncoding(name);
        var file = AttachedFile.Of("notes.json", (byte[])[.. isMarked ? encoding.Preamble : [], .. encoding.GetBytes(Prose)]);

        Assert.Equal(Encoding.UTF8.GetBytes(Prose), file.Content.Bytes.ToArray());
        Assert.Equal(isGuess, file.Remark?.Contains("Windows-1252") == true);
    }

    [Fact]
    public void Other_kinds_sizes_and_secrets_are_refused()
    {
        var text = Enumerable.Repeat((byte)'a', AttachedFile.MostBytes).ToArray();
        var key = $"-----BEGIN PRIVATE KEY-----\n{new string('A', 64)}\n";

        Assert.Equal(text.Length, AttachedFile.Of("full.txt", text).Content.Bytes.Length);
        Assert.Contains("5 MB", Refusal("over.txt", [.. text, (byte)'a']));
        Assert.Contains("not a PNG", Refusal("a.txt", [.. "PK\u0003\u0004\0\0"u8]));
        Assert.Contains("not a PNG", Refusal("starts-as-text.bin", [.. text[..20_000], 0]));
        Assert.Contains("not a PNG", Refusal("controls.bin", [1, 2, 3, 4, (byte)'a']));
        Assert.Contains("environment file", Refusal("app/.env", SampleFiles.Png));
        Assert.Contains("private key", Refusal("notes.txt", [.. text[..1_000_000], .. Encoding.ASCII.GetBytes(key)]));
        Assert.Contains("65535×65535", Refusal("vast.gif", [.. SampleFiles.Gif[..6], 255, 255, 255, 255, .. SampleFiles.Gif[10..]]));
    }

    [Theory]
    [InlineData("desk-api:docs/a:b.yaml", "desk-api", "", "docs/a:b.yaml")]
    [InlineData("shop/fix/cart:a.png", "shop", "fix/cart", "a.png")]
    [InlineData("data:notes.txt", "data", "", "notes.txt")]
    [InlineData("shop:data:a;base64,b", "shop", "", "data:a;base64,b")]
    public void A_string_is_split_at_its_first_colon_and_then_its_first_slash(string given, string instance, string worktree, string path)
    {
        var source = Assert.IsType<ProjectFile>(FileSource.Parse(given, 1, mayBeLocal: false));

        Assert.Equal((instance, worktree, path), (source.Instance, source.Worktree ?? "", source.Path));
    }

    [Fact]
    public async Task A_long_URL_passes_the_request_as_a_ticket_however_it_is_escaped_and_a_message_like_it_stays_whole()
    {
        var url = SampleFiles.Url("shot.png", Png.Of(200, 200));
        var request = JsonSerializer.Serialize(new { @params = new { arguments = new { attach = new[] { url, url }, message = url } } }).Replace("/", "\\/");
        var urls = new LongUrls();
        await using var input = new RequestStream(new MemoryStream(Encoding.UTF8.GetBytes(request)), urls, () => Task.CompletedTask);
        var arguments = (await JsonNode.ParseAsync(input))["params"]["arguments"];

        Assert.Equal(url, (string)arguments["message"]);
        Assert.InRange(arguments["attach"].ToJsonString().Length, 1, 5_000);
        Assert.All(arguments["attach"].AsArray(), given => Assert.Equal(url, Encoding.UTF8.GetString(urls.Take((string)given).Span)));
    }

    private static string Refusal(string name, byte[] bytes) => Assert.Throws<CallException>(() => AttachedFile.Of(name, bytes)).Message;
}
