using System.Globalization;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>One entry of <c>RELAY_SSH_HOSTS</c>.</summary>
/// <param name="User">Null for a <c>Host</c> alias, whose user is in the ssh configuration.</param>
/// <param name="Host">As typed, since aliases tell letter case apart, but without brackets.</param>
/// <param name="Port">Null if not given.</param>
internal sealed record SshAddress(string? User, string Host, int? Port)
{
    public const int DefaultPort = 22;

    /// <summary>Reads <c>[user@]host[:port]</c>, with an IPv6 host in brackets. A user name may itself hold an @.</summary>
    public static SshAddress? Parse(string text)
    {
        var at = text.LastIndexOf('@');
        var user = at < 0 ? null : text[..at];
        if (user is not null && (user.Length == 0 || user.Any(c => c is ':' or '/' || char.IsWhiteSpace(c) || char.IsControl(c))))
            return null;

        var host = text[(at + 1)..];
        int? port = null;
        if (host.LastIndexOf(':') is var colon && colon > host.LastIndexOf(']'))
        {
            if (!ushort.TryParse(host.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var number) || number == 0)
                return null;
            (host, port) = (host[..colon], number);
        }

        return (Uri.CheckHostName(host), host) switch
        {
            (UriHostNameType.IPv6, ['[', .. var bare, ']']) => new(user, bare, port),
            (UriHostNameType.Dns or UriHostNameType.IPv4, _) => new(user, host, port),
            _ => null,
        };
    }

    /// <summary>The relay's name in results.</summary>
    public override string ToString()
    {
        var host = User is null ? Host : Host.ToLowerInvariant();
        if (host.Contains(':'))
            host = $"[{host}]";
        return Port is null or DefaultPort ? host : $"{host}:{Port}";
    }
}
