using System.IO.Enumeration;
using System.Security.Cryptography;
using System.Text;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>One entry of a known_hosts file, as sshd(8) describes them.</summary>
/// <param name="Marker"><c>@revoked</c>, <c>@cert-authority</c> or empty.</param>
internal sealed record KnownHostsLine(string File, int Number, string Marker, string Hosts, string KeyType, byte[] Key)
{
    /// <returns>Null for a comment or a line that ssh would skip too.</returns>
    public static KnownHostsLine? Parse(string file, int number, string line)
    {
        var words = line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        var marker = words is [['@', ..] first, ..] ? first : "";
        return words.AsSpan(marker == "" ? 0 : 1) is [[not '#', ..] hosts, var type, var key, ..] && Base64(key) is { } bytes
            ? new(file, number, marker, hosts, type, bytes)
            : null;
    }

    /// <param name="name">In lower case: <c>host</c>, or <c>[host]:port</c>.</param>
    public bool Names(string name)
    {
        if (Hosts.Split('|') is ["", "1", var salt, var hash])
        {
#pragma warning disable CA5350 // The file format prescribes HMAC-SHA1.
            return Base64(salt) is { } key && HMACSHA1.HashData(key, Encoding.UTF8.GetBytes(name)).AsSpan().SequenceEqual(Base64(hash));
#pragma warning restore CA5350
        }
        var matching = Hosts.Split(',').Where(pattern => FileSystemName.MatchesSimpleExpression(pattern.TrimStart('!'), name)).ToList();
        return matching.Count > 0 && !matching.Exists(pattern => pattern.StartsWith('!'));
    }

    public bool Holds(byte[]? key) => key is not null && Key.AsSpan().SequenceEqual(key);

    private static byte[]? Base64(string text) =>
        System.Buffers.Text.Base64.IsValid(text) ? Convert.FromBase64String(text) : null;
}
