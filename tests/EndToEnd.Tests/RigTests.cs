using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using System.Text.Json.Nodes;

namespace EndToEnd.Tests;

/// <summary>The parts of the rig that, if they broke quietly, would let other tests pass for the wrong reason.</summary>
public sealed class RigTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_script_drives_the_real_tools_and_an_abort_hangs_up(string version)
    {
        var opencode = await OpenCodeServer.SharedAsync(version);
        var (model, tools, gate) = (opencode.Model, opencode.Tools, new Gate());
        var marker = model.Script(
            tools.Write("rig.txt", "written"),
            tools.Shell("cat rig.txt"),
            tools.Subagent(model.Script("from the subagent")),
            new Step().Say("so far").WaitAt(gate));

        var isV2 = OpenCodeBinaries.IsV2(version);
        var sessions = isV2 ? "/api/session" : "/session";
        var created = JsonNode.Parse(await PostAsync(opencode.Http, sessions, new { }))!;
        var session = $"{sessions}/{(created["data"] ?? created)["id"]}";
        object prompt = isV2 ? new { text = marker } : new { parts = new[] { new { type = "text", text = marker } } };
        await PostAsync(opencode.Http, session + (isV2 ? "/prompt" : "/prompt_async"), prompt);
        await gate.ReachedAsync();

        var last = await model.AskedAsync(marker, step: 3);
        Assert.Contains("written", last.ToolResults[1]);
        Assert.Contains("from the subagent", last.ToolResults[2]);
        Assert.Equal(1, model.AskCount(marker));
        Assert.False(last.HasHungUp);

        // The model is ahead of OpenCode, which may not yet be reading the stream that it is to hang up on.
        await Wait.Until(HasBegunTextAsync, "OpenCode to begin the reply's text");
        await PostAsync(opencode.Http, session + (isV2 ? "/interrupt" : "/abort"), new { });
        await last.HungUpAsync();

        // Only the message's own parts count, since OpenCode 2 gives a tool's result the type "text" too.
        async Task<bool> HasBegunTextAsync()
        {
            var newest = JsonNode.Parse(await opencode.Http.GetStringAsync($"{session}/message?limit=1"));
            var parts = isV2 ? newest["data"][0]["content"] : newest[0]["parts"];
            return parts.AsArray().Any(part => (string)part["type"] == "text");
        }
    }

    [Theory]
    [InlineData("before", 0)]
    [InlineData("during", 0)]
    [InlineData("after", 1)]
    public async Task A_cut_falls_where_it_was_aimed_and_only_once(string when, int delivered)
    {
        using var model = new ScriptedModel();
        using var proxy = new FaultProxy(model.Port);
        var cut = when switch
        {
            "before" => proxy.CutBeforeRequest("POST /v1/chat"),
            "during" => proxy.CutDuringRequest("POST /v1/chat"),
            _ => proxy.CutAfterRequest("POST /v1/chat"),
        };

        await Assert.ThrowsAsync<HttpRequestException>(() => AskAsync(proxy.Port, "first"));
        await cut;

        Assert.Contains("echo: second", await AskAsync(proxy.Port, "second"));
        Assert.Equal(delivered, model.AskCount("first"));
        Assert.Equal(2, proxy.AcceptedConnections);
    }

    [Fact]
    public async Task A_silent_link_holds_everything_until_it_resumes()
    {
        using var model = new ScriptedModel();
        using var proxy = new FaultProxy(model.Port);

        proxy.GoSilent();
        var held = AskAsync(proxy.Port, "held");
        await Wait.Until(() => proxy.LiveConnections == 1, "the connection");
        await AskAsync(model.Port, "direct");
        Assert.Equal(0, proxy.BytesToServer);

        proxy.Resume();
        Assert.Contains("echo: held", await held);
    }

    [Fact]
    public async Task A_refusing_proxy_refuses_and_comes_back_on_its_port()
    {
        using var model = new ScriptedModel();
        using var proxy = new FaultProxy(model.Port);

        proxy.Refuse();
        using var client = new TcpClient();
        var refusal = await Assert.ThrowsAsync<SocketException>(() => client.ConnectAsync(IPAddress.Loopback, proxy.Port));
        Assert.Equal(SocketError.ConnectionRefused, refusal.SocketErrorCode);

        proxy.Accept();
        Assert.Contains("echo: back", await AskAsync(proxy.Port, "back"));
    }

    [Fact]
    public async Task A_long_reply_pays_the_delay_once_each_way()
    {
        using var model = new ScriptedModel();
        using var proxy = new FaultProxy(model.Port) { Delay = TimeSpan.FromMilliseconds(200) };
        var marker = model.Script(new Step().Say(Enumerable.Repeat(new string('~', 100_000), 100)));

        var started = Stopwatch.GetTimestamp();
        var reply = await AskAsync(proxy.Port, marker);

        // Paid for each chunk, the delay would come to half a minute.
        Assert.InRange(Stopwatch.GetElapsedTime(started).TotalSeconds, 0.4, 15);
        Assert.Equal(10_000_000, reply.AsSpan().Count('~'));
    }

    [Fact]
    public async Task Dropped_events_leave_the_rest_of_the_stream_readable()
    {
        using var model = new ScriptedModel();
        using var proxy = new FaultProxy(model.Port);
        proxy.DropEvents(data => data.Contains("lost"));

        var stream = await AskAsync(proxy.Port, model.Script(new Step().Say("lost", "kept")));

        var events = stream.Split('\n').Where(line => line.StartsWith("data:", StringComparison.Ordinal)).ToList();
        Assert.Contains(events, data => data.Contains("kept"));
        Assert.DoesNotContain(events, data => data.Contains("lost"));
    }

    [Fact]
    public async Task Killing_sshd_ends_its_sessions_and_a_restart_keeps_its_keys()
    {
        using var sshd = await Sshd.StartAsync();
        using var proxy = new FaultProxy(sshd.Port);
        using var session = ChildProcess.Start("sh", ["-c", $"{sshd.SshCommandThrough(proxy.Port)} 'echo inside; cat'"]);
        await session.WaitForLineAsync("inside");

        await sshd.KillAsync();
        Assert.Equal(255, await session.WaitForExitAsync());

        await sshd.RestartAsync();
        Assert.Equal("again", Command.Run("sh", "-c", $"{sshd.SshCommand} printf again"));
        await Wait.Until(() => sshd.LoginCount == 2, "two logins", details: () => sshd.Log);
    }

    [Fact]
    public async Task Disposing_a_child_ends_its_orphans()
    {
        using var child = ChildProcess.Start("sh", ["-c", "sleep 600 >/dev/null 2>&1 & echo started; wait"]);
        await child.WaitForLineAsync("started");
        var orphan = Assert.Single(child.Descendants());
        child.Send(Signal.Kill);
        await child.WaitForExitAsync();
        Assert.True(orphan.IsAlive);

        child.Dispose();

        await Wait.Until(() => !orphan.IsAlive, "the orphan to end");
    }

    [Fact]
    public async Task Late_progress_is_kept_apart_and_stray_output_fails_the_test()
    {
        const string Script = """
            progress() { echo '{"jsonrpc":"2.0","method":"notifications/progress","params":{"progressToken":1,"progress":1,"message":"'$1'"}}'; }
            read call; progress ear; progress ly
            echo '{"jsonrpc":"2.0","id":1,"result":{"content":[{"type":"text","text":"reply"}],"isError":true}}'
            progress late; read call; echo 'Build succeeded.'; read call
            """;
        var server = McpServerProcess.Start([], "sh", "-c", Script);

        var call = server.Begin("send");
        await call.WaitForProgressAsync("early");
        var result = await call.ResultAsync();
        Assert.Equal(("reply", true, "early"), (result.Text, result.IsError, result.ProgressText));

        await Assert.ThrowsAsync<InvalidDataException>(() => server.CallAsync("read"));
        Assert.Equal("late", call.Progress[^1].Message);
        Assert.Throws<InvalidDataException>(server.Dispose);
    }

    private static async Task<string> AskAsync(int port, string prompt)
    {
        using var http = OpenCodeServer.ClientFor(port, password: null);
        return await PostAsync(http, "/v1/chat/completions", new
        {
            model = "one",
            messages = new[] { new { role = "user", content = prompt } },
            tools = new[] { new { function = new { name = "any" } } },
        });
    }

    private static async Task<string> PostAsync(HttpClient http, string path, object body)
    {
        using var content = JsonContent.Create(body);
        // The scripted model needs a Content-Length, as OpenCode sends.
        await content.LoadIntoBufferAsync();
        using var response = await http.PostAsync(path, content);
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }
}
