using OpenCodeRelay.Registry;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <param name="Folder">On each relay. One that is not absolute starts at the user's home there.</param>
internal sealed record SshSettings(
    IReadOnlyList<SshAddress> Relays, string Folder, string? Key, string? AgentSocket, IReadOnlyList<string> UsualKeys, IReadOnlyList<string> KnownHosts)
{
    private const string Hosts = "RELAY_SSH_HOSTS";
    private const string Form = "use user@host or user@host:port, separated by commas";

    public static SshSettings Read(SettingsReader settings)
    {
        var ssh = Path.Join(UserPaths.Home(settings), ".ssh");
        return new(
            ReadRelays(settings),
            settings.Text("RELAY_REGISTRY_DIR") ?? RegistryNames.DefaultFolder,
            ReadKey(settings),
            settings.Text("SSH_AUTH_SOCK"),
            [Path.Join(ssh, "id_ed25519"), Path.Join(ssh, "id_ecdsa"), Path.Join(ssh, "id_rsa")],
            UserPaths.Read(settings, "RELAY_SSH_KNOWN_HOSTS") is { } file
                ? [file]
                : [Path.Join(ssh, "known_hosts"), Path.Join(ssh, "known_hosts2"), "/etc/ssh/ssh_known_hosts"]);
    }

    private static List<SshAddress> ReadRelays(SettingsReader settings)
    {
        var entries = settings.List(Hosts);
        if (entries.Length == 0)
            settings.Reject(Hosts, $"is needed for the ssh-relay transport; {Form}.");
        var relays = new List<SshAddress>();
        foreach (var (index, entry) in entries.Index())
        {
            // By position only: people write user:password@host.
            if (SshAddress.Parse(entry) is not { } relay)
                settings.Reject(Hosts, $"entry {index + 1} is not a relay's address; {Form}.");
            else if (relays.Exists(other => (other.Host, other.Port) == (relay.Host, relay.Port)))
                settings.Reject(Hosts, $"names {relay} twice; name each relay once.");
            else
                relays.Add(relay);
        }
        return relays;
    }

    private static string? ReadKey(SettingsReader settings)
    {
        var key = UserPaths.Read(settings, "RELAY_SSH_KEY");
        // Not quoted: people put the key itself there.
        if (key is not null && !File.Exists(key))
            settings.Reject("RELAY_SSH_KEY", "names no file; give the path of a private key, or unset it to use the agent and the keys in ~/.ssh.");
        return key;
    }
}
