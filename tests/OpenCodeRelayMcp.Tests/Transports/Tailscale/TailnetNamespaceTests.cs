namespace OpenCodeRelayMcp.Tests.Transports.Tailscale;

public class TailnetNamespaceTests
{
    public const string Marker = "RIG_IN_TAILNET";

    /// <summary>Every address of 100.64/16 is this machine's. What is sent to 100.99/16 is dropped, as a firewall would.</summary>
    private const string SetUp = """
        set -e
        ip link set lo up
        ip route add local 100.64.0.0/16 dev lo
        ip address add fd7a:115c:a1e0::2/64 dev lo
        ip link add near type veth peer name far
        ip link set near arp off up
        ip link set far up
        ip address add 100.99.0.1/16 dev near
        exec "$@"
        """;

    [Fact]
    public async Task The_tailnet_tests_pass_in_a_network_namespace_of_their_own()
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && (await ChildProcess.RunAsync("unshare", ["--map-root-user", "--net", "true"])).ExitCode == 0,
            "Tailnet addresses need Linux with user namespaces allowed.");
        var tests = typeof(TailnetTests);
        var environment = new Variables
        {
            [Marker] = "1",
            ["PATH"] = $"{Environment.GetEnvironmentVariable("PATH")}:{Path.GetDirectoryName(Command.Find("ip"))}",
            ["RIG_PROGRAMS"] = Environment.GetEnvironmentVariable("RIG_PROGRAMS"),
            ["XDG_CACHE_HOME"] = Environment.GetEnvironmentVariable("XDG_CACHE_HOME"),
        };
        using var run = ChildProcess.Start(
            "unshare", ["--map-root-user", "--net", "sh", "-c", SetUp, "sh", "dotnet", tests.Assembly.Location, "-noColor", "-class", tests.FullName], environment);

        Assert.True(await run.WaitForExitAsync(TimeSpan.FromMinutes(4)) == 0, run.Stdout + run.Stderr);
        var count = tests.GetMethods().Count(method => method.IsDefined(typeof(FactAttribute), inherit: true));
        Assert.Contains($"Total: {count}, Errors: 0, Failed: 0, Skipped: 0", run.Stdout);
    }
}
