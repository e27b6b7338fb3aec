namespace Setup.Tests.Clients;

public class McpProxyTests
{
    [Fact]
    public async Task Two_chats_at_once_get_their_own_progress_and_replies_and_no_process_is_left()
    {
        using var laptop = await SharedInstance.StartAsync();
        var port = FreePort.Next();
        using var gateway = await McpProxy.StartAsync(port, laptop.Settings);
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
        using var gateway = await McpProxy.StartAsync(port, laptop.Settings);
        var gate = new Gate();
        var message = laptop.Model.Script(new Step().Say("Working").WaitAt(gate).Call(laptop.OpenCode.Tools.Shell("true")));
        using var chat = StartChat(port, message);
        await chat.WaitForLineAsync("Working");

        await AssertServersEndAsync(gateway, Signal.Kill);

        gate.Open();
        Assert.Single((await laptop.Model.AskedAsync(message, step: 1)).ToolResults);
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task The_work_in_a_worktree_is_reviewed_with_a_new_server_for_each_look(string version)
    {
        using var laptop = await SharedInstance.StartAsync(version);
        using var folder = new TempFolder();
        var picture = Png.Of(320, 200);
        await File.WriteAllBytesAsync(folder.PathOf("drawn"), picture);
        var draw = folder.WriteExecutable("draw", $"#!/bin/sh\nmkdir out && echo '*' >out/.gitignore && cp {folder.PathOf("drawn")} out/page.png\n");
        var tools = laptop.OpenCode.Tools;
        var message = laptop.Model.Script(
            tools.Shell("echo Draft. >README.md"), tools.Shell("echo Reviewed. >README.md"), tools.Write("cart.py", "total = 42\n"), tools.Shell(draw), "Done.");
        var (instance, worktree) = (SharedInstance.Name, "review");

        (await CallAfreshAsync(laptop, "send", new { instance, worktree, message })).Replies("Done.");

        (await CallAfreshAsync(laptop, "read", new { instance, worktree, view = "changes" }))
            .Has("2 files changed", "-A project for tests.\n+Reviewed.", "+++ b/cart.py\n@@ -0,0 +1,1 @@\n+total = 42")
            .Lacks("Draft");
        (await CallAfreshAsync(laptop, "read", new { instance, worktree, path = "cart.py" })).Has("\n\ntotal = 42");
        Assert.Equal(picture, Assert.Single((await CallAfreshAsync(laptop, "read", new { instance, worktree, path = "out/page.png" })).Pictures).Bytes);
        Assert.Equal(5, laptop.Model.RequestsWith(message).Count);
    }

    /// <summary>This gateway keeps one server for as long as it runs.</summary>
    private static async Task<ToolResult> CallAfreshAsync(SharedInstance laptop, string name, object arguments)
    {
        var port = FreePort.Next();
        using var gateway = await McpProxy.StartAsync(port, laptop.Settings);
        using var chat = NodeClients.StartChat(new { url = $"http://127.0.0.1:{port}/mcp", calls = new[] { new { name, arguments } } });
        return Assert.Single(await chat.ResultsAsync());
    }

    private static ChildProcess StartChat(int port, string message) =>
        NodeClients.StartChat(new { url = $"http://127.0.0.1:{port}/mcp", progress = true, calls = new[] { NodeClients.Send(message) } });

    // Only the gateway is signalled, so its servers have nothing to go by but their closed stdin.
    private static Task AssertServersEndAsync(ChildProcess gateway, Signal signal)
    {
        var servers = gateway.Descendants();
        Assert.NotEmpty(servers);
        gateway.Send(signal);
        return servers.AllEndAsync();
    }
}
