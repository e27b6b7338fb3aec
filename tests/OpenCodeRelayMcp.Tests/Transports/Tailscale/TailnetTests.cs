using System.Net;
using System.Net.Sockets;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports;
using static OpenCodeRelayMcp.Tests.Transports.Tailscale.StandInTailscale;

namespace OpenCodeRelayMcp.Tests.Transports.Tailscale;

/// <summary>These use tailnet addresses, so <see cref="TailnetNamespaceTests"/> runs them where no packet can leave.</summary>
[Trait("Suite", "OwnNetwork")]
public sealed class TailnetTests : TransportContract
{
    private const int Port = 4096;

    private static int _lastHost;

    private readonly StandInTailscale _tailscale;

    public TailnetTests()
    {
        Assert.SkipUnless(OwnNetwork.IsHere, $"{nameof(TailnetNamespaceTests)} runs this.");
        _tailscale = Own(new StandInTailscale());
    }

    [Fact]
    public async Task Own_devices_are_found_and_driven_and_no_other_is_contacted()
    {
        const string Password = "tailnet-password";
        var (desk, ci) = (NewAddress(), NewAddress());
        var openCodes = await Task.WhenAll(
            OpenCodeServer.StartAsync(OpenCodeBinaries.V1, Password, new(desk, Port)), OpenCodeServer.StartAsync(OpenCodeBinaries.V2, Password, new(ci, 4097)));
        Array.ForEach(openCodes, openCode => Own(openCode));
        var offLimits = Enumerable.Range(0, 4).Select(_ => Listen(NewAddress())).ToList();
        string At(int index) => $"{((IPEndPoint)offLimits[index].LocalEndpoint).Address}";
        void Publish(bool isDeskOnline) => _tailscale.Lists(
        [
            Device("desk", $"{desk}", new { Online = isDeskOnline }),
            Device("ci", $"{ci}", new { UserID = TaggedDevices, Tags = new[] { "tag:opencode" } }),
            Device("pixel", "100.99.0.2", new { OS = "android" }),
            Device("firewalled", "100.99.0.3"),
            Device("printer", $"{NewAddress()}"),
            Device("colleague", At(0), new { UserID = 7 }),
            Device("shared-in", At(1), new { DNSName = "shared-in.other.ts.net." }),
            Device("asleep", At(2), new { Online = false }),
            Device("shut", "100.99.0.4", new { Online = false }),
            Device("database", At(3), new { UserID = TaggedDevices, Tags = new[] { "tag:db" } }),
        ]);
        Publish(isDeskOnline: true);
        var settings = new Variables
        {
            ["TRANSPORT"] = "tailscale",
            ["TAILSCALE_BIN"] = _tailscale.Program,
            ["TAILSCALE_PORTS"] = "4096,4097",
            ["TAILSCALE_TAG"] = "opencode",
            ["OPENCODE_SERVER_PASSWORD"] = Password,
        }.With(Patience.ForSigns);
        async Task<string> SendAfreshAsync(string instance) =>
            (await Own(await McpServerProcess.StartAsync(settings)).CallAsync("send", new { instance, message = $"to {instance}" })).Text;

        Assert.StartsWith("echo: to desk\n\n[finished · desk ·", await SendAfreshAsync("desk"), StringComparison.Ordinal);
        Assert.StartsWith("echo: to 4097\n\n[finished · ci-4097 ·", await SendAfreshAsync("4097"), StringComparison.Ordinal);
        Assert.StartsWith("printer is online, but no OpenCode answers", await SendAfreshAsync("printer"), StringComparison.Ordinal);
        Assert.StartsWith("No instance matches", await SendAfreshAsync("colleague"), StringComparison.Ordinal);

        Assert.StartsWith("shut is offline", await SendAfreshAsync("shut"), StringComparison.Ordinal);
        Assert.StartsWith("shut is offline", await SendAfreshAsync("shu"), StringComparison.Ordinal);

        var server = Own(await McpServerProcess.StartAsync(settings));
        Assert.DoesNotMatch("pixel|firewalled|printer|asleep", await ListUntilAsync(server, "2 instances: 2 idle"));
        Publish(isDeskOnline: false);
        Assert.StartsWith("echo: to desk\n", await SendAfreshAsync("desk"), StringComparison.Ordinal);
        Assert.StartsWith("2 instances: 2 idle", (await server.CallAsync("instances")).Text, StringComparison.Ordinal);
        var hasty = Own(await McpServerProcess.StartAsync(settings.With(Patience.Usual)));
        await hasty.CallAsync("read", new { instance = "desk" });
        openCodes[0].Process.Send(Signal.Stop);
        await ListUntilAsync(hasty, "answered nothing for 3 s; Tailscale says that it is offline");
        openCodes[0].Process.Send(Signal.Continue);
        _tailscale.Lists([], new { BackendState = "Stopped" });
        Assert.Contains("Run tailscale up", await ListUntilAsync(server, "2 instances: 2 unreachable"));
        Publish(isDeskOnline: true);
        await ListUntilAsync(server, "2 instances: 2 idle");
        Assert.DoesNotContain(offLimits, listener => listener.Pending());
    }

