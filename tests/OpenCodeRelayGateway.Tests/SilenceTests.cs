namespace OpenCodeRelayGateway.Tests;

public class SilenceTests
{
    [Fact]
    public async Task A_call_with_no_progress_token_is_kept_alive_by_comments()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var chat = (await gateway.SignInAsync()).Chat;
        using var older = chat.Begin("hold", new { name = "older" }, progress: false);
        using var newer = (chat with { Revision = HttpChat.Stateless }).Begin("hold", new { name = "newer" }, progress: false);

        await Task.WhenAll(older.WaitForLineAsync(line => line == ":"), newer.WaitForLineAsync(line => line == ":"));
        await chat.CallAsync("release");

        Assert.Equal(("released older", "released newer"), ((await older.ResultAsync()).Text, (await newer.ResultAsync()).Text));
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task A_long_call_outlasts_a_proxy_that_closes_after_30_seconds_of_silence()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var chat = (await gateway.SignInAsync()).Chat;
        using var proxy = new FaultProxy(gateway.Port);
        var limit = TimeSpan.FromSeconds(30);
        using var silence = new Timer(_ => proxy.Cut(), null, limit, Timeout.InfiniteTimeSpan);
        proxy.AddHook(_ =>
        {
            silence.Change(limit, Timeout.InfiniteTimeSpan);
            return Verdict.Pass;
        });
        using var proxied = new HttpClient { BaseAddress = new($"http://127.0.0.1:{proxy.Port}") };
        using var call = (chat with { Http = proxied }).Begin("hold", new { name = "long" }, progress: false);

        await Wait.Until(() => call.IsCompleted || call.Lines.Count(line => line == ":") == 7, "70 s of comments", TimeSpan.FromMinutes(2));
        await chat.CallAsync("release");

        Assert.Equal("released long", (await call.ResultAsync()).Text);
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task A_server_that_answers_nothing_is_replaced_and_a_call_made_meanwhile_goes_to_the_new_one()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var chat = (await gateway.SignInAsync()).Chat;
        using var running = await chat.HoldAsync("running");
        var frozen = gateway.Servers;

        frozen.Single().Send(Signal.Stop);

        Assert.Equal("2", (await chat.CallAsync("size", new { text = "ab" })).Text);
        (await running.ResultAsync()).IsRefused("may have been delivered");
        await gateway.Process.WaitForLineAsync("answered nothing for 20 s");
        await frozen.AllEndAsync();
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task A_call_gives_up_on_a_server_that_cannot_be_started_and_says_that_nothing_was_sent()
    {
        using var folder = new TempFolder();
        var program = File.CreateSymbolicLink(folder.PathOf("server"), Programs.Server);
        using var gateway = await GatewayProcess.StartAsync(new() { ["RELAY_MCP_BIN"] = program.FullName });
        var chat = (await gateway.SignInAsync()).Chat;

        program.Delete();
        gateway.Servers.Single().Send(Signal.Kill);

        (await chat.CallAsync("instances")).IsRefused("is not running", "Nothing was sent");
        File.CreateSymbolicLink(program.FullName, Programs.Server);
        (await chat.CallAsync("instances")).Has("No instances");
    }
}
