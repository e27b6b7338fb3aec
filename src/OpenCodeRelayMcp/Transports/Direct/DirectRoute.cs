namespace OpenCodeRelayMcp.Transports.Direct;

internal sealed record DirectRoute(Uri BaseUrl) : IRoute
{
    public ValueTask<Stream> ConnectAsync(CancellationToken cancellation) =>
        Tcp.ConnectAsync(BaseUrl.IdnHost, BaseUrl.Port, cancellation);

    /// <summary>What a setting names stays listed, up or down.</summary>
    public ValueTask<bool> PruneAsync(CancellationToken cancellation) => new(false);
}
