using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Links;

/// <summary>A new process asks its questions on the strength of the registration, which may be wrong.</summary>
public class PresumptionTests
{
    [Theory]
    [InlineData(OpenCodeBinaries.V1)]
    [InlineData(OpenCodeBinaries.V2)]
    public async Task An_old_OpenCode_that_took_the_port_is_not_believed_and_gets_no_route_that_it_would_pass_on(string registered)
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.Oldest);
        var requests = Record(chat);
        Register(chat, new { openCodeVersion = registered, fingerprint = "0123456789abcdef", folders = new { latestId = chat.Session } });

        var results = await Task.WhenAll(chat.CallAfreshAsync("read"), chat.CallAfreshAsync("read", new { path = "README.md" }), chat.CallAfreshAsync("send", new { message = "x" }));

        Assert.All(results, result => result.IsRefused("leads to another OpenCode"));
        (await chat.ListAsync()).Has("1 unreachable").Lacks(chat.Session);
        Assert.NotEmpty(requests);
        Assert.All(requests, request => Assert.Matches("^GET /(?!api/|vcs)", request));
    }

    [Theory]
    [InlineData(OpenCodeBinaries.Oldest, OpenCodeBinaries.V1)]
    [InlineData(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    [InlineData(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    [InlineData(OpenCodeBinaries.V2, "nightly")]
    public async Task A_wrong_version_or_latest_session_costs_only_time(string version, string registered)
    {
        using var chat = await Chat.StartAsync(version);
        Register(chat, new { openCodeVersion = registered, fingerprint = await FingerprintAsync(chat), folders = new { latestId = "ses_deleted" } });

        (await chat.ListAsync()).Has($"OpenCode {version}");
        (await chat.CallAfreshAsync("read", new { path = "README.md" })).Has("A project for tests.");
        (await chat.CallAfreshAsync("read", new { session = "" })).Has("session ses_").Lacks("ses_deleted");
        (await chat.CallAfreshAsync("send", new { message = "cold" })).Replies("echo: cold");
    }

    [Fact]
    public async Task In_a_large_fleet_too_the_expected_session_proves_nothing()
    {
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V1);
        var fields = new { cwd = chat.OpenCode.Directory, openCodeVersion = chat.OpenCode.Version, fingerprint = "0123456789abcdef", folders = new { latestId = await chat.CreateSessionAsync() } };
        using var copies = StandIn.Replaying(chat.OpenCode);
        for (var number = 0; number < 33; number++)
            chat.Registry.Register($"copy-{number}", copies.AddPort(FreePort.Next()), chat.OpenCode.Password, fields);

        (await chat.ListAsync()).Has("33 unreachable, 1 idle", "leads to another OpenCode");
    }

    [Fact]
    public async Task A_first_read_asks_for_the_messages_before_it_has_had_any_answer()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        Register(chat, new { openCodeVersion = OpenCodeBinaries.V1, fingerprint = await FingerprintAsync(chat), folders = new { latestId = chat.Session } });
        var requests = Record(chat);
        chat.Proxy.AddHook(chunk => chunk.Direction == Direction.ToServer ? Verdict.Pass : Verdict.Drop);

        chat.Begin("read", new { session = "" });

        string[] questions = ["/global/health", "/project/current", "/session?", "/session/status", "/permission", $"{chat.Session}/message"];
        await Wait.Until(() => questions.All(question => requests.Any(request => request.Contains(question, StringComparison.Ordinal))), "every question");
    }

    [Fact]
    public async Task In_a_large_fleet_another_latest_session_than_the_registered_one_has_the_instance_checked()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        foreach (var number in Enumerable.Range(0, 40))
            chat.Registry.Register($"gone-{number}", FreePort.Next());
        Register(chat, new { openCodeVersion = OpenCodeBinaries.V1, fingerprint = "0123456789abcdef", folders = new { latestId = "ses_elsewhere" } });

        (await chat.ListAsync()).Has("41 unreachable", "leads to another OpenCode");
    }

    private static void Register(Chat chat, object fields)
    {
        var all = JsonSerializer.SerializeToNode(fields).AsObject();
        all["cwd"] = JsonValue.Create(chat.OpenCode.Directory);
        chat.Registry.Register(Chat.Name, chat.Proxy.Port, chat.OpenCode.Password, all);
    }

    private static async Task<string> FingerprintAsync(Chat chat) => (await (await chat.OpenCode.ConnectAsync()).IdentifyAsync(default)).Fingerprint;

    private static ConcurrentQueue<string> Record(Chat chat)
    {
        var requests = new ConcurrentQueue<string>();
        chat.Proxy.AddHook(chunk =>
        {
            if (chunk.Direction == Direction.ToServer)
                requests.Enqueue(chunk.Text.Split('\r')[0]);
            return Verdict.Pass;
        });
        return requests;
    }
}
