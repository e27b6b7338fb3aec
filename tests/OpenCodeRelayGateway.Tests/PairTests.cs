using System.Text.RegularExpressions;

namespace OpenCodeRelayGateway.Tests;

public class PairTests
{
    [Fact]
    public async Task It_prints_the_code_alone_and_needs_a_running_gateway()
    {
        using var gateway = await GatewayProcess.StartAsync();

        var ran = await gateway.RunAsync("pair");
        Assert.Matches(@"\A[\w-]{17}\z", ran.Stdout);
        Assert.Contains("leads to this gateway, though from here not by a public IPv4 address", ran.Stderr);
        Assert.Contains($"add a connector with the address {gateway.Url}/mcp", ran.Stderr);

        await gateway.Process.KillAsync();
        ran = await gateway.RunAsync("pair");
        Assert.Equal((1, ""), (ran.ExitCode, ran.Stdout));
        Assert.Contains($"No gateway is using {gateway.StateFolder}", ran.Stderr);
    }

    [Fact]
    public async Task At_a_terminal_it_waits_and_says_who_signed_in()
    {
        using var gateway = await GatewayProcess.StartAsync();
        using var terminal = await Tmux.OpenAsync(gateway.Environment.With(new Variables { ["GATEWAY"] = Programs.Gateway, ["SHELL"] = "/bin/sh" }), "/");
        terminal.Enter("\"$GATEWAY\" pair; echo \"ended $?\"");
        await terminal.ShowsAsync("Waiting for the sign-in");

        await gateway.SignInAsync("With another code");
        var client = await OAuthClient.RegisterAsync(gateway, "Claude");
        await client.ExchangeAsync((await client.SubmitAsync(Regex.Match(terminal.Screen, @"(?m)^\w{5}-\w{5}-\w{5}$").Value)).Code);

        await terminal.ShowsAsync("ended 0");
        Assert.Matches(@"Signed in: \w{8} \(Claude\), which returned to claude.ai", terminal.Screen);

        terminal.Enter("clear; \"$GATEWAY\" pair; echo \"ended $?\"");
        await terminal.ShowsAsync(screen => screen.Contains("Waiting for", StringComparison.Ordinal) && !screen.Contains("Signed in", StringComparison.Ordinal), "a second wait");
        await gateway.RunAsync("revoke", "all");
        await terminal.ShowsAsync("ended 1");
    }

    [Theory]
    [InlineData("200 OK", "Something else answers there")]
    [InlineData("404 Not Found", "Something else answers there")]
    [InlineData("302 Found", "Remove any redirect or login")]
    [InlineData("502 Bad Gateway", "it cannot reach the gateway")]
    public async Task It_says_what_answers_in_the_gateway_s_place(string status, string advice)
    {
        using var other = new StandIn((_, stream) => stream.WriteAsync(StandIn.Response("Welcome", status)).AsTask());

        Assert.Contains(advice, await WarningAsync($"http://127.0.0.1:{other.Port}"));
    }

    [Fact]
    public async Task It_tells_another_gateway_a_closed_port_and_an_untrusted_certificate()
    {
        using var other = await GatewayProcess.StartAsync();
        using var caddy = await Caddy.StartAsync(other.Port);

        Assert.Contains("Another gateway answers there", await WarningAsync(other.Url));
        Assert.Contains("Start the proxy or tunnel", await WarningAsync($"https://localhost:{FreePort.Next()}"));
        Assert.Contains("TLS failed", await WarningAsync(caddy.Url));
    }

    [Fact]
    public async Task It_tells_a_name_that_has_no_address()
    {
        string[] withNoNetwork = ["--map-root-user", "--net"];
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && (await ChildProcess.RunAsync("unshare", [.. withNoNetwork, "true"])).ExitCode == 0,
            "Keeping a look-up off the network needs Linux with user namespaces allowed.");
        using var gateway = await new GatewayProcess { Url = "https://relay.invalid" }.RestartAsync();

        var ran = await ChildProcess.RunAsync("unshare", [.. withNoNetwork, Programs.Gateway, "pair"], gateway.Environment);

        Assert.Contains("The name relay.invalid has no address", ran.Stderr);
    }

    private static async Task<string> WarningAsync(string url)
    {
        using var gateway = await new GatewayProcess { Url = url }.RestartAsync();
        var ran = await gateway.RunAsync("pair");
        Assert.Equal((0, 17), (ran.ExitCode, ran.Stdout.Length));
        Assert.Contains($"{url} does not lead to this gateway", ran.Stderr);
        return ran.Stderr;
    }
}
