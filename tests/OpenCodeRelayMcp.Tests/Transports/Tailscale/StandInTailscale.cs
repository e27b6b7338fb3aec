using System.Text.Json;
using System.Text.Json.Nodes;

namespace OpenCodeRelayMcp.Tests.Transports.Tailscale;

/// <summary>A <c>tailscale</c> command that prints a status in the form of <c>ipnstate.Status</c>.</summary>
internal sealed class StandInTailscale : IDisposable
{
    public const long Me = 4_207_118_551_234_567;
    public const long TaggedDevices = 32_099_345_678;

    private readonly TempFolder _folder = new();

    public StandInTailscale() => Program = _folder.WriteExecutable("tailscale", """
        #!/bin/sh
        [ "$*" = "status --json" ] && [ -z "$OPENCODE_SERVER_PASSWORD" ] || exit 2
        echo >>"${0%/*}/runs"
        . "${0%/*}/behaviour"
        """);

    public string Program { get; }

    public int TimesRun => File.ReadAllLines(_folder.PathOf("runs")).Length;

    public JsonObject Self { get; set; } = Device("server", "100.64.255.1");

    /// <param name="fields">Added to those of an online Linux device of this user, or in their place.</param>
    public static JsonObject Device(string name, string address, object fields = null) => With(
        new
        {
            ID = $"n{name}CNTRL",
            PublicKey = $"nodekey:{name}",
            HostName = "localhost",
            DNSName = $"{name}.tail1a2b.ts.net.",
            OS = "linux",
            UserID = Me,
            TailscaleIPs = new[] { "fd7a:115c:a1e0::1", address },
            Addrs = (string[])null,
            LastSeen = "0001-01-01T00:00:00Z",
            Online = true,
        },
        fields);

    public static string Status(JsonObject self, IEnumerable<JsonObject> peers, object fields = null) => With(
        new
        {
            Version = "1.90.0",
            TUN = true,
            BackendState = "Running",
            Self = self,
            MagicDNSSuffix = "tail1a2b.ts.net",
            CurrentTailnet = new { Name = "example", MagicDNSSuffix = "tail1a2b.ts.net", MagicDNSEnabled = true },
            Peer = peers.ToDictionary(peer => (string)peer["PublicKey"]),
        },
        fields).ToJsonString();

    public void Lists(IEnumerable<JsonObject> peers, object fields = null) => Runs($"cat <<'END'\n{Status(Self, peers, fields)}\nEND\n");

    public void Runs(string script) => File.Move(_folder.Write("draft", script), _folder.PathOf("behaviour"), overwrite: true);

    public void Dispose() => _folder.Dispose();

    private static JsonObject With(object usual, object fields)
    {
        var merged = JsonSerializer.SerializeToNode(usual).AsObject();
        foreach (var (name, value) in JsonSerializer.SerializeToNode(fields ?? new { }).AsObject())
            merged[name] = value?.DeepClone();
        return merged;
    }
}