    [Fact]
    public async Task A_machine_with_only_IPv6_dials_that_and_runs_the_status_command_once_for_its_first_listing()
    {
        const string Address = "fd7a:115c:a1e0::2";
        using var openCode = await OpenCodeServer.StartAsync(OpenCodeBinaries.V1);
        _ = ForwardAllAsync(Listen(IPAddress.Parse(Address)), openCode.Port);
        _tailscale.Self = Device("server", "", new { TailscaleIPs = new[] { "fd7a:115c:a1e0::1" } });
        _tailscale.Lists([Device("desk", "", new { TailscaleIPs = new[] { "100.99.0.2", Address } })]);
        var settings = Patience.ForSigns.With(new Variables { ["TRANSPORT"] = "tailscale", ["TAILSCALE_BIN"] = _tailscale.Program });

        await ChildProcess.RunAsync(Programs.Server, ["instances"], settings);
        Assert.Equal(1, _tailscale.TimesRun);
        Assert.Contains("- desk: idle", (await ChildProcess.RunAsync(Programs.Server, ["instances", "desk"], settings)).Stdout);
    }

    /// <summary>Each instance becomes a device whose port leads to the one on loopback.</summary>
    private protected override async Task<ITransport> ServeAsync(params (string Name, int Port, string Password)[] instances)
    {
        var devices = instances.Select(instance => (instance.Name, instance.Port, Listener: Listen(NewAddress()))).ToList();
        _tailscale.Lists(devices.Select(device => Device(device.Name, $"{((IPEndPoint)device.Listener.LocalEndpoint).Address}")));
        var transport = Own(Catalog.Create(("TRANSPORT", "tailscale"), ("TAILSCALE_BIN", _tailscale.Program)));
        await transport.UntilAsync(found => found.Endpoints.Count == devices.Count, "every device to be seen");

        var listening = System.Net.NetworkInformation.IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        foreach (var (_, port, listener) in devices)
        {
            if (listening.Any(open => open.Port == port))
                _ = ForwardAllAsync(listener, port);
            else
                listener.Stop();
        }

        return transport;
    }

    private protected override Credentials CredentialsFor(Endpoint endpoint, string password) => new(Credentials.DefaultUsername, password);

    private static IPAddress NewAddress()
    {
        var host = Interlocked.Increment(ref _lastHost);
        return new([100, 64, (byte)(host / 200), (byte)((host % 200) + 1)]);
    }

    private static async Task<string> ListUntilAsync(McpServerProcess server, string heading)
    {
        var listing = "";
        await Wait.Until(async () => (listing = (await server.CallAsync("instances")).Text).Contains(heading, StringComparison.Ordinal), heading, details: () => listing);
        return listing;
    }

    private static async Task ForwardAllAsync(TcpListener listener, int port)
    {
        while (true)
            _ = ForwardAsync(await listener.AcceptTcpClientAsync(), port);
    }

    private static async Task ForwardAsync(TcpClient caller, int port)
    {
        using (caller)
        {
            using var target = new TcpClient { NoDelay = true };
            await target.ConnectAsync(IPAddress.Loopback, port);
            await Task.WhenAny(caller.GetStream().CopyToAsync(target.GetStream()), target.GetStream().CopyToAsync(caller.GetStream()));
        }
    }

    private TcpListener Listen(IPAddress address)
    {
        var listener = Own(new TcpListener(address, Port));
        listener.Start();
        return listener;
    }
}
