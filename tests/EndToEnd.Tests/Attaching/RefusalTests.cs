using System.Text.Json.Nodes;
using static Rig.SampleFiles;

namespace EndToEnd.Tests.Attaching;

[Collection(nameof(Sighted))]
public class RefusalTests(Sighted sighted)
{
    private static readonly string[] Picture = [Url("dot.jpg", Jpeg)];

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task What_cannot_be_attached_is_named_and_nothing_is_stored_echoed_or_logged(string version)
    {
        using var chat = await sighted.ChatAsync(version, new() { ["LOG_LEVEL"] = "debug", ["SILENCE_TIMEOUT_MS"] = "2000" });
        var asleep = chat.Own(new FaultProxy(chat.OpenCode.Port));
        asleep.GoSilent();
        chat.Registry.Register("desk", chat.OpenCode, asleep.Port);
        var sessions = await Stored.SessionIdsAsync(chat.OpenCode.Http, version);
        var fourMb = Url("log.txt", new string('a', 4_000_000));
        async Task RefusedAsync(string[] attach, params string[] texts) =>
            (await chat.SendAsync(new { session = "new", message = "Look.", attach })).IsRefused(texts).Lacks("YWFhYWFh", "/9j/", "iVBOR");

        await RefusedAsync([.. Picture, Url("a.png", [.. "PK\u0003\u0004\0\0"u8]), Url("b.png", SampleFiles.Png[..99])], "\"a.png\". It is not a PNG", "\"b.png\". It begins like");
        await RefusedAsync([Url("big.txt", new string('a', 5_000_001))], "\"big.txt\"", "5 MB");
        await RefusedAsync([Url("vast.txt", new string('a', 30_000_000))], "\"vast.txt\"", "5 MB");
        await RefusedAsync([fourMb, fourMb, fourMb], "\"log.txt\" (4,000,000 bytes)", "10 MB in all");
        await RefusedAsync([.. Enumerable.Repeat(Picture[0], 6)], "the limit is 5");
        await RefusedAsync([Picture[0][..^3]], "not valid Base64");
        await RefusedAsync([Convert.ToBase64String(Jpeg)], "attachment 1 names no file");
        await RefusedAsync(["desk:README.md"], "\"desk:README.md\"", "asleep");
        (await chat.SendAsync(new { attach = Picture })).IsRefused("message is missing");
        (await chat.SendAsync(new { command = "compact", attach = Picture })).IsRefused("attach cannot go with compact");
        (await chat.SendAsync(new { abort = true, attach = Picture })).IsRefused("attach cannot go with abort");

        Assert.Equal(sessions, await Stored.SessionIdsAsync(chat.OpenCode.Http, version));
        Assert.Empty(await chat.StoredPromptsAsync());
        Assert.DoesNotMatch("YWFhYWFh|/9j/", chat.Server.Stderr);
        (await chat.SendAsync(new { message = "None.", attach = new[] { "", null } })).Replies("echo: None.").Lacks("attached");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, AllInCi = true)]
    public async Task A_model_that_cannot_see_is_refused_however_it_was_chosen(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        (await chat.SendAsync(new { message = "First.", model = "scripted/one" })).Is("finished");
        var sessions = await Stored.SessionIdsAsync(chat.OpenCode.Http, version);
        var gate = new Gate();
        var running = await chat.KeepBusyAsync(gate);
        async Task RefusedAsync(object arguments) =>
            (await chat.SendAsync(arguments)).IsRefused("scripted/one cannot take pictures, such as \"dot.jpg\"", $"These can: {SeeingModel}.");

        await RefusedAsync(new { message = "Look.", attach = Picture, if_busy = "interrupt" });
        await RefusedAsync(new { message = "Look.", attach = Picture, if_busy = "interrupt", command = "fork" });
        await RefusedAsync(new { message = "Look.", attach = Picture, session = "new", agent = "blind" });
        await RefusedAsync(new { message = "Look.", attach = Picture, session = "new", command = "cheap" });
        Assert.Equal(sessions.Order(), (await Stored.SessionIdsAsync(chat.OpenCode.Http, version)).Order());
        gate.Open();
        (await chat.ReadAsync(new { wait_seconds = 30 })).Replies("First.");
        Assert.Equal(["First.", running], await chat.StoredPromptsAsync());

        // OpenCode 2 does not say which model this command has, and OpenCode 1 gives a subagent no files.
        var written = await chat.SendAsync(new { attach = Picture, session = "new", command = "written" });
        written.Has("scripted/one cannot take pictures", chat.IsV2 ? "It answered all the same" : "Nothing was sent");
        var audit = await chat.SendAsync(new { message = "this", attach = Picture, session = "new", command = "audit" });
        if (chat.IsV2)
            Assert.Single((await chat.Model.AskedAsync("Audit this")).Files);
        else
            audit.IsRefused("runs in a subagent", "dot.jpg");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task A_picture_that_only_decoding_shows_to_be_damaged_fails_with_the_reason_and_spoils_nothing(string version)
    {
        using var chat = await sighted.ChatAsync(version);
        byte[] damaged = [.. Webp[..20], .. new byte[6], .. Webp[26..]];

        var result = (await chat.SendAsync(new { message = "Look.", attach = Url("dot.webp", damaged) })).Is("failed").Lacks("UklGR");
        result.Has("could not be decoded", chat.IsV2 ? "was not delivered" : "stored nothing of it");
        Assert.Empty(await chat.StoredPromptsAsync());
        (await chat.SendAsync("Next.")).Replies("echo: Next.");
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.Oldest)]
    public async Task With_no_model_configured_the_one_that_OpenCode_would_choose_is_checked(string version)
    {
        using var sandbox = new Sandbox(version);
        var config = JsonNode.Parse(sandbox.Environment["OPENCODE_CONFIG_CONTENT"]).AsObject();
        config.Remove("model");
        sandbox.Environment["OPENCODE_CONFIG_CONTENT"] = config.ToJsonString();
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartAsync(openCode);
        var look = new { session = "new", message = "Look.", attach = Picture };

        (await chat.SendAsync(look)).Replies("echo: Look.");
        Assert.Single(chat.Model.Requests[^1].Files);

        sandbox.Write($"{sandbox.Home}/.local/state/opencode/model.json", """{"recent": [{"providerID": "gone", "modelID": "x"}, {"providerID": "scripted", "modelID": "one"}]}""");
        (await chat.SendAsync(look)).IsRefused("scripted/one cannot take pictures");
        (await chat.SendAsync(new { session = "new", message = "Plain." })).Is("finished");
        Assert.Equal("one", chat.Model.Requests[^1].Model);
    }
}
