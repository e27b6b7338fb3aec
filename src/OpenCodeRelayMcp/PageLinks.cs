namespace OpenCodeRelayMcp;

/// <summary>Addresses on the gateway's page, as <c>Card/Page/address.js</c> reads them. A fragment reaches no proxy's log.</summary>
internal sealed class PageLinks(string origin)
{
    private const string Variable = "GATEWAY_URL";

    public string Board => $"{origin}/";

    public static PageLinks? Read(SettingsReader settings)
    {
        if (settings.Text(Variable) is not { } text)
            return null;
        if (Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Scheme: "https" or "http", UserInfo: "", PathAndQuery: "/", Fragment: "" })
        {
            // A header takes only ASCII.
            var host = url.HostNameType == UriHostNameType.Dns ? url.IdnHost : url.Host;
            return new(url.IsDefaultPort ? $"{url.Scheme}://{host}" : $"{url.Scheme}://{host}:{url.Port}");
        }

        settings.Reject(Variable, "is not an origin alone; use the gateway's --url, such as https://relay.example.com.");
        return null;
    }

    /// <param name="sessionId">Null for the board.</param>
    public string Of(string instance, string? sessionId) =>
        sessionId is null ? Board : $"{Board}#instance={Uri.EscapeDataString(instance)}&session={Uri.EscapeDataString(sessionId)}";
}
