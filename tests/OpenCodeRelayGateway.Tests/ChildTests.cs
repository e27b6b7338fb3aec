using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace OpenCodeRelayGateway.Tests;

public class ChildTests
{
    [Fact]
    public async Task Calls_in_flight_learn_of_its_death_and_are_not_replayed_and_the_next_one_waits()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        var chat = (await gateway.SignInAsync()).Chat;
        for (var death = 0; death < 3; death++)
        {
            using var running = await chat.HoldAsync($"{death}");

            gateway.Servers.Single().Send(Signal.Kill);

            Assert.Equal("2", (await chat.CallAsync("size", new { text = "ab" })).Text);
            (await running.ResultAsync()).IsRefused("ended during this call", "may have been delivered", "check with read");
        }

        using var last = await chat.HoldAsync("last");
        await gateway.Process.WaitForLineAsync("holding last");
        Assert.Equal(["0", "1", "2", "last"], Regex.Matches(gateway.Log, "holding (.*)").Select(line => line.Groups[1].Value));
        Assert.Equal(["0.1", "0.2", "0.4"], Regex.Matches(gateway.Log, "exit code 137. Starting it again in (.*) s").Select(line => line.Groups[1].Value));
    }

    [Fact]
    public async Task It_gets_the_gateway_s_environment_and_three_defaults()
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings.With(new Variables { ["MINE"] = "a b", ["CARDS"] = "" }));
        var chat = (await gateway.SignInAsync()).Chat;
        async Task<IEnumerable<string>> GivenAsync()
        {
            var given = JsonNode.Parse((await chat.CallAsync("environment")).Text);
            return new[] { "MINE", "GATEWAY_URL", "SEND_TIMEOUT_MS", "CARDS" }.Select(name => (string)given[name]);
        }

        Assert.Equal(["a b", gateway.Url, "50000", "true"], await GivenAsync());

        (gateway.Environment["SEND_TIMEOUT_MS"], gateway.Environment["CARDS"]) = ("9", "false");
        await gateway.RestartAsync();
        Assert.Equal(["a b", gateway.Url, "9", "false"], await GivenAsync());
    }

    [Theory, InlineData(Signal.Terminate), InlineData(Signal.Kill)]
    public async Task Watch_is_kept_running_and_no_child_outlives_the_gateway(Signal signal)
    {
        using var gateway = await GatewayProcess.StartAsync(new() { ["NOTIFY_CMD"] = "true" });
        RunningProcess Watch() => gateway.Servers.SingleOrDefault(child => child.CommandLine().TrimEnd().EndsWith(" watch", StringComparison.Ordinal));
        var first = Watch();

        first.Send(Signal.Kill);
        await Wait.Until(() => Watch() is { } second && second != first && gateway.Process.Descendants().Count == 4, "another watch, and its guard");
        var children = gateway.Process.Descendants();
        gateway.Process.Send(signal);

        Assert.Equal(signal == Signal.Kill ? 137 : 0, await gateway.Process.WaitForExitAsync());
        await children.AllEndAsync();
    }

    [Theory, InlineData(Signal.Terminate), InlineData(Signal.Kill)]
    public async Task A_running_call_and_a_child_that_ignores_its_closed_input_end_with_the_gateway(Signal signal)
    {
        using var gateway = await GatewayProcess.StartAsync(StandInServer.Settings);
        using var running = await (await gateway.SignInAsync()).Chat.HoldAsync("running");
        var children = gateway.Process.Descendants();

        gateway.Process.Send(signal);

        await children.AllEndAsync();
        if (signal == Signal.Terminate)
            (await running.ResultAsync()).IsRefused("may have been delivered");
        else
            await Assert.ThrowsAnyAsync<IOException>(() => running.ResultAsync());
    }

    [Theory]
    [InlineData("MAX_RESULT_CHARS", "lots", "opencode-relay-mcp: MAX_RESULT_CHARS is \"lots\"")]
    [InlineData("NOTIFY_URL", "nonsense", "opencode-relay-mcp: NOTIFY_URL ")]
    [InlineData("RELAY_MCP_BIN", "/nowhere/server", "RELAY_MCP_BIN is \"/nowhere/server\", which is not a program")]
    public async Task A_bad_setting_stops_the_start_with_the_child_s_own_message(string name, string value, string message)
    {
        using var gateway = new GatewayProcess(new() { [name] = value });

        var ran = await gateway.RunAsync("--url", gateway.Url, "--listen", $"127.0.0.1:{gateway.Port}");

        Assert.Equal(2, ran.ExitCode);
        Assert.Contains(message, ran.Stderr);
        Assert.DoesNotContain("listening", ran.Stderr);
    }
}
