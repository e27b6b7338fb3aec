using System.Globalization;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <param name="Host">In lower case, and without brackets.</param>
internal sealed record SshAddress(string User, string Host, int Port)
{
    public const int DefaultPort = 22;

    /// <summary>Reads <c>user@host[:port]</c>, with an IPv6 host in brackets. A user name may itself hold an @.</summary>
    public static SshAddress? Parse(string text)
    {
        var at = text.LastIndexOf('@');
        if (at <= 0 || text[..at].Any(c => c is ':' or '/' || char.IsWhiteSpace(c) || char.IsControl(c)))
            return null;
        var (host, port) = (text[(at + 1)..].ToLowerInvariant(), (ushort)DefaultPort);
        if (host.LastIndexOf(':') is var colon && colon > host.LastIndexOf(']'))
        {
            if (!ushort.TryParse(host.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out port) || port == 0)
                return null;
            host = host[..colon];
        }
        return (Uri.CheckHostName(host), host) switch
        {
            (UriHostNameType.IPv6, ['[', .. var bare, ']']) => new(text[..at], bare, port),
            (UriHostNameType.Dns or UriHostNameType.IPv4, _) => new(text[..at], host, port),
            _ => null,
        };
    }

    /// <summary>The relay's name in results.</summary>
    public override string ToString() => (Host.Contains(':') ? $"[{Host}]" : Host) + (Port == DefaultPort ? "" : $":{Port}");
}
