namespace OpenCodeRelayMcp.Tests.Transports.Tailscale;

public class TailnetNamespaceTests
{
    /// <summary>Every address of 100.64/16 is this machine's. What is sent to 100.99/16 is dropped, as a firewall would.</summary>
    private const string SetUp = """
        ip route add local 100.64.0.0/16 dev lo
        ip address add fd7a:115c:a1e0::2/64 dev lo
        ip link add near type veth peer name far
        ip link set near arp off up
        ip link set far up
        ip address add 100.99.0.1/16 dev near
        """;

    [Fact]
    public async Task The_tailnet_tests_pass_in_a_network_namespace_of_their_own()
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && (await ChildProcess.RunAsync("unshare", ["--map-root-user", "--net", "true"])).ExitCode == 0,
            "Tailnet addresses need Linux with user namespaces allowed.");
        await OwnNetwork.RunAsync(typeof(TailnetTests), SetUp);
    }
}
