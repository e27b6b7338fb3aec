using System.Text;
using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Attaching;

/// <summary>Each kind of file, from another instance and from the shell, through a tunnel.</summary>
[Collection(nameof(Workshops))]
public class KindTests(Workshops workshops)
{
    private const string Target = "laptop-painter";
    private const string Model = SampleFiles.SeeingModel;

    [Theory, QuickOn(OpenCodeBinaries.V1, AllInCi = true), VersionsBetween]
    public async Task Each_kind_reaches_the_model_once_and_whole(string version)
    {
        var away = await workshops.OfAsync(version);
        var specs = away.Machine.PathOf("specs");

        // These versions cannot give a PDF to the scripted provider.
        var kinds = SampleFiles.EachKindButText[..(version is OpenCodeBinaries.Oldest or "1.3.2" ? 4 : 5)];
        var names = kinds.Select((kind, index) => Path.GetFileName(SampleFiles.Save(specs, $"{index} $(x) 日本.txt", kind.Bytes))).ToList();
        var spec = "{\"größe\": [" + string.Join(",\r\n", Enumerable.Range(0, 20_000)) + "]}";
        SampleFiles.Save(specs, "spec.json", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(spec)]);
        var (pictures, texts, fromShell) = (away.Model.Script("Seen."), away.Model.Script("Read."), away.Model.Script("Again."));

        var sent = await away.SendAsync(new { instance = Target, session = "new", model = Model, message = pictures, attach = names.Select(name => $"specs:{name}") });
        sent.Replies("Seen.").Has($"attached: {string.Join(", ", names)}");
        Assert.Equal(Shown(kinds), Shown(Assert.Single(away.Model.RequestsWith(pictures)).Files));

        // OpenCode 2 would take the last two for a bitmap and a video.
        string[] attach = ["specs:spec.json", SampleFiles.Url("cars.txt", "BMW, Audi"), SampleFiles.Url("mp4.txt", "the ftyp box of a video")];
        (await away.SendAsync(new { instance = Target, message = texts, attach })).Replies("Read.");
        Assert.All([spec, "BMW, Audi", "the ftyp box"], text => Assert.Equal(2, Assert.Single(away.Model.RequestsWith(texts)).Prompt.Split(text).Length));
        (await away.ReadAsync(new { instance = Target })).Has("> attachment spec.json (text/plain)", $"{names[0]} (image/png)").Lacks("größe", "base64");

        var json = await away.JsonAsync(["send", Target, fromShell, .. names.SelectMany(name => new[] { "--attach", Path.Combine(specs, name) })]);
        Assert.Equal(names, json["attached"].AsArray().Select(name => (string)name));
        Assert.Equal(Shown(kinds), Shown(Assert.Single(away.Model.RequestsWith(fromShell)).Files));
        Assert.Equal("Again.", (string)(await away.JsonAsync("send", "--attach", $"{specs}/spec.json", Target, away.Model.On($"{fromShell}-text", "Again.")))["reply"]);
        Assert.Contains(spec, Assert.Single(away.Model.RequestsWith($"{fromShell}-text")).Prompt);
        if (kinds.Length < 5)
            (await away.SendAsync(new { instance = Target, message = "Read it.", attach = SampleFiles.Url("a.pdf", SampleFiles.Pdf) })).IsRefused("cannot take PDFs", "update OpenCode");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task A_file_goes_to_a_new_worktree_and_comes_from_one_and_a_refusal_makes_none(string version)
    {
        var away = await workshops.OfAsync(version);
        var machine = away.Machine;
        SampleFiles.Save(machine.PathOf("ruled"), "site.pem", "guarded"u8.ToArray());
        SampleFiles.Save(machine.PathOf("specs"), "huge.png", [.. SampleFiles.Png, .. new byte[5_000_000]]);
        machine.Run("specs", "ln -sf .env link.txt && mkdir -p docs");
        Task<ToolResult> SendAsync(string attach, string model = Model, Variables settings = null) =>
            away.CallAsync("send", new { instance = Target, worktree = "sketch", model, message = "Look.", attach = new[] { attach } }, settings);

        (await SendAsync("specs:.env")).IsRefused("specs:.env", "environment file").Lacks("never-shown");
        (await SendAsync("ruled:site.pem")).IsRefused("read rule");
        (await SendAsync("specs:link.txt")).IsRefused("symbolic link");
        (await SendAsync("specs:../ruled/README.md")).IsRefused("is outside");
        (await SendAsync("specs:docs")).IsRefused("is a folder");
        (await SendAsync("specs:huge.png")).IsRefused("huge.png", "5 MB");
        (await SendAsync("specs/absent:README.md")).IsRefused("absent");
        (await SendAsync("spocs:README.md")).IsRefused("Cannot attach \"spocs:README.md\"");
        (await SendAsync(machine.PathOf("specs", "README.md"))).IsRefused("never read");
        (await SendAsync("specs:README.md", settings: new() { ["READ_FILES"] = "false" })).IsRefused("READ_FILES=false");
        (await SendAsync(SampleFiles.Url("a.pdf", SampleFiles.Pdf), "scripted/one")).IsRefused("scripted/one cannot take PDFs");
        Assert.Empty(machine.WorktreesOf("painter"));

        (await SendAsync(SampleFiles.Url("dot.gif", SampleFiles.Gif), settings: new() { ["READ_FILES"] = "false" })).Replies("echo: Look.").Has("worktree sketch");
        machine.Sandbox.Write(Path.Combine(Assert.Single(machine.WorktreesOf("painter")), "only-here.md"), "From the worktree");
        var fetched = await away.SendAsync(new { instance = Target, session = "new", message = "Quote it.", attach = new[] { "painter/sketch:only-here.md" } });
        Assert.Contains("From the worktree", fetched.Is("finished").Reply());
    }

    private static IEnumerable<string> Shown(IEnumerable<(string MediaType, byte[] Bytes)> files) =>
        files.Select(file => $"{file.MediaType} {Convert.ToHexString(file.Bytes)}");
}
