using System.Net.Sockets;

namespace EndToEnd.Tests.Launching;

/// <summary>OpenCode 1.19 fails every later prompt if the first request for something that it is loading hangs up.</summary>
public class LoadingTests
{
    [Fact, Trait("Suite", "Slow")]
    public async Task An_MCP_server_that_takes_longer_to_fail_than_any_deadline_of_ours_does_no_harm()
    {
        using var launched = await Launched.StartAsync(WithStuckServer(seconds: 50));
        await StuckServerAsync(launched);
        using (var leaving = await launched.StartServerAsync())
        {
            await leaving.Begin("send", new { instance = Launched.Name, command = "greet" }).WaitForProgressAsync("[waiting, ");
            leaving.CloseStdin();
            await leaving.Process.WaitForExitAsync();
        }

        (await launched.SendAsync("first")).Replies("echo: first");
        (await launched.SendAsync("second")).Replies("echo: second");
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task After_a_reload_the_launcher_is_again_the_first_to_ask()
    {
        using var launched = await Launched.StartAsync(WithStuckServer(seconds: 6));
        var first = await StuckServerAsync(launched);
        (await launched.SendAsync("before")).Replies("echo: before");
        using var http = launched.Launcher.ConnectLocally();
        (await http.PostAsync("/instance/dispose", null)).EnsureSuccessStatusCode();

        await StuckServerAsync(launched, other: first);
        using (var caller = new TcpClient("127.0.0.1", launched.Launcher.Port))
        {
            await caller.GetStream().WriteAsync("GET /command HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray());
            // Once this is answered, the request before it has been read.
            await http.GetStringAsync("/path");
        }

        (await launched.SendAsync("after")).Replies("echo: after");
    }

    [Theory, VersionsBetween]
    public async Task A_reload_is_noticed_when_it_happens_and_not_before(string version)
    {
        using var openCode = await OpenCodeServer.StartAsync(version);
        var client = await openCode.ConnectAsync();
        var unloaded = client.UntilUnloadedAsync(CancellationToken.None);
        await client.GetCatalogAsync(CancellationToken.None);
        await client.CreateSessionAsync(CancellationToken.None);
        Assert.False(unloaded.IsCompleted);

        (await openCode.Http.PostAsync("/instance/dispose", null)).EnsureSuccessStatusCode();

        await Wait.For(Task.WhenAny(unloaded), "the reload to be noticed");
    }

    private static Sandbox WithStuckServer(int seconds) =>
        new(OpenCodeBinaries.V1, new { mcp = new { stuck = new { type = "local", command = new[] { "sleep", "80" }, timeout = seconds * 1000 } } });

    /// <returns>Its process id.</returns>
    private static async Task<int> StuckServerAsync(Launched launched, int other = 0)
    {
        RunningProcess found = null;
        await Wait.Until(
            () => (found = launched.Launcher.Process.Descendants().FirstOrDefault(process => process.Name == "sleep" && process.Id != other)) is not null,
            "OpenCode to start the MCP server");
        return found.Id;
    }
}
