using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.Tests.Support;

namespace OpenCodeConnected.Tests.EndToEnd;

public sealed class ProxyTests
{
    [Theory]
    [InlineData(OpenCodeBinaries.Oldest, "http_proxy", null, Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.V1, "HTTP_PROXY", null)]
    [InlineData(OpenCodeBinaries.V1, "HTTP_PROXY", "127.0.0.2", Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.V2, "HTTP_PROXY", null, Traits = ["Suite", "Slow"])]
    public async Task The_TUI_reaches_its_server_without_the_proxy(string version, string variable, string? hostname)
    {
        List<string> proxied = [];
        using var proxy = new StandIn(async (request, stream) =>
        {
            lock (proxied)
                proxied.Add(request);
            await stream.WriteAsync(StandIn.Response("", "502 Bad Gateway"));
        });
        using var laptop = new Machine(version);
        (laptop.Settings[variable], laptop.Settings["NO_PROXY"], laptop.Settings["no_proxy"]) = ($"http://127.0.0.1:{proxy.Port}", null, "corp.example");
        if (hostname is not null)
            laptop.Sandbox.WriteGlobalConfig($$$"""{"server": {"hostname": "{{{hostname}}}"}}""");
        using var terminal = await Tmux.OpenAsync(laptop.Environment, laptop.Sandbox.Directory);

        terminal.Enter("\"$LAUNCHER\" --protect --agent plan");
        await terminal.ShowsAsync("Ask anything");
        if (version == OpenCodeBinaries.V1)
            await terminal.ShowsAsync("Plan");

        var registration = await laptop.RegisteredAsync();
        await laptop.AssertReachableAsync(registration);
        Assert.Equal("plan", (string?)registration["launchAgent"]);
        lock (proxied)
            Assert.DoesNotContain(proxied, request => request.Contains("://127.", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(null, null, "127.0.0.1,localhost,::1", "127.0.0.1,localhost,::1")]
    [InlineData(".corp, localhost", "", ".corp, localhost,127.0.0.1,::1", ".corp, localhost,127.0.0.1,::1")]
    [InlineData("a", "b", "a,127.0.0.1,localhost,::1", "b,127.0.0.1,localhost,::1")]
    [InlineData(null, "*", "*", "*")]
    public void The_users_own_exceptions_are_kept(string? upper, string? lower, string expectedUpper, string expectedLower)
    {
        var variables = ProxyBypass.Variables(name => name == "NO_PROXY" ? upper : lower);

        Assert.Equal((expectedUpper, expectedLower), (variables["NO_PROXY"], variables["no_proxy"]));
    }
}
