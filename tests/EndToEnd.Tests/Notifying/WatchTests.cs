using System.Text;

namespace EndToEnd.Tests.Notifying;

public class WatchTests
{
    private const string Title = "$(touch pwned) `x` \"é\" 日本\r\nX-Evil: 1 \u001b[2J";

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task What_is_typed_at_the_desk_is_announced_once_through_a_cut_and_a_restart(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var session = chat.Session;
        await chat.SendAsync(chat.Model.Script(new Step().Fail(400, "An old failure")));
        using var receiver = new PushReceiver();
        var settings = new Variables { ["NOTIFY_URL"] = receiver.Url.Replace("//", "//me:s%40cret@") };
        using var watch = await WatchProcess.StartAsync(chat.Registry, afterMs: 0, settings);

        await chat.Desk.TypeAsync(chat.Model.Script(chat.Tools.Shell("touch watched.txt"), "Touched."));
        var waiting = await watch.WaitForAsync("waiting", session);
        var push = await receiver.WaitForAsync(push => push.Headers["X-Sequence-ID"] == waiting.Id);
        Assert.Equal(("POST /topic HTTP/1.1", "laptop-shop: waiting", "4"), (push.Line, push.Title, push.Headers["Priority"]));
        Assert.Equal("Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes("me:s@cret")), push.Headers["Authorization"]);
        Assert.DoesNotContain("watched.txt", push.Body);

        using var restarted = await WatchProcess.StartAsync(chat.Registry, afterMs: 0);
        Assert.Equal(waiting.Id, (await restarted.WaitForAsync("waiting", session)).Id);
        await chat.SendAsync(new { request = (string)waiting.Json["request"]["id"], approve = "once" });
        Assert.Equal("Touched.", (string)(await watch.WaitForAsync("finished", session)).Json["reply"]);

        // While the link is down, one turn begins and ends, and the next begins.
        chat.Proxy.Refuse();
        chat.Proxy.Cut();
        var doomed = chat.Model.Script(new Step().Fail(400, "Credit is used up"));
        await chat.Desk.TypeAsync(doomed);
        await chat.Model.AskedAsync(doomed);
        await chat.Desk.TurnClosedAsync();
        var asking = chat.Model.Script(chat.Tools.Shell("touch later.txt"), "Touched.");
        await chat.Desk.TypeAsync(asking);
        await chat.Model.AskedAsync(asking);
        chat.Proxy.Accept();

        foreach (var each in new[] { watch, restarted })
        {
            Assert.Contains("Credit is used up", (string)(await each.WaitForAsync("failed", session)).Json["reason"]);
            await each.WaitForAsync(heard => heard.Session == session && heard.Json["request"]?.ToJsonString().Contains("later.txt") == true, "the second request");
            Assert.Equal(["waiting", "finished", "failed", "waiting"], each.Of(session));
        }

        await chat.SendAsync(new { abort = true });

        watch.Process.Send(Signal.Terminate);
        Assert.Equal(0, await watch.Process.WaitForExitAsync());
        Assert.DoesNotMatch("cret|topic", watch.Process.Stderr);
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_request_that_fails_as_a_turn_ends_is_logged_and_asked_again(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        chat.Session = await chat.CreateSessionAsync();
        using var watch = await WatchProcess.StartAsync(chat.Registry, afterMs: 0);
        string[] requests = ["GET .*/message", "GET .*/session/(status|active)", @"GET \S*/session\?"];
        foreach (var (request, times) in requests.SelectMany(request => new[] { (request, 1), (request, 4) }))
        {
            var (gate, reply) = (new Gate(), $"Despite {times} of {request}");
            await chat.Desk.TypeAsync(chat.Model.Script(new Step().WaitAt(gate).Say(reply)));
            await gate.ReachedAsync();
            var failed = chat.Proxy.FailRequests(request, times);
            gate.Open();
            await failed;
            await watch.WaitForAsync(heard => (string)heard.Json["reply"] == reply, reply);
        }

        Assert.Equal(Enumerable.Repeat("finished", 6), watch.Of(chat.Session));
        Assert.Matches("asked again after GET .*/message: it answered HTTP 500", watch.Process.Stderr);
        Assert.Contains("failed, and will be made again: it answered HTTP 500", watch.Process.Stderr);
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task A_turn_whose_next_attempt_is_hours_off_is_announced_as_stalled_once(string version)
    {
        using var chat = await Chat.StartAsync(version);
        using var receiver = new PushReceiver();
        using var watch = await WatchProcess.StartAsync(chat.Registry, afterMs: 600_000, new() { ["NOTIFY_URL"] = receiver.Url });
        await chat.SendAsync(chat.Model.Script(new Step().Fail(429, "Briefly", TimeSpan.FromMilliseconds(100), times: 1).Say("Done.")));

        await chat.Desk.TypeAsync(chat.Model.Script(new Step().Fail(429, "The weekly limit is reached", TimeSpan.FromHours(5))));
        var stalled = await watch.WaitForAsync("stalled", chat.Session);
        var push = await receiver.WaitForAsync(push => push.Headers["X-Sequence-ID"] == stalled.Id || push.Title.Contains("1 stalled", StringComparison.Ordinal));
        using var restarted = await WatchProcess.StartAsync(chat.Registry, afterMs: 600_000);
        Assert.Equal(stalled.Id, (await restarted.WaitForAsync("stalled", chat.Session)).Id);
        await chat.Desk.PressEscapeAsync();

        // OpenCode 1 records no ending for a turn that is stopped between two attempts.
        var ending = chat.IsV2 ? "finished" : "failed";
        await watch.WaitForAsync(ending, chat.Session);
        Assert.Equal(["stalled", ending], watch.Of(chat.Session));
        Assert.Contains("The weekly limit is reached", (string)stalled.Json["reason"]);
        Assert.True((DateTimeOffset)stalled.Json["nextAttempt"] > DateTimeOffset.UtcNow.AddMinutes(5));
        Assert.Contains("has stalled", push.Body);
        Assert.DoesNotContain("weekly", push.Body);
    }

    [Fact]
    public async Task A_short_turn_is_not_announced_and_a_turn_waits_for_its_subagent()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        using var patient = await WatchProcess.StartAsync(chat.Registry, afterMs: 600_000);
        using var eager = await WatchProcess.StartAsync(chat.Registry, afterMs: 0);
        var gate = new Gate();
        var inBackground = chat.Model.Script(new Step().WaitAt(gate).Say("Found."));
        (await chat.SendAsync(chat.Model.Script(chat.Tools.BackgroundSubagent(inBackground), "Delegated."))).Replies("Delegated.");

        // A failure in another session proves that both have looked since.
        var other = await chat.CreateSessionAsync();
        await chat.SendAsync(new { session = other, message = chat.Model.Script(new Step().Fail(400, "No")) });
        await Task.WhenAll(patient.WaitForAsync("failed", other), eager.WaitForAsync("failed", other));
        Assert.Empty(eager.Of(chat.Session));
        gate.Open();
        await eager.WaitForAsync(heard => (string)heard.Json["reply"] == "Delegated.", "the turn that delegated");
        Assert.Empty(patient.Of(chat.Session));
    }

    [Fact]
    public async Task Apprise_and_ntfy_get_a_title_as_text()
    {
        // Other tests' turns would make each channel fold this push into a summary, or not.
        using var chat = await Chat.StartAloneAsync(OpenCodeBinaries.V1);
        using PushReceiver ntfy = new(), apprise = new();
        using var folder = new TempFolder();
        chat.Registry.Unregister(Chat.Name);
        using var watch = await WatchProcess.StartAsync(chat.Registry, afterMs: 0, new()
        {
            ["NOTIFY_URL"] = ntfy.Url,
            ["NOTIFY_DETAIL"] = "true",
            ["GATEWAY_URL"] = "https://Büro.example:443/",
            ["NOTIFY_CMD"] = $"cd {folder.Path}; cat >>input; echo \"link=$NOTIFY_LINK\" >>input; {Command.Find("apprise")} -t \"$NOTIFY_TITLE\" -b \"$NOTIFY_BODY\" json://127.0.0.1:{apprise.Port}/",
        });

        // It arrives after the watch began, with a request waiting.
        var session = await chat.CreateSessionAsync(Title);
        await new Desk(chat.OpenCode, session).TypeAsync(chat.Model.Script(chat.Tools.Shell($"touch {new string('é', 5_000)}")));
        chat.Registry.Register("büro $(id)", chat.OpenCode);
        var waiting = await watch.WaitForAsync("waiting", session);
        await new Desk(chat.OpenCode, session).PressEscapeAsync();

        var push = await ntfy.WaitForAsync(push => push.Headers["X-Sequence-ID"] == waiting.Id);
        Assert.Contains("büro $(id) has been waiting", push.Body);
        Assert.DoesNotContain("X-Evil", push.Headers.Keys);
        await apprise.WaitForAsync(push => push.Body.Contains("$(id) has been waiting", StringComparison.Ordinal));
        Assert.Equal([folder.PathOf("input")], Directory.GetFiles(folder.Path));
        var input = await File.ReadAllTextAsync(folder.PathOf("input"));
        Assert.Contains("$(touch pwned)", input);
        Assert.Equal($"https://xn--bro-hoa.example/#instance=b%C3%BCro%20%24%28id%29&session={session}", (string)waiting.Json["link"]);
        Assert.Equal((string)waiting.Json["link"], push.Headers["Click"]);
        Assert.Contains($"link={push.Headers["Click"]}\n", input);
    }

    [Fact]
    public async Task Doctor_checks_the_settings_and_test_sends_one_push()
    {
        using var receiver = new PushReceiver();
        using var registry = new RegistryFolder();
        Task<(int ExitCode, string Stdout, string Stderr)> RunAsync(string url, string command, params string[] words) => ChildProcess.RunAsync(
            Programs.Server, words, new() { ["RELAY_REGISTRY_DIR"] = registry.Path, ["NOTIFY_URL"] = url, ["NOTIFY_CMD"] = command });

        Assert.Equal(0, (await RunAsync(receiver.Url, "true", "watch", "--test")).ExitCode);
        Assert.Single(receiver.Pushes);
        receiver.AnswerNextWith("403 Forbidden");
        var refused = await RunAsync(receiver.Url, null, "watch", "--test");
        Assert.Equal((1, true), (refused.ExitCode, refused.Stderr.Contains("check the user and password", StringComparison.Ordinal)));
        Assert.Equal(2, (await RunAsync(null, null, "watch", "--test")).ExitCode);
        Assert.Equal(2, (await RunAsync("https://me:hidden/word@ntfy.example/topic", null, "watch")).ExitCode);

        var doctor = (await RunAsync("ftp://me:hidden@example", "echo 'hidden", "doctor")).Stdout;
        Assert.Matches("FIX  NOTIFY_URL is no http.*\nFIX  NOTIFY_CMD is not a shell command", doctor);
        Assert.DoesNotContain("hidden", doctor);
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2)]
    public async Task A_sleeping_laptop_s_turn_is_link_lost_and_then_broke_off(string version)
    {
        using var openCode = await OpenCodeServer.StartAsync(version);
        using var chat = await Chat.StartInOwnSessionAsync(openCode);
        await chat.KeepBusyAsync(new Gate());
        using var watch = await WatchProcess.StartAsync(chat.Registry, afterMs: 600_000);

        chat.Proxy.GoSilent();
        await watch.WaitForAsync("link lost", chat.Session, TimeSpan.FromSeconds(90));
        await openCode.RestartAsync();
        chat.Proxy.Resume();

        await watch.WaitForAsync("failed", chat.Session);
        Assert.Equal(["link lost", "failed"], watch.Of(chat.Session));
        (await (await chat.StartServerAsync()).ListAsync()).Has("last turn failed", "broke off");
    }
}
