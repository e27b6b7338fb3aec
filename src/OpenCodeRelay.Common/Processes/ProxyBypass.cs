namespace OpenCodeRelay.Common.Processes;

/// <summary>Keeps a child's requests to this machine away from the user's proxy, which would fail them and see the password.</summary>
public static class ProxyBypass
{
    private static readonly string[] Loopback = ["127.0.0.1", "localhost", "::1"];

    /// <summary>Programs differ in which spelling they read, so both are set. Each keeps what the user gave it, or else the other's.</summary>
    /// <param name="hosts">More of this machine's names.</param>
    public static Dictionary<string, string?> Variables(Func<string, string?> inherited, params IEnumerable<string> hosts)
    {
        var (upper, lower) = (Given("NO_PROXY"), Given("no_proxy"));
        return new() { ["NO_PROXY"] = Extend(upper ?? lower), ["no_proxy"] = Extend(lower ?? upper) };

        string? Given(string name) => inherited(name)?.Trim() is { Length: > 0 } value ? value : null;

        string Extend(string? own)
        {
            // A star means every host only when it stands alone.
            if (own == "*")
                return own;
            var listed = (own ?? "").Split(',', StringSplitOptions.TrimEntries);
            var added = Loopback.Concat(hosts.SelectMany(Spellings)).Except(listed);
            return string.Join(',', own is null ? added : added.Prepend(own));
        }
    }

    // OpenCode's runtime compares an IPv6 address as a URL spells it.
    private static string[] Spellings(string host) => host.Contains(':') ? [host, $"[{host}]"] : [host];
}
