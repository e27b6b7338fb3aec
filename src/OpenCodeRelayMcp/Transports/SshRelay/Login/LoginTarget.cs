using System.Net;
using System.Net.Sockets;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>Where one login goes, and with which files.</summary>
/// <param name="Host">In lower case.</param>
/// <param name="KeyFiles">Those that may exist.</param>
/// <param name="KnownHostsFiles">A new host key belongs in the first.</param>
internal sealed record LoginTarget(
    string User, string Host, int Port, IReadOnlyList<string> KeyFiles, string? AgentSocket, IReadOnlyList<string> KnownHostsFiles)
{
    /// <summary>The user's <c>RELAY_SSH_KEY</c>, which takes the place of <see cref="KeyFiles"/>.</summary>
    public string? ChosenKey { get; init; }

    /// <summary>The agent's other keys are not to be offered.</summary>
    public bool OnlyKeyFiles { get; init; }

    public IReadOnlyList<string> CertificateFiles { get; init; } = [];

    /// <summary>The name in known_hosts, where that is not the host's.</summary>
    public string? HostKeyAlias { get; init; }

    /// <summary>Looked up for each login, so that a change to the ssh configuration needs no restart.</summary>
    public static async Task<LoginTarget> ResolveAsync(
        SshAddress address, SshSettings settings, CancellationToken cancellation)
    {
        var target = address.User is { } user
            ? await ResolveLiteralAsync(address, user, settings, cancellation)
            : (await SshConfiguration.ReadAsync(address, settings, cancellation)).ToTarget();
        return target with { ChosenKey = settings.Key, KnownHostsFiles = settings.KnownHosts is { } file ? [file] : target.KnownHostsFiles };
    }

    /// <summary>An entry with a user means that very host. Only a name that no DNS knows is tried as an alias.</summary>
    private static async Task<LoginTarget> ResolveLiteralAsync(
        SshAddress address, string user, SshSettings settings, CancellationToken cancellation)
    {
        if (!await IsKnownHostNameAsync(address.Host, cancellation)
            && await SshConfiguration.TryReadAsync(address, settings, cancellation) is { LeadsElsewhere: true } alias)
        {
            return alias.ToTarget();
        }

        var ssh = Path.Join(settings.Home, ".ssh");
        return new(
            user,
            address.Host.ToLowerInvariant(),
            address.Port ?? SshAddress.DefaultPort,
            [Path.Join(ssh, "id_ed25519"), Path.Join(ssh, "id_ecdsa"), Path.Join(ssh, "id_rsa")],
            settings.AgentSocket,
            [Path.Join(ssh, "known_hosts"), Path.Join(ssh, "known_hosts2"), "/etc/ssh/ssh_known_hosts"]);
    }

    private static async Task<bool> IsKnownHostNameAsync(string host, CancellationToken cancellation)
    {
        try
        {
            return IPAddress.TryParse(host, out _) || (await Dns.GetHostAddressesAsync(host, cancellation)).Length > 0;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
