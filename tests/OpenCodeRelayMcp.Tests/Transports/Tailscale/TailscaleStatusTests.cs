using System.Text.Json;
using OpenCodeRelayMcp.Transports.Tailscale;
using static OpenCodeRelayMcp.Tests.Transports.Tailscale.StandInTailscale;

namespace OpenCodeRelayMcp.Tests.Transports.Tailscale;

/// <summary>None of these contacts a device.</summary>
public sealed class TailscaleStatusTests : TransportFixture
{
    private static readonly string[] Tag = ["tag:opencode"];

    [Theory]
    [InlineData(false, null, "server mine")]
    [InlineData(false, "tag:opencode", "server mine ci")]
    [InlineData(true, null, "")]
    [InlineData(true, "tag:opencode", "ci")]
    public void Only_the_user_s_own_devices_and_those_with_the_tag_count(bool isSelfTagged, string? tag, string expected)
    {
        const string Address = "100.64.0.2";
        var self = Device("server", Address, isSelfTagged ? new { UserID = TaggedDevices, Tags = new[] { "tag:relay" } } : null);
        var json = Status(self,
        [
            Device("mine", Address),
            Device("colleague", Address, new { UserID = 7 }),
            Device("ci", Address, new { UserID = TaggedDevices, Tags = Tag }),
            Device("database", Address, new { UserID = TaggedDevices, Tags = new[] { "tag:db" } }),
            Device("tagged-by-me", Address, new { Tags = new[] { "tag:db" } }),
            Device("shared-in", Address, new { UserID = 8, Tags = Tag, DNSName = "shared-in.other.ts.net." }),
            Device("shared-by-another", Address, new { AltSharerUserID = 9 }),
            Device("sharee", Address, new { ShareeNode = true, DNSName = "" }),
        ]);

        var status = JsonSerializer.Deserialize(json, TailnetJson.Default.TailnetStatus);

        Assert.Equal(expected, string.Join(' ', status.OwnDevices(tag).Select(device => device.Name)));
    }

    [Theory]
    [InlineData(null, "is not installed")]
    [InlineData("echo 'failed to connect to local tailscaled' >&2; exit 1", "is not running, or cannot be asked. Start tailscaled")]
    [InlineData("""echo '{"BackendState": "NeedsLogin", "AuthURL": "https://login.example/a/secret", "Self": null, "Peer": null}'""", "logged out. Run tailscale login")]
    [InlineData("""echo '{"BackendState": "Stopped"}'""", "stopped. Run tailscale up")]
    [InlineData("""echo '{"BackendState": "Running", "TUN": false}'""", "userspace networking")]
    [InlineData("""echo '{"BackendState": "Running", "Self": {"Tags": ["tag:relay"]}}'""", "Set TAILSCALE_TAG")]
    [InlineData("echo Usage", "something else than a status")]
    [InlineData("sleep 600", "does not answer. Restart tailscaled")]
    public async Task What_is_wrong_is_said_with_its_cure_and_hides_no_other_transport(string? behaviour, string complaint)
    {
        var tailscale = Own(new StandInTailscale());
        tailscale.Runs(behaviour ?? "");
        var path = behaviour is null ? Own(new TempFolder()).Path : $"{Path.GetDirectoryName(tailscale.Program)}:/usr/bin:/bin";
        Registry.Register("laptop", FreePort.Next());
        var server = Own(await McpServerProcess.StartAsync(Registry, new() { ["TRANSPORT"] = "tailscale,local-relay", ["PATH"] = path }));

        var listing = "";
        await Wait.Until(async () => (listing = (await server.CallAsync("instances")).Text).Contains(complaint, StringComparison.Ordinal), complaint, details: () => listing);

        Assert.Contains("- laptop: ", listing);
        Assert.DoesNotContain("secret", listing);
        var started = server.Process.Descendants();
        server.CloseStdin();
        await started.AllEndAsync();
    }

    [Theory]
    [InlineData("TAILSCALE_PORTS", "4096,http")]
    [InlineData("TAILSCALE_PORTS", "0")]
    [InlineData("TAILSCALE_TAG", "tag:a,tag:b")]
    public void A_bad_setting_is_named(string name, string value)
    {
        var settings = Catalog.Settings((name, value));

        TailscaleTransport.Read(settings);

        Assert.StartsWith(name, Assert.Single(settings.Errors), StringComparison.Ordinal);
    }
}
