namespace OpenCodeRelayGateway;

/// <summary>Where the world reaches the gateway. Every URL that is given out starts with this, whatever a request's Host says.</summary>
internal sealed class PublicUrl
{
    public const string McpPath = "/mcp";

    private PublicUrl(string origin) => Origin = origin;

    /// <summary>As a browser spells it: in lower case, with no default port and no trailing slash. It is also the OAuth issuer.</summary>
    public string Origin { get; }

    public string Mcp => Origin + McpPath;

    public static PublicUrl Parse(string text)
    {
        // The text is not repeated, since it may hold a password.
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Scheme is not ("https" or "http") || OriginOf(url) is not { } origin)
            throw new UserError("--url needs the address at which chat apps reach the gateway, such as https://relay.example.com.");
        if (!IsProtected(url))
            throw new UserError("--url must be https, or http on loopback, since tokens travel to it. Put a TLS proxy in front, and give its address.");
        if (url.UserInfo != "" || url.PathAndQuery != "/" || url.Fragment != "")
            throw new UserError($"--url takes an origin alone, with no path, query or user name. Use --url {origin}");
        return new(origin);
    }

    public static bool IsLoopback(Uri url) => url.Host is "localhost" or "127.0.0.1" or "[::1]";

    /// <summary>Whether what is sent there is hidden from the network.</summary>
    public static bool IsProtected(Uri url) => url.Scheme == "https" || (url.Scheme == "http" && IsLoopback(url));

    /// <summary>Clients send an OAuth <c>resource</c> as the person typed it.</summary>
    public bool IsNamedBy(string resource) =>
        Uri.TryCreate(resource, UriKind.Absolute, out var url)
        && url is { UserInfo: "", Fragment: "" }
        && OriginOf(url) == Origin
        && url.PathAndQuery.TrimEnd('/').ToLowerInvariant() is "" or McpPath;

    /// <returns>Null if its host has no spelling in ASCII.</returns>
    private static string? OriginOf(Uri url)
    {
        try
        {
            var host = url.HostNameType == UriHostNameType.Dns ? url.IdnHost : url.Host;
            return url.IsDefaultPort ? $"{url.Scheme}://{host}" : $"{url.Scheme}://{host}:{url.Port}";
        }
        catch (UriFormatException)
        {
            return null;
        }
    }
}
