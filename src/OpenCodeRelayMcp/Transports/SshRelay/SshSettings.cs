using OpenCodeRelay.Registry;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <param name="Folder">On each relay. One that is not absolute starts at the user's home there.</param>
/// <param name="Key">From <c>RELAY_SSH_KEY</c>.</param>
/// <param name="KnownHosts">From <c>RELAY_SSH_KNOWN_HOSTS</c>.</param>
/// <param name="Variable">Reads the environment, to which an ssh configuration can refer.</param>
internal sealed record SshSettings(
    IReadOnlyList<SshAddress> Relays, string Folder, string Home, string? Key, string? AgentSocket, string? KnownHosts, Func<string, string?> Variable)
{
    private const string Hosts = "RELAY_SSH_HOSTS";
    private const string Form =
        "use user@host, user@host:port or a Host alias from your ssh configuration, separated by commas";

    public Timeouts Timeouts { get; init; } = new();

    public static SshSettings Read(SettingsReader settings) => new(
        ReadRelays(settings),
        settings.Text("RELAY_REGISTRY_DIR") ?? RegistryNames.DefaultFolder,
        UserPaths.Home(settings),
        ReadKey(settings),
        UserPaths.Read(settings, "SSH_AUTH_SOCK"),
        UserPaths.Read(settings, "RELAY_SSH_KNOWN_HOSTS"),
        settings.Text)
    {
        Timeouts = Timeouts.Read(settings),
    };

    private static List<SshAddress> ReadRelays(SettingsReader settings)
    {
        var entries = settings.List(Hosts);
        if (entries.Length == 0)
            settings.Reject(Hosts, $"is needed for the ssh-relay transport; {Form}.");
        var relays = new List<SshAddress>();
        foreach (var (index, entry) in entries.Index())
        {
            // A bad entry is named by its position and not quoted, because people write user:password@host.
            if (SshAddress.Parse(entry) is not { } relay)
                settings.Reject(Hosts, $"entry {index + 1} is not a relay's address; {Form}.");
            else if (relays.Exists(other => other.ToString() == relay.ToString()))
                settings.Reject(Hosts, $"names {relay} twice; name each relay once.");
            else
                relays.Add(relay);
        }
        return relays;
    }

    private static string? ReadKey(SettingsReader settings)
    {
        var key = UserPaths.Read(settings, "RELAY_SSH_KEY");
        // The value is not quoted, because people put the key itself there.
        if (key is not null && !File.Exists(key))
            settings.Reject("RELAY_SSH_KEY", "names no file; give the path of a private key, or unset it to use the agent and the keys in ~/.ssh.");
        return key;
    }
}
