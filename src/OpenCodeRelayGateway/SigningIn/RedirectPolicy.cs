using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>Where a browser may be sent with an authorization code.</summary>
internal sealed class RedirectPolicy(IEnumerable<string> furtherHosts)
{
    private readonly HashSet<string> _hosts = ["claude.ai", "claude.com", "chatgpt.com", .. furtherHosts.Select(ParseHost)];

    /// <summary>Exactly, except that a program on loopback picks its port anew for each sign-in.</summary>
    public static bool Matches(string registered, string asked) => WithoutLoopbackPort(registered) == WithoutLoopbackPort(asked);

    /// <exception cref="Refusal">It is not allowed.</exception>
    public Uri Check(string redirect)
    {
        if (ParsePlain(redirect) is not { } url || !PublicUrl.IsProtected(url))
            throw new Refusal("invalid_redirect_uri", "A redirect URI must be https, or http on loopback, in ASCII, with no user name or fragment.");
        if (!PublicUrl.IsLoopback(url) && !_hosts.Contains(url.Host))
            throw new Refusal("invalid_redirect_uri", $"Clients may not return to {url.Host}. The gateway's owner can allow that with --allow-redirect.");
        return url;
    }

    /// <summary>Null for anything in which a browser might find another host than .NET does.</summary>
    private static Uri? ParsePlain(string text)
    {
        if (text.Any(letter => letter is <= ' ' or > '~' or '\\' or '#') || !Uri.TryCreate(text, UriKind.Absolute, out var url))
            return null;
        var authority = text.Split('/', '?').ElementAtOrDefault(2)?.ToLowerInvariant();
        var isSpelledOut = text.StartsWith($"{url.Scheme}://", StringComparison.Ordinal) && (authority == url.Host || authority == $"{url.Host}:{url.Port}");
        return isSpelledOut ? url : null;
    }

    private static string WithoutLoopbackPort(string text)
    {
        if (ParsePlain(text) is not { } url || !PublicUrl.IsLoopback(url))
            return text;
        var (host, port) = ($"{url.Scheme}://{url.Host}", $":{url.Port}");
        return text.StartsWith(host + port, StringComparison.Ordinal) ? text.Remove(host.Length, port.Length) : text;
    }

    private static string ParseHost(string host) =>
        ParsePlain($"https://{host}") is { } url && url.Host.Equals(host, StringComparison.OrdinalIgnoreCase)
            ? url.Host
            : throw new UserError($"--allow-redirect takes one host name, such as chat.example.com, with no scheme, port or wildcard. It was given \"{host.OneLine()}\".");
}
