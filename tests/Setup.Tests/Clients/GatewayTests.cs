using System.Net;
using System.Net.Sockets;

namespace Setup.Tests.Clients;

public class GatewayTests
{
    [Fact]
    public async Task Two_chats_at_once_get_their_own_progress_and_replies_and_no_process_is_left()
    {
        using var laptop = await SharedInstance.StartAsync();
        var port = FreePort.Next();
        using var gateway = await StartGatewayAsync(laptop, port);
        var gate = new Gate();
        using var one = StartChat(port, laptop.Model.Script(new Step().Say("Apples ").WaitAt(gate).Say("and pears.")));
        using var two = StartChat(port, laptop.Model.Script(new Step().Say("Nuts ").WaitAt(gate).Say("and bolts.")));

        await Task.WhenAll(one.WaitForLineAsync("Apples"), two.WaitForLineAsync("Nuts"));
        gate.Open();

        Assert.Single(await one.ResultsAsync()).Replies("Apples and pears.");
        Assert.Single(await two.ResultsAsync()).Replies("Nuts and bolts.");
        Assert.DoesNotContain("Nuts", one.Stdout);
        Assert.DoesNotContain("Apples", two.Stdout);
        await AssertServersEndAsync(gateway, Signal.Terminate);
    }

    [Fact]
    public async Task A_gateway_killed_mid_turn_leaves_no_server_and_the_turn_goes_on()
    {
        using var laptop = await SharedInstance.StartAsync();
        var port = FreePort.Next();
        using var gateway = await StartGatewayAsync(laptop, port);
        var gate = new Gate();
        var message = laptop.Model.Script(new Step().Say("Working").WaitAt(gate).Call(laptop.OpenCode.Tools.Shell("true")));
        using var chat = StartChat(port, message);
        await chat.WaitForLineAsync("Working");

        await AssertServersEndAsync(gateway, Signal.Kill);

        gate.Open();
        Assert.Single((await laptop.Model.AskedAsync(message, step: 1)).ToolResults);
    }

    private static ChildProcess StartChat(int port, string message) =>
        NodeClients.StartChat(new { url = $"http://127.0.0.1:{port}/mcp", progress = true, calls = new[] { NodeClients.Send(message) } });

    private static async Task<ChildProcess> StartGatewayAsync(SharedInstance laptop, int port)
    {
        var gateway = ChildProcess.Start("node", [NodeClients.Program("mcp-proxy"), "--host", "127.0.0.1", "--port", $"{port}", "--", Programs.Server], laptop.Settings);
        await gateway.WaitUntilAsync(() => IsListeningAsync(port), "the gateway to listen");
        return gateway;
    }

    private static async Task<bool> IsListeningAsync(int port)
    {
        using var probe = new TcpClient();
        await probe.ConnectAsync(IPAddress.Loopback, port).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return probe.Connected;
    }

    // Only the gateway is signalled, so its servers have nothing to go by but their closed stdin.
    private static Task AssertServersEndAsync(ChildProcess gateway, Signal signal)
    {
        var servers = gateway.Descendants();
        Assert.NotEmpty(servers);
        gateway.Send(signal);
        return servers.AllEndAsync();
    }
}
