namespace OpenCodeRelayGateway.Tests;

public class CommandLineTests
{
    [Theory]
    [InlineData("", "--url needs the address")]
    [InlineData("--url relay.example.com", "--url needs the address")]
    [InlineData("--url https://xn--é.example", "--url needs the address")]
    [InlineData("--url http://relay.example.com", "must be https, or http on loopback")]
    [InlineData("--url https://relay.example.com/mcp", "Use --url https://relay.example.com")]
    [InlineData("--url https://me:secret@relay.example.com", "Use --url https://relay.example.com")]
    [InlineData("--url https://relay.example.com --listen 8787", "use an IP address and a port")]
    [InlineData("--url https://relay.example.com --allow-redirect *.example.com", "takes one host name")]
    [InlineData("--url https://relay.example.com --allow-redirect https://example.com", "takes one host name")]
    [InlineData("revoke", "--help")]
    [InlineData("pear", "--help")]
    public async Task Bad_arguments_are_explained(string arguments, string explanation)
    {
        using var gateway = new GatewayProcess();

        var ran = await gateway.RunAsync(arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal((2, ""), (ran.ExitCode, ran.Stdout));
        Assert.Contains(explanation, ran.Stderr);
        Assert.DoesNotContain("secret", ran.Stderr);
    }

    [Fact]
    public async Task A_second_gateway_is_told_that_the_folder_or_the_port_is_taken()
    {
        using GatewayProcess first = await GatewayProcess.StartAsync(), second = new();

        var sameFolder = await first.RunAsync("--url", second.Url, "--listen", $"127.0.0.1:{second.Port}");
        var samePort = await second.RunAsync("--url", second.Url, "--listen", $"localhost:{first.Port}");

        Assert.Equal((1, 1), (sameFolder.ExitCode, samePort.ExitCode));
        Assert.Contains($"Another gateway is using {first.StateFolder}", sameFolder.Stderr);
        Assert.Contains($"Cannot listen on 127.0.0.1:{first.Port}", samePort.Stderr);
        Assert.Contains($"{first.Url} leads to this gateway", (await first.RunAsync("pair")).Stderr);
    }
}
